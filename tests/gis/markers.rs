//! NENA's layers of markers and of site polygons, beside the address points.

use super::inference::lines;
use super::*;

fn beside_points(name: &str, layer: &str) -> Outcome {
    let outcome =
        read(Folder::new().zip("county.zip", &[("points.csv", clean_csv().as_bytes()), (name, layer.as_bytes())]));
    assert_eq!(outcome.summary.objections, [""; 0]);
    outcome
}

#[test]
fn markers_are_points_in_the_county_of_the_other_records() {
    let distances = "NGUID,DM_Unit,DM_Value,DM_Rte,DM_Label,Longitude,Latitude\n\
        m1,miles,12.100000381469727,Interstate 89,,-72.5,44.2\nm2,km,3,Mill Road,KM 3,-72.5,44.3";
    let locations = "NGUID,LM_Label,LM_Type,Longitude,Latitude\nm3,Pole 88,Pole,-72.5,44.2";
    let addresses =
        |outcome: Outcome| outcome.whole()[2..].iter().map(|it| spelled(&point(it).address)).collect::<Vec<_>>();
    assert_eq!(
        [addresses(beside_points("distances.csv", distances)), addresses(beside_points("locations.csv", locations))]
            .concat(),
        [
            "country=US|A1=VT|A2=Maple County|RD=89|STP=Interstate|MP=Milepost 12.1",
            "country=US|A1=VT|A2=Maple County|RD=Mill|STS=Road|MP=KM 3",
            "country=US|A1=VT|A2=Maple County|PN=Pole 88",
        ]
    );
}

#[test]
fn a_site_polygon_is_read_unless_a_point_has_its_address() {
    let feature = |number: u32| {
        format!(
            r#"{{"type": "Feature", "properties": {{"NGUID": "p{number}", "Country": "US", "A1": "VT", "A2": "Maple County",
            "A3": "Sainte-Thérèse", "Add_Number": {number}, "St_Name": "Côte", "St_PosTyp": "Street"}},
            "geometry": {{"type": "Polygon", "coordinates": [[[-72, 44], [-72, 45], [-71, 45], [-72, 44]]]}}}}"#
        )
    };
    let layer = format!(r#"{{"type": "FeatureCollection", "features": [{}, {}]}}"#, feature(12), feature(16));
    let outcome = beside_points("areas.geojson", &layer);
    assert_eq!(lines(&outcome)[2..], ["16 Côte Street, Sainte-Thérèse, VT"]);
    assert!(outcome.summary.to_string().contains("polygons left out, since a point has their address: 1"));
}
