//! Recognises file formats that agencies send but that are not supported, and tells the user what to do with each.

const CONVERT: &str = "convert it, as with ogr2ogr county.gpkg FILE";
const UNPACK: &str = "unpack it and name the folder";
const SAVE: &str = "save it as .xlsx or CSV";
const FETCH: &str = "download the data itself";

/// Binary formats: the signature's offset, the signature, the format's name, and the advice.
const SIGNATURES: [(usize, &[u8], &str, &str); 11] = [
    (0, b"\xd0\xcf\x11\xe0", "an old or encrypted Excel workbook", SAVE),
    (30, b"mimetypeapplication/vnd.oasis", "an OpenDocument file", SAVE),
    (4, b"Standard Jet DB", "an Access database or personal geodatabase", CONVERT),
    (4, b"Standard ACE DB", "an Access database", CONVERT),
    (0, b"PAR1", "a Parquet file", CONVERT),
    (0, b"fgb\x03", "a FlatGeobuf file", CONVERT),
    (0, b"7z\xbc\xaf", "a 7-Zip archive or layer package", UNPACK),
    (0, b"Rar!\x1a", "a RAR archive", UNPACK),
    (257, b"ustar", "a tar archive", UNPACK),
    (0, b"%PDF", "a PDF document", "ask for the GIS data behind it"),
    (0, b"version https://git-lfs", "a Git LFS pointer", FETCH),
];

/// Markup formats: lower-case text that occurs near the start, the format's name, and the advice.
const MARKUP: [(&str, &str, &str); 5] = [
    ("<html", "a web page", FETCH),
    ("<kml", "KML", CONVERT),
    ("featurecollection", "GML", CONVERT),
    ("<osm", "OpenStreetMap XML", CONVERT),
    ("<esri:workspace", "an XML workspace document", "export a File Geodatabase"),
];

/// A known file format that is not supported. The message completes a sentence that begins with the file's name.
#[derive(Debug, thiserror::Error)]
#[error("is {kind}; {advice}")]
pub struct ForeignFormat {
    kind: &'static str,
    advice: &'static str,
}

/// Recognises an unsupported format from a file's first bytes.
pub fn detect(opening: &[u8]) -> Option<ForeignFormat> {
    let binary = SIGNATURES.iter().find(|(at, mark, ..)| opening.get(*at..).is_some_and(|rest| rest.starts_with(mark)));
    let text = String::from_utf8_lossy(&opening[..opening.len().min(1024)]).to_lowercase();
    let markup = MARKUP.iter().find(|(mark, ..)| text.trim_start().starts_with('<') && text.contains(mark));
    let (kind, advice) =
        binary.map(|&(.., kind, advice)| (kind, advice)).or(markup.map(|&(_, kind, advice)| (kind, advice)))?;
    Some(ForeignFormat { kind, advice })
}
