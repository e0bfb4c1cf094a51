//! The table of *faults*: the ways in which an address as given can differ from a record, and what each costs.
//!
//! A suggestion's score is 100 minus its costs. Costs only order the suggestions. Whether one is confident depends on
//! vetoes. `docs/reference/suggestions.md` explains the table.

use smallvec::SmallVec;

use super::veto::Veto;
use crate::address::Element;

/// The cost of a fault or a reading. A lower cost is a likelier match.
pub type Cost = u32;

/// The margin by which the best candidate must be cheaper than the others. One within this margin is a *rival*.
pub const CLEAR_LEAD: Cost = 4;
/// Candidates that cost this much more than the best are not worth showing beside it.
pub const WINDOW: Cost = 12;
/// The highest costs at which a name, and a whole suggestion, are still worth offering.
pub const PLAUSIBLE_NAME: Cost = 20;
pub const PLAUSIBLE_TOTAL: Cost = 34;

/// How serious a fault is, which decides its effect on validity and confidence.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// The words are still an exact match for the record. The fault affects only the ranking.
    Exact,
    /// The same value, written in another form, such as an abbreviation.
    Form,
    /// A small mistake, such as a misspelling. Its correction may still be confident.
    Slip,
    /// The caller may mean another address, so the fault has a veto.
    Doubt,
}

macro_rules! faults {
    ($($variant:ident $cost:literal $severity:ident $(($veto:ident))? $reason:literal;)*) => {
        /// One way in which the input can differ from a record.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum Fault { $($variant,)* }

        impl Fault {
            #[cfg(test)]
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub const fn cost(self) -> Cost {
                match self { $(Self::$variant => $cost,)* }
            }

            pub const fn severity(self) -> Severity {
                match self { $(Self::$variant => Severity::$severity,)* }
            }

            pub fn veto(self) -> Option<Veto> {
                match self { $(Self::$variant => None$(.or(Some(Veto::$veto)))?,)* }
            }

            /// The `reason` of the correction for this fault.
            pub const fn reason(self) -> &'static str {
                match self { $(Self::$variant => $reason,)* }
            }
        }
    };
}

