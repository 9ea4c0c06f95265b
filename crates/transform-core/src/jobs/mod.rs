//! The jobs that the network is put to: products and whole transforms.

pub(crate) mod plan;
pub(crate) mod product;
pub(crate) mod transform;
