//! Checks that a street's house numbers continue in order from each road segment to the next.

use foldhash::HashMap;
use geo::Coord;

use super::causes::Causes;
use super::likeness::in_force_together;
use super::ranges::{Side, Streets, has_numbers};
use super::{Finding, Kind};
use crate::record::Parity;

/// Ends meet when they agree to this many parts of a degree, which is about a metre.
const PARTS_OF_A_DEGREE: f64 = 1e5;
/// The most sides examined at one junction. More than this can only be copies of one segment.
const MAX_SIDES_AT_JUNCTION: usize = 16;

type Junction = (i64, i64);

pub fn check(streets: &Streets, causes: &mut Causes) {
    for sides in streets.by_place() {
        let numbered = sides.iter().filter(|side| side.is_measurable && has_numbers(side.range));
        let numbered: Vec<(&Side, [Junction; 2])> = numbered.filter_map(|side| Some((side, ends(side)?))).collect();
        let mut meeting: HashMap<Junction, Vec<(&Side, usize)>> = HashMap::default();
        for &(side, ends) in &numbered {
            for (end, junction) in ends.into_iter().enumerate() {
                meeting.entry(junction).or_default().push((side, end));
            }
        }
        let mut findings: Vec<Finding> = Vec::new();
        for &(side, ends) in &numbered {
            let neighbours = [0, 1].map(|end| only_neighbour(side, end, &meeting[&ends[end]]));
            findings.extend(fault(side, neighbours).map(|fault| {
                let finding = Finding::new(
                    Kind::RangeAgainstNeighbours,
                    side.record,
                    format!("The range {} {fault}.", side.description()),
                );
                neighbours.into_iter().flatten().fold(finding, |finding, neighbour| finding.with(neighbour.side.record))
            }));
        }
        // A segment drawn the wrong way round is wrong on both sides.
        findings.sort_by(|one, other| one.order().cmp(&other.order()));
        findings.dedup_by(|one, other| one.nguid == other.nguid);
        causes.extend(findings);
    }
}

/// Where the `from` and the `to` of a side are. `None` for a loop, or a line in several parts.
fn ends(side: &Side) -> Option<[Junction; 2]> {
    let [line] = &side.road.line.0[..] else { return None };
    let junction = |at: &Coord| ((at.x * PARTS_OF_A_DEGREE).round() as i64, (at.y * PARTS_OF_A_DEGREE).round() as i64);
    Some([junction(line.0.first()?), junction(line.0.last()?)]).filter(|[start, end]| start != end)
}

#[derive(Clone, Copy)]
struct Neighbour<'a> {
    side: &'a Side<'a>,
    /// Whether its numbers are all above the judged side's. Otherwise they are all below.
    is_higher: bool,
    is_across_the_road: bool,
}

/// The side that continues the numbering at one end. It is `None` where the street forks.
fn only_neighbour<'a>(side: &Side, end: usize, meeting: &[(&'a Side<'a>, usize)]) -> Option<Neighbour<'a>> {
    let others =
        meeting.iter().take(MAX_SIDES_AT_JUNCTION).filter(|(other, _)| !std::ptr::eq(other.record, side.record));
    let mut others = others.filter(|(other, _)| in_force_together(other.record, side.record));
    let first = others.clone().next()?.0.record;
    if others.clone().any(|(other, _)| !std::ptr::eq(other.record, first)) {
        return None;
    }
    let &(other, other_end) = others.find(|(other, _)| other.range.parity == side.range.parity)?;
    let is_higher = other.range.low() > side.range.high();
    // Segments that meet start to start, or end to end, have each other's left on their right.
    let is_across_the_road = (other.hand == side.hand) == (other_end == end) && side.range.parity != Parity::Both;
    (is_higher || other.range.high() < side.range.low()).then_some(Neighbour {
        side: other,
        is_higher,
        is_across_the_road,
    })
}

fn fault(side: &Side, neighbours: [Option<Neighbour>; 2]) -> Option<String> {
    let span = |neighbour: Neighbour| format!("{} to {}", neighbour.side.range.low(), neighbour.side.range.high());
    let ascends = side.range.from < side.range.to;
    let runs_backwards = |end: usize| {
        neighbours[end]
            .map(|neighbour| side.range.from != side.range.to && neighbour.is_higher == (ascends == (end == 0)))
    };
    match (neighbours, [0, 1].map(runs_backwards)) {
        ([Some(start), Some(end)], [Some(true), Some(true)]) => {
            Some(format!("runs backwards: it starts beside {} and ends beside {}", span(start), span(end)))
        }
        ([Some(start), None], [Some(true), _]) => Some(format!("runs backwards: it starts beside {}", span(start))),
        ([None, Some(end)], [_, Some(true)]) => Some(format!("runs backwards: it ends beside {}", span(end))),
        ([Some(start), Some(end)], _) if start.is_higher == end.is_higher => {
            let (before, after) = if ascends { (start, end) } else { (end, start) };
            let has_room = before.side.range.high().saturating_add(2) < after.side.range.low();
            has_room.then(|| format!("is out of sequence between {} and {}", span(before), span(after)))
        }
        ([Some(start), Some(end)], _) if start.is_across_the_road && end.is_across_the_road => {
            Some(format!("is across the road from {} before it and {} after it", span(start), span(end)))
        }
        _ => None,
    }
}
