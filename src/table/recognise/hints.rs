//! Extracts hints about a column's meaning from its name.
//!
//! Agencies build names from a small set of words, abbreviated and run together: `ADDRNUMSUF`, `St_PreDir`,
//! `STREET_NAM`. So this module splits a name into known words, and needs no list of complete names.

use std::sync::LazyLock;

use foldhash::HashMap;

use crate::address::words::plain;

/// A Shapefile cuts column names to this length.
pub const SHAPEFILE_NAME_LENGTH: usize = 10;

/// The meaning of one word in a column's name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Hint {
    Address,
    House,
    Number,
    Fraction,
    Street,
    /// Distinct from `Street`, because a "road number" is a route number while a "street number" is a house number.
    Road,
    Name,
    Direction,
    Type,
    Modifier,
    /// `qual`, which means "qualifier" in a street's column and "quality" in any other.
    Qualifier,
    Separator,
    Before,
    After,
    /// "Full" or "complete": the column combines several parts.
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
    /// `F` and `T` may mean "from" and "to", but a whole word takes priority. `RT_FROM` is a range's start.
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
    /// The address of the property itself, as opposed to its owner's mailing address.
    Situs,
    /// Becomes `Situs` next to an address word, as in "service address". Otherwise it means nothing, as in "service
    /// number".
    Service,
    Owner,
    Mail,
    /// A former address, or another street than the row's own.
    Other,
    /// The spelling in the MSAG, the legacy system's street guide.
    Legacy,
    /// Which way something faces or runs, or a quarter of the land survey, which is no part of a street's name.
    Facing,
    /// A count, size, date or price.
    Measure,
    /// An email, web or network address.
    Electronic,
    /// A name, a note or an account, whose values may look like anything.
    Harmless,
    /// A word that adds no meaning, such as "of" or "text".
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

/// Words that count only when they stand alone in a name. They are too short or too common to match inside a longer
/// word.
const WHOLE_WORDS: &[(Hint, &str)] = &[
    // These are units only in an address list. In a parcel file they mean something else.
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

/// A shorter word would match inside other words by chance.
const SHORTEST_EMBEDDED_WORD: usize = 4;
const LONGEST_NAME: usize = 80;

fn listed_words() -> impl Iterator<Item = (&'static str, Hint)> {
    WORDS.iter().flat_map(|&(hint, words)| words.split_whitespace().map(move |word| (word, hint)))
}

/// A set of [`Hint`]s, stored as bits.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Hints(u64);

impl Hints {
    fn of(hints: &[Hint]) -> Self {
        Self(hints.iter().fold(0, |bits, &hint| bits | 1 << hint as u64))
    }

    pub fn in_name(name: &str) -> Self {
        // A database join puts the table's name first, as in `GIS.DBO.Parcels.ZIP`.
        let own = name.rsplit('.').find(|part| part.contains(char::is_alphabetic)).unwrap_or(name);
        let runs = runs(own);
        let is_cut = |place: usize| {
            let is_last = runs[place + 1..].iter().all(|run| run.starts_with(|c: char| c.is_ascii_digit()));
            is_last && name.len() == SHAPEFILE_NAME_LENGTH
        };
        // Splitting at capitals can mislead, as in `GlobalID` and `PosTyp`, so first look the name up as one word.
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

    /// Like [`in_name`](Self::in_name), but uses the other columns' names too. Next to `FRADDL`, the last letter of
    /// `FRADDR` means "right".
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
        // Allow one unknown letter at the start, as in `ANUMBER` and `PCITY`.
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

    /// Whether the name has no hints but these. `Filler`, `Situs` and `Legacy` are always allowed.
    pub fn within(self, hints: &[Hint]) -> bool {
        self.0 & !(Self::of(hints).0 | Self::of(&[Filler, Situs, Legacy]).0) == 0
    }
}

/// Reads `G` and `D` as French for left and right, if two names differ only in that letter: `MUN_G` and `MUN_D`.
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

/// Splits a name into lower-case runs of letters or of digits. A capital after a small letter also starts a new run.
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

/// Splits a run into the fewest known words, with at most `lone_letters` one-letter words. Returns the cost and the
/// hints. `is_cut` says that the last word may be truncated.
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
