//! Finds the coordinate or geometry columns of a table that has no geometry of its own.

use crate::gis::format::geometry;
use crate::gis::schema::Role;
use crate::gis::shape::ShapeKind;
use crate::table::number;
use crate::table::recognise::Hint::{self, *};
use crate::table::recognise::share::HALF;
use crate::table::recognise::{Column, Columns, Value};

const GRID: [Role; 2] = [Role::X, Role::Y];
const DEGREES: [Role; 2] = [Role::Longitude, Role::Latitude];

/// The kind of shape that a column of geometry as text holds.
pub fn kind_in(column: &Column<'_>) -> Option<ShapeKind> {
    let kind = |text: &str| Some(geometry::from_text(text).ok()??.kind());
    let examples = column.values.examples();
    // A pair of numbers with no decimals is more likely a range or a list.
    let first = kind(examples.first().filter(|text| text.contains(['.', '(', '{']) || text.len() > 40)?)?;
    examples.iter().all(|text| kind(text).is_some()).then_some(first)
}

pub fn is_found(columns: &Columns<'_>) -> bool {
    columns.has(Role::Wkt) || [GRID, DEGREES].iter().any(|pair| pair.iter().all(|&role| columns.has(role)))
}

pub fn find(columns: &mut Columns<'_>) {
    if is_found(columns) {
        return;
    }
    let number = |value: &Value<'_>| number::decimal(value.text).filter(|&number| number != 0.0);
    let axis = |columns: &Columns<'_>, test: &dyn Fn(f64) -> bool, hints: &[Hint]| {
        columns.best(|it| {
            let is_named = it.hints.any(hints);
            let is_fine = it
                .values
                .are(|value| number(value).is_some_and(|number| number.fract() != 0.0) && value.text.len() > 6);
            let fits = it.values.share(|value| number(value).is_some_and(test)) >= HALF;
            (fits && !it.hints.any(&[From, To, Id]) && (is_named || is_fine && hints.len() > 1)).then_some(is_named)
        })
    };
    // In the United States and Canada no latitude is negative, so the values tell the two apart even if the names are swapped.
    let degrees = axis(columns, &|x| (-180.0..-50.0).contains(&x), &[X, Y]).zip(axis(
        columns,
        &|y| (13.0..84.0).contains(&y),
        &[X, Y],
    ));
    let grid = || axis(columns, &|_| true, &[X]).zip(axis(columns, &|_| true, &[Y])).filter(|(x, y)| x != y);
    let geometry = columns.best(|column| Some(kind_in(column)? != ShapeKind::Area));
    let is_lines = geometry.is_some_and(|index| kind_in(&columns.all[index]) == Some(ShapeKind::Lines));
    let is_named = |&(x, y): &(usize, usize)| [x, y].iter().all(|&index| columns.all[index].hints.any(&[X, Y]));
    let (pair, roles) = match (degrees, geometry) {
        (Some(pair), _) if !is_lines && is_named(&pair) => (Some(pair), DEGREES),
        (_, Some(index)) => {
            columns.claim(index, Role::Wkt);
            return;
        }
        (Some(pair), None) => (Some(pair), DEGREES),
        (None, None) => (grid(), GRID),
    };
    if let Some((x, y)) = pair {
        columns.claim(x, roles[0]);
        columns.claim(y, roles[1]);
    }
}
