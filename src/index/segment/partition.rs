//! Assigns street names to a town's segments by linear hashing: as a town grows, one segment at a time splits in two.
//!
//! The number of segments depends only on the number of records, never on the history of edits.

/// The average size of a segment. Rebuilding one of this size takes a few milliseconds.
const RECORDS_IN_SEGMENT: usize = 2_048;

/// The division of a town's street names among a number of segments.
#[derive(Clone, Copy)]
pub struct Partition {
    pub segments: usize,
}

impl Partition {
    pub fn of(records: usize) -> Self {
        Self { segments: records.div_ceil(RECORDS_IN_SEGMENT) }
    }

    /// The segment for a name's hash. The partition must have at least one segment.
    #[inline]
    pub fn segment_of(self, hash: u64) -> usize {
        let all = self.segments.next_power_of_two();
        let segment = hash as usize & (all - 1);
        if segment < self.segments { segment } else { segment - all / 2 }
    }

    /// Whether a segment holds the same street names in both partitions.
    pub fn agrees_on(self, segment: usize, other: Self) -> bool {
        let modulus = |Self { segments }| {
            let all = usize::next_power_of_two(segments);
            let is_unsplit = segment < all / 2 && segment + all / 2 >= segments;
            (segment < segments).then_some(if is_unsplit { all / 2 } else { all })
        };
        modulus(self).is_some() && modulus(self) == modulus(other)
    }
}

#[cfg(test)]
mod tests {
    use super::super::hash::hash_of_name;
    use super::*;

    #[test]
    fn two_partitions_agree_on_a_segment_exactly_when_it_holds_the_same_names() {
        let all = || (1..20).map(|segments| Partition { segments });
        for (one, other) in all().flat_map(|one| all().map(move |other| (one, other))) {
            for segment in 0..one.segments {
                let is_same =
                    (0..64).all(|hash| (one.segment_of(hash) == segment) == (other.segment_of(hash) == segment));
                assert_eq!(
                    one.agrees_on(segment, other),
                    is_same,
                    "{segment} of {} and {}",
                    one.segments,
                    other.segments
                );
            }
        }
    }

    #[test]
    fn names_that_differ_little_spread_evenly() {
        let mut counts = [0; 16];
        for number in 0..16_000 {
            counts[Partition { segments: 16 }.segment_of(hash_of_name(&format!("County Road {number}")))] += 1;
        }
        assert!(counts.iter().all(|count| (850..1_150).contains(count)), "{counts:?}");
    }
}
