//! Transforms and products as their callers see them, with the vector types erased.
//!
//! Behind these traits the butterflies are compiled once, in the backend
//! crates, and not again in every crate that calls them.

pub(crate) mod multiplier;
pub(crate) mod shape;
pub(crate) mod transformer;
