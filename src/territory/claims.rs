//! Finds the addresses that a record makes valid, and the other records that match the same addresses.

use crate::address::{Address, Element, ElementSet, text};
use crate::index::{Entry, Snapshot, Town};
use crate::record::{Feature, Hand, NumberRange, Position, Record};

/// The addresses that one point, or one side of a road, makes valid.
pub struct Claim {
    pub address: Address,
    /// The range of house numbers, for a road side.
    pub range: Option<NumberRange>,
    hand: Option<Hand>,
}

pub fn claims(record: &Record) -> Vec<Claim> {
    let tested = |address: Address| address.select(address.filled() - ElementSet::UNTESTED);
    match &record.feature {
        Feature::Point(point) => vec![Claim { address: tested(point.address.clone()), range: None, hand: None }],
        Feature::Road(road) => Vec::from(road.sides().map(|(hand, side)| Claim {
            hand: Some(hand),
            address: tested(side.place.iter().chain(road.street.iter()).collect()),
            range: Some(if side.validates { side.range } else { NumberRange::default() }),
        })),
        Feature::Boundary(_) => Vec::new(),
    }
}

pub fn town_of<'a>(snapshot: &'a Snapshot, address: &Address) -> Option<&'a Town> {
    snapshot.towns()[snapshot.towns_matching(address, ElementSet::TOWN)].first().map(|town| &**town)
}

impl Claim {
    /// Sample positions of its addresses: a point's own position, or several along a road side short of its ends.
    pub fn positions(&self, record: &Record) -> Vec<Position> {
        match (&record.feature, self.hand) {
            (Feature::Point(point), _) => vec![point.position],
            (Feature::Road(road), Some(hand)) => {
                (1..20).filter_map(|step| hand.beside(&road.line, f64::from(step) / 20.0)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The town's records that some request would find together with this one.
    pub fn competitors<'a>(&self, town: &'a Town) -> impl Iterator<Item = Entry<'a>> {
        // A site can be asked for by its name alone.
        self.neighbours(town).chain(town.points_named(self.address.value(Element::Site)))
    }

    /// The town's records in the same layer that have the same street and number.
    pub fn neighbours<'a>(&self, town: &'a Town) -> impl Iterator<Item = Entry<'a>> {
        let streets = || town.streets_named(self.address.value(Element::Rd));
        let number = self.address.number();
        let at_number =
            number.into_iter().flat_map(move |number| streets().flat_map(move |it| it.points_numbered(number)));
        let marked_streets = self.address.has(Element::Mp).then(streets).into_iter().flatten();
        let at_marker = marked_streets.flat_map(|street| street.points());
        let at_marker = at_marker.filter(|point| text::same(point.value(Element::Mp), self.address.value(Element::Mp)));
        let along = self.range.into_iter().flat_map(move |range| {
            streets()
                .flat_map(|street| street.sides())
                .filter(move |side| side.range().is_some_and(|it| overlap(range, it)))
        });
        at_number.chain(at_marker).chain(along).filter(move |entry| self.is_on_street_of(entry))
    }

    /// The road sides whose range holds a point's number, each standing for that number.
    pub fn ranges_holding<'a>(&self, town: &'a Town) -> impl Iterator<Item = Entry<'a>> {
        let holding = self.address.number().into_iter().flat_map(move |number| {
            let sides = town.streets_named(self.address.value(Element::Rd)).flat_map(|street| street.sides());
            sides.filter_map(move |side| side.numbered(number))
        });
        holding.filter(move |side| self.is_on_street_of(side))
    }

    /// A sender may leave an element out, so only one that both fill can tell two streets apart.
    fn is_on_street_of(&self, entry: &Entry<'_>) -> bool {
        let street = ElementSet::LOCALITY | ElementSet::STREET | ElementSet::of(&[Element::Hnp]);
        (self.address.filled() & street).iter().all(|element| {
            entry.value(element).is_empty() || text::same(entry.value(element), self.address.value(element))
        })
    }
}

fn overlap(one: NumberRange, other: NumberRange) -> bool {
    let first = one.low().max(other.low());
    [first, first.saturating_add(1)].into_iter().any(|it| one.holds(it) && other.holds(it))
}
