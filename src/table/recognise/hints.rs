//! What a column's name says of it.
//!
//! Agencies build names from a small stock of words, run together and cut short: `ADDRNUMSUF`,
//! `St_PreDir`, `STREET_NAM`. So a name is cut into those words, and no whole name is listed.

use std::sync::LazyLock;

use foldhash::HashMap;

use crate::address::words::plain;

/// A Shapefile cuts column names to this length.
pub const SHAPEFILE_NAME_LENGTH: usize = 10;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Hint {
    Address,
    House,
    Number,
    Fraction,
    Street,
    /// Apart from `Street`, since a road's number is a route's and a street's number is a house's.
    Road,
    Name,
    Direction,
    Type,
    Modifier,
    /// A qualifier beside a street, and a quality anywhere else.
    Qualifier,
    Separator,
    Before,
    After,
    Full,
    Unit,
    /// A subaddress, or a subdivision.
    Sub,
    Floor,
    Building,
    Room,
    Landmark,
    Municipality,
    Town,
    Community,
    /// A town to some agencies, and a landmark to others.
    Place,
    Unincorporated,
    Msag,
    Postal,
    Zip,
    PlusFour,
    County,
    State,
    Country,
    Left,
    Right,
    From,
    To,
    /// A lone letter yields to a word: `RT_FROM` is no `To`.
    LetterF,
    LetterT,
    Parity,
    Odd,
    Even,
    X,
    Y,
    Status,
    Active,
    Retired,
    Nguid,
    Id,
    Code,
    /// The address of the property itself, as against its owner's.
    Situs,
    /// As `Situs` beside a word for an address, and otherwise no hint: a service number is a telephone's.
    Service,
    Owner,
    Mail,
    /// A former address, or another street than the row's own.
    Other,
    /// As the MSAG spells it.
    Legacy,
    /// Which way something faces or runs, or a quarter of the land survey, which is no part of a street's name.
    Facing,
    Measure,
    /// An address on a network.
    Electronic,
    /// A name, a note or an account, whose values may look like anything.
    Harmless,
    Filler,
    /// The name has a word that is not listed here.
    Unlisted,
}

use Hint::*;

