//! Builds the reply to a LoST query, or names the server that the query should be forwarded to. Pure.

use std::collections::BTreeSet;

use chrono::TimeDelta;

use super::areas::{QueryLocation, ServiceAreas, intended_records};
use super::settings::Settings;
use super::{coverage, service};
use crate::address::{Element, ElementSet};
use crate::index::Boundary;
use crate::record::{Layer, Timestamp};
use crate::suggest::{Answer, Input, Request};
use crate::wire::lost::{
    Exception, ExceptionKind, Extent, FindOptions, Located, Location, LocationValidation, Mapping, Operation, Query,
    Replier, ServerName, ServiceFound,
};

/// The most mappings in one reply.
const MAX_MAPPINGS: usize = 8;

/// What the request handler should do with a query.
pub enum Decision {
    /// Send this XML.
    Reply(String),
    /// Forward the query to this server, and relay its reply.
    Recurse(ServerName),
    /// If this address point has an `AddDataURI`, reply with [`Responder::additional_data`].
    AdditionalData { nguid: String, otherwise: Result<String, Exception> },
}

/// Whether a caller is inside the ESInet, the private network of 9-1-1 services. A caller outside it gets
/// only one mapping (i3 §4.3.2.1).
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Audience {
    Inside,
    Outside,
}

/// Answers one query from one snapshot.
pub struct Responder<'a> {
    pub settings: &'a Settings,
    /// The boundaries in force at the time that the query asks about.
    pub areas: ServiceAreas<'a>,
    pub query: &'a Query,
    pub audience: Audience,
    pub now: Timestamp,
}

/// Asks for no more suggestions than the reply can use.
pub fn limit_suggestions(query: &mut Query, settings: &Settings) {
    let (located, shows_similar) = match &mut query.operation {
        Operation::FindService(located, options) => (located, options.validates && options.wants_similar),
        Operation::ListServicesByLocation(located) => (located, false),
        Operation::ListServices | Operation::GetServiceBoundary { .. } => return,
    };
    if let Location::Civic { request, .. } = &mut located.location {
        // One more than is shown is needed, to route by a confident correction or to report that some are omitted.
        request.max_suggestions = 1 + if shows_similar { settings.similar_locations.get().into() } else { 0 };
    }
}

impl<'a> Responder<'a> {
    /// `answer` is the one for the query's civic address, if it has one.
    pub fn respond(&self, answer: Option<&Answer<'a>>) -> Result<Decision, Exception> {
        let ServiceAreas { snapshot, catalog, .. } = self.areas;
        match &self.query.operation {
            Operation::FindService(located, options) => {
                let place = place_of(located, answer)?;
                let outcome = self.find_service(located, place, *options);
                let point =
                    answer.and_then(|it| it.matched.as_ref()).filter(|it| it.entry.layer() == Layer::AddressPoint);
                let otherwise = match (outcome, point) {
                    (Ok(Decision::Reply(reply)), Some(_)) if self.asks_for_additional_data() => Ok(reply),
                    (Err(error), Some(_)) if self.asks_for_additional_data() => Err(error),
                    (outcome, _) => return outcome,
                };
                let nguid = point.map(|point| point.entry.nguid().to_string()).unwrap_or_default();
                Ok(Decision::AdditionalData { nguid, otherwise })
            }
            Operation::ListServicesByLocation(located) => self.list_at(located, place_of(located, answer)?),
            Operation::ListServices => {
                self.require_data()?;
                let services = match self.query.service.as_deref() {
                    None => self.services(),
                    parent => service::children(self.services(), parent),
                };
                Ok(Decision::Reply(self.replier().service_list(services, None)))
            }
            Operation::GetServiceBoundary { key } => {
                self.require_data()?;
                let found = snapshot.boundaries().iter().find(|it| catalog.key(snapshot, it).eq_ignore_ascii_case(key));
                let found =
                    found.ok_or(ExceptionKind::NotFound.because("No boundary has this key. It may have changed."))?;
                Ok(Decision::Reply(self.replier().service_boundary(&found.service.area)))
            }
        }
    }

    /// The reply after forwarding has failed. It names the default PSAP if there is one, so that the call goes somewhere.
    pub fn fall_back(&self, failure: Exception) -> Result<String, Exception> {
        let Operation::FindService(located, options) = &self.query.operation else { return Err(failure) };
        let mut found = self.by_default("The server for this location did not answer.");
        if found.mapping.uri.is_none() {
            return Err(failure);
        }
        found.warnings.push(failure);
        if options.validates {
            found.warnings.push(ExceptionKind::LocationValidationUnavailable.because("Only that server has the data."));
        }
        Ok(self.replier().service_found(&found, located))
    }

