//! The costs of bits, limbs and big integers.

use std::hint::black_box;

use convolve::{Convolver, Method, multiply_limbs_into};
use num_bigint::BigInt;

use super::routes::*;
use super::{Job, job, line, nanos, product, values};

/// The terms in a block of bits.
const BLOCK: usize = 256;

fn bits() {
    let blocks =
        |n: usize, m: usize| product(Convolver::modulo(2).unwrap(), [n * BLOCK, m * BLOCK], |word| word as u32 & 1);
    let [square, thin, thick] = nanos([blocks(1, 1), blocks(16, 1), blocks(16, 4)]);
    // One more block in the longer input is one more product. In the shorter it is sixteen.
    let (longer, shorter) = ((thin - square) / 15.0, (thick - thin) / 3.0);
    let pair = (shorter - longer) / 15.0;
    let block = longer - pair;
    entry!(BITS_NANOS, [square - 2.0 * block - pair, block, pair]);
}

fn limbs(n: usize, m: usize) -> Job<'static> {
    let (a, b, mut product) = (values(n, |word| word), values(m, |word| !word), vec![0; n + m]);
    job(move || multiply_limbs_into(black_box(&a), &b, &mut product).unwrap())
}

fn big(method: Method, len: usize, value: fn(u64) -> BigInt) -> Job<'static> {
    product(Convolver::new().with_method(method), [len; 2], value)
}

pub fn entries() {
    bits();

    // These calls go by the detected level, which `CONVOLVE_SIMD` can lower.
    let [long, short_transform, long_transform] = nanos([limbs(256, 32), limbs(256, 256), limbs(512, 512)]);
    let pair = long / (256.0 * 32.0);
    entry!(LONG_PRODUCT_PAIRS, line([512, 1024], [short_transform, long_transform]).map(|nanos| nanos / pair));

    let [two_limbs, eight_limbs]: [fn(u64) -> BigInt; 2] =
        [|word| BigInt::from(word) << 64, |word| BigInt::from(word) << 448];
    let terms = nanos([two_limbs, eight_limbs].map(|value| big(Method::Auto, 6, value))).map(|nanos| nanos / 36.0);
    let [per_term, per_pair] = line([2 * 2 + 4, 8 * 8 + 16], terms);
    entry!(BIG_SUM_NANOS, [per_pair, per_term]);
    let [set_up, per_limb] =
        line([8 * 15, 128 * 15], nanos([4, 64].map(|len| big(Method::Transform, len, eight_limbs))));
    entry!(KRONECKER_NANOS, [per_limb, set_up]);
}
