//! Finds a road's address ranges, by their names or by their values.
//!
//! The two ends of one side are both odd or both even, and the two sides are of opposite parity and close together.
//! Hardly any other four columns of numbers behave so, whatever they are called.

use std::cmp::Reverse;

use super::columns::{Column, Columns};
use super::field::{Field, Role};
use super::hints::Hint::*;
use super::share::{self, MAJORITY, MANY, MOST, ROWS_TO_JUDGE, SOME};
use super::values::Value;
use crate::address::number::HouseNumber;
use crate::record::Hand;

/// With fewer rows than this, two columns may have the same parity by chance.
const ROWS_TO_PROVE: usize = 10;
/// A rural segment may span a few miles, at a thousand numbers each.
const WIDEST_RANGE: u32 = 5_000;
/// A range's column has at least this many distinct values. A lane count or speed limit has fewer.
const FEWEST_NUMBERS: usize = 5;
/// These bound the search, which tries every two columns and then every two pairs.
const COLUMNS_TRIED: usize = 60;
const PAIRS_TRIED: usize = 60;
const ROWS_COMPARED: usize = 600;

/// Two columns that may be the start and end of an address range.
struct RangeColumns {
    from: usize,
    to: usize,
    hand: Option<Hand>,
    /// For each row compared, the ends, if both are above zero.
    ends: Vec<Option<(u32, u32)>>,
    /// Whether the names say which end each is.
    is_named: bool,
    /// Whether the values alone show a range.
    is_proved: bool,
    evidence: RangeEvidence,
}

/// The evidence for a range, ordered from weaker to stronger. The evidence for a left and right range is the sum of
/// both.
///
/// Width is the last criterion. So if a file has both the numbers in use and those reserved for each block, the
/// reserved ranges are read.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct RangeEvidence {
    /// In order of importance, counts of: pairs that keep their parity, columns not named as former or alternate,
    /// columns named as a start or end, columns named for a side, and columns whose names have only known words.
    names: [usize; 5],
    tenths_filled: usize,
    width: u64,
}

/// The side that a column's name indicates. If a file has odd and even columns in place of sides, odd is treated as
/// left.
pub fn side_of(column: &Column<'_>) -> Option<Hand> {
    let hints = column.hints;
    let (is_left, is_right) =
        if hints.any(&[Odd, Even]) && hints.has(Odd) != hints.has(Even) && !spells_out_side(column) {
            (hints.has(Odd), hints.has(Even))
        } else {
            (hints.has(Left), hints.has(Right))
        };
    match (is_left, is_right) {
        (true, false) => Some(Hand::Left),
        (false, true) => Some(Hand::Right),
        _ => None,
    }
}

fn spells_out_side(column: &Column<'_>) -> bool {
    let name = column.name.to_ascii_lowercase();
    name.contains("left") || name.contains("right")
}

/// The side that a value such as `L` or `Droite` names.
pub fn hand_named(text: &str) -> Option<Hand> {
    let is_among = |words: [&str; 4]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
    if is_among(["l", "left", "g", "gauche"]) {
        Some(Hand::Left)
    } else {
        is_among(["r", "right", "d", "droite"]).then_some(Hand::Right)
    }
}

/// `Some(true)` if a column is named as a range's start, `Some(false)` if as its end, and otherwise `None`.
fn is_start(column: &Column<'_>) -> Option<bool> {
    let ends = [(From, true), (To, false), (LetterF, true), (LetterT, false)];
    let by_word = ends.into_iter().find(|&(hint, _)| column.hints.has(hint)).map(|(_, is_start)| is_start);
    let by_digit = || match column.name.chars().last() {
        Some(digit @ ('1' | '2')) if column.hints.has(Address) => Some(digit == '1'),
        _ => None,
    };
    by_word.or_else(by_digit)
}

/// Whether the table has columns named as the start and end of a range on both sides.
pub fn are_named(columns: &Columns<'_>) -> bool {
    let is_end = |column: &&Column<'_>| {
        side_of(column).is_some() && is_start(column).is_some() && column.values.are(Value::is_house_number)
    };
    columns.free().filter(is_end).count() >= 4
}

