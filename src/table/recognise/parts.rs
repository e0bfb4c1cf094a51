//! Finds the columns with the optional parts of a house number and street: prefixes, suffixes, directions, types and
//! modifiers.
//!
//! Each column lists the fields that it could be, and the strongest evidence wins each field. Either a full column must
//! show its values in a consistent position, or its name and values must agree. Flags and constants do not qualify.

use std::cmp::Reverse;

use super::columns::{Column, Columns};
use super::full_address::{FullAddressColumn, PartPosition};
use super::hints::Hint::{self, *};
use super::share::{self, FEW, HALF, MAJORITY, MOST, SOME};
use super::values::Value;
use super::wording::are_same;
use crate::address::Element::{self, Hnp, Hns, Pod, Pom, Prd, Prm, Stp, Stps, Sts};
use crate::address::number;

/// The evidence that a column is a certain part, from the weakest to the strongest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum PartEvidence {
    /// The values fit, and the column stands where the part would.
    Neighbours,
    /// The values could be nothing else.
    Values,
    /// The name says so, and the values fit.
    Name,
    /// The full column has the values in this part's position.
    Full,
}

/// The facts about the table that decide which parts a column could be.
struct PartContext<'c, 'a> {
    columns: &'c Columns<'a>,
    /// The column with the street's name, or with the full address.
    text: &'c Column<'a>,
    /// Whether that column or the full column already includes the street's type.
    has_type: bool,
    /// Whether a full column includes the street's directions. If so, a column named only `SUFFIX` is something else.
    has_directions: bool,
}

/// Assigns each optional part to the column with the strongest evidence for it.
pub fn find(columns: &mut Columns<'_>, full_column: Option<&FullAddressColumn<'_>>) {
    let Some(text) = columns.street_text() else { return };
    let own = FullAddressColumn::new(columns.sample, text);
    let has_types = |index: usize| columns.all[index].values.share(Value::has_street_type) >= SOME;
    let has_type = match full_column {
        Some(full_column) => has_types(full_column.column),
        None if columns.street_name().is_none() => has_types(text),
        None => columns.all[text].values.are_whole_streets(),
    };
    let has_directions = columns.street_name().is_none()
        || full_column
            .is_some_and(|full_column| columns.all[full_column.column].values.share(Value::has_short_direction) >= FEW);
    let context = PartContext { columns, text: &columns.all[text], has_type, has_directions };

    let mut claims = Vec::new();
    for column in columns.free().filter(|it| full_column.is_none_or(|full_column| full_column.column != it.index)) {
        let is_short = column.values.are(Value::is_identifier);
        let position =
            if is_short { full_column.and_then(|full_column| full_column.position_of(column.index)) } else { None };
        let mut own_claims: Vec<_> = Vec::new();
        if let Some(position) = position {
            own_claims.extend(context.elements_at(position, column).iter().map(|&it| (it, PartEvidence::Full)));
        }
        // A value that the street name's column already includes is not a separate part.
        let is_spelled = is_short && own.fit(column.index).is_some();
        if own_claims.is_empty() && !is_spelled && may_be_part(column) {
            own_claims.extend(context.street_claims(column));
            own_claims.extend(context.number_claims(column));
        }
        let rows = columns.sample.values(column.index).count();
        for (element, evidence) in own_claims {
            // If two columns fit the same position, the fuller one is the usual part and the other is a modifier.
            let rows = if evidence == PartEvidence::Full { rows } else { 0 };
            claims.push((Reverse((evidence, rows, column.preference())), column.index, element));
        }
    }
    claims.sort_by_key(|&(strength, ..)| strength);
    for (_, index, element) in claims {
        if columns.all[index].field.is_none() && !is_copy_of_part(columns, index) {
            columns.claim(index, element);
        }
    }
}

/// Whether a column can be accepted as a part when no full column confirms it.
pub fn may_be_part(column: &Column<'_>) -> bool {
    let (hints, values) = (column.hints, &column.values);
    if values.are_yes_or_no() {
        return false;
    }
    // A file may cover only one quadrant, or only streets, but its column must then say in full what it holds.
    let says_what_it_is = hints.any(&[Direction, Type, After]) && !hints.has(Unlisted);
    !values.is_nearly_constant() || says_what_it_is && values.any(|value| !value.is_flag())
}

