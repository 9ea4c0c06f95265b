//! The Gaussian integers modulo 2³¹ − 1. That prime has no roots of unity to
//! speak of, but with `i` there is one of order 2³².

use convolve::{Convolver, Plan, Result, RootOfUnity};

const P: u64 = (1 << 31) - 1;

#[derive(Clone)]
struct Gaussian;

impl RootOfUnity for Gaussian {
    /// The real and the imaginary part, both below `P`.
    type Element = [u64; 2];

    fn zero(&self) -> [u64; 2] {
        [0, 0]
    }
    fn one(&self) -> [u64; 2] {
        [1, 0]
    }
    fn half(&self) -> [u64; 2] {
        [P.div_ceil(2), 0]
    }
    fn add(&self, [a, b]: [u64; 2], [c, d]: [u64; 2]) -> [u64; 2] {
        [(a + c) % P, (b + d) % P]
    }
    fn sub(&self, [a, b]: [u64; 2], [c, d]: [u64; 2]) -> [u64; 2] {
        [(a + P - c) % P, (b + P - d) % P]
    }
    fn mul(&self, [a, b]: [u64; 2], [c, d]: [u64; 2]) -> [u64; 2] {
        [(a * c + (P - b) * d) % P, (a * d + b * c) % P]
    }
    fn two_adicity(&self) -> u32 {
        32
    }
    fn root(&self) -> [u64; 2] {
        // (2 + i)^((P² − 1) / 2³²)
        [21_189_756, 42_379_512]
    }
}

fn main() -> Result<()> {
    let values = vec![[1, 1]; 1000];
    let square = Convolver::with_ring(Gaussian).convolve(&values, &values)?;
    println!("1000 · (1 + i)² = {:?}", square[999]);
    assert_eq!(square[999], [0, 2000]);

    let mut data = [[1, 0], [0, 1]];
    Plan::new(Gaussian, 2)?.forward(&mut data)?;
    println!("1 + ix at 1 and at −1 = {data:?}");
    assert_eq!(data, [[1, 1], [1, P - 1]]);
    Ok(())
}

#[test]
fn obeys_the_laws() {
    convolve::check_laws(&Gaussian, &[[2, 3], [P - 1, P - 1], [0, 1], [123_456_789, 987_654_321]]).unwrap();
}

#[test]
fn runs() {
    main().unwrap();
}
