//! The transform of real signals along one axis, by a complex one.

use transform_core::dft::{Axis, Direction, Lines, Order};
use transform_core::support::usable_threads;

use super::two_for_one::{combine, combine_spectra, separate, separate_spectra};
use crate::memory::collected;
use crate::{Batch, Complex, Float, Result, Scratch, SimdLevel, UnitRoots};

pub const FORWARD: Direction = Direction::Forward(Order::Natural);
pub const INVERSE: Direction = Direction::Inverse(Order::Natural);

pub struct RealAxis<F> {
    lines: Lines,
    level: SimdLevel,
    threads: usize,
    /// The time of the complex transforms.
    nanos: f32,
    /// Of half the length if that is even: even samples are its real parts, and odd ones its imaginary parts.
    complex: Axis<Complex<F>>,
    /// For an even length, `−i·ωᵏ` for `k` up to a quarter of it.
    twiddles: Vec<Complex<F>>,
    /// Takes the place of those two for many short rows, which are transposed so that each has a lane.
    columns: Option<Box<Self>>,
    /// For an odd length, how many rows share a complex transform.
    together: usize,
}

/// Rows of up to this length go that way, this many at a time.
const SHORT_ROW: usize = 64;
const COLUMNS: usize = 32;

/// Signals of about so many bytes go through all the passes together.
const GROUP_BYTES: usize = 32 << 10;

impl<F> RealAxis<F> {
    pub fn elements(&self) -> usize {
        self.lines.len * self.lines.count
    }
}

impl<F: Float> RealAxis<F> {
    /// `plan` plans a complex transform.
    pub fn new(lines: Lines, batch: &Batch, plan: &dyn Fn(Lines) -> Result<Axis<Complex<F>>>) -> Result<Self> {
        let (roots, len, level, threads) = (UnitRoots::<F>::new(), lines.len, batch.level(), batch.threads());
        let is_even = len.is_multiple_of(2);
        let complex = plan(Lines { len: if is_even { len / 2 } else { len }, ..lines })?;
        let mut twiddles = Vec::new();
        if is_even {
            let powers = roots.powers(len)?;
            twiddles = collected((0..len / 4 + 1).map(|k| powers.get(k)).map(|w| Complex::new(w.im, -w.re)))?;
        }
        let columns = (is_even && len <= SHORT_ROW && lines.stride == 1 && lines.count >= COLUMNS)
            .then(|| Self::new(Lines { len, stride: COLUMNS, count: COLUMNS }, batch, plan).map(Box::new));
        let nanos = complex.transformer().needs().nanos * lines.count as f32;
        Ok(Self { lines, level, threads, nanos, complex, twiddles, columns: columns.transpose()?, together: 1 })
    }

    /// For rows that are all parts of one signal, so that one's rounding errors and NaN may reach another.
    pub fn of_one_signal(self) -> Self {
        Self { together: if self.lines.len % 2 == 1 && self.lines.stride == 1 { 2 } else { 1 }, ..self }
    }

    /// The complex numbers that hold so many samples of signals of odd length.
    fn combined_len(&self, samples: usize) -> usize {
        samples.next_multiple_of(self.together * self.pitches().0.max(1)) / self.together
    }

    pub fn reserve(&self, scratch: &mut Scratch<Complex<F>>) -> Result<()> {
        if let Some(columns) = &self.columns {
            return columns.with_room(scratch, |_, _, scratch| {
                scratch.with_array(COLUMNS, Complex::default(), |_, scratch| columns.reserve(scratch))
            });
        }
        scratch.with_array(self.lines.len % 2 * self.combined_len(self.elements()), Complex::default(), |_, scratch| {
            self.complex.reserve(scratch)
        })
    }

    /// Lends `work` a block of signals, and one of spectra.
    fn with_room(
        &self,
        scratch: &mut Scratch<Complex<F>>,
        work: impl FnOnce(&mut [F], &mut [Complex<F>], &mut Scratch<Complex<F>>) -> Result<()>,
    ) -> Result<()> {
        let (pitch, spectrum_pitch) = self.pitches();
        scratch.with_array(pitch / 2 + spectrum_pitch, Complex::default(), |room, scratch| {
            let (signals, spectra) = room.split_at_mut(pitch / 2);
            work(bytemuck::cast_slice_mut(signals), spectra, scratch)
        })
    }

    /// The elements in a block of the signals, and in one of their spectra.
    fn pitches(&self) -> (usize, usize) {
        (self.lines.len * self.lines.stride, (self.lines.len / 2 + 1) * self.lines.stride)
    }

