//! Prefetches memory into the processor's cache.
//!
//! A look-up is a chain of small reads, and in a large snapshot nearly every one is a cache miss. Prefetching lets
//! several misses overlap.

const CACHE_LINE: usize = 64;

/// A processor can fetch only about this many cache lines at once.
const MOST_BYTES: usize = 8 * CACHE_LINE;

/// Prefetches a value, or the beginning of a long one. This affects speed only.
#[inline]
pub fn prefetch<T: ?Sized>(value: &T) {
    let start = std::ptr::from_ref(value).cast::<u8>();
    let into_line = start.addr() % CACHE_LINE;
    for offset in (0..into_line + size_of_val(value).min(MOST_BYTES)).step_by(CACHE_LINE) {
        branches::prefetch_read_data::<u8, 0>(start.wrapping_add(offset).wrapping_sub(into_line));
    }
}
