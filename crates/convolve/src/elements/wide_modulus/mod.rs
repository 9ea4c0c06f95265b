//! Convolution modulo a number of several words.
//!
//! The true product is found modulo as many 50-bit primes as it needs, each as a
//! job of its own. A [`Basis`] leads from there straight to the modulus.

#[cfg(feature = "num-bigint")]
mod big;
mod spectra;
mod stream;

use transform_core::support::{for_each_part, usable_threads};

use self::spectra::ChannelSums;
use self::stream::Channels;
use super::converted::{Conversion, Converted};
use super::strategy::{Filter, Strategy, Summation};
use super::{BuiltinModular, BuiltinResidue, Modular};
use crate::algorithms::costs::BIG_SUM_NANOS;
use crate::job::{Job, SumOfProducts};
use crate::memory::make_room;
use crate::{Error, Explanation, Method, Result, SimdLevel};
use ntt_mod::crt::{Basis, Wide};

/// Counting on this many terms at least saves changes of basis between short jobs.
const LEAST_TERM_BITS: u32 = 16;

impl Modular for u128 {}

impl BuiltinModular for u128 {
    #[inline]
    fn strategy_modulo(&self, level: SimdLevel) -> Result<Box<dyn Strategy<Self>>> {
        Ok(match u64::try_from(*self) {
            Ok(word) => Converted::boxed(ToWord(word), word.strategy_modulo(level)?),
            Err(_) => Converted::boxed(ToLimbs, MultiModular::boxed(ToLimbs.encode(self), level)),
        })
    }
}

/// For a modulus that fits a word.
#[derive(Clone)]
struct ToWord(u64);

impl Conversion<u128, u64> for ToWord {
    fn zero(&self) -> u128 {
        0
    }
    fn encode(&self, &value: &u128) -> u64 {
        u64::try_from(value).unwrap_or_else(|_| (value % u128::from(self.0)) as u64)
    }
    fn decode(&self, &word: &u64, out: &mut u128) {
        *out = word.into();
    }
}

#[derive(Clone)]
struct ToLimbs;

impl Conversion<u128, Wide<2>> for ToLimbs {
    fn zero(&self) -> u128 {
        0
    }
    fn encode(&self, &value: &u128) -> Wide<2> {
        Wide([value as u64, (value >> 64) as u64])
    }
    fn decode(&self, &Wide([low, high]): &Wide<2>, out: &mut u128) {
        *out = u128::from(high) << 64 | u128::from(low);
    }
}

/// Its elements are unsigned, and need not be reduced.
struct MultiModular<const LIMBS: usize> {
    level: SimdLevel,
    basis: Basis<LIMBS>,
    /// One for each prime that has been used.
    channels: Vec<Box<dyn Strategy<u64>>>,
    /// The inputs modulo one prime.
    words: [Vec<u64>; 2],
    /// A row of outputs for each prime.
    rows: Vec<u64>,
}

/// The bits of the greatest value.
fn bits<const LIMBS: usize>(values: &[Wide<LIMBS>]) -> u32 {
    let all = values.iter().fold([0; LIMBS], |all, value| std::array::from_fn(|limb| all[limb] | value.0[limb]));
    all.iter().rposition(|&limb| limb != 0).map_or(0, |top| 64 * top as u32 + all[top].ilog2() + 1)
}

impl<const LIMBS: usize> MultiModular<LIMBS> {
    fn boxed(modulus: Wide<LIMBS>, level: SimdLevel) -> Box<dyn Strategy<Wide<LIMBS>>> {
        let basis = Basis::new(modulus);
        Box::new(Self { level, basis, channels: Vec::new(), words: Default::default(), rows: Vec::new() })
    }

    /// Takes primes enough for the job, and returns their number.
    fn choose_primes(&mut self, job: &Job<Wide<LIMBS>>, a: &[Wide<LIMBS>]) -> usize {
        let term_bits = (job.terms().log2() as u32 + 1).max(LEAST_TERM_BITS);
        self.basis.cover(bits(a) + bits(job.b) + term_bits);
        let new_primes = self.basis.primes().skip(self.channels.len());
        self.channels.extend(new_primes.map(|prime| u64::modular(prime, self.level)));
        self.basis.primes().len()
    }

