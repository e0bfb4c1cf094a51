//! LoST's errors and warnings, which share one form (RFC 5222 §13).

use std::borrow::Cow;

use crate::wire::{self, xml::Writer};

/// A LoST error or warning, with a message for a person.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Exception {
    pub kind: ExceptionKind,
    pub message: Cow<'static, str>,
}

/// Which error or warning it is. Each is the name of an XML element.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum ExceptionKind {
    BadRequest,
    DefaultMappingReturned,
    Forbidden,
    InternalError,
    LocationInvalid,
    /// Holds the names of the unrecognized profiles, separated by spaces.
    LocationProfileUnrecognized(String),
    LocationValidationUnavailable,
    Loop,
    NotFound,
    ServerError,
    ServerTimeout,
    ServiceNotImplemented,
    ServiceSubstitution,
    SrsInvalid,
    DegradedMatch,
    TooManyMappings,
}

impl ExceptionKind {
    pub fn because(self, message: impl Into<Cow<'static, str>>) -> Exception {
        Exception { kind: self, message: message.into() }
    }

    pub fn name(&self) -> &'static str {
        match self {
            Self::BadRequest => "badRequest",
            Self::DefaultMappingReturned => "defaultMappingReturned",
            Self::Forbidden => "forbidden",
            Self::InternalError => "internalError",
            Self::LocationInvalid => "locationInvalid",
            Self::LocationProfileUnrecognized(_) => "locationProfileUnrecognized",
            Self::LocationValidationUnavailable => "locationValidationUnavailable",
            Self::Loop => "loop",
            Self::NotFound => "notFound",
            Self::ServerError => "serverError",
            Self::ServerTimeout => "serverTimeout",
            Self::ServiceNotImplemented => "serviceNotImplemented",
            Self::ServiceSubstitution => "serviceSubstitution",
            Self::SrsInvalid => "SRSInvalid",
            Self::DegradedMatch => "degradedMatch",
            Self::TooManyMappings => "tooManyMappings",
        }
    }

    /// The namespace, if this is one of NENA's extensions. The schema puts those after RFC 5222's own.
    pub(super) fn extension(&self) -> Option<&'static str> {
        match self {
            Self::DegradedMatch => Some("urn:emergency:xml:ns:lostExt:degraded"),
            Self::TooManyMappings => Some("urn:emergency:xml:ns:lostExt"),
            _ => None,
        }
    }
}

impl Exception {
    pub(super) fn write(&self, writer: &mut Writer) {
        let mut attributes = vec![("message", &*self.message), ("xml:lang", "en")];
        if let ExceptionKind::LocationProfileUnrecognized(profiles) = &self.kind {
            attributes.push(("unsupportedProfiles", profiles));
        }
        attributes.extend(self.kind.extension().map(|namespace| ("xmlns", namespace)));
        writer.element(self.kind.name(), &attributes, |_| {});
    }
}

impl From<wire::Error> for Exception {
    fn from(error: wire::Error) -> Self {
        ExceptionKind::BadRequest.because(error.to_string())
    }
}
