//! The machine: vector instructions, memory and threads. It knows nothing of rings.

pub(crate) mod buffer;
pub(crate) mod float_state;
pub(crate) mod matrix;
pub(crate) mod prefetch;
pub(crate) mod signals;
#[doc(hidden)]
pub mod simd;
pub(crate) mod threads;
pub(crate) mod unrolled;
