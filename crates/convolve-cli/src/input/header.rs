//! Finds where a table's rows start, and which column is wanted.
//!
//! The rows start below the header of a named column. Otherwise they start at the first line
//! that is [no heading](may_be_heading), or earlier if a line of their width has a value.

use super::cells::Cells;
use super::heading::{is_all_values, is_missing, is_name, may_be_heading};
use super::lines::Line;
use super::number::is_number;
use super::separator::{self, Separator};
use super::{Column, Reading};
use crate::failure::{Flaw, quoted};

pub struct Layout {
    pub separator: Separator,
    pub first_row: usize,
    /// From 0.
    pub column: Option<usize>,
    /// The line number of the header, and its cells, which a row may not exceed when a column is chosen.
    pub header: Option<(usize, usize)>,
    /// Whether the column was found by its name.
    pub is_named: bool,
}

/// A number, perhaps with a decimal comma.
pub fn is_value(cell: &str) -> bool {
    is_number(cell) || is_number(&cell.replacen(',', ".", 1))
}

impl Layout {
    /// `lines` are those of `all_lines` that have content.
    pub fn find(all_lines: &[Line], lines: &[Line], given: Option<Separator>, reading: &Reading) -> Result<Self, Flaw> {
        let named = match &reading.column {
            Some(Column::Name(name)) => Self::by_name(all_lines, lines, name, given)?,
            _ => None,
        };
        named.map_or_else(|| Self::detect(lines, given, reading), Ok)
    }

    /// From the first line, or comment above the data, that has a cell with this name.
    fn by_name(all_lines: &[Line], lines: &[Line], name: &str, given: Option<Separator>) -> Result<Option<Self>, Flaw> {
        let separators = Separator::ALL.into_iter().filter(|&separator| given.is_none_or(|given| given == separator));
        let mut splitters: Vec<_> = separators.map(|separator| (separator, Cells::new(separator))).collect();
        for line in all_lines.iter().take_while(|line| !is_all_values(line.text) || line.text.contains(name)) {
            let first_row = lines.partition_point(|row| row.number <= line.number);
            let Some(next) = lines.get(first_row) else { break };
            for (separator, cells) in &mut splitters {
                let row_lens = cells.split(next.text).counts();
                let is_one_value = cells.count() == 1 && is_number(cells.get(0));
                cells.split(line.comment.map_or(line.text, |comment| &comment[1..]));
                // A title or a remark may happen to have the word in it.
                let is_header = match *separator {
                    _ if line.comment.is_some() => row_lens.contains(&cells.count()) && !may_be_heading(next.text),
                    Separator::Space => row_lens.contains(&cells.count()),
                    _ if cells.count() == 1 => is_one_value,
                    _ => *row_lens.end() > 1,
                };
                match columns_named(cells, name)[..] {
                    [column] if is_header => {
                        let header = Some((line.number, cells.count()));
                        let first_row = first_row + usize::from(has_words_first(cells, &lines[first_row..], column));
                        return Ok(Some(Self {
                            separator: *separator,
                            first_row,
                            column: Some(column),
                            header,
                            is_named: true,
                        }));
                    }
                    [_, _, ..] if is_header => {
                        return Err(line.flaw(format_args!("two columns are named {}; choose by number", quoted(name))));
                    }
                    _ => {}
                }
            }
        }
        Ok(None)
    }

    fn detect(lines: &[Line], given: Option<Separator>, reading: &Reading) -> Result<Self, Flaw> {
        let likely = likely_row(lines);
        let separator = given.map_or_else(|| separator::detect(lines, likely, reading), Ok)?;
        let mut cells = Cells::new(separator);
        let widths = cells.split(lines[likely].text).counts();
        let is_row = |line: &Line| widths.contains(&cells.split(line.text).count()) && cells.iter().any(is_value);
        let mut first_row = lines[..likely].iter().position(is_row).unwrap_or(likely);
        // A labelled row whose value is missing is all words, so only one line may be the header.
        if *widths.end() > 1 && cells.split(lines[likely].text).iter().any(is_name) {
            let header = lines[..first_row].iter().position(|line| widths.contains(&cells.split(line.text).count()));
            first_row = header.map_or(first_row, |header| header + 1);
        }
        let (rows, above) = (&lines[first_row..], lines[..first_row].last());
        let header = above.filter(|line| widths.contains(&cells.split(line.text).count()));
        let width = header.map_or(*widths.start(), |header| cells.split(header.text).count());
        let column = choose_column(&mut cells, rows, above, header, width, reading)?;
        if let [only] = rows
            && cells.split(only.text).iter().all(is_name)
        {
            return Err(
                only.flaw(format_args!("{} is not a number, and no numbers follow", quoted(only.text.trim_ascii())))
            );
        }
        Ok(Self { separator, first_row, column, header: header.map(|header| (header.number, width)), is_named: false })
    }
}

