//! Reads and writes LoST, the Location-to-Service Translation protocol (RFC 5222). The extensions are similar locations
//! (IETF draft 19), planned changes (IETF draft 17), and NENA's call and incident ids.

mod changes;
mod exception;
mod gml;
mod query;
mod relay;
mod reply;
mod syntax;

pub use changes::ChangeSet;
pub use exception::{Exception, ExceptionKind};
pub use gml::Shape;
pub(crate) use gml::read_centre;
pub use query::{CallIds, FindOptions, Located, Location, Operation, Query, read};
pub use relay::{onward_query, relayed_reply};
pub use reply::{Extent, LocationValidation, Mapping, Replier, ServiceFound};
pub(crate) use syntax::is_token;
pub use syntax::{ServerName, is_uri};

#[deprecated(note = "renamed to `ExceptionKind`")]
pub use exception::ExceptionKind as Kind;
#[deprecated(note = "renamed to `LocationValidation`")]
pub use reply::LocationValidation as Validation;

pub const MEDIA_TYPE: &str = "application/lost+xml";

const LOST: &str = "urn:ietf:params:xml:ns:lost1";
const SIMILAR_LOCATION: &str = "urn:ietf:params:xml:ns:lost-rli1";
const PLANNED_CHANGE: &str = "urn:ietf:params:xml:ns:lostPlannedChange1";
const MATCH_TYPE: &str = "urn:emergency:xml:ns:lostExt:validation1";

const CIVIC: &str = "civic";
const GEODETIC: &str = "geodetic-2d";
/// No RFC defines it, but senders of a Sphere, Ellipsoid or Prism use it.
const GEODETIC_3D: &str = "geodetic-3d";
