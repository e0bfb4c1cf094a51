//! Decides which layers to import, and with which mapping, before any row is converted.

use std::rc::Rc;

use super::kept::KeptMapping;
use super::recognise::{self, RecognisedLayer};
use super::settings::ReadSettings;
use super::skipped::SkippedLayer;
use super::supplements::Supplement;
use crate::gis::convert::{Converter, SourceCrs};
use crate::gis::crs::Projection;
use crate::gis::format::{DataSource, Layer, LayerInfo};
use crate::gis::schema::{self, Content, Field, Role};
use crate::gis::shape::ShapeKind;
use crate::gis::{Error, LayerSummary, ReadSummary};
use crate::outbound::escape::printable;

/// A layer with one of these words in its name holds old data. Any other layer is preferred to it.
const DISUSED: [&str; 4] = ["retired", "histor", "archive", "delete"];

/// A layer to import, with its converter.
pub struct LayerJob<'a> {
    pub layer: &'a Layer,
    pub converter: Converter,
    pub summary: LayerSummary,
    pub supplement: Option<Supplement>,
}

/// The layers that an import will read, and those that it will skip.
#[derive(Default)]
pub struct Plan<'a> {
    pub jobs: Vec<LayerJob<'a>>,
    /// The layers that look like addresses and are not read.
    pub passed_over: Vec<SkippedLayer>,
    pub mappings: Vec<KeptMapping>,
}

impl<'a> Plan<'a> {
    /// Adds a job for each of a source's layers that is to be read. It is an error if there is none.
    pub fn add(
        &mut self,
        source: &'a DataSource,
        settings: &ReadSettings,
        summary: &mut ReadSummary,
    ) -> Result<(), Error> {
        let (empty, layers): (Vec<_>, Vec<_>) = source.layers.iter().partition(|layer| layer.info.is_empty);
        let known = |layer: &Layer| recognise::known(&layer.info, settings).map(|(_, section, _)| section.content);
        let only_chosen = settings.chosen.as_ref().filter(|chosen| !chosen.reads_other_layers);
        let mut found = Vec::new();
        for &layer in &layers {
            let content =
                if layer.info.shape_kind == Some(ShapeKind::Lines) { Content::Roads } else { Content::Points };
            let is_outdone = |other: &&Layer| {
                let section = recognise::known(&other.info, settings).map(|(_, section, _)| section);
                section.is_some_and(|it| it.content == content && !it.has_markers()) && !is_areas(&other.info)
            };
            let is_wanted = known(layer).is_some() || only_chosen.is_none() && !layers.iter().any(is_outdone);
            found.push(recognise::recognise(layer, settings, layers.len() > 1, is_wanted)?);
        }
        let is_read: Vec<_> =
            found.iter().map(|it| is_read(it, &found) && (it.is_known || only_chosen.is_none())).collect();
        if !is_read.contains(&true) {
            if found.iter().any(RecognisedLayer::has_addresses) || !empty.iter().any(|layer| known(layer).is_some()) {
                return Err(refusal(source, found, settings));
            }
            let file = &source.layers[0].info.file;
            summary.notes.push(format!("{file} has the layers of a known schema, but no rows in them"));
        }
        for (recognised, is_read) in found.into_iter().zip(is_read) {
            let label = recognised.layer.info.label();
            if is_read {
                self.keep(&recognised);
                self.jobs.push(job(recognised, settings, summary)?);
            } else if recognised.has_addresses() && only_chosen.is_none_or(|chosen| !chosen.names_a_layer()) {
                let converter = converter(&recognised, settings, SourceCrs::default());
                self.passed_over.push(SkippedLayer::new(&recognised, &converter));
            } else {
                summary.skipped.push(format!("{label}: not address points, roads, service boundaries or aliases"));
            }
        }
        summary
            .skipped
            .extend(source.passed_over.iter().map(|file| format!("{file}: not a kind of file that is read")));
        Ok(())
    }

