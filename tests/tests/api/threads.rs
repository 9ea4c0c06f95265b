//! Threads change nothing but the time.

use convolve::{Convolver, convolve, convolve_mod};
use convolve_tests::inputs::{normal, residues, rng};
use rayon::prelude::*;

use crate::support::*;

fn pool(threads: usize) -> rayon::ThreadPool {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap()
}

#[test]
fn any_number_of_threads_gives_the_same_bits() {
    for (n, m) in [(300_000, 300_000), (400_000, 150_000), (1_000_000, 20), (1_000_000, 3000), (300_001, 33)] {
        let (a, b) = (normal(&mut rng(1), n), normal(&mut rng(2), m));
        let (x, y) = (residues(&mut rng(3), n, P.into()), residues(&mut rng(4), m, P.into()));
        let all = |threads| {
            let floats = Convolver::new().with_threads(threads).convolve(&a, &b).unwrap();
            let exact = [P, 1_000_000_007]
                .map(|modulus| Convolver::modulo(modulus).unwrap().with_threads(threads).convolve(&x, &y));
            (mapped(&floats, f64::to_bits), exact)
        };
        let alone = all(1);
        assert!(all(0) == alone, "called from outside a pool");
        assert!([2, 3, 8].into_iter().all(|threads| pool(threads).install(|| all(0)) == alone));
    }
}

#[test]
fn calls_nest_inside_a_pool() {
    pool(4).install(|| {
        (1..17_u32).into_par_iter().for_each(|value| {
            let product = convolve_mod(&vec![value; 200_000], &vec![1; 200_000], P as u32).unwrap();
            assert_eq!(product[199_999], 200_000 * value);
            assert_eq!(
                convolve(&vec![i64::from(value); 100_000], &vec![-1; 100_000]).unwrap()[9],
                -10 * i64::from(value)
            );
        });
    });
}

#[test]
fn reusable_objects_move_between_threads() {
    let mut convolver = Convolver::<f64>::new();
    assert_eq!(std::thread::spawn(move || convolver.convolve(&[2.0], &[3.0])).join().unwrap(), Ok(vec![6.0]));
}
