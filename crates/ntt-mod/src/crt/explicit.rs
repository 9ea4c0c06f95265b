//! From numbers of several limbs to residues modulo primes `pᵢ`, and from those to residues modulo `m`.
//!
//! Let `P` be the product of the primes, `|x| < P/4`, and `yᵢ ≡ x/(P/pᵢ)` modulo `pᵢ`. Then
//!
//! ```text
//! x = Σ yᵢ·P/pᵢ − r·P,    where r is the integer nearest to Σ yᵢ/pᵢ.
//! ```
//!
//! So `P/pᵢ` and `P` are needed only modulo `m`, and `x` is never written out. This is the
//! explicit form of the Chinese remainder theorem, of Bernstein and Sorenson.

use transform_core::RootOfUnity;

use super::wide::Wide;
use crate::number_theory::inverse_of_odd;
use crate::{Prime, primes};

/// A prime has over 49.9 bits, if it is among the first hundred. Sixteen limbs need 43 at most.
const PRIME_TENTHS_OF_BITS: u32 = 499;
const PRIME_BITS: u32 = 50;
const TWO_ADICITY: u32 = 32;

/// `1/pᵢ` is held with this many bits after the point. The error of `Σ yᵢ/pᵢ` is then far below 1/4.
const FRACTION_BITS: u32 = 113;

/// Primes of 50 bits, with the ways to them and back for a modulus of up to 16 limbs.
///
/// ```
/// use ntt_mod::crt::{Basis, Wide};
///
/// let mut basis = Basis::new(Wide([1000, 0]));
/// basis.cover(70);
/// let residues: Vec<u64> = basis.primes().map(|p| ((1 << 69) % u128::from(p)) as u64).collect();
/// let mut out = [Wide::default()];
/// basis.combine(&residues, 1, &mut out);
/// assert_eq!(out[0].0, [712, 0]);
/// ```
pub struct Basis<const LIMBS: usize> {
    modulus: Wide<LIMBS>,
    /// All that have been used.
    channels: Vec<Channel<LIMBS>>,
    /// How many are in use.
    count: usize,
    minus_product: Constant<LIMBS>,
}

struct Channel<const LIMBS: usize> {
    field: Prime<u64>,
    /// `p⁻¹ mod 2⁶⁴`
    word_inverse: u64,
    /// `2⁶⁴` times the place value of each limb, modulo `p`.
    places: [u64; LIMBS],
    reciprocal: u64,
    /// `P/p` modulo `m`.
    cofactor: Constant<LIMBS>,
    /// `1/(P/p)` modulo `p`, and Shoup's quotient of that.
    weight: [u64; 2],
}

/// A residue `c` modulo `m`, with `⌊c·2⁶⁴/m⌋`.
#[derive(Clone, Copy, Default)]
struct Constant<const LIMBS: usize> {
    value: Wide<LIMBS>,
    quotient: u64,
}

#[inline(always)]
fn wide_mul(a: u64, b: u64) -> u128 {
    u128::from(a) * u128::from(b)
}

#[inline(always)]
fn is_less<const LIMBS: usize>(a: &Wide<LIMBS>, b: &Wide<LIMBS>) -> bool {
    a.0.iter().rev().lt(b.0.iter().rev())
}

impl<const LIMBS: usize> Channel<LIMBS> {
    fn new(p: u64) -> Self {
        let field = Prime::new(p).expect("the search finds primes");
        let (radix, mut place) = (field.mul(1 << 32, 1 << 32), 1);
        let places = std::array::from_fn(|_| {
            place = field.mul(place, radix);
            place
        });
        Self {
            field,
            word_inverse: inverse_of_odd(p),
            places,
            reciprocal: ((1 << FRACTION_BITS) / u128::from(p)) as u64,
            cofactor: Constant::default(),
            weight: [0; 2],
        }
    }
}

impl<const LIMBS: usize> Basis<LIMBS> {
    /// For a modulus above 1. It has no primes yet.
    pub fn new(modulus: Wide<LIMBS>) -> Self {
        Self { modulus, channels: Vec::new(), count: 0, minus_product: Constant::default() }
    }

    /// What its results are reduced by.
    pub fn modulus(&self) -> Wide<LIMBS> {
        self.modulus
    }

    /// Those in use.
    pub fn primes(&self) -> impl ExactSizeIterator<Item = u64> {
        self.channels[..self.count].iter().map(|channel| channel.field.modulus())
    }

