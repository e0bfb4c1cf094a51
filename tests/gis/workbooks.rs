//! Excel workbooks.

use lvf::gis::table::Table;

use super::*;

/// A workbook of one sheet, in which whatever looks like a number is one.
pub fn workbook(folder: &Folder, lines: &str) -> PathBuf {
    of_parts(folder, &rows_of(lines), "")
}

/// The same, with a name for each sheet.
pub fn of_sheets(folder: &Folder, sheets: &[(&str, &str)]) -> PathBuf {
    let sheets: Vec<_> = sheets.iter().map(|&(name, lines)| (name, rows_of(lines))).collect();
    package(folder, &sheets, "")
}

fn rows_of(lines: &str) -> String {
    let cell = |(column, text): (char, &str), row: usize| match text.parse::<f64>() {
        Ok(number) => format!(r#"<c r="{column}{row}"><v>{number:?}</v></c>"#),
        Err(_) => format!(r#"<c r="{column}{row}" t="inlineStr"><is><t>{text}</t></is></c>"#),
    };
    let row = |(line, row): (&str, usize)| {
        let cells: String = ('A'..).zip(line.split(',')).map(|each| cell(each, row)).collect();
        format!(r#"<row r="{row}">{cells}</row>"#)
    };
    lines.lines().zip(1..).map(row).collect()
}

fn of_parts(folder: &Folder, rows: &str, strings: &str) -> PathBuf {
    package(folder, &[("Points", rows.to_owned())], strings)
}

/// Its styles are plain, a fraction, a day and month, five digits, a colour with a `d` in its name, and ZIP+4.
fn package(folder: &Folder, sheets: &[(&str, String)], strings: &str) -> PathBuf {
    let kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet";
    let styles = r#"<styleSheet>
        <numFmts><numFmt numFmtId="164" formatCode="00000"/><numFmt numFmtId="165" formatCode="[Red]0"/>
        <numFmt numFmtId="166" formatCode="00000\-0000"/></numFmts>
        <cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>
        <cellXfs><xf/><xf numFmtId="12"/><xf numFmtId="16"/><xf numFmtId="164"/><xf numFmtId="165"/>
        <xf numFmtId="166"/></cellXfs>
        </styleSheet>"#;
    let (mut listed, mut targets, mut parts) = (String::new(), String::new(), Vec::new());
    for (id, (name, rows)) in sheets.iter().enumerate() {
        listed += &format!(r#"<sheet name="{name}" r:id="{id}"/>"#);
        targets += &format!(r#"<Relationship Id="{id}" Type="{kind}" Target="{id}.xml"/>"#);
        parts.push((format!("xl/{id}.xml"), format!("<worksheet><sheetData>{rows}</sheetData></worksheet>")));
    }
    parts.extend([
        ("xl/workbook.xml".into(), format!("<workbook><sheets>{listed}</sheets></workbook>")),
        ("xl/_rels/workbook.xml.rels".into(), format!("<Relationships>{targets}</Relationships>")),
        ("xl/sharedStrings.xml".into(), format!("<sst>{strings}</sst>")),
        ("xl/styles.xml".into(), styles.into()),
    ]);
    folder.zip("points.xlsx", &parts.iter().map(|(name, xml)| (name.as_str(), xml.as_bytes())).collect::<Vec<_>>())
}

fn text(words: &str) -> String {
    words.split(',').map(|word| format!(r#"<c t="str"><v>{word}</v></c>"#)).collect()
}

#[test]
fn a_workbook_with_a_title_and_numeric_cells_loads_the_same() {
    let folder = Folder::new();
    let outcome = read(workbook(&folder, &format!("Address points\n\n{}", clean_csv())));
    assert_eq!(outcome.summary.postal_codes_mended, 2);
    assert_eq!(outcome.whole(), read_text(clean_csv()).whole());
    assert_eq!(Table::from_xlsx(&folder.path("points.xlsx")).unwrap().next_row().unwrap().unwrap().number, 4);
}

#[test]
fn a_cell_is_read_as_it_is_shown() {
    let strings = "<si><t>x</t></si><si><r><t>Ash &amp; </t></r><r><t>Elm_x000D_</t></r><rPh><t>guide</t></rPh></si>";
    let cells = [
        (r#"<c t="s"><v>1</v></c>"#, "Ash & Elm"),
        (r#"<c s="1"><v>14.5</v></c>"#, "14 1/2"),
        (r#"<c s="2"><v>51318.25</v></c>"#, "2040-07-01T06:00:00"),
        (r#"<c s="2"><v>51318</v></c>"#, "2040-07-01"),
        (r#"<c s="5"><v>21381234</v></c>"#, "02138-1234"),
        (r#"<c s="5"><v>2138</v></c>"#, "02138"),
        (r#"<c s="3"><v>318</v></c>"#, "00318"),
        (r#"<c s="4"><v>1.2E3</v></c>"#, "1200"),
        (r#"<c t="b"><v>0</v></c>"#, "false"),
        (r#"<c><f>1+1</f><v>2</v></c>"#, "2"),
        (r#"<c t="str"><f>""</f><v></v></c>"#, ""),
        ("<c/>", ""),
    ];
    let rows: String = cells.iter().map(|(cell, _)| format!("<row>{}{cell}</row>", text("x"))).collect();
    let folder = Folder::new();
    let mut table =
        Table::from_xlsx(&of_parts(&folder, &format!("<row>{}</row>{rows}", text("a,b")), strings)).unwrap();
    for (cell, shown) in cells {
        assert_eq!(table.next_row().unwrap().unwrap().get(1), shown, "{cell}");
    }
}

#[test]
fn a_half_that_became_a_date_and_a_formula_with_no_result_reject_their_rows() {
    let suffixes = [r#"<c s="1"><v>0.5</v></c>"#, r#"<c s="2"><v>47485</v></c>"#, "<c><f>A1</f><v/></c>", "<c/>"];
    let row = |suffix| format!(r#"<row>{}{suffix}<c t="e"><v>#DIV/0!</v></c></row>"#, text("12,Elm,-72.5,44.25"));
    let header = text("Add_Number,St_Name,Longitude,Latitude,AddNum_Suf,Ratio");
    let folder = Folder::new();
    let outcome = read(of_parts(&folder, &format!("<row>{header}</row>{}", suffixes.map(row).concat()), ""));
    let addresses: Vec<String> = outcome.records.iter().map(|record| spelled(&point(record).address)).collect();
    assert_eq!(addresses, ["RD=Elm|HNO=12|HNS=1/2", "RD=Elm|HNO=12"]);
    assert!(
        matches!(outcome.causes()[..], [(3, date), (4, formula)] if date.contains("is a date") && formula.contains("no saved result"))
    );
}

#[test]
fn what_a_workbook_would_hold_in_memory_is_bounded() {
    let folder = Folder::new();
    let refusal =
        |rows: &str, strings: &str| Table::from_xlsx(&of_parts(&folder, rows, strings)).err().unwrap().to_string();
    assert!(refusal("", &"<si/>".repeat(7 << 20)).contains("sharedStrings.xml unpacks to more than 32 MiB"));
    assert!(refusal(&format!("<row>{}</row>", text(&"x".repeat(17 << 20))), "").contains("longer than 16 MiB"));
    let repeated = format!("<row>{}</row>", r#"<c t="s"><v>0</v></c>"#.repeat(20));
    assert!(refusal(&repeated, &format!("<si><t>{}</t></si>", "x".repeat(1 << 20))).contains("longer than 16 MiB"));
}

#[test]
fn a_note_beside_a_row_is_counted_and_spoils_nothing() {
    let outcome = read(workbook(&Folder::new(), &format!("{HEADER}\n{},,ask at the gate\n{}", ROWS[0], ROWS[1])));
    assert!(outcome.summary.notes[0].ends_with("rows with cells beside the table, under no header: 1"));
    assert_eq!(outcome.whole(), read_text(clean_csv()).whole());
}

#[test]
fn a_zip_code_with_its_extension_gets_its_leading_zero_back() {
    let records = read_text(clean_csv().replace("05001", "50011234")).whole();
    assert!(spelled(&point(&records[0]).address).ends_with("PC=05001|PCE=1234"));
}
