//! A row for each correction, and for each time that one must not be confident.

use lvf::address::{Address, Element};
use lvf::index::Snapshot;
use lvf::record::{Alias, AliasKind, Feature, Lifetime, Record, Status, parse_timestamp};
use lvf::suggest::{self, Answer, Completion, Input, WarningCode};

use crate::fixture::*;

const QUEBEC: &str = "country=CA|A1=QC|A2|A3=Sainte-Anne|PC=J0B 1A1";

fn with_alias(mut record: Record, kind: AliasKind, name: &str) -> Record {
    if let Feature::Point(point) = &mut record.feature {
        point.aliases.push(Alias { kind, name: address(name) });
    }
    record
}

fn county() -> Snapshot {
    let ashby = [
        "HNO=10|RD=Chestnut|STS=Street",
        "HNO=14|RD=Chestnut|STS=Street",
        "HNO=15|RD=Chestnut|STS=Street",
        "HNO=3|RD=Chestnut|STS=Court",
        "HNO=14|RD=Chestnut|STS=Lane",
        "HNO=20|RD=Chestnut|STS=Street",
        "HNO=20|RD=Chestnut|STS=Street|UNIT_PRETYPE=Apartment|UNIT_VALUE=2B",
        "HNO=20|RD=Chestnut|STS=Street|UNIT_VALUE=201",
        "HNO=20|RD=Chestnut|STS=Street|UNIT_VALUE=PH2",
        "HNO=22|RD=Chestnut|STS=Street|FLR=1",
        "HNO=22|RD=Chestnut|STS=Street|FLR=2",
        "HNO=24|HNS=A|RD=Chestnut|STS=Street",
        "HNO=24|HNS=B|RD=Chestnut|STS=Street",
        "HNO=5|RD=Knight|STS=Road",
        "HNO=5|RD=Mount Hope|STS=Avenue",
        "HNO=5|RD=Saint Luke|STS=Street",
        "HNO=5|STP=United States Route|RD=4",
        "HNO=5|STP=New Hampshire Route|RD=11",
        "HNO=5|STP=Route|RD=2E",
        "HNO=5|RD=Commonwealth|STS=Avenue",
        "HNO=5|RD=Woodbridge|STS=Road",
        "HNO=5|RD=Third|STS=Street",
        "HNO=5|RD=21st|STS=Street",
        "HNO=5|RD=O'Malley|STS=Way",
        "HNO=5|RD=Stone Wall|STS=Road",
        "HNO=5|RD=Foxglove|STS=Lane",
        "HNO=5|PRD=North|RD=Union|STS=Street",
        "HNO=6|PRD=North|RD=Union|STS=Street",
        "HNO=6|PRD=South|RD=Union|STS=Street",
        "HNO=5|STP=Avenue|STPS=of the|RD=Larches",
        "HNO=5|RD=Greenway",
        "HNO=5|RD=John F Harlow|STS=Boulevard",
        "HNO=5|RD=Bay|STS=Road",
        "HNO=5|RD=Tanner Pond|STS=Road",
        "HNO=5|RD=Canal|STS=Street|POM=Extension",
        "HNO=8|RD=Walton|STS=Road",
        "HNO=8|RD=Dalton|STS=Road",
        "HNO=9|RD=Dalton|STS=Road",
        "HNO=650|PRD=South|RD=Terminal|STS=Avenue",
        "HNO=650|HNS=S|RD=Terminal|STS=Avenue",
        "HNO=810|HNS=E|RD=Pier|STS=Road",
        "HNO=810|RD=Pier|STS=Road",
        "HNO=812|RD=Pier|STS=Road",
        "HNO=1|RD=College|STS=Road|BLD=Whitcomb Library",
        "SITE=Otter Beach",
        "HNO=7|RD=Loft|STS=Street|FLR=3",
        "HNO=1|RD=Ashby|STS=Parkway",
        "STP=Route|RD=16|MP=Milepost 12",
        "HNO=5|RD=Ferry|STS=Road|A4=Lower Mills",
        "HNO=5|RD=Brookfield|STS=Road",
    ];
    let mut records: Vec<Record> = ashby.iter().map(|elements| point(&format!("{elements}|PC=03001"))).collect();
    records.extend([
        point("A3=Brookfield|PCN=Norcross|PC=03002|HNO=40|RD=Orchard|STS=Road"),
        point("A3=Brookfield|PC=03002|HNO=77|RD=Chestnut|STS=Street"),
        point("A3=Wexley Town|PC=03003|HNO=40|RD=Ridge|STS=Road"),
        point(&format!("{QUEBEC}|HNO=7|STP=Boulevard|RD=René-Lévesque|POD=Ouest")),
        point(&format!("{QUEBEC}|HNO=7|STP=Chemin|STPS=de la|RD=Côte")),
        point(&format!("{QUEBEC}|HNO=431|RD=Main|STS=Road|UNIT=12")),
        point(&format!("{QUEBEC}|HNO=431|RD=Main|STS=Road|UNIT=14")),
        road("RD=Quarry|STS=Road", 1, 99),
        with_alias(point("HNO=5|RD=Harvest|STS=Road"), AliasKind::Alias, "RD=Old Post|STS=Road"),
        with_alias(point("HNO=5|RD=Veterans Memorial|STS=Drive"), AliasKind::Legacy, "RD=VETS MEM|STS=DR"),
        with_alias(point("HNO=3|RD=College|STS=Road|SITE=Arts Annex"), AliasKind::Alias, "SITE=Birch Museum"),
        with_alias(point("HNO=5|RD=Sawyer|STS=Road"), AliasKind::Msag, "A3=ASHBY JCT"),
    ]);
    let (unlimited, past, future) = (Lifetime::default(), parse_timestamp("2021-03-01"), parse_timestamp("2035-06-01"));
    let dated = [
        ("HNO=5|RD=Dump|STS=Road", Lifetime { expires: past, ..unlimited }, 600.0),
        ("HNO=5|RD=Heather|STS=Lane", Lifetime { effective: past, ..unlimited }, 600.0),
        ("HNO=5|RD=Gravel|STS=Road", Lifetime { expires: future, ..unlimited }, 700.0),
        ("HNO=5|RD=Lilac|STS=Drive", Lifetime { effective: future, ..unlimited }, 700.0),
        ("HNO=5|RD=Shortcut|STS=Trail", Lifetime { status: Status::Unofficial, ..unlimited }, 800.0),
        ("HNO=91|RD=Summit|STS=Road", unlimited, 800.0),
        ("HNO=5|RD=Newbuild|STS=Way", Lifetime { effective: future, ..unlimited }, 900.0),
    ];
    records.extend(dated.map(|(elements, lifetime, east)| Record { lifetime, ..point_at(elements, east, 0.0) }));
    records.into_iter().collect()
}

