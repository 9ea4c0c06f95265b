//! Products of integers that are too short for a transform: as at school, or by Karatsuba's method.

use transform_core::simd::Simd;
use transform_core::unrolled;
#[cfg(target_arch = "x86_64")]
use transform_core::{SimdLevel, simd::Avx2, simd::TwoCarries};

/// Limbs of one factor that stay in registers while the other goes by.
const STRIP: usize = 8;

/// From this many limbs in the shorter factor, three half products beat four.
const KARATSUBA_LIMBS: usize = 33;

/// The most limbs that the shorter factor may have.
pub const MOST_LIMBS: usize = 256;

/// Sets `product`, which has `a.len() + b.len()` limbs.
#[inline]
pub fn multiply(a: &[u64], b: &[u64], product: &mut [u64]) {
    let (long, short) = if a.len() >= b.len() { (a, b) } else { (b, a) };
    match *short {
        [] => product.fill(0),
        [limb] => strip::<1, false>(long, &[limb], product, add_row),
        [low, high] => strip::<2, false>(long, &[low, high], product, add_row),
        _ if long.len() == short.len() && long.len() <= STRIP => equally_short(long, short, product),
        _ if short.len() < KARATSUBA_LIMBS => by_strips(long, short, product),
        _ if short.len() <= MOST_LIMBS / 4 => with_scratch::<{ 2 * MOST_LIMBS }>(long, short, product),
        _ => with_scratch::<{ 7 * MOST_LIMBS }>(long, short, product),
    }
}

/// `limbs·x + carry`, with its highest limb apart.
#[inline(always)]
fn times<const LEN: usize>(limbs: &[u64; LEN], x: u64, mut carry: u64) -> ([u64; LEN], u64) {
    let (mut row, mut overflowed) = ([0; LEN], false);
    for index in 0..LEN {
        let product = u128::from(x) * u128::from(limbs[index]);
        (row[index], overflowed) = add_with_carry(product as u64, carry, overflowed);
        carry = (product >> 64) as u64;
    }
    (row, carry + u64::from(overflowed))
}

/// Works out `sums + limbs·x + low`. Returns its lowest limb, and leaves the others in `sums`.
#[inline(always)]
fn add_row<const LEN: usize>(sums: &mut [u64; LEN], limbs: &[u64; LEN], x: u64, low: u64) -> u64 {
    // Two runs of carries, one after the other, take an instruction less than both at once.
    let ((mut row, carry), mut overflowed) = (times(limbs, x, low), false);
    for index in 0..LEN {
        (row[index], overflowed) = add_with_carry(sums[index], row[index], overflowed);
    }
    *sums = std::array::from_fn(|index| row.get(index + 1).copied().unwrap_or(carry.wrapping_add(overflowed.into())));
    row[0]
}

/// Sets `out` to `a·limbs`, plus its own first `a.len()` limbs if `ADD`.
#[inline(always)]
fn strip<const LEN: usize, const ADD: bool>(
    a: &[u64],
    limbs: &[u64; LEN],
    out: &mut [u64],
    add_row: impl Fn(&mut [u64; LEN], &[u64; LEN], u64, u64) -> u64,
) {
    let ((head, tail), mut unfinished) = (out.split_at_mut(a.len()), [0; LEN]);
    for (output, &x) in head.iter_mut().zip(a) {
        *output = add_row(&mut unfinished, limbs, x, if ADD { *output } else { 0 });
    }
    tail[..LEN].copy_from_slice(&unfinished);
}

/// For factors of one length. Up to a strip, each length has code of its own.
#[inline]
fn equally_short(a: &[u64], b: &[u64], out: &mut [u64]) {
    #[cfg(target_arch = "x86_64")]
    let Some(simd) = Avx2::allowed_by(SimdLevel::detect()) else { return by_strips(a, b, out) };
    #[cfg(not(target_arch = "x86_64"))]
    let simd = transform_core::simd::Portable;
    macro_rules! with_len {
        ($($len:literal)*) => {$(
            if let (Ok(a), Ok(b), Some(out)) = (a.try_into(), b.try_into(), out.first_chunk_mut::<{ 2 * $len }>()) {
                return simd.vectorize(#[inline(always)] move || by_rows::<$len>(a, b, out));
            }
        )*};
    }
    with_len!(3 4 5 6 7 8);
    by_strips(a, b, out)
}

/// As at school, written out in full.
#[inline(always)]
fn by_rows<const LEN: usize>(a: &[u64; LEN], b: &[u64; LEN], out: &mut [u64]) {
    unrolled!(for start in 0..LEN, at most 8 => {
        let ((row, top), mut overflowed) = (times(b, a[start], 0), false);
        for (sum, limb) in out[start..].iter_mut().zip(row) {
            (*sum, overflowed) = add_with_carry(if start > 0 { *sum } else { 0 }, limb, overflowed);
        }
        out[start + LEN] = top.wrapping_add(overflowed.into());
    });
}

/// For a `b` of one limb or more. The vector levels come with a multiplication that leaves the carry alone.
#[inline(never)]
fn by_strips(a: &[u64], b: &[u64], out: &mut [u64]) {
    #[cfg(target_arch = "x86_64")]
    if let Some(simd) = Avx2::allowed_by(SimdLevel::detect()) {
        return simd.vectorize(
            #[inline(always)]
            move || match TwoCarries::detect() {
                Some(carries) => strips(a, b, out, |sums, limbs, x, low| carries.add_row(sums, limbs, x, low)),
                None => strips(a, b, out, add_row),
            },
        );
    }
    strips(a, b, out, add_row)
}

#[inline(always)]
fn strips(
    a: &[u64],
    b: &[u64],
    out: &mut [u64],
    add_whole_row: impl Fn(&mut [u64; STRIP], &[u64; STRIP], u64, u64) -> u64 + Copy,
) {
    let (first, others) = b.split_at((b.len() - 1) % STRIP + 1);
    macro_rules! with_len {
        ($($len:literal: $add_row:ident)*) => {$(
            if let Ok(limbs) = first.try_into() {
                strip::<$len, false>(a, limbs, out, $add_row);
            }
        )*};
    }
    with_len!(1: add_row 2: add_row 3: add_row 4: add_row 5: add_row 6: add_row 7: add_row 8: add_whole_row);
    for (index, limbs) in others.as_chunks::<STRIP>().0.iter().enumerate() {
        strip::<STRIP, true>(a, limbs, &mut out[first.len() + index * STRIP..], add_whole_row);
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
