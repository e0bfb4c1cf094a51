//! Verdicts and suggestions through the library, on made-up data.

mod brute_force;
mod corrections;
mod fixture;
mod forms;
mod properties;
mod random_town;
mod verdicts;
