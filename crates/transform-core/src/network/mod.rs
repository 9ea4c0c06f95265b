//! The network that runs the butterfly over memory.

pub(crate) mod edge;
pub(crate) mod leaf;
pub(crate) mod passes;
pub(crate) mod strip;
pub(crate) mod transpose;
pub(crate) mod twiddles;
pub(crate) mod walk;
