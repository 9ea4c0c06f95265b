//! What the choice of tiles depends on.

use crate::Method;
use crate::algorithms::algebra::Demand;
use crate::algorithms::costs::{DirectCost, STRIDED_NANOS, TILE_BYTE_NANOS};

/// Everything that the choice depends on, besides the axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Costs {
    pub method: Method,
    pub same_kernel: bool,
    /// Whether the second input is the one that is cut into tiles.
    pub swapped: bool,
    /// Whether the signal lies closer along another axis than along the last.
    pub transposed: bool,
    pub rounds: bool,
    pub element_bytes: usize,
    pub direct: DirectCost,
    /// The outputs in a stencil's vector, if a stencil may be used.
    pub stencil_width: Option<usize>,
    /// The axis along which the kernel is one row, times a factor for each, if there is one.
    pub separable: Option<usize>,
    pub demand: Demand,
}

impl Costs {
    /// The time to copy one element into a tile, or out.
    pub fn copy_nanos(&self, is_strided: bool) -> f32 {
        TILE_BYTE_NANOS * self.element_bytes as f32 + if is_strided { STRIDED_NANOS } else { 0.0 }
    }
}
