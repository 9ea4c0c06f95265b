//! What the modular arithmetics offer beyond [`PackedRing`].

use transform_core::backend::PackedRing;

use crate::Prime;

/// Arithmetic that can skip the reduction of an input that is known to be small.
pub(crate) trait PackedResidues: PackedRing<Exact = Prime<<Self as PackedRing>::Element>> {
    /// Loads elements below `2p`, in a range that `sub` accepts.
    fn load_small(&self, elements: &[Self::Element]) -> Self::Vector;
}
