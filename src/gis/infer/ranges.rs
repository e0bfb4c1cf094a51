//! Finding a road's address ranges.

use super::columns::{Column, Columns};
use super::hints::Hint::*;
use super::place::side_of;
use super::values::Value;
use crate::address::text::whole_number;
use crate::gis::convert::side_roles;
use crate::record::Hand;

/// Whether a column is named as the start of a range, or as its end.
fn is_start(column: &Column<'_>) -> Option<bool> {
    let ends = [(From, true), (To, false), (LetterF, true), (LetterT, false)];
    let by_word = ends.into_iter().find(|&(hint, _)| column.hints.has(hint)).map(|(_, is_start)| is_start);
    let by_digit = || match column.name.chars().last() {
        Some(digit @ ('1' | '2')) if column.hints.has(Address) => Some(digit == '1'),
        _ => None,
    };
    by_word.or_else(by_digit)
}

pub fn are_named(columns: &Columns<'_>) -> bool {
    let is_end = |column: &&Column<'_>| {
        side_of(column).is_some() && is_start(column).is_some() && column.values.are(Value::is_house_number)
    };
    columns.free().filter(is_end).count() >= 4
}

pub fn find(columns: &mut Columns<'_>) {
    for hand in [Hand::Left, Hand::Right] {
        let [from, to, parity, ..] = side_roles(hand);
        let end = |columns: &Columns<'_>, start: bool| {
            columns.best(|column| {
                let is_other = column.hints.any(&[Zip, Id, Code, X, Y, Type, Before, After, Parity, Road]);
                let is_end = side_of(column) == Some(hand) && is_start(column) == Some(start) && !is_other;
                (is_end && column.values.are(Value::is_house_number))
                    .then_some((!column.hints.has(Unlisted), !column.values.are(Value::is_zero)))
            })
        };
        if let Some((first, last)) = end(columns, true).zip(end(columns, false))
            && columns.claim(first, from)
            && columns.claim(last, to)
            && !keep_to_one_parity(columns, first, last)
        {
            let question = format!(
                "and {} were taken for one side's range, but are not both odd or both even",
                columns.all[last].name
            );
            columns.doubt(first, &question);
        }
        columns.give(parity, |it| side_of(it) == Some(hand) && it.hints.has(Parity) && it.values.are(Value::is_parity));
    }
    doubt_lone_side(columns);
}

/// Half of every road's addresses would be lost without a word.
fn doubt_lone_side(columns: &mut Columns<'_>) {
    for (hand, other) in [(Hand::Left, Hand::Right), (Hand::Right, Hand::Left)] {
        let is_blank_start =
            |it: &Column<'_>| side_of(it) == Some(other) && is_start(it) == Some(true) && it.values.is_empty();
        if let Some(index) = columns.holding(side_roles(hand)[0]).filter(|&index| !columns.all[index].is_settled)
            && !columns.has(side_roles(other)[0])
            && !columns.all.iter().any(is_blank_start)
        {
            columns.doubt(index, "starts one side's range, but no column was found for the other side");
        }
    }
}

/// The two ends of one side nearly always are. Two numbers that have nothing to do with each other are half the time.
fn keep_to_one_parity(columns: &Columns<'_>, first: usize, last: usize) -> bool {
    let ends = |(row, value)| {
        whole_number(value).zip(whole_number(columns.sample.cell(row, last))).filter(|&ends| ends != (0, 0))
    };
    let (same, all) = columns
        .sample
        .values(first)
        .filter_map(ends)
        .fold((0, 0), |(same, all), (from, to)| (same + usize::from(from % 2 == to % 2), all + 1));
    all < 20 || same * 10 >= all * 6
}