/// The index of a line that is surely a row.
fn likely_row(lines: &[Line]) -> usize {
    // Over one column, titles may be anything but values, as long as the last starts with a word.
    let first_value = lines.iter().take(MOST_TITLES).position(|line| is_all_values(line.text));
    let under_a_word = first_value.filter(|&row| {
        row > 0 && is_value(lines[row].text.trim_matches([',', ';', ' ', '\t'])) && may_be_heading(lines[row - 1].text)
    });
    // Rows that start with a label look like headings. The last one surely is not.
    under_a_word.or_else(|| lines.iter().position(|line| !may_be_heading(line.text))).unwrap_or(lines.len() - 1)
}

const MOST_TITLES: usize = 100;

/// Those with just this name, or else with it in any case.
fn columns_named(cells: &Cells, name: &str) -> Vec<usize> {
    let matching = |matches: &dyn Fn(&str) -> bool| -> Vec<usize> {
        (0..cells.count()).filter(|&index| matches(cells.get(index))).collect()
    };
    let (exact, wanted) = (matching(&|cell| cell == name), name.trim().to_lowercase());
    if exact.is_empty() { matching(&|cell| cell.to_lowercase() == wanted) } else { exact }
}

/// Whether the first row has no value, but words over `column` and another column of values, as a row of units has.
fn has_words_first(cells: &mut Cells, rows: &[Line], column: usize) -> bool {
    let [units, row, ..] = rows else { return false };
    let numeric: Vec<_> = cells.split(row.text).iter().map(is_value).collect();
    cells.split(units.text);
    let unit = cells.get(column);
    let has_others = numeric.iter().filter(|&&is_value| is_value).count() > 1
        || unit.starts_with(['[', '('])
        || cells.get(0).is_empty();
    has_others && !unit.is_empty() && !is_missing(unit) && !cells.iter().any(is_value)
}

/// The column that the options ask for. A table whose columns have names needs one.
fn choose_column(
    cells: &mut Cells,
    rows: &[Line],
    above: Option<&Line>,
    header: Option<&Line>,
    width: usize,
    reading: &Reading,
) -> Result<Option<usize>, Flaw> {
    let filled = |cells: &mut Cells, line: &Line| cells.split(line.text).iter().filter(|cell| !cell.is_empty()).count();
    let (first, last) = (&rows[0], &rows[rows.len() - 1]);
    // pandas leaves the name of its index empty, and R leaves it out and quotes the index.
    let is_quoted_index = first.text.starts_with('"') && first.text.matches('"').count() == 2 && width > 1;
    let indexed = above.filter(|line| header.is_none() && is_quoted_index && filled(cells, line) + 1 == width);
    if let Some(line) = indexed.filter(|_| reading.column.is_none() && !reading.flat) {
        return Err(line.flaw(format_args!(
            "{} names all but the first column, which numbers the rows; choose one by number, as with --column 2",
            quoted(line.text)
        )));
    }
    let has_columns = filled(cells, header.unwrap_or(last)).max(header.map_or(0, |_| filled(cells, last))) > 1;
    let is_table = (has_columns || width > 1 && reading.column.is_some()) && (header.is_some() || rows.len() > 1);
    let names =
        header.map(|header| cells.split(header.text).iter().take(12).map(quoted).collect::<Vec<_>>().join(", "));
    match (&reading.column, header.zip(names)) {
        (Some(Column::Number(1)), _) if width == 1 => Ok(Some(0)),
        _ if !is_table => Ok(None),
        (Some(Column::Number(number)), _) if (1..=width).contains(number) => Ok(Some(number - 1)),
        (Some(Column::Number(number)), _) => {
            Err(first.flaw(format_args!("there is no column {number}; they are numbered from 1 to {width}")))
        }
        (Some(Column::Name(name)), Some((header, names))) => {
            Err(header.flaw(format_args!("no column is named {}; there are {names}", quoted(name))))
        }
        (Some(Column::Name(name)), None) => Err(first
            .flaw(format_args!("there is no header in which to find {}; choose the column by number", quoted(name)))),
        (None, Some((header, names))) if rows.len() > 1 && !reading.flat => Err(header.flaw(format_args!(
            "there are {width} columns: {names}; choose one with --column, or put # before this line to read a matrix"
        ))),
        (None, _) => Ok(None),
    }
}
