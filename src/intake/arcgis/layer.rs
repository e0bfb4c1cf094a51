//! Downloads one layer or table of a service, and verifies that the copy is complete and consistent.
//!
//! Pages are ranges of object ids. Every version of ArcGIS can serve those, and unlike offsets they do not slip when a
//! row is deleted.

use std::io::{self, Write};

use reqwest::Url;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use serde_json::{Map, Value, json};
use sha2::{Digest, Sha256};

use super::client::Client;
use super::location::below;
use super::{Error, Progress, ServiceUrl};

/// For a service that states no limit. It is ArcGIS Server's usual one.
const DEFAULT_PAGE: usize = 1_000;
/// Whatever the service allows, since a page is held in memory.
const LARGEST_PAGE: usize = 10_000;

/// A layer on the server, with the object ids that it had when it was opened.
pub(super) struct RemoteLayer {
    url: Url,
    /// The service and the layer's name, for messages.
    label: String,
    description: LayerDescription,
    object_id_field: String,
    /// In order.
    ids: Vec<i64>,
}

/// The parts of Esri's "Layer (Feature Service)" resource that matter here. Servers write null for what they lack.
#[derive(Deserialize, PartialEq)]
#[serde(rename_all = "camelCase")]
struct LayerDescription {
    name: String,
    #[serde(rename = "type")]
    kind: Option<String>,
    object_id_field: Option<String>,
    max_record_count: Option<i64>,
    has_z: Option<bool>,
    fields: Option<Vec<Map<String, Value>>>,
    editing_info: Option<EditingInfo>,
    type_id_field: Option<String>,
    types: Option<Vec<Subtype>>,
    subtype_field: Option<String>,
    subtypes: Option<Vec<Subtype>>,
}

/// When the layer was last edited, if the service tracks that.
#[derive(Deserialize, PartialEq)]
#[serde(rename_all = "camelCase")]
struct EditingInfo {
    last_edit_date: Option<i64>,
}

/// A class of features within a layer, which can have its own coded domains.
#[derive(Deserialize, PartialEq)]
struct Subtype {
    #[serde(default)]
    id: Value,
    #[serde(default)]
    code: Value,
    #[serde(default)]
    name: Value,
    /// By field.
    #[serde(default)]
    domains: Value,
}

/// The reply to a `returnCountOnly` query.
#[derive(Deserialize)]
struct Count {
    count: usize,
}

/// The reply to a `returnIdsOnly` query.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Ids {
    object_ids: Option<Vec<i64>>,
}

/// The reply to a query for features.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Page {
    features: Vec<EsriFeature>,
    spatial_reference: Option<Value>,
    exceeded_transfer_limit: Option<bool>,
}

#[derive(Serialize, Deserialize)]
struct EsriFeature {
    attributes: Map<String, Value>,
    geometry: Option<Box<RawValue>>,
}

impl RemoteLayer {
    /// `None` for a layer that holds no features, such as a group of layers or an image.
    pub async fn open(client: &Client<'_>, service: &ServiceUrl, id: u32) -> Result<Option<Self>, Error> {
        let url = below(&service.service, id);
        let description: LayerDescription = client.get(&url, &[]).await?;
        let label = format!("{service}, layer {}", description.name);
        if let Some(kind) = description.kind.as_deref().filter(|kind| !["Feature Layer", "Table"].contains(kind)) {
            (client.report)(Progress::Note(&format!("Skipped {label}: its type is {kind}")));
            return Ok(None);
        }
        // The name goes into a `where` clause.
        let is_plain = |name: &&str| name.chars().all(|c| c.is_alphanumeric() || c == '_' || c == '.');
        let Some(object_id_field) = description.object_id_field().filter(is_plain).map(str::to_owned) else {
            let cause = "it has no object id field, by which to tell that every row has been read".into();
            return Err(Error::Incomplete { layer: label, cause });
        };
        let mut layer = Self { url, label, description, object_id_field, ids: Vec::new() };
        layer.ids = layer.list_ids(client).await?;
        Ok(Some(layer))
    }

    pub fn name(&self) -> &str {
        &self.description.name
    }

    pub fn object_id_field(&self) -> &str {
        &self.object_id_field
    }