/// `valid`, `sure` or `maybe`; the first address, short of its town; and its corrections' reasons.
fn summary(answer: &Answer<'_>) -> String {
    let short = |address: &Address| {
        address
            .one_line()
            .split(", Ashby")
            .next()
            .unwrap()
            .split(", NH")
            .next()
            .unwrap()
            .split(", Sainte")
            .next()
            .unwrap()
            .to_owned()
    };
    match (&answer.matched, answer.suggestions.first()) {
        (Some(found), _) => format!("valid {}", short(&found.address)),
        (None, None) => "nothing".to_owned(),
        (None, Some(first)) => {
            let mut reasons: Vec<&str> = first.corrections.iter().map(|change| change.reason).collect();
            reasons.dedup();
            format!(
                "{} {}: {}",
                if first.confident { "sure" } else { "maybe" },
                short(&first.found.address),
                reasons.join(" ")
            )
        }
    }
}

fn check_lines(cases: &[(&str, &str)]) {
    let county = county();
    assert_no_faults(cases.iter().map(|(text, expected)| {
        Some(summary(&ask_text(&county, text))).filter(|got| got != expected).map(|got| format!("{text} => {got}"))
    }));
}

#[test]
fn a_line_is_read_in_any_layout() {
    check_lines(&[
        ("10 Chestnut Street, Ashby, NH 03001", "valid 10 Chestnut Street"),
        ("10 CHESTNUT STREET ashby nh", "valid 10 Chestnut Street"),
        ("10 Chestnut Street", "valid 10 Chestnut Street"),
        ("Chestnut Street 10, Ashby", "valid 10 Chestnut Street"),
        ("Ashby, 10 Chestnut Street", "valid 10 Chestnut Street"),
        ("10 Chestnut Street\nAshby NH", "valid 10 Chestnut Street"),
        ("10 Chestnut Street 03001", "valid 10 Chestnut Street"),
        ("10 Chestnut Street, Ashby, Birch County, NH, US", "valid 10 Chestnut Street"),
        ("10 Chestnut Street, Ashby, New Hampshire", "sure 10 Chestnut Street: abbreviation"),
        ("7 Chemin de la Côte J0B 1A1", "valid 7 Chemin de la Côte"),
        ("7 Chemin de la Côte, Sainte-Anne, Québec j0b1a1", "sure 7 Chemin de la Côte: abbreviation postalCode"),
        ("5 Brookfield Road", "valid 5 Brookfield Road"),
        ("51 Quarry Road, Ashby", "valid 51 Quarry Road"),
        ("5 Ferry Road, Lower Mills", "valid 5 Ferry Road, Lower Mills"),
        // Units and floors.
        ("20 Chestnut Street, Ashby", "valid 20 Chestnut Street"),
        ("20 Chestnut Street #2b Ashby", "valid 20 Chestnut Street, Apartment 2B"),
        ("20 Chestnut Street 2B, Ashby", "valid 20 Chestnut Street, Apartment 2B"),
        ("Apt. 2-B, 20 Chestnut Street, Ashby", "sure 20 Chestnut Street, Apartment 2B: abbreviation punctuation"),
        ("20 Chestnut Street, Ashby, Suite 2B", "sure 20 Chestnut Street, Apartment 2B: unitType"),
        ("20 unit201 Chestnut Street Ashby", "valid 20 Chestnut Street, Unit 201"),
        ("20 Chestnut Street PH2", "valid 20 Chestnut Street, Unit PH2"),
        ("22 Chestnut Street, Floor 2", "valid 22 Chestnut Street, Floor 2"),
        ("22 Chestnut Street 2nd floor Ashby", "sure 22 Chestnut Street, Floor 2: abbreviation"),
        ("12-431 Main Road, Sainte-Anne QC", "valid 12-431 Main Road"),
        ("10 Chestnut Street Apt 9, Ashby", "valid 10 Chestnut Street"),
        ("10 Chestnut Street 9, Ashby", "sure 10 Chestnut Street, Unit 9: notOnRecord"),
        // Landmarks and markers.
        ("Whitcomb Library, Ashby", "valid Whitcomb Library, 1 College Road"),
        ("1 College Road", "valid Whitcomb Library, 1 College Road"),
        ("whitcomb library 1 college road ashby", "valid Whitcomb Library, 1 College Road"),
        ("Whitcom Library", "sure Whitcomb Library, 1 College Road: spelling"),
        ("otter beach ashby nh", "valid Otter Beach"),
        ("Milepost 12, Route 16", "valid Milepost 12, Route 16"),
        ("Rte 16 MM 12", "sure Milepost 12, Route 16: abbreviation"),
        // Noise.
        ("10 Chestnut Street PO Box 12 Ashby", "sure 10 Chestnut Street: noise"),
        ("10 Chestnut Street St, Ashby", "sure 10 Chestnut Street: noise"),
        ("10 Chestnut Street, Ashby, Ashby, NH", "sure 10 Chestnut Street: noise"),
        ("Acme Tools, 10 Chestnut Street, Ashby", "sure 10 Chestnut Street: noise"),
    ]);
}

