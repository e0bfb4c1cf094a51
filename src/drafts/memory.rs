//! Counts a review's memory as its file is read. A small file can unpack to many records, or to very large ones.

use geo::CoordsIter;

use super::Error;
use crate::address::Address;
use crate::job::{Job, RECORD_BYTES};
use crate::record::{Feature, Record};

/// Memory is reserved this much at a time.
const STEP_BYTES: u64 = 4 << 20;
/// The smallest memory allowance for a file. Even under a low record limit, a file may hold a few detailed boundaries.
const LEAST_ALLOWANCE: u64 = 128 << 20;
/// A review holds a new record as a change, in a quality check, and in the data as it would be.
const COPIES: u64 = 3;

/// A review's memory reservation, which grows with the records read.
pub(super) struct ReviewMemory<'a> {
    job: &'a Job,
    most_records: u32,
    /// The memory reserved for the dataset's current records.
    dataset_bytes: u64,
    file_records: u32,
    file_bytes: u64,
    reserved_for_file: u64,
}

impl<'a> ReviewMemory<'a> {
    /// Waits until there is room for the dataset as it is.
    pub fn reserve(job: &'a Job, dataset_records: i64, most_records: u32) -> Result<Self, Error> {
        if dataset_records > most_records.into() {
            return Err(Error::TooManyRecords(most_records));
        }
        let dataset_bytes = dataset_records.unsigned_abs() * RECORD_BYTES;
        let memory = Self { job, most_records, dataset_bytes, file_records: 0, file_bytes: 0, reserved_for_file: 0 };
        job.plan_memory(dataset_bytes + memory.allowance());
        job.reserve_memory(dataset_bytes)?;
        Ok(memory)
    }

    /// Waits until there is room for one more record of the file.
    pub fn add(&mut self, record: &Record) -> Result<(), Error> {
        if self.file_records == self.most_records {
            return Err(Error::TooManyRecords(self.most_records));
        }
        self.file_records += 1;
        self.file_bytes += RECORD_BYTES.max(COPIES * varying_bytes(record) as u64);
        if self.file_bytes > self.allowance() {
            return Err(Error::TooLarge(self.allowance() >> 20));
        }
        if self.file_bytes > self.reserved_for_file {
            self.reserved_for_file = self.file_bytes + STEP_BYTES;
            self.job.reserve_memory(self.dataset_bytes + self.reserved_for_file)?;
        }
        Ok(())
    }

    /// The most that the file's records may take.
    fn allowance(&self) -> u64 {
        LEAST_ALLOWANCE.max(u64::from(self.most_records) * RECORD_BYTES)
    }
}

/// The size of a record's geometry and address. A review keeps few of its attributes.
fn varying_bytes(record: &Record) -> usize {
    let text = |address: &Address| address.iter().map(|(_, value)| value.len()).sum::<usize>();
    let vertex = size_of::<geo::Coord>();
    match &record.feature {
        Feature::Point(point) => text(&point.address) + point.aliases.iter().map(|it| text(&it.name)).sum::<usize>(),
        Feature::Road(road) => text(&road.street) + road.line.coords_count() * vertex,
        Feature::Boundary(boundary) => boundary.area.coords_count() * vertex,
    }
}
