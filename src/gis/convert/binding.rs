//! Resolves a mapping against one layer's columns once, so that converting a row needs no look-up by name.

use std::rc::Rc;

use compact_str::CompactString;
use csv::StringRecord;

use crate::address::{Element, ElementSet};
use crate::gis::format::{Domain, LayerInfo};
use crate::gis::schema::{Column, Content, Field, Mapping, Role, Section, attribute_name, is_storable};
use crate::record::Hand;
use crate::table::cell::is_null;

/// Where one field's value comes from: a column, a default, or both.
#[derive(Clone, Default)]
pub struct FieldSource {
    column: Option<usize>,
    /// The column as the file names it.
    pub name: CompactString,
    /// The attribute name under which the column's original text is kept, when that is needed.
    pub kept_as: CompactString,
    /// From `--set` or the mapping, for rows that leave the field empty.
    default: CompactString,
    /// The mapping's translations of codes. Its words for "no value" translate to empty text.
    values: Vec<(String, String)>,
    /// The translations that the GIS file itself provides.
    domain: Option<Rc<Domain>>,
    is_street_name: bool,
}

impl FieldSource {
    /// The cell's trimmed text, before any translation.
    pub fn written<'a>(&self, cells: &'a StringRecord) -> &'a str {
        self.column.and_then(|column| cells.get(column)).map_or("", str::trim)
    }

    /// The field's value: the cell with its code translated, or the default if the cell is null.
    pub fn value<'a>(&'a self, cells: &'a StringRecord) -> &'a str {
        let written = self.written(cells);
        let mapped = |text| self.values.iter().find(|(code, _)| code.eq_ignore_ascii_case(text)).map(|(_, it)| &it[..]);
        let named = || self.domain.as_ref()?.name(written).map(|name| mapped(name).unwrap_or(name));
        match mapped(written).or_else(named).unwrap_or(written) {
            // Null is also a surname, and so the name of some streets.
            "NULL" if self.is_street_name => written,
            value if is_null(value) => &self.default,
            value => value,
        }
    }
}

/// The source of every field, for one layer.
pub struct Binding {
    /// Sorted by element, which is the fastest order in which to fill an address.
    pub elements: Vec<(Element, FieldSource)>,
    pub left: Vec<(Element, FieldSource)>,
    pub right: Vec<(Element, FieldSource)>,
    roles: Vec<Option<FieldSource>>,
    /// Whether any column must be parsed or combined with others, as opposed to holding one element.
    pub has_indirect: bool,
    pub attributes: Vec<(CompactString, FieldSource)>,
    /// Columns that are read and also kept as written.
    pub indirect: Vec<FieldSource>,
    /// Columns whose codes are kept beside what they stand for.
    pub coded: Vec<FieldSource>,
}

impl Binding {
    /// Binds a mapping to a layer. If `defaults` has a field twice, the first value wins.
    pub fn new(info: &LayerInfo, mapping: &Mapping, section: &Section, defaults: &[(Field, String)]) -> Self {
        let (columns, content) = (&info.columns, section.content);
        let mut binding = Self {
            elements: Vec::new(),
            left: Vec::new(),
            right: Vec::new(),
            roles: vec![None; Role::ALL.len()],
            has_indirect: false,
            attributes: Vec::new(),
            indirect: Vec::new(),
            coded: Vec::new(),
        };
        // Of two columns for one field, the one that the mapping lists first is read and the other kept.
        let mut places: Vec<(usize, Option<usize>)> =
            columns.iter().map(|name| section.position(name)).enumerate().collect();
        places.sort_by_key(|(_, place)| place.unwrap_or(usize::MAX));
        let mut fields: Vec<(Field, FieldSource)> = Vec::new();
        for (index, place) in places {
            let known = place.map(|place| &section.columns[place]);
            let name = if columns[index].is_empty() { format!("column_{}", index + 1) } else { columns[index].clone() };
            let kept_as = attribute_name(known.map_or(&name, |column| &column.name), content);

            let mut input = FieldSource {
                column: Some(index),
                name: name.as_str().into(),
                kept_as: kept_as.into(),
                ..FieldSource::default()
            };
            let field = known.map_or_else(|| standard_attribute(&name), |column| column.field.clone());
            match field.filter(|field| is_storable(field, content) && fields.iter().all(|(taken, _)| taken != field)) {
                Some(field) => {
                    input.values = codes(known, mapping);
                    input.domain = info.domain(index).map(|it| Rc::new(super::domain::translations(it, &field)));
                    input.is_street_name = field == Field::Element(Element::Rd, None);
                    if matches!(field, Field::Role(role) if role.is_indirect()) {
                        binding.indirect.push(input.clone());
                    } else if input.domain.is_some() || known.is_some_and(|column| !column.values.is_empty()) {
                        binding.coded.push(input.clone());
                    }
                    fields.push((field, input));
                }
                None => {
                    let is_taken =
                        binding.attributes.iter().any(|(taken, _)| taken.eq_ignore_ascii_case(&input.kept_as));
                    let name = if is_taken {
                        format!("{}_{}", input.kept_as, index + 1).into()
                    } else {
                        input.kept_as.clone()
                    };
                    binding.attributes.push((name, input));
                }
            }
        }
        // A column for one side of a road takes priority over a column for both sides.
        fields.sort_by_key(|(field, _)| matches!(field, Field::Element(_, None)));
        for (field, input) in fields {
            binding.each_input(&field, content, |place| {
                if place.column.is_none() {
                    *place = input.clone();
                }
            });
        }
        for (field, value) in defaults.iter().rev().filter(|(field, _)| is_storable(field, content)) {
            binding.each_input(field, content, |place| place.default = value.trim().into());
        }
        for elements in [&mut binding.elements, &mut binding.left, &mut binding.right] {
            elements.sort_by_key(|(element, _)| *element);
        }
        binding
    }

