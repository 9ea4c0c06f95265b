//! The algorithms of convolution, written once for every kind of element.
//!
//! An [`Algebra`](algebra::Algebra) supplies direct sums and transform products.
//! [`route`] picks the fastest way to the outputs by their [`costs`], and [`pipeline`] follows it.
//! Arrays go by [`tiles`], or by [`periodic`] if they wrap.

#[cfg(target_arch = "x86_64")]
mod adx;
pub mod algebra;
pub mod costs;
pub mod direct;
pub mod karatsuba;
pub mod long_multiplication;
pub mod outputs;
pub mod partitioned;
pub mod periodic;
pub mod pipeline;
pub mod product;
#[cfg(feature = "num-bigint")]
pub mod reach;
pub mod real_axis;
pub mod route;
pub mod spectra;
mod steps;
pub mod tiles;
mod two_for_one;
