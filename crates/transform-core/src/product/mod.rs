//! Products of polynomials, for those who plan their own. `convolve` is built on this.
//!
//! A product is an incomplete transform of both operands, products of the short residues where it stops, and the way
//! back. A [`Geometry`] offers the lengths that a [`Multiplier`] has, each as a [`Shape`] with its cost.
//!
//! ```
#![doc = include_str!("../modulo17.md")]
//! use transform_core::SimdLevel;
//! use transform_core::product::{Factor, Operand, multipliers};
//!
//! let multiplier = &mut multipliers(&Modulo17, SimdLevel::detect())[0];
//! let shape = multiplier.geometry().at_least(3).unwrap();
//! multiplier.prepare(&shape, 0, 1)?;
//! multiplier.multiply(Operand::Slice(&[1, 2]), Factor::Fresh(Operand::Slice(&[3, 4])))?;
//! let mut product = [0; 3];
//! multiplier.read(0, &mut product);
//! assert_eq!(product, [3, 10, 8]);
//! # Ok::<(), transform_core::Error>(())
//! ```

mod loader;
pub(crate) mod multiplier;
mod packer;
mod shared;
mod tree;
mod walk;

pub use self::multiplier::multipliers;
pub use self::shared::STRIP_BYTES;
pub use crate::interface::multiplier::{Factor, Multiplier, Multiply, Operand, STAGED, SUMMED_PRODUCTS, on_stack};
pub use crate::interface::shape::{Geometry, MAX_LEAF, Shape, Wrap};
