//! Parses and validates mappings, the TOML files that say which field each column holds.

use std::collections::BTreeMap;
use std::path::Path;

use compact_str::CompactString;
use serde::Deserialize;
use toml::Spanned;

use super::{Content, Field, Role, SHAPEFILE_NAME_LENGTH, squash};
use crate::gis::Error;
use crate::gis::date::DateOrder;
use crate::gis::format::LayerInfo;
use crate::gis::shape::ShapeKind;
use crate::table::read_text;

/// Table entries with their place in the file, since the order of columns is the order of an export.
type Ordered<T> = BTreeMap<Spanned<String>, T>;

/// Why the text of a mapping is invalid.
#[derive(Debug, thiserror::Error)]
pub enum MappingError {
    #[error(transparent)]
    Toml(#[from] toml::de::Error),
    #[error("{0:?} is not a civic element or field; docs/reference/mappings.md lists them")]
    UnknownField(String),
    #[error("name the street type that {0:?} stands for")]
    EmptyTypeCode(String),
    #[error("there is no schema {0:?} to extend")]
    UnknownBase(String),
    #[error("it needs a [points], [roads], [boundaries] or [aliases] table")]
    NoTable,
    #[error("{0:?} has values or other names, but is not a column of any table")]
    UnmappedColumn(String),
    #[error("{first:?} and {second:?} are both mapped to {field}")]
    MappedTwice { first: String, second: String, field: String },
}

/// A mapping file as it is written, before validation.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Document {
    extends: Option<String>,
    layer: Option<String>,
    #[serde(default)]
    read_other_layers: bool,
    crs: Option<String>,
    dates: Option<DateOrder>,
    #[serde(default)]
    blank: Vec<String>,
    #[serde(default)]
    keep_spelling: bool,
    #[serde(default)]
    recognise: BTreeMap<Content, Vec<String>>,
    #[serde(default)]
    set: BTreeMap<String, String>,
    #[serde(default)]
    types: BTreeMap<String, String>,
    #[serde(default)]
    also: BTreeMap<String, Vec<String>>,
    #[serde(default)]
    values: BTreeMap<String, Ordered<String>>,
    #[serde(default)]
    optional: Vec<String>,
    points: Option<Ordered<String>>,
    roads: Option<Ordered<String>>,
    boundaries: Option<Ordered<String>>,
    aliases: Option<Ordered<String>>,
}

/// A validated mapping: a built-in schema, a user's file, or a guess.
#[derive(Debug, Clone)]
pub struct Mapping {
    pub name: String,
    /// The TOML that it was read from. Empty for a built-in schema.
    pub text: String,
    pub extends: Option<String>,
    /// Whether a source's layers that it does not fit are read as if no mapping were given.
    pub reads_other_layers: bool,
    /// The CRS of coordinates that are not degrees, in a file that names none.
    pub crs: Option<String>,
    pub dates: Option<DateOrder>,
    /// Values that stand for no value.
    pub blank: Vec<String>,
    /// Whether a value that was rewritten is also kept as written, for an export in the same schema.
    pub keep_spelling: bool,
    pub set: Vec<(Field, String)>,
    /// What the source's codes for street types stand for.
    pub types: Vec<(String, String)>,
    pub sections: Vec<Section>,
}

/// The part of a mapping that describes one kind of layer, such as `[points]`.
#[derive(Debug, Clone)]
pub struct Section {
    pub content: Content,
    /// The mapping's own columns in order, then those of the schema it extends.
    pub columns: Vec<Column>,
    /// The sets of columns that identify the schema. A layer fits if it has all of any one set. If there are no sets,
    /// any mapped column is enough.
    signs: Vec<Vec<String>>,
    layer: Option<String>,
}

/// One column that a mapping names.
#[derive(Debug, Clone)]
pub struct Column {
    pub name: String,
    /// `None` for a column that is only kept as an attribute.
    pub field: Option<Field>,
    /// What the source's codes stand for.
    pub values: Vec<(String, String)>,
    /// Read when a file has it, but written only when a record needs it.
    pub is_optional: bool,
    is_inherited: bool,
    spellings: Vec<CompactString>,
}

fn in_order(table: &Ordered<String>) -> Vec<(String, String)> {
    let mut entries: Vec<_> = table.iter().collect();
    entries.sort_by_key(|(key, _)| key.span().start);
    entries.into_iter().map(|(key, value)| (key.get_ref().clone(), value.clone())).collect()
}

