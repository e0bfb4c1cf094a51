//! Geodetic locations.

use super::*;

fn polygon(corners: &[(f64, f64)]) -> String {
    let ring: String = corners.iter().map(|&(east, north)| pos(east, north)).collect();
    geodetic("Polygon", &format!("<exterior><LinearRing>{ring}</LinearRing></exterior>"))
}

fn circle(east: f64, north: f64, radius: f64) -> String {
    geodetic("Circle", &format!("{}<radius uom='urn:ogc:def:uom:EPSG::9001'>{radius}</radius>", pos(east, north)))
}

#[test]
fn the_boundary_with_the_greatest_overlap_wins() {
    let server = Server::demo(&[]);
    let band = |start: u32| {
        let radii = "<innerRadius>100</innerRadius><outerRadius>300</outerRadius>";
        let angles = format!("<startAngle>{start}</startAngle><openingAngle>60</openingAngle>");
        geodetic("ArcBand", &format!("{}{radii}{angles}", pos(0.0, 650.0)))
    };
    let ellipse = |turn: u32| {
        let axes = "<semiMajorAxis>900</semiMajorAxis><semiMinorAxis>20</semiMinorAxis>";
        geodetic("Ellipse", &format!("{}{axes}<orientation>{turn}</orientation>", pos(1400.0, 660.0)))
    };
    for (shape, uri) in [
        (point(0.0, 650.0), TAMARACK),
        (point(0.0, 670.0), SAINTE_ODETTE),
        (circle(0.0, 650.0, 300.0), TAMARACK),
        (circle(0.0, 670.0, 300.0), SAINTE_ODETTE),
        (circle(0.0, 670.0, 0.0), SAINTE_ODETTE),
        (circle(0.0, 700.0, 900_000.0), TAMARACK),
        (circle(1300.0, 0.0, 150.0), TAMARACK),
        (circle(1300.0, 0.0, 50.0), ""),
        (band(330), SAINTE_ODETTE),
        (band(150), TAMARACK),
        (ellipse(45), TAMARACK),
        (ellipse(135), SAINTE_ODETTE),
        (ellipse(0), ""),
        (polygon(&[(0.0, 500.0), (-200.0, 900.0), (200.0, 900.0)]), SAINTE_ODETTE),
        (polygon(&[(0.0, 0.0), (100.0, 100.0), (100.0, 0.0), (0.0, 100.0)]), TAMARACK),
    ] {
        let reply = find(&server, VALIDATE, &shape, SOS);
        let error = if uri.is_empty() { "notFound" } else { "" };
        assert_eq!(
            [reply.text("uri"), reply.inside("errors"), reply.inside("locationValidation")],
            [uri, error, ""],
            "{shape}"
        );
    }
}

#[test]
fn a_shape_inside_an_enclave_goes_to_the_enclave() {
    let site = Site::sqlite().with_demo();
    site.import("campus", vec![boundary("campus", SOS, [-100.0, -100.0, 100.0, 100.0])]);
    let server = site.serve("");
    for (radius, uri) in [(2.0, "sip:campus@test.example"), (90.0, "sip:campus@test.example"), (400.0, TAMARACK)] {
        assert_eq!(find(&server, "", &circle(0.0, 0.0, radius), SOS).text("uri"), uri, "{radius}");
    }
}

#[test]
fn a_shape_that_cannot_be_used_is_refused_with_the_cause() {
    let server = Server::demo(&[]);
    for (shape, error, words) in [
        (geodetic("Point", "<pos>91 0</pos>"), "locationInvalid", "latitude"),
        (geodetic("Point", "<pos>NaN 0</pos>"), "locationInvalid", "not a number"),
        (geodetic("Circle", &pos(0.0, 0.0)), "locationInvalid", "no radius"),
        (geodetic("Cone", ""), "locationInvalid", "no Point"),
        (circle(0.0, 0.0, -1.0), "locationInvalid", "radius"),
        (circle(0.0, 0.0, 1.0).replace("9001", "9002"), "locationInvalid", "metres"),
        (polygon(&[(0.0, 0.0), (1.0, 1.0)]), "locationInvalid", "three"),
        (polygon(&[(0.0, 0.0); 257]), "locationInvalid", "256"),
        (point(0.0, 0.0).replace("4326", "3857"), "SRSInvalid", "4326"),
    ] {
        let reply = find(&server, "", &shape, SOS);
        assert!(reply.attribute(error, "message").contains(words), "{shape} got {reply:?}");
    }
}

#[test]
fn any_tangled_ring_inside_a_boundary_is_mapped_to_it() {
    let (server, mut random) = (Server::demo(&[]), fastrand::Rng::with_seed(5222));
    for _ in 0..60 {
        // A coarse grid makes for repeated corners and edges that lie along each other.
        let mut corner = || (f64::from(random.i32(-2..3)) * 200.0, f64::from(random.i32(-2..3)) * 200.0);
        let corners: Vec<_> = std::iter::repeat_with(&mut corner).take(40).collect();
        let shape = polygon(&corners[..random.usize(3..=40)]);
        assert_eq!(find(&server, "", &shape, SOS).text("uri"), TAMARACK, "{shape}");
    }
    let out_and_back = polygon(&[(0.0, 0.0), (200.0, 0.0), (200.0, 200.0), (200.0, 0.0)]);
    assert_eq!(find(&server, "", &out_and_back, SOS).text("uri"), TAMARACK);
    for shape in [polygon(&[(0.0, 5e6), (-8e6, -14e6), (19e6, 0.0)]), circle(0.0, 5.004e6, 1e6)] {
        assert_ne!(find(&server, "", &shape, SOS).inside("errors"), "internalError", "{shape}");
    }
}
