//! Decimal commas, and the thousands marks that must not be taken for them or for separators.

use super::lines::Line;
use super::number::{self, is_number};
use crate::failure::{Flaw, quoted};
use crate::values::Values;

/// Whether the one comma in `text` could be a thousands mark.
pub fn looks_grouped(text: &str) -> bool {
    let whole = text.trim_start_matches(['+', '-']).split('.').next().unwrap_or_default();
    let fits =
        |(before, after): (&str, &str)| (1..=3).contains(&before.len()) && !before.starts_with('0') && after.len() == 3;
    whole.split_once(',').is_some_and(fits) && is_number(&text.replacen(',', "", 1))
}

/// Whether `cell` is like the `000` of `1,000` or the `050` of `2 050`, in a row that is not all padded so.
pub fn is_thousands(row: &str, cell: &str) -> bool {
    let is_padded = |text: &str| {
        matches!(text.as_bytes(), [b'0', b'0'..=b'9', b'0'..=b'9'] | [b'0', b'0'..=b'9', b'0'..=b'9', b'.' | b',', ..])
    };
    is_padded(cell) && !row.trim_ascii_start().starts_with('0')
}

/// The decimal marks that a table has used.
#[derive(Default)]
pub struct Marks {
    /// The line and text of the first value with a comma, and with a point.
    comma: Option<(usize, String)>,
    point: Option<(usize, String)>,
    /// Whether some comma cannot be a thousands mark.
    is_decimal: bool,
}

impl Marks {
    pub fn push(&mut self, values: &mut Values, cell: &str, row: &Line) -> Result<(), Flaw> {
        if self.point.is_none() && cell.contains('.') {
            self.point = Some((row.number, quoted(cell)));
        }
        let with_point = cell.contains(',').then(|| cell.replace(',', ".")).filter(|text| is_number(text));
        if with_point.is_some() {
            self.comma.get_or_insert_with(|| (row.number, quoted(cell)));
            self.is_decimal |= !looks_grouped(cell);
        }
        number::push(values, with_point.as_deref().unwrap_or(cell)).map_err(|problem| row.flaw(problem))
    }

    pub fn check(self, commas_are_decimal: bool) -> Result<(), Flaw> {
        match (self.comma, self.point) {
            (Some((line, comma)), Some((other_line, point))) => Err(Flaw::new(
                line,
                format!(
                    "{comma} has a comma, but {point} on line {other_line} has a point; use one decimal mark, and no thousands marks"
                ),
            )),
            (Some((line, comma)), None) if !self.is_decimal && !commas_are_decimal => Err(Flaw::new(
                line,
                format!(
                    "the comma in {comma} could be a decimal or a thousands mark; use --decimal-comma, or remove it"
                ),
            )),
            _ => Ok(()),
        }
    }
}
