//! Transforms and products as their callers see them, with the vector types erased.
//!
//! Behind these traits the butterflies are compiled once, in the backend
//! crates, and not again in every crate that calls them. Whole transforms, which
//! most programs never use, are [compiled only if they do](crate::compiled_if_used).

pub(crate) mod multiplier;
pub(crate) mod shape;
pub(crate) mod transformer;

/// In a release build, leaves a function to be compiled by the crates that call it, so that
/// a program does not wait for code that it never runs.
#[cfg(release)]
#[doc(hidden)]
#[macro_export]
macro_rules! compiled_if_used {
    ($($function:tt)*) => { #[inline] $($function)* };
}

/// A debug build compiles it in place, where its dependencies may be optimised though its own code is not.
#[cfg(not(release))]
#[doc(hidden)]
#[macro_export]
macro_rules! compiled_if_used {
    ($($function:tt)*) => { $($function)* };
}