    /// The same for as many blocks as stay in cache from one pass to the next, unless threads are to share them all.
    #[inline]
    fn group_pitches(&self) -> (usize, usize) {
        let (pitch, spectrum_pitch) = self.pitches();
        // Signals that have a lane each must come in whole vectors.
        let least = if pitch <= 1024 { COLUMNS } else { self.together };
        let blocks = match usable_threads(self.threads, self.nanos) {
            1 => (GROUP_BYTES / size_of::<F>()).unbounded_shr(pitch.max(1).ilog2()).max(least),
            _ => self.lines.count,
        };
        (pitch.saturating_mul(blocks).max(1), spectrum_pitch.saturating_mul(blocks).max(1))
    }

    #[inline(always)]
    pub fn forward(&self, signal: &[F], spectrum: &mut [Complex<F>], scratch: &mut Scratch<Complex<F>>) -> Result<()> {
        if self.lines.count != 1 || self.lines.len % 2 == 1 {
            return self.forward_copies(signal, spectrum, scratch);
        }
        self.complex.forward_from(bytemuck::cast_slice(signal), &mut spectrum[..self.lines.len / 2], scratch)?;
        self.unmix(spectrum);
        Ok(())
    }

    /// The same for several signals or an odd length, which the complex transform cannot read where they lie.
    #[inline(never)]
    fn forward_copies(
        &self,
        signal: &[F],
        spectrum: &mut [Complex<F>],
        scratch: &mut Scratch<Complex<F>>,
    ) -> Result<()> {
        let (pitch, spectrum_pitch) = self.group_pitches();
        let mut groups = signal.chunks(pitch).zip(spectrum.chunks_mut(spectrum_pitch));
        groups.try_for_each(|(signal, spectrum)| self.forward_group(signal, spectrum, scratch))
    }

    fn forward_group(
        &self,
        signal: &[F],
        spectrum: &mut [Complex<F>],
        scratch: &mut Scratch<Complex<F>>,
    ) -> Result<()> {
        let (stride, (pitch, spectrum_pitch)) = (self.lines.stride, self.pitches());
        if self.lines.len == 1 {
            spectrum.iter_mut().zip(signal).for_each(|(z, &x)| *z = x.into());
            return Ok(());
        }
        if let Some(columns) = &self.columns {
            return columns.with_room(scratch, |signals, spectra, scratch| {
                by_columns((signal, signals), (spectrum, spectra), |from, to| columns.forward(from, to, scratch))
            });
        }
        if self.lines.len % 2 == 1 {
            return scratch.with_array(self.combined_len(signal.len()), Complex::default(), |whole, scratch| {
                for (signals, whole) in signal.chunks(self.together * pitch).zip(whole.chunks_mut(pitch)) {
                    combine(signals, whole);
                }
                self.complex.run(whole, pitch, FORWARD, self.threads, scratch)?;
                for (whole, halves) in whole.chunks(pitch).zip(spectrum.chunks_mut(self.together * spectrum_pitch)) {
                    separate_spectra(whole, stride, halves);
                }
                Ok(())
            });
        }
        for (packed, samples) in spectrum.chunks_mut(spectrum_pitch).zip(signal.chunks(pitch)) {
            pack(samples, stride, &mut packed[..pitch / 2]);
        }
        self.complex.run(spectrum, spectrum_pitch, FORWARD, self.threads, scratch)?;
        spectrum.chunks_mut(spectrum_pitch).for_each(|block| self.unmix(block));
        Ok(())
    }

    /// Makes one block of the complex transform into the spectra.
    #[inline]
    fn unmix(&self, block: &mut [Complex<F>]) {
        let (packed, nyquist) = block.split_at_mut(block.len() - self.lines.stride);
        for (constant, nyquist) in packed.iter_mut().zip(nyquist) {
            let Complex { re: even, im: odd } = *constant;
            (*constant, *nyquist) = ((even + odd).into(), (even - odd).into());
        }
        self.mix_mirrored(packed, false);
    }

    /// Undoes [`unmix`](Self::unmix), into a block that has no row for the highest frequency.
    #[inline]
    fn mix(&self, block: &[Complex<F>], packed: &mut [Complex<F>]) {
        let (lower, nyquist) = block.split_at(packed.len());
        packed.copy_from_slice(lower);
        for ((packed, first), last) in packed.iter_mut().zip(lower).zip(nyquist) {
            // Halving first keeps the sums from overflowing.
            let [first, last] = [first, last].map(|z| z.re * crate::Float::nearest(0.5));
            *packed = Complex::new(first + last, first - last);
        }
        self.mix_mirrored(packed, true);
    }

    /// Two points have no rows that mirror each other.
    #[inline]
    fn mix_mirrored(&self, packed: &mut [Complex<F>], inverse: bool) {
        if self.lines.len > 2 {
            fft_complex::untangle(packed, self.lines.stride, &self.twiddles, inverse, self.level);
        }
    }