/// Whether a column's name says in full that it holds the house number's suffix.
pub fn is_named_as_suffix(column: &Column<'_>) -> bool {
    let hints = column.hints;
    hints.any(&[After, Fraction])
        && hints.any(&[Number, House])
        && hints.within(&[After, Fraction, Number, House, Address, Street])
}

/// Whether a column repeats a street part that is already mapped, as one with `Rd` repeats one with `Road`.
pub fn is_copy_of_part(columns: &Columns<'_>, index: usize) -> bool {
    let sample = columns.sample;
    let is_part = |column: &&Column<'_>| column.field.as_ref().is_some_and(|field| field.is_of_street());
    let is_copy = |part: &Column<'_>| {
        share::passing(sample.values(index), |(row, value)| are_same(sample.cell(row, part.index), value)) > HALF
    };
    columns.all.iter().filter(is_part).any(is_copy)
}

/// Whether a column's name allows it to be a street part. `name` is the index of the street name's column.
pub fn may_be_of_street(column: &Column<'_>, name: usize) -> bool {
    // A short name may split into known words by chance. `LOCD` gives "low" and "code".
    let leads_name = column.index + 1 == name && column.values.are(Value::is_direction);
    let is_elsewhere =
        column.hints.any(&[State, From, To, Left, Right]) && (!leads_name || column.hints.any(&[Left, Right]));
    !column.hints.any(&[Unit, Facing])
        && !is_elsewhere
        && (!column.hints.any(&[Number, House]) || column.hints.has(Direction))
}

