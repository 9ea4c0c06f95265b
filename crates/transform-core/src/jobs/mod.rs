//! The jobs that the network is put to: products and whole transforms.

mod across;
pub(crate) mod axis;
pub(crate) mod batch;
pub(crate) mod bit_reversal;
pub(crate) mod extension;
pub(crate) mod first_split;
mod four_step;
pub(crate) mod from_node;
pub(crate) mod in_registers;
pub(crate) mod inverted;
pub(crate) mod node;
pub(crate) mod plan;
pub(crate) mod product;
pub(crate) mod scratch;
mod short;
mod single;
pub(crate) mod transform;
pub(crate) mod uneven;
