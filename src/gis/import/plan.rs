//! Deciding how each layer is to be read, before any row is.

use std::borrow::Cow;
use std::rc::Rc;

use super::ReadOptions;
use crate::address::Element;
use crate::escape::printable;
use crate::gis::convert::{Binding, Converter, Placing, has_home};
use crate::gis::crs::Projection;
use crate::gis::date::DateOrder;
use crate::gis::format::{Heading, Layer, Source};
use crate::gis::schema::{self, Content, Field, Mapping, Role, Section};
use crate::gis::{Error, LayerSummary, ReadSummary};
use crate::record::Hand;

pub struct Job<'a> {
    pub layer: &'a Layer,
    pub converter: Converter,
    pub summary: LayerSummary,
}

/// The options, checked.
pub struct Planner {
    mappings: Cow<'static, [Mapping]>,
    /// Whether the user wrote the mapping, so that a column it names and a file lacks is likely a slip.
    is_custom: bool,
    projection: Option<Rc<Projection>>,
    set: Vec<(Field, String)>,
    dates: Option<DateOrder>,
}

impl Planner {
    pub fn new(options: &ReadOptions) -> Result<Self, Error> {
        let mappings = match (&options.schema, &options.mapping) {
            (Some(_), Some(_)) => return Err(Error::Option("give --schema or --mapping, not both".into())),
            (Some(name), None) => vec![schema::named(name)?.insisted()].into(),
            (None, Some(path)) => vec![Mapping::load(path)?.insisted()].into(),
            (None, None) => schema::builtin().into(),
        };
        // Unlike a dataset, the user may name a .prj file.
        let crs = options.crs.as_ref().map(|crs| std::fs::read_to_string(crs).unwrap_or_else(|_| crs.clone()));
        let projection = crs.map(|crs| Projection::new(&crs).map(Rc::new)).transpose().map_err(Error::Option)?;
        let (mut set, mut dates) = (Vec::new(), None);
        for (name, value) in &options.set {
            let refuse = |problem: &str| Error::Option(format!("--set {name}={value}: {problem}"));
            match (name.as_str(), value.as_str()) {
                ("dates", "month-first") => dates = Some(DateOrder::MonthFirst),
                ("dates", "day-first") => dates = Some(DateOrder::DayFirst),
                ("dates", _) => return Err(refuse("dates are month-first or day-first")),
                _ => {
                    let field =
                        Field::named(name).ok_or_else(|| refuse("there is no such civic element or NENA field"))?;
                    set.push((field, value.clone()));
                }
            }
        }
        Ok(Self { mappings, is_custom: options.mapping.is_some(), projection, set, dates })
    }