#[test]
fn each_slip_is_corrected_under_its_name() {
    check_lines(&[
        ("10 Chesnut Street, Ashby", "sure 10 Chestnut Street: spelling"),
        ("10 Chestnut Stret, Ashby", "sure 10 Chestnut Street: spelling"),
        ("10 Chestnut Street, Asbhy", "sure 10 Chestnut Street: spelling"),
        ("5 Nite Road, Ashby", "sure 5 Knight Road: soundAlike"),
        ("10 Chestnut St., Ashby", "sure 10 Chestnut Street: abbreviation"),
        ("5 Mt Hope Av, Ashby", "sure 5 Mount Hope Avenue: abbreviation"),
        ("5 St Luke St, Ashby", "sure 5 Saint Luke Street: abbreviation"),
        ("5 US Route 4, Ashby", "sure 5 United States Route 4: abbreviation"),
        ("5 NH-11, Ashby", "sure 5 New Hampshire Route 11: abbreviation"),
        ("5 Route 11, Ashby", "sure 5 New Hampshire Route 11: missingType"),
        ("5 Comm Ave, Ashby", "sure 5 Commonwealth Avenue: abbreviation"),
        ("5 JFH Boulevard, Ashby", "sure 5 John F Harlow Boulevard: abbreviation"),
        ("5 John Harlow Boulevard, Ashby", "sure 5 John F Harlow Boulevard: missingWord"),
        ("7 boul René-Lévesque O, Ste-Anne", "sure 7 Boulevard René-Lévesque Ouest: abbreviation"),
        ("5 3rd Street, Ashby", "sure 5 Third Street: ordinal"),
        ("5 03rd Street, Ashby", "sure 5 Third Street: ordinal"),
        ("5 Twenty-First Street, Ashby", "sure 5 21st Street: ordinal"),
        ("7 Chemin de la Cote, Sainte-Anne", "sure 7 Chemin de la Côte: accent"),
        ("5 OMalley Way, Ashby", "sure 5 O'Malley Way: punctuation"),
        ("5 O Malley Way, Ashby", "sure 5 O'Malley Way: spacing"),
        ("5 Stonewall Road, Ashby", "sure 5 Stone Wall Road: spacing"),
        ("5 Fox Glove Lane, Ashby", "sure 5 Foxglove Lane: spacing"),
        ("7 Chemin Côte, Sainte-Anne", "sure 7 Chemin de la Côte: particle"),
        ("5 Avenue of Larches, Ashby", "sure 5 Avenue of the Larches: particle"),
        ("5 Union Street North, Ashby", "sure 5 North Union Street: wrongSide"),
        // Few of Ashby's streets have a direction.
        ("5 Union Street, Ashby", "maybe 5 North Union Street: missingDirection"),
        ("10 Chestnut, Ashby", "sure 10 Chestnut Street: missingType"),
        ("7 Loft St, Ashby", "sure 7 Loft Street, Floor 3: abbreviation missing"),
        ("40 Orchard Road, Norcross", "sure 40 Orchard Road, Brookfield: postalCommunity"),
        ("5 Sawyer Road, Ashby Jct", "sure 5 Sawyer Road: msagCommunity"),
        ("40 Ridge Road, Wexley", "sure 40 Ridge Road, Wexley Town: designator"),
        ("10 Chestnut Street, Town of Ashby", "sure 10 Chestnut Street: designator"),
        ("10 Chestnut Street, Ashby, Birch, NH", "sure 10 Chestnut Street: designator"),
        ("40 Orchard Road, Brook Village 03002", "sure 40 Orchard Road, Brookfield: wrongTown"),
        ("8-10 Chestnut Street, Ashby", "maybe 10 Chestnut Street: range"),
        ("10 Chestnut Street, Ashby 03009", "sure 10 Chestnut Street: postalCode"),
        ("10 Chestnut Street, Ashby NH 3001", "sure 10 Chestnut Street: postalCode"),
        ("5 VETS MEM DR, Ashby", "sure 5 Veterans Memorial Drive: legacyStreet"),
        ("5 Old Post Rd, Ashby", "sure 5 Harvest Road: alias"),
        ("Birch Museum, 3 College Road, Ashby", "sure Arts Annex, 3 College Road: alias"),
        ("5 Dump Road, Ashby", "sure 5 Heather Lane: formerAddress"),
        ("5 Lilac Drive, Ashby", "sure 5 Gravel Road: futureAddress"),
        ("650 South Terminal Ave, Ashby", "sure 650 South Terminal Avenue: abbreviation"),
        ("810E Pier Rd, Ashby", "sure 810E Pier Road: abbreviation"),
    ]);
}