pub fn find(columns: &mut Columns<'_>) {
    if columns.has(Role::RangeFrom) {
        return;
    }
    let pairs = pairs(columns);
    let is_known = columns.has(Role::FromLeft) || columns.has(Role::FromRight);
    let sets = if is_known { Vec::new() } else { sets(&pairs) };
    let mut has_sides = true;
    if let Some(&[left, right]) = sets.first() {
        has_sides = [left, right].iter().any(|pair| pair.hand.is_some());
        claim(columns, left, Hand::Left);
        claim(columns, right, Hand::Right);
        doubt_second_set(columns, &sets);
        note_assumed_sides(columns, left, has_sides);
    } else {
        for hand in [Hand::Left, Hand::Right] {
            if let Some(pair) = pairs.iter().find(|pair| pair.is_named && pair.hand == Some(hand)) {
                claim(columns, pair, hand);
            }
        }
        if !columns.has(Role::FromLeft) && !columns.has(Role::FromRight) {
            return find_single_range(columns, &pairs);
        }
    }
    if has_sides {
        let is_named_so = |it: &Column<'_>| it.hints.has(Parity) || it.hints.has(Odd) && it.hints.has(Even);
        for hand in [Hand::Left, Hand::Right] {
            columns.give(Role::of_side(hand)[2], |it| {
                side_of(it) == Some(hand) && is_named_so(it) && it.values.are(Value::is_parity)
            });
        }
    }
    doubt_lone_side(columns);
}

/// Returns every pair of columns whose names or values indicate a range, the best first.
fn pairs(columns: &Columns<'_>) -> Vec<RangeColumns> {
    let is_numeric = |column: &&Column<'_>| {
        let is_nameable =
            !column.name.is_empty() && columns.all[..column.index].iter().all(|it| it.name != column.name);
        column.field.is_none() && !column.is_assigned && is_nameable && column.values.are(Value::is_house_number)
    };
    let mut numeric: Vec<_> = columns.all.iter().filter(is_numeric).collect();
    numeric.sort_by_cached_key(|column| is_start(column).is_none());
    numeric.truncate(COLUMNS_TRIED);
    let rows = (0..columns.sample.rows.len()).step_by(columns.sample.rows.len().div_ceil(ROWS_COMPARED).max(1));
    let numbers = |column: &&Column<'_>| {
        let number = |row| HouseNumber::parse(columns.sample.cell(row, column.index)).map(|it| it.number());
        rows.clone().map(|row| number(row).filter(|&number| number > 0)).collect::<Vec<_>>()
    };
    let numbers: Vec<_> = numeric.iter().map(numbers).collect();
    let mut pairs = Vec::new();
    for (first, from) in numeric.iter().enumerate() {
        for (second, to) in numeric.iter().enumerate().filter(|(second, _)| *second != first) {
            let ends = numbers[first].iter().zip(&numbers[second]).map(|(from, to)| from.zip(*to)).collect();
            pairs.extend(RangeColumns::new(from, to, ends));
        }
    }
    pairs.sort_by_cached_key(|pair| Reverse(pair.evidence));
    pairs.truncate(PAIRS_TRIED);
    pairs
}

impl RangeColumns {
    fn new(from: &Column<'_>, to: &Column<'_>, ends: Vec<Option<(u32, u32)>>) -> Option<Self> {
        let (hands, starts) = ([from, to].map(side_of), [from, to].map(is_start));
        let is_other = |it: &&Column<'_>| {
            it.is_ruled_out || it.hints.any(&[Zip, Id, Code, X, Y, Type, Before, After, Parity, Road])
        };
        let is_named = starts == [Some(true), Some(false)] && hands[0] == hands[1] && ![from, to].iter().any(is_other);
        let filled = || ends.iter().flatten().copied();
        let rows = filled().count();
        let keeps_parity = share::passing(filled(), |(from, to)| from % 2 == to % 2);
        // Where the names do not say which end is which, most ranges ascend.
        let is_in_order = match starts {
            [Some(true), None | Some(false)] | [None, Some(false)] => true,
            [Some(false), None | Some(true)] | [None, Some(true)] => false,
            _ => filled().filter(|(from, to)| from < to).count() > filled().filter(|(from, to)| from > to).count(),
        };
        let is_proved = rows >= ROWS_TO_PROVE
            && is_in_order
            && keeps_parity >= MOST
            && from.values.distinct.min(to.values.distinct) >= FEWEST_NUMBERS
            && share::passing(filled(), |(from, to)| from != to) >= MANY
            && share::passing(filled(), |(from, to)| from.abs_diff(to) <= WIDEST_RANGE) >= MOST;
        if !is_named && !is_proved {
            return None;
        }
        let count = |test: &dyn Fn(&Column<'_>) -> bool| [from, to].into_iter().filter(|column| test(column)).count();
        let hand =
            if hands[0].zip(hands[1]).is_some_and(|(one, other)| one != other) { None } else { hands[0].or(hands[1]) };
        let is_sound = is_proved || rows < ROWS_TO_JUDGE || keeps_parity >= MAJORITY;
        let evidence = RangeEvidence {
            names: [
                usize::from(is_sound),
                count(&|it| !it.is_ruled_out),
                usize::from(starts[0] == Some(true)) + usize::from(starts[1] == Some(false)),
                count(&|it| hand.is_some() && side_of(it) == hand),
                count(&|it| !it.hints.has(Unlisted)),
            ],
            tenths_filled: (share::of(rows, ends.len()) * 10.0).ceil() as usize,
            width: filled().map(|(from, to)| u64::from(from.abs_diff(to).min(WIDEST_RANGE))).sum(),
        };
        Some(Self { from: from.index, to: to.index, hand, ends, is_named, is_proved, evidence })
    }

