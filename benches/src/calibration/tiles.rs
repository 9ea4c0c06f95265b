//! The costs of tiles and stencils.

use std::hint::black_box;

use convolve::{Convolver, Method, Mode};
use ndarray::Array2;

use super::routes::*;
use super::{Job, finish, job, line, nanos, noise, values};

/// The outputs of a stencil that stays in cache.
const OUTPUTS: [usize; 2] = [24, 256];
const COLUMNS: [usize; 2] = [4, 32];

/// The convolution of images of these shapes, on one thread.
pub fn image<T: Clone + Default + 'static>(
    convolver: Convolver<T>,
    shapes: [[usize; 2]; 2],
    value: fn(u64) -> T,
) -> Job<'static> {
    let [a, b] = shapes.map(|shape| Array2::from_shape_vec(shape, values(shape[0] * shape[1], value)).unwrap());
    let mut convolver = convolver.with_threads(1);
    let shape = convolver.output_shape(a.shape(), b.shape()).unwrap();
    let mut out = Array2::default([shape[0], shape[1]]);
    job(move || finish(convolver.convolve_nd_into(black_box(&a), &b, &mut out)))
}

/// For each output and each of the `rows` of a kernel: the time of its set-up, and that of a term.
pub fn stencil_costs<T: Clone + Default + 'static>(
    make: impl Fn() -> Convolver<T>,
    rows: usize,
    value: fn(u64) -> T,
) -> [f32; 2] {
    let with_columns =
        |columns| image(make(), [[OUTPUTS[0] + rows - 1, OUTPUTS[1] + columns - 1], [rows, columns]], value);
    line(COLUMNS, nanos(COLUMNS.map(with_columns))).map(|nanos| nanos / (OUTPUTS[0] * OUTPUTS[1] * rows) as f32)
}

fn direct() -> Convolver<f64> {
    Convolver::new().with_mode(Mode::Valid).with_method(Method::Direct)
}

/// Copies so many rows of an image of this width, which holds `f32`s, into a tile. Only every `step`th is taken.
fn copy(rows: usize, width: usize, step: usize) -> Job<'static> {
    let (image, mut tile) = (vec![1_f32; rows * width], vec![0.0; width / step]);
    job(move || {
        for row in black_box(&image).chunks(width) {
            match black_box(step) {
                1 => tile.copy_from_slice(row),
                step => tile.iter_mut().zip(row.chunks(step)).for_each(|(copy, channels)| *copy = channels[0]),
            }
            black_box(&mut tile);
        }
    })
}

pub fn entries() {
    let [cached, strided, distant] = nanos([copy(128, 1024, 1), copy(128, 1024, 4), copy(8192, 1024, 1)]);
    let per_element = cached / (128.0 * 1024.0);
    entry!(TILE_BYTE_NANOS, per_element / 4.0);
    entry!(STRIDED_NANOS, strided / (128.0 * 256.0) - per_element);
    entry!(WAITING_COPIES, distant / 64.0 / cached - 1.0);

    // Each row has a kernel of its own, so no stencil takes several.
    let rows = [64, 256];
    let by_rows = |rows| image(direct().with_axes(&[1]), [[rows, 66], [rows, 3]], noise);
    entry!(ROW_NANOS, line(rows, nanos(rows.map(by_rows)))[1]);

    let terms = [1, 2, 3].map(|rows| stencil_costs(direct, rows, noise)[1]);
    entry!(STENCIL_SHARES, terms.map(|term| term / terms[0] * STENCIL_SHARES[0]));
    let [set_up, term] = stencil_costs(direct, 15, noise);
    entry!(STENCIL_ROW_COLUMNS, set_up / term);
}
