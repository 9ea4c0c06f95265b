//! Products of integers that are too short for a transform: as at school, or by Karatsuba's method.

/// Limbs of one factor that stay in registers while the other goes by.
const STRIP: usize = 8;

/// From this many limbs in the shorter factor, three half products beat four.
const KARATSUBA_LIMBS: usize = 26;

/// The most limbs that the shorter factor may have.
pub const MOST_LIMBS: usize = 256;

/// Sets `product`, which has `a.len() + b.len()` limbs.
#[inline]
pub fn multiply(a: &[u64], b: &[u64], product: &mut [u64]) {
    let (long, short) = if a.len() >= b.len() { (a, b) } else { (b, a) };
    match *short {
        [] => product.fill(0),
        [limb] => strip::<1, false>(long, [limb], product),
        [low, high] => strip::<2, false>(long, [low, high], product),
        _ if short.len() <= STRIP => any_strip(long, short, product),
        _ if short.len() < KARATSUBA_LIMBS => by_strips(long, short, product),
        _ if short.len() <= MOST_LIMBS / 4 => with_scratch::<{ 2 * MOST_LIMBS }>(long, short, product),
        _ => with_scratch::<{ 7 * MOST_LIMBS }>(long, short, product),
    }
}

/// Sets `out` to `a·limbs`, plus its own first `a.len()` limbs if `ADD`.
#[inline(always)]
fn strip<const LEN: usize, const ADD: bool>(a: &[u64], limbs: [u64; LEN], out: &mut [u64]) {
    let ((head, tail), mut unfinished) = (out.split_at_mut(a.len()), [0; LEN]);
    for (output, &x) in head.iter_mut().zip(a) {
        let mut carry = if ADD { *output } else { 0 };
        for index in 0..LEN {
            let sum = u128::from(x) * u128::from(limbs[index]) + u128::from(unfinished[index]) + u128::from(carry);
            *if index == 0 { &mut *output } else { &mut unfinished[index - 1] } = sum as u64;
            carry = (sum >> 64) as u64;
        }
        unfinished[LEN - 1] = carry;
    }
    tail[..LEN].copy_from_slice(&unfinished);
}

/// For 1 to [`STRIP`] limbs.
fn any_strip(a: &[u64], limbs: &[u64], out: &mut [u64]) {
    macro_rules! with_len {
        ($($len:literal)*) => {$(
            if let Ok(limbs) = limbs.try_into() {
                return strip::<$len, false>(a, limbs, out);
            }
        )*};
    }
    with_len!(1 2 3 4 5 6 7 8);
}

fn by_strips(a: &[u64], b: &[u64], out: &mut [u64]) {
    let (first, others) = b.split_at((b.len() - 1) % STRIP + 1);
    any_strip(a, first, out);
    for (index, &limbs) in others.as_chunks::<STRIP>().0.iter().enumerate() {
        strip::<STRIP, true>(a, limbs, &mut out[first.len() + index * STRIP..]);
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

    // Subtracting is adding the complement and one. The true sum is not negative.
    let (flip, mut carry) = if is_negative { (0, 0) } else { (u64::MAX, 1) };
    for (index, (sum, &low)) in middle.iter_mut().zip(&*low).enumerate() {
        let total = u128::from(*sum ^ flip)
            + u128::from(low)
            + u128::from(high.get(index).copied().unwrap_or(0))
            + u128::from(carry);
        (*sum, carry) = (total as u64, (total >> 64) as u64);
    }
    let (centre, top) = out[half..].split_at_mut(2 * half);
    add_limb(top, carry.wrapping_add(flip) + add(centre, middle));
}

/// Sets `out` to `|low − high|`, and says whether `high` is the greater. It may be a limb shorter.
fn distance((low, high): (&[u64], &[u64]), out: &mut [u64]) -> bool {
    let (common, extra) = low.split_at(high.len());
    let is_less = extra.iter().all(|&limb| limb == 0) && common.iter().rev().lt(high.iter().rev());
    let ((greater, lesser), mut borrow) = (if is_less { (high, common) } else { (common, high) }, false);
    for (output, (&x, &y)) in out.iter_mut().zip(greater.iter().zip(lesser)) {
        let (difference, first) = x.overflowing_sub(y);
        let (difference, second) = difference.overflowing_sub(borrow.into());
        (*output, borrow) = (difference, first | second);
    }
    if let [limb] = extra {
        out[high.len()] = limb - u64::from(borrow);
    }
    is_less
}

/// Returns the carry.
fn add(sum: &mut [u64], term: &[u64]) -> u64 {
    let mut carry = false;
    for (limb, &other) in sum.iter_mut().zip(term) {
        let (total, first) = limb.overflowing_add(other);
        let (total, second) = total.overflowing_add(carry.into());
        (*limb, carry) = (total, first | second);
    }
    carry.into()
}

/// The sum must fit.
fn add_limb(sum: &mut [u64], mut carry: u64) {
    for limb in sum {
        let overflowed;
        (*limb, overflowed) = limb.overflowing_add(carry);
        if !overflowed {
            return;
        }
        carry = 1;
    }
}
