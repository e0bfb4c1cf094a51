//! LoST, mostly on the made-up town. `.ci/check-lost.sh` checks the replies against the schemas.

mod faults;
mod find;
mod forwarding;
mod i3;
mod planned;
mod shapes;

use lvf::record::{Feature, Position, Record, ServiceBoundary};
use lvf::wire::xml::{Document, Node};

use crate::support::{Server, Site};

const SOS: &str = "urn:service:sos";
const FIRE: &str = "urn:emergency:service:responder.fire";
const VALIDATE: &str = "validateLocation='true'";
const TAMARACK: &str = "sip:sos@tamarack.example";
const SAINTE_ODETTE: &str = "sip:sos@sainte-odette.example";
const FERNHOLLOW: &str = "country=US|A1=NH|A2=Tamarack County|A3=Fernhollow";
const MAPLE: &str = "RD=Maple|STS=Street|HNO=12";

/// A LoST reply.
#[derive(Debug)]
struct Message(String);

impl Message {
    fn each<T>(&self, name: &str, read: impl Fn(Node<'_>) -> T) -> Vec<T> {
        let document = Document::parse(&self.0).unwrap();
        document.root().descendants().filter(|node| node.name() == name).map(read).collect()
    }

    /// The text of every element with this name, with spaces between.
    fn text(&self, name: &str) -> String {
        self.each(name, |node| node.text().to_owned()).join(" ")
    }

    fn attribute(&self, name: &str, attribute: &str) -> String {
        self.each(name, |node| node.attribute(attribute).unwrap_or_default().into_owned()).join(" ")
    }

    /// The names of what is directly inside, such as the kinds of `errors`.
    fn inside(&self, name: &str) -> String {
        self.each(name, |node| node.children().map(Node::name).collect::<Vec<_>>().join(" ")).join(" ")
    }

    /// Each address inside such an element, in the form that [`civic`] takes.
    fn addresses(&self, name: &str) -> Vec<String> {
        let addresses = self.each(name, |node| {
            let address = node.children().find(|child| child.name() == "civicAddress")?;
            Some(address.children().map(|it| format!("{}={}", it.name(), it.text())).collect::<Vec<_>>().join("|"))
        });
        addresses.into_iter().flatten().collect()
    }
}

#[track_caller]
fn ask(server: &Server, body: impl Into<Vec<u8>>) -> Message {
    let reply = server.call("POST", "/lost").body("application/lost+xml;charset=utf-8", body).send();
    assert_eq!((reply.status, reply.media_type()), (200, "application/lost+xml"), "{}", reply.text);
    assert!(!reply.text.contains('\n') && !reply.header("X-Data-Version").is_empty(), "{reply:?}");
    Message(reply.text)
}

fn query(root: &str, attributes: &str, content: &str) -> String {
    let namespaces = "xmlns='urn:ietf:params:xml:ns:lost1' xmlns:rli='urn:ietf:params:xml:ns:lost-rli1'";
    format!("<{root} {namespaces} {attributes}>\n{content}\n</{root}>")
}

/// `content` is a location, and perhaps extensions.
#[track_caller]
fn find(server: &Server, attributes: &str, content: &str, service: &str) -> Message {
    ask(server, query("findService", attributes, &format!("{content}<service>{service}</service>")))
}

/// From `RD=Maple|HNO=12`.
fn civic(elements: &str) -> String {
    let tag = |(name, value)| format!("<{name}>{value}</{name}>");
    let tags: String = elements.split('|').filter_map(|element| element.split_once('=')).map(tag).collect();
    let namespace = "urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr";
    format!("<location id='here' profile='civic'><civicAddress xmlns='{namespace}'>{tags}</civicAddress></location>")
}

fn in_town(elements: &str) -> String {
    civic(&format!("{FERNHOLLOW}|{elements}"))
}

fn geodetic(shape: &str, content: &str) -> String {
    let attributes = "xmlns='http://www.opengis.net/gml' srsName='urn:ogc:def:crs:EPSG::4326'";
    format!("<location id='here' profile='geodetic-2d'><{shape} {attributes}>{content}</{shape}></location>")
}

/// Metres from the middle of the made-up town. The border between its two PSAPs is 660 m north.
fn at(east: f64, north: f64) -> Position {
    Position { latitude: 44.994, longitude: -71.4 }.moved(east, north)
}

fn pos(east: f64, north: f64) -> String {
    let Position { latitude, longitude } = at(east, north);
    format!("<pos>{latitude} {longitude}</pos>")
}

fn point(east: f64, north: f64) -> String {
    geodetic("Point", &pos(east, north))
}

fn boundary(name: &str, service: &str, [west, south, east, north]: [f64; 4]) -> Record {
    let boundary = ServiceBoundary {
        service_urn: service.into(),
        service_uri: format!("sip:{name}@test.example"),
        service_number: Some("9-1-1".into()),
        display_name: None,
        updated: None,
        area: geo::Rect::<f64>::new::<geo::Coord>(at(west, south).into(), at(east, north).into()).to_polygon().into(),
    };
    Record::new(format!("urn:emergency:uid:gis:Psap:{name}:test.example"), Feature::Boundary(Box::new(boundary)))
}

/// A site with the made-up town's addresses, and these boundaries in place of its own.
fn site_with(boundaries: Vec<Record>) -> Site {
    let site = Site::sqlite();
    let addresses = lvf::demo::records().into_iter().filter(|record| !matches!(record.feature, Feature::Boundary(_)));
    site.import("demo", addresses.chain(boundaries).collect());
    site
}