    fn is_sound(&self) -> bool {
        self.evidence.names[0] > 0
    }

    fn shares_a_column(&self, other: &Self) -> bool {
        [self.from, self.to].iter().any(|column| [other.from, other.to].contains(column))
    }

    /// The ends of both pairs, in the rows that have both.
    fn beside<'p>(&'p self, other: &'p Self) -> impl Iterator<Item = ((u32, u32), (u32, u32))> + Clone + 'p {
        self.ends.iter().zip(&other.ends).filter_map(|(one, other)| one.zip(*other))
    }

    /// Whether the values show this pair and the other to be two sides of one road.
    fn faces(&self, other: &Self) -> bool {
        let rows = self.beside(other);
        self.is_proved
            && other.is_proved
            && rows.clone().count() >= ROWS_TO_PROVE
            && share::passing(rows.clone(), |(one, other)| one.0 % 2 != other.0 % 2) >= MOST
            && share::passing(rows, |(one, other)| one.0.abs_diff(other.0) <= WIDEST_RANGE) >= MOST
    }
}

/// Returns every left and right range that fit together, the best first. If the names give no sides, the earlier
/// columns are the left.
fn sets(pairs: &[RangeColumns]) -> Vec<[&RangeColumns; 2]> {
    let mut sets = Vec::new();
    for left in pairs {
        for right in pairs.iter().filter(|right| !right.shares_a_column(left)) {
            let is_in_order = match (left.hand, right.hand) {
                (Some(Hand::Left), None | Some(Hand::Right)) | (None, Some(Hand::Right)) => true,
                (None, None) => left.from < right.from,
                _ => false,
            };
            let is_named = [left, right].iter().all(|pair| pair.is_named && pair.hand.is_some());
            if is_in_order && (is_named || left.faces(right)) {
                sets.push([left, right]);
            }
        }
    }
    sets.sort_by_cached_key(|set| Reverse(evidence_of(set)));
    sets
}

fn evidence_of([left, right]: &[&RangeColumns; 2]) -> RangeEvidence {
    let (left, right) = (left.evidence, right.evidence);
    RangeEvidence {
        names: std::array::from_fn(|kind| left.names[kind] + right.names[kind]),
        tenths_filled: left.tenths_filled + right.tenths_filled,
        width: left.width + right.width,
    }
}

fn claim(columns: &mut Columns<'_>, pair: &RangeColumns, hand: Hand) {
    let [from, to, ..] = Role::of_side(hand);
    if !columns.has(from) && columns.claim(pair.from, from) && columns.claim(pair.to, to) && !pair.is_sound() {
        let other = columns.all[pair.to].name;
        columns.doubt(
            pair.from,
            format!("and {other} were taken for one side's range, but are not both odd or both even"),
        );
    }
}

/// Records a doubt if a second set of ranges is named equally well and covers different numbers.
fn doubt_second_set(columns: &mut Columns<'_>, sets: &[[&RangeColumns; 2]]) {
    let [best, others @ ..] = sets else { return };
    let is_rival = |other: &&[&RangeColumns; 2]| {
        let (evidence, best_evidence) = (evidence_of(other), evidence_of(best));
        let overlap = |(one, other): ((u32, u32), (u32, u32))| {
            one.0.min(one.1) <= other.0.max(other.1) + 1 && other.0.min(other.1) <= one.0.max(one.1) + 1
        };
        other.iter().all(|pair| best.iter().all(|it| !it.shares_a_column(pair)))
            && (evidence.names, evidence.tenths_filled) == (best_evidence.names, best_evidence.tenths_filled)
            && share::passing(best[0].beside(other[0]), |rows| !overlap(rows)) > MANY
    };
    if let Some(rival) = others.iter().find(is_rival) {
        let question =
            format!("was taken for the start of a range, but {} starts other ranges", columns.all[rival[0].from].name);
        columns.doubt_address(best[0].from, question);
    }
}

