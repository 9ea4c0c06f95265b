//! What the choice of tiles depends on.

use crate::Method;
use crate::algorithms::algebra::Demand;
use crate::algorithms::direct::costs::DirectCost;

const COPY_NANOS_PER_BYTE: f32 = 0.03;
const STRIDED_COPY_NANOS: f32 = 0.6;
/// The time of a call for one row.
pub const ROW_NANOS: f32 = 40.0;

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
    pub demand: Demand,
}

impl Costs {
    /// The time to copy one element into a tile, or out.
    pub fn copy_nanos(&self, is_strided: bool) -> f32 {
        COPY_NANOS_PER_BYTE * self.element_bytes as f32 + if is_strided { STRIDED_COPY_NANOS } else { 0.0 }
    }
}
