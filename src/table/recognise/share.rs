//! Named thresholds for the share of rows that must pass a test. Every test in the recogniser uses one of these few
//! values, so that none is tuned to a single file.

/// All but the rows that an agency has not filled in yet.
pub const NEARLY_ALL: f64 = 0.9;
/// Two columns agree. The remaining rows are typing errors and stale copies.
pub const AGREEMENT: f64 = 0.85;
/// A column holds one kind of value. Real columns have outliers, so four in five is enough.
pub const MOST: f64 = 0.8;
/// Clearly more than chance gives.
pub const MAJORITY: f64 = 0.6;
/// Most addresses have no suffix, unit or modifier, so such a column is filled less than this.
pub const HALF: f64 = 0.5;
/// Enough for a mark that only some values carry, such as a usual street type.
pub const MANY: f64 = 0.35;
/// More than outliers would explain.
pub const SOME: f64 = 0.2;
/// More than typing errors would explain.
pub const FEW: f64 = 0.05;
/// Enough for something that should never occur, such as a post office box among sites.
pub const TRACE: f64 = 0.01;

/// With fewer rows than this, shares are unreliable, so a column's name is trusted.
pub const ROWS_TO_JUDGE: usize = 20;

/// `part` as a share of `all`, or 0 if `all` is 0.
pub fn of(part: usize, all: usize) -> f64 {
    part as f64 / all.max(1) as f64
}

/// The share of the items that pass a test.
pub fn passing<T>(items: impl IntoIterator<Item = T>, mut test: impl FnMut(T) -> bool) -> f64 {
    let (passed, all) =
        items.into_iter().fold((0, 0), |(passed, all), item| (passed + usize::from(test(item)), all + 1));
    of(passed, all)
}
