//! Works out i3's two states (§2.4) from the server's health and the operator's state file. Pure.
//!
//! ElementState describes this one server. ServiceState describes the whole service, across its replicas.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::to_json;

/// How the server is doing, by its own account.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Health {
    Ready,
    Overloaded,
    /// It is serving, but something is wrong. The text says what.
    Degraded(&'static str),
    Loading,
    /// No data has been imported.
    Empty,
    Stopping,
}

/// The state of one server, in i3's terms.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum ElementState {
    Normal,
    ScheduledMaintenance,
    ServiceDisruption,
    Overloaded,
    GoingDown,
    Down,
    Unreachable,
}

/// The state of the whole service, in i3's terms.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum ServiceState {
    Normal,
    Unstaffed,
    ScheduledMaintenanceDown,
    ScheduledMaintenanceAvailable,
    MajorIncidentInProgress,
    Partial,
    Overloaded,
    GoingDown,
    Down,
    Unreachable,
}

/// i3's security posture: how far the service is under attack, from `Green` (not at all) to `Red`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Posture {
    Green,
    Yellow,
    Orange,
    Red,
}

/// What the operator has written in `i3.state_file`.
#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct DeclaredState {
    element: Option<ElementState>,
    service: Option<ServiceState>,
    security_posture: Option<Posture>,
    reason: Option<String>,
}

/// Everything that SIP subscribers are told. Each of the two states comes with its reason.
#[derive(Debug, Clone, PartialEq)]
pub struct AnnouncedState {
    pub element_id: String,
    pub service_id: String,
    pub element: (ElementState, String),
    pub service: (ServiceState, String),
    pub posture: Option<Posture>,
    /// The body of a notification for each gap and overlap.
    pub gaps: Arc<[String]>,
}

/// The body of an ElementState notification.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct ElementBody<'a> {
    element_id: &'a str,
    state: ElementState,
    reason: &'a str,
}

/// The body of a ServiceState notification.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct ServiceBody<'a> {
    service: ServiceName<'a>,
    service_state: StateWithReason<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    security_posture: Option<PostureBody>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct ServiceName<'a> {
    name: &'static str,
    domain: &'a str,
    service_id: &'a str,
}

#[derive(Serialize)]
struct StateWithReason<'a> {
    state: ServiceState,
    reason: &'a str,
}

#[derive(Serialize)]
struct PostureBody {
    posture: Posture,
}

impl Health {
    /// Replicas share the database and the traffic, so trouble with those is the whole service's. When this
    /// server starts or stops, the service is only `Partial`.
    fn states(self) -> ((ElementState, &'static str), (ServiceState, &'static str)) {
        const SERVING: &str = "Serving.";
        let both = |element, service, reason| ((element, reason), (service, reason));
        match self {
            Self::Ready => both(ElementState::Normal, ServiceState::Normal, SERVING),
            Self::Overloaded => both(ElementState::Overloaded, ServiceState::Overloaded, "Requests are being refused."),
            Self::Degraded(reason) => both(ElementState::ServiceDisruption, ServiceState::Partial, reason),
            Self::Loading => both(ElementState::Down, ServiceState::Partial, "This server is loading its data."),
            Self::Empty => both(ElementState::Down, ServiceState::Down, "No data has been imported."),
            Self::Stopping => both(ElementState::GoingDown, ServiceState::Partial, "This server is shutting down."),
        }
    }
}

impl AnnouncedState {
    /// `ids` are the element's and the service's. A declared state replaces the real one, except that a
    /// declared `Normal` is ignored and nothing hides that the server is down.
    pub fn new(ids: [&str; 2], health: Health, declared: &DeclaredState, gaps: Arc<[String]>) -> Self {
        let (element, service) = health.states();
        let reason = declared.reason.as_deref().unwrap_or("Set by the operator.");
        let is_serving = !matches!(element.0, ElementState::Down | ElementState::GoingDown);
        let declared_element = declared.element.filter(|&state| state != ElementState::Normal && is_serving);
        let declared_service =
            declared.service.filter(|&state| state != ServiceState::Normal && service.0 != ServiceState::Down);
        let element = declared_element.map_or(element, |state| (state, reason));
        let service = declared_service.map_or(service, |state| (state, reason));
        Self {
            element_id: ids[0].to_owned(),
            service_id: ids[1].to_owned(),
            element: (element.0, element.1.to_owned()),
            service: (service.0, service.1.to_owned()),
            posture: declared.security_posture,
            gaps,
        }
    }

    pub fn element_body(&self) -> String {
        to_json(&ElementBody { element_id: &self.element_id, state: self.element.0, reason: &self.element.1 })
    }

    pub fn service_body(&self) -> String {
        to_json(&ServiceBody {
            service: ServiceName { name: "LVF", domain: &self.service_id, service_id: &self.service_id },
            service_state: StateWithReason { state: self.service.0, reason: &self.service.1 },
            security_posture: self.posture.map(|posture| PostureBody { posture }),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_operator_can_declare_maintenance_and_cannot_hide_a_fault() {
        let states = |health, file: &str| {
            let announced = AnnouncedState::new(["a", "b"], health, &toml::from_str(file).unwrap(), Arc::default());
            format!("{:?} {:?}", announced.element.0, announced.service.0)
        };
        let maintenance = "element = 'ScheduledMaintenance'\nservice = 'ScheduledMaintenanceAvailable'";
        assert_eq!(states(Health::Degraded(""), maintenance), "ScheduledMaintenance ScheduledMaintenanceAvailable");
        assert_eq!(states(Health::Stopping, maintenance), "GoingDown ScheduledMaintenanceAvailable");
        assert_eq!(states(Health::Empty, maintenance), "Down Down");
        assert_eq!(states(Health::Degraded(""), "element = 'Normal'\nservice = 'Normal'"), "ServiceDisruption Partial");
    }
}