fn field(name: &str) -> Result<Field, MappingError> {
    Field::named(name).ok_or_else(|| MappingError::UnknownField(name.to_owned()))
}

/// Validates and trims a street type code and its meaning.
pub fn type_code(code: &str, meaning: &str) -> Result<(String, String), MappingError> {
    let (code, meaning) = (code.trim().trim_end_matches('.'), meaning.trim());
    if code.is_empty() || meaning.is_empty() {
        return Err(MappingError::EmptyTypeCode(code.to_owned()));
    }
    Ok((code.to_owned(), meaning.to_owned()))
}

impl Mapping {
    pub fn load(path: &Path) -> Result<Self, Error> {
        let name = path.display().to_string();
        match read_text(path) {
            Ok(text) => Self::from_text(&name, &text),
            Err(error) => Err(Error::Mapping { name, cause: error.to_string() }),
        }
    }

    pub fn from_text(name: &str, text: &str) -> Result<Self, Error> {
        Self::parse(name, text, super::builtin())
            .map_err(|cause| Error::Mapping { name: name.to_owned(), cause: cause.to_string() })
    }

    pub(super) fn parse(name: &str, source: &str, known: &[Self]) -> Result<Self, MappingError> {
        let document: Document = toml::from_str(source)?;
        let find = |base: &String| {
            known.iter().find(|other| other.name == *base).ok_or_else(|| MappingError::UnknownBase(base.clone()))
        };
        let base = document.extends.as_ref().map(find).transpose()?;
        let tables = [
            (Content::Points, &document.points),
            (Content::Roads, &document.roads),
            (Content::Boundaries, &document.boundaries),
            (Content::Aliases, &document.aliases),
        ];
        let names_no_table = tables.iter().all(|(_, table)| table.is_none());
        let mut sections = Vec::new();
        for (content, table) in tables {
            let inherited = base.and_then(|base| base.section(content));
            if table.is_some() || (names_no_table && inherited.is_some()) {
                sections.push(document.section(content, table.as_ref(), inherited)?);
            }
        }
        if sections.is_empty() {
            return Err(MappingError::NoTable);
        }
        let is_mapped = |name: &String| sections.iter().any(|section| section.column(name).is_some());
        if let Some(stray) = document.values.keys().chain(document.also.keys()).find(|name| !is_mapped(name)) {
            return Err(MappingError::UnmappedColumn(stray.clone()));
        }
        let set = document
            .set
            .iter()
            .map(|(name, value)| Ok((field(name)?, value.clone())))
            .collect::<Result<_, MappingError>>()?;
        let types = document.types.iter().map(|(code, meaning)| type_code(code, meaning)).collect::<Result<_, _>>()?;
        let Document { extends, read_other_layers, crs, dates, blank, keep_spelling, .. } = document;
        Ok(Self {
            name: name.to_owned(),
            text: source.to_owned(),
            extends,
            reads_other_layers: read_other_layers,
            crs,
            dates,
            blank,
            keep_spelling,
            set,
            types,
            sections,
        })
    }

    pub fn is_builtin(&self) -> bool {
        self.text.is_empty()
    }

    pub fn names_a_layer(&self) -> bool {
        self.sections.iter().any(|section| section.layer.is_some())
    }

    pub fn section(&self, content: Content) -> Option<&Section> {
        self.sections.iter().find(|section| section.content == content)
    }

    /// Returns a copy for a mapping that the user chose explicitly. If it has one section, that no longer needs its
    /// identifying columns.
    pub fn forced(&self) -> Self {
        let mut mapping = self.clone();
        if let [only] = &mut mapping.sections[..] {
            only.signs.clear();
        }
        mapping
    }
}

