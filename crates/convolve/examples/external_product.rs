//! The external product of an RLWE ciphertext with an RGSW one, whose rows are kept as spectra.
//!
//! It shows the arithmetic alone. The noise is left out, and nothing here is constant-time.

use convolve::{Convolver, Mode, Result, Spectra, Spectrum};

/// Polynomials are taken modulo `x^N + 1` and `Q`.
const N: usize = 1024;
const Q: u64 = (1 << 50) - (1 << 14) + 1;
/// A coefficient is cut into so many digits of so many bits.
const DIGITS: usize = 5;
const BITS: usize = 10;

/// A mask and a body. The message is `body − mask·secret`.
type Rlwe = [Vec<u64>; 2];
/// An encryption for each digit of the mask, and then of the body.
type Rgsw = Vec<[Spectrum<u64>; 2]>;

/// Encrypts the product of the two messages, with one transform for each digit and two back.
fn external_product(spectra: &mut Spectra<u64>, rgsw: &Rgsw, rlwe: &Rlwe) -> Result<Rlwe> {
    let mut digits = Vec::new();
    for (polynomial, place) in rlwe.iter().flat_map(|polynomial| (0..DIGITS).map(move |place| (polynomial, place))) {
        let digit: Vec<u64> = polynomial.iter().map(|x| (x >> (BITS * place)) % (1 << BITS)).collect();
        digits.push(spectra.transform(&digit)?);
    }
    let mut column = |side: usize| spectra.sum_products(digits.iter().zip(rgsw.iter().map(|row| &row[side])));
    Ok([column(0)?, column(1)?])
}

fn main() -> Result<()> {
    let ring = || Ok(Convolver::modulo(Q)?.with_mode(Mode::Negacyclic(N)));
    let (mut products, mut spectra) = (ring()?, ring()?.into_spectra([N, N], 2 * DIGITS)?);
    let mut state = 1_u64;
    let mut draw = |limit: u64| {
        Vec::from_iter((0..N).map(|_| {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (state >> 11) % limit
        }))
    };
    let (secret, message) = (draw(2), draw(256));
    let mut encrypt_zero = || -> Result<Rlwe> {
        let mask = draw(Q);
        Ok([mask.clone(), products.convolve(&mask, &secret)?])
    };

    // Each row adds x³ times the weight of its digit to an encryption of 0.
    let mut rgsw = Rgsw::new();
    for row in 0..2 * DIGITS {
        let mut rlwe = encrypt_zero()?;
        rlwe[row / DIGITS][3] += 1 << (BITS * (row % DIGITS));
        rgsw.push([spectra.transform(&rlwe[0])?, spectra.transform(&rlwe[1])?]);
    }
    let mut rlwe = encrypt_zero()?;
    rlwe[1].iter_mut().zip(&message).for_each(|(x, term)| *x = (*x + term) % Q);

    let [mask, body] = external_product(&mut spectra, &rgsw, &rlwe)?;
    let decrypted = Vec::from_iter(body.iter().zip(products.convolve(&mask, &secret)?).map(|(x, y)| (x + Q - y) % Q));
    println!("x³·({:?}, …) = {:?}, …", &message[..3], &decrypted[..6]);
    assert_eq!(decrypted[3..], message[..N - 3]);
    assert_eq!(decrypted[0], (Q - message[N - 3]) % Q);
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
