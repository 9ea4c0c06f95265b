//! `convolve multiply`

use convolve::{Error, multiply_decimal};

use crate::failure::{Flaw, Result, quoted};
use crate::input::{Source, encoding};

/// The products, one a line.
pub fn run(source: &Source) -> Result<String> {
    encoding::decode(&source.bytes, None).and_then(|text| products(&text)).map_err(|flaw| flaw.in_file(&source.name))
}

/// A factor, and its line.
type Factor<'a> = (&'a str, usize);

fn products(text: &str) -> std::result::Result<String, Flaw> {
    let mut products = String::new();
    for pair in pairs(text)? {
        products += &multiply_decimal(pair[0].0, pair[1].0).map_err(|error| match error {
            Error::NotDecimal { operand, position, .. } => Flaw::new(
                pair[operand].1,
                format_args!(
                    "{} is not a decimal integer: expected a digit at character {}",
                    quoted(pair[operand].0),
                    position + 1
                ),
            ),
            other => Flaw::new(pair[0].1, other),
        })?;
        products.push('\n');
    }
    Ok(products)
}

/// Either each line has a pair, or each has one factor. A count of the pairs may come first.
fn pairs<'a>(text: &'a str) -> std::result::Result<Vec<[Factor<'a>; 2]>, Flaw> {
    let mut lines: Vec<Factor> =
        text.lines().map(str::trim_ascii).zip(1..).filter(|(line, _)| !line.is_empty()).collect();
    let is_lone = |(line, _): &Factor| !line.bytes().any(|byte| byte.is_ascii_whitespace());
    let one_a_line = lines.iter().all(is_lone);
    let has_count = if one_a_line { lines.len() % 2 == 1 } else { is_lone(&lines[0]) };
    let count = has_count.then(|| lines.remove(0));
    let split = |&(line, number): &Factor<'a>| match line.split_ascii_whitespace().collect::<Vec<_>>()[..] {
        [a, b] => Ok([(a, number), (b, number)]),
        _ => Err(Flaw::new(number, format_args!("{} is not two integers; give one pair a line", quoted(line)))),
    };
    let pairs: Vec<_> = if one_a_line {
        lines.as_chunks().0.to_vec()
    } else {
        lines.iter().map(split).collect::<std::result::Result<_, _>>()?
    };
    match count.map(|(text, line)| (text, text.parse::<usize>(), line)) {
        Some((text, Err(_), line)) => {
            Err(Flaw::new(line, format_args!("{} is neither a count nor two integers", quoted(text))))
        }
        Some((_, Ok(promised), line)) if promised != pairs.len() => Err(Flaw::new(
            line,
            format_args!(
                "the count is {promised}, but {} pairs follow; correct it or leave it out, or add the missing factor",
                pairs.len()
            ),
        )),
        _ => Ok(pairs),
    }
}
