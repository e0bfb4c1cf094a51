//! Asks the processor for memory that is about to be read.
//!
//! A look-up is a chain of small reads, and in a large snapshot nearly each one waits for main
//! memory. Those that are asked for together wait together.

const CACHE_LINE: usize = 64;

/// A processor fetches only about so many lines at once.
const MOST_BYTES: usize = 8 * CACHE_LINE;

/// Of a long value, only the beginning. It changes no result.
#[inline]
pub fn prefetch<T: ?Sized>(value: &T) {
    let start = std::ptr::from_ref(value).cast::<u8>();
    let into_line = start.addr() % CACHE_LINE;
    for offset in (0..into_line + size_of_val(value).min(MOST_BYTES)).step_by(CACHE_LINE) {
        branches::prefetch_read_data::<u8, 0>(start.wrapping_add(offset).wrapping_sub(into_line));
    }
}