faults! {
    // How a name is written.
    Abbreviation       1 Form                  "abbreviation";
    Accent             1 Form                  "accent";
    Punctuation        1 Form                  "punctuation";
    Ordinal            1 Form                  "ordinal";
    Translation        1 Form                  "translation";
    LocalWord          1 Form                  "localWord";
    Spacing            2 Form                  "spacing";
    RunTogether        2 Form                  "spacing";
    Initials           2 Form                  "abbreviation";
    SpeltLetter        2 Form                  "spelling";
    Title              2 Form                  "title";
    Repetition         2 Form                  "noise";
    Particle           3 Slip                  "particle";
    Spelling           5 Slip                  "spelling";
    ShortType          2 Slip                  "abbreviation";
    LooseIdentifier    3 Slip                  "abbreviation";
    Shortening         7 Slip                  "abbreviation";
    SoundAlike         9 Slip                  "soundAlike";
    MissingInitial     4 Slip                  "missingWord";
    LooseSpelling      5 Doubt(OtherStreet)    "spelling";
    LookAlike         10 Doubt(OtherStreet)    "spelling";
    LooseShortening   14 Doubt(OtherStreet)    "abbreviation";
    MissingWord       14 Doubt(OtherStreet)    "missingWord";
    ExtraWord         14 Doubt(OtherStreet)    "extraWord";
    WordAfterType     18 Doubt(OtherStreet)    "extraWord";
    Resemblance       21 Doubt(OtherStreet)    "resemblance";
    // The words around a street's name.
    WrongSide          3 Slip                  "wrongSide";
    MissingType        4 Slip                  "missingType";
    ExtraType          6 Doubt(OtherStreet)    "extraType";
    WrongType          9 Doubt(OtherStreet)    "wrongType";
    MissingDirection   6 Slip                  "missingDirection";
    TellingDirection   0 Doubt(OtherDirection) "missingDirection";
    ExtraDirection     8 Doubt(OtherDirection) "extraDirection";
    WrongDirection    12 Doubt(OtherDirection) "wrongDirection";
    MissingModifier    8 Doubt(OtherStreet)    "missingModifier";
    ExtraModifier      8 Doubt(OtherStreet)    "extraWord";
    // Other names for the same address.
    Alias              4 Slip                  "alias";
    LegacyStreet       4 Slip                  "legacyStreet";
    FormerAddress      4 Slip                  "formerAddress";
    FutureAddress      4 Slip                  "futureAddress";
    // The number.
    Separator          0 Exact                 "punctuation";
    Padding            4 Exact                 "number";
    OnlyInRange        4 Exact                 "number";
    SuffixOnRoad       7 Exact                 "number";
    NumberInWords      1 Form                  "ordinal";
    Hyphen             4 Form                  "punctuation";
    LetterForDigit     5 Slip                  "number";
    RangeEnd           4 Slip                  "range";
    LooseRange         0 Doubt(OtherNumber)    "range";
    UnitForSuffix      5 Doubt(OtherNumber)    "number";
    NumberAffix       12 Doubt(OtherNumber)    "number";
    OtherNumber       16 Doubt(OtherNumber)    "number";
    OtherBlock        20 Doubt(OtherNumber)    "number";
    // The subaddress.
    Compound           2 Form                  "misplaced";
    Unverified         1 Exact                 "notOnRecord";
    RoomFirst          3 Exact                 "misplaced";
    OnlyPoint          4 Slip                  "missing";
    UnlabelledUnit     3 Slip                  "notOnRecord";
    UnitType           5 Slip                  "unitType";
    OneOfSeveral       6 Doubt(OtherUnit)      "missing";
    OtherSubaddress   12 Doubt(OtherUnit)      "subaddress";
    // The place.
    Locality           0 Exact                 "community";
    PostalFormat       1 Form                  "postalCode";
    Designator         4 Form                  "designator";
    NotOnRecord        3 Slip                  "notOnRecord";
    PostalCommunity    4 Slip                  "postalCommunity";
    MsagCommunity      4 Slip                  "msagCommunity";
    OtherArea          7 Slip                  "wrongArea";
    OtherPostalCode    7 Slip                  "postalCode";
    OtherNameInCode    9 Slip                  "wrongTown";
    PartOfTown         0 Doubt(OtherPlace)     "wrongTown";
    LooseTown          5 Doubt(OtherPlace)     "spelling";
    OtherDesignator    9 Doubt(OtherPlace)     "designator";
    OtherCounty        9 Doubt(OtherPlace)     "wrongArea";
    TownByPostalCode   9 Doubt(OtherPlace)     "wrongTown";
    CountyForTown     10 Doubt(OtherPlace)     "wrongTown";
    UnknownTown       12 Doubt(OtherPlace)     "wrongTown";
    NeighboringTown   13 Doubt(OtherPlace)     "neighboringTown";
    OnlyPostalCode    10 Doubt(OtherPlace)     "postalCode";
    OtherTown         20 Doubt(OtherPlace)     "wrongTown";
    OtherRegion       20 Doubt(OtherPlace)     "wrongRegion";
    // The rest of the input.
    Misplaced          4 Form                  "misplaced";
    Missing            0 Form                  "missing";
    Note               1 Exact                 "noise";
    PostOfficeBox      2 Slip                  "noise";
    Noise              5 Slip                  "noise";
    DoubtfulNoise     10 Doubt(UnreadWords)    "noise";
}

impl Fault {
    /// Whether the words are a name that the data itself gives the address.
    pub fn is_other_name_on_record(self) -> bool {
        matches!(self, Self::Alias | Self::LegacyStreet | Self::FormerAddress | Self::FutureAddress)
    }

    /// Whether a town or county is replaced by another, and not merely respelt.
    pub fn replaces_place(self) -> bool {
        matches!(self, Self::OtherArea | Self::OtherNameInCode) || self.veto() == Some(Veto::OtherPlace)
    }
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

    /// The severity of the most severe fault.
    pub fn severity(&self) -> Severity {
        self.iter().map(|(_, fault)| fault.severity()).max().unwrap_or(Severity::Exact)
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
        let manual = include_str!("../../docs/reference/suggestions.md");
        for fault in Fault::ALL {
            let row = manual.lines().find(|line| line.starts_with(&format!("| `{}` |", fault.reason())));
            let costs = row.and_then(|row| row.split('|').nth(2)).unwrap_or_default();
            let mut costs = costs.split(|c: char| !c.is_ascii_digit());
            assert_eq!(fault.veto().is_some(), fault.severity() == Severity::Doubt, "{fault:?}");
            assert!(costs.any(|cost| cost == fault.cost().to_string()), "{fault:?}");
        }
    }
}