    /// Gives the job modulo one prime to that prime's strategy.
    fn in_channel<R>(
        &mut self,
        channel: usize,
        (job, a): (&Job<Wide<LIMBS>>, &[Wide<LIMBS>]),
        work: impl FnOnce(&mut dyn Strategy<u64>, &Job<u64>) -> Result<R>,
    ) -> Result<R> {
        let (basis, is_square) = (&self.basis, std::ptr::eq(a, job.b));
        for (words, values) in self.words.iter_mut().zip([a, job.b]).take(if is_square { 1 } else { 2 }) {
            resize(words, values.len())?;
            let threads = usable_threads(job.threads, (values.len() * (LIMBS + 2)) as f32 * BIG_SUM_NANOS[0]);
            for_each_part(threads, 0, words, &|start, words| basis.split(channel, &values[start..], words));
        }
        let words = job.on(&self.words[0], &self.words[usize::from(!is_square)]);
        work(&mut *self.channels[channel], &Job { same_kernel: job.same_kernel, ..words })
    }
}

/// Gives `words` this length, and any contents.
fn resize(words: &mut Vec<u64>, len: usize) -> Result<()> {
    if words.capacity() < len {
        make_room(words, len)?;
    }
    words.resize(len, 0);
    Ok(())
}

impl<const LIMBS: usize> Strategy<Wide<LIMBS>> for MultiModular<LIMBS> {
    fn at_level(&self, level: SimdLevel) -> Box<dyn Strategy<Wide<LIMBS>>> {
        Self::boxed(self.basis.modulus(), level)
    }

    fn zero(&self) -> Wide<LIMBS> {
        Wide::default()
    }

    fn convolve(&mut self, job: &Job<Wide<LIMBS>>, out: &mut [Wide<LIMBS>]) -> Result<()> {
        let a = &*job.a.in_order()?;
        // Rows of an odd number of cache lines do not evict each other.
        let (count, pitch) = (self.choose_primes(job, a), out.len().next_multiple_of(16) + 8);
        let mut rows = std::mem::take(&mut self.rows);
        resize(&mut rows, pitch.checked_mul(count).ok_or(Error::TooLong { len: pitch as u128 * count as u128 })?)?;
        for (channel, row) in rows.chunks_exact_mut(pitch).enumerate() {
            self.in_channel(channel, (job, a), |strategy, job| strategy.convolve(job, &mut row[..out.len()]))?;
        }
        let threads = usable_threads(job.threads, rows.len() as f32 * (LIMBS + 5) as f32 * BIG_SUM_NANOS[0]);
        for_each_part(threads, 0, out, &|start, out| self.basis.combine(&rows[start..], pitch, out));
        self.rows = rows;
        Ok(())
    }

    fn explain(&mut self, job: &Job<Wide<LIMBS>>) -> Result<Explanation> {
        let a = &*job.a.in_order()?;
        self.choose_primes(job, a);
        let first = self.in_channel(0, (job, a), |strategy, job| strategy.explain(job))?;
        let primes = if first.transform_len.is_some() { self.basis.primes().collect() } else { Vec::new() };
        Ok(Explanation { primes, ..first })
    }

    fn stream(&self, taps: &[Wide<LIMBS>], method: Method, chunk_len: usize) -> Result<Box<dyn Filter<Wide<LIMBS>>>> {
        let mut basis = Basis::new(self.basis.modulus());
        basis.cover(64 * LIMBS as u32 + bits(taps) + taps.len().ilog2() + 1);
        let filter = |prime, taps: &[u64]| u64::modular(prime, self.level).stream(taps, method, chunk_len);
        Ok(Box::new(Channels::new(basis, taps, filter)?))
    }

    fn summation(&self, sum: &SumOfProducts) -> Result<Option<Box<dyn Summation<Wide<LIMBS>>>>> {
        let mut basis = Basis::new(self.basis.modulus());
        basis.cover(2 * 64 * LIMBS as u32 + sum.terms().log2() as u32 + 1);
        let channels = basis.primes().map(|prime| u64::modular(prime, self.level).summation(sum));
        let channels = channels.collect::<Result<Option<_>>>()?;
        Ok(channels.map(|channels| Box::new(ChannelSums { basis, channels, words: Vec::new() }) as _))
    }

    fn forget_kernel(&mut self) {
        self.channels.iter_mut().for_each(|channel| channel.forget_kernel());
    }

    fn bytes(&self) -> usize {
        let words: usize = self.words.iter().chain([&self.rows]).map(Vec::capacity).sum();
        words * size_of::<u64>() + self.channels.iter().map(|channel| channel.bytes()).sum::<usize>()
    }
}
