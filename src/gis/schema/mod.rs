//! The built-in schemas, and the choice of one for a layer.
//!
//! A schema is a mapping in TOML, just like a user's. `docs/reference/mappings.md` describes the language.

mod mapping;

use std::sync::LazyLock;

use crate::address::text::squash;
pub use crate::table::recognise::{Content, Field, Role, SHAPEFILE_NAME_LENGTH, is_public_attribute, is_storable};
pub use mapping::{Column, Mapping, Section, type_code};

use super::Error;
use super::format::LayerInfo;
use super::shape::ShapeKind;
use crate::record::ServiceBoundary;

macro_rules! builtin {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("builtin/", $name, ".toml")))),*] };
}

/// The schemas that can be read and written. Each comes after the one that it extends. If two fit equally, the earlier
/// wins.
const WRITABLE: [(&str, &str); 7] =
    builtin!("nena-v3", "nena-v2", "nena-v1", "csrd", "metrogis", "bc-schema", "bc-elements");
/// The schemas that can only be read: single NENA layers, and public collections that take no submissions in this form.
const READ_ONLY: [(&str, &str); 7] =
    builtin!("nena-markers", "nena-provisioning", "nad", "tiger", "openaddresses", "statcan-oda", "statcan-nar");

/// NENA's name for the layer of provisioning polygons, and its indicator in an NGUID.
pub const PROVISIONING_LAYER: &str = "ProvisioningPolygon";
pub const PROVISIONING_INDICATOR: &str = "Provisioning";

static BUILTIN: LazyLock<Vec<Mapping>> = LazyLock::new(|| {
    let mut mappings = Vec::new();
    for (name, source) in WRITABLE.into_iter().chain(READ_ONLY) {
        let mapping = Mapping::parse(name, source, &mappings).expect("the tests load every built-in schema");
        mappings.push(Mapping { text: String::new(), ..mapping });
    }
    mappings
});

impl Content {
    pub fn shape_kind(self) -> Option<ShapeKind> {
        match self {
            Self::Aliases => None,
            Self::Points => Some(ShapeKind::Point),
            Self::Roads => Some(ShapeKind::Lines),
            Self::Boundaries => Some(ShapeKind::Area),
        }
    }
}

/// The layer of NENA's template that a boundary belongs in, and its indicator in an NGUID.
pub fn boundary_layer(boundary: &ServiceBoundary) -> (&'static str, &'static str) {
    let serves = |service| boundary.service_urn.split('.').any(|part| part.eq_ignore_ascii_case(service));
    if boundary.is_provisioning() {
        (PROVISIONING_LAYER, PROVISIONING_INDICATOR)
    } else if boundary.is_psap() {
        ("PsapPolygon", "Psap")
    } else if serves("police") {
        ("PolicePolygon", "Pol")
    } else if serves("fire") {
        ("FirePolygon", "Fire")
    } else if serves("ems") || serves("ambulance") {
        ("EmsPolygon", "Ems")
    } else {
        ("ServiceBoundaryPolygon", "Svc")
    }
}

/// The schemas that can be both read and written.
pub fn schema_names() -> impl Iterator<Item = &'static str> {
    WRITABLE.iter().map(|&(name, _)| name)
}

pub fn builtin() -> &'static [Mapping] {
    &BUILTIN
}

/// NENA-STA-006.3, the schema that records are modelled on.
pub fn standard() -> &'static Mapping {
    &BUILTIN[0]
}

/// The schema of the [`PROVISIONING_LAYER`].
pub fn provisioning() -> &'static Mapping {
    named("nena-provisioning").expect("the schema is built in")
}

/// Recognises a layer of provisioning polygons, which mark the area that an agency maintains. Every NENA layer has the
/// same columns, so only the layer's name identifies it.
pub fn recognise_provisioning(info: &LayerInfo) -> Option<(&'static Mapping, &'static Section)> {
    let file_stem = info.file.rsplit('/').next().and_then(|file| file.split('.').next());
    let name = squash(info.name.as_deref().or(file_stem)?);
    // The first edition of the model calls the layer ProvisioningBoundary.
    let is_named = name.ends_with("provisioning")
        || ["provisioningpoly", "provisioningboundar"].iter().any(|words| name.contains(words));
    let section = provisioning().section(Content::Boundaries)?;
    let is_geometry = |name: &String| section.column(name).is_some_and(|it| it.field == Some(Field::Role(Role::Wkt)));
    let has_areas = match info.shape_kind {
        Some(kind) => kind == ShapeKind::Area,
        None => info.is_spatial || info.columns.iter().any(is_geometry),
    };
    (is_named && has_areas && recognise(info, builtin()).is_none()).then_some((provisioning(), section))
}

pub fn named(name: &str) -> Result<&'static Mapping, Error> {
    find(name, &BUILTIN)
}

pub fn named_for_export(name: &str) -> Result<&'static Mapping, Error> {
    find(name, &BUILTIN[..WRITABLE.len()])
}

fn find(name: &str, among: &'static [Mapping]) -> Result<&'static Mapping, Error> {
    let name_given = if squash(name) == "nena" { &standard().name } else { name };
    among.iter().find(|mapping| squash(&mapping.name) == squash(name_given)).ok_or_else(|| {
        let names: Vec<_> = among.iter().map(|mapping| mapping.name.as_str()).collect();
        Error::Option(format!("there is no schema {name:?}; choose from {}", names.join(", ")))
    })
}

/// Among the sections that a layer qualifies for, finds the one that knows the most of its columns.
pub fn recognise<'a>(info: &LayerInfo, mappings: &'a [Mapping]) -> Option<(&'a Mapping, &'a Section)> {
    let sections = mappings.iter().flat_map(|mapping| mapping.sections.iter().map(move |section| (mapping, section)));
    let fitting = sections.filter_map(|(mapping, section)| Some((section.fit(info)?, mapping, section)));
    fitting.rev().max_by_key(|(fit, ..)| *fit).map(|(_, mapping, section)| (mapping, section))
}

/// The name that a source column is kept under among a record's attributes.
///
/// A column that NENA's schemas would read as something else gets a prefix, so that an export can hold both.
pub fn attribute_name(column: &str, content: Content) -> String {
    let editions = BUILTIN.iter().filter(|mapping| mapping.name.starts_with("nena-v"));
    let mut known = editions.filter_map(|mapping| mapping.section(content)?.column(column)?.field.as_ref());
    if known.any(|field| *field != Field::Role(Role::Id)) { format!("source_{column}") } else { column.to_owned() }
}
