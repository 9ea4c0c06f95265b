//! Jobs on arrays with all their options, and their plain sums.

use std::fmt::Debug;

use convolve::{Boundary, Convolver, Mode};
use convolve_tests::textbook::Number;
use ndarray::{ArrayD, Dimension, IxDyn, Slice};
use proptest::prelude::*;

use crate::support::*;

pub const BOUNDARIES: [Boundary; 5] =
    [Boundary::Zero, Boundary::Reflect, Boundary::Mirror, Boundary::Nearest, Boundary::Wrap];

#[derive(Clone, Debug)]
pub struct Case {
    pub shapes: [Vec<usize>; 2],
    pub axes: Vec<usize>,
    pub mode: Mode,
    pub boundary: Boundary,
    pub correlate: bool,
    pub seed: u64,
}

/// Walks back into `0..len` a step at a time.
pub fn continued(mut position: isize, len: isize, boundary: Boundary) -> Option<usize> {
    while !(0..len).contains(&position) {
        position = match (boundary, position < 0) {
            (Boundary::Zero, _) => return None,
            (Boundary::Wrap, _) => position - len * position.signum(),
            (Boundary::Reflect, true) => -1 - position,
            (Boundary::Reflect, false) => 2 * len - 1 - position,
            (Boundary::Mirror, true) if len > 1 => -position,
            (Boundary::Mirror, false) if len > 1 => 2 * len - 2 - position,
            _ => position.clamp(0, len - 1),
        };
    }
    Some(position as usize)
}

/// An index of the output, of each input, and whether their product is subtracted.
type Term = ([usize; 3], bool);

impl Case {
    /// The length of the output along an axis, and all the terms.
    fn terms(&self, axis: usize) -> (usize, Vec<Term>) {
        let [n, m] = [self.shapes[0][axis], self.shapes[1][axis]];
        if !self.axes.contains(&axis) {
            return (n.max(m), (0..n.max(m)).map(|k| ([k, k % n, k % m], false)).collect());
        }
        let (first, count, period) = match self.mode {
            Mode::Same => ((m - 1) / 2, n, n),
            Mode::Valid => (n.min(m) - 1, n.abs_diff(m) + 1, n.abs_diff(m) + 1),
            Mode::Window { start, len } => (start, len, len),
            Mode::Cyclic(period) | Mode::Negacyclic(period) => (0, n + m - 1, period),
            _ => (0, n + m - 1, n + m - 1),
        };
        let lag = if self.correlate && matches!(self.mode, Mode::Cyclic(_)) { (m - 1) * (period - 1) } else { 0 };
        let term = |(k, j): (usize, usize)| {
            let i = continued((first + k) as isize - j as isize, n as isize, self.boundary)?;
            let subtract = matches!(self.mode, Mode::Negacyclic(_)) && k / period % 2 == 1;
            Some(([(k + lag) % period, i, if self.correlate { m - 1 - j } else { j }], subtract))
        };
        (period, (0..count).flat_map(|k| (0..m).map(move |j| (k, j))).filter_map(term).collect())
    }

    pub fn plain_sums<T: Number>(&self, a: &ArrayD<T>, b: &ArrayD<T>) -> ArrayD<T> {
        fn add<T: Number>(axes: &[([usize; 3], Vec<Term>)], (at, subtract): Term, out: &mut [T], a: &[T], b: &[T]) {
            let Some(((lens, terms), others)) = axes.split_first() else {
                let (sum, term) = (out[at[0]].clone(), a[at[1]].clone() * b[at[2]].clone());
                return out[at[0]] = if subtract { sum - term } else { sum + term };
            };
            for (indices, negated) in terms {
                add(others, ([0, 1, 2].map(|i| at[i] * lens[i] + indices[i]), subtract ^ negated), out, a, b);
            }
        }
        let along = |axis| (self.terms(axis), a.shape()[axis], b.shape()[axis]);
        let axes: Vec<_> = (0..a.ndim()).map(along).map(|((len, terms), n, m)| ([len, n, m], terms)).collect();
        let mut out = ArrayD::from_elem(mapped(&axes, |(lens, _)| lens[0]), T::zero());
        let [a, b] = [a, b].map(|array| Vec::from_iter(array.iter().cloned()));
        add(&axes, ([0; 3], false), out.as_slice_mut().unwrap(), &a, &b);
        out
    }

