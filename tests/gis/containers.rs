//! One small town in each container, and coordinate systems.
//!
//! `town.gdb.zip` and `town.shp.zip` are `town.geojson` as GDAL rewrites it; `fixtures/rewrite.sh` makes them.

use geo::Area;

use super::*;

pub fn town() -> Vec<Record> {
    read(fixture("town.geojson")).whole()
}

#[test]
fn geojson_yields_points_roads_and_boundaries() {
    let records = town();
    assert_eq!(records.len(), 4);
    assert_eq!((point(&records[0]).elevation, point(&records[1]).elevation), (Some(210.5), None));
    assert_eq!(road(&records[2]).line.0.len(), 2);
    let Feature::Boundary(boundary) = &records[3].feature else { panic!() };
    assert!(boundary.is_psap() && (boundary.area.unsigned_area() - 0.0104).abs() < 1e-9);
}

#[test]
fn a_geodatabase_with_z_and_a_global_id_holds_the_same_records() {
    let mut records = read(fixture("town.gdb.zip")).whole();
    // The geodatabase made these ids itself.
    assert!(records.iter_mut().all(|record| record.attributes.remove("GlobalID").is_some_and(|id| id.len() == 38)));
    assert_eq!(records, town());
}

#[test]
fn shapefiles_in_state_plane_metres_and_windows_1252_hold_the_same_records() {
    let outcome = read(fixture("town.shp.zip"));
    assert!(outcome.summary.to_string().contains("reprojected from NAD"));
    assert_eq!(outcome.whole(), town());
}

#[test]
fn a_deleted_dbase_row_takes_its_own_shape_with_it() {
    let folder = Folder::new();
    zip::ZipArchive::new(std::fs::File::open(fixture("town.shp.zip")).unwrap())
        .unwrap()
        .extract(folder.path(""))
        .unwrap();
    let mut table = std::fs::read(folder.path("points.dbf")).unwrap();
    let first_row = usize::from(u16::from_le_bytes([table[8], table[9]]));
    table[first_row] = b'*';
    folder.file("points.dbf", table);
    assert_eq!(read(folder.path("points.shp")).whole(), town()[1..2]);
    std::fs::remove_file(folder.path("points.dbf")).unwrap();
    assert_refused(
        try_read(&[folder.path("points.shp")], &options()),
        ".dbf file, which holds the addresses, is missing",
    );
}

const PROPERTIES: &str = r#""properties":{"NGUID":"a","Add_Number":1,"St_Name":"Elm"}"#;

