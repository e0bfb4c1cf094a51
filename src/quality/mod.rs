//! Findings about a dataset.