    /// A job for each layer that fits a schema. It is an error if none does.
    pub fn plan<'a>(&self, source: &'a Source, summary: &mut ReadSummary) -> Result<Vec<Job<'a>>, Error> {
        let (mut jobs, mut unknown, mut is_template) = (Vec::new(), Vec::new(), false);
        for layer in &source.layers {
            match schema::recognise(&layer.heading, &self.mappings) {
                fit if layer.heading.is_empty => is_template |= fit.is_some(),
                Some((mapping, section)) => jobs.push(self.job(layer, mapping, section, summary)?),
                None => unknown.push(&layer.heading),
            }
        }
        if jobs.is_empty() && !is_template {
            let largest = unknown.iter().copied().max_by_key(|heading| heading.size);
            let heading = largest.unwrap_or(&source.layers[0].heading);
            return Err(match &self.mappings {
                Cow::Owned(chosen) => Error::unreadable(
                    &heading.label(),
                    format!(
                        "its columns ({:?}) and geometry do not fit {}",
                        heading.columns.join(", "),
                        chosen[0].name
                    ),
                ),
                Cow::Borrowed(_) => {
                    Error::UnknownSchema { file: printable(&heading.label()).into(), draft: schema::draft(heading) }
                }
            });
        }
        if jobs.is_empty() {
            summary.notes.push(format!(
                "{} has the layers of a known schema, but no rows in them",
                source.layers[0].heading.file
            ));
        }
        let not_served = |heading: &&Heading| {
            format!("{}: not address points, roads, service boundaries or aliases in a known schema", heading.label())
        };
        summary.skipped.extend(unknown.iter().map(not_served));
        summary
            .skipped
            .extend(source.passed_over.iter().map(|file| format!("{file}: not a kind of file that is read")));
        Ok(jobs)
    }

    fn job<'a>(
        &self,
        layer: &'a Layer,
        mapping: &Mapping,
        section: &Section,
        summary: &mut ReadSummary,
    ) -> Result<Job<'a>, Error> {
        let (heading, content) = (&layer.heading, section.content);
        let source = heading.label();
        let missing = section.missing_from(heading);
        if self.is_custom && !missing.is_empty() {
            let note = format!("has no column {}, which the mapping names", missing.join(", "));
            // A feature leaves out the properties that it has no value for; a table has no such excuse.
            if !heading.is_sparse {
                return Err(Error::unreadable(&source, note));
            }
            summary.notes.push(format!("{source} {note}"));
        }
        let mut section = section.clone();
        // A file with every column of its schema has renamed none.
        if !self.is_custom && !missing.is_empty() {
            summary.notes.extend(adopt_renamed(&mut section, heading).iter().map(|note| format!("{source}: {note}")));
        }
        let defaults = [&self.set[..], &mapping.set].concat();
        let binding = Binding::new(&heading.columns, mapping, &section, &defaults);
        let is_located = heading.is_spatial
            || if content == Content::Points { binding.has_coordinates() } else { binding.role(Role::Wkt).is_some() };
        if content != Content::Aliases && !is_located {
            let needed = if content == Content::Points {
                "Longitude and Latitude, X and Y, or WKT columns"
            } else {
                "a WKT column"
            };
            summary.notes.push(format!("{source} has no coordinates; {} need geometry or {needed}", content.label()));
        }
        let placing = match (&self.projection, heading.crs.as_ref().or(mapping.crs.as_ref())) {
            (None, Some(crs)) => Placing {
                projection: Some(Rc::new(Projection::new(crs).map_err(|cause| Error::unreadable(&source, cause))?)),
                is_presumed: heading.crs.is_none(),
            },
            (projection, _) => Placing { projection: projection.clone(), is_presumed: false },
        };
        let stated = placing.projection.as_ref().filter(|projection| projection.is_projected && !placing.is_presumed);
        let projection = stated.map(|projection| projection.label.clone());
        let summary = LayerSummary {
            source,
            content: content.nouns(),
            schema: mapping.name.clone(),
            projection,
            read: 0,
            rejected: 0,
        };
        let (dates, keep_spelling) = (self.dates.or(mapping.dates), mapping.keep_spelling);
        Ok(Job {
            layer,
            converter: Converter { content, binding, placing, dates, keep_spelling, alias_rows: Rc::default() },
            summary,
        })
    }
}

/// Looks at the columns that a built-in schema does not list, since an address that quietly lost its
/// street type would be wrong. One with an element's plain name is read as it; a likely one is pointed out.
fn adopt_renamed(section: &mut Section, heading: &Heading) -> Vec<String> {
    let mut notes = Vec::new();
    for name in &heading.columns {
        let guessed = schema::guess(name).filter(|_| section.column(name).is_none());
        let Some(field @ Field::Element(element, _)) = guessed.as_deref().and_then(Field::named) else { continue };
        let mut present = heading.columns.iter().filter_map(|other| section.column(other)?.field.as_ref());
        let is_taken = present.any(|other| {
            *other == field
                || *other == Field::Element(element, Some(Hand::Left)) && field == Field::Element(element, None)
        });
        if is_taken || !has_home(&field, section.content) {
            continue;
        }
        if Element::from_any_name(name) == Some(element) || Field::named(name).as_ref() == Some(&field) {
            notes.push(format!("column {name} was read as the {}", element.label()));
            section.adopt(name, field);
        } else {
            notes.push(format!(
                "column {name} may be the {}, but was only kept as an attribute; a mapping can say so",
                element.label()
            ));
        }
    }
    notes
}
