//! Tests a town with many index segments: it returns the records put into it, however it was built, and a damaged cache
//! block does no harm.

use std::collections::BTreeSet;
use std::sync::Arc;

use fastrand::Rng;
use geo::{BoundingRect, Coord, Intersects, Rect};
use lvf::address::Element::*;
use lvf::address::{Address, ElementSet, text};
use lvf::index::{DataVersion, Entry, Lexicon, NameKey, Snapshot, SnapshotBuilder, Town, block};
use lvf::record::{Alias, AliasKind, Feature, Position, Record, nguid};
use lvf::suggest::{self, Input};
use sha2::{Digest, Sha256};

use crate::fixture::{ask, ask_text, in_ashby, now, point, validator};
use crate::random_town;

/// A random record, moved into Ashby and on to one of so many street names, with all that real rows have.
fn record(random: &mut Rng, index: usize, names: u32) -> Record {
    let mut record = random_town::record(random, index);
    let guid = format!("{:08X}-0000-4000-8000-{index:012X}", random.u32(..));
    let local = [format!("{{{guid}}}"), guid.to_lowercase(), index.to_string(), format!("a long local id {index}")];
    record.nguid = nguid::compose("X", &local[random.usize(..local.len())], "random.example");
    let (suffix, town) = (random.u32(..names), in_ashby(["A3=Ashby", "A3=ASHBY"][random.usize(..2)]));
    let rename = |street: &mut Address| {
        if street.has(Rd) {
            street.append(Rd, &suffix.to_string());
        }
    };
    let alias = |kind, element, name: &str| Alias { kind, name: Address::from_iter([(element, name)]) };
    let mut aliases = vec![
        alias(AliasKind::Legacy, Rd, &format!("OLD {}", random.u32(..names))),
        alias(AliasKind::Msag, A3, &format!("ASHBY {}", random.u32(..names) / 50)),
        alias(AliasKind::Alias, Site, &format!("Camp {}", random.u32(..names))),
    ];
    aliases.retain(|_| random.u8(..8) == 0);
    match &mut record.feature {
        Feature::Point(point) => {
            point.address.overlay(&town);
            rename(&mut point.address);
            let number = point.address.value(Hno).to_owned();
            point.address.fill(Hnc, ["", &number, &number, "012", "12 A"][random.usize(..5)]);
            point.address.fill(Pce, ["", "", "0000", "9999", "123", "12AB"][random.usize(..6)]);
            (point.aliases, point.replaced_by) = (aliases, (random.u8(..30) == 0).then(|| "another".to_owned()));
        }
        Feature::Road(road) => {
            rename(&mut road.street);
            road.left.place.overlay(&town);
            road.right.place.overlay(&town);
            road.left.aliases = aliases;
            // Not every line has been rounded by an import.
            road.line.0[0].0[0].x += f64::from(random.u8(..2)) * 1e-9;
        }
        Feature::Boundary(_) => {}
    }
    record
}

fn records(random: &mut Rng, indexes: std::ops::Range<usize>, names: u32) -> Vec<Record> {
    indexes.map(|index| record(random, index, names)).collect()
}

fn revised(base: &Arc<Snapshot>, removed: &[Record], added: &[Record]) -> Arc<Snapshot> {
    let mut builder = SnapshotBuilder::revising(base.clone());
    removed.iter().for_each(|record| builder.remove(record));
    added.iter().for_each(|record| builder.add(record.clone()));
    Arc::new(builder.finish(DataVersion::default()))
}

fn blocks(snapshot: &Snapshot) -> Vec<Vec<u8>> {
    block::of_town(&snapshot.towns()[0])
}

fn from_blocks(blocks: &[Vec<u8>]) -> Option<Snapshot> {
    block::snapshot(vec![Arc::new(block::town(blocks)?)], b"[]", DataVersion::default())
}

/// Everything that spans a town's segments, and so is in no block.
fn overview(snapshot: &Snapshot) -> Vec<String> {
    let town: &Town = &snapshot.towns()[0];
    let keys = |lexicon: &Lexicon<NameKey>| {
        Vec::from_iter(lexicon.starting_with("").map(|item| format!("{} {:?}", item.key, item.values)))
    };
    let owners: BTreeSet<u32> =
        town.landmark_keys().starting_with("").flat_map(|it| it.values).map(|it| it.owner).collect();
    let landmarks = owners.into_iter().map(|owner| town.landmark(owner));
    let mut lines = vec![format!("{:?} {:?}", town.place(), snapshot.bounds())];
    lines.extend(town.streets().map(|street| format!("{:?}", street.name_view())));
    lines.extend(landmarks.map(|it| format!("{} {:?}", it.name, Vec::from_iter(town.points_of(it).map(Entry::nguid)))));
    lines.extend(snapshot.place_names().starting_with("").map(|item| format!("{} {:?}", item.key, item.values)));
    lines.extend(town.street_keys().near("elm", 2).map(|(item, _)| item.key.to_owned()));
    [lines, keys(town.street_keys()), keys(town.landmark_keys())].concat()
}