    pub fn configured<T: Clone>(&self, convolver: Convolver<T>) -> Convolver<T> {
        convolver
            .with_axes(&self.axes)
            .with_mode(self.mode)
            .with_boundary(self.boundary)
            .with_correlation(self.correlate)
    }

    /// The two inputs, from a function of a length and a seed.
    pub fn inputs<T: Clone>(&self, values: impl Fn(usize, u64) -> Vec<T>) -> [ArrayD<T>; 2] {
        [0, 1].map(|side| {
            let (shape, seed) = (IxDyn(&self.shapes[side]), self.seed.rotate_left(32 * side as u32));
            with_strides(&ArrayD::from_shape_vec(shape.clone(), values(shape.size(), seed)).unwrap(), seed)
        })
    }

    pub fn is_exact<T: Number + PartialEq + Debug>(
        &self,
        make: impl Fn() -> Convolver<T>,
        values: impl Fn(usize, u64) -> Vec<T>,
    ) {
        let [a, b] = self.inputs(values);
        let expected = self.plain_sums(&a, &b);
        for convolver in every_way(make) {
            assert_eq!(self.configured(convolver).convolve_nd(&a, &b).unwrap(), expected);
        }
    }
}

/// The same array in row-major order, in column-major order, reversed in memory, or with gaps.
pub fn with_strides<T: Clone>(array: &ArrayD<T>, seed: u64) -> ArrayD<T> {
    let (step, margin) = [(1, 0), (1, 0), (-1, 0), (2, 0), (1, 1)][(seed % 5) as usize];
    let padded_len = |len: usize| len * isize::unsigned_abs(step) + margin;
    let (mut shape, filler) = (mapped(array.shape(), padded_len), array.first().unwrap().clone());
    let mut storage = match seed / 5 % 3 {
        0 => {
            shape.reverse();
            ArrayD::from_elem(shape, filler).reversed_axes()
        }
        _ => ArrayD::from_elem(shape, filler),
    };
    storage.slice_each_axis_inplace(|_| Slice::new(margin as isize, None, step));
    storage.assign(array);
    storage
}

/// Lengths for up to four axes, with few enough terms for plain sums.
pub fn case(most_terms: usize) -> impl Strategy<Value = Case> {
    let signal = prop_oneof![1..5_usize, 1..40_usize, 20..150_usize];
    let kernel = prop_oneof![3 => 1..5_usize, 2 => 1..12_usize, 1 => 1..90_usize];
    let axes = prop::collection::vec((signal, kernel, 0..9_u8), 1..5);
    (axes, 0..8_u8, 0..8_usize, any::<bool>(), any::<u64>()).prop_map(
        move |(mut lens, mode, boundary, correlate, seed)| {
            while lens
                .iter()
                .map(|&(n, m, _)| (n + m) * if mode == 2 { n.max(m) } else { m })
                .fold(1, usize::saturating_mul)
                > most_terms
            {
                let (n, m, _) = lens.iter_mut().max_by_key(|(n, m, _)| (n + m) * m).unwrap();
                (*n, *m) = (n.div_ceil(2), m.div_ceil(2));
            }
            let always = seed as usize % lens.len();
            let axes: Vec<_> = (0..lens.len()).filter(|&axis| axis == always || lens[axis].2 > 2).collect();
            let (a, b) = (0..)
                .zip(&lens)
                .map(|(axis, &(n, m, kind))| match kind {
                    _ if axes.contains(&axis) => {
                        if mode == 2 {
                            (n.max(m), n.min(m))
                        } else {
                            (n, m)
                        }
                    }
                    0 => (n.min(m), n.min(m)),
                    1 => (n, 1),
                    _ => (1, m),
                })
                .unzip();
            let full = axes.iter().map(|&axis| lens[axis].0 + lens[axis].1 - 1).min().unwrap();
            let (start, period) = ((seed >> 8) as usize % full, 1 + (seed >> 16) as usize % 9);
            let window = Mode::Window { start, len: 1 + (seed >> 24) as usize % (full - start) };
            let modes = [Mode::Full, Mode::Same, Mode::Valid, window, Mode::Cyclic(period), Mode::Negacyclic(period)];
            Case {
                shapes: if mode == 2 && seed >> 40 & 1 == 1 { [b, a] } else { [a, b] },
                axes,
                mode: modes[usize::from(mode) % 6],
                boundary: BOUNDARIES[if matches!(mode, 4 | 5) { 0 } else { boundary % 5 }],
                correlate: correlate && mode != 5,
                seed,
            }
        },
    )
}
