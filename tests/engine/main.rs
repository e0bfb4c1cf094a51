//! Verdicts and suggestions through the library, on made-up data.

mod accounting;
mod brute_force;
mod buildings;
mod completing;
mod corrections;
mod duplicates;
mod fixture;
mod forms;
mod module_order;
mod parsing;
mod places;
mod post_offices;
mod properties;
mod random_town;
mod resolved;
mod segments;
mod standard;
mod verdicts;
mod vetoes;
mod writing;
