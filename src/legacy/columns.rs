//! Finds the column for each field of a legacy table: from the user's assignments, then the layout, then the
//! recogniser.

use std::collections::BTreeMap;

use super::LegacyKind;
use super::error::ColumnError;
use super::layout::{self, Assignment, Field, Layout};
use crate::address::Element::*;
use crate::address::ElementSet;
use crate::table::recognise::{self, Columns, Concern, Content, Field as Meaning, Role, Sample};

/// Each legacy field with the recogniser's equivalent fields, the best first.
const MEANINGS: [(Field, &[Meaning]); 11] = [
    (Field::Number, &[Meaning::Role(Role::FullNumber), Meaning::Element(Hno, None)]),
    (Field::Suffix, &[Meaning::Element(Hns, None)]),
    (Field::Low, &[Meaning::Role(Role::RangeFrom)]),
    (Field::High, &[Meaning::Role(Role::RangeTo)]),
    (Field::Parity, &[Meaning::Role(Role::RangeParity)]),
    (Field::Predirection, &[Meaning::Element(Prd, None), Meaning::Role(Role::BeforeStreet)]),
    (Field::Street, &[Meaning::Element(Rd, None), Meaning::Role(Role::FullStreet)]),
    (Field::Type, &[Meaning::Element(Sts, None), Meaning::Role(Role::StreetType)]),
    (Field::Postdirection, &[Meaning::Element(Pod, None)]),
    (Field::Community, &[Meaning::Role(Role::Msag), Meaning::Element(A3, None), Meaning::Element(Pcn, None)]),
    (Field::State, &[Meaning::Element(A1, None)]),
];

/// The index of each field's column in one table.
pub struct FieldColumns {
    pub kind: LegacyKind,
    pub fields: BTreeMap<Field, usize>,
    /// A column of full addresses. The number and street are parsed from it if they have no columns of their own.
    pub full_address: Option<usize>,
    pub notes: Vec<String>,
}

/// Why a table cannot be read.
pub struct UnusableTable {
    pub cause: ColumnError,
    /// Whether the table does have a street and numbers. If so, it cannot simply be skipped.
    pub has_addresses: bool,
}

/// Finds a table's columns. No error quotes a value, which may be a customer's.
pub fn find(
    header: &[String],
    sample: &Sample,
    layout: &Layout,
    assignments: &[Assignment],
) -> Result<FieldColumns, UnusableTable> {
    let (mut fields, ignored) =
        layout.find(header, assignments).map_err(|cause| UnusableTable { cause, has_addresses: true })?;
    let recognise = |content: Content| {
        let mut columns = Columns::new(header, sample, &[]);
        (columns.is_list, columns.content) = (true, content);
        for &place in &ignored {
            columns.assign(place, None);
        }
        for (&field, &place) in &fields {
            let meanings = MEANINGS.iter().find(|(known, _)| *known == field).map(|(_, meanings)| *meanings);
            let meaning = if field == Field::Community { Some(A3.into()) } else { meanings.map(|it| it[0].clone()) };
            // The layout's names for a number or a street may head a column of full addresses.
            let is_address =
                matches!(field, Field::Number | Field::Street) && columns.all[place].contradicts(&Rd.into());
            columns.assign(place, if is_address { Some(Role::FullAddress.into()) } else { meaning });
        }
        recognise::recognise(columns, &recognise::as_written)
    };
    let is_ranged = fields.contains_key(&Field::Low) || fields.contains_key(&Field::High);
    let mut columns = recognise(if is_ranged { Content::Roads } else { Content::Points });
    let is_unsure = columns.doubts.iter().any(|doubt| doubt.concern == Concern::Address);
    if !is_ranged && !fields.contains_key(&Field::Number) && (columns.house_number().is_none() || is_unsure) {
        columns = Some(recognise(Content::Roads)).filter(|roads| roads.has(Role::RangeFrom)).unwrap_or(columns);
    }

    let is_sure = |&place: &usize| columns.doubts.iter().all(|it| it.column != place || it.concern != Concern::Address);
    for (field, meanings) in MEANINGS {
        if let Some(place) = meanings.iter().find_map(|meaning| columns.holding(meaning.clone())).filter(is_sure) {
            fields.entry(field).or_insert(place);
        }
    }
    let full_address = columns.holding(Role::FullAddress).filter(is_sure);
    if let Some(place) = full_address {
        fields.entry(Field::Number).or_insert(place);
        fields.entry(Field::Street).or_insert(place);
    }
    let has_addresses =
        fields.contains_key(&Field::Street) && [Field::Number, Field::Low].iter().any(|it| fields.contains_key(it));
    let fault = |cause| UnusableTable { cause, has_addresses };
    let kind = layout::kind_of(|field| fields.contains_key(&field)).map_err(fault)?;
    if let Some(doubt) = columns.doubts.iter().find(|doubt| doubt.concern != Concern::Detail) {
        let (column, question) = (header[doubt.column].clone(), doubt.question.clone());
        return Err(fault(ColumnError::InDoubt { column, question }));
    }
    let street_address = (ElementSet::STREET | ElementSet::NUMBER).without(Mp).without(Dt);
    for column in columns.all.iter().filter(|column| !fields.values().any(|&place| place == column.index)) {
        if !column.values.is_empty()
            && let Some(Meaning::Element(element, _)) = &column.field
            && street_address.contains(*element)
        {
            return Err(fault(ColumnError::NoLegacyField { column: column.name.to_owned(), element: *element }));
        }
    }
    Ok(FieldColumns { kind, fields, full_address, notes: columns.notes })
}
