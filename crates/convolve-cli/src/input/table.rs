//! Rows of values, perhaps under a title and a header.

use std::borrow::Cow;

use super::cells::Cells;
use super::header::{Layout, is_value};
use super::lines::Line;
use super::marks::{Marks, is_thousands};
use super::separator::Separator;
use super::{Parsed, Reading, doubts};
use crate::failure::{Flaw, quoted};
use crate::values::{Array, Values};

pub fn parse(all_lines: &[Line], reading: &Reading) -> Result<Parsed, Flaw> {
    let has_content = |line: &&Line| line.text.bytes().any(|byte| !b",; \t".contains(&byte));
    // A list of lines can be as large as the file, so it is copied only if it has gaps.
    let from_first = &all_lines[all_lines.iter().take_while(|line| !has_content(line)).count()..];
    let lines: Cow<[Line]> = match from_first.iter().all(|line| has_content(&line)) {
        true => from_first.into(),
        false => from_first.iter().filter(has_content).copied().collect(),
    };
    // Excel names the separator in a line of its own.
    let named = |line: &Line| {
        let is_named = |separator: &Separator| line.text.as_bytes().strip_prefix(b"sep=") == Some(&[separator.byte()]);
        Separator::ALL.into_iter().find(is_named)
    };
    let declared = lines.first().and_then(named);
    let declaration = declared.map(|_| lines[0].number);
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
    doubts::check_radix(above, rows)?;
    let mut rows = Cow::from(rows);
    let mut doubts = Vec::from_iter(layout.take_numbered_rows(all_lines, &mut rows));
    let array = layout.read(&rows, reading, given.is_some())?;

    let header = layout.header.map(|(number, _)| number).filter(|_| layout.is_named);
    let is_skipped = |line: &&Line| {
        let is_content = line.number >= rows[0].number && has_content(line);
        line.comment.is_none() && !is_content && ![header, declaration].contains(&Some(line.number))
    };
    doubts.extend(doubts::skipped(all_lines.iter().filter(is_skipped)));
    doubts.extend(doubts::odd_rows(&layout, &rows));
    let column = layout.column.map_or(String::new(), |column| format!(", column {}", column + 1));
    let form = format!("text, separator {}{column}", layout.separator.name());
    Ok(Parsed { used_column: layout.column.is_some(), doubts, ..Parsed::new(array, form) })
}

impl Layout {
    /// Under a header, lines like `#1,5` are rows if most rows are so, and otherwise comments. Either is a doubt.
    fn take_numbered_rows<'a>(&self, all_lines: &[Line<'a>], rows: &mut Cow<[Line<'a>]>) -> Option<Flaw> {
        let ((header, width), column, mut cells) = (self.header?, self.column?, Cells::new(self.separator));
        let is_numbered =
            |text: &&str| text.strip_prefix('#').is_some_and(|rest| rest.starts_with(char::is_alphanumeric));
        let as_row = |line: &Line<'a>| Some(Line { text: line.comment.filter(is_numbered)?, comment: None, ..*line });
        let fits = |row: &Line| {
            row.number > header && cells.split(row.text).counts().contains(&width) && is_value(cells.get(column))
        };
        let numbered: Vec<_> = all_lines.iter().filter_map(as_row).filter(fits).collect();
        let (first, text) = numbered.first().map(|first| (*first, quoted(first.text)))?;
        if numbered.len() <= rows.len() {
            return Some(
                first
                    .flaw(format_args!("{text} is skipped as a comment; if it is a row, put its first cell in quotes")),
            );
        }
        rows.to_mut().extend(numbered);
        rows.to_mut().sort_by_key(|row| row.number);
        Some(first.flaw(format_args!(
            "{text} is read as a row, as are the others like it; to make one a comment, put a space after the #"
        )))
    }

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
                    "{} has {count} values where the rows should have {width}; mend the row, put # before it, or use --flat",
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