#[test]
fn geojson_members_may_come_in_any_order_and_features_one_to_a_line() {
    let feature =
        format!(r#"{{"geometry":{{"coordinates":[500000,0],"type":"Point"}},{PROPERTIES},"type":"Feature"}}"#);
    let crs = r#""crs":{"type":"name","properties":{"name":"urn:ogc:def:crs:EPSG::32615"}}"#;
    let records = read_text(format!(r#"{{"bbox":[0,0,1,1],"features":[{feature}],{crs}}}"#)).whole();
    assert_eq!(point(&records[0]).position.longitude, -93.0);
    let line = feature.replace("500000,0", "-93,45");
    assert_eq!(read_text(format!("{line}\n{}\n", line.replace("\"a\"", "\"b\""))).whole().len(), 2);
}

#[test]
fn a_feature_with_faulty_geometry_is_one_rejected_row() {
    let geometries = [r#"{"type":"Point","coordinates":[-93,45]}"#, "null", r#"{"type":"Point","coordinates":[[1]]}"#];
    let features = geometries.map(|geometry| format!(r#"{{"type":"Feature",{PROPERTIES},"geometry":{geometry}}}"#));
    let outcome = read_text(format!("[{}]", features.join(",")));
    assert_eq!(outcome.causes(), [(2, "has no location"), (3, "the coordinates are not those of a Point")]);
}

#[test]
fn metres_with_no_crs_are_refused_and_read_once_it_is_named() {
    // A UTM zone's false easting lies on its central meridian.
    let text = "Add_Number,St_Name,Longitude,Latitude\n1,Elm,500000,4982950.4\n";
    assert_refused(
        try_read_text(text, &options()),
        "cannot be degrees of longitude and latitude; name the file's coordinate system with --crs",
    );
    let with_crs = |crs: &str| try_read_text(text, &ReadOptions { crs: Some(crs.into()), ..options() });
    let position = point(&with_crs("EPSG:32615").unwrap().whole()[0]).position;
    assert!(position.metres_to(lvf::record::Position { latitude: 45.0, longitude: -93.0 }) < 0.1, "{position:?}");
    assert_refused(with_crs("EPSG:1"), "the CRS \"EPSG:1\" cannot be used");
}

#[test]
fn coordinate_columns_are_kept_only_when_they_disagree_with_the_geometry() {
    let text = "Add_Number,St_Name,WKT,Longitude,Latitude\n1,Elm,POINT (-93 45),-93.000001,45\n2,Elm,POINT (-93 45),-93.1,45\n";
    let records = read_text(text).whole();
    assert!(records[0].attributes.is_empty());
    assert_eq!(records[1].attributes["source_Longitude"], "-93.1");
}

#[test]
fn what_is_not_read_is_named() {
    let folder = Folder::new();
    let entries =
        [("points.csv", clean_csv()), ("markers.csv", "DM_Value,DM_Rte\n1,I-89\n".into()), ("map.pdf", "%PDF".into())];
    let outcome = read(folder.zip("all.zip", &entries.each_ref().map(|(name, text)| (*name, text.as_bytes()))));
    assert!(
        matches!(&outcome.summary.skipped[..], [markers, map] if markers.contains("all.zip/markers.csv") && map.contains("map.pdf"))
    );
    assert_eq!(outcome.whole().len(), 2);
}

#[test]
fn a_sink_can_stop_the_read() {
    let outcome = gis::read(&[fixture("town.geojson")], &options(), &mut |_| ControlFlow::Break(()));
    assert!(matches!(outcome, Err(gis::Error::Stopped)));
}

#[test]
fn arcs_become_short_steps_along_them() {
    for container in ["bends.gdb.zip", "bends.gpkg.zip"] {
        assert_half_circles(&read(fixture(container)).whole());
    }
}

#[test]
#[cfg(unix)]
fn a_geopackage_is_read_with_what_its_editor_has_yet_to_merge_even_through_a_link() {
    use sqlx::Connection;
    let folder = Folder::new();
    gis::export(&mut town().into_iter(), &folder.path("town.gpkg"), None).unwrap();
    std::os::unix::fs::symlink(folder.path("town.gpkg"), folder.path("link.gpkg")).unwrap();
    let runtime = tokio::runtime::Runtime::new().unwrap();
    let url = format!("sqlite://{}", folder.path("town.gpkg").display());
    let mut editor = runtime.block_on(sqlx::SqliteConnection::connect(&url)).unwrap();
    let edit = sqlx::raw_sql("PRAGMA journal_mode = WAL; UPDATE SiteStructureAddressPoint SET St_Name = 'Edited'");
    runtime.block_on(edit.execute(&mut editor)).unwrap();
    assert!(spelled(&point(&read(folder.path("link.gpkg")).whole()[0]).address).contains("RD=Edited"));
}

#[test]
#[cfg(unix)]
fn an_export_is_for_its_owner_alone() {
    use std::os::unix::fs::PermissionsExt;
    let folder = Folder::new();
    for name in ["town.gpkg", "town.geojson", "town.csv", "town.csv.gz", "town.xml"] {
        gis::export(&mut town().into_iter(), &folder.path(name), None).unwrap();
    }
    let files = std::fs::read_dir(folder.path("")).unwrap();
    let modes: Vec<u32> = files.map(|file| file.unwrap().metadata().unwrap().permissions().mode() & 0o777).collect();
    assert_eq!(modes, [0o600; 9]);
}

pub fn assert_half_circles(records: &[Record]) {
    // Each is half a circle from south to north; the first passes east and the second west.
    for (record, side) in records.iter().zip([1.0, -1.0]) {
        let line = &road(record).line.0[0].0;
        let offsets = || line.iter().map(|at| (side * (at.x + 72.5), at.y - 44.25));
        assert!(
            line.len() > 40 && offsets().all(|(east, north)| east > -1e-7 && (east.hypot(north) - 0.001).abs() < 2e-7),
            "{line:?}"
        );
    }
    assert_eq!(records.len(), 2);
}