    /// Applies `change` to a field's source, creating it if needed. On a road, a field with no side has a source on
    /// each side.
    fn each_input(&mut self, field: &Field, content: Content, mut change: impl FnMut(&mut FieldSource)) {
        fn entry<K: PartialEq>(inputs: &mut Vec<(K, FieldSource)>, key: K) -> &mut FieldSource {
            let place = inputs.iter().position(|(other, _)| *other == key).unwrap_or_else(|| {
                inputs.push((key, FieldSource::default()));
                inputs.len() - 1
            });
            &mut inputs[place].1
        }
        match *field {
            Field::Element(element, hand) if content == Content::Roads && ElementSet::ROAD_SIDE.contains(element) => {
                for (side, inputs) in [(Hand::Left, &mut self.left), (Hand::Right, &mut self.right)] {
                    if hand.is_none_or(|hand| hand == side) {
                        change(entry(inputs, element));
                    }
                }
            }
            Field::Element(element, _) => change(entry(&mut self.elements, element)),
            Field::Attribute(name) => change(entry(&mut self.attributes, name.into())),
            Field::Role(role) => {
                self.has_indirect |= role.is_indirect() && role != Role::Id;
                change(
                    self.roles[role as usize]
                        .get_or_insert_with(|| FieldSource { name: role.name().into(), ..FieldSource::default() }),
                );
            }
        }
    }

    pub fn role(&self, role: Role) -> Option<&FieldSource> {
        self.roles[role as usize].as_ref()
    }

    /// The source of the house number: its own column, or else the full address.
    pub fn number(&self) -> Option<&FieldSource> {
        let plain = self.elements.iter().find(|(element, _)| *element == Element::Hno).map(|(_, input)| input);
        plain.or(self.role(Role::FullNumber)).or(self.role(Role::FullAddress))
    }

    /// Every name for the point fields that have a column or a default. Elements are named by their labels.
    pub fn field_names(&self) -> Vec<String> {
        let mut names = Vec::new();
        for (element, input) in &self.elements {
            names.extend([element.label().to_string(), input.kept_as.to_string()]);
        }
        for &(role, _) in Role::ALL {
            if let Some(input) = self.role(role) {
                names.extend([role.name().to_string(), input.kept_as.to_string()]);
            }
        }
        names.extend(self.attributes.iter().map(|(name, _)| name.to_string()));
        names
    }

    pub fn has_coordinates(&self) -> bool {
        let has = |role| self.role(role).is_some();
        has(Role::Wkt) || (has(Role::X) && has(Role::Y)) || (has(Role::Longitude) && has(Role::Latitude))
    }
}

fn codes(column: Option<&Column>, mapping: &Mapping) -> Vec<(String, String)> {
    let blanks = mapping.blank.iter().map(|blank| (blank.clone(), String::new()));
    column.iter().flat_map(|column| column.values.iter().cloned()).chain(blanks).collect()
}

/// Recognises one of NENA's attributes, such as `ESN`, by its name, for a column that the mapping does not mention.
pub fn standard_attribute(name: &str) -> Option<Field> {
    Field::named(name).filter(|field| matches!(field, Field::Attribute(_)))
}
