//! Products of integers that are too short for a transform: as at school, or by Karatsuba's method.

#[cfg(target_arch = "x86_64")]
use {super::adx::Adx, crate::SimdLevel};

use super::direct::longer_first;

/// Limbs of one factor that stay in registers while the other goes by.
const STRIP: usize = 8;

/// From this many limbs in the shorter factor, three half products beat four.
const KARATSUBA_LIMBS: usize = 33;

/// The most limbs that the shorter factor may have.
pub const MOST_LIMBS: usize = 256;

/// Sets `product`, which has `a.len() + b.len()` limbs.
#[inline]
pub fn multiply(a: &[u64], b: &[u64], product: &mut [u64]) {
    let [long, short] = longer_first(a, b);
    match *short {
        [] => product.fill(0),
        [limb] => strip::<1, false>(OneCarry, long, &[limb], product),
        [low, high] => strip::<2, false>(OneCarry, long, &[low, high], product),
        _ if short.len() < KARATSUBA_LIMBS => by_strips(long, short, product),
        _ if short.len() <= MOST_LIMBS / 4 => with_scratch::<{ 2 * MOST_LIMBS }>(long, short, product),
        _ => with_scratch::<{ 7 * MOST_LIMBS }>(long, short, product),
    }
}

/// A way to multiply a few limbs by one.
trait Rows: Copy {
    /// Works out `sums + limbs·x + low`. Returns its lowest limb, and leaves the others in `sums`.
    fn add_row<const LEN: usize>(self, sums: &mut [u64; LEN], limbs: &[u64; LEN], x: u64, low: u64) -> u64;
}

#[derive(Clone, Copy)]
struct OneCarry;

impl Rows for OneCarry {
    /// Two runs of carries, one after the other, take an instruction less than both at once.
    #[inline(always)]
    fn add_row<const LEN: usize>(self, sums: &mut [u64; LEN], limbs: &[u64; LEN], x: u64, low: u64) -> u64 {
        let (mut row, mut high, mut overflowed) = ([0; LEN], low, false);
        for index in 0..LEN {
            let product = u128::from(x) * u128::from(limbs[index]);
            (row[index], overflowed) = add_with_carry(product as u64, high, overflowed);
            high = (product >> 64) as u64;
        }
        high += u64::from(std::mem::take(&mut overflowed));
        for index in 0..LEN {
            (row[index], overflowed) = add_with_carry(sums[index], row[index], overflowed);
        }
        *sums =
            std::array::from_fn(|index| row.get(index + 1).copied().unwrap_or(high.wrapping_add(overflowed.into())));
        row[0]
    }
}

#[cfg(target_arch = "x86_64")]
impl Rows for Adx {
    #[inline(always)]
    fn add_row<const LEN: usize>(self, sums: &mut [u64; LEN], limbs: &[u64; LEN], x: u64, low: u64) -> u64 {
        Adx::add_row(self, sums, limbs, x, low)
    }
}

/// Sets `out` to `a·limbs`, plus its own first `a.len()` limbs if `ADD`.
#[inline(always)]
fn strip<const LEN: usize, const ADD: bool>(rows: impl Rows, a: &[u64], limbs: &[u64; LEN], out: &mut [u64]) {
    let ((head, tail), mut unfinished) = (out.split_at_mut(a.len()), [0; LEN]);
    for (output, &x) in head.iter_mut().zip(a) {
        *output = rows.add_row(&mut unfinished, limbs, x, if ADD { *output } else { 0 });
    }
    tail[..LEN].copy_from_slice(&unfinished);
}

/// For a `b` of one limb or more.
#[inline]
fn by_strips(a: &[u64], b: &[u64], out: &mut [u64]) {
    #[cfg(target_arch = "x86_64")]
    if let Some(rows) = Adx::allowed_by(SimdLevel::detect()) {
        return by_strips_of(rows, a, b, out);
    }
    by_strips_of(OneCarry, a, b, out)
}

#[inline(always)]
fn by_strips_of(rows: impl Rows, a: &[u64], b: &[u64], out: &mut [u64]) {
    macro_rules! with_len {
        ($($len:literal)*) => {$(
            if let (Ok(a), Ok(b), Some(out)) = (a.try_into(), b.try_into(), out.first_chunk_mut::<{ 2 * $len }>()) {
                return square::<$len, { 2 * $len }>(rows, a, b, out);
            }
        )*};
    }
    if a.len() == b.len() {
        with_len!(3 4 5 6 7 8);
    }
    strips(rows, a, b, out)
}

/// A strip whose rows are written out in full.
#[inline(never)]
fn square<const LEN: usize, const TWICE: usize>(
    rows: impl Rows,
    a: &[u64; LEN],
    b: &[u64; LEN],
    out: &mut [u64; TWICE],
) {
    strip::<LEN, false>(rows, a, b, out)
}

