//! What a ring supplies: a [`RootOfUnity`](root_of_unity::RootOfUnity), and perhaps a [`PackedRing`](packed::PackedRing).

pub(crate) mod laws;
pub(crate) mod packed;
pub(crate) mod packing;
pub(crate) mod powers;
pub(crate) mod root_of_unity;