    pub fn inverse(&self, spectrum: &[Complex<F>], signal: &mut [F], scratch: &mut Scratch<Complex<F>>) -> Result<()> {
        let (pitch, spectrum_pitch) = self.group_pitches();
        if signal.len() <= pitch && !signal.is_empty() {
            return self.inverse_group(spectrum, signal, scratch);
        }
        let mut groups = spectrum.chunks(spectrum_pitch).zip(signal.chunks_mut(pitch));
        groups.try_for_each(|(spectrum, signal)| self.inverse_group(spectrum, signal, scratch))
    }

    fn inverse_group(
        &self,
        spectrum: &[Complex<F>],
        signal: &mut [F],
        scratch: &mut Scratch<Complex<F>>,
    ) -> Result<()> {
        let (stride, (pitch, spectrum_pitch)) = (self.lines.stride, self.pitches());
        if self.lines.len == 1 {
            signal.iter_mut().zip(spectrum).for_each(|(x, z)| *x = z.re);
            return Ok(());
        }
        if let Some(columns) = &self.columns {
            return columns.with_room(scratch, |signals, spectra, scratch| {
                by_columns((spectrum, spectra), (signal, signals), |from, to| columns.inverse(from, to, scratch))
            });
        }
        if self.lines.len % 2 == 1 {
            return scratch.with_array(self.combined_len(signal.len()), Complex::default(), |whole, scratch| {
                for (halves, whole) in spectrum.chunks(self.together * spectrum_pitch).zip(whole.chunks_mut(pitch)) {
                    combine_spectra(halves, stride, whole);
                }
                self.complex.run(whole, pitch, INVERSE, self.threads, scratch)?;
                for (whole, signals) in whole.chunks(pitch).zip(signal.chunks_mut(self.together * pitch)) {
                    separate(whole, signals);
                }
                Ok(())
            });
        }
        let packed: &mut [Complex<F>] = bytemuck::cast_slice_mut(signal);
        // Counting the blocks would take two divisions, which the shortest transforms notice.
        let mut blocks = spectrum.chunks(spectrum_pitch);
        for packed in packed.chunks_mut(pitch / 2) {
            self.mix(blocks.next().unwrap_or_default(), packed);
        }
        self.complex.run(packed, pitch / 2, INVERSE, self.threads, scratch)?;
        if stride == 1 {
            return Ok(());
        }
        scratch.with_array(stride, Complex::default(), |row, _| {
            unpack(signal, row);
            Ok(())
        })
    }
}

/// Has `transform` make the output rows from the input rows, in copies where [`COLUMNS`] of them are columns.
fn by_columns<T: Copy, U: Copy>(
    (input, from): (&[T], &mut [T]),
    (output, to): (&mut [U], &mut [U]),
    mut transform: impl FnMut(&[T], &mut [U]) -> Result<()>,
) -> Result<()> {
    for (input, output) in input.chunks(from.len()).zip(output.chunks_mut(to.len())) {
        let rows = from.as_chunks_mut::<COLUMNS>().0;
        for (column, signal) in (0..COLUMNS).zip(input.chunks(rows.len())) {
            rows.iter_mut().zip(signal).for_each(|(row, &value)| row[column] = value);
        }
        transform(from, to)?;
        let rows = to.as_chunks::<COLUMNS>().0;
        for (column, signal) in (0..COLUMNS).zip(output.chunks_mut(rows.len())) {
            rows.iter().zip(signal).for_each(|(row, value)| *value = row[column]);
        }
    }
    Ok(())
}

/// Makes each two rows of `stride` samples into one row of complex numbers.
fn pack<F: Float>(samples: &[F], stride: usize, packed: &mut [Complex<F>]) {
    if stride == 1 {
        return packed.copy_from_slice(bytemuck::cast_slice(samples));
    }
    for (row, pair) in packed.chunks_mut(stride).zip(samples.chunks(2 * stride)) {
        for (z, (&even, &odd)) in row.iter_mut().zip(pair.iter().zip(&pair[stride..])) {
            *z = Complex::new(even, odd);
        }
    }
}

/// Undoes [`pack`] in place, by way of `row`.
fn unpack<F: Float>(samples: &mut [F], row: &mut [Complex<F>]) {
    for pair in samples.chunks_mut(2 * row.len()) {
        row.copy_from_slice(bytemuck::cast_slice(pair));
        let (evens, odds) = pair.split_at_mut(row.len());
        for (z, (even, odd)) in row.iter().zip(evens.iter_mut().zip(odds)) {
            (*even, *odd) = (z.re, z.im);
        }
    }
}
