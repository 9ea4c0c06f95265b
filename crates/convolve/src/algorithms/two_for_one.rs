//! Real signals as the parts of complex ones. The transform of `x + i·y` holds both of theirs, which are Hermitian.
//!
//! Each function takes two rows, or one block of `stride` signals that has no partner.

use crate::{Complex, Float};

/// Makes the first the real parts of `whole`, and the second the imaginary parts.
pub fn combine<F: Float>(signals: &[F], whole: &mut [Complex<F>]) {
    match signals.split_at(whole.len()) {
        (xs, []) => whole.iter_mut().zip(xs).for_each(|(z, &x)| *z = x.into()),
        (xs, ys) => whole.iter_mut().zip(xs.iter().zip(ys)).for_each(|(z, (&x, &y))| *z = Complex::new(x, y)),
    }
}

/// Undoes [`combine`].
pub fn separate<F: Float>(whole: &[Complex<F>], signals: &mut [F]) {
    let (xs, ys) = signals.split_at_mut(whole.len());
    xs.iter_mut().zip(whole).for_each(|(x, z)| *x = z.re);
    ys.iter_mut().zip(whole).for_each(|(y, z)| *y = z.im);
}

/// The lower halves of their spectra, from the transform of `whole`, whose length is odd.
pub fn separate_spectra<F: Float>(whole: &[Complex<F>], stride: usize, halves: &mut [Complex<F>]) {
    let (xs, ys) = halves.split_at_mut((whole.len() + stride) / 2);
    if ys.is_empty() {
        xs.copy_from_slice(&whole[..xs.len()]);
        return xs[..stride].iter_mut().for_each(|constant| constant.im = F::zero());
    }
    (xs[0], ys[0]) = (whole[0].re.into(), whole[0].im.into());
    for ((x, y), (z, mirrored)) in xs[1..].iter_mut().zip(&mut ys[1..]).zip(whole[1..].iter().zip(whole.iter().rev())) {
        // Halving first keeps the sums from overflowing.
        let (z, mirrored) = (z.scale(F::nearest(0.5)), mirrored.scale(F::nearest(0.5)));
        (*x, *y) = (z + mirrored.conj(), Complex::new(z.im + mirrored.im, mirrored.re - z.re));
    }
}

/// Undoes [`separate_spectra`]. The imaginary parts of frequency 0 are ignored.
pub fn combine_spectra<F: Float>(halves: &[Complex<F>], stride: usize, whole: &mut [Complex<F>]) {
    let (xs, ys) = halves.split_at((whole.len() + stride) / 2);
    let (lower, upper) = whole.split_at_mut(xs.len());
    if ys.is_empty() {
        lower.copy_from_slice(xs);
        upper.iter_mut().zip(xs[stride..].rchunks(stride).flatten()).for_each(|(z, x)| *z = x.conj());
        return lower[..stride].iter_mut().for_each(|constant| constant.im = F::zero());
    }
    lower[0] = Complex::new(xs[0].re, ys[0].re);
    for ((z, mirrored), (x, y)) in lower[1..].iter_mut().zip(upper.iter_mut().rev()).zip(xs[1..].iter().zip(&ys[1..])) {
        (*z, *mirrored) = (Complex::new(x.re - y.im, x.im + y.re), Complex::new(x.re + y.im, y.re - x.im));
    }
}
