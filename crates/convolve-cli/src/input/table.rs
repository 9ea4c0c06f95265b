//! Rows of values, perhaps under a title and a header.

use std::borrow::Cow;

use super::cells::Cells;
use super::header::Layout;
use super::lines::Line;
use super::marks::{Marks, is_thousands};
use super::separator::Separator;
use super::{Parsed, Reading, doubts, notation, odd_rows};
use crate::failure::{Flaw, quoted};
use crate::values::{Array, Values};

pub fn parse(all_lines: &[Line], reading: &Reading) -> Result<Parsed, Flaw> {
    // A list of lines can be as large as the file, so it is copied only if it has gaps.
    let from_first = &all_lines[all_lines.iter().take_while(|line| !line.has_content()).count()..];
    let lines: Cow<[Line]> = match from_first.iter().all(Line::has_content) {
        true => from_first.into(),
        false => from_first.iter().copied().filter(Line::has_content).collect(),
    };
    // Excel names the separator in a line of its own.
    let named = |line: &Line| {
        let is_named = |separator: &Separator| line.text.as_bytes().strip_prefix(b"sep=") == Some(&[separator.byte()]);
        Separator::ALL.into_iter().find(is_named)
    };
    let declared = lines.first().and_then(named);
    let lines = &lines[usize::from(declared.is_some())..];
    let given = reading.separator.or(declared);
    if lines.is_empty() {
        let doubt =
            Flaw::new(all_lines.first().map_or(1, |line| line.number), "there are no values, so the result is empty");
        return Ok(Parsed {
            doubts: vec![doubt],
            ..Parsed::new(Array::sequence(Values::new(reading.modulus.as_ref())), "text")
        });
    }

    let layout = Layout::find(all_lines, lines, given, reading)?;
    let (above, rows) = lines.split_at(layout.first_row);
    notation::check_radix(above, rows)?;
    odd_rows::refuse_unless_kept(notation::hexadecimal(rows).filter(|_| layout.column.is_none()), reading)?;
    let rows = odd_rows::settle(&layout, all_lines, [above, rows], reading)?;
    let array = layout.read(&rows, reading, given.is_some())?;

    let header = layout.header.map(|(number, _)| number).filter(|_| layout.is_named);
    let doubts = doubts::skipped(above.iter().filter(|line| header != Some(line.number))).into_iter().collect();
    let column = layout.column.map_or(String::new(), |column| format!(", column {}", column + 1));
    let form = format!("text, separator {}{column}", layout.separator.name());
    Ok(Parsed { used_column: layout.column.is_some(), doubts, ..Parsed::new(array, form) })
}

impl Layout {
    fn read(&self, rows: &[Line], reading: &Reading, separator_given: bool) -> Result<Array, Flaw> {
        let (mut cells, mut values, mut marks) =
            (Cells::new(self.separator), Values::new(reading.modulus.as_ref()), Marks::default());
        // A spreadsheet may have empty columns to the left of all its data.
        let margin = rows.iter().map(|row| cells.split(row.text).iter().take_while(|cell| cell.is_empty()).count());
        let margin =
            if rows.len() > 1 && cells_start_empty(&rows[0], self.separator) { margin.min().unwrap_or(0) } else { 0 };
        let width = self
            .header
            .map(|(_, cells)| cells)
            .filter(|_| self.column.is_some())
            .unwrap_or_else(|| cells.split(rows[0].text).count());
        for row in rows {
            let count = cells.split(row.text).count();
            let wanted = self.column.map_or(margin..count.max(1), |column| column..column + 1);
            let is_whole = self.column.is_some() && cells.counts().contains(&width);
            if count != width && !is_whole && !(reading.flat && self.column.is_none()) {
                return Err(row.flaw(format_args!(
                    "{} has {count} values where the rows should have {width}; mend the row, start it with `# `, or use --flat",
                    quoted(row.text.trim_ascii())
                )));
            }
            for column in wanted {
                let cell = cells.get(column);
                if cell.is_empty() {
                    return Err(row.flaw(format_args!(
                        "column {} of {} is empty; fill it in, with 0 if that is meant",
                        column + 1,
                        quoted(row.text.trim_ascii())
                    )));
                }
                if !separator_given
                    && column > 0
                    && matches!(self.separator, Separator::Comma | Separator::Space)
                    && is_thousands(row.text, cell)
                {
                    return Err(row.flaw(format_args!(
                        "{} looks like part of a number with thousands marks; remove them, or name the --separator",
                        quoted(cell)
                    )));
                }
                marks.push(&mut values, cell, row)?;
            }
        }
        marks.check(self.separator == Separator::Semicolon || reading.decimal_comma)?;
        Ok(if reading.flat { Array::sequence(values) } else { Array::from_rows(values, rows.len()) })
    }
}

fn cells_start_empty(row: &Line, separator: Separator) -> bool {
    row.text.as_bytes().first() == Some(&separator.byte())
}