    fn incomplete(&self, cause: String) -> Error {
        Error::Incomplete { layer: self.label.clone(), cause }
    }

    async fn count(&self, client: &Client<'_>) -> Result<usize, Error> {
        let parameters = [("where", "1=1"), ("returnCountOnly", "true")];
        Ok(client.get::<Count>(&below(&self.url, "query"), &parameters).await?.count)
    }

    /// Some servers cut the list of ids short too, so it is continued until it is as long as the count.
    async fn list_ids(&self, client: &Client<'_>) -> Result<Vec<i64>, Error> {
        let (count, field, mut ids) = (self.count(client).await?, self.object_id_field(), Vec::new());
        while ids.len() < count {
            let last = ids.last().copied();
            let filter = last.map_or_else(|| "1=1".to_owned(), |last| format!("{field} > {last}"));
            let mut parameters = vec![("where", filter.as_str()), ("returnIdsOnly", "true")];
            let query = below(&self.url, "query");
            let mut listed = client.get::<Ids>(&query, &parameters).await?.object_ids.unwrap_or_default();
            // A part of the list can be continued only if it has the lowest ids. Old servers cannot sort, but never cut it.
            if ids.len() + listed.len() < count && !listed.is_empty() {
                parameters.push(("orderByFields", field));
                listed = client.get::<Ids>(&query, &parameters).await?.object_ids.unwrap_or_default();
            }
            listed.retain(|&id| Some(id) > last);
            listed.sort_unstable();
            listed.dedup();
            if listed.is_empty() {
                break;
            }
            ids.append(&mut listed);
        }
        if ids.len() == count {
            Ok(ids)
        } else if self.count(client).await? == count {
            Err(self.incomplete(format!("the service counts {count} features, but lists {} object ids", ids.len())))
        } else {
            Err(Error::Changed(self.label.clone()))
        }
    }

