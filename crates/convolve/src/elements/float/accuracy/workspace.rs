//! The transforms and the memory in which products are certified and repaired.

use std::ops::Range;

use num_traits::Zero;
use transform_core::product::{Factor, Multiplier, Operand, Shape};
use transform_core::support::{Buffer, usable_threads};

use super::bit_set::{BitSet, Sumset};
use super::certify::Certifier;
use super::scan::{Scan, Test};
use super::sparse_sums::Segment;
use super::terms::Terms;
use super::tilt::Profile;
use crate::elements::float::sample::reals_mut;
use crate::elements::float::vectorized::Vectorized;
use crate::elements::kronecker::Kronecker;
use crate::{Error, Result, SimdLevel};

pub struct Workspace<T: Vectorized> {
    pub level: SimdLevel,
    pub scan: Box<dyn Scan<T>>,
    /// Set up when first wanted.
    pub multiplier: Option<Box<dyn Multiplier<T>>>,
    /// Whether a repair has left the multiplier in a shape of its own.
    pub has_multiplied: bool,
    pub threads: usize,
    /// The distance between rows, if the inputs have any.
    pub pitch: Option<usize>,
    pub certifier: Certifier<T>,
    pub supports: [BitSet; 2],
    pub segments: [Vec<Segment>; 2],
    pub profiles: [Profile; 2],
    /// Not in use. They come back in the opposite order, so a job like the last finds them large enough.
    pub buffers: Vec<Buffer<T>>,
    pub sets: Vec<BitSet>,
    pub wider: Option<Box<Workspace<T::Wide>>>,
    pub exact: Option<Box<Kronecker>>,
}

impl<T: Vectorized> Workspace<T> {
    pub fn new(level: SimdLevel) -> Self {
        Self {
            level,
            scan: T::scan(level),
            multiplier: None,
            has_multiplied: false,
            threads: 1,
            pitch: None,
            certifier: Certifier::default(),
            supports: Default::default(),
            segments: Default::default(),
            profiles: Default::default(),
            buffers: Vec::new(),
            sets: Vec::new(),
            wider: None,
            exact: None,
        }
    }

    pub fn bytes(&self) -> usize {
        self.multiplier.as_ref().map_or(0, |multiplier| multiplier.bytes())
            + self.certifier.bytes()
            + self.supports.iter().chain(&self.sets).map(BitSet::bytes).sum::<usize>()
            + self.segments.iter().map(Vec::capacity).sum::<usize>() * size_of::<Segment>()
            + self.profiles.iter().map(Profile::bytes).sum::<usize>()
            + self.buffers.iter().map(Buffer::bytes).sum::<usize>()
            + self.wider.as_ref().map_or(0, |wider| wider.bytes())
            + self.exact.as_ref().map_or(0, |exact| exact.bytes())
    }

    #[inline]
    pub fn multiplier(&mut self) -> &mut dyn Multiplier<T> {
        &mut **self.multiplier.get_or_insert_with(|| T::multiplier(self.level))
    }

    pub fn exact(&mut self) -> &mut Kronecker {
        self.exact.get_or_insert_with(|| Box::new(Kronecker::new(self.level)))
    }

    pub fn wider(&mut self) -> &mut Workspace<T::Wide> {
        let wider = self.wider.get_or_insert_with(|| Box::new(Workspace::new(self.level)));
        (wider.threads, wider.pitch) = (self.threads, self.pitch);
        wider
    }

    /// One of at least this length, with any contents.
    pub fn take_buffer(&mut self, len: usize) -> Result<Buffer<T>> {
        let mut buffer = self.buffers.pop().unwrap_or_default();
        // Other data will ask for a little more.
        buffer.grow(len.next_multiple_of((len.next_power_of_two() / 8).max(512)), T::zero())?;
        Ok(buffer)
    }

    /// Lends `work` slices of these lengths, with any contents.
    pub fn with_buffers<R, const N: usize>(
        &mut self,
        lens: [usize; N],
        work: impl FnOnce(&mut Self, [&mut [T]; N]) -> Result<R>,
    ) -> Result<R> {
        let mut buffers = [const { Buffer::new() }; N];
        for (buffer, len) in buffers.iter_mut().zip(lens) {
            *buffer = self.take_buffer(len)?;
        }
        let mut lens = lens.into_iter();
        let result = work(self, buffers.each_mut().map(|buffer| &mut buffer[..lens.next().unwrap_or(0)]));
        self.buffers.extend(buffers.into_iter().rev());
        result
    }

    /// Lends `work` an empty subset of `0..len`.
    pub fn with_set<R>(&mut self, len: usize, work: impl FnOnce(&mut Self, &mut BitSet) -> Result<R>) -> Result<R> {
        let mut set = self.sets.pop().unwrap_or_default();
        set.reset(len)?;
        let result = work(self, &mut set);
        self.sets.push(set);
        result
    }

    /// The shape of one product that has the outputs in `range`.
    pub fn shape(&mut self, terms: Terms<T>, range: &Range<usize>) -> Result<Shape> {
        let len = terms.cyclic_len(range);
        self.multiplier().geometry().at_least(len).ok_or(Error::TooLong { len: len as u128 })
    }

    /// Makes that the multiplier's current product.
    pub fn multiply(&mut self, [a, b]: [&[T]; 2], shape: &Shape) -> Result<&dyn Multiplier<T>> {
        let threads = usable_threads(self.threads, shape.nanos);
        self.has_multiplied = true;
        let multiplier = self.multiplier();
        multiplier.prepare(shape, 0, threads)?;
        multiplier.multiply(Operand::Slice(a), Factor::Fresh(Operand::Slice(b)))?;
        Ok(multiplier)
    }

    /// The time of a product of two sets' indicators, which counts the ways to each sum.
    pub fn counting_nanos(&mut self, sumset: &Sumset) -> f32 {
        let len = sumset.sets().map(|set| set.all().len()).iter().sum::<usize>();
        let shape = self.multiplier().geometry().at_least(len);
        shape.map_or(f32::INFINITY, |shape| shape.nanos * (2 * size_of::<T::Wide>() / size_of::<T>()) as f32)
    }

    /// As [`Sumset::insert_into`], by such a product if that is faster.
    pub fn insert_sums(&mut self, sumset: &Sumset, sums: &mut BitSet, offset: isize) -> Result<()> {
        if sumset.nanos <= self.counting_nanos(sumset) {
            return self.with_set(0, |_, scratch| sumset.insert_into(sums, offset, scratch));
        }
        let [a, b] = sumset.sets();
        // In `f64` the error is far below one half, at any length that fits in memory.
        self.wider().with_buffers([a.all().len(), b.all().len(), sums.all().len()], |wider, [x, y, counts]| {
            for (set, indicator) in [(a, &mut *x), (b, &mut *y)] {
                indicator.fill(Zero::zero());
                set.for_each(set.all(), |index| reals_mut(&mut indicator[index..])[0] = num_traits::one());
            }
            let terms = Terms { inputs: [x, y], offset };
            let range = terms.within(&sums.all());
            if !range.is_empty() {
                let (shape, counts) = (wider.shape(terms, &range)?, &mut counts[range.clone()]);
                wider.multiply(terms.inputs, &shape)?.read(terms.output(range.start), counts);
                wider.scan.select(counts, Test::Above(0.5), sums, range.start);
            }
            Ok(())
        })
    }
}
