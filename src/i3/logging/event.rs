//! The log events that an LVF sends (i3 §4.12.3), and their JSON. Pure.

use std::net::SocketAddr;

use serde::Serialize;

use crate::i3::state::{Posture, ServiceState};

/// Whether this server received the logged message or sent it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Direction {
    Incoming,
    Outgoing,
}

/// The call, the incident and the peer's address that an event concerns, where they are known.
#[derive(Debug, Clone, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct EventContext {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub call_id: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub incident_id: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ip_address_port: Option<SocketAddr>,
}

/// The members that are particular to each type of log event.
#[derive(Serialize)]
#[serde(tag = "logEventType", rename_all_fields = "camelCase")]
pub enum Event {
    #[serde(rename = "LostQueryLogEvent")]
    LostQuery {
        query_adapter: String,
        direction: Direction,
        query_id: String,
        #[serde(skip_serializing_if = "Option::is_none")]
        malformed_query: Option<String>,
    },
    #[serde(rename = "LostResponseLogEvent")]
    LostResponse {
        response_adapter: String,
        direction: Direction,
        response_id: String,
        #[serde(skip_serializing_if = "Option::is_none")]
        response_status: Option<&'static str>,
        #[serde(skip_serializing_if = "Option::is_none")]
        malformed_response: Option<String>,
    },
    #[serde(rename = "ElementStateChangeLogEvent")]
    ElementStateChange { notification_contents: String, affected_element_id: String, direction: Direction },
    #[serde(rename = "ServiceStateChangeLogEvent")]
    ServiceStateChange {
        new_state: ServiceState,
        #[serde(skip_serializing_if = "Option::is_none")]
        new_security_posture: Option<Posture>,
        affected_service_identifier: String,
        direction: Direction,
    },
    #[serde(rename = "SubscribeLogEvent")]
    Subscribe {
        package: String,
        peer: String,
        parameter: Vec<Parameter>,
        expiration: u32,
        response: String,
        purpose: &'static str,
        direction: Direction,
        subscription_id: String,
    },
    #[serde(rename = "DiscrepancyReportLogEvent")]
    DiscrepancyReport {
        contents: String,
        direction: Direction,
        #[serde(rename = "type")]
        kind: &'static str,
    },
    #[serde(rename = "VersionsLogEvent")]
    Versions { source: String, response: String },
    #[serde(rename = "MalformedMessageLogEvent")]
    MalformedMessage { text: String, ip_address: String, explanation_text: &'static str },
}

/// A parameter of a SUBSCRIBE's Event header.
#[derive(Serialize)]
pub struct Parameter {
    #[serde(rename = "type")]
    pub name: String,
    pub value: String,
}

/// A whole log event, which becomes the payload of a JSON Web Signature.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Payload<'a> {
    pub timestamp: String,
    pub element_id: &'a str,
    pub agency_id: &'a str,
    #[serde(flatten)]
    pub context: &'a EventContext,
    #[serde(flatten)]
    pub event: &'a Event,
}

impl Direction {
    pub fn reversed(self) -> Self {
        if self == Self::Incoming { Self::Outgoing } else { Self::Incoming }
    }
}

impl Event {
    /// The size of the members whose length a peer controls, for the queue's memory limit.
    pub fn text_bytes(&self) -> usize {
        let both = |text: &String, other: &Option<String>| text.len() + other.as_ref().map_or(0, String::len);
        match self {
            Self::LostQuery { query_adapter, malformed_query, .. } => both(query_adapter, malformed_query),
            Self::LostResponse { response_adapter, malformed_response, .. } => {
                both(response_adapter, malformed_response)
            }
            Self::Subscribe { package, peer, parameter, .. } => {
                package.len()
                    + peer.len()
                    + parameter.iter().map(|it| 64 + it.name.len() + it.value.len()).sum::<usize>()
            }
            Self::ElementStateChange { notification_contents: text, .. }
            | Self::DiscrepancyReport { contents: text, .. }
            | Self::Versions { response: text, .. }
            | Self::MalformedMessage { text, .. } => text.len(),
            Self::ServiceStateChange { .. } => 0,
        }
    }
}