    /// Writes the layer as Esri JSON, in its own coordinate system, and returns a digest of its features.
    pub async fn copy(&self, client: &Client<'_>, out: &mut dyn Write) -> Result<Vec<u8>, Error> {
        let stated = self.description.max_record_count.and_then(|limit| usize::try_from(limit).ok());
        let mut page_size = stated.filter(|&limit| limit > 0).unwrap_or(DEFAULT_PAGE).min(LARGEST_PAGE);
        let (mut digest, mut reference, mut separator, mut done) = (Sha256::new(), None, "", 0);
        out.write_all(br#"{"features":["#)?;
        while done < self.ids.len() {
            (client.report)(Progress::Read { done: done as u64, total: self.ids.len() as u64 });
            let ids = &self.ids[done..self.ids.len().min(done + page_size)];
            let page = self.page(client, ids).await?;
            // The true limit can be lower than the stated one, as it is when there is also a limit on bytes.
            if page.exceeded_transfer_limit == Some(true) && page.features.len() < ids.len() && ids.len() > 1 {
                page_size = if page.features.is_empty() { ids.len() / 2 } else { page.features.len() };
                continue;
            }
            if !page.features.iter().map(|feature| self.id_of(feature)).eq(ids.iter().copied().map(Some)) {
                return Err(self.explain_wrong_page(client, ids, &page).await);
            }
            if *reference.get_or_insert_with(|| page.spatial_reference.clone()) != page.spatial_reference {
                return Err(Error::Changed(self.label.clone()));
            }
            for feature in &page.features {
                let json = serde_json::to_string(feature).map_err(io::Error::from)?;
                digest.update(&json);
                writeln!(out, "{separator}{json}")?;
                separator = ",";
            }
            done += ids.len();
        }
        out.write_all(br#"],"spatialReference":"#)?;
        serde_json::to_writer(&mut *out, &reference).map_err(io::Error::from)?;
        out.write_all(br#","fields":"#)?;
        serde_json::to_writer(&mut *out, &self.description.fields_with_subtypes()).map_err(io::Error::from)?;
        out.write_all(b"}")?;
        out.flush()?;
        Ok(digest.finalize().to_vec())
    }

    /// The features from the first of these ids to the last, in order.
    async fn page(&self, client: &Client<'_>, ids: &[i64]) -> Result<Page, Error> {
        let field = self.object_id_field();
        let filter = format!("{field} >= {} AND {field} <= {}", ids[0], ids[ids.len() - 1]);
        let mut parameters = vec![("where", filter.as_str()), ("outFields", "*"), ("returnGeometry", "true")];
        if self.description.has_z == Some(true) {
            parameters.push(("returnZ", "true"));
        }
        let mut page: Page = client.get(&below(&self.url, "query"), &parameters).await?;
        page.features.sort_by_cached_key(|feature| self.id_of(feature));
        Ok(page)
    }

    fn id_of(&self, feature: &EsriFeature) -> Option<i64> {
        let mut attributes = feature.attributes.iter();
        attributes.find(|(name, _)| name.eq_ignore_ascii_case(&self.object_id_field))?.1.as_i64()
    }

    /// Finds out why a page has the wrong features: either the layer was edited, or the service does not send what it
    /// lists.
    async fn explain_wrong_page(&self, client: &Client<'_>, ids: &[i64], page: &Page) -> Error {
        match self.list_ids(client).await {
            Err(error) => error,
            Ok(now) if now != self.ids => Error::Changed(self.label.clone()),
            Ok(_) => self.incomplete(format!(
                "the service lists {} features with the object ids {} to {}, but sent {}",
                ids.len(),
                ids[0],
                ids[ids.len() - 1],
                if page.features.len() == ids.len() { "others".into() } else { page.features.len().to_string() },
            )),
        }
    }

    /// Fails if the layer has changed since it was copied. A service that gives no edit date must be read a second time
    /// and compared by digest.
    pub async fn check_unchanged(&self, client: &Client<'_>, digest: &[u8]) -> Result<(), Error> {
        let now: LayerDescription = client.get(&self.url, &[]).await?;
        let states_edits = now.editing_info.as_ref().is_some_and(|info| info.last_edit_date.is_some());
        let is_unchanged = now == self.description
            && self.list_ids(client).await? == self.ids
            && (states_edits || self.copy(client, &mut io::sink()).await? == digest);
        if is_unchanged { Ok(()) } else { Err(Error::Changed(self.label.clone())) }
    }
}

impl LayerDescription {
    /// The name of the object id field, preferably from the list of fields. A map service marks it only there.
    fn object_id_field(&self) -> Option<&str> {
        let mut fields = self.fields.iter().flatten();
        let marked = fields.find(|field| field.get("type").is_some_and(|kind| kind == "esriFieldTypeOID"));
        marked
            .and_then(|field| field.get("name")?.as_str())
            .or(self.object_id_field.as_deref())
            .filter(|it| !it.is_empty())
    }

    /// The fields, each with all its codes in one domain, as a geodatabase's are read. A subtype can give a field
    /// more codes, and the subtypes themselves are the codes of the field that chooses among them.
    fn fields_with_subtypes(&self) -> Vec<Map<String, Value>> {
        let groups = [(&self.subtype_field, &self.subtypes), (&self.type_id_field, &self.types)];
        let coded_values = |domain: &Value| domain["codedValues"].as_array().cloned().unwrap_or_default();
        let mut fields = self.fields.clone().unwrap_or_default();
        for field in &mut fields {
            let name = field.get("name").and_then(Value::as_str).unwrap_or_default().to_owned();
            let mut codes = field.get("domain").map(coded_values).unwrap_or_default();
            for (chooser, subtypes) in groups {
                let subtypes = subtypes.as_deref().unwrap_or_default();
                if codes.is_empty() && chooser.as_ref().is_some_and(|chooser| chooser.eq_ignore_ascii_case(&name)) {
                    let code = |it: &Subtype| if it.code.is_null() { it.id.clone() } else { it.code.clone() };
                    codes.extend(subtypes.iter().map(|subtype| json!({"code": code(subtype), "name": subtype.name})));
                }
                codes.extend(subtypes.iter().flat_map(|subtype| coded_values(&subtype.domains[name.as_str()])));
            }
            if !codes.is_empty() {
                field.insert("domain".into(), json!({"codedValues": codes}));
            }
        }
        fields
    }
}
