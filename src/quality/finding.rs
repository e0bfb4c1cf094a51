//! The type of a finding, and the table of its kinds with their severities and advice.

use std::fmt;
use std::sync::Arc;

use serde::{Serialize, Serializer};

use super::shapes;
use crate::record::{Position, Record};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum Severity {
    /// An address cannot be validated, or a call cannot be routed.
    Critical,
    /// Probably a mistake, but the record can be served.
    Warning,
}

impl Severity {
    pub const fn name(self) -> &'static str {
        match self {
            Self::Critical => "critical",
            Self::Warning => "warning",
        }
    }
}

macro_rules! kinds {
    ($($variant:ident $name:literal $severity:ident $advice:literal;)*) => {
        /// The kinds of finding.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Kind { $($variant,)* }

        impl Kind {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            const ROWS: &[(&str, Severity, &str)] = &[$(($name, Severity::$severity, $advice),)*];
        }
    };
}

kinds! {
    UnreadableRow "unreadableRow" Critical "Mend the row in the source file. It cannot be imported as it is.";
    BadNguid "badNguid" Critical "Give the record an NGUID of 1 to 254 bytes with no control characters.";
    RepeatedNguid "repeatedNguid" Critical "Keep the NGUID on the original record and give each other record a new one.";
    MissingRequired "missingRequired" Critical "Fill in or mend the element. The record cannot be used without it.";
    InvalidGeometry "invalidGeometry" Critical "Redraw the feature, and check the coordinate system of the file.";
    DuplicateAddress "duplicateAddress" Critical "Retire one point, or add the unit, structure or suffix that tells them apart.";
    OverlappingRanges "overlappingRanges" Critical "Shorten one range or correct its parity, so that each number has one segment.";
    OutsideBoundary "outsideBoundary" Critical "Move the point, extend the boundary, or hand the point to the authority that serves it.";
    PsapGap "psapGap" Critical "Agree which PSAP answers here and snap the neighbouring edges together.";
    PsapOverlap "psapOverlap" Critical "Agree which PSAP answers here and cut the area out of the other.";
    NguidForm "nguidForm" Warning "Use urn:emergency:uid:gis:LAYER:LOCAL-ID:AGENCY-DOMAIN.";
    MissingValue "missingValue" Warning "Fill in the field. NENA's data model requires it.";
    OutOfDomain "outOfDomain" Warning "Use a value that NENA's data model allows, spelled out in full.";
    NeverInForce "neverInForce" Warning "Correct the dates, or retire the record.";
    TangledBoundary "tangledBoundary" Warning "Repair the polygon with your GIS's geometry repair tool.";
    ParityError "parityError" Warning "Correct the range or its parity. A side with no addresses is 0 to 0 with parity Z.";
    NoRoad "noRoad" Warning "Make the street and municipality agree between the point and its road, or add the road.";
    FitsNoRange "fitsNoRange" Warning "Correct the house number, or the range or parity of its road segment.";
    WrongSide "wrongSide" Warning "Move the point, or check the segment's direction and whether its ranges are swapped.";
    FarFromRoad "farFromRoad" Warning "Check the point's position and number, and the range of the segment.";
    RoadOutsideBoundary "roadOutsideBoundary" Warning "Split the segment at the boundary, or extend the boundary.";
    UnusableFile "unusableFile" Critical "Say what the columns hold with --mapping, or mend the file. An import refuses it as it is.";
    FarFromOthers "farFromOthers" Warning "Correct the coordinates.";
    TownDisagrees "townDisagrees" Warning "Correct the municipality of the point, or of that side of the road.";
    EsnDisagrees "esnDisagrees" Warning "Correct the ESN of the point, or of that side of the road.";
    RangeAgainstNeighbours "rangeAgainstNeighbours" Warning "Flip the segment, or correct its ranges, so that the numbers run on.";
    NumberOutOfOrder "numberOutOfOrder" Warning "Correct the house number, or move the point.";
    MendedAbbreviation "mendedAbbreviation" Warning "Spell it out in the source, as NENA's data model asks. An import does so by itself.";
}

impl Kind {
    /// The name used in every output format.
    pub const fn name(self) -> &'static str {
        Self::ROWS[self as usize].0
    }

    pub const fn severity(self) -> Severity {
        Self::ROWS[self as usize].1
    }

    /// What to do about a finding of this kind.
    pub const fn advice(self) -> &'static str {
        Self::ROWS[self as usize].2
    }
}

impl Serialize for Kind {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

/// One fault in a dataset, with where it is and what to do about it.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Finding {
    pub kind: Kind,
    pub severity: Severity,
    /// Empty when the row has none, or the finding is about a whole layer.
    pub nguid: String,
    pub location: Option<Position>,
    pub message: String,
    pub advice: &'static str,
    /// The NGUIDs of the other records involved.
    pub related: Vec<String>,
    /// How many records share the cause. The rest of the finding is about the first, and `related` names some others.
    pub records: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<Source>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub related_sources: Vec<Source>,
}

/// Where a record is in the data that was checked.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Source {
    /// The file, and the layer if it can hold several. Empty for a dataset, which may only have kept an object id.
    pub layer: Arc<str>,
    pub row: u64,
}

impl fmt::Display for Source {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &*self.layer {
            "" => write!(formatter, "object id {}", self.row),
            layer => write!(formatter, "{layer}, row {}", self.row),
        }
    }
}

impl Finding {
    /// For a row that the file reader rejected.
    pub fn unreadable_row(message: String, nguid: Option<String>) -> Self {
        Self::unplaced(Kind::UnreadableRow, nguid.unwrap_or_default(), message)
    }

    /// For a row that the file reader rejected because an earlier row has its NGUID.
    pub fn repeated_nguid(message: String, nguid: String) -> Self {
        Self::unplaced(Kind::RepeatedNguid, nguid, message)
    }

    /// For a reason that an import would refuse the files.
    pub fn unusable_file(message: String) -> Self {
        Self::unplaced(Kind::UnusableFile, String::new(), message)
    }

    /// The sort key of a report: critical findings first, then by kind, then those that cover the most records.
    pub(super) fn order(&self) -> impl Ord {
        let Self { severity, kind, records, nguid, source, message, related, .. } = self;
        (severity, kind, self.subkind(), std::cmp::Reverse(records), nguid, source, message, related)
    }

    pub(crate) fn unplaced(kind: Kind, nguid: String, message: String) -> Self {
        let (severity, advice) = (kind.severity(), kind.advice());
        Self {
            kind,
            severity,
            nguid,
            location: None,
            message,
            advice,
            related: Vec::new(),
            records: 1,
            source: None,
            related_sources: Vec::new(),
        }
    }

    pub(super) fn new(kind: Kind, record: &Record, message: String) -> Self {
        let location = shapes::location(&record.feature).map(Position::rounded);
        Self { location, ..Self::unplaced(kind, record.nguid.clone(), message) }
    }

    pub(super) fn at(self, position: Position) -> Self {
        Self { location: Some(position.rounded()), ..self }
    }

    pub(super) fn with(mut self, other: &Record) -> Self {
        self.related.push(other.nguid.clone());
        self
    }
}