#[test]
fn doubt_is_never_confident() {
    check_lines(&[
        // The house number would change.
        ("12 Chestnut Street, Ashby", "maybe 10 Chestnut Street: number"),
        ("812E Pier Road, Ashby", "maybe 812 Pier Road: number"),
        ("24 Chestnut Street, Ashby", "maybe 24A Chestnut Street: number"),
        ("24 Chestnut Street #B, Ashby", "maybe 24B Chestnut Street: number"),
        ("101 Quarry Road, Ashby", "maybe 99 Quarry Road: number"),
        ("Milepost 13, Route 16", "maybe Milepost 12, Route 16: number"),
        ("5 Shortcut Trail, Ashby", "maybe 91 Summit Road: formerAddress"),
        // The street that was typed exists.
        ("10 Chestnut Court, Ashby", "maybe 10 Chestnut Street: wrongType"),
        ("10 Chesnut Ct, Ashby", "maybe 10 Chestnut Street: spelling wrongType"),
        ("9 Walton Road, Ashby", "maybe 9 Dalton Road: spelling"),
        ("5 South Union Street, Ashby", "maybe 5 North Union Street: wrongDirection"),
        ("77 Chestnut Street, Ashby", "maybe 77 Chestnut Street, Brookfield: neighboringTown"),
        ("77 Chestnut Street, Ashby 03002", "maybe 77 Chestnut Street, Brookfield: wrongTown"),
        // Near ties.
        ("14 Chestnut, Ashby", "maybe 14 Chestnut Lane: missingType"),
        ("8 Galton Road, Ashby", "maybe 8 Dalton Road: spelling"),
        ("6 Union Street, Ashby", "maybe 6 North Union Street: missingDirection"),
        ("22 Chestnut Street, Ashby", "maybe 22 Chestnut Street, Floor 1: missing"),
        // It may well be another address.
        ("10 Chestnut Avenue, Ashby", "maybe 10 Chestnut Street: wrongType"),
        ("5 Greenway Street, Ashby", "maybe 5 Greenway: extraType"),
        ("10 East Chestnut Street, Ashby", "maybe 10 Chestnut Street: extraDirection"),
        ("5 Canal Street, Ashby", "maybe 5 Canal Street Extension: missingModifier"),
        ("40 Orchard Road, Ashby 03002", "maybe 40 Orchard Road, Brookfield: wrongTown"),
        ("5 Day Road, Ashby", "maybe 5 Bay Road: spelling"),
        ("5 Wood Road, Ashby", "maybe 5 Woodbridge Road: abbreviation"),
        ("5 Tanner Road, Ashby", "maybe 5 Tanner Pond Road: missingWord"),
        ("40 Orchard Road, Ashby", "maybe 40 Orchard Road, Brookfield: neighboringTown"),
        ("10 Chestnut Street, Metropolis, NH", "maybe 10 Chestnut Street: wrongTown"),
        ("Metropolis, 10 Chestnut Street", "maybe 10 Chestnut Street: noise"),
        ("10 Chestnut Street, Ashby, TX", "maybe 10 Chestnut Street: wrongRegion"),
        ("10 Chestnut Street 99999", "maybe 10 Chestnut Street: postalCode"),
        // Nothing is plausible.
        ("10 Zanzibar Street, Ashby", "nothing"),
        ("5 Route 2, Ashby", "nothing"),
        ("5 22nd Street, Ashby", "nothing"),
        ("5 Newbuild Way, Ashby", "nothing"),
        ("Ashby, NH", "nothing"),
    ]);
}

