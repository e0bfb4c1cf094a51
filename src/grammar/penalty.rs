//! The table of penalties for parsing without data: what makes a reading unlikely, and what each thing costs.
//!
//! [`ReadingShape`](super::shape::ReadingShape) finds a reading's penalties, and the cheapest reading is the parse.
//! Each row has an example line that parses as stated only because of that penalty.

use crate::scoring::Cost;

/// Penalties use a finer unit than the costs of readings. One unit of a reading's cost equals this many units of
/// penalty.
pub const STEPS_PER_COST: Cost = 4;

macro_rules! penalties {
    ($($(#[$doc:meta])+ $penalty:ident $cost:literal $line:literal => $parsed:literal;)*) => {
        /// One feature that makes a reading unlikely.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub(super) enum Penalty { $($(#[$doc])+ $penalty,)* }

        impl Penalty {
            #[cfg(test)]
            const EXAMPLES: &[(Self, &str, &str)] = &[$((Self::$penalty, $line, $parsed),)*];

            pub const fn cost(self) -> Cost {
                match self { $(Self::$penalty => $cost,)* }
            }
        }
    };
}

penalties! {
    // The house number.
    /// A unit before the house number is a Canadian custom.
    UnitFirstOutsideCanada 8 "12 5 Ave Alder CT" => "HNO=12|RD=5|STS=Ave|A3=Alder|A1=CT";
    /// In Canada, the digits before a hyphen are a unit and not the number's prefix.
    BlockPrefixInCanada 16 "4-120 Elm St, Alder, ON" => "UNIT_VALUE=4|HNO=120|RD=Elm|STS=St|A3=Alder|A1=ON";
    /// A name of three words or more seldom opens with a number, unless a word such as Mile follows it.
    NumberOpensName 12 "12 5 Trail Alder" => "HNO=12|RD=5|STS=Trail|A3=Alder";
    /// The same in Canada, where two numbers in a row are more often a unit and a house number.
    NumberOpensNameInCanada 16 "4 120 Elm St, Alder, ON" => "UNIT_VALUE=4|HNO=120|RD=Elm|STS=St|A3=Alder|A1=ON";
    /// A number's suffix is seldom another number, unless it is a fraction.
    NumberAsSuffix 8 "85-13A Elm St" => "HNP=85|HNO=13|HNS=A|RD=Elm|STS=St";
    /// A letter before `and` or before another letter opens the name.
    InitialAsSuffix 8 "12 L B Birch Rd" => "HNO=12|RD=L B Birch|STS=Rd";
    /// The reading has no house number, though there are digits that could be one.
    UnusedNumber 10 "Elm St 12 Alder CT" => "HNO=12|RD=Elm|STS=St|A3=Alder|A1=CT";
    /// The reading has no house number, and its name opens with One or Two.
    UnusedNumberWord 8 "One Birch Lane" => "HNO=1|RD=Birch|STS=Lane";
    /// A house number follows the street only where a type ends the street.
    NumberAfterUntypedName 16 "Acme 12 Birch Hill Alder ON" => "SITE=Acme|HNO=12|RD=Birch|STS=Hill|A3=Alder|A1=ON";

    // The street's name.
    /// Only directions and modifiers such as Extension follow a street's type.
    WordsAfterType 48 "12 Elm St Alder" => "HNO=12|RD=Elm|STS=St|A3=Alder";
    /// A second direction after the street opens the town's name.
    SecondDirectionBeforeTown 8 "12 Elm Ln NW W Alder" => "HNO=12|RD=Elm|STS=Ln|POD=NW|A3=W Alder";
    /// A direction of travel has an element of its own.
    TravelDirectionInName 16 "12 Elm NB" => "HNO=12|RD=Elm|DT=NB";
    /// The name holds a label and its identifier, such as `Floor 2`.
    DetailInName 12 "12 Elm Bldg C" => "HNO=12|RD=Elm|BLD=Bldg C";
    /// The name holds a word that only labels units.
    UnitLabelInName 16 "12 Elm Apt Left" => "UNIT_PRETYPE=Apt|UNIT_VALUE=Left|HNO=12|RD=Elm";
    /// The name is only a route's type, and the `#` after it was read as a unit's.
    RouteNumberAsUnit 8 "12 County Rd #64 VT" => "HNO=12|STP=County Rd|RD=64|A1=VT";
    /// A direction alone is seldom the whole street.
    DirectionAsName 24 "12 K West" => "HNO=12|RD=K|POD=West";
    /// A name with no type is more likely to be short, leaving the other words to the town. This is charged for each
    /// word.
    WordOfUntypedName 1 "12 Elm 2nd Floor Alder VT" => "HNO=12|RD=Elm|FLR=2nd|A3=Alder|A1=VT";
    /// A name with no type goes on with a word that looks like a unit.
    UnitInUntypedName 22 "12 Elm 4B" => "UNIT_VALUE=4B|HNO=12|RD=Elm";
    /// A name of three words or more has a number after its first word.
    NumberInsideName 22 "Acme 12 K Rd" => "SITE=Acme|HNO=12|RD=K|STS=Rd";
    /// The name opens with digits, and the reading has no house number.
    HouseNumberInName 12 "Elm Rd 12 1/2, Alder, VT" => "HNO=12|HNS=1/2|RD=Elm|STS=Rd|A3=Alder|A1=VT";
    /// A route's type holds digits, or its number looks like a ZIP code.
    UnlikelyRoute 48 "Acme 12 K Rd 05999" => "SITE=Acme|HNO=12|RD=K|STS=Rd|PC=05999";

    // The street's type.
    /// Most streets have a type.
    NoType 8 "12 K Park" => "HNO=12|RD=K|STS=Park";
    /// A type such as Hill or Park is as often a word of a name.
    UnusualType 2 "12 Highway 5 Park Alder VT" => "HNO=12|STP=Highway|RD=5|A3=Park Alder|A1=VT";
    /// Two types in a row are rare, and the second more often opens the town's name.
    SecondType 3 "12 Elm Ln Park Alder" => "HNO=12|RD=Elm|STS=Ln|A3=Park Alder";
    /// The street has two types, and no town is left before the state.
    SecondTypeForTown 12 "12 Elm Ln Grove ON" => "HNO=12|RD=Elm|STS=Ln|A3=Grove|A1=ON";
    /// A usual type stands inside the name, where it more likely ends the street.
    TypeInsideName 32 "12 Elm Rd Alder CT" => "HNO=12|RD=Elm|STS=Rd|A3=Alder|A1=CT";
    /// A usual type is the whole name.
    TypeAsName 32 "Acme 12 K Rd, VT" => "SITE=Acme|HNO=12|RD=K|STS=Rd|A1=VT";
    /// A Spanish type comes before a name, so the next word is likelier the street's than the town's.
    SpanishTypeEndsName 2 "12 El Camino Verde Alder CA" => "HNO=12|RD=El Camino Verde|A3=Alder|A1=CA";
    /// A word such as Fort or Lake ends the street, though it could open the town's name.
    TownOpenerAsType 12 "12 Elm Lake Alder VT" => "HNO=12|RD=Elm|A3=Lake Alder|A1=VT";
    /// `St` ends the street, though a saint's name follows it.
    SaintAsStreet 12 "12 Elm St Jude MO" => "HNO=12|RD=Elm|A3=St Jude|A1=MO";
    /// `St` ends a street that has another type, though it could open the town's name.
    SaintAfterType 12 "12 Highway 5 St Alder VT" => "HNO=12|STP=Highway|RD=5|A3=St Alder|A1=VT";

    // Words that are neither the street nor a labelled part.
    /// With no street, the first words of the line are the site's name.
    WordsBeforeSite 24 "Acme Hall, Alder 05999" => "SITE=Acme Hall|A3=Alder|PC=05999";
    /// The words before the street hold digits, which a firm's name seldom does.
    DigitsBeforeName 24 "Acme 4-120 Elm St" => "SITE=Acme|HNP=4|HNO=120|RD=Elm|STS=St";
    /// The words before the street end with a usual type, so they are the street.
    StreetBeforeName 32 "Birch Court 12 Alder" => "HNO=12|RD=Birch|STS=Court|A3=Alder";
    /// A firm, town or remark holds a label and its identifier.
    DetailInLooseWords 32 "12 Elm St Apt B Alder CT"
        => "UNIT_PRETYPE=Apt|UNIT_VALUE=B|HNO=12|RD=Elm|STS=St|A3=Alder|A1=CT";
    /// A usual or Spanish type straight after the street belongs to the street.
    TypeOpensTown 24 "12 5 Ave Grove VT" => "HNO=12|RD=5|STS=Ave|A3=Grove|A1=VT";
    /// The words after the street hold digits, which a town's name never does.
    DigitsAfterName 20 "12 Elm St 4 West Alder VT" => "UNIT_VALUE=4|HNO=12|RD=Elm|STS=St|A3=West Alder|A1=VT";
    /// The words after the street hold a usual type, so the street goes on.
    TypeInsideTown 16 "12 40 Acre Ln Alder" => "HNO=12|RD=40 Acre|STS=Ln|A3=Alder";

    // The town.
    /// A state is given with no town.
    NoTown 16 "12 Elm Alder MO" => "HNO=12|RD=Elm|A3=Alder|A1=MO";
    /// The same, but the street ends at a comma and has no word to spare for a town.
    NoTownAfterShortName 6 "12 Elm, 4 Alder VT" => "UNIT_VALUE=4|HNO=12|RD=Elm|A3=Alder|A1=VT";
    /// Someone who gives both a state and a postal code seldom leaves the town out.
    NoTownBeforePostalCode 6 "12 Elm Alder VT 05999" => "HNO=12|RD=Elm|A3=Alder|A1=VT|PC=05999";
    /// There is no town, and a name with no type runs on into the state.
    TownInUntypedName 4 "Elm Rd 12 VT" => "HNO=12|RD=Elm|STS=Rd|A1=VT";
    /// A short direction opens the town's name, though the street has none.
    StreetsDirectionInTown 12 "12 Elm St N W VT" => "HNO=12|RD=Elm|STS=St|POD=N W|A1=VT";
    /// A direction ends the street, though it is spelt out or the street already has one.
    TownsDirectionInStreet 2 "12 Elm Rd West Alder VT" => "HNO=12|RD=Elm|STS=Rd|A3=West Alder|A1=VT";
    /// The town is only a direction, a label, or one or two letters.
    ShortWordAsTown 16 "12 Birch Tower, VT" => "HNO=12|RD=Birch Tower|A1=VT";
    /// A lone letter follows the last word of the town. It is more likely a unit after the street's type.
    LetterEndsTown 24 "12 Elm St A" => "UNIT_VALUE=A|HNO=12|RD=Elm|STS=St";
    /// The town is only a street type, with no comma before it.
    TypeAsTown 16 "12 Elm Rd Ext VT" => "HNO=12|RD=Elm|STS=Rd|POM=Ext|A1=VT";
    /// The street's name ends with `New`, which more likely starts the town's name.
    NewEndsName 8 "12 Avenue B New Alder VT" => "HNO=12|STP=Avenue|RD=B|A3=New Alder|A1=VT";

    // The state, country and postal code.
    /// The reading has no state, though its last words name one.
    UnreadState 32 "12 Elm St Alder Vermont" => "HNO=12|RD=Elm|STS=St|A3=Alder|A1=Vermont";
    /// A country is given with no state.
    CountryWithoutState 4 "120 5 Oaks Alder CT USA" => "HNO=120|RD=5|STS=Oaks|A3=Alder|A1=CT|country=USA";
    /// With no province before it, `CA` is California.
    CaliforniaAsCanada 32 "12 Elm St CA" => "HNO=12|RD=Elm|STS=St|A1=CA";
    /// Something other than a postal code or country follows the state.
    WordsAfterState 12 "PO Box 7 Washington VT" => "POBOX=PO Box 7|A3=Washington|A1=VT";
    /// The state is read as given twice, though a word such as `Ct` may be part of the street.
    RepeatedState 8 "12 Birch Gate Ct Grove CT" => "HNO=12|RD=Birch Gate|STS=Ct|A3=Grove|A1=CT";
    /// The reading has no ZIP code, though its last words hold one.
    UnreadZipCode 48 "Acme 12 5 Rd Ext 05999" => "SITE=Acme|HNO=12|RD=5|STS=Rd|POM=Ext|PC=05999";
}

#[cfg(test)]
mod tests {
    use super::super::parser::{ANY_LINE, parse_with};
    use super::*;

    /// The elements of a line in the table's notation, with one penalty or none switched off.
    fn parse_without(waived: Option<Penalty>, line: &str) -> String {
        let cost_of = |penalty: Penalty| if Some(penalty) == waived { 0 } else { penalty.cost() };
        let address = parse_with(line, ANY_LINE, cost_of, &mut { usize::MAX });
        address.iter().map(|(element, value)| format!("{element}={value}")).collect::<Vec<_>>().join("|")
    }

    /// The order in which the elements are written does not matter.
    fn is_same(one: &str, other: &str) -> bool {
        let elements = |text: &str| text.split('|').map(str::to_owned).collect::<std::collections::BTreeSet<_>>();
        elements(one) == elements(other)
    }

    #[test]
    fn each_example_parses_as_stated_and_only_with_its_penalty() {
        let mut failures = Vec::new();
        for &(penalty, line, expected) in Penalty::EXAMPLES {
            let parsed = parse_without(None, line);
            if !is_same(&parsed, expected) {
                failures.push(format!("{penalty:?}: {line:?} parses as {parsed}"));
            } else if is_same(&parse_without(Some(penalty), line), expected) {
                failures.push(format!("{penalty:?}: {line:?} parses the same without the penalty"));
            }
        }
        assert!(failures.is_empty(), "{}", failures.join("\n"));
    }
}