/// Reports that the sides were guessed. That is only a note, unless the two sides lie in different places, when it can
/// change verdicts.
fn note_assumed_sides(columns: &mut Columns<'_>, left: &RangeColumns, has_sides: bool) {
    let is_by_parity = columns.all[left.from].hints.any(&[Odd, Even]) && !spells_out_side(&columns.all[left.from]);
    if has_sides && !is_by_parity {
        return;
    }
    let differs_by_side = |column: &Column<'_>| {
        let Some(Field::Element(element, Some(Hand::Left))) = column.field else { return false };
        let Some(right) = columns.holding(Field::Element(element, Some(Hand::Right))) else { return false };
        !column.hints.any(&[Odd, Even])
            && columns.sample.values(column.index).any(|(row, value)| columns.sample.cell(row, right) != value)
    };
    if columns.all.iter().any(differs_by_side) {
        columns.doubt(left.from, "starts one side's range, and the sides lie in different places: is it the left?");
    } else {
        let [from, to] = [left.from, left.to].map(|index| columns.all[index].name);
        columns
            .notes
            .push(format!("nothing says which side each range is on, so {from} and {to} are taken for the left"));
    }
}

/// Handles a table with one range in each row, which covers either one side or both.
fn find_single_range(columns: &mut Columns<'_>, pairs: &[RangeColumns]) {
    let side = columns.best(|it| {
        (it.values.distinct > 1 && it.values.are(|value| hand_named(value.text).is_some()))
            .then_some(it.hints.has(Facing))
    });
    let is_range = |pair: &&RangeColumns| {
        let is_of_numbers = |index: usize| {
            let hints = columns.all[index].hints;
            hints.any(&[Address, House, Number]) || hints.within(&[From, To]) && (pair.is_proved || columns.is_list)
        };
        pair.hand.is_none()
            && (pair.is_named && is_of_numbers(pair.from) && is_of_numbers(pair.to) || pair.is_proved && side.is_some())
    };
    let Some(pair) = pairs.iter().find(is_range) else { return };
    columns.claim(pair.from, Role::RangeFrom);
    columns.claim(pair.to, Role::RangeTo);
    if let Some(side) = side {
        columns.claim(side, Role::RangeSide);
    }
    let is_named_parity = |it: &Column<'_>| it.hints.any(&[Parity, Odd, Even, Facing]);
    let parity = columns.give(Role::RangeParity, |it| is_named_parity(it) && it.values.are(Value::is_parity));

    // 100 to 198 is one side's range if other rows have the odd numbers, and may be a whole block's if none has.
    let ends = pair.ends.iter().flatten();
    let share_of = |remainder| share::passing(ends.clone(), |(from, to)| from % 2 == remainder && to % 2 == remainder);
    let (even, odd) = (share_of(0), share_of(1));
    let is_clear = even + odd <= SOME || even + odd >= MOST && even.min(odd) >= SOME;
    if side.is_none() && parity.is_none() && !is_clear && !columns.is_list && ends.count() >= ROWS_TO_PROVE {
        let other = columns.all[pair.to].name;
        let question = format!(
            "and {other} are the row's only range: does one from an even number to an even number hold the odd ones too? \
             If so, set range_parity to B"
        );
        if !columns.set.iter().any(|(field, _)| *field == Role::RangeParity.into()) {
            columns.doubt(pair.from, question);
        }
    }
}

/// Records a doubt if only one side has a range, since half of every road's addresses would be lost silently.
fn doubt_lone_side(columns: &mut Columns<'_>) {
    for (hand, other) in [(Hand::Left, Hand::Right), (Hand::Right, Hand::Left)] {
        let is_blank_start =
            |it: &Column<'_>| side_of(it) == Some(other) && is_start(it) == Some(true) && it.values.is_empty();
        if let Some(index) = columns.holding(Role::of_side(hand)[0]).filter(|&index| !columns.all[index].is_settled)
            && !columns.has(Role::of_side(other)[0])
            && !columns.all.iter().any(is_blank_start)
        {
            columns.doubt_address(index, "starts one side's range, but no column was found for the other side");
        }
    }
}