#[test]
fn elements_get_the_same_help_even_in_the_wrong_places() {
    let cases = [
        ("HNO=10|RD=Chesnut|STS=St", "sure 10 Chestnut Street: spelling abbreviation"),
        ("HNO=10|RD=Chestnut Street", "sure 10 Chestnut Street: misplaced"),
        ("RD=10 Chestnut Street", "sure 10 Chestnut Street: misplaced"),
        ("HNO=10 Chestnut Street", "sure 10 Chestnut Street: misplaced"),
        ("HNO=Chestnut Street|RD=10", "sure 10 Chestnut Street: misplaced"),
        ("HNO=810E|RD=Pier|STS=Road", "sure 810E Pier Road: misplaced"),
        ("HNO=20|RD=Chestnut Street Apartment 2B", "sure 20 Chestnut Street, Apartment 2B: misplaced"),
        ("HNO=5|RD=Union|STS=Street|POD=North", "sure 5 North Union Street: wrongSide"),
        ("HNO=650|PRD=S|RD=Terminal|STS=Ave", "sure 650 South Terminal Avenue: abbreviation"),
        ("HNO=10|RD=Chestnut|STS=Avenue", "maybe 10 Chestnut Street: wrongType"),
        ("HNO=10|RD=Chestnut|STS=", "sure 10 Chestnut Street: missingType"),
        ("A3=Ashbee|HNO=10|RD=Chestnut|STS=Street", "maybe 10 Chestnut Street: spelling"),
        ("A3=Ashbyy|HNO=10|RD=Chestnut|STS=Street", "sure 10 Chestnut Street: spelling"),
        ("A3=Ashby NH|A1|HNO=10|RD=Chestnut|STS=Street", "sure 10 Chestnut Street: misplaced"),
        ("A2=Birch|HNO=10|RD=Chestnut|STS=Street", "sure 10 Chestnut Street: designator"),
        ("country|A1|A2|HNO=10|RD=Chestnut|STS=Street", "sure 10 Chestnut Street: missing"),
        ("country=USA|A1=New Hampshire|HNO=10|RD=Chestnut|STS=Street", "sure 10 Chestnut Street: abbreviation"),
        ("A3=Norcross|HNO=40|RD=Orchard|STS=Road", "sure 40 Orchard Road, Brookfield: postalCommunity"),
        ("A3=Lower Mills|HNO=5|RD=Ferry|STS=Road", "sure 5 Ferry Road, Lower Mills: community"),
        ("HNO=10|RD=Chestnut|STS=Street|PC=99999", "sure 10 Chestnut Street: postalCode"),
        ("HNO=12|RD=Chestnut|STS=Street", "maybe 10 Chestnut Street: number"),
        ("BLD=Whitcom Library", "sure Whitcomb Library, 1 College Road: spelling"),
        ("SITE=Whitcomb Library", "sure Whitcomb Library, 1 College Road: misplaced"),
        ("HNO=10|RD=Zanzibar|STS=Street", "nothing"),
    ];
    let county = county();
    assert_no_faults(cases.map(|(sent, expected)| {
        Some(summary(&ask(&county, Input::Address(in_ashby(sent)))))
            .filter(|got| got != expected)
            .map(|got| format!("{sent} => {got}"))
    }));
}