    fn keep(&mut self, recognised: &RecognisedLayer<'_>) {
        let mapping = &recognised.mapping;
        if !mapping.is_builtin() && self.mappings.iter().all(|kept| kept.toml != mapping.text) {
            self.mappings.push(KeptMapping { toml: mapping.text.clone(), is_guess: recognised.is_guess });
        }
    }
}

impl RecognisedLayer<'_> {
    fn has_addresses(&self) -> bool {
        self.guess.as_ref().map_or(matches!(self.content, Content::Points | Content::Roads), |it| it.has_addresses)
    }

    fn is_provisioning(&self) -> bool {
        self.mapping.name == schema::provisioning().name
    }

    fn is_sure(&self) -> bool {
        self.guess.as_ref().is_none_or(|guess| guess.doubts.is_empty() && (guess.has_street || self.is_known))
    }

    fn supplement(&self) -> Option<Supplement> {
        let (info, section) = (&self.layer.info, self.section());
        let is_nguid =
            |name: &String| section.column(name).is_some_and(|it| it.field == Some(Field::Role(Role::Nguid)));
        if !self.is_known || self.content != Content::Points {
            None
        } else if section.has_markers() {
            Some(Supplement::Markers)
        } else {
            // Parcels may have NENA's names for their addresses, but only NENA's own layer gives each an NGUID.
            (is_areas(info) && self.is_in_use() && info.columns.iter().any(is_nguid)).then_some(Supplement::Polygons)
        }
    }

    fn is_in_use(&self) -> bool {
        let info = &self.layer.info;
        let name = info.name.as_deref().unwrap_or(file_name(info)).to_lowercase();
        !name
            .split(|c: char| !c.is_alphabetic())
            .any(|word| word == "old" || DISUSED.iter().any(|it| word.contains(it)))
    }

    /// Ranks layers that hold the same kind of address, such as points, parcels and buildings. The highest is imported.
    fn rank(&self) -> impl Ord + use<> {
        let info = &self.layer.info;
        (self.has_addresses(), !is_areas(info), self.is_known, self.is_in_use(), info.is_spatial, info.size)
    }
}

fn is_areas(info: &LayerInfo) -> bool {
    info.shape_kind == Some(ShapeKind::Area)
}

fn file_name(info: &LayerInfo) -> &str {
    info.file.rsplit('/').next().unwrap_or_default()
}

fn is_read(layer: &RecognisedLayer<'_>, all: &[RecognisedLayer<'_>]) -> bool {
    if !matches!(layer.content, Content::Points | Content::Roads) {
        return true;
    }
    if layer.supplement().is_some() {
        return layer.is_sure();
    }
    let rivals = all.iter().filter(|it| it.content == layer.content && it.supplement() != Some(Supplement::Markers));
    let Some(best) = rivals.max_by_key(|it| it.rank()) else {
        return false;
    };
    let (info, best_info) = (&layer.layer.info, &best.layer.info);
    let stem = |info| file_name(info).split('.').next();
    // Detects one table split over sheets or counties, as opposed to the same table saved twice.
    let is_continuation = info.columns == best_info.columns
        && info.shape_kind == best_info.shape_kind
        && (info.file == best_info.file || stem(info) != stem(best_info))
        && layer.is_in_use() == best.is_in_use();
    let is_wanted = layer.has_addresses()
        || layer.is_known
        || !all.iter().any(RecognisedLayer::has_addresses) && std::ptr::eq(layer, best);
    layer.is_sure() && is_wanted && (std::ptr::eq(layer, best) || is_continuation || layer.is_known && !is_areas(info))
}

/// Builds the error for a source in which no layer can be read, from its likeliest layer.
fn refusal(source: &DataSource, found: Vec<RecognisedLayer<'_>>, settings: &ReadSettings) -> Error {
    let likeliest =
        found.into_iter().max_by_key(|it| (it.guess.as_ref().is_some_and(|guess| guess.has_street), it.rank()));
    let info = &likeliest.as_ref().map_or(&source.layers[0], |it| it.layer).info;
    let file = printable(&info.label()).into();
    match (&settings.chosen, likeliest.and_then(|it| it.guess)) {
        (Some(chosen), _) if !chosen.reads_other_layers => {
            let cause = format!("its columns ({:?}) and geometry do not fit {}", info.columns.join(", "), chosen.name);
            Error::unreadable(&info.label(), cause)
        }
        (_, Some(guess)) if guess.has_street => {
            let doubts = guess.doubts.join("; ");
            let full_stop = if doubts.ends_with('?') { "" } else { "." };
            Error::InDoubt { file, doubts: format!("{}{full_stop}", printable(&doubts)), draft: guess.draft }
        }
        (_, Some(guess)) => Error::UnknownSchema { file, draft: guess.draft },
        (_, None) => Error::unreadable(&info.label(), "has no rows"),
    }
}