    /// Uses the fewest primes that tell apart the integers of magnitude below `2^bits`.
    pub fn cover(&mut self, bits: u32) {
        let count = (10 * (bits + 2)).div_ceil(PRIME_TENTHS_OF_BITS) as usize;
        if std::mem::replace(&mut self.count, count) == count {
            return;
        }
        if count > self.channels.len() {
            let unused = primes::search(PRIME_BITS, TWO_ADICITY).take(count).skip(self.channels.len());
            self.channels.extend(unused.map(Channel::new));
        }
        let one = Wide(std::array::from_fn(|limb| u64::from(limb == 0)));
        for index in 0..count {
            let field = self.channels[index].field;
            let others = || self.primes().filter(|&prime| prime != field.modulus());
            let cofactor = self.constant(others().fold(one, |product, prime| self.mul(product, prime)));
            let weight = field.inverse(others().fold(1, |product, prime| field.mul(product, prime)));
            let weight = weight.expect("the primes differ");
            let quotient = ((u128::from(weight) << 64) / u128::from(field.modulus())) as u64;
            (self.channels[index].cofactor, self.channels[index].weight) = (cofactor, [weight, quotient]);
        }
        let minus_one = self.modulus.plus(one, true);
        self.minus_product = self.constant(self.primes().fold(minus_one, |product, prime| self.mul(product, prime)));
    }

    /// `a + b` modulo `m`, and whether `m` was taken off.
    fn add(&self, a: Wide<LIMBS>, b: Wide<LIMBS>) -> (Wide<LIMBS>, bool) {
        let room = self.modulus.plus(b, true);
        if is_less(&a, &room) { (a.plus(b, false), false) } else { (a.plus(room, true), true) }
    }

    /// `a·prime` modulo `m`.
    fn mul(&self, a: Wide<LIMBS>, prime: u64) -> Wide<LIMBS> {
        (0..PRIME_BITS).rev().fold(Wide::default(), |product, bit| {
            let twice = self.add(product, product).0;
            if prime >> bit & 1 == 1 { self.add(twice, a).0 } else { twice }
        })
    }

    fn constant(&self, value: Wide<LIMBS>) -> Constant<LIMBS> {
        let (_, quotient) = (0..u64::BITS).fold((value, 0), |(rest, quotient), _| {
            let (rest, bit) = self.add(rest, rest);
            (rest, 2 * quotient + u64::from(bit))
        });
        Constant { value, quotient }
    }

    /// Writes words that are congruent to `values` modulo one of the primes, by Montgomery's reduction.
    pub fn split(&self, channel: usize, values: &[Wide<LIMBS>], words: &mut [u64]) {
        let Channel { field, word_inverse, places, .. } = self.channels[channel];
        for (word, value) in words.iter_mut().zip(values) {
            let sum: u128 = value.0.iter().zip(places).map(|(&limb, place)| wide_mul(limb, place)).sum();
            let excess = wide_mul((sum as u64).wrapping_mul(word_inverse), field.modulus());
            *word = (sum >> 64) as u64 + field.modulus() - (excess >> 64) as u64;
        }
    }

    /// Writes the residues modulo `m`. Those modulo the primes are in rows that start `pitch` apart.
    pub fn combine(&self, rows: &[u64], pitch: usize, out: &mut [Wide<LIMBS>]) {
        for (index, output) in out.iter_mut().enumerate() {
            let (mut sum, mut fraction) = (Sum { columns: [0; LIMBS], quotient: 0 }, 1 << (FRACTION_BITS - 1));
            for (row, channel) in self.channels[..self.count].iter().enumerate() {
                let (residue, [weight, quotient]) = (rows[row * pitch + index], channel.weight);
                let excess = ((wide_mul(residue, quotient) >> 64) as u64).wrapping_mul(channel.field.modulus());
                let y = residue.wrapping_mul(weight).wrapping_sub(excess);
                sum.add_product(y, &channel.cofactor);
                fraction += wide_mul(y, channel.reciprocal);
            }
            sum.add_product((fraction >> FRACTION_BITS) as u64, &self.minus_product);
            *output = sum.reduced(&self.modulus);
        }
    }
}

/// A sum of constants times numbers below 2⁵¹, with its carries still to be made.
struct Sum<const LIMBS: usize> {
    columns: [u128; LIMBS],
    /// The sum times `2⁶⁴/m`, less than 2⁶⁴ short.
    quotient: u128,
}

impl<const LIMBS: usize> Sum<LIMBS> {
    #[inline(always)]
    fn add_product(&mut self, factor: u64, constant: &Constant<LIMBS>) {
        self.columns.iter_mut().zip(constant.value.0).for_each(|(column, limb)| *column += wide_mul(factor, limb));
        self.quotient += wide_mul(factor, constant.quotient);
    }

    #[inline(always)]
    fn reduced(&self, modulus: &Wide<LIMBS>) -> Wide<LIMBS> {
        let (mut rest, mut carry) = (Wide::default(), 0_i128);
        for limb in 0..LIMBS {
            carry += self.columns[limb] as i128 - wide_mul((self.quotient >> 64) as u64, modulus.0[limb]) as i128;
            (rest.0[limb], carry) = (carry as u64, carry >> 64);
        }
        if carry == 0 && is_less(&rest, modulus) { rest } else { rest.plus(*modulus, true) }
    }
}

#[test]
fn the_primes_have_the_bits_that_are_counted_on() {
    let least = primes::search(PRIME_BITS, TWO_ADICITY).nth(100).unwrap();
    assert!((least as f64).log2() > f64::from(PRIME_TENTHS_OF_BITS) / 10.0);
}
