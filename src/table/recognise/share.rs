//! The shares of rows that decide what a column is. Every test uses one of these few steps, so that none is tuned to
//! one file.

/// All but the rows that an agency has not filled in yet.
pub const NEARLY_ALL: f64 = 0.9;
/// Two columns say the same thing. The rest are typing slips and stale copies.
pub const AGREEMENT: f64 = 0.85;
/// A column is of one kind. Real columns have strays, so four in five will do.
pub const MOST: f64 = 0.8;
/// Clearly more than chance gives.
pub const MAJORITY: f64 = 0.6;
/// Most doors have no suffix, unit or modifier, so a column of those is filled less than this.
pub const HALF: f64 = 0.5;
/// Enough for a mark that only some values carry, such as a usual street type.
pub const MANY: f64 = 0.35;
/// More than strays.
pub const SOME: f64 = 0.2;
/// More than typing slips.
pub const FEW: f64 = 0.05;
/// Enough for something that should never occur, such as a post office box among sites.
pub const TRACE: f64 = 0.01;

/// With fewer rows, any share may be chance, and a column's name is taken at its word.
pub const ROWS_TO_JUDGE: usize = 20;

/// 0 if there is nothing to count.
pub fn of(part: usize, all: usize) -> f64 {
    part as f64 / all.max(1) as f64
}

/// The share of the items that pass a test.
pub fn passing<T>(items: impl IntoIterator<Item = T>, mut test: impl FnMut(T) -> bool) -> f64 {
    let (passed, all) =
        items.into_iter().fold((0, 0), |(passed, all), item| (passed + usize::from(test(item)), all + 1));
    of(passed, all)
}
