//! Takes a sample of a layer's rows.

use crate::gis::Error;
use crate::gis::format::Layer;
use crate::table::recognise::{Sample, Sampler};

const OPENING_ROWS: u64 = 500;

/// Samples rows evenly over the whole layer, which means reading all of it.
pub fn survey(layer: &Layer) -> Result<Sample, Error> {
    take(layer, u64::MAX)
}

/// Samples only the first rows, which is cheap.
pub fn opening(layer: &Layer) -> Result<Sample, Error> {
    take(layer, OPENING_ROWS)
}

fn take(layer: &Layer, limit: u64) -> Result<Sample, Error> {
    let mut sampler = Sampler::default();
    let scanned = layer.scan(&mut |row| {
        if row.shape.is_ok() {
            sampler.add(row.cells);
        }
        if sampler.seen() < limit { Ok(()) } else { Err(Error::Stopped) }
    });
    match scanned {
        Ok(_) | Err(Error::Stopped) => {}
        Err(error) => return Err(error),
    }
    let domains: Vec<_> = (0..layer.info.columns.len()).map(|column| layer.info.domain(column)).collect();
    Ok(sampler.finish(domains.len(), |column, code| domains.get(column).copied().flatten()?.name(code)))
}
