//! Validates an import's options, and merges them with those saved from the dataset's last import.

use std::rc::Rc;

use super::ReadOptions;
use super::kept::{KeptMapping, KeptMappings};
use crate::address::vocabulary::ShortType;
use crate::gis::Error;
use crate::gis::crs::Projection;
use crate::gis::date::DateOrder;
use crate::gis::schema::{self, Field, Mapping};
use crate::table::read_text;

pub const KEPT_NAME: &str = "the dataset's mapping";

/// [`ReadOptions`] with the mappings loaded and the values parsed.
#[derive(Default)]
pub struct ReadSettings {
    /// From `--schema` or `--mapping`.
    pub chosen: Option<Mapping>,
    /// The dataset's saved mappings, each with whether it was a guess.
    pub kept: Vec<(Mapping, bool)>,
    /// From `--crs`. It overrides the CRS that the files name.
    pub projection: Option<Rc<Projection>>,
    pub set: Vec<(Field, String)>,
    pub dates: Option<DateOrder>,
    pub types: Vec<(String, String)>,
    /// The flags to save for the next import: the current ones, and earlier ones that were not given again. It has no
    /// mappings yet.
    pub to_keep: KeptMappings,
}

impl ReadSettings {
    pub fn new(options: &ReadOptions) -> Result<Self, Error> {
        let chosen = match (&options.schema, &options.mapping) {
            (Some(_), Some(_)) => return Err(Error::Option("give --schema or --mapping, not both".into())),
            (Some(name), None) => Some(schema::named(name)?.forced()),
            (None, Some(path)) => Some(Mapping::load(path)?.forced()),
            (None, None) => None,
        };
        let earlier = if chosen.is_none() { options.kept.clone().unwrap_or_default() } else { KeptMappings::default() };
        let parse = |KeptMapping { toml, is_guess }: &KeptMapping| {
            Ok((Mapping::from_text(KEPT_NAME, toml)?.forced(), *is_guess))
        };
        // `--crs` may name a .prj file. A CRS within the data may not.
        let crs = options.crs.as_ref().map(|crs| read_text(crs.as_ref()).unwrap_or_else(|_| crs.clone()));
        let mut settings = Self {
            chosen,
            kept: earlier.mappings.iter().map(parse).collect::<Result<_, Error>>()?,
            projection: crs
                .as_ref()
                .map(|crs| Projection::new(crs).map(Rc::new))
                .transpose()
                .map_err(|cause| Error::Option(cause.to_string()))?,
            ..Self::default()
        };
        let is_new = |(name, _): &(String, String)| options.set.iter().all(|(again, _)| again != name);
        let set = options.set.iter().cloned().chain(earlier.set.into_iter().filter(is_new)).collect();
        let to_keep = KeptMappings { mappings: Vec::new(), set, crs: crs.or(earlier.crs) };
        for (name, value) in &to_keep.set {
            settings.take(name, value)?;
        }
        Ok(Self { to_keep, ..settings })
    }

    fn take(&mut self, name: &str, value: &str) -> Result<(), Error> {
        let refuse = |problem: &str| Error::Option(format!("--set {name}={value}: {problem}"));
        let type_code = name.strip_prefix("types.").or(ShortType::of(name).map(|short| short.code));
        match (name, value, type_code) {
            ("dates", "month-first", _) => self.dates = Some(DateOrder::MonthFirst),
            ("dates", "day-first", _) => self.dates = Some(DateOrder::DayFirst),
            ("dates", ..) => return Err(refuse("dates are month-first or day-first")),
            (_, _, Some(code)) => {
                self.types.push(schema::type_code(code, value).map_err(|problem| refuse(&problem.to_string()))?)
            }
            (_, _, None) => {
                let field = Field::named(name).ok_or_else(|| refuse("there is no such civic element or NENA field"))?;
                self.set.push((field, value.to_owned()));
            }
        }
        Ok(())
    }
}