const WORDS: &[(Hint, &str)] = &[
    (Address, "address addresses addres addr adrs adr add addy ad adresse san"),
    (House, "house hous hse hs h civic civ civique hno hn hsn hns hnp"),
    (Number, "number numbr numb num no nos nbr nmbr nb nr nro numero n hno hn hsn hns hnp san"),
    (Fraction, "fraction fractional frac half alpha letter ltr lettre"),
    (Street, "street streets str strt stre st rue voie odonyme feature fea fe stn sts stp sn prd pod calle specifique"),
    (Road, "road roads rd route rte"),
    (Name, "name nam nm nme nom n stn sn specifique"),
    (
        Direction,
        "direction directional direct direc dir drctn quadrant quad qdrt orientation prd pod pd sd fdpre fdsuf",
    ),
    (Type, "type typ tp ty designation designator desig desc kind generique sts stp"),
    (Modifier, "modifier mod qualifier extension ext prm pom"),
    (Qualifier, "qual"),
    (Separator, "separator sep lien lie article particule"),
    (Before, "prefix prefx pref pre pfx prfx leading prd prm stp hnp pd fdpre"),
    (After, "suffix suffixe sufix suff sufx suf sfx post pos trailing sts pod pom hns sd fdsuf"),
    (Full, "full ful complete complet compl comp cmp cplt whole concat combined comb combo label"),
    (Unit, "unit unite unt apartment apt appt suite ste space subaddress subaddr subadd secondary occupancy"),
    (Sub, "sub"),
    (Floor, "floor flr etage"),
    (Building, "building bldg bld structure struct"),
    (Room, "room"),
    (Landmark, "landmark landmk lndmrk"),
    (
        Municipality,
        "municipality municipalite municipal muni munic mun jurisdiction juris inc ctu csd township twp \
         mcd cvt borough boro",
    ),
    (Town, "city town twn ville village locality cty csz"),
    (Community, "community comm com cmnty cmty mcn pcn"),
    (Place, "place"),
    (Unlisted, "place"),
    (Unincorporated, "unincorporated uninc"),
    (Msag, "msag mcn"),
    (Postal, "postal pstl usps po postoffice pcn pc"),
    (Zip, "zip zp zipcode postcode pc zcta csz"),
    (PlusFour, "4 four plus"),
    (County, "county cnty co parish"),
    (State, "state province prov region"),
    (Country, "country"),
    (Left, "left lft l gauche gch"),
    (Right, "right rght rgt r droite drt"),
    (From, "from frm fr low lo min begin beg start first debut deb"),
    (To, "to high hi max end last fin"),
    (LetterF, "f"),
    (LetterT, "t"),
    (Parity, "parity oeb"),
    (Odd, "odd impair"),
    (Even, "even"),
    (X, "x longitude long lon lng easting"),
    (Y, "y latitude lat northing"),
    (Status, "status stat lifecycle"),
    (Active, "active"),
    (Retired, "retired inactive"),
    (Nguid, "nguid"),
    (Id, "id identifier ident key guid"),
    (Code, "code cd fips gnis"),
    (Situs, "situs site sit property prop physical phys phy location loc premise prem sa"),
    (Service, "service svc serv srv installation install"),
    (Owner, "owner owners own ownr taxpayer billing bill grantee contact remit"),
    (Mail, "mail mailing"),
    (Other, "old previous prev former orig alias alt alternate cross nearest near potential intersect"),
    (Legacy, "legacy lst"),
    (Facing, "side facing face aspect oneway travel traffic flow quarter qtr qq plss sector"),
    (Measure, "count cnt units floors total area sqft acres length len width height date year price quality"),
    (Electronic, "email"),
    (
        Filler,
        "the of is abbreviation abbrev abbr abrv std text txt char value val info official primary prim main base only plain \
         new current gis nena parcel point pt coordinate coord geo gps map en eng e range rng line",
    ),
];

/// These count only as a whole word of a name, since they are too short or too common to be cut out of one.
const WHOLE_WORDS: &[(Hint, &str)] = &[
    // In a parcel file these are no units, so they count only in a list.
    (Unit, "lot office trailer cubicle desk"),
    (Electronic, "ip mac web internet url"),
    (
        Harmless,
        "name names first last surname customer subscriber company business tenant occupant account acct id ref \
         reference order invoice row record phone telephone tel tn fax note notes comment comments remark remarks memo \
         description message reason result status type kind class category plan product carrier provider source",
    ),
];

static BY_WORD: LazyLock<HashMap<&str, Hints>> = LazyLock::new(|| {
    let mut by_word: HashMap<&str, Hints> = HashMap::default();
    for (word, hint) in listed_words() {
        by_word.entry(word).or_default().0 |= Hints::of(&[hint]).0;
    }
    by_word
});

/// Shorter words turn up inside others by chance.
const SHORTEST_EMBEDDED_WORD: usize = 4;
const LONGEST_NAME: usize = 80;

