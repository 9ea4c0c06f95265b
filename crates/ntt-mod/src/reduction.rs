//! Remainders with no division, by any modulus that fits a word: of sums of products, and of vectors by a constant.
//!
//! ```
//! use ntt_mod::reduction::{Divisor, Sum};
//!
//! let sum = Sum::of(5).add_product(u64::MAX, u64::MAX);
//! assert_eq!(Divisor::new(10).remainder::<u64>(sum), 0);
//! ```

pub use crate::divisor::{Divisor, Sum};
pub use crate::lane_divisor::LaneDivisor;
pub use crate::shoup::{Constant, strict_add, strict_mul};
