//! From a query to its reply, or to the server that should give one.

use std::collections::BTreeSet;

use chrono::TimeDelta;

use super::mapping::{Atlas, Place, records_meant};
use super::settings::Settings;
use super::{coverage, service};
use crate::address::{Address, Element, ElementSet};
use crate::index::Boundary;
use crate::record::Timestamp;
use crate::server::app::App;
use crate::suggest::{Answer, Input};
use crate::wire::lost::{
    Exception, Extent, FindOptions, Kind, Located, Location, Mapping, Operation, Query, Replier, ServerName,
    ServiceFound, Shape, Validation,
};

pub enum Outcome {
    Reply(String),
    /// Ask this server, and relay its reply.
    Recurse(ServerName),
    /// The search is too long for a request thread.
    TooSlow,
}

/// Whether a long search is given up or seen through.
#[derive(Clone, Copy)]
pub enum Pace {
    Quick,
    Thorough,
}

pub struct Responder<'a> {
    pub app: &'a App,
    /// At the time that the query asks about.
    pub atlas: Atlas<'a>,
    pub query: &'a Query,
    pub now: Timestamp,
    pub pace: Pace,
}

impl<'a> Responder<'a> {
    pub fn respond(&self) -> Result<Outcome, Exception> {
        let Atlas { snapshot, catalog, .. } = self.atlas;
        match &self.query.operation {
            Operation::FindService(located, options) => {
                self.at_place(located, |place| self.find_service(located, place, *options))
            }
            Operation::ListServicesByLocation(located) => self.at_place(located, |place| self.list_at(located, place)),
            Operation::ListServices => {
                self.require_data()?;
                let services = match self.query.service.as_deref() {
                    None => self.services(),
                    parent => service::children(self.services(), parent),
                };
                Ok(Outcome::Reply(self.replier().service_list(services, None)))
            }
            Operation::GetServiceBoundary { key } => {
                self.require_data()?;
                let found = snapshot.boundaries().iter().find(|it| catalog.key(snapshot, it).eq_ignore_ascii_case(key));
                let found = found.ok_or(Kind::NotFound.because("No boundary has this key. It may have changed."))?;
                Ok(Outcome::Reply(self.replier().service_boundary(&found.service.area)))
            }
        }
    }

    /// When another server has failed, a call is better sent to the default PSAP than nowhere.
    pub fn fall_back(&self, failure: Exception) -> Result<String, Exception> {
        let Operation::FindService(located, options) = &self.query.operation else { return Err(failure) };
        let mut found = self.by_default("The server for this location did not answer.");
        if found.mapping.uri.is_none() {
            return Err(failure);
        }
        found.warnings.push(failure);
        if options.validates {
            found.warnings.push(Kind::LocationValidationUnavailable.because("Only that server has the data."));
        }
        Ok(self.replier().service_found(&found, located))
    }

