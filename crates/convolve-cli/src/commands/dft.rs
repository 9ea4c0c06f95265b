//! `convolve dft`

use convolve::{Complex, Dft, Prime, RealDft};

use super::unused_column;
use crate::args;
use crate::failure::{Failure, Result};
use crate::input::Source;
use crate::modulus::Modulus;
use crate::remarks::Remarks;
use crate::values::{Array, Kind, Values, with_vector};

pub fn run(options: &args::Dft, remarks: Remarks) -> Result<Array> {
    let prime = options.modulus.as_ref().map(|modulus| {
        let Modulus::Narrow(modulus) = modulus else {
            return Err(Failure::Usage("--mod: dft takes a prime below 2^64".into()));
        };
        let word = modulus.word().ok_or_else(|| Failure::Usage("--mod: the modulus 2^64 is not prime".into()))?;
        Prime::<u64>::new(word).map_err(|error| Failure::Usage(format!("--mod: {error}")))
    });
    let (prime, source) = (prime.transpose()?, Source::read(&options.file, remarks.progress)?);
    let parsed = source.parse(&options.format.reading(None, options.format.skip, options.modulus.clone()))?;
    let refuse = |problem: &dyn std::fmt::Display| Failure::in_file(&source.name, problem);
    if options.format.column.is_some() && !parsed.used_column {
        return Err(unused_column(&source.name));
    }
    if parsed.array.shape.len() > 1 {
        return Err(refuse(&"dft takes a sequence, not a matrix; use --column or --flat"));
    }

    remarks.about_lines(&source.name, &parsed.doubts);
    let mut values = parsed.array.values;
    if let Some(length) = options.length.filter(|_| !(options.real && options.inverse)) {
        with_vector!(&mut values, values => values.resize(length as usize, Default::default()));
    }
    values.rounding().into_iter().for_each(|remark| remarks.say(&source.name, remark));
    let len = values.count();
    let kind = if options.real && !options.inverse { Kind::Real } else { Kind::Complex };
    values.widen(kind).map_err(|refusal| refuse(&format_args!("the input {refusal}")))?;
    remarks.progress.stage(format!("transforming {len} values"));
    match (&mut values, prime) {
        _ if len == 0 => {}
        (Values::Residues(residues, _), Some(prime)) => {
            let no_root = |error| refuse(&format_args!("{error}: the length must divide {}", prime.modulus() - 1));
            in_place(Dft::modulo(prime, len).map_err(no_root)?, residues, options.inverse)?;
        }
        (Values::Complex(samples), _) if !options.real => in_place(Dft::new(len)?, samples, options.inverse)?,
        (Values::Reals(samples), _) => {
            let mut spectrum = vec![Complex::ZERO; len / 2 + 1];
            RealDft::new(len)?.forward(samples, &mut spectrum)?;
            values = Values::Complex(spectrum);
        }
        (Values::Complex(spectrum), _) if options.inverse => {
            let samples = options.length.map_or((2 * len - 2).max(1), |length| length as usize);
            if samples / 2 + 1 != len {
                return Err(refuse(&format_args!(
                    "{samples} samples have {} frequencies, but there are {len}",
                    samples / 2 + 1
                )));
            }
            let mut signal = vec![0.0; samples];
            RealDft::new(samples)?.inverse(spectrum, &mut signal)?;
            values = Values::Reals(signal);
        }
        _ => return Err(refuse(&"the samples are complex; leave out --real")),
    }
    Ok(Array::sequence(values))
}

fn in_place<T>(mut dft: Dft<T>, values: &mut [T], inverse: bool) -> Result<()> {
    Ok(if inverse { dft.inverse(values) } else { dft.forward(values) }?)
}
