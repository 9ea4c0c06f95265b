//! Sums of products of kept spectra.

use convolve::{Convolver, Mode, Residue, primes};
use convolve_tests::inputs::{narrowed, residues, rng};

use crate::peers::Aligned;
use crate::race::{Contender, Times, in_turns, ours, race, size};

/// Digits of a ciphertext of two polynomials, times the rows of a key that is kept transformed.
fn external_product<'a, T: Residue>(prime: T, digits: &'a [Vec<T>], key: &[Vec<T>]) -> Contender<'a, T> {
    let (n, convolver) = (digits[0].len(), Convolver::modulo(prime).unwrap().with_threads(1));
    let mut spectra = convolver.with_mode(Mode::Negacyclic(n)).into_spectra([n; 2], digits.len()).unwrap();
    let [mut fresh, key] =
        [digits, key].map(|all| Vec::from_iter(all.iter().map(|terms| spectra.transform(terms).unwrap())));
    let mut out = Aligned::new(2 * n);
    Contender::new("convolve", move |show| {
        digits.iter().zip(&mut fresh).for_each(|(digit, spectrum)| spectra.transform_into(digit, spectrum).unwrap());
        for (column, out) in key.chunks(digits.len()).zip(out.chunks_mut(n)) {
            spectra.sum_products_into(fresh.iter().zip(column), out).unwrap();
        }
        show(&out);
    })
}

/// The same in tfhe-ntt, whose key is normalised beforehand.
macro_rules! with_peer {
    ($module:ident, $prime:expr, $digits:expr, $key:expr) => {{
        let (digits, n) = (&$digits, $digits[0].len());
        let plan = tfhe_ntt::$module::Plan::try_new(n, $prime).unwrap();
        let mut key = Vec::from_iter($key.iter().map(|terms| Aligned::from(&terms[..])));
        key.iter_mut().for_each(|row| plan.fwd(row));
        key.iter_mut().for_each(|row| plan.normalize(row));
        let (mut fresh, mut out) = (Aligned::new(n), Aligned::new(2 * n));
        let peer = Contender::new("tfhe-ntt", move |show| {
            out.fill(0);
            for (index, digit) in digits.iter().enumerate() {
                fresh.copy_from_slice(digit);
                plan.fwd(&mut fresh);
                for (column, sum) in key.chunks(digits.len()).zip(out.chunks_mut(n)) {
                    plan.mul_accumulate(sum, &fresh, &column[index]);
                }
            }
            out.chunks_mut(n).for_each(|sum| plan.inv(sum));
            show(&out);
        });
        race(vec![external_product($prime, digits, &$key), peer])
    }};
}

fn polynomials(count: u64, len: usize, modulus: u64) -> Vec<Vec<u64>> {
    (0..count).map(|seed| residues(&mut rng(count << 32 | seed), len, modulus.into())).collect()
}

pub fn table() {
    Times::header();
    for bits in [30, 50, 62, 64] {
        let prime = if bits == 64 { primes::GOLDILOCKS } else { primes::search(bits, 17).next().unwrap() };
        for (n, count) in [(1 << 10, 4), (1 << 11, 8), (1 << 13, 6)] {
            let [digits, key] = [count, 2 * count].map(|count| polynomials(count, n, prime));
            let times = match u32::try_from(prime) {
                Ok(prime) => {
                    let [digits, key] =
                        [digits, key].map(|all| Vec::from_iter(all.iter().map(|terms| narrowed(terms))));
                    with_peer!(prime32, prime, digits, key)
                }
                Err(_) => with_peer!(prime64, prime, digits, key),
            };
            times.row(&format!("external product of {count} digits, {bits}-bit prime"), &size(n));
        }
    }

    let (rows, len, modulus) = (16, 1 << 10, 1_000_000_007);
    let (entries, convolver) =
        (&polynomials(2 * rows as u64 * rows as u64, len, modulus), || Convolver::modulo(modulus).unwrap());
    let (mut spectra, mut out) = (convolver().into_spectra([len; 2], rows).unwrap(), vec![0; 2 * len - 1]);
    let mut kept = Vec::from_iter(entries.iter().map(|terms| spectra.transform(terms).unwrap()));
    let matrices = Contender::new("convolve", move |_| {
        entries.iter().zip(&mut kept).for_each(|(terms, spectrum)| spectra.transform_into(terms, spectrum).unwrap());
        let (a, b) = kept.split_at(rows * rows);
        for (row, column) in a.chunks(rows).flat_map(|row| b.chunks(rows).map(move |column| (row, column))) {
            spectra.sum_products_into(row.iter().zip(column), &mut out).unwrap();
        }
    });
    let times = in_turns(vec![matrices, ours(convolver(), &entries[0], &entries[1])]);
    println!(
        "\n16×16 matrices of 2^10 terms modulo 1e9+7 take the time of {:.0} products, not 4,096.",
        1.0 / times.ratio(1)
    );
}
