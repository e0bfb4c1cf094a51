//! The findings about borders between datasets. Each is a narrower case of a [`Kind`], with its own name and advice.
//!
//! Other programs match on `Kind` exhaustively, so no variant can be added to it. Each of these findings is therefore
//! reported under the closest existing kind.

use super::{Finding, Kind, Severity};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Subkind {
    BorderGap,
    BorderOverlap,
    RoadEndsApart,
    OutsideTerritory,
    RoadOutsideTerritory,
    TerritoryGap,
    TerritoryOverlap,
}

impl Subkind {
    pub const ALL: [Self; 7] = [
        Self::BorderGap,
        Self::BorderOverlap,
        Self::RoadEndsApart,
        Self::OutsideTerritory,
        Self::RoadOutsideTerritory,
        Self::TerritoryGap,
        Self::TerritoryOverlap,
    ];

    /// The name, kind, severity and advice. No two rows may have the same advice.
    const fn row(self) -> (&'static str, Kind, Severity, &'static str) {
        use Severity::{Critical, Warning};
        match self {
            Self::BorderGap => (
                "borderGap",
                Kind::PsapGap,
                Critical,
                "Agree on the border with the neighbouring agency, and snap both PSAP areas to it.",
            ),
            Self::BorderOverlap => (
                "borderOverlap",
                Kind::PsapOverlap,
                Critical,
                "Agree on the border with the neighbouring agency, and cut back the PSAP area that crosses it.",
            ),
            Self::RoadEndsApart => (
                "roadEndsApart",
                Kind::RoadOutsideBoundary,
                Warning,
                "Agree on one point with the neighbouring agency, and snap both roads to it.",
            ),
            Self::OutsideTerritory => (
                "outsideTerritory",
                Kind::OutsideBoundary,
                Critical,
                "Correct the geometry, hand the record to the agency whose territory it is in, or ask the operator to redraw the polygon.",
            ),
            Self::RoadOutsideTerritory => (
                "roadOutsideTerritory",
                Kind::RoadOutsideBoundary,
                Warning,
                "Split the segment at the border, or ask the operator to redraw the polygon.",
            ),
            Self::TerritoryGap => {
                ("territoryGap", Kind::PsapGap, Warning, "Ask the operator to snap the provisioning polygons together.")
            }
            Self::TerritoryOverlap => (
                "territoryOverlap",
                Kind::PsapOverlap,
                Warning,
                "Ask the operator to cut the area out of one polygon. Until then it belongs to the smaller one.",
            ),
        }
    }

    pub const fn name(self) -> &'static str {
        self.row().0
    }

    /// The finding with this subkind's kind, severity and advice.
    pub fn applied_to(self, finding: Finding) -> Finding {
        let (_, kind, severity, advice) = self.row();
        Finding { kind, severity, advice, ..finding }
    }
}

impl Finding {
    pub(crate) fn subkind(&self) -> Option<Subkind> {
        Subkind::ALL.into_iter().find(|subkind| {
            let (_, kind, _, advice) = subkind.row();
            kind == self.kind && advice == self.advice
        })
    }

    /// The name of its subkind, or else of its kind.
    pub(crate) fn title(&self) -> &'static str {
        self.subkind().map_or(self.kind.name(), Subkind::name)
    }
}