impl PartContext<'_, '_> {
    /// The elements that a column could be, given its position in the full column, the likeliest first. Units and towns
    /// are found later.
    fn elements_at(&self, position: PartPosition, column: &Column<'_>) -> &'static [Element] {
        let (hints, values) = (column.hints, &column.values);
        let is_of_number = hints.any(&[Number, House, Fraction]);
        let is_direction = values.are(Value::is_direction) && !is_of_number;
        let is_modifier = hints.any(&[Modifier, Qualifier]);
        let is_tiny = |value: &Value<'_>| value.is_fraction() || value.text.len() <= 2;
        match position {
            _ if hints.any(&[Unit, Floor, Building, Town, State, Zip]) => &[],
            PartPosition::BeforeNumber if self.columns.is_canadian() && !hints.has(Before) => &[Element::Unit],
            PartPosition::BeforeNumber => &[Hnp],
            PartPosition::BeforeName if is_direction => &[Prd, Prm],
            PartPosition::BeforeName if is_modifier && !values.any(Value::is_fraction) => &[Prm],
            PartPosition::BeforeName if values.are(Value::is_particles) && hints.has(Separator) => &[Stps],
            PartPosition::BeforeName if values.share(Value::is_type) >= HALF || hints.has(Type) => &[Stp],
            // A mix of directions and other words is not a single part, so the full column is parsed instead.
            PartPosition::BeforeName if values.share(Value::is_direction) >= HALF && !is_of_number => &[],
            PartPosition::BeforeName if values.are(is_tiny) || is_of_number => &[Hns],
            PartPosition::BeforeName if values.are(Value::is_particles) => &[Stps],
            PartPosition::BeforeName => &[Prm],
            PartPosition::AfterName if is_direction => &[Pod, Pom],
            PartPosition::AfterName
                if is_modifier && values.are(Value::has_letters) && !values.are(|it| it.text.len() == 1) =>
            {
                &[Pom]
            }
            PartPosition::AfterName if values.are(Value::is_unit_type) => &[],
            PartPosition::AfterName if values.share(Value::is_type) >= MAJORITY && !values.are(Value::is_region) => {
                &[Sts, Pom]
            }
            // Some cities have codes of their own for most types.
            PartPosition::AfterName
                if hints.has(Type) && hints.any(&[Street, Road]) && values.are(Value::has_letters) =>
            {
                &[Sts]
            }
            PartPosition::AfterName => &[],
        }
    }

    fn street_claims(&self, column: &Column<'_>) -> Vec<(Element, PartEvidence)> {
        let (hints, values) = (column.hints, &column.values);
        if !may_be_of_street(column, self.text.index) || !values.are(Value::has_letters) && !values.any(Value::is_zero)
        {
            return Vec::new();
        }
        // One known word in an unknown name, as in `PRESCHOOL`, is too little to make a column a part.
        let says = |all: &[Hint]| {
            all.iter().all(|&hint| hints.has(hint)) && (!hints.has(Unlisted) || all.len() > 1 || hints.has(Direction))
        };
        let is_wordy = values.are(Value::has_letters);
        let is_sparse = values.filled < HALF;
        let is_modifier = is_wordy && hints.any(&[Modifier, Qualifier]) && (is_sparse || self.columns.has_few_rows());
        let is_direction = values.any(Value::is_direction)
            && values.are(|value| value.is_direction() || value.is_zero())
            && !hints.any(&[Modifier, Qualifier])
            && (!self.has_directions || hints.any(&[Direction, Street, Road]));
        let is_named_type =
            hints.any(&[Type, After]) && hints.within(&[Type, After, Street, Road, Address, Name, Code]);
        let has_types = values.are_usual_types() || is_named_type && values.share(Value::is_type) >= HALF;
        let is_type = has_types && (!self.has_type || is_named_type && is_sparse);
        let is_second_type = is_named_type && is_sparse && values.are(Value::is_type);
        let is_quadrant_of_address =
            self.columns.street_name().is_none() && says(&[Street, Direction]) && values.are(Value::is_quadrant);

        let claims = [
            (is_direction && says(&[Before]), Prd, PartEvidence::Name),
            (is_direction && says(&[After]) || is_quadrant_of_address, Pod, PartEvidence::Name),
            (is_wordy && says(&[Separator]), Stps, PartEvidence::Name),
            (is_modifier && says(&[Before]), Prm, PartEvidence::Name),
            (
                is_wordy && (says(&[Before, Type]) || says(&[Before]) && values.are(Value::is_type)),
                Stp,
                PartEvidence::Name,
            ),
            (is_type, Sts, if is_named_type { PartEvidence::Name } else { PartEvidence::Values }),
            (is_modifier && hints.any(&[After, Street, Road]) && !hints.has(Unlisted), Pom, PartEvidence::Values),
            (is_second_type && column.index + 1 == self.text.index && !hints.has(After), Stp, PartEvidence::Neighbours),
            (is_second_type && column.index > self.text.index && hints.has(After), Pom, PartEvidence::Neighbours),
        ];
        claims.into_iter().filter(|(holds, ..)| *holds).map(|(_, element, evidence)| (element, evidence)).collect()
    }

    fn number_claims(&self, column: &Column<'_>) -> Vec<(Element, PartEvidence)> {
        let (hints, values) = (column.hints, &column.values);
        let Some(number) = self.columns.house_number().or(self.columns.holding(super::Role::FullAddress)) else {
            return Vec::new();
        };
        if hints.any(&[Unit, Zip, Type, Direction]) || !values.are(Value::is_affix) || values.are(Value::is_usual_type)
        {
            return Vec::new();
        }
        let says = |any_of: &[Hint]| hints.any(any_of) && !hints.has(Unlisted);
        let is_sparse = values.used() < HALF;
        let is_rare = is_sparse || self.columns.has_few_rows();
        let has_own_column = self.columns.house_number().is_some();
        let is_of_number = hints.any(&[Number, House, Address]) || has_own_column && column.index.abs_diff(number) == 1;
        let is_named_suffix = says(&[After, Fraction, Modifier]) && is_of_number && !hints.has(Before);
        let are_letters = values.are(|value| value.text.len() == 1) && !values.are(Value::is_direction);
        let leads_number = column.index + 1 == number;
        // In Wisconsin `N89W` may have a column of its own.
        let is_cell = |value: &Value<'_>| number::is_grid(&value.text.to_lowercase());
        let is_two_way = |value: &Value<'_>| is_cell(value) && value.text.matches(char::is_alphabetic).count() == 2;

        let claims = [
            (
                is_named_suffix && (is_rare || is_named_as_suffix(column) && values.used() < MOST),
                Hns,
                PartEvidence::Name,
            ),
            (is_rare && values.share(Value::is_fraction) >= SOME, Hns, PartEvidence::Values),
            (has_own_column && is_sparse && says(&[After, Fraction]) && are_letters, Hns, PartEvidence::Neighbours),
            (says(&[Before]) && (hints.any(&[Number, House]) || leads_number), Hnp, PartEvidence::Name),
            (leads_number && values.are(is_cell) && values.any(is_two_way), Hnp, PartEvidence::Neighbours),
        ];
        claims.into_iter().filter(|(holds, ..)| *holds).map(|(_, element, evidence)| (element, evidence)).collect()
    }
}