    fn settings(&self) -> &'a Settings {
        &self.app.settings.lost
    }

    fn replier(&self) -> Replier<'a> {
        Replier { name: &self.settings().name, path: &self.query.path }
    }

    fn service(&self) -> &'a str {
        self.query.service.as_deref().unwrap_or(service::SOS)
    }

    fn services(&self) -> BTreeSet<&'a str> {
        service::names(self.atlas.in_force().map(|boundary| &boundary.service))
    }

    fn future(&self) -> Option<Timestamp> {
        Some(self.atlas.at).filter(|&at| at > self.now)
    }

    /// A server with no data can still send queries on, so this is asked only once that is ruled out.
    fn require_data(&self) -> Result<(), Exception> {
        match self.atlas.snapshot.is_empty() {
            true => Err(Kind::InternalError.because("No data has been imported yet.")),
            false => Ok(()),
        }
    }

    fn at_place(
        &self,
        located: &Located,
        then: impl FnOnce(Place<'_, 'a>) -> Result<Outcome, Exception>,
    ) -> Result<Outcome, Exception> {
        let request = match (&located.location, self.pace) {
            // Overlaying polygons can take milliseconds.
            (Location::Geodetic(Shape::Area(_)), Pace::Quick) => return Ok(Outcome::TooSlow),
            (Location::Geodetic(shape), _) => return then(Place::Geodetic(shape)),
            (Location::Civic { request, .. }, _) => request,
        };
        let validator = self.app.validator(self.atlas.snapshot, Some(self.atlas.at));
        let answer = match self.pace {
            Pace::Quick => self.app.answer_quickly(&validator, request),
            Pace::Thorough => Some(self.app.answer(&validator, request)),
        };
        match (&answer, &request.input) {
            (None, _) => Ok(Outcome::TooSlow),
            (Some(answer), Input::Address(address)) => then(Place::Civic(address, answer)),
            (Some(answer), Input::Text(_)) => then(Place::Civic(&Address::new(), answer)),
        }
    }

    /// `None` when the place is this server's to answer for.
    fn send_on(&self, located: &Located, place: Place<'_, 'a>, is_mapped: bool) -> Result<Option<Outcome>, Exception> {
        let Some(peer) = coverage::responsible(self.settings(), self.atlas.snapshot, place, is_mapped) else {
            return self.require_data().map(|()| None);
        };
        if let Some(again) = self.query.path.iter().find(|&seen| *seen == peer.name || *seen == self.settings().name) {
            return Err(Kind::Loop.because(format!("The query has already been to {again}.")));
        }
        Ok(Some(match located.is_recursive && peer.url.is_some() {
            true => Outcome::Recurse(peer.name.clone()),
            false => Outcome::Reply(self.replier().redirect(&peer.name)),
        }))
    }

    fn list_at(&self, located: &Located, place: Place<'_, 'a>) -> Result<Outcome, Exception> {
        let mut services = self.services();
        services.retain(|urn| self.atlas.serving(place, urn).is_some());
        if let Some(outcome) = self.send_on(located, place, !services.is_empty())? {
            return Ok(outcome);
        }
        if services.is_empty() {
            return Err(Kind::NotFound.because(why_unmapped(place)));
        }
        let listed = service::children(services, self.query.service.as_deref());
        Ok(Outcome::Reply(self.replier().service_list(listed, Some(located))))
    }

    fn find_service(
        &self,
        located: &Located,
        place: Place<'_, 'a>,
        options: FindOptions,
    ) -> Result<Outcome, Exception> {
        let chosen = self.atlas.choose(place, self.service());
        if let Some(outcome) = self.send_on(located, place, chosen.is_some())? {
            return Ok(outcome);
        }
        let mut found = match chosen {
            Some((boundary, urn)) => self.by_boundary(boundary, urn, place, options),
            None => self.without_boundary(place, options)?,
        };
        if let (true, Place::Civic(_, answer), Location::Civic { extensions, .. }) =
            (options.validates, place, &located.location)
        {
            if self.atlas.snapshot.towns().is_empty() {
                found.warnings.push(Kind::LocationValidationUnavailable.because("No addresses have been imported."));
            } else {
                let boundary = chosen.map(|(boundary, _)| boundary);
                found.validation = Some(self.validation(answer, extensions, boundary, options));
            }
        }
        Ok(Outcome::Reply(self.replier().service_found(&found, located)))
    }

    fn by_boundary(
        &self,
        boundary: &'a Boundary,
        urn: &'a str,
        place: Place<'_, 'a>,
        options: FindOptions,
    ) -> ServiceFound<'a> {
        let area = &boundary.service.area;
        let extent = match place {
            _ if !options.wants_boundary_value => {
                Extent::Reference { key: self.atlas.catalog.key(self.atlas.snapshot, boundary) }
            }
            Place::Geodetic(_) => Extent::Value { civic: None, area },
            // The query's own profile must be among them (RFC 5222 §5.5): the town, or else just this address.
            Place::Civic(address, _) => {
                let has_town = self.atlas.over_town(address, urn).is_some_and(|it| std::ptr::eq(it, boundary));
                // Without its landmark or older street element, an address would claim the whole town.
                let locating = address.present()
                    - ElementSet::UNTESTED.without(Element::Lmk).without(Element::A6).without(Element::Hnc);
                let elements = if has_town { ElementSet::TOWN } else { locating };
                Extent::Value { civic: Some(address.select(elements)), area }
            }
        };
        let answer = if let Place::Civic(_, answer) = place { Some(answer) } else { None };
        let lifetime = self.settings().cache_seconds;
        let stale = Timestamp::from_timestamp(self.now.timestamp(), 0).unwrap_or(self.now)
            + TimeDelta::seconds(lifetime.into());
        let expires = self.next_change(answer, Some(boundary)).map_or(stale, |change| change.min(stale));
        let mapping = Mapping {
            source_id: &boundary.nguid,
            last_updated: boundary.service.updated.unwrap_or_else(|| self.data_time()),
            expires: Some(expires).filter(|_| lifetime > 0 && self.future().is_none()),
            display_name: boundary.service.display_name.as_deref().filter(|name| !name.is_empty()).unwrap_or(urn),
            service: urn,
            extent: Some(extent),
            uri: Some(&boundary.service.service_uri),
            number: boundary.service.service_number.as_deref(),
        };
        let mut found = self.found(mapping);
        if let Some(meant) = answer.and_then(|answer| records_meant(answer).first().copied()) {
            let message = format!("The address is not valid. It was mapped as {}.", meant.address.one_line());
            found.warnings.push(Kind::LocationInvalid.because(message));
        }
        found
    }

    /// A verdict can travel only beside a mapping, so a query for one always gets a mapping, if need be with no URI.
    fn without_boundary(&self, place: Place<'_, 'a>, options: FindOptions) -> Result<ServiceFound<'a>, Exception> {
        let is_offered = |urn| self.atlas.in_force().any(|boundary| service::is_offered_by(&boundary.service, urn));
        if !service::with_parents(self.service()).any(|urn| service::is_psap(urn) || is_offered(urn))
            && self.atlas.sub_services(self.service()).is_empty()
        {
            return Err(Kind::ServiceNotImplemented.because("No boundary is loaded for this service."));
        }
        let found = self.by_default(why_unmapped(place));
        if found.mapping.uri.is_none() && !options.validates {
            return Err(Kind::NotFound.because(why_unmapped(place)));
        }
        Ok(found)
    }

    /// The default URI is a PSAP's, so it does not stand in for a responder's.
    fn by_default(&self, why: &'static str) -> ServiceFound<'a> {
        let psap = service::with_parents(self.service()).find(|urn| service::is_psap(urn));
        let default = psap.zip(self.settings().default_uri.as_deref());
        let mut found = self.found(Mapping {
            source_id: "default",
            last_updated: self.data_time(),
            expires: None,
            display_name: if default.is_some() { &self.settings().default_name } else { "No route is known" },
            service: default.map_or(self.service(), |(urn, _)| urn),
            extent: None,
            uri: default.map(|(_, uri)| uri),
            number: None,
        });
        found.warnings.push(Kind::DefaultMappingReturned.because(why));
        found
    }

    fn found(&self, mapping: Mapping<'a>) -> ServiceFound<'a> {
        let mut warnings = Vec::new();
        if mapping.service != self.service() {
            let message = format!("{} stands in for {} here.", mapping.service, self.service());
            warnings.push(Kind::ServiceSubstitution.because(message));
        }
        ServiceFound { mapping, validation: None, warnings, as_of: self.future() }
    }

    fn validation<'v>(
        &self,
        answer: &'v Answer<'a>,
        extensions: &'v [(String, String)],
        boundary: Option<&Boundary>,
        options: FindOptions,
    ) -> Validation<'v> {
        let matched = answer.matched.as_ref();
        let similar = if options.wants_similar && matched.is_none() { &answer.suggestions[..] } else { &[] };
        let (similar, omitted) = similar.split_at(similar.len().min(self.settings().similar_locations.get().into()));
        Validation {
            elements: answer.elements,
            extensions,
            complete: matched.filter(|_| options.wants_complete).map(|matched| &matched.address),
            similar,
            omitted: omitted.len(),
            revalidate_after: matched.map(|_| self.next_change(Some(answer), boundary)),
        }
    }

    fn next_change(&self, answer: Option<&Answer<'_>>, boundary: Option<&Boundary>) -> Option<Timestamp> {
        let of_boundary = boundary.and_then(|boundary| boundary.lifetime.next_change(self.atlas.at));
        answer.and_then(|answer| answer.revalidate_after).into_iter().chain(of_boundary).min()
    }

    fn data_time(&self) -> Timestamp {
        self.atlas.snapshot.version().made.unwrap_or(Timestamp::UNIX_EPOCH)
    }
}

fn why_unmapped(place: Place<'_, '_>) -> &'static str {
    match place {
        Place::Civic(_, answer) if answer.matched.is_none() => {
            "The address is not valid, and what is known of it does not settle a service boundary."
        }
        _ => "No service boundary holds the location.",
    }
}
