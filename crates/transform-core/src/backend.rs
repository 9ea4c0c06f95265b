//! What the backend crates implement and the front crate calls.
//!
//! This module is public for those crates alone, and may change in any release.

pub use crate::error::check_len;
pub use crate::interface::multiplier::{Factor, Multiplier, Multiply, Operand, STAGED, SUMMED_PRODUCTS, on_stack};
pub use crate::interface::shape::{Geometry, MAX_LEAF, Shape, Wrap};
pub use crate::interface::transformer::{Direction, Group, Lines, Order, State, Subtree, Transformer, Workspace};
pub use crate::jobs::axis::Axis;
pub use crate::jobs::batch::{Axes, check_axes, count_elements};
pub use crate::jobs::first_split::FirstSplit;
pub use crate::jobs::from_node::subtree_transformer;
pub use crate::jobs::in_registers::half_vector_transformer;
pub use crate::jobs::inverted::inverted;
pub use crate::jobs::plan::plan_axis;
pub use crate::jobs::product::{multiplier, packed_multiplier, plain_multipliers};
pub use crate::jobs::transform::transformer;
pub use crate::jobs::uneven::uneven_transformer;
pub use crate::machine::buffer::{Buffer, advise_huge_pages, allocate};
pub use crate::machine::float_state::FloatState;
pub use crate::machine::prefetch::prefetch;
pub use crate::machine::signals::Signals;
pub use crate::machine::threads::{for_each_part, join, usable_threads};
pub use crate::machine::unrolled::framed;
pub use crate::network::odd::is_smooth;
pub use crate::network::shared::STRIP_BYTES;
pub use crate::ring::lanes::{Lanes, MAX_WIDTH, Root};
pub use crate::ring::packing::Packing;
pub use crate::ring::powers::{BitProducts, power, reciprocal, root_powers};
pub use crate::ring::root_of_unity::AsWords;
