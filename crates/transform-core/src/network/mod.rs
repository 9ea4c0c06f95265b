//! The network that runs the butterfly over memory.

pub(crate) mod by_lane;
pub(crate) mod columns;
pub(crate) mod edge;
pub(crate) mod leaf;
pub(crate) mod loader;
pub(crate) mod odd;
mod packer;
pub(crate) mod passes;
pub(crate) mod shared;
pub(crate) mod sorting;
pub(crate) mod squares;
pub(crate) mod transpose;
pub(crate) mod tree;
pub(crate) mod twiddles;
pub(crate) mod walk;
