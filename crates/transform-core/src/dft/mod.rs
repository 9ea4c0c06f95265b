//! Whole transforms, for those who plan their own. [`Plan`](crate::Plan) and the DFTs of `convolve` are built on this.
//!
//! A [`Transformer`] does one length, an [`Axis`] brings it all the signals along one axis, and [`Axes`] does each in turn.
//!
//! ```
#![doc = include_str!("../modulo17.md")]
//! use transform_core::dft::{Axes, Direction, Order, plan_axis};
//! use transform_core::{Batch, Scratch};
//!
//! let batch = Batch::new(&[2, 2], &[1])?;
//! let rows = Axes::new(&batch, |lines| plan_axis(&Modulo17, lines, batch.level()).unwrap())?;
//! let mut data = [5, 3, 2, 1];
//! rows.run(&mut data, Direction::Forward(Order::Natural), &mut Scratch::new())?;
//! assert_eq!(data, [8, 2, 3, 1]);
//! # Ok::<(), transform_core::Error>(())
//! ```

mod axis;
pub(crate) mod batch;
mod batched;
pub(crate) mod bit_reversal;
pub(crate) mod extension;
mod first_radix;
mod four_step;
mod in_registers;
mod inverted;
mod leaves;
pub(crate) mod node;
mod node_columns;
pub(crate) mod plan;
pub(crate) mod planner;
pub(crate) mod scratch;
mod short;
mod single;

pub use self::axis::Axis;
pub use self::batch::{Axes, check_axes, count_elements};
pub use self::inverted::inverted;
pub use self::planner::plan_axis;
pub use crate::interface::transformer::{
    Direction, Group, Lines, Needs, Order, Pointwise, State, Subtree, Transformer, Workspace,
};
pub use crate::ring::laws::check_root_of_order;
pub use crate::ring::powers::{BitProducts, power, reciprocal, root_powers};
pub use crate::support::signals::Signals;