#[inline(never)]
fn strips(rows: impl Rows, a: &[u64], b: &[u64], out: &mut [u64]) {
    let (first, others) = b.split_at((b.len() - 1) % STRIP + 1);
    macro_rules! with_len {
        ($($len:literal)*) => {$(
            if let Ok(limbs) = first.try_into() {
                strip::<$len, false>(rows, a, limbs, out);
            }
        )*};
    }
    with_len!(1 2 3 4 5 6 7 8);
    for (index, limbs) in others.as_chunks::<STRIP>().0.iter().enumerate() {
        strip::<STRIP, true>(rows, a, limbs, &mut out[first.len() + index * STRIP..]);
    }
}

/// Cuts `long` into pieces as long as `short`. The scratch needs `6·short.len()` limbs, and a few for each halving.
#[inline(never)]
fn with_scratch<const LIMBS: usize>(long: &[u64], short: &[u64], out: &mut [u64]) {
    let (mut scratch, len) = ([0; LIMBS], short.len());
    let (partial, scratch) = scratch.split_at_mut(2 * len);
    let (first, others) = long.split_at((long.len() - 1) % len + 1);
    if first.len() == len {
        karatsuba(first, short, &mut out[..2 * len], scratch);
    } else {
        multiply(short, first, &mut out[..len + first.len()]);
    }
    for (index, piece) in others.chunks(len).enumerate() {
        karatsuba(piece, short, partial, scratch);
        let (overlap, fresh) = out[first.len() + index * len..][..2 * len].split_at_mut(len);
        fresh.copy_from_slice(&partial[len..]);
        let carry = add(overlap, &partial[..len]);
        add_limb(fresh, carry);
    }
}

/// For factors of one length: `a₀b₁ + a₁b₀ = a₀b₀ + a₁b₁ − (a₀ − a₁)(b₀ − b₁)`.
fn karatsuba(a: &[u64], b: &[u64], out: &mut [u64], scratch: &mut [u64]) {
    if a.len() < KARATSUBA_LIMBS {
        return by_strips(a, b, out);
    }
    let half = a.len().div_ceil(2);
    let (middle, scratch) = scratch.split_at_mut(2 * half);
    let (a_gap, b_gap) = out[..2 * half].split_at_mut(half);
    let is_negative = distance(a.split_at(half), a_gap) != distance(b.split_at(half), b_gap);
    karatsuba(a_gap, b_gap, middle, scratch);
    let (low, high) = out.split_at_mut(2 * half);
    karatsuba(&a[..half], &b[..half], low, scratch);
    karatsuba(&a[half..], &b[half..], high, scratch);

    // The true sum is not negative, so neither is what it carries.
    let mut carry = if is_negative { add(middle, low) } else { subtract_from(middle, low).wrapping_neg() };
    let (most, rest) = middle.split_at_mut(high.len());
    carry = carry.wrapping_add(add_limb(rest, add(most, high)));
    let (centre, top) = out[half..].split_at_mut(2 * half);
    add_limb(top, carry.wrapping_add(add(centre, middle)));
}

/// Sets `out` to `|low − high|`, and says whether `high` is the greater. It may be a limb shorter.
fn distance((low, high): (&[u64], &[u64]), out: &mut [u64]) -> bool {
    let (common, extra) = low.split_at(high.len());
    let is_less = extra.iter().all(|&limb| limb == 0) && common.iter().rev().lt(high.iter().rev());
    let ((greater, lesser), (out, top)) =
        (if is_less { (high, common) } else { (common, high) }, out.split_at_mut(high.len()));
    out.copy_from_slice(lesser);
    let borrow = subtract_from(out, greater);
    top.iter_mut().zip(extra).for_each(|(output, limb)| *output = limb - borrow);
    is_less
}

#[inline(always)]
fn add_with_carry(x: u64, y: u64, carry: bool) -> (u64, bool) {
    let (sum, first) = x.overflowing_add(y);
    let (sum, second) = sum.overflowing_add(carry.into());
    (sum, first | second)
}

/// `sum ← sum + term`. Returns the carry.
fn add(sum: &mut [u64], term: &[u64]) -> u64 {
    add_mapped(sum, term, false, |limb| limb).into()
}

/// `lesser ← greater − lesser`, by adding the complement and one. Returns the borrow.
fn subtract_from(lesser: &mut [u64], greater: &[u64]) -> u64 {
    (!add_mapped(lesser, greater, true, |limb| !limb)).into()
}

#[inline(always)]
fn add_mapped(sum: &mut [u64], term: &[u64], mut carry: bool, map: impl Fn(u64) -> u64) -> bool {
    // The carry stays in its flag only within one turn of a loop.
    let ((groups, rest), (term_groups, term_rest)) = (sum.as_chunks_mut::<STRIP>(), term.as_chunks::<STRIP>());
    for (limbs, others) in groups.iter_mut().zip(term_groups) {
        for index in 0..STRIP {
            (limbs[index], carry) = add_with_carry(map(limbs[index]), others[index], carry);
        }
    }
    for (limb, &other) in rest.iter_mut().zip(term_rest) {
        (*limb, carry) = add_with_carry(map(*limb), other, carry);
    }
    carry
}

/// Returns the carry.
fn add_limb(sum: &mut [u64], mut carry: u64) -> u64 {
    for limb in sum {
        if carry == 0 {
            break;
        }
        let (total, overflowed) = limb.overflowing_add(carry);
        (*limb, carry) = (total, overflowed.into());
    }
    carry
}
