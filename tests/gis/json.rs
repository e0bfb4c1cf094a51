//! Esri JSON, and the other JSON that servers and portals give.

use serde_json::{Value, json};

use super::*;

fn feature_set(reference: Value, geometries: Vec<Value>) -> Value {
    let feature = |(geometry, id): (Value, u32)| {
        let attributes =
            json!({"OID": 70 + id, "Add_Number": id, "St_Name": "Elm", "St_PosTyp": 2, "Effective": -86_400_000});
        json!({"attributes": attributes, "geometry": geometry})
    };
    let domain = json!({"type": "codedValue", "codedValues": [{"name": "Avenue", "code": 2}]});
    let fields = json!([
        {"name": "OID", "type": "esriFieldTypeOID"},
        {"name": "St_PosTyp", "type": "esriFieldTypeSmallInteger", "domain": domain},
        {"name": "Effective", "type": "esriFieldTypeDate"},
    ]);
    let features: Vec<Value> = geometries.into_iter().zip(1..).map(feature).collect();
    json!({"features": features, "spatialReference": reference, "fields": fields})
}

#[test]
fn esri_json_has_its_crs_domains_dates_and_object_ids() {
    let geometries = vec![json!({"x": -10_352_712.64, "y": 5_621_521.49}), json!({"x": "NaN", "y": "NaN"})];
    let set = feature_set(json!({"wkid": 102_100}), geometries);
    let collection = json!({"layers": [{"layerDefinition": {"name": "Points"}, "featureSet": set}]});
    for text in [&set, &collection].map(Value::to_string) {
        let outcome = read_text(text);
        assert_eq!(outcome.causes(), [(72, "has no location")]);
        let record = &outcome.records[0];
        assert_eq!(spelled(&point(record).address), "RD=Elm|STS=Avenue|HNO=1");
        assert_eq!(record.lifetime.effective, lvf::record::parse_timestamp("1969-12-31"));
        assert!(point(record).position.metres_to(lvf::record::Position { latitude: 45.0, longitude: -93.0 }) < 0.1);
    }
}

#[test]
fn esri_curves_become_short_steps() {
    let (south, north) = (json!([-72.5, 44.249]), json!([-72.5, 44.251]));
    let arcs = [json!({"c": [north, [-72.499, 44.25]]}), json!({"a": [north, [-72.5, 44.25], 0, 1]})];
    let roads = arcs.map(|arc| {
        let attributes = json!({"NGUID": arc.to_string(), "St_Name": "Bend", "FromAddr_L": 1});
        json!({"attributes": attributes, "geometry": {"curvePaths": [[south, arc]]}})
    });
    containers::assert_half_circles(&read_text(json!({"features": roads}).to_string()).whole());
}

#[test]
fn one_page_of_a_layer_is_pointed_out_and_an_error_is_not_data() {
    let mut page = feature_set(json!({"wkid": 4326}), vec![json!({"x": -93, "y": 45})]);
    page["exceededTransferLimit"] = true.into();
    assert!(read_text(page.to_string()).summary.to_string().contains("only one page"));
    page["transform"] = json!({"scale": [1, 1]});
    assert_refused(try_read_text(page.to_string(), &options()), "quantized");
    assert_refused(try_read_text(r#"{"error":{"code":499,"message":"Token Required"}}"#, &options()), "Token Required");
}

#[test]
fn a_text_sequence_a_collection_of_geometries_and_a_portals_plain_rows_are_read() {
    let (properties, at) = (r#""Add_Number":"1","St_Name":"Elm""#, r#"{"type":"Point","coordinates":[-93,45]}"#);
    let feature =
        |geometry: &str| format!(r#"{{"type":"Feature","properties":{{{properties}}},"geometry":{geometry}}}"#);
    let expected = read_text(feature(at)).whole();
    for text in [
        format!("\u{1e}{}\n", feature(at)),
        feature(&format!(r#"{{"type":"GeometryCollection","geometries":[{at},{at}]}}"#)),
        format!(r#"[{{{properties},"longitude":"-93","latitude":"45"}}]"#),
        format!(r#"[{{{properties},"WKT":{{"longitude":"-93","latitude":"45","human_address":"{{}}"}}}}]"#),
    ] {
        assert_eq!(read_text(&text).whole(), expected, "{text}");
    }
}
