//! Named lists of words that the grammar and the search treat alike. No list is repeated elsewhere.

use std::sync::LazyLock;

use foldhash::HashMap;

use crate::address::words::Word;

macro_rules! word_classes {
    ($($(#[$doc:meta])+ $class:ident $words:literal;)*) => {
        /// A named list of words.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub(crate) enum WordClass { $($(#[$doc])+ $class,)* }

        impl WordClass {
            const ALL: &[Self] = &[$(Self::$class,)*];

            /// The words of the class, in [plain](crate::address::words::plain) form.
            pub fn words(self) -> impl Iterator<Item = &'static str> {
                match self { $(Self::$class => $words,)* }.split_whitespace()
            }
        }
    };
}

word_classes! {
    /// The types that end most street names. Others, such as Hill or Park, are as often part of the name.
    UsualType "alley avenue boulevard bypass calle chemin circle court crescent drive expressway freeway highway
        interstate lane parkway place road route rue street terrace turnpike way";
    /// Words that may follow a street's type and still be part of its name.
    PostModifier "extended extension number bypass business alternate spur";
    /// Words that may come before a street's direction or type and modify the whole name.
    PreModifier "old new alternate alt business bypass";
    /// Street types that only Spanish uses. They come before the name.
    SpanishType "autopista avenida calle callejon camino carretera expreso paseo vereda";
    /// Types that are followed by a number or letter wherever they stand in the name.
    RouteType "route highway road interstate";
    /// The authorities that maintain a route. After one of these, the route's name may be letters: `County Road KK`.
    RouteAuthority "county state township town trunk";
    /// Words that are a route's whole type when its number follows: `CR 12`, `FM 544`, `US 50`.
    RouteCode "spur loop cr sr sh fm rm pr us i ih cth sth ush";
    /// The codes of county routes, which letters can name too: `CTH M`.
    CountyRouteCode "cr cth";
    /// Before a name, these are route codes, as in `PR 4410` and `KY 80`. They do not mean Prairie or Key there.
    AmbiguousRouteCode "pr tr al ky wy";
    /// Types of the roads along a land survey's lines, which come before their number: `Concession 6`, `Rang 5`.
    SurveyType "concession line rang range sideroad";
    /// Words that follow a number in a street's name: `8 Mile Road`.
    Counted "mile side concession line rang sideroad";
    /// Street types that are also Spanish nouns, and so may end the name after a Spanish type: `Camino Buena Vista`.
    SpanishNoun "alameda corte lugar placita plaza rancho via villa villas vista";
    /// Titles that are abbreviated as a street type is: `St` and `Dr`.
    TitleLikeType "saint doctor";
    /// The street types that are split from the end of a word, as in `MainSt`. The search finds longer types as spacing
    /// faults.
    AttachedType "blvd ave st rd dr ln ct";
    /// Street names that have their type built in.
    NameWithoutType "broadway kingsway queensway esplanade embarcadero";
    /// Saints' given names that are seldom a town's name without `St`.
    SaintName "agatha agathe albans albert andre andrew ann anne ansgar augustine bernard bonaventure boniface
        bruno catharines catherine charles clair claire clairsville cloud croix david davids denis edward elmo eustache
        francis francisville francois gabriel george georges germain hedwig helens hubert hyacinthe ignace ignatius
        jacob jacobs jacques james jean jerome joe john johns johnsbury johnsville joseph jude laurent lazare leo louis
        lucie luke margaret maries martins martinville mary marys matthew michael michaels michel nicholas olaf patrick
        paul pauls pete peter peters petersburg philip regis robert simons stephen thomas xavier";
    /// Saints' given names that are as often a town's whole name.
    SaintOrTownName "ambrose andrews anthony augusta benedict clara elizabeth helena henry lambert lawrence leon
        leonard marie marks martin matthews pierre rose stephens victor vincent";
    /// Words that may follow a saint's name in a town's name. Any other word means that the name is not a saint's.
    SaintTownEnding "beach island park shores";
    /// Street types that start a town's name far more often than they end a street's.
    TownOpener "fort mount port lake glen";
    /// Words that start a remark, and never a town's name. `c` and `co` come from splitting `c/o` into words.
    RemarkOpener "attn attention c co near behind opposite between aka";
    /// The words that join the two streets of an intersection. `&` is read as `and`.
    StreetJoiner "and at et x near";
    /// Words that may come before an intersection or a block, with a [preposition](Self::LeadInPreposition).
    LeadIn "the corner intersection junction coin";
    /// The words that end a lead-in: `at the corner of`.
    LeadInPreposition "at on in of";
    /// The word for a hundred block, as in `500 block of`.
    Block "block blk blck";
    /// Small words that people drop from names, or add to them, besides the type separators.
    Particle "the and le les et el las";
    /// Titles before or after a person's name, which are optional in a street named after that person.
    Title "doctor reverend president junior senior";
    /// Street types that mark a name as French, in which `5e` is the fifth.
    FrenchType "rang rue chemin montee";
    /// Names that nearly every town gives to a street.
    CommonStreetName "main church school high front water market center centre park maple oak pine elm walnut chestnut
        spring mill railroad river lake hill ridge broad broadway state union washington north south east west
        principale eglise";
    /// Words that mean "number" when a number follows.
    NumberMark "# no number num numero nr";
    /// Endings that make a number an ordinal: `3rd`, `3e`, `3ra`.
    OrdinalEnding "st nd rd th e er re eme ieme iere ra ro da do ta to ma mo va vo na";
    /// Ordinal endings that may be written after a space, as in `125 TH`. `ST` and `RD` are more likely street types
    /// there.
    DetachedOrdinalEnding "th nd eme ieme iere";
    /// The endings of an ordinal that is spelt out, such as `third`.
    SpeltOrdinalEnding "st nd rd th ieme ier iere";
    /// Words between the two ends of a range of house numbers.
    RangeLink "to thru through and";
    /// Codes of states and territories that mean something else before a route's number.
    NotStateBeforeNumber "co fm pr";
    /// The states whose ZIP codes start with a zero, which a spreadsheet drops.
    StateWithLeadingZero "ct ma me nh nj pr ri vi vt";
    /// Words that say what kind of place a name is, and that people leave out or add.
    Designator "city town township twp village borough boro county co cnty parish municipio ville of de regional
        district municipality";
    /// Designators that stand alone before a name.
    LeadingDesignator "urbanizacion barrio sector";
    /// Words that end the name of a county.
    CountyWord "county parish cnty";
    /// Unit types that people use for one another.
    GeneralUnitType "unit unite apartment appartement apartamento suite condominium bureau local";
    /// Unit types for a place to park a home, which people also use for one another.
    LotType "lot trailer space site pad stall solar";
    /// Unit types that are numbered separately from a building's other units: PH 1 and unit 1 are different doors.
    OwnSeriesUnitType "penthouse townhouse";
    /// Words that name a floor, besides numbers and the positions of units.
    FloorName "ground top main";
    /// Positions that are a floor rather than a unit.
    FloorPosition "basement mezzanine soussol";
    /// Positions that also open the names of towns and streets, as in Upper Falls.
    PositionInNames "upper lower front back side";
    /// The labels of a rural delivery route, in one word.
    RuralRoute "rr hc hcr rfd";
    /// Words that put the caller somewhere other than at the address beside them, or give another address.
    Relation "across opposite opp near nearby nr behind beside besides next adjacent between btwn by past beyond before
        after off from toward towards along around outside above below under over facing vicinity close left right
        block blk corner half way miles feet yards doors or not no now then formerly former previously prev was were
        moved moving until till instead aka via also pres face derriere devant entre sous ou frente detras cerca junto
        lado esquina esq antes previous prior nearest closest adjoining abutting neighbor neighbors neighbour neighbours
        neighboring wrong incorrect other another different vacant";
    /// Words for a property or a structure on it. They may identify the door, so they are not taken for a firm's name.
    Premises "address location property premises parcel plot house cottage barn garage shed annex guesthouse hall
        dorm dormitory apartments attic cellar pole meter hydrant stop";
    /// Words that open a note for whoever comes to the door or gets the mail.
    NoteOpener "attn attention att note dba";
    /// Words that open a note with a number in it: `buzzer 12`, `cubicle 4`.
    CodeOpener "buzzer buzz intercom code bell cubicle cube desk workstation";
    /// Words that end a note on how to get in: `side door`.
    WayIn "door doorway entrance entry stairs stairway elevator";
    /// Rooms that need no number. They are kept as a note, and are not taken for a firm's name.
    NamedRoom "gym gymnasium cafeteria auditorium kitchen reception mailroom boardroom laboratory lounge chapel";
    /// Words that end a firm's name, whatever else they may mean.
    FirmEnding "co company corp inc llc llp ltd ltee pc pa";
    /// Street types, in full and abbreviated, that are spelt this way only in French. They come before the name.
    LeadingFrenchType "allee aut autoroute boul carre cercle ch chemin cote crois croissant imp impasse montee rang rle
        rue ruelle sentier terrasse tsse";
    /// French types that come before a bare number, as in `Route 132`. Any other follows it, as in `12e Rue`.
    FrenchRouteType "aut autoroute ch chemin rang route rte";
    /// Street types that are spelt this way only in English. They follow the name, even in Quebec.
    EnglishType "street road drive lane court circle crescent terrace way trail";
    /// In Canada these only announce a unit's number. Any other type is significant: `PH 1` and `APT 1` are different
    /// doors.
    PlainUnitType "apartment appartement bureau suite unit unite";
    /// Unit types that never continue a street's name.
    UnitTypeAfterStreet "apartment suite unit lot trailer space";
}

impl WordClass {
    /// Whether the class lists exactly this spelling, which must be [plain](crate::address::words::plain).
    pub fn has(self, word: &str) -> bool {
        static CLASSES: LazyLock<HashMap<&'static str, u64>> = LazyLock::new(|| {
            let mut classes: HashMap<&'static str, u64> = HashMap::default();
            for &class in WordClass::ALL {
                for word in class.words() {
                    *classes.entry(word).or_default() |= class.bit();
                }
            }
            classes
        });
        CLASSES.get(word).is_some_and(|classes| classes & self.bit() != 0)
    }

    /// Whether the class lists the word, or anything that the word abbreviates.
    pub fn includes(self, word: &Word) -> bool {
        self.has(&word.text) || word.term.meanings.iter().any(|meaning| self.has(meaning))
    }

    const fn bit(self) -> u64 {
        const { assert!(Self::ALL.len() <= u64::BITS as usize) };
        1 << self as u32
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::address::words;

    #[test]
    fn every_word_is_written_as_a_line_would_have_it() {
        for class in WordClass::ALL {
            for word in class.words() {
                let read: Vec<_> = words::split(word).map(|word| word.text).collect();
                assert_eq!(read, [word], "{class:?}");
            }
        }
    }

    #[test]
    fn a_class_includes_the_abbreviations_of_its_words() {
        let word = words::split("Hwy.").next().unwrap();
        assert!(WordClass::RouteType.includes(&word) && !WordClass::RouteType.has(&word.text));
    }
}
