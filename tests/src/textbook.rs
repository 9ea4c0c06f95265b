//! The algorithms as textbooks give them: short, slow, and independent of the library's.
//!
//! The transforms take any number type and a root of unity `w` whose order is
//! the length, and return the values at `w⁰, w¹, …`.

use std::ops::{Add, Mul, Neg, Sub};

use convolve::Mode;
use num_traits::{One, Zero};

/// A commutative ring, by its operators.
pub trait Number: Clone + Zero + One + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {}
impl<T: Clone + Zero + One + Add<Output = T> + Sub<Output = T> + Mul<Output = T>> Number for T {}

/// Every term of `a` times every term of `b`.
pub fn schoolbook<T: Number>(a: &[T], b: &[T]) -> Vec<T> {
    schoolbook_with(a, b, T::zero(), |sum, x, y| sum.clone() + x.clone() * y.clone())
}

/// [`schoolbook`] modulo any number up to 2⁶⁴.
pub fn schoolbook_mod(a: &[u64], b: &[u64], modulus: u128) -> Vec<u64> {
    schoolbook_with(a, b, 0, |&sum, &x, &y| ((u128::from(sum) + u128::from(x) * u128::from(y)) % modulus) as u64)
}

fn schoolbook_with<T: Clone>(a: &[T], b: &[T], zero: T, add_product: impl Fn(&T, &T, &T) -> T) -> Vec<T> {
    let len = if a.is_empty() || b.is_empty() { 0 } else { a.len() + b.len() - 1 };
    let mut product = vec![zero; len];
    for (i, x) in a.iter().enumerate() {
        for (j, y) in b.iter().enumerate() {
            product[i + j] = add_product(&product[i + j], x, y);
        }
    }
    product
}

/// What `mode` makes of the full product of `n` and `m` terms.
pub fn in_mode<T: Number + Neg<Output = T>>(full: &[T], n: usize, m: usize, mode: Mode) -> Vec<T> {
    let centred = |len: usize| full[(full.len() - len) / 2..][..len].to_vec();
    let wrapped = |period: usize, negate: bool| {
        let mut folded = vec![T::zero(); period];
        for (k, term) in full.iter().cloned().enumerate() {
            folded[k % period] = folded[k % period].clone() + if negate && k / period % 2 == 1 { -term } else { term };
        }
        folded
    };
    match mode {
        Mode::Same => centred(n),
        Mode::Valid => centred(n.abs_diff(m) + 1),
        Mode::Cyclic(period) => wrapped(period, false),
        Mode::Negacyclic(period) => wrapped(period, true),
        _ => full.to_vec(),
    }
}

/// The definition: `X[k] = Σ x[j]·wʲᵏ`, where `power(e)` is `wᵉ`. Any length will do.
pub fn naive_dft<T: Number>(x: &[T], power: impl Fn(usize) -> T) -> Vec<T> {
    let n = x.len();
    let powers: Vec<T> = (0..n).map(power).collect();
    (0..n).map(|k| (0..n).fold(T::zero(), |sum, j| sum + x[j].clone() * powers[j * k % n].clone())).collect()
}

/// `A(x) = E(x²) + x·O(x²)`, with the even and the odd terms transformed at half the length.
pub fn recursive_fft<T: Number + Copy>(x: &[T], w: T) -> Vec<T> {
    if x.len() == 1 {
        return x.to_vec();
    }
    let every_other = |first| x.iter().copied().skip(first).step_by(2).collect::<Vec<T>>();
    let (even, odd) = (recursive_fft(&every_other(0), w * w), recursive_fft(&every_other(1), w * w));
    let (mut values, mut power) = (x.to_vec(), T::one());
    for k in 0..even.len() {
        values[k] = even[k] + power * odd[k];
        values[k + even.len()] = even[k] - power * odd[k];
        power = power * w;
    }
    values
}

/// The same recursion from the bottom up, after a bit reversal. `root(n)` has order `n`.
pub fn iterative_fft<T: Number + Copy>(x: &mut [T], root: impl Fn(usize) -> T) {
    let bits = x.len().ilog2();
    for i in 1..x.len() {
        let j = i.reverse_bits() >> (usize::BITS - bits);
        if i < j {
            x.swap(i, j);
        }
    }
    for len in (1..=bits).map(|layer| 1 << layer) {
        let step = root(len);
        for block in x.chunks_mut(len) {
            let mut w = T::one();
            for k in 0..len / 2 {
                let (even, odd) = (block[k], w * block[k + len / 2]);
                (block[k], block[k + len / 2]) = (even + odd, even - odd);
                w = w * step;
            }
        }
    }
}

/// The inverse transform is the forward one with `w⁻¹`, divided by the length.
pub fn inverse_by_inverse_root<T: Number + Copy>(values: &[T], inverse_w: T, inverse_len: T) -> Vec<T> {
    recursive_fft(values, inverse_w).into_iter().map(|x| x * inverse_len).collect()
}

/// Or the forward one with `w` itself, read backwards, because `w⁻ᵏ = wⁿ⁻ᵏ`.
pub fn inverse_by_reversal<T: Number + Copy>(values: &mut [T], root: impl Fn(usize) -> T, inverse_len: T) {
    iterative_fft(values, root);
    values[1..].reverse();
    values.iter_mut().for_each(|x| *x = *x * inverse_len);
}

/// Pad, transform, multiply, and transform back. `inverse_of(n)` is `1/n`.
pub fn fft_product<T: Number + Copy>(
    a: &[T],
    b: &[T],
    root: impl Fn(usize) -> T,
    inverse_of: impl Fn(usize) -> T,
) -> Vec<T> {
    let len = a.len() + b.len() - 1;
    let [mut a, b] = [a, b].map(|x| {
        let mut padded = x.to_vec();
        padded.resize(len.next_power_of_two(), T::zero());
        iterative_fft(&mut padded, &root);
        padded
    });
    a.iter_mut().zip(b).for_each(|(x, y)| *x = *x * y);
    inverse_by_reversal(&mut a, &root, inverse_of(len.next_power_of_two()));
    a.truncate(len);
    a
}
