//! Direct sums of big integers, in limbs. They allocate nothing for a term, as `BigInt`'s operators would.

use std::cmp::Ordering;

use num_bigint::{BigInt, Sign};

use crate::Result;
use crate::algorithms::costs::{BIG_NANOS, LIMB_PAIR_NANOS};
use crate::algorithms::direct::factors;
use crate::algorithms::long_multiplication::{MOST_LIMBS, multiply};
use crate::job::Target;
use crate::memory::make_room;

/// What a term takes beside its pairs of limbs, in the time of those.
const TERM_PAIRS: f32 = 8.0;
/// Setting up a product by Kronecker substitution takes as long as this many limbs of it.
const SET_UP_LIMBS: f32 = 16.0;

#[derive(Default)]
pub struct LimbSums {
    /// The limbs of both inputs, and for each coefficient, where its own start and end, and whether it is negative.
    limbs: Vec<u64>,
    places: Vec<(usize, usize, bool)>,
    /// The sum of the positive terms, that of the negative ones, and one term.
    sums: Vec<u64>,
    halves: Vec<u32>,
}

fn len(value: &BigInt) -> usize {
    value.iter_u64_digits().len()
}

impl LimbSums {
    pub fn bytes(&self) -> usize {
        8 * (self.limbs.capacity() + 3 * self.places.capacity() + self.sums.capacity() + self.halves.capacity())
    }

    /// Whether these sums beat one long product, in which each output has the room of the longest coefficients.
    pub fn are_faster([a, b]: [&[BigInt]; 2], target: &Target) -> bool {
        let [(a_limbs, a_most), (b_limbs, b_most)] = [a, b].map(|values| {
            values.iter().map(len).fold((0.0, 0), |(all, most), limbs| (all + limbs as f32, limbs.max(most)))
        });
        let (n, m, outputs) = (a.len() as f32, b.len() as f32, target.window([a.len(), b.len()]).len() as f32);
        let share = (outputs / n.max(m)).min(1.0);
        let sums = share * (a_limbs * b_limbs + TERM_PAIRS * n * m + a_limbs * m + b_limbs * n) * LIMB_PAIR_NANOS;
        a_most.min(b_most) <= MOST_LIMBS
            && sums < BIG_NANOS * ((n + m) * (a_most + b_most).saturating_sub(1) as f32 + SET_UP_LIMBS)
    }

    /// For inputs that suit.
    pub fn run(&mut self, [a, b]: [&[BigInt]; 2], target: &Target, out: &mut [BigInt]) -> Result<()> {
        let Self { limbs, places, sums, halves } = self;
        make_room(limbs, a.iter().chain(b).map(len).sum())?;
        make_room(places, a.len() + b.len())?;
        for value in a.iter().chain(b) {
            places.push((limbs.len(), limbs.len() + len(value), value.sign() == Sign::Minus));
            limbs.extend(value.iter_u64_digits());
        }
        let (of_a, of_b) = places.split_at(a.len());
        let most =
            |places: &[(usize, usize, bool)]| places.iter().map(|(start, end, _)| end - start).max().unwrap_or(0);
        let room = most(of_a) + most(of_b) + 1;
        make_room(sums, 3 * room)?;
        sums.resize(3 * room, 0);
        let (totals, term) = sums.split_at_mut(2 * room);

        let (window, period) = (target.window([a.len(), b.len()]), target.len());
        for (output, first) in out.iter_mut().zip(window.start..) {
            let mut used = 0;
            for (lap, k) in (first..window.end).step_by(period).enumerate() {
                let ([xs, ys], is_negated) = (factors(of_a, of_b, k), lap % 2 == 1 && target.is_negacyclic());
                for (x, y) in xs.iter().zip(ys.iter().rev()).filter(|(x, y)| x.0 < x.1 && y.0 < y.1) {
                    let term = &mut term[..x.1 - x.0 + y.1 - y.0];
                    multiply(&limbs[x.0..x.1], &limbs[y.0..y.1], term);
                    add(&mut totals[usize::from(x.2 ^ y.2 ^ is_negated) * room..], term);
                    used = used.max(term.len() + 1);
                }
            }
            let (plus, minus) = totals.split_at_mut(room);
            take_difference([&mut plus[..used], &mut minus[..used]], halves, output);
        }
        Ok(())
    }
}

#[inline]
fn add(sum: &mut [u64], term: &[u64]) {
    let (low, high) = sum.split_at_mut(term.len());
    let mut carry = 0;
    for (limb, &other) in low.iter_mut().zip(term) {
        let total = u128::from(*limb) + u128::from(other) + carry;
        (*limb, carry) = (total as u64, total >> 64);
    }
    let mut high = high.iter_mut();
    while carry > 0
        && let Some(limb) = high.next()
    {
        *limb = limb.wrapping_add(1);
        carry = (*limb == 0).into();
    }
}

/// Makes `out` the first less the second, and leaves zeros in both.
fn take_difference([plus, minus]: [&mut [u64]; 2], halves: &mut Vec<u32>, out: &mut BigInt) {
    let (sign, greater, less) = match plus.iter().rev().cmp(minus.iter().rev()) {
        Ordering::Less => (Sign::Minus, minus, plus),
        _ => (Sign::Plus, plus, minus),
    };
    let mut borrow = 0;
    halves.clear();
    for (x, y) in greater.iter_mut().zip(less) {
        let difference = i128::from(std::mem::take(x)) - i128::from(std::mem::take(y)) + borrow;
        halves.extend([difference as u32, (difference >> 32) as u32]);
        borrow = difference >> 64;
    }
    out.assign_from_slice(sign, halves);
}
