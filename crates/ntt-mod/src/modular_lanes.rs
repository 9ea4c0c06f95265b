//! What the modular arithmetics offer beyond [`Lanes`].

use transform_core::backend::Lanes;

use crate::Prime;

/// Arithmetic that can skip the reduction of an input that is known to be small.
pub(crate) trait ModularLanes: Lanes<Exact = Prime<<Self as Lanes>::Element>> {
    /// Loads elements below `2p`, in a range that `sub` accepts.
    fn load_small(&self, elements: &[Self::Element]) -> Self::Vector;
}
