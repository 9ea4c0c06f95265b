//! Convolution modulo any number.

use ntt_mod::crt::Crt;
use transform_core::dispatch;
use transform_core::simd::Simd;
use transform_core::support::prefetch;

use super::Integer;
use super::inputs::Inputs;
use super::multi_prime::Reconstruct;
use super::same_type::SameType;
use super::sums_32::Modulus32;
#[cfg(target_arch = "x86_64")]
use super::sums_64::{self, Modulus64};
use crate::algorithms::costs::{DirectCost, MODULO_64, MODULO_SCALARS};
use crate::algorithms::direct::stencil::Stencil;
use crate::algorithms::direct::{scalar, vectorized, with_few_taps};
use crate::{SimdLevel, Word};
use ntt_mod::reduction::{Divisor, Sum};

/// A modulus, with the constants that reduce scalars and vectors by it.
#[derive(Clone, Copy)]
pub struct Reduce {
    divisor: Divisor,
    narrow: Option<Modulus32>,
    #[cfg(target_arch = "x86_64")]
    wide: Option<Modulus64>,
}

impl Reduce {
    pub fn new(modulus: u64) -> Self {
        Self {
            divisor: Divisor::new(modulus),
            narrow: Modulus32::new(Divisor::new(modulus)),
            #[cfg(target_arch = "x86_64")]
            wide: (modulus >> 32 > 0).then(|| Modulus64::new(modulus)),
        }
    }

    /// The modulus, if it fits in 32 bits and `level` has vectors.
    #[inline]
    fn narrow_at(&self, level: SimdLevel) -> Option<&Modulus32> {
        self.narrow.as_ref().filter(|_| level != SimdLevel::Portable)
    }

    /// As [`Reconstruct::direct`], in 64-bit lanes. Says whether this level has them.
    #[cfg(target_arch = "x86_64")]
    fn in_wide_lanes<T: Word>(&self, level: SimdLevel, a: &[T], b: &[T], start: usize, out: &mut [T]) -> bool {
        use transform_core::simd::{Avx2, Avx512};
        let Some(wide) = &self.wide else { return false };
        macro_rules! with_any {
            ($($proof:ident)*) => {$(
                if let Some(simd) = $proof::allowed_by(level) {
                    sums_64::direct(simd.of::<u64>(), wide, [a, b].map(bytemuck::cast_slice), start, bytemuck::cast_slice_mut(out));
                    return true;
                }
            )*};
        }
        with_any!(Avx512 Avx2);
        false
    }
}

impl<T: Integer + Word> Reconstruct<T> for Reduce {
    type Out = T;
    const HAS_MODULUS: bool = true;

    fn modulus(&self) -> Option<u64> {
        Some(self.divisor.modulus())
    }

    fn accumulate(&self, sum: T, term: T, subtract: bool) -> T {
        let term = if subtract { term.into() } else { self.divisor.modulus() - term.into() };
        T::truncate(self.divisor.sub(sum.into(), term))
    }

    fn direct_cost(&self, inputs: &Inputs) -> DirectCost {
        let has_wide_lanes = T::BITS > 32 && matches!(inputs.level, SimdLevel::Avx2 | SimdLevel::Avx512);
        match self.narrow_at(inputs.level) {
            Some(narrow) => narrow.cost(inputs),
            None => DirectCost::of(if has_wide_lanes { &MODULO_64 } else { &MODULO_SCALARS }, inputs.level),
        }
    }

    fn direct(&self, inputs: &Inputs, a: &[T], b: &[T], start: usize, out: &mut [T]) {
        if let Some(narrow) = self.narrow_at(inputs.level)
            // Copies would take longer than the sums of so few outputs.
            && (out.len() > 2 || narrow.capacity_as_they_lie(inputs).is_some())
        {
            return dispatch!(inputs.level, simd => narrow.direct(simd.of::<u32>(), inputs, [a, b], start, out));
        }
        #[cfg(target_arch = "x86_64")]
        if const { T::BITS > 32 } && out.len() >= sums_64::BLOCK && self.in_wide_lanes(inputs.level, a, b, start, out) {
            return;
        }
        scalar::sequence(
            [a, b],
            start,
            out,
            Sum::default(),
            Sum::add_product,
            #[inline(always)]
            |sum| self.divisor.remainder(sum),
        );
    }

    fn stencil_width(&self, inputs: &Inputs) -> Option<usize> {
        let Some(narrow) = self.narrow_at(inputs.level) else { return Some(1) };
        // Larger inputs go by rows, which reduce them first.
        narrow.capacity_as_they_lie(inputs).map(|_| inputs.level.lanes(size_of::<u32>()))
    }

    fn stencil(&self, inputs: &Inputs, stencil: &Stencil<T>, out: &mut [T]) {
        if let Some(narrow) = self.narrow_at(inputs.level)
            && let Some(capacity) = narrow.capacity_as_they_lie(inputs)
        {
            dispatch!(inputs.level, simd => narrow.stencil(simd.of::<u32>(), capacity, stencil, out));
        } else {
            scalar::stencil(stencil, out, Sum::default(), Sum::add_product, |sum| self.divisor.remainder(sum));
        }
    }

    fn read<W: Word>(&self, inputs: &Inputs, crt: &Crt<W>, start: usize, out: &mut [T]) {
        if !matches!(crt.radices(), &[prime] if prime == self.divisor.modulus()) {
            read_reduced(inputs.level, crt, start, out);
        } else if const { size_of::<T>() == size_of::<W>() } {
            crt.read_first(start, bytemuck::cast_slice_mut(out));
        } else {
            crt.read_first_wide(start, bytemuck::cast_slice_mut(out));
        }
    }
}

#[inline(never)]
fn read_reduced<W: Word, T: Word>(level: SimdLevel, crt: &Crt<W>, start: usize, out: &mut [T]) {
    let end = out.as_ptr_range().end.addr();
    crt.read(start, out, |digits, out| {
        crt.reduce(digits);
        resize(level, &digits.rows[0], out);
        fetch_next(out, end);
    });
}

/// Prefetches as much again after `strip`, as far as the address `end`.
#[inline]
fn fetch_next<T>(strip: &[T], end: usize) {
    let next = strip.as_ptr_range().end.addr();
    prefetch(next, size_of_val(strip).min(end.saturating_sub(next)));
}

fn resize<W: Word, T: Word>(level: SimdLevel, residues: &[W], out: &mut [T]) {
    if const { size_of::<T>() == size_of::<W>() } {
        return out.copy_from_slice(bytemuck::cast_slice(&residues[..out.len()]));
    }
    vectorized(
        level,
        #[inline(always)]
        move |_| {
            for (output, &residue) in out.iter_mut().zip(residues) {
                *output = T::truncate(residue.into());
            }
        },
    );
}

impl<T: Integer + Word> SameType<T> for Reduce {
    #[inline(always)]
    fn with_few_taps(&self, a: &[T], b: &[T], out: &mut [T]) -> bool {
        with_few_taps(
            a,
            b,
            out,
            Sum::default(),
            Sum::add_product,
            #[inline(always)]
            |sum| self.divisor.remainder(sum),
        )
    }
}
