//! Rust peers for modular products.

use convolve::Mod998244353;
use convolve_tests::textbook::fft_product;

use super::Aligned;
use crate::race::Contender;

pub const P: u32 = 998_244_353;

macro_rules! tfhe {
    ($($name:ident $module:ident $word:ty;)*) => {$(
        /// The product modulo `x^len + 1`, if the prime has the roots.
        pub fn $name<'a>(a: &'a [$word], b: &'a [$word], prime: $word, len: usize) -> Option<Contender<'a, $word>> {
            let plan = tfhe_ntt::$module::Plan::try_new(len, prime)?;
            let (mut x, mut y) = (Aligned::new(len), Aligned::new(len));
            Some(Contender::new("tfhe-ntt", move |show| {
                x.pad(a);
                y.pad(b);
                plan.fwd(&mut x);
                plan.fwd(&mut y);
                plan.mul_assign_normalize(&mut x, &y);
                plan.inv(&mut x);
                show(&x);
            }))
        }
    )*};
}
tfhe! {
    tfhe32 prime32 u32;
    tfhe64 prime64 u64;
}

/// A negacyclic product so long that nothing wraps.
pub fn tfhe_linear<'a>(a: &'a [u32], b: &'a [u32]) -> Option<Contender<'a, u32>> {
    tfhe32(a, b, P, (a.len() + b.len() - 1).next_power_of_two().max(32))
}

pub fn atcoder<'a>(a: &'a [u32], b: &'a [u32]) -> Contender<'a, u32> {
    Contender::new("ac-library-rs", move |show| {
        show(&ac_library::convolution::convolution_raw::<_, ac_library::Mod998244353>(a, b))
    })
}

pub fn textbook<'a>(a: &'a [u32], b: &'a [u32]) -> Contender<'a, u32> {
    let [a, b] = [a, b].map(|values| values.iter().map(|&x| Mod998244353::from(x)).collect::<Vec<_>>());
    Contender::new("textbook", move |show| {
        let root = |order| Mod998244353::new(3).pow(u64::from(P - 1) / order as u64);
        let product = fft_product(&a, &b, root, |len| Mod998244353::new(1) / Mod998244353::from(len));
        show(&product.iter().map(|x| x.value() as u32).collect::<Vec<_>>());
    })
}