fn listed_words() -> impl Iterator<Item = (&'static str, Hint)> {
    WORDS.iter().flat_map(|&(hint, words)| words.split_whitespace().map(move |word| (word, hint)))
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Hints(u64);

impl Hints {
    fn of(hints: &[Hint]) -> Self {
        Self(hints.iter().fold(0, |bits, &hint| bits | 1 << hint as u64))
    }

    pub fn in_name(name: &str) -> Self {
        // A join puts the table's name first: `GIS.DBO.Parcels.ZIP`.
        let own = name.rsplit('.').find(|part| part.contains(char::is_alphabetic)).unwrap_or(name);
        let runs = runs(own);
        let is_cut = |place: usize| {
            let is_last = runs[place + 1..].iter().all(|run| run.starts_with(|c: char| c.is_ascii_digit()));
            is_last && name.len() == SHAPEFILE_NAME_LENGTH
        };
        // Capitals can mislead, as in `GlobalID` and `PosTyp`, so the name is first tried as one run.
        let letters: String = runs.concat();
        let as_one = BY_WORD.get(letters.as_str()).copied();
        let parts = runs.iter().enumerate().map(|(place, run)| Self::in_run(run, is_cut(place)));
        let hints = as_one.unwrap_or_else(|| Self(parts.fold(0, |bits, hints| bits | hints.0)));
        if runs.array_windows().any(|[first, second]| first == "e" && second == "mail") {
            return hints.with(Electronic);
        }
        if !hints.has(Service) {
            return hints;
        }
        let is_of_site = hints.any(&[Address, House, Street, Unit, Town, Community, State, Zip, Postal, Situs]);
        hints.without(Service).with(if is_of_site { Situs } else { Unlisted })
    }

    /// Whether a whole word of a name gives this hint.
    pub fn is_word_of(hint: Hint, name: &str) -> bool {
        let mut listed =
            WHOLE_WORDS.iter().filter(|(other, _)| *other == hint).flat_map(|(_, it)| it.split_whitespace());
        let runs = runs(name);
        listed.any(|word| runs.iter().any(|run| run == word))
    }

    /// Whether the column is about something else than the row's own address.
    pub fn are_of_something_else(self) -> bool {
        self.any(&[Owner, Mail, Other, Legacy, Measure, Electronic])
    }

    /// As [`in_name`](Self::in_name), but `FRADDR` beside `FRADDL` is the right side's, and no plain "addr".
    pub fn among(name: &str, all: &[String]) -> Self {
        let is_left_twin = |other: &&String| {
            let mut differences = other.bytes().zip(name.bytes()).filter(|(left, right)| left != right);
            other.len() == name.len()
                && matches!((differences.next(), differences.next()), (Some((b'L', b'R') | (b'l', b'r')), None))
        };
        if crate::table::is_made_up_name(name) {
            return Self::of(&[Unlisted]);
        }
        let own = Self::in_name(name);
        if Self::is_word_of(Electronic, name) {
            return own.with(Electronic);
        }
        if let Some(side) = french_side(name, all) {
            return own.with(side);
        }
        if own.any(&[Left, Right]) {
            return own;
        }
        let twin = all.iter().find(is_left_twin).map(|it| Self::in_name(it));
        twin.filter(|twin| twin.has(Left) && twin.any(&[From, To, LetterF, LetterT]))
            .map_or(own, |twin| twin.without(Left).with(Right))
    }

    fn in_run(run: &str, is_cut: bool) -> Self {
        if run.starts_with(|c: char| c.is_ascii_digit()) {
            return BY_WORD.get(run).copied().unwrap_or_default();
        }
        // One stray letter may lead, as in `ANUMBER` and `PCITY`.
        let after_stray = || cut_up(run.get(1..).filter(|rest| rest.len() > 2)?, is_cut, 0);
        cut_up(run, is_cut, 2).or_else(after_stray).map_or_else(|| Self::embedded_in(run), |(_, hints)| hints)
    }

    fn embedded_in(run: &str) -> Self {
        let embedded = listed_words().filter(|(word, _)| word.len() >= SHORTEST_EMBEDDED_WORD && run.contains(word));
        let stray = if run.len() > 1 { Self::of(&[Unlisted]) } else { Self::default() };
        embedded.fold(stray, |hints, (_, hint)| hints.with(hint))
    }

    pub fn with(self, hint: Hint) -> Self {
        Self(self.0 | Self::of(&[hint]).0)
    }

    pub fn without(self, hint: Hint) -> Self {
        Self(self.0 & !Self::of(&[hint]).0)
    }

    pub fn has(self, hint: Hint) -> bool {
        self.any(&[hint])
    }

    pub fn any(self, hints: &[Hint]) -> bool {
        self.0 & Self::of(hints).0 != 0
    }

    /// Whether the name says nothing beyond these hints, apart from words that add no meaning.
    pub fn within(self, hints: &[Hint]) -> bool {
        self.0 & !(Self::of(hints).0 | Self::of(&[Filler, Situs, Legacy]).0) == 0
    }
}

/// `G` and `D` stand for gauche and droite where two names differ in nothing else: `MUN_G` and `MUN_D`.
fn french_side(name: &str, all: &[String]) -> Option<Hint> {
    let own = runs(name);
    let (at, side, other_letter) = own.iter().enumerate().find_map(|(at, run)| match run.as_str() {
        "g" => Some((at, Left, "d")),
        "d" => Some((at, Right, "g")),
        _ => None,
    })?;
    let mut twin = own;
    twin[at] = other_letter.into();
    all.iter().any(|other| runs(other) == twin).then_some(side)
}

/// The runs of letters and of digits in a name, in lower case, also parted where a capital follows a small letter.
fn runs(name: &str) -> Vec<String> {
    let mut runs: Vec<String> = Vec::new();
    let mut previous = ' ';
    for c in name.chars().take(LONGEST_NAME) {
        let goes_on = previous.is_alphanumeric()
            && previous.is_numeric() == c.is_numeric()
            && !(previous.is_lowercase() && c.is_uppercase());
        match runs.last_mut() {
            _ if !c.is_alphanumeric() => {}
            Some(run) if goes_on => run.push(c),
            _ => runs.push(c.into()),
        }
        previous = c;
    }
    runs.iter().map(|run| plain(run).into()).collect()
}

/// Cuts a run into the fewest listed words, of which at most `lone_letters` are one letter long.
fn cut_up(run: &str, is_cut: bool, lone_letters: usize) -> Option<(usize, Hints)> {
    // For each place in the run: the cost of reaching it, the lone letters used, and the hints so far.
    let mut best: Vec<Option<(usize, usize, Hints)>> = vec![None; run.len() + 1];
    best[0] = Some((0, 0, Hints::default()));
    for start in 0..run.len() {
        let Some((cost, letters, hints)) = best[start] else { continue };
        for (end, best) in best.iter_mut().enumerate().skip(start + 1) {
            let Some(piece) = run.get(start..end) else { continue };
            let completed = || {
                let may_be_cut = is_cut && end == run.len() && piece.len() > 1;
                listed_words().find(|(word, _)| may_be_cut && word.starts_with(piece)).map(|(word, _)| &BY_WORD[word])
            };
            let Some(found) = BY_WORD.get(piece).or_else(completed) else { continue };
            let is_lone = usize::from(piece.len() == 1);
            let reached = (cost + 2 + is_lone, letters + is_lone, Hints(hints.0 | found.0));
            if reached.1 <= lone_letters && best.is_none_or(|(cost, ..)| reached.0 < cost) {
                *best = Some(reached);
            }
        }
    }
    best[run.len()].map(|(cost, _, hints)| (cost, hints))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_cut_into_their_words() {
        let cases: [(&str, &[Hint]); 10] = [
            ("ADDRNUMSUF", &[Address, Number, After]),
            ("St_PreDir", &[Street, Before, Direction]),
            ("STREET_QUA", &[Street, Direction]),
            ("housesuffi", &[House, After]),
            ("LFROMHN", &[Left, From, House, Number]),
            ("PCITY", &[Town]),
            ("Tax.dbo.Roll.OwnerZip4", &[Owner, Zip, PlusFour]),
            ("Numéro civique", &[Number, House]),
            ("district", &[Unlisted]),
            ("xyzstreetname", &[Unlisted, Street, Name]),
        ];
        for (name, hints) in cases {
            assert_eq!(Hints::in_name(name), Hints::of(hints), "{name}");
        }
    }
}
