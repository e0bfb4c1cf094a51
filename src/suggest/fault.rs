//! The one table of what can differ between an address as given and a record, and what each costs.
//!
//! A suggestion's score is 100 less its costs. `docs/suggestions.md` explains the table.

use smallvec::SmallVec;

use crate::address::Element;

pub type Cost = u32;

/// How far ahead of every rival a confident suggestion must be.
pub const CLEAR_LEAD: Cost = 4;
/// The most that the street's name alone may cost in a confident suggestion.
pub const CONFIDENT_NAME: Cost = 13;
/// The most that a confident suggestion may cost in all.
pub const CONFIDENT_TOTAL: Cost = 22;
/// Past these, a name or a whole suggestion is too far-fetched to offer.
pub const PLAUSIBLE_NAME: Cost = 20;
pub const PLAUSIBLE_TOTAL: Cost = 34;

/// What a fault does besides costing.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Weight {
    /// The words still spell the record's values. It only ranks.
    Exact,
    /// Another way to write the same thing.
    Form,
    /// Something else was written, and a correction may still be confident.
    Slip,
    /// Never confident.
    Doubt,
}

macro_rules! faults {
    ($($variant:ident $cost:literal $weight:ident $reason:literal;)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum Fault { $($variant,)* }

        impl Fault {
            #[cfg(test)]
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub const fn cost(self) -> Cost {
                match self { $(Self::$variant => $cost,)* }
            }

            pub const fn weight(self) -> Weight {
                match self { $(Self::$variant => Weight::$weight,)* }
            }

            /// The `reason` of the correction that mends it.
            pub const fn reason(self) -> &'static str {
                match self { $(Self::$variant => $reason,)* }
            }
        }
    };
}

faults! {
    // How a name is written.
    Abbreviation       1 Form  "abbreviation";
    Accent             1 Form  "accent";
    Punctuation        1 Form  "punctuation";
    Ordinal            1 Form  "ordinal";
    Spacing            2 Form  "spacing";
    Initials           2 Form  "abbreviation";
    Repetition         2 Form  "noise";
    Particle           3 Slip  "particle";
    Spelling           5 Slip  "spelling";
    Shortening         7 Slip  "abbreviation";
    SoundAlike         9 Slip  "soundAlike";
    LooseSpelling      5 Doubt "spelling";
    LooseShortening   14 Doubt "abbreviation";
    MissingInitial     4 Slip  "missingWord";
    MissingWord       14 Doubt "missingWord";
    ExtraWord         14 Doubt "extraWord";
    // The words around a street's name.
    WrongSide          3 Slip  "wrongSide";
    MissingType        4 Slip  "missingType";
    ExtraType          6 Slip  "extraType";
    WrongType          9 Slip  "wrongType";
    MissingDirection   6 Slip  "missingDirection";
    ExtraDirection     8 Slip  "extraDirection";
    WrongDirection    12 Doubt "wrongDirection";
    MissingModifier    8 Slip  "missingModifier";
    // Other names for the same address.
    Alias              4 Slip  "alias";
    LegacyStreet       4 Slip  "legacyStreet";
    FormerAddress      4 Slip  "formerAddress";
    FutureAddress      4 Slip  "futureAddress";
    // The number.
    OnlyInRange        4 Exact "number";
    UnitForSuffix      5 Doubt "number";
    NumberAffix       12 Doubt "number";
    OtherNumber       16 Doubt "number";
    // The subaddress.
    OnlyPoint          4 Slip  "missing";
    OneOfSeveral       6 Doubt "missing";
    NotOnRecord        3 Slip  "notOnRecord";
    UnitType           2 Slip  "unitType";
    OtherSubaddress   12 Doubt "subaddress";
    // The place.
    Locality           0 Exact "community";
    Designator         4 Slip  "designator";
    PostalCommunity    4 Slip  "postalCommunity";
    MsagCommunity      4 Slip  "msagCommunity";
    OtherArea          7 Slip  "wrongArea";
    TownByPostalCode   9 Slip  "wrongTown";
    NeighboringTown   13 Doubt "neighboringTown";
    OtherTown         16 Doubt "wrongTown";
    OtherRegion       20 Doubt "wrongRegion";
    PostalFormat       1 Form  "postalCode";
    OtherPostalCode    7 Slip  "postalCode";
    OnlyPostalCode    14 Doubt "postalCode";
    // The rest of the input.
    Misplaced          4 Slip  "misplaced";
    Missing            0 Slip  "missing";
    PostOfficeBox      2 Slip  "noise";
    Noise              5 Slip  "noise";
    DoubtfulNoise     10 Doubt "noise";
}

/// The faults found so far, each with the element it concerns.
#[derive(Debug, Clone, Default)]
pub struct Faults(SmallVec<[(Element, Fault); 8]>);

impl Faults {
    pub fn of(element: Element, fault: Fault) -> Self {
        Self(smallvec::smallvec![(element, fault)])
    }

    pub fn add(&mut self, element: Element, fault: Fault) {
        self.0.push((element, fault));
    }

    pub fn extend(&mut self, other: &Self) {
        self.0.extend_from_slice(&other.0);
    }

    pub fn iter(&self) -> impl Iterator<Item = (Element, Fault)> {
        self.0.iter().copied()
    }

    pub fn cost(&self) -> Cost {
        self.iter().map(|(_, fault)| fault.cost()).sum()
    }

    /// The heaviest fault's weight.
    pub fn weight(&self) -> Weight {
        self.iter().map(|(_, fault)| fault.weight()).max().unwrap_or(Weight::Exact)
    }

    pub fn has(&self, wanted: Fault) -> bool {
        self.iter().any(|(_, fault)| fault == wanted)
    }

    /// The costliest fault in an element.
    pub fn worst_in(&self, wanted: Element) -> Option<Fault> {
        self.iter().filter(|&(element, _)| element == wanted).map(|(_, fault)| fault).max_by_key(|fault| fault.cost())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_lists_every_reason_with_its_costs() {
        let manual = include_str!("../../docs/suggestions.md");
        for fault in Fault::ALL {
            let row = manual.lines().find(|line| line.starts_with(&format!("| `{}` |", fault.reason())));
            let costs = row.and_then(|row| row.split('|').nth(2)).unwrap_or_default();
            let mut costs = costs.split(|c: char| !c.is_ascii_digit());
            assert!(costs.any(|cost| cost == fault.cost().to_string()), "{fault:?}");
        }
    }
}
