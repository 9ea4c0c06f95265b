//! A prime of your own, named at compile time and at run time.

use convolve::{Convolver, ModInt, Mode, Plan, Prime, Result, convolve, primes};

type Mod7340033 = ModInt<7_340_033>;

fn main() -> Result<()> {
    let a = [1, -1].map(Mod7340033::from);
    let square = convolve(&a, &a)?;
    println!("(1 − x)² = {square:?}");
    assert_eq!(square, [1, -2, 1].map(Mod7340033::from));

    let modulus = primes::search(50, 20).next().expect("there are many such primes");
    let mut values = [3, 1, 0, 0];
    Plan::new(Prime::<u64>::new(modulus)?, 4)?.forward(&mut values)?;
    println!("3 + x at the fourth roots of unity modulo {modulus} = {values:?}");
    assert_eq!((values[0], values[2]), (4, 2));

    let mut lattice = Convolver::modulo(modulus)?.with_mode(Mode::Negacyclic(2));
    let minus_one = lattice.convolve(&[0, 1], &[0, 1])?;
    println!("x · x modulo x² + 1 = {minus_one:?}");
    assert_eq!(minus_one, [modulus - 1, 0]);
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