    /// The reply that maps an address point to its own additional data.
    pub fn additional_data(&self, nguid: &str, uri: &str) -> Result<String, Exception> {
        let located = self.query.located().ok_or(ExceptionKind::BadRequest.because("The query has no location."))?;
        let found = self.found(Mapping {
            source_id: nguid,
            last_updated: self.data_time(),
            // With no boundary, a client could not tell which locations a cached copy applies to.
            expires: None,
            display_name: "Additional data",
            service: self.service(),
            extent: None,
            uri: Some(uri),
            number: None,
        });
        Ok(self.replier().service_found(&found, located))
    }

    fn asks_for_additional_data(&self) -> bool {
        service::asks_for_additional_data(self.service())
    }

    fn replier(&self) -> Replier<'a> {
        Replier { name: &self.settings.name, path: &self.query.path }
    }

    fn service(&self) -> &'a str {
        self.query.service.as_deref().unwrap_or(service::SOS)
    }

    fn services(&self) -> BTreeSet<&'a str> {
        service::names(self.areas.in_force().map(|boundary| &boundary.service))
    }

    fn future(&self) -> Option<Timestamp> {
        Some(self.areas.at).filter(|&at| at > self.now)
    }

    /// A server with no data can still forward queries, so this check comes after that decision.
    fn require_data(&self) -> Result<(), Exception> {
        if self.areas.snapshot.is_empty() {
            return Err(ExceptionKind::InternalError.because("No data has been imported yet."));
        }
        Ok(())
    }

    /// Redirects or forwards the query. Returns `None` if this server should answer it.
    fn forward(
        &self,
        located: &Located,
        place: QueryLocation<'_, 'a>,
        is_mapped: bool,
    ) -> Result<Option<Decision>, Exception> {
        let Some(peer) = coverage::responsible(self.settings, self.areas.snapshot, place, is_mapped) else {
            return self.require_data().map(|()| None);
        };
        if let Some(again) = self.query.path.iter().find(|&seen| *seen == peer.name || *seen == self.settings.name) {
            return Err(ExceptionKind::Loop.because(format!("The query has already been to {again}.")));
        }
        Ok(Some(if located.is_recursive && self.settings.can_ask(peer) {
            Decision::Recurse(peer.name.clone())
        } else {
            Decision::Reply(self.replier().redirect(&peer.name))
        }))
    }

    fn list_at(&self, located: &Located, place: QueryLocation<'_, 'a>) -> Result<Decision, Exception> {
        let mut services = self.services();
        let mut is_mapped = false;
        services.retain(|urn| {
            let boundary = self.areas.serving(place, urn);
            is_mapped |= boundary.is_some();
            boundary.is_some_and(|it| service::is_implemented(&it.service))
        });
        if let Some(outcome) = self.forward(located, place, is_mapped)? {
            return Ok(outcome);
        }
        if !is_mapped {
            return Err(ExceptionKind::NotFound.because(why_unmapped(place)));
        }
        let listed = service::children(services, self.query.service.as_deref());
        Ok(Decision::Reply(self.replier().service_list(listed, Some(located))))
    }

    fn find_service(
        &self,
        located: &Located,
        place: QueryLocation<'_, 'a>,
        options: FindOptions,
    ) -> Result<Decision, Exception> {
        let chosen = self.areas.choose(place, self.service());
        if let Some(outcome) = self.forward(located, place, chosen.is_some())? {
            return Ok(outcome);
        }
        let mut found = match chosen {
            Some((boundary, _)) if !service::is_implemented(&boundary.service) => {
                return Err(
                    ExceptionKind::ServiceNotImplemented.because("This service is not available at the location.")
                );
            }
            Some((boundary, urn)) => self.by_boundary(boundary, urn, place, options),
            None => self.without_boundary(place, options)?,
        };
        if let (true, QueryLocation::Civic(_, answer), Location::Civic { extensions, .. }) =
            (options.validates, place, &located.location)
        {
            if self.areas.snapshot.towns().is_empty() {
                found
                    .warnings
                    .push(ExceptionKind::LocationValidationUnavailable.because("No addresses have been imported."));
            } else {
                let boundary = chosen.map(|(boundary, _)| boundary);
                found.validation = Some(self.validation(answer, extensions, boundary, options));
            }
        }
        if let QueryLocation::Civic(_, answer) = place
            && self.is_degraded(answer)
        {
            found.warnings.push(
                ExceptionKind::DegradedMatch.because("The address has no point. It was matched to a road's range."),
            );
        }
        Ok(Decision::Reply(self.replier().service_found(&found, located)))
    }

    fn by_boundary(
        &self,
        boundary: &'a Boundary,
        urn: &'a str,
        place: QueryLocation<'_, 'a>,
        options: FindOptions,
    ) -> ServiceFound<'a> {
        let mut found = self.found(self.mapping(boundary, urn, place, options));
        if self.audience == Audience::Inside && service::can_be_shared(urn) {
            // If a sub-service substitutes for the requested service, the other sub-services are listed too.
            // If a parent service substitutes, its other sub-services are not.
            let wanted = if service::is_sub_service(urn, self.service()) { self.service() } else { urn };
            let mut others = self.areas.also_serving(boundary, place, wanted);
            if wanted != self.service() {
                others.retain(|other| service::is_offered_by(&other.service, wanted));
            }
            if others.len() >= MAX_MAPPINGS {
                let message = format!("{} agencies give this service here. These are the smallest.", others.len() + 1);
                found.warnings.push(ExceptionKind::TooManyMappings.because(message));
            }
            let mapping = |other: &'a Boundary| {
                let is_same = service::is_offered_by(&other.service, wanted);
                self.mapping(other, if is_same { wanted } else { &other.service.service_urn }, place, options)
            };
            found.further_mappings.extend(others.into_iter().take(MAX_MAPPINGS - 1).map(mapping));
        }
        if let QueryLocation::Civic(_, answer) = place
            && let Some(meant) = intended_records(answer).first()
        {
            let message = format!("The address is not valid. It was mapped as {}.", meant.full_address());
            found.warnings.push(ExceptionKind::LocationInvalid.because(message));
        }
        found
    }

    /// A match to a road counts as degraded only in a town that has address points (i3 §3.4.10.2).
    fn is_degraded(&self, answer: &Answer<'_>) -> bool {
        let snapshot = self.areas.snapshot;
        answer.matched.as_ref().filter(|matched| matched.entry.layer() == Layer::RoadCenterline).is_some_and(|road| {
            coverage::towns_named(snapshot, &road.address).any(|town| snapshot.towns()[town].points().next().is_some())
        })
    }

    fn mapping(
        &self,
        boundary: &'a Boundary,
        urn: &'a str,
        place: QueryLocation<'_, 'a>,
        options: FindOptions,
    ) -> Mapping<'a> {
        let area = &boundary.service.area;
        let extent = match place {
            _ if !options.wants_boundary_value => {
                Extent::Reference { key: self.areas.catalog.key(self.areas.snapshot, boundary) }
            }
            QueryLocation::Geodetic(_) => Extent::Value { civic: None, area },
            // A civic query must get a civic boundary (RFC 5222 §5.5). That is the town, or else only this address.
            QueryLocation::Civic(address, _) => {
                let has_town = self.areas.over_town(address, urn).is_some_and(|it| std::ptr::eq(it, boundary));
                // Without its landmark or older street element, an address would claim the whole town.
                let locating = address.present()
                    - ElementSet::UNTESTED.without(Element::Lmk).without(Element::A6).without(Element::Hnc);
                let elements = if has_town { ElementSet::TOWN } else { locating };
                Extent::Value { civic: Some(address.select(elements)), area }
            }
        };
        let answer = if let QueryLocation::Civic(_, answer) = place { Some(answer) } else { None };
        let lifetime = self.settings.cache_seconds;
        let stale = Timestamp::from_timestamp(self.now.timestamp(), 0).unwrap_or(self.now)
            + TimeDelta::seconds(lifetime.into());
        let expires = self.next_change(answer, Some(boundary)).map_or(stale, |change| change.min(stale));
        Mapping {
            source_id: &boundary.nguid,
            last_updated: boundary.service.updated.unwrap_or_else(|| self.data_time()),
            expires: (lifetime > 0 && self.future().is_none()).then_some(expires),
            display_name: boundary.service.display_name.as_deref().filter(|name| !name.is_empty()).unwrap_or(urn),
            service: urn,
            extent: Some(extent),
            uri: Some(&boundary.service.service_uri),
            number: service::number(urn, boundary.service.service_number.as_deref()),
        }
    }

    /// LoST can return a validation result only with a mapping. So a validating query always gets one, even
    /// if it has no URI.
    fn without_boundary(
        &self,
        place: QueryLocation<'_, 'a>,
        options: FindOptions,
    ) -> Result<ServiceFound<'a>, Exception> {
        if self.asks_for_additional_data() {
            return Err(ExceptionKind::NotFound.because("No additional data is known for the location."));
        }
        let is_offered = |urn| self.areas.in_force().any(|boundary| service::is_offered_by(&boundary.service, urn));
        if !service::with_parents(self.service()).any(|urn| service::asks_for_psap(urn) || is_offered(urn))
            && self.areas.sub_services(self.service()).is_empty()
        {
            return Err(ExceptionKind::ServiceNotImplemented.because("No boundary is loaded for this service."));
        }
        let found = self.by_default(why_unmapped(place));
        if found.mapping.uri.is_none() && !options.validates {
            return Err(ExceptionKind::NotFound.because(why_unmapped(place)));
        }
        Ok(found)
    }

    /// The default mapping. Its URI is a PSAP's, so a query for a responder such as the police gets no URI.
    fn by_default(&self, why: &'static str) -> ServiceFound<'a> {
        let psap = service::with_parents(self.service()).find(|urn| service::asks_for_psap(urn));
        let default = psap.zip(self.settings.default_uri.as_deref());
        let mut found = self.found(Mapping {
            source_id: "default",
            last_updated: self.data_time(),
            expires: None,
            display_name: if default.is_some() { &self.settings.default_name } else { "No route is known" },
            service: default.map_or(self.service(), |(urn, _)| urn),
            extent: None,
            uri: default.map(|(_, uri)| uri),
            number: default.and_then(|(urn, _)| service::number(urn, None)),
        });
        found.warnings.push(ExceptionKind::DefaultMappingReturned.because(why));
        found
    }

    fn found(&self, mapping: Mapping<'a>) -> ServiceFound<'a> {
        let mut warnings = Vec::new();
        if mapping.service != self.service() {
            let message = format!("{} stands in for {} here.", mapping.service, self.service());
            warnings.push(ExceptionKind::ServiceSubstitution.because(message));
        }
        ServiceFound { mapping, further_mappings: Vec::new(), validation: None, warnings, as_of: self.future() }
    }

    fn validation<'v>(
        &self,
        answer: &'v Answer<'a>,
        extensions: &'v [(String, String)],
        boundary: Option<&Boundary>,
        options: FindOptions,
    ) -> LocationValidation<'v> {
        let matched = answer.matched.as_ref();
        let similar = if options.wants_similar && matched.is_none() { &answer.suggestions[..] } else { &[] };
        let (similar, omitted) = similar.split_at(similar.len().min(self.settings.similar_locations.get().into()));
        LocationValidation {
            elements: answer.elements,
            extensions,
            complete: if options.wants_complete { matched.map(|matched| &matched.address) } else { None },
            similar,
            omitted: omitted.len(),
            matched_layer: matched.map(|matched| matched.entry.layer()),
            revalidate_after: matched.map(|_| self.next_change(Some(answer), boundary)),
        }
    }

    fn next_change(&self, answer: Option<&Answer<'_>>, boundary: Option<&Boundary>) -> Option<Timestamp> {
        let of_boundary = boundary.and_then(|boundary| boundary.lifetime.next_change(self.areas.at));
        answer.and_then(|answer| answer.revalidate_after).into_iter().chain(of_boundary).min()
    }

    fn data_time(&self) -> Timestamp {
        self.areas.snapshot.version().made.unwrap_or(Timestamp::UNIX_EPOCH)
    }
}

fn place_of<'p, 'a>(located: &'p Located, answer: Option<&'p Answer<'a>>) -> Result<QueryLocation<'p, 'a>, Exception> {
    match (&located.location, answer) {
        (Location::Geodetic(shape), _) => Ok(QueryLocation::Geodetic(shape)),
        (Location::Civic { request: Request { input: Input::Address(address), .. }, .. }, Some(answer)) => {
            Ok(QueryLocation::Civic(address, answer))
        }
        _ => Err(ExceptionKind::InternalError.because("The address was not looked up.")),
    }
}

fn why_unmapped(place: QueryLocation<'_, '_>) -> &'static str {
    match place {
        QueryLocation::Civic(_, answer) if answer.matched.is_none() => {
            "The address is not valid, and what is known of it does not settle a service boundary."
        }
        _ => "No service boundary holds the location.",
    }
}
