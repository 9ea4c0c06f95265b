//! What a ring supplies: [`RootOfUnity`](root_of_unity::RootOfUnity) from a
//! user, and [`Lanes`](lanes::Lanes) from a backend.

pub(crate) mod lanes;
pub(crate) mod laws;
pub(crate) mod packing;
pub(crate) mod plain;
pub(crate) mod powers;
pub(crate) mod root_of_unity;
