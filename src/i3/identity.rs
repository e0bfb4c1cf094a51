//! Turns a client certificate into an API key. Pure.
//!
//! The PSAP Credentialing Agency (PCA), which is 9-1-1's certificate authority, writes the holder's identity
//! and roles into each certificate. The operator's grants say what each identity may do.

use chrono::DateTime;
use serde::Deserialize;
use x509_parser::asn1_rs::{FromDer, Oid, TaggedExplicit, Utf8String, oid};
use x509_parser::prelude::{GeneralName, X509Certificate};

use crate::store::{ApiKey, Scope};

/// The type of the subjectAltName `otherName` that holds `idType/id/role,role[/owner]`.
const PCA_NAME: Oid<'static> = oid!(1.3.6.1.4.1.55670.1.1);

/// One `[[tls.identities]]` entry. It gives a scope to each identity that matches every field that is set.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Grant {
    #[serde(rename = "type")]
    pub id_type: Option<String>,
    pub id: Option<String>,
    pub role: Option<String>,
    pub owner: Option<String>,
    pub scope: Scope,
    pub agency: Option<String>,
    /// Binds the caller to the agency that its certificate names.
    #[serde(default)]
    pub own_agency: bool,
}

/// Why a [`Grant`] cannot be used.
#[derive(Debug, thiserror::Error)]
pub(crate) enum GrantError {
    #[error("give `agency` or `own_agency`, not both")]
    TwoAgencies,
    #[error("the write scope needs `agency` or `own_agency`")]
    WriteWithoutAgency,
}

/// The holder of a certificate, as the PCA names it.
#[derive(Debug, PartialEq)]
struct Identity<'a> {
    id_type: &'a str,
    id: &'a str,
    roles: &'a str,
    owner: Option<&'a str>,
}

/// Returns the API key that a verified certificate is equivalent to, from the first grant that matches.
pub fn key_for(certificate: &[u8], grants: &[Grant]) -> Option<ApiKey> {
    let (_, certificate) = X509Certificate::from_der(certificate).ok()?;
    let names = &certificate.subject_alternative_name().ok()??.value.general_names;
    let texts: Vec<String> = names.iter().filter_map(pca_text).collect();
    let identities: Vec<_> = texts.iter().filter_map(|text| Identity::parse(text)).collect();
    grants.iter().find_map(|grant| identities.iter().find_map(|identity| grant.key(identity)))
}

fn pca_text(name: &GeneralName<'_>) -> Option<String> {
    let GeneralName::OtherName(kind, value) = name else { return None };
    if *kind != PCA_NAME {
        return None;
    }
    let (_, text) = TaggedExplicit::<Utf8String<'_>, _, 0>::from_der(value).ok()?;
    Some(text.into_inner().string())
}

impl<'a> Identity<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        let mut parts = text.split('/');
        let (id_type, id, roles) = (parts.next()?, parts.next()?, parts.next().unwrap_or_default());
        let owner = parts.next().filter(|owner| !owner.is_empty());
        let is_whole = !id_type.is_empty() && !id.is_empty() && parts.next().is_none();
        (is_whole && !text.contains(char::is_control)).then_some(Self { id_type, id, roles, owner })
    }

    /// The agency that the holder belongs to. The id of an agent (a person) is `name@agency`.
    fn agency(&self) -> Option<&'a str> {
        match self.id_type.to_ascii_lowercase().as_str() {
            "agencyid" => Some(self.id),
            "agentid" => self.owner.or(self.id.rsplit_once('@').map(|(_, agency)| agency)),
            _ => self.owner,
        }
    }
}

impl Grant {
    pub(crate) fn check(&self) -> Result<(), GrantError> {
        match (self.agency.is_some(), self.own_agency) {
            (true, true) => Err(GrantError::TwoAgencies),
            (false, false) if self.scope == Scope::Write => Err(GrantError::WriteWithoutAgency),
            _ => Ok(()),
        }
    }

    fn key(&self, identity: &Identity<'_>) -> Option<ApiKey> {
        let fits =
            |wanted: &Option<String>, given: &str| wanted.as_ref().is_none_or(|it| it.eq_ignore_ascii_case(given));
        let applies = fits(&self.id_type, identity.id_type)
            && fits(&self.id, identity.id)
            && fits(&self.owner, identity.owner.unwrap_or_default())
            && identity.roles.split(',').any(|role| fits(&self.role, role.trim()));
        // A key with no agency would see every agency's private fields.
        let agency = if self.own_agency { Some(identity.agency()?.to_owned()) } else { self.agency.clone() };
        // A stored key's name cannot contain a slash, so this name never collides with one.
        let name = format!("{}/{}", identity.id_type, identity.id);
        let (hash, created) = (String::new(), DateTime::UNIX_EPOCH);
        applies.then_some(ApiKey { name, hash, scope: self.scope, agency, created, revoked: None })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_grant_applies_only_to_an_identity_that_has_all_it_names() {
        let cases = [
            ("role = 'gis'\nown_agency = true", "AgentId/pat@alder.example/Clerk, GIS", Some(Some("alder.example"))),
            ("role = 'GIS'\nown_agency = true", "AgentId/pat@alder.example/GISAdmin", None),
            ("own_agency = true", "ElementId/esrp.state.example/ESRP/state.example", Some(Some("state.example"))),
            ("own_agency = true", "ElementId/esrp.state.example/ESRP", None),
            ("type = 'AgencyId'\nid = 'alder.example'", "AgencyId/alder.example/", Some(None)),
            ("type = 'AgencyId'\nid = 'alder.example'", "ElementId/alder.example/PSAP", None),
            ("owner = 'state.example'\nagency = 'a'", "ServiceId/lis.example/LIS/state.example", Some(Some("a"))),
            ("owner = 'state.example'", "ServiceId/lis.example/LIS", None),
            ("", "ServiceId/lis.example/LIS/a/b", None),
            ("", "ServiceId", None),
        ];
        for (grant, text, expected) in cases {
            let grant: Grant = toml::from_str(&format!("scope = 'read'\n{grant}")).unwrap();
            let key = Identity::parse(text).and_then(|identity| grant.key(&identity));
            assert_eq!(key.as_ref().map(|key| key.agency.as_deref()), expected, "{text}");
        }
    }
}
