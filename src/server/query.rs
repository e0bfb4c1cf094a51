//! Extractors for query and path parameters. A bad value becomes a problem that names the parameter.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

use axum::extract::{FromRequestParts, Path};
use axum::http::Uri;
use axum::http::request::Parts;

use super::problem::Problem;
use crate::record::{Layer, Position};

/// The query string's names and values, in order. Its methods ignore the letter case of names.
pub struct Query(pub Vec<(String, String)>);

/// The one parameter in a route's path.
pub struct PathParam(pub String);

impl<S: Send + Sync> FromRequestParts<S> for Query {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Problem> {
        Self::of(&parts.uri)
    }
}

impl<S: Send + Sync> FromRequestParts<S> for PathParam {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, Problem> {
        let path = Path::from_request_parts(parts, state).await;
        path.map(|Path(segment)| Self(segment)).map_err(|_| Problem::bad_request("The path is not valid UTF-8."))
    }
}

impl Query {
    pub fn of(uri: &Uri) -> Result<Self, Problem> {
        if uri.query().is_none() {
            return Ok(Self(Vec::new()));
        }
        axum::extract::Query::try_from_uri(uri)
            .map(|query| Self(query.0))
            .map_err(|cause| Problem::invalid_parameter(cause.body_text()))
    }

    /// The first value given under any of these names.
    pub fn text(&self, names: &[&str]) -> Option<&str> {
        self.0
            .iter()
            .find(|(name, _)| names.iter().any(|known| known.eq_ignore_ascii_case(name)))
            .map(|(_, value)| value.as_str())
    }

    pub fn number<T: FromStr + PartialOrd + Display>(
        &self,
        names: &[&str],
        allowed: RangeInclusive<T>,
    ) -> Result<Option<T>, Problem> {
        let refuse = || {
            Problem::invalid_parameter(format!(
                "{} must be a number from {} to {}.",
                names[0],
                allowed.start(),
                allowed.end()
            ))
        };
        self.text(names)
            .map(|text| text.parse().ok().filter(|number| allowed.contains(number)).ok_or_else(refuse))
            .transpose()
    }

    /// Reads a boolean. It is false if absent, and true if present with no value.
    pub fn flag(&self, name: &str) -> Result<bool, Problem> {
        match self.text(&[name]).map(str::to_ascii_lowercase).as_deref() {
            None | Some("false" | "0") => Ok(false),
            Some("true" | "1" | "") => Ok(true),
            Some(_) => Err(Problem::invalid_parameter(format!("{name} must be true or false."))),
        }
    }

    /// Reads a parameter that must be one of `choices`, in any letter case.
    pub fn one_of<'a>(&self, name: &str, choices: &[&'a str]) -> Result<Option<&'a str>, Problem> {
        let Some(text) = self.text(&[name]) else { return Ok(None) };
        match choices.iter().find(|choice| choice.eq_ignore_ascii_case(text)) {
            Some(choice) => Ok(Some(choice)),
            None => Err(Problem::invalid_parameter(format!("{name}: choose {}.", listed(choices, "or")))),
        }
    }

    /// Every value of a parameter that may be repeated.
    pub fn each<T: FromStr<Err: Display>>(&self, name: &str) -> Result<Vec<T>, Problem> {
        let parse = |text: &str| text.parse().map_err(|cause| Problem::invalid_parameter(format!("{name}: {cause}.")));
        self.values(name).map(parse).collect()
    }

    fn values<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        self.0.iter().filter(move |(given, _)| given.eq_ignore_ascii_case(name)).map(|(_, value)| value.as_str())
    }

    /// The names given that are not among `known`.
    pub fn unknown_names(&self, known: &[&str]) -> Vec<&str> {
        let names = self.0.iter().map(|(name, _)| name.as_str());
        names.filter(|name| !known.iter().any(|known| known.eq_ignore_ascii_case(name))).collect()
    }

    /// Refuses a parameter that is in neither list, and one of `single` that has two different values.
    pub fn accept(&self, single: &[&str], repeatable: &[&str]) -> Result<(), Problem> {
        let known = [single, repeatable].concat();
        if let Some(name) = self.unknown_names(&known).first() {
            let detail = format!("{name:?} is not a parameter of this route, which has {}.", listed(&known, "and"));
            return Err(Problem::invalid_parameter(detail));
        }
        for name in single {
            let first = self.text(&[name]);
            if self.values(name).any(|value| Some(value) != first) {
                return Err(Problem::invalid_parameter(format!("{name} is given twice, with different values.")));
            }
        }
        Ok(())
    }

    pub fn layer(&self) -> Result<Option<Layer>, Problem> {
        let unknown = || Problem::invalid_parameter("layer must be addressPoint, roadCenterline or serviceBoundary.");
        self.text(&["layer"]).map(|name| Layer::from_name(name).ok_or_else(unknown)).transpose()
    }

    pub fn position(&self) -> Result<Option<Position>, Problem> {
        match (
            self.number(&["latitude", "lat"], -90.0..=90.0)?,
            self.number(&["longitude", "lon", "lng"], -180.0..=180.0)?,
        ) {
            (Some(latitude), Some(longitude)) => Ok(Some(Position { latitude, longitude })),
            (None, None) => Ok(None),
            _ => Err(Problem::invalid_parameter("Give both latitude and longitude.")),
        }
    }
}

/// Joins words for a sentence, as in `csv, json or pidf`.
fn listed(words: &[&str], conjunction: &str) -> String {
    match words {
        [others @ .., last] if !others.is_empty() => format!("{} {conjunction} {last}", others.join(", ")),
        _ => words.concat(),
    }
}
