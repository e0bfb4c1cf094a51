//! Which state of the database a snapshot shows, and how many records each dataset has.

use serde::{Deserialize, Serialize};

use crate::record::{Layer, Timestamp};

/// Which state of the database a snapshot shows.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct DataVersion {
    /// Goes up by one with every import, edit and rollback, in any dataset.
    pub revision: i64,
    /// When that revision was made.
    pub made: Option<Timestamp>,
    pub datasets: Vec<DatasetVersion>,
}

/// The version and size of one dataset in a snapshot.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct DatasetVersion {
    pub name: String,
    pub version: i64,
    pub updated: Timestamp,
    #[serde(flatten)]
    pub counts: Counts,
}

/// The number of records in each layer.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Counts {
    pub address_points: i64,
    pub road_segments: i64,
    pub service_boundaries: i64,
}

impl Counts {
    pub fn of(&mut self, layer: Layer) -> &mut i64 {
        match layer {
            Layer::AddressPoint => &mut self.address_points,
            Layer::RoadCenterline => &mut self.road_segments,
            Layer::ServiceBoundary => &mut self.service_boundaries,
        }
    }

    pub fn total(self) -> i64 {
        self.address_points + self.road_segments + self.service_boundaries
    }
}

impl DataVersion {
    pub fn counts(&self) -> Counts {
        self.datasets.iter().fold(Counts::default(), |sum, dataset| Counts {
            address_points: sum.address_points + dataset.counts.address_points,
            road_segments: sum.road_segments + dataset.counts.road_segments,
            service_boundaries: sum.service_boundaries + dataset.counts.service_boundaries,
        })
    }
}