impl Document {
    fn section(
        &self,
        content: Content,
        table: Option<&Ordered<String>>,
        base: Option<&Section>,
    ) -> Result<Section, MappingError> {
        let mut columns: Vec<Column> = Vec::new();
        for (name, meaning) in table.map(in_order).unwrap_or_default() {
            let field = (!meaning.is_empty()).then(|| field(&meaning)).transpose()?;
            let is_optional = self.optional.contains(&name);
            if let Some(other) = columns.iter().find(|other| field.is_some() && other.field == field && !is_optional) {
                return Err(MappingError::MappedTwice { first: other.name.clone(), second: name, field: meaning });
            }
            let spellings = [&name]
                .into_iter()
                .chain(self.also.get(&name).into_iter().flatten())
                .map(|name| squash(name))
                .collect();
            let values = self.values.get(&name).map(in_order).unwrap_or_default();
            columns.push(Column { name, field, values, is_optional, is_inherited: false, spellings });
        }
        let inherited = base.iter().flat_map(|base| &base.columns);
        columns.extend(inherited.map(|column| Column { is_optional: true, is_inherited: true, ..column.clone() }));
        let signs = match self.recognise.get(&content) {
            Some(sets) => sets.iter().map(|set| set.split_whitespace().map(str::to_owned).collect()).collect(),
            None => base.map(|base| base.signs.clone()).unwrap_or_default(),
        };
        Ok(Section { content, columns, signs, layer: self.layer.clone() })
    }
}

impl Section {
    /// Whether its rows are distance or location markers.
    pub fn has_markers(&self) -> bool {
        self.columns.iter().any(|it| matches!(it.field, Some(Field::Role(Role::MarkerLabel | Role::MarkerValue))))
    }

    /// Finds the mapping's column for a name in a file, allowing for other spellings and Shapefile truncation.
    pub fn column(&self, name: &str) -> Option<&Column> {
        self.position(name).map(|position| &self.columns[position])
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        let key = squash(name);
        // A file may have both ZIP4 and ZIP_4.
        let exact = self.columns.iter().position(|column| !column.is_inherited && column.name == name);
        exact.or_else(|| self.columns.iter().position(|column| column.spellings.contains(&key))).or_else(|| {
            let is_cut = |column: &Column| {
                column.name.get(..SHAPEFILE_NAME_LENGTH).is_some_and(|cut| cut.eq_ignore_ascii_case(name))
            };
            let mut cut = self.columns.iter().enumerate().filter(|(_, column)| is_cut(column));
            match (cut.next(), cut.next()) {
                (Some((position, _)), None) => Some(position),
                _ => None,
            }
        })
    }

    /// Scores how well a layer fits: how many of its columns are known, and how many of those are not inherited.
    /// Returns `None` if the layer does not qualify.
    pub(super) fn fit(&self, info: &LayerInfo) -> Option<(usize, usize)> {
        let is_chosen =
            self.layer.as_ref().zip(info.name.as_ref()).is_none_or(|(wanted, name)| wanted.eq_ignore_ascii_case(name));
        // A parcel or a building stands for the point inside it.
        let has_shape = info
            .shape_kind
            .zip(self.content.shape_kind())
            .is_none_or(|(found, wanted)| found == wanted || (found, wanted) == (ShapeKind::Area, ShapeKind::Point));
        let found: Vec<&Column> = info.columns.iter().filter_map(|name| self.column(name)).collect();
        // A schema that renames a column still has it: what counts is the field.
        let has = |name: &String| {
            let Some(sign) = self.columns.iter().find(|column| column.name == *name) else { return false };
            found.iter().any(|column| column.name == *name || (sign.is_inherited && column.field == sign.field))
        };
        let has_signs = if self.signs.is_empty() {
            found.iter().any(|column| column.field.is_some())
        } else {
            self.signs.iter().any(|set| set.iter().all(has))
        };
        let own = found.iter().filter(|column| !column.is_inherited).count();
        // A second column for one field must not tip the choice to a schema that would prefer it.
        let is_repeat = |&(place, column): &(usize, &&Column)| {
            column.field.is_some() && found[..place].iter().any(|other| other.field == column.field)
        };
        let known = found.len() - found.iter().enumerate().filter(is_repeat).count();
        (is_chosen && has_shape && has_signs).then_some((known, own))
    }

    /// The mapped columns of the mapping itself that a layer lacks.
    pub fn missing_from(&self, info: &LayerInfo) -> Vec<&str> {
        let found: Vec<usize> = info.columns.iter().filter_map(|name| self.position(name)).collect();
        let lacking =
            self.columns.iter().enumerate().filter(|(position, _)| !found.contains(position)).map(|(_, column)| column);
        lacking
            .filter(|column| !column.is_optional && column.field.is_some())
            .map(|column| column.name.as_str())
            .collect()
    }
}
