//! Customer lists, whose columns are recognised as a layer's are.

use lvf::batch::{Assignment, Batch, Format, Limits, List};
use lvf::index::Snapshot;
use lvf::suggest;
use lvf::validate::{Policy, Validator};

use super::workbooks::of_sheets;
use super::*;

#[derive(Debug)]
pub struct Checked {
    /// What each row was validated as, or why it could not be.
    pub lines: Vec<String>,
    csv: String,
    notes: Vec<String>,
}

fn of_file(path: &Path, assignments: &[&str]) -> Result<Checked, String> {
    let assignments: Vec<Assignment> = assignments.iter().map(|text| text.parse().unwrap()).collect();
    let limits = Limits { rows: 1_000, row_bytes: 10_000 };
    let list =
        List::open(&std::fs::File::open(path).unwrap(), None, &assignments, limits).map_err(|it| it.to_string())?;
    let (snapshot, policy, mut csv) = (Snapshot::default(), Policy::default(), Vec::new());
    let validator = Validator { snapshot: &snapshot, policy, as_of: chrono::Utc::now() };
    let batch = Batch { validator, as_of: None, max_suggestions: None, format: Format::Csv, answer: suggest::answer };
    let summary = batch.run(list, &mut csv, drop).unwrap();
    // With no data every row fails, and so is in the summary.
    let failures = serde_json::to_value(&summary.first_failures).unwrap();
    let line =
        |failure: &serde_json::Value| failure["address"].as_str().or(failure["message"].as_str()).unwrap().to_owned();
    let lines = failures.as_array().unwrap().iter().map(line).collect();
    Ok(Checked { lines, csv: String::from_utf8(csv).unwrap(), notes: summary.notes })
}

pub fn of_text(text: &str, assignments: &[&str]) -> Result<Checked, String> {
    of_file(&Folder::new().file("list.csv", text), assignments)
}

#[test]
fn every_part_of_the_address_reaches_the_line() {
    for (text, line) in [
        ("Acct,Service Address,Svc City,Svc Zip\n1,12 Elm St,Boston,2110", "12 Elm St, Boston, 02110"),
        ("Address,City/State/Zip\n12 Elm St,\"Boston, MA 02110\"", "12 Elm St, Boston, MA 02110"),
        ("No,Street,Apt,City/State/Zip\n12,Elm St,2,\"Boston, MA 02110\"", "12 Elm St, # 2, Boston, MA 02110"),
        ("HSE_NO,ROAD,SFX,TOWN\n12,Elm,St,Alder", "12 Elm St, Alder"),
        ("House Number,Fraction,Street Name,City\n12,1/2,Elm St,Alder", "12 1/2 Elm St, Alder"),
        ("Number,Ltr,Street,City\n12,A,Elm St,Alder", "12A Elm St, Alder"),
        ("Address,Fraction,Pre Dir\n12 Elm St,1/2,N", "12 1/2 N Elm St"),
        ("Billing Address,Svc Location,City\n9 Bay Rd,12 Elm St,Alder", "12 Elm St, Alder"),
        ("Billing Address,City,Service Address,Service City\n9 Bay Rd,Hull,12 Elm St,Alder", "12 Elm St, Alder"),
        ("Name,Mailing Address,Mailing City\nAcme,12 Elm St,Alder", "12 Elm St, Alder"),
        ("Row,Name,Number,Address,Email Address\n1,Acme,77,12 Elm St,a@b.example", "12 Elm St"),
        ("Address 1,Address 2,Apt #,Town\n12 Elm St,Building B,4,Alder", "12 Elm St, Building B, # 4, Alder"),
        ("House No,Street,Address 2\n12,Elm St,Apt 4", "12 Elm St, Apt 4"),
        ("street,city\n12 Elm St,Alder", "12 Elm St, Alder"),
        ("Address,House No\nElm St,12", "12 Elm St"),
        ("Address,City\nTown Hall,Alder", "Town Hall, Alder"),
        ("AddressLine1,AddressLine2,StreetType\n12,Elm,St", "12 Elm St"),
        ("Full Address,House No.,Street,Street Type\n12 N Elm St Apt 2,12,Elm,St", "12 N Elm St Apt 2"),
        ("Civic,Type,Name,Province\n12,rue,Principale,QC", "12 rue Principale, QC"),
        ("Address,Zip,Since,Lines,Director,Link\n12 Elm St,05001,2020,2,Finance,https://a.example", "12 Elm St, 05001"),
        ("Last Name,Street Address,City\nLane,12 Elm St,Alder", "12 Elm St, Alder"),
        ("Acct,Address,Zip+4\n1,12 Elm St,05001-1234", "12 Elm St, 05001-1234"),
        ("Address,Zip,Zip+4\n12 Elm St,05001,1234", "12 Elm St, 05001-1234"),
        ("Address,Bldg,Apt,City\n12 Elm St,B,1,Alder", "12 Elm St, Building B, # 1, Alder"),
        ("1001,12 Elm St,Alder,VT,05001", "12 Elm St, Alder, VT 05001"),
    ] {
        assert_eq!(of_text(text, &[]).map(|checked| checked.lines), Ok(vec![line.to_owned()]), "{text}");
    }
}

