//! Completing an address that is partly typed.

use fastrand::Rng;
use lvf::index::Snapshot;
use lvf::suggest::{self, Completion};

use crate::fixture::*;

const OHIO: &str = "A1=OH|A3=Alder|PC=43001";
const QUEBEC: &str = "country=CA|A1=QC|A2|A3=Sainte-Aulne|PC=G0A 1A0";

fn town() -> Snapshot {
    let points = [
        "HNO=795|RD=Massachusetts|STS=Avenue|PC=30001".to_owned(),
        "HNO=12|HNS=1/2|RD=Oak|STS=Street".to_owned(),
        "HNO=14|HNS=½|RD=Oak|STS=Street".to_owned(),
        "HNO=4|PRD=North|RD=Elm|STS=Street".to_owned(),
        "HNO=641|RD=S|STS=Street".to_owned(),
        "HNO=641|RD=South|STS=Street".to_owned(),
        "HNO=9|STP=County Road|RD=12".to_owned(),
        "HNO=9|STP=Avenue|STPS=of the|RD=Pines|A4=Upper Ashby|PC=03001|PCE=1234".to_owned(),
        "HNO=3|PRM=Old|RD=Mill|STS=Road|POD=West|SITE=Birch Farm|BLD=Dairy Barn".to_owned(),
        "HNO=20|RD=Saint John's|STS=Place|UNIT_PRETYPE=Apartment|UNIT_VALUE=2B|FLR=2".to_owned(),
        "HNO=22|RD=5th|STS=Avenue|UNIT_VALUE=7|BLD=C|ROOM=101".to_owned(),
        "HNO=24|RD=Pecan|STS=Lane|SUBSITE=Lot 44".to_owned(),
        "HNP=N89W|HNO=16758|RD=Larch|STS=Drive".to_owned(),
        format!("HNO=8|RD=Chestnut|STS=Street|{OHIO}"),
        format!("HNO=12|STP=Rue|STPS=des|RD=Érables|{QUEBEC}"),
        format!("HNO=431|STP=Chemin|STPS=de l'|RD=Anse|UNIT=12|{QUEBEC}"),
    ];
    points.iter().map(|elements| point(elements)).chain([road("RD=Quarry|STS=Road", 1, 99)]).collect()
}

fn completions(town: &Snapshot, text: &str) -> Vec<String> {
    let line = |completion| if let Completion::Address(found) = completion { Some(found.full_address()) } else { None };
    suggest::autocomplete(&validator(town), text, None, 10).into_iter().filter_map(line).collect()
}

#[test]
fn what_people_type_completes_to_the_address_they_mean() {
    let town = town();
    let cases = [
        ("795 Massachusetts Avenue Apt 3", "795 Massachusetts Avenue, Apartment 3, Ashby, NH 30001"),
        ("795 Mass Ave, Floor 2, Room 5, Ash", "795 Massachusetts Avenue, Floor 2, Room 5, Ashby, NH 30001"),
        ("8 Chestnut Street, Alder, Ohio", "8 Chestnut Street, Alder, OH 43001"),
        ("8 Chestnut Street, Alder, OH 43001, USA", "8 Chestnut Street, Alder, OH 43001"),
        ("8 Chestnut Street, Alder, OH 43001-3201", "8 Chestnut Street, Alder, OH 43001"),
        ("12½ Oak", "12 1/2 Oak Street, Ashby, NH"),
        ("14 1/2 Oak", "14½ Oak Street, Ashby, NH"),
        ("51½ Quar", "51½ Quarry Road, Ashby, NH"),
        ("4 north", "4 North Elm Street, Ashby, NH"),
        ("12 rue des", "12 Rue des Érables, Sainte-Aulne, QC G0A 1A0"),
        ("641 South St", "641 South Street, Ashby, NH"),
        ("641 S St", "641 S Street, Ashby, NH"),
    ];
    assert_no_faults(cases.map(|(text, expected)| {
        let found = completions(&town, text);
        (found.first().map(String::as_str) != Some(expected)).then(|| format!("{text} => {found:?}"))
    }));
}

/// The first start of `line` that completes to nothing, among those with the number and two letters of the street.
fn first_dead_end(town: &Snapshot, line: &str, street: &str) -> Option<String> {
    let street_start = line.find(&format!(" {street}")).expect("a line has its street") + 1;
    let ends = line[street_start..].char_indices().map(|(at, c)| street_start + at + c.len_utf8()).skip(1);
    ends.map(|end| &line[..end]).find(|start| completions(town, start).is_empty()).map(str::to_owned)
}

#[test]
fn every_start_of_a_valid_address_completes_to_something() {
    let seeded = (0..8).map(|seed| Snapshot::from_iter(crate::random_town::records(&mut Rng::with_seed(seed), 30)));
    let (mut tried, mut faults) = (0, Vec::new());
    for town in seeded.chain([town()]) {
        for point in town.towns().iter().flat_map(|town| town.points()).filter(|point| point.in_force(now())) {
            let address = point.address();
            let (line, street) = (address.one_line(), address.street_line());
            let is_on_street = point.number().is_some() && !street.is_empty();
            if is_on_street && validator(&town).single_out(point).is_some() && ask_text(&town, &line).matched.is_some()
            {
                tried += 1;
                faults.push(first_dead_end(&town, &line, &street).map(|start| format!("{start:?} of {line}")));
            }
        }
    }
    assert!(tried > 60, "only {tried} addresses were tried");
    assert_no_faults(faults);
}
