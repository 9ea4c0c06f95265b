//! Transforms and products as their callers see them, with the vector types erased.
//!
//! Behind these traits the butterflies of the common products are compiled once, in the
//! backend crates. The functions that make the others are inline in a release build, so
//! that a program does not wait for code that it never runs. A debug build compiles
//! them in place, where dependencies may be optimised though the caller is not.

pub(crate) mod costs;
pub(crate) mod multiplier;
pub(crate) mod shape;
pub(crate) mod transformer;
