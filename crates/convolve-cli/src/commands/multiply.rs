//! `convolve multiply`

use convolve::{Error, multiply_decimal};

use crate::failure::{Flaw, Result, quoted};
use crate::input::{Source, encoding};

/// The products, one a line.
pub fn run(source: &Source) -> Result<String> {
    encoding::decode(&source.bytes, None).and_then(|text| products(&text)).map_err(|flaw| flaw.in_file(&source.name))
}

fn products(text: &str) -> std::result::Result<String, Flaw> {
    let (mut promised, mut count, mut products) = (None, 0, String::new());
    for (line, number) in text.lines().zip(1..) {
        let mut words = line.split_ascii_whitespace();
        match [words.next(), words.next(), words.next()] {
            [None, ..] => {}
            [Some(lone), None, _] if count == 0 && promised.is_none() => {
                let not_a_count =
                    |_| Flaw::new(number, format_args!("{} is neither a count nor two integers", quoted(lone)));
                promised = Some((lone.parse::<u64>().map_err(not_a_count)?, number));
            }
            [Some(a), Some(b), None] => {
                products += &multiply_decimal(a, b).map_err(|error| match error {
                    Error::NotDecimal { operand, position, .. } => Flaw::new(
                        number,
                        format_args!(
                            "{} is not a decimal integer: expected a digit at character {}",
                            quoted([a, b][operand]),
                            position + 1
                        ),
                    ),
                    other => Flaw::new(number, other),
                })?;
                products.push('\n');
                count += 1;
            }
            _ => {
                return Err(Flaw::new(
                    number,
                    format_args!("{} is not two integers; give one pair a line", quoted(line.trim())),
                ));
            }
        }
    }
    match promised {
        Some((promised, line)) if promised != count => Err(Flaw::new(
            line,
            format_args!("the count is {promised}, but {count} pairs follow; correct it or leave it out"),
        )),
        _ => Ok(products),
    }
}
