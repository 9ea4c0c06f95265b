//! Rows of values, perhaps under a title and a header.

use super::cells::Cells;
use super::heading::{is_name, may_be_heading};
use super::lines::Line;
use super::marks::{Marks, is_thousands};
use super::number::is_number;
use super::separator::{self, Separator};
use super::{Column, Parsed, Reading};
use crate::failure::{Flaw, quoted};
use crate::values::{Array, Values};

pub fn parse(all_lines: &[Line], reading: &Reading) -> Result<Parsed, Flaw> {
    let has_content = |line: &&Line| !line.text.trim_matches([',', ';', ' ', '\t']).is_empty();
    let mut lines: Vec<Line> = all_lines.iter().filter(has_content).copied().collect();
    // Excel names the separator in a line of its own.
    let named = |line: &Line| {
        Separator::ALL
            .into_iter()
            .find(|separator| line.text.as_bytes().strip_prefix(b"sep=") == Some(&[separator.byte()]))
    };
    let declared = lines.first().and_then(named);
    if declared.is_some() {
        lines.remove(0);
    }
    let given = reading.separator.or(declared);
    if lines.is_empty() {
        return Ok(Parsed { array: Array::sequence(Values::new(reading.modulus)), used_column: false });
    }

    let layout = match &reading.column {
        Some(Column::Name(name)) => Layout::by_name(all_lines, &lines, name, given)?,
        _ => None,
    };
    let layout = layout.map_or_else(|| Layout::detect(&lines, given, reading), Ok)?;
    let array = layout.read(&lines[layout.first_row..], reading, given.is_some())?;
    Ok(Parsed { array, used_column: layout.column.is_some() })
}

struct Layout {
    separator: Separator,
    first_row: usize,
    /// From 0.
    column: Option<usize>,
    /// Cells in the header, which a row may not exceed when a column is chosen.
    header_len: Option<usize>,
}

impl Layout {
    /// From the first line, or comment above the data, that has a cell with this name.
    fn by_name(all_lines: &[Line], lines: &[Line], name: &str, given: Option<Separator>) -> Result<Option<Self>, Flaw> {
        let separators = Separator::ALL.into_iter().filter(|&separator| given.is_none_or(|given| given == separator));
        let mut splitters: Vec<_> = separators.map(|separator| (separator, Cells::new(separator))).collect();
        let wanted = name.trim().to_lowercase();
        for line in all_lines {
            let first_row = lines.partition_point(|row| row.number <= line.number);
            let Some(next) = lines.get(first_row) else { break };
            for (separator, cells) in &mut splitters {
                let row_lens = cells.split(next.text).counts();
                let cells = cells.split(line.comment.unwrap_or(line.text));
                let names = cells.iter().enumerate();
                let exact: Vec<_> = names.clone().filter(|(_, cell)| *cell == name).map(|(index, _)| index).collect();
                let found = if exact.is_empty() {
                    names.filter(|(_, cell)| cell.to_lowercase() == wanted).map(|(index, _)| index).collect()
                } else {
                    exact
                };
                // A title or a remark may happen to have the word in it.
                let is_header = match *separator {
                    _ if line.comment.is_some() => row_lens.contains(&cells.count()) && !may_be_heading(next),
                    Separator::Space => row_lens.contains(&cells.count()),
                    _ => cells.count() > 1 && *row_lens.end() > 1,
                };
                match found[..] {
                    [column] if is_header => {
                        return Ok(Some(Self {
                            separator: *separator,
                            first_row,
                            column: Some(column),
                            header_len: Some(cells.count()),
                        }));
                    }
                    [_, _, ..] if is_header => {
                        return Err(line.flaw(format_args!("two columns are named {}; choose by number", quoted(name))));
                    }
                    _ => {}
                }
            }
            if line.comment.is_none()
                && line.text.trim_ascii_start().starts_with(|c: char| c.is_ascii_digit())
                && !may_be_heading(next)
            {
                break;
            }
        }
        Ok(None)
    }

