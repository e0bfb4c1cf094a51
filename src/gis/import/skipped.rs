//! Checks layers that look like addresses but are not imported. Skipping one is safe only if the imported layers have
//! its addresses.

use compact_str::CompactString;
use foldhash::HashSet;

use super::recognise::RecognisedLayer;
use crate::address::words::plain;
use crate::address::{Address, Element};
use crate::gis::ReadSummary;
use crate::gis::convert::Converter;
use crate::gis::schema::Content;
use crate::record::{Feature, Record};

/// The share of a skipped layer's addresses that may be missing from the import. Parcel and building layers lag behind
/// the points.
const TOLERATED: f64 = 0.2;

/// A layer that is not imported, with a sample of its addresses.
pub struct SkippedLayer {
    label: String,
    content: Content,
    doubts: String,
    sampled: usize,
    /// The sampled addresses that no imported record has matched so far.
    unmet: HashSet<(Option<u32>, CompactString)>,
}

fn key(address: &Address) -> (Option<u32>, CompactString) {
    (address.number(), plain(address.value(Element::Rd)))
}

impl SkippedLayer {
    pub fn new(recognised: &RecognisedLayer<'_>, converter: &Converter) -> Self {
        let addresses = recognised.sample.rows.iter().filter_map(|cells| converter.address_in(cells));
        let is_whole = |address: &Address| address.number() > Some(0) || recognised.content == Content::Roads;
        let unmet: HashSet<_> = addresses.filter(is_whole).map(|address| key(&address)).collect();
        let doubts =
            recognised.guess.iter().flat_map(|guess| &guess.doubts).map(|doubt| format!("; {doubt}")).collect();
        Self { label: recognised.layer.info.label(), content: recognised.content, doubts, sampled: unmet.len(), unmet }
    }

    pub fn note(&mut self, record: &Record) {
        match (&record.feature, self.content) {
            (Feature::Point(point), Content::Points) => self.unmet.remove(&key(&point.address)),
            (Feature::Road(road), Content::Roads) => self.unmet.remove(&key(&road.street)),
            _ => false,
        };
    }

    /// Adds an objection to the summary if too many addresses were never imported, and otherwise lists the layer as
    /// skipped.
    pub fn report(self, summary: &mut ReadSummary) {
        let Self { label, sampled, unmet, doubts, content } = self;
        let (unmet, what) = (unmet.len(), content.label());
        if unmet as f64 > sampled as f64 * TOLERATED {
            summary.objections.push(format!(
                "{label} looks like {what} and was not read, though {unmet} of {sampled} sampled are in no other layer{doubts}. \
                 To read it, import it by itself, or with a mapping that names its layer"
            ));
        } else {
            summary.skipped.push(format!(
                "{label}: {} of {sampled} sampled {what} are in the layers that were read",
                sampled - unmet
            ));
        }
    }
}