#[test]
fn a_town_that_grew_and_shrank_is_in_every_byte_one_built_afresh_or_read_from_its_blocks() {
    let random = &mut Rng::with_seed(5);
    let (mut held, mut next, mut snapshot) = (Vec::new(), 0, Arc::<Snapshot>::default());
    let mut counts = BTreeSet::new();
    let steps =
        [(0, 1_600), (0, 200), (1, 1), (30, 2_000), (0, 1), (1, 0), (2, 3_300), (1, 1), (3, 3), (2_500, 5), (4_500, 0)];
    for (lose, gain) in steps {
        random.shuffle(&mut held);
        let (removed, added) = (held.split_off(held.len() - lose), records(random, next..next + gain, 300));
        snapshot = revised(&snapshot, &removed, &added);
        held.extend(added);
        next += gain;

        let (fresh, blocks_now): (Snapshot, _) = (held.iter().cloned().collect(), blocks(&snapshot));
        assert!(blocks_now == blocks(&fresh), "after -{lose} +{gain}");
        let expected = overview(&fresh);
        assert!(overview(&snapshot) == expected, "after -{lose} +{gain}");
        assert!(overview(&from_blocks(&blocks_now).unwrap()) == expected, "after -{lose} +{gain}");
        counts.insert(blocks_now.len());
    }
    assert_eq!(Vec::from_iter(counts), [1, 2, 3, 5]);
}

#[test]
fn an_edit_changes_one_block_and_shares_the_list_of_streets_unless_it_adds_one() {
    let houses = (0..9_000).map(|index| point(&format!("RD=Road {}|HNO={}", index / 10, index % 10)));
    let before: Arc<Snapshot> = Arc::new(houses.collect());
    for (added, is_shared) in [("RD=Road 7|HNO=99", true), ("RD=New|HNO=1", false)] {
        let after = revised(&before, &[], &[point(added)]);
        let changed = blocks(&before).into_iter().zip(blocks(&after)).map(|(old, new)| usize::from(old != new));
        assert_eq!((blocks(&after).len(), changed.sum::<usize>()), (5, 1));
        assert_eq!(std::ptr::eq(before.towns()[0].street_keys(), after.towns()[0].street_keys()), is_shared);
        assert!(std::ptr::eq(before.place_names(), after.place_names()));
        assert!(ask(&after, Input::Address(in_ashby(added))).matched.is_some());
    }
}

#[test]
fn every_record_comes_back_as_it_was_given_by_id_by_street_and_by_area() {
    let random = &mut Rng::with_seed(6);
    let records = records(random, 0..4_000, 200);
    let snapshot: Snapshot = records.iter().cloned().collect();
    // The letter case of a town and a street is that of most of their records.
    let caseless = |record: &Record| serde_json::to_string(record).unwrap().to_lowercase();
    for record in &records {
        assert_eq!(caseless(&snapshot.record(&record.nguid).unwrap()), caseless(record));
        let entry = snapshot.find(&record.nguid).next().unwrap();
        let (address, street) = (entry.address(), entry.street());
        assert_eq!(entry.nguid(), record.nguid);
        assert!(address.iter().all(|(element, value)| element == Hno || entry.value(element) == value), "{address:?}");
        assert!(snapshot.towns()[0].streets_named(&address.value(Rd).to_uppercase()).any(|other| other == street));

        #[expect(deprecated, reason = "it must go on working")]
        let detail = entry.detail();
        let shared = ElementSet::TOWN | street.name().present() | ElementSet::of(&[Hno, Pcn, Pc]);
        assert_eq!((detail, entry.lifetime()), (&address.select(address.present() - shared), &record.lifetime));
        assert_eq!(street.name(), &address.select(ElementSet::LOCALITY | ElementSet::STREET));
        match &record.feature {
            Feature::Point(point) => {
                assert_eq!(entry.aliases(), point.aliases);
                assert!(point.aliases.iter().all(|alias| street.aliases().contains(alias) == alias.name.has(Rd)));
            }
            Feature::Road(road) => assert_eq!(entry.road().unwrap().1, &road.line),
            Feature::Boundary(_) => {}
        }
    }
    for _ in 0..20 {
        let corner = Position { latitude: 44.0, longitude: -71.0 }.moved(random.f64() * 3e3, random.f64() * 3e3);
        let area = Rect::new::<Coord>(corner.into(), corner.moved(300.0, 200.0).into());
        let is_there = |record: &&Record| match &record.feature {
            Feature::Point(point) => area.intersects(&Coord::from(point.position)),
            Feature::Road(road) => area.intersects(&road.line.bounding_rect().unwrap()),
            Feature::Boundary(_) => false,
        };
        let found: BTreeSet<_> =
            snapshot.points_in(area).chain(snapshot.sides_touching(area)).map(Entry::nguid).collect();
        assert_eq!(found, records.iter().filter(is_there).map(|record| record.nguid.clone()).collect());
    }
}

