//! Builds the few candidate mappings that are worth checking. They differ in where the house number and street come
//! from.

use super::columns::{Column, Columns};
use super::field::{Content, Field, Role};
use super::full_address::FullAddressColumn;
use super::hints::Hint;
use super::reference::{self, ReferenceColumns};
use super::share::{HALF, MANY, MOST, NEARLY_ALL};
use super::values::Value;
use super::{ambiguous_parts, parts, place, ranges, street, subaddress};
use crate::address::Element;

/// A candidate mapping.
pub struct Proposal<'a> {
    pub columns: Columns<'a>,
    /// The street-part columns that this mapping leaves unread because it parses a full column, each with its former
    /// field.
    pub released: Vec<(usize, Field)>,
}

/// A mapping that is as well supported as the first, but reads one field from a different column.
pub struct Tie<'a> {
    pub columns: Columns<'a>,
    pub column: usize,
    pub question: String,
}

/// The mapping that reads the address from its parts, or from a full address if the table has no parts.
pub fn from_parts<'a>(given: &Columns<'a>, reference: Option<&ReferenceColumns<'a>>) -> Proposal<'a> {
    let mut columns = given.clone();
    if let Some(ReferenceColumns { full_column, number, name, .. }) = reference {
        if columns.street_name().is_none() {
            columns.claim(*name, Element::Rd);
        }
        match number {
            Some(number) if columns.house_number().is_none() => street::claim_number(&mut columns, *number),
            None if full_column.has_number => {
                columns.claim(full_column.column, Role::FullAddress);
            }
            _ => {}
        }
    } else if !street::has_named_parts(&columns)
        && let Some(&address) = reference::address_columns(&columns).first()
    {
        columns.claim(address, Role::FullAddress);
    }
    if !columns.has(Role::FullAddress) {
        street::find_number_and_name(&mut columns);
    }
    find_the_rest(&mut columns, reference.map(|reference| &reference.full_column));
    Proposal { columns, released: Vec::new() }
}

fn find_the_rest(columns: &mut Columns<'_>, full_column: Option<&FullAddressColumn<'_>>) {
    parts::find(columns, full_column);
    ambiguous_parts::find(columns, full_column);
    street::settle(columns);
    place::find(columns, full_column);
    if columns.content == Content::Roads {
        ranges::find(columns);
    } else {
        subaddress::find(columns, full_column);
    }
    blank_out_zeros(columns);
}

/// Builds mappings that take more and more of the address from the full columns, in case the parts are incomplete.
pub fn from_full_columns<'a>(parts: &Columns<'a>, reference: &ReferenceColumns<'a>) -> Vec<Proposal<'a>> {
    let ReferenceColumns { full_column, street, name, .. } = reference;
    let with_address = |proposal: &Proposal<'a>| {
        let mut columns = proposal.columns.clone();
        let is_new = full_column.has_number && columns.claim(full_column.column, Role::FullAddress);
        is_new.then(|| Proposal { columns, released: proposal.released.clone() })
    };
    let mut proposals = Vec::from_iter(with_address(&Proposal { columns: parts.clone(), released: Vec::new() }));
    if parts.all[*name].is_assigned {
        return proposals;
    }
    if let Some(street) = street {
        let proposal = with_street_from(street, parts, *name);
        let beside_address = with_address(&proposal);
        proposals.extend([proposal].into_iter().chain(beside_address));
    }
    proposals.push(with_street_from(full_column, parts, *name));
    proposals
}

/// Builds a mapping that parses the street from a full column. A part that the full column lacks is still read
/// separately.
fn with_street_from<'a>(full_column: &FullAddressColumn<'a>, parts: &Columns<'a>, name: usize) -> Proposal<'a> {
    let (mut columns, mut released) = (parts.clone(), Vec::new());
    for column in columns.all.iter_mut().filter(|column| !column.is_assigned) {
        if let Some(field) = column.field.take_if(|field| field.is_of_street() && full_column.often_holds(column.index))
        {
            released.push((column.index, field));
        }
    }
    if released.contains(&(name, Element::Rd.into())) {
        columns.claim(name, Role::NameInStreet);
    }
    columns.claim(full_column.column, if full_column.has_number { Role::FullAddress } else { Role::FullStreet });
    Proposal { columns, released }
}