fn job<'a>(
    recognised: RecognisedLayer<'a>,
    settings: &ReadSettings,
    summary: &mut ReadSummary,
) -> Result<LayerJob<'a>, Error> {
    let RecognisedLayer { layer, mapping, content, .. } = &recognised;
    let (info, source) = (&layer.info, layer.info.label());
    let missing = recognised.section().missing_from(info);
    if !mapping.is_builtin() && !missing.is_empty() {
        let note = format!("has no column {}, which the mapping names", missing.join(", "));
        // JSON and XML omit empty fields, so a missing column there is only a note. In a table it is an error.
        if !info.is_sparse {
            return Err(Error::unreadable(&source, note));
        }
        summary.notes.push(format!("{source} {note}"));
    }
    if !settings.kept.is_empty() && mapping.name != super::settings::KEPT_NAME && !recognised.is_known {
        summary
            .notes
            .push(format!("{source} lacks columns of the dataset's last import, so they were worked out anew"));
    }
    let source_crs =
        match (&settings.projection, info.crs.as_ref().or(settings.to_keep.crs.as_ref()).or(mapping.crs.as_ref())) {
            (None, Some(crs)) => SourceCrs {
                projection: Some(Rc::new(Projection::new(crs).map_err(|cause| Error::unreadable(&source, cause))?)),
                is_presumed: info.crs.is_none(),
            },
            (projection, _) => SourceCrs { projection: projection.clone(), is_presumed: false },
        };
    let stated = source_crs.projection.as_ref().filter(|projection| projection.is_projected && !source_crs.is_presumed);
    let projection = stated.map(|projection| projection.label.clone());
    let converter = converter(&recognised, settings, source_crs);
    let (needed, is_located) = match content {
        Content::Points => ("Longitude and Latitude, X and Y, or WKT columns", converter.binding.has_coordinates()),
        _ => ("a WKT column", converter.binding.role(Role::Wkt).is_some()),
    };
    if *content != Content::Aliases && !info.is_spatial && !is_located {
        summary.notes.push(format!("{source} has no coordinates; {} need geometry or {needed}", content.label()));
    }
    let nouns =
        if recognised.is_provisioning() { ["provisioning polygon", "provisioning polygons"] } else { content.nouns() };
    let (layer, content, schema, supplement) = (*layer, nouns, mapping.name.clone(), recognised.supplement());
    summary.notes.extend(recognised.notes.iter().map(|note| format!("{source}: {note}")));
    summary.warnings.extend(recognised.warnings);
    let (columns, proof) = recognised.guess.map(|guess| (guess.columns, guess.proof)).unwrap_or_default();
    let summary = LayerSummary { source, content, schema, projection, columns, proof, ..LayerSummary::default() };
    Ok(LayerJob { layer, converter, summary, supplement })
}

fn converter(recognised: &RecognisedLayer<'_>, settings: &ReadSettings, source_crs: SourceCrs) -> Converter {
    let RecognisedLayer { layer, mapping, sample, .. } = recognised;
    let mut set = settings.set.clone();
    if recognised.is_provisioning() {
        // A `--set ServiceURN` for the service boundaries must not turn a provisioning polygon into one of them.
        set.retain(|(field, _)| *field != Field::Role(Role::ServiceUrn));
    }
    let converter = Converter::new(&layer.info, (mapping, recognised.section()), &set, &settings.types, &sample.rows);
    Converter { source_crs, dates: settings.dates.or(mapping.dates), ..converter }
}
