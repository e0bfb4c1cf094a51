//! Geometry in columns, and parcels as points.

use geo::{Contains, Coord, LineString, Polygon};
use lvf::record::Position;

use super::*;

fn placed(columns: &str, cells: &[&str], crs: Option<&str>) -> Outcome {
    let cells: Vec<String> = cells.iter().map(|cell| format!("\"{}\"", cell.replace('"', "\"\""))).collect();
    let text = format!("Add_Number,St_Name,{columns}\n1,Elm,{}\n", cells.join(","));
    try_read_text(text, &ReadOptions { crs: crs.map(Into::into), ..options() }).unwrap()
}

#[test]
fn one_column_may_hold_a_position_in_any_usual_form() {
    for cell in [
        "POINT (-72.5 44.25)",
        "SRID=4326;MULTIPOINT ((-72.5 44.25))",
        "44.25, -72.5",
        "-72.5,44.25",
        "44,25; -72,5",
        "(44.25°, -72.5°)",
        "[-72.5, 44.25]",
        "44°15'00\"N 72°30'00\"W",
        "1 ELM ST\nALDER, VT 05001\n(44.25, -72.5)",
        r#"{"coordinates": [-72.5, 44.25], "type": "Point"}"#,
        "{'x': -72.5, 'y': 44.25}",
        "0101000020E610000000000000002052C00000000000204640",
        "POLYGON ((-72.6 44.2, -72.4 44.2, -72.4 44.3, -72.6 44.3, -72.6 44.2))",
    ] {
        let records = placed("WKT", &[cell], None).whole();
        assert_eq!(point(&records[0]).position, Position { latitude: 44.25, longitude: -72.5 }, "{cell}");
    }
    for cell in ["12, 14", "44,25", "near the mill", "{", "0101000000"] {
        let text = format!("Add_Number,St_Name,WKT\n1,Elm,POINT (-72.5 44.25)\n2,Elm,\"{cell}\"\n");
        assert!(read_text(text).causes()[0].1.contains("is not a point, line or polygon"), "{cell}");
    }
}

#[test]
fn grid_coordinates_may_have_their_thousands_marked() {
    let at = |cells: [&str; 2]| point(&placed("X,Y", &cells, Some("EPSG:32615")).whole()[0]).position;
    for cells in [["500,000", "4,982,950"], ["500,000.00", "4,982,950.00"], ["500 000,0", "4.982.950,0"]] {
        assert_eq!(at(cells), at(["500000", "4982950"]), "{cells:?}");
    }
}

#[test]
fn a_parcel_of_any_shape_gives_a_point_inside_it() {
    let mut random = fastrand::Rng::with_seed(4);
    // A thin ring with a piece missing, whose centroid lies outside it.
    let parcel = |_| {
        let (start, sweep) = (random.f64() * 6.3, 2.0 + random.f64() * 4.0);
        let rim = |radius: f64| (0..=12).map(move |step| (start + sweep * f64::from(step) / 12.0, radius));
        let corner =
            |(angle, radius): (f64, f64)| Coord { x: -72.5 + radius * angle.cos(), y: 44.25 + radius * angle.sin() };
        Polygon::new(rim(0.001).chain(rim(0.0008).rev()).map(corner).collect::<LineString>(), Vec::new())
    };
    let parcels: Vec<Polygon> = (0..200).map(parcel).collect();
    let row = |(parcel, number): (&Polygon, u32)| {
        let ring: Vec<String> = parcel.exterior().coords().map(|at| format!("{} {}", at.x, at.y)).collect();
        let sliver = if number % 2 == 0 { "((-72 44, -72.00001 44, -72 44.00001, -72 44))," } else { "" };
        format!("{number},{number},Elm,\"MULTIPOLYGON ({sliver}(({})))\"\n", ring.join(","))
    };
    let rows: String = parcels.iter().zip(1..).map(row).collect();
    let records = read_text(format!("NGUID,Add_Number,St_Name,WKT\n{rows}")).whole();
    assert_eq!(records.len(), parcels.len());
    assert!(records.iter().zip(&parcels).all(|(record, parcel)| parcel.contains(&Coord::from(point(record).position))));
}

#[test]
fn damaged_well_known_binary_is_one_rejected_row() {
    let mut random = fastrand::Rng::with_seed(2);
    let row = |number| {
        let mut bytes = vec![1, random.u8(..14), 0, 0, 0];
        bytes.extend((0..random.usize(20..90)).map(|_| [0, 0, 0, 1, 1, 9, 255, random.u8(..)][random.usize(..8)]));
        format!("{number},Elm,{}\n", hex::encode(bytes))
    };
    let rows: String = (2..2_000).map(row).collect();
    let nested = "010700000001000000".repeat(50_000);
    let outcome = read_text(format!("Add_Number,St_Name,WKT\n1,Elm,POINT (-72.5 44.25)\n{rows}2000,Elm,{nested}\n"));
    assert_eq!(outcome.records.len() + outcome.rejections.len(), 2_000);
    assert_eq!(outcome.causes().last(), Some(&(2_001, "the geometry is not a point, line or polygon")));
}