    fn detect(lines: &[Line], given: Option<Separator>, reading: &Reading) -> Result<Self, Flaw> {
        // Rows that start with a label look like headings. The last one surely is not.
        let likely = lines.iter().position(|line| !may_be_heading(line)).unwrap_or(lines.len() - 1);
        let separator =
            given.map_or_else(|| separator::detect(&lines[likely..], lines[..likely].last(), reading), Ok)?;
        let mut cells = Cells::new(separator);
        let widths = cells.split(lines[likely].text).counts();
        let is_value = |cell: &str| is_number(&cell.replacen(',', ".", 1));
        let is_row = |line: &Line| widths.contains(&cells.split(line.text).count()) && cells.iter().any(is_value);
        let mut first_row = lines[..likely].iter().position(is_row).unwrap_or(likely);
        // A labelled row whose value is missing is all words, so only one line may be the header.
        if *widths.end() > 1 && cells.split(lines[likely].text).iter().any(is_name) {
            let header = lines[..first_row].iter().position(|line| widths.contains(&cells.split(line.text).count()));
            first_row = header.map_or(first_row, |header| header + 1);
        }

        let header = lines[..first_row].last().filter(|line| widths.contains(&cells.split(line.text).count()));
        let width = header.map_or(*widths.start(), |header| cells.split(header.text).count());
        let mut layout = Self { separator, first_row, column: None, header_len: header.map(|_| width) };
        let filled =
            cells.split(header.unwrap_or(&lines[lines.len() - 1]).text).iter().filter(|cell| !cell.is_empty()).count();
        let is_table =
            (filled > 1 || width > 1 && reading.column.is_some()) && (header.is_some() || lines.len() - first_row > 1);
        let names =
            header.map(|header| cells.split(header.text).iter().take(12).map(quoted).collect::<Vec<_>>().join(", "));
        let first = &lines[first_row];
        match (&reading.column, header.zip(names)) {
            (Some(Column::Number(1)), _) if width == 1 => layout.column = Some(0),
            _ if !is_table => {}
            (Some(Column::Number(number)), _) if (1..=width).contains(number) => layout.column = Some(number - 1),
            (Some(Column::Number(number)), _) => {
                return Err(
                    first.flaw(format_args!("there is no column {number}; they are numbered from 1 to {width}"))
                );
            }
            (Some(Column::Name(name)), Some((header, names))) => {
                return Err(header.flaw(format_args!("no column is named {}; there are {names}", quoted(name))));
            }
            (Some(Column::Name(name)), None) => {
                return Err(first.flaw(format_args!(
                    "there is no header in which to find {}; choose the column by number",
                    quoted(name)
                )));
            }
            (None, Some((header, names))) if lines.len() - first_row > 1 && !reading.flat => {
                return Err(header.flaw(format_args!("there are {width} columns: {names}; choose one with --column, or put # before this line to read a matrix")));
            }
            (None, _) => {}
        }
        if first_row + 1 == lines.len() && cells.split(first.text).iter().all(is_name) {
            return Err(
                first.flaw(format_args!("{} is not a number, and no numbers follow", quoted(first.text.trim_ascii())))
            );
        }
        Ok(layout)
    }

    fn read(&self, rows: &[Line], reading: &Reading, separator_given: bool) -> Result<Array, Flaw> {
        let (mut cells, mut values, mut marks) =
            (Cells::new(self.separator), Values::new(reading.modulus), Marks::default());
        // A spreadsheet may have empty columns to the left of all its data.
        let margin = rows.iter().map(|row| cells.split(row.text).iter().take_while(|cell| cell.is_empty()).count());
        let margin =
            if rows.len() > 1 && cells_start_empty(&rows[0], self.separator) { margin.min().unwrap_or(0) } else { 0 };
        let width =
            self.header_len.filter(|_| self.column.is_some()).unwrap_or_else(|| cells.split(rows[0].text).count());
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
            let mut chosen = cells.iter().skip(wanted.start);
            for column in wanted {
                let cell = chosen.next().unwrap_or_default();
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