#[test]
fn near_ties_and_the_nearest_numbers_are_all_offered() {
    let county = county();
    let offered = |text: &str| {
        ask_text(&county, text)
            .suggestions
            .iter()
            .map(|offer| offer.found.address.one_line().replace(", Ashby, NH 03001", ""))
            .collect::<Vec<_>>()
    };
    assert_eq!(offered("14 Chestnut, Ashby")[..2], ["14 Chestnut Lane", "14 Chestnut Street"]);
    assert_eq!(
        offered("12 Chestnut Street, Ashby")[..3],
        ["10 Chestnut Street", "14 Chestnut Street", "15 Chestnut Street"]
    );
    assert_eq!(offered("10 Chestnut Court, Ashby")[..2], ["10 Chestnut Street", "3 Chestnut Court"]);
}

#[test]
fn a_valid_building_still_offers_the_unit_that_was_meant() {
    let county = county();
    let answer = ask(&county, Input::Address(in_ashby("HNO=20|RD=Chestnut|STS=Street|UNIT=Apt 2b")));
    assert_eq!(summary(&answer), "valid 20 Chestnut Street");
    assert_eq!(answer.suggestions[0].found.address.one_line(), "20 Chestnut Street, Apartment 2B, Ashby, NH 03001");
}

#[test]
fn former_and_future_addresses_say_when() {
    let county = county();
    assert_eq!(ask_text(&county, "5 Dump Road").suggestions[0].corrections[0].since, parse_timestamp("2021-03-01"));
    assert_eq!(ask_text(&county, "5 Lilac Drive").suggestions[0].corrections[0].from, parse_timestamp("2035-06-01"));
    let warning = &ask_text(&county, "5 Newbuild Way").warnings[0];
    assert_eq!(
        (warning.code, warning.message.as_str()),
        (WarningCode::FutureAddress, "5 Newbuild Way, Ashby, NH is in force from 2035-06-01.")
    );
}

