//! Passes of butterflies over memory, and their tables of twiddles.

pub(crate) mod base_case;
pub(crate) mod by_lane;
pub(crate) mod columns;
pub(crate) mod edge;
pub(crate) mod odd;
pub(crate) mod passes;
pub(crate) mod sorting;
pub(crate) mod squares;
pub(crate) mod transpose;
pub(crate) mod twiddles;
