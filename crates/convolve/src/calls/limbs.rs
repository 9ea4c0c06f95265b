//! Products of long unsigned integers.

use transform_core::support::check_len;

use super::cache::{Cached, with_cached};
use crate::algorithms::costs::{LONG_PRODUCT_PAIRS, at_level};
use crate::algorithms::long_multiplication;
use crate::algorithms::pipeline::Pipeline;
use crate::elements::integer::multi_prime::MultiPrime;
use crate::elements::integer::wide::Widen;
use crate::job::Job;
use crate::memory::filled;
use crate::{Result, SimdLevel};
use ntt_mod::crt::Wide;

/// A sum of fewer than 2⁶⁴ products of limbs, with a carry, fits in three.
pub(super) type Column = Wide<3>;

type Columns = Pipeline<MultiPrime<u64, Widen<3>>>;

impl Cached for Columns {
    fn bytes(&self) -> usize {
        Pipeline::bytes(self)
    }
}

/// Whether a transform is faster for factors of these lengths. Long multiplication takes about `n·m`, and it `n + m`.
#[inline]
fn suits_transform(n: usize, m: usize) -> bool {
    // The first entry is the least, which spares short factors a look at the CPU.
    n.min(m) > LONG_PRODUCT_PAIRS[0][1] as usize && {
        let [set_up, per_limb] = at_level(LONG_PRODUCT_PAIRS, SimdLevel::detect());
        n.min(m) > long_multiplication::MOST_LIMBS || n as f32 * m as f32 > set_up + per_limb * (n + m) as f32
    }
}

/// The product of two unsigned integers, each given as 64-bit limbs, least significant first.
///
/// The result has `a.len() + b.len()` limbs, of which the last may be zero. An empty slice is 0.
///
/// ```
/// assert_eq!(convolve::multiply_limbs(&[u64::MAX], &[u64::MAX])?, [1, u64::MAX - 1]);
/// # Ok::<(), convolve::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::OutOfMemory`](crate::Error::OutOfMemory).
#[cfg_attr(not(debug_assertions), inline)]
pub fn multiply_limbs(a: &[u64], b: &[u64]) -> Result<Vec<u64>> {
    let mut product = filled(a.len() + b.len(), 0)?;
    multiply_limbs_into(a, b, &mut product)?;
    Ok(product)
}

/// As [`multiply_limbs`], into a slice.
///
/// ```
/// let mut product = [0; 3];
/// convolve::multiply_limbs_into(&[0, 1], &[7], &mut product)?;
/// assert_eq!(product, [0, 7, 0]);
/// # Ok::<(), convolve::Error>(())
/// ```
///
/// # Errors
///
/// Also [`Error::LengthMismatch`](crate::Error::LengthMismatch) unless `product` has `a.len() + b.len()` limbs.
#[inline]
pub fn multiply_limbs_into(a: &[u64], b: &[u64], product: &mut [u64]) -> Result<()> {
    check_len(a.len() + b.len(), product.len())?;
    if suits_transform(a.len(), b.len()) {
        return multiply_in_base(a, b, product, |column| column.shift_out(0));
    }
    long_multiplication::multiply(a, b, product);
    Ok(())
}

/// Convolves digits and carries. `take_digit` divides by the base, and returns the remainder.
#[inline(never)]
pub(super) fn multiply_in_base(
    a: &[u64],
    b: &[u64],
    product: &mut [u64],
    take_digit: impl Fn(&mut Column) -> u64,
) -> Result<()> {
    let (job, mut carry) = (Job::full(a, b), Column::default());
    with_cached(
        |_| true,
        || Ok(Columns::new(MultiPrime::new(Widen, SimdLevel::detect()))),
        |columns| {
            columns.measured(&job).run(&job, &mut |outputs| {
                outputs.for_each_strip(Column::default(), |first, strip| {
                    let mut running = carry;
                    for (digit, &column) in product[first..].iter_mut().zip(strip) {
                        running = running.plus(column, false);
                        *digit = take_digit(&mut running);
                    }
                    carry = running;
                    Ok(())
                })
            })
        },
    )?;
    product[a.len() + b.len() - 1] = take_digit(&mut carry);
    Ok(())
}