#[test]
fn autocomplete_finishes_what_is_being_typed() {
    let county = county();
    let first = |text: &str, near| match suggest::autocomplete(&validator(&county), text, near, 5).first() {
        Some(Completion::Address(found)) => found.address.one_line(),
        Some(Completion::Street { address, .. }) => format!("street {}", address.one_line()),
        Some(Completion::Place(place)) => place.label.clone(),
        None => "nothing".to_owned(),
    };
    let cases = [
        ("10 ch", "10 Chestnut Street, Ashby, NH 03001"),
        ("10 chsetn", "10 Chestnut Street, Ashby, NH 03001"),
        ("14 chestnut s", "14 Chestnut Street, Ashby, NH 03001"),
        ("20 chestnut st apt 2b", "20 Chestnut Street, Apartment 2B, Ashby, NH 03001"),
        ("6 s un", "6 South Union Street, Ashby, NH 03001"),
        ("5 mt ho", "5 Mount Hope Avenue, Ashby, NH 03001"),
        ("5 us route 4", "5 United States Route 4, Ashby, NH 03001"),
        ("24b ches", "24B Chestnut Street, Ashby, NH 03001"),
        ("51 qua", "51 Quarry Road, Ashby, NH"),
        ("chestnut st, broo", "street Chestnut Street, Brookfield, NH"),
        ("whitc", "Whitcomb Library, 1 College Road, Ashby, NH 03001"),
        ("5 dum", "nothing"),
        ("10 zzz", "nothing"),
    ];
    assert_no_faults(cases.map(|(text, expected)| {
        Some(first(text, None)).filter(|got| got != expected).map(|got| format!("{text} => {got}"))
    }));

    for text in ["14 Chestnut Street", "14 Chestnut Lane"] {
        let position = ask_text(&county, text).matched.unwrap().position;
        assert!(first("14 chest", Some(position)).starts_with(text));
    }
}

#[test]
fn a_word_that_many_streets_share_hides_none_of_them() {
    let names = "Alder Basalt Cobalt Dunlin Egret Fulmar Gannet Heron Ibises Jasper Kestrel Linnet".split(' ');
    let mut elements: Vec<String> = names.map(|name| format!("HNO=7|RD={name} Hill|STS=Road")).collect();
    elements.push("HNO=9|RD=Upper Merlin Hill|STS=Road".into());
    let town: Snapshot = elements.iter().map(|elements| point(elements)).collect();
    let cases = [
        ("7 Kestrle Hill Road", "Kestrel Hill"),
        ("7 Gannet Hil Road", "Gannet Hill"),
        ("7 Fulmar Road", "Fulmar Hill"),
        ("9 Merlin Hill Road", "Upper Merlin Hill"),
    ];
    for (line, street) in cases {
        let answer = ask_text(&town, &format!("{line}, Ashby"));
        let first = answer.suggestions.first().map(|first| first.found.address.value(Element::Rd));
        assert_eq!(first, Some(street), "{line}");
    }
}