#[test]
fn a_region_leads_to_exactly_the_towns_that_agree_with_it() {
    let random = &mut Rng::with_seed(8);
    let mut place = || -> Address {
        let names = ["", "Ash", "ASH", "Ash Hill", "Hill", "Straße", "STRASSE"];
        ElementSet::TOWN.iter().map(|element| (element, names[random.usize(..names.len())])).collect()
    };
    let moved = |index| {
        let mut record = point(&format!("RD=Elm|HNO={index}"));
        let Feature::Point(point) = &mut record.feature else { unreachable!() };
        point.address.overlay(&place());
        record
    };
    let snapshot: Snapshot = (1..200).map(moved).collect();
    let (towns, mut misses) = (snapshot.towns(), 0);
    for asked in (0..300).map(|_| place()) {
        for elements in (0..=ElementSet::TOWN.len()).map(|count| ElementSet::TOWN.iter().take(count).collect()) {
            let found: Vec<_> = snapshot.towns_matching(&asked, elements).collect();
            let agrees =
                |&at: &usize| elements.iter().all(|it| text::same(towns[at].place().value(it), asked.value(it)));
            assert_eq!(found, (0..towns.len()).filter(agrees).collect::<Vec<_>>(), "{asked:?}");
            misses += usize::from(found.is_empty());
        }
    }
    assert!((100..1_000).contains(&misses), "{misses}");
}

#[test]
fn blocks_that_are_cut_short_repeated_or_out_of_order_are_refused() {
    let whole = blocks(&records(&mut Rng::with_seed(7), 0..2_500, 100).into_iter().collect());
    let [first, second] = [whole[0].clone(), whole[1].clone()];
    assert!(whole.len() == 2 && block::town(&whole).is_some());
    let longer = [first.as_slice(), &[0]].concat();
    for blocks in [vec![], vec![first.clone(); 2], vec![second.clone(), first.clone()], vec![longer, second.clone()]] {
        assert!(block::town(&blocks).is_none());
    }
    for length in (0..first.len()).step_by(997) {
        assert!(block::town(&[first[..length].to_vec(), second.clone()]).is_none());
    }
}

#[test]
fn a_block_with_any_bytes_changed_is_refused_or_is_safe_to_ask() {
    let random = &mut Rng::with_seed(8);
    let records = records(random, 0..24, 2);
    let whole = blocks(&records.iter().cloned().collect()).remove(0);
    let (mut refused, mut accepted) = (0, 0);
    for at in (0..whole.len()).step_by(3) {
        let mut block = whole.clone();
        match random.u8(..4) {
            0 => block[at] ^= 1 << random.u8(..8),
            1 => block[at] = block[at].wrapping_add(1),
            2 => block[at..].iter_mut().take(4).for_each(|byte| *byte = 0xFF),
            _ => block[at..].iter_mut().take(4).for_each(|byte| *byte = random.u8(..)),
        }
        let Some(snapshot) = from_blocks(&[block]).map(Arc::new) else {
            refused += 1;
            continue;
        };
        accepted += 1;
        let town = &snapshot.towns()[0];
        for entry in town.points().chain(town.sides()) {
            drop((entry.address(), entry.position(), entry.agency(), entry.aliases(), snapshot.record(&entry.nguid())));
        }
        ask(&snapshot, Input::Address(random_town::query(random, &records)));
        ask_text(&snapshot, ["2 Elm 1 Street Ashby", "Mill", "Elm 0 & Oak 1"][at / 3 % 3]);
        suggest::autocomplete(&validator(&snapshot), "1 e", None, 2);
        snapshot.nearest(Position { latitude: 44.01, longitude: -70.99 }, 2, 2_000.0, now());
        revised(&snapshot, &records[..1], &records[..1]);
    }
    assert!(refused > 200 && accepted > 200, "{refused} refused, {accepted} accepted");
}

/// When this fails, the caches of earlier builds would be misread. Raise the format, then note both here.
#[test]
#[cfg(target_endian = "little")]
fn the_bytes_of_a_block_change_only_with_its_format() {
    let mut records = vec![crate::fixture::road("RD=Elm|STS=Street", 1, 99)];
    for (index, elements) in
        ["RD=Côte|HNO=7|HNC=7|PC=03001|PCE=0042", "RD=Elm|HNO=2|UNIT_VALUE=B", "SITE=Mill"].iter().enumerate()
    {
        let guid = format!("{{0F8FAD5B-D9CB-469F-A165-70867728950{index}}}");
        let mut record = Record {
            nguid: nguid::compose("SSAP", &guid, "a.example"),
            ..crate::fixture::point_at(elements, 0.0, 0.0)
        };
        record.lifetime.effective = (index == 0).then(now);
        if let Feature::Point(point) = &mut record.feature {
            point.aliases.push(Alias { kind: AliasKind::Legacy, name: Address::from_iter([(Rd, "OLD")]) });
        }
        records.push(record);
    }
    // The first bytes stand for the table of elements, and a change to that is noticed without a new format.
    let hash = hex::encode(&Sha256::digest(&blocks(&records.into_iter().collect())[0][8..])[..8]);
    assert_eq!((block::FORMAT, hash.as_str()), (6, "6192e423fe439406"));
}