/// Finds the mappings that are about as likely as `first`. A column that a full column or a schema confirms has no
/// rival.
pub fn ties<'a>(given: &Columns<'a>, first: &Columns<'a>, reference: Option<&ReferenceColumns<'a>>) -> Vec<Tie<'a>> {
    let mut ties = Vec::new();
    let mut consider = |chosen: Option<usize>, filled: f64, fits: &dyn Fn(&Column<'a>) -> bool, question: &str| {
        let Some(chosen) = chosen.filter(|&index| given.all[index].field.is_none()).map(|index| &first.all[index])
        else {
            return;
        };
        let is_rival = |other: &&Column<'a>| {
            other.hints.has(Hint::Situs) == chosen.hints.has(Hint::Situs)
                && other.values.filled > chosen.values.filled * filled
                && fits(other)
        };
        for rival in first.free().filter(is_rival).take(RIVALS_TRIED) {
            let mut columns = first.clone();
            columns.all[rival.index].field = columns.all[chosen.index].field.take();
            ties.push(Tie { columns, column: chosen.index, question: question.replace("{}", rival.name) });
        }
    };
    if reference.is_none() {
        let addresses = reference::address_columns(given);
        let question = "was taken for the address, but {} holds other addresses";
        consider(first.holding(Role::FullAddress), HALF, &|it| addresses.contains(&it.index), question);

        // A second name is often an alias, which fewer rows have.
        let name = first.street_name();
        let rank = |column: &Column<'a>| street::name_evidence(column, given);
        let question = "was taken for the street's name, but {} could be it too";
        consider(name, MOST, &|it| name.is_some_and(|name| rank(&given.all[name]) == rank(it)), question);
    }
    if reference.is_none_or(|reference| !reference.full_column.has_number) {
        let number = first.house_number();
        let is_as_likely = |column: &Column<'a>| {
            number.is_some_and(|number| street::number_rank(&given.all[number]) == street::number_rank(column))
                && column.values.are(Value::is_house_number)
                && street::number_rank(column) > 0
        };
        consider(number, HALF, &is_as_likely, "was taken for the house number, but {} could be it too");
    }
    ties
}

/// The limit on rival columns for one field. Each costs a conversion of the sample.
const RIVALS_TRIED: usize = 2;

/// Maps 0 to an empty value where it means "none". A numeric column cannot be blank, so it has 0 for no unit or postal
/// code.
fn blank_out_zeros(columns: &mut Columns<'_>) {
    use Element::*;
    for column in columns.all.iter_mut().filter(|column| !column.is_settled && column.codes.is_empty()) {
        let zeros = column.values.share(Value::is_zero);
        let is_blank = match column.field {
            Some(Field::Element(Pc | Pce | Hns | Prd | Pod | Sts, _)) => zeros > 0.0,
            Some(Field::Element(Unit | Flr | Bld | Room, _) | Field::Role(Role::SubaddressId1)) => zeros >= MANY,
            Some(Field::Element(Hnp, _)) => zeros >= MANY && column.values.filled > NEARLY_ALL,
            _ => false,
        };
        if is_blank {
            let values = columns.sample.values(column.index).map(|(_, value)| value);
            let mut spellings: Vec<_> = values.filter(|value| value.bytes().all(|byte| byte == b'0')).collect();
            spellings.sort_by(Ord::cmp);
            spellings.dedup();
            column.codes = spellings.into_iter().map(|zero| (zero.to_owned(), String::new())).collect();
        }
    }
}