#[test]
fn an_unread_column_that_looks_like_part_of_the_address_stops_the_list_until_it_is_mapped() {
    for (text, question, answer, line) in [
        (
            "Address,Exchange\n12 Elm St,Boston",
            "Exchange (Boston) looks like a town",
            "Exchange=city",
            "12 Elm St, Boston",
        ),
        ("Address,Lot\n12 Elm St,4", "Lot (4) looks like a unit", "Lot=ignore", "12 Elm St"),
        ("Address,Bldg Nbr\n12 Elm St,4", "Bldg Nbr (4) looks like a unit", "Bldg Nbr=ignore", "12 Elm St"),
        ("Address,ELEV_TYP,ELEV_NBR\n12 Elm St,FLR,2", "ELEV_NBR (2) looks like", "ELEV_NBR=FLR", "12 Elm St, Floor 2"),
        ("Address,K\n12 Elm St,NW", "looks like a street's direction", "K=ignore", "12 Elm St"),
        ("Address,Where\n12 Elm St,9 Bay Rd", "other addresses", "where=ignore", "12 Elm St"),
        ("Address,Site\nPO Box 9,12 Elm St", "Address (PO Box 9) looks like an address", "Address=ignore", "12 Elm St"),
        ("address,city,town\n12 Elm St,Ash,Alder", "could be A3", "town=city", "12 Elm St, Alder"),
        ("id,where\n1,here", "no column holds an address", "where=text", "here"),
    ] {
        let refusal = of_text(text, &[]).unwrap_err();
        assert!(refusal.contains(question), "{refusal}");
        assert_eq!(of_text(text, &[answer]).map(|checked| checked.lines), Ok(vec![line.to_owned()]), "{text}");
    }
    assert!(of_text("address\n12 Elm St", &["place=text"]).unwrap_err().contains("no column is named \"place\""));
}

#[test]
fn a_full_address_beside_its_parts_is_said_once() {
    let text = "Full,No,Street,Apt,City,State\n\"12 Elm Street #2, Alder, VT\",12,Elm St,2,Alder,Vermont\n\
        3 Alder Rd,3,Alder Rd,,Alder,VT\n9 Bay Rd,14,Oak Ave,,Alder,VT";
    let lines = of_text(text, &["Full=text", "No=HNO", "Street=RD"]).unwrap().lines;
    assert_eq!(lines[..2], ["12 Elm Street #2, Alder, VT", "3 Alder Rd, Alder, VT"]);
    assert!(lines[2].starts_with("The row has two addresses"), "{lines:?}");
}

#[test]
fn every_sheet_with_addresses_is_read_and_the_others_are_named() {
    let sheets = [
        ("Cover", "Customers by service address\nPrepared by,Billing\nRows,3"),
        ("North", "Account,Address,City\n1,12 Elm St,Alder,,call first\n2,14 Elm St,Alder"),
        ("Empty", ""),
        ("South", "Account,HSE_NO,ROAD,City\n3,9,Bay Rd,Hull"),
    ];
    let folder = Folder::new();
    let Checked { lines, csv, notes } = of_file(&of_sheets(&folder, &sheets), &[]).unwrap();
    assert_eq!(lines, ["12 Elm St, Alder", "14 Elm St, Alder", "9 Bay Rd, Hull"]);
    assert!(csv.contains("Account,Address,City,Column 5,HSE_NO,ROAD,Sheet and row,lvf_valid"), "{csv}");
    assert!(
        csv.contains("1,12 Elm St,Alder,call first,,,\"North, row 2\"")
            && csv.contains("3,,Hull,,9,Bay Rd,\"South, row 2\"")
    );
    assert!(
        notes[0].starts_with("sheet \"Cover\" was not read")
            && notes.iter().any(|it| it.contains("\"South\" was read too"))
    );

    let in_doubt = of_sheets(&folder, &[sheets[1], ("West", "Address,Exchange\n1 Oak Ave,Boston")]);
    assert!(of_file(&in_doubt, &[]).unwrap_err().starts_with("in sheet \"West\", column Exchange"));
}

#[test]
fn with_no_header_the_first_row_is_a_customer() {
    let checked =
        of_text("Customers\n1001,Town Hall,Alder\n1002,4 Oak Ave,Alder\n1003,9 Bay Rd,Hull\n1004,2 Elm St,Hull", &[])
            .unwrap();
    assert_eq!(checked.lines[..2], ["Town Hall, Alder", "4 Oak Ave, Alder"]);
    let ragged = "12 Elm St, Alder\n4 Oak Ave, Alder, NH 03999\n14 Elm St\n";
    assert!(of_text(ragged, &[]).unwrap_err().contains("Column 3 (NH 03999) looks like the end of a longer address"));
    let lines = of_text(ragged, &["Column 1=text", "Column 2=text", "Column 3=text"]).unwrap().lines;
    assert_eq!(lines, ragged.lines().collect::<Vec<_>>());
    assert_eq!(of_text("Address,2029,2030\n12 Elm St,4,5", &[]).unwrap().lines, ["12 Elm St"]);
}
