//! Lines that may be data, and may not. The file is refused, unless `--odd-rows` says which.

use std::borrow::Cow;

use super::Reading;
use super::cells::Cells;
use super::header::{Layout, is_value};
use super::heading::{is_name, is_ruler, may_be_value};
use super::lines::Line;
use super::separator::Separator;
use crate::failure::Flaw;

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum OddRows {
    /// They are data
    Keep,
    /// They are left out
    Skip,
}

/// How the labels of rows that sum up the others start.
const SUMMARIES: [&str; 18] = [
    "total",
    "totals",
    "totale",
    "grand total",
    "subtotal",
    "overall",
    "sum",
    "summe",
    "gesamt",
    "mean",
    "average",
    "avg",
    "median",
    "min",
    "max",
    "std",
    "stdev",
    "count",
];

/// For a doubt that leaving out a line would not settle.
pub fn refuse_unless_kept(doubt: Option<Flaw>, reading: &Reading) -> Result<(), Flaw> {
    doubt.filter(|_| reading.odd_rows != Some(OddRows::Keep)).map_or(Ok(()), |Flaw { line, problem }| {
        Err(Flaw::new(line, format_args!("{problem}, or read the numbers as they stand with --odd-rows keep")))
    })
}

/// The rows to read: `rows`, with or without the odd ones among them and among `all_lines`.
pub fn settle<'a, 'b>(
    layout: &Layout,
    all_lines: &[Line<'a>],
    [above, rows]: [&'b [Line<'a>]; 2],
    reading: &Reading,
) -> Result<Cow<'b, [Line<'a>]>, Flaw> {
    let mut table = Table::new(layout, rows);
    table.find_false_titles(above);
    table.find_gaps_and_false_comments(all_lines);
    if layout.column.is_some() && rows.len() > 1 {
        table.find_false_rows(layout.header.is_some() || reading.skip > 0);
    }
    let mut odd = table.odd;
    odd.sort_by_key(|(line, _)| line.number);
    let Some((first, doubt)) = odd.first() else { return Ok(rows.into()) };
    let is_usual = |row: &&Line| odd.binary_search_by_key(&row.number, |(line, _)| line.number).is_err();
    let mut rows: Vec<_> = rows.iter().filter(is_usual).copied().collect();
    match reading.odd_rows {
        Some(OddRows::Skip) if !rows.is_empty() => {}
        Some(OddRows::Keep) => {
            rows.extend(odd.iter().map(|(line, _)| line));
            rows.sort_by_key(|row| row.number);
        }
        _ => return Err(first.flaw(format_args!("{} {}", first.shown(), doubt.advice(first.number)))),
    }
    Ok(rows.into())
}

#[derive(Clone, Copy)]
enum Doubt {
    Damaged,
    Empty,
    Comment,
    Header,
    Summary,
}

impl Doubt {
    fn advice(self, line: usize) -> String {
        let either = "say which with --odd-rows keep or --odd-rows skip";
        match self {
            Self::Damaged => format!(
                "may be a heading, or a row with a bad value; mend it, or leave it out with --skip {line} or --odd-rows skip"
            ),
            Self::Empty => "is an empty row among the values; fill it in, or close the gap with --odd-rows skip".into(),
            Self::Comment => format!("may be a row or a comment; {either}, or put a space after the #"),
            Self::Header => {
                format!("may be a header or a row; use --skip {line} if it is a header, or --odd-rows keep")
            }
            Self::Summary => format!("may be a row like the others, or a total or a note; {either}"),
        }
    }
}

struct Table<'a, 'b> {
    layout: &'b Layout,
    rows: &'b [Line<'a>],
    cells: Cells,
    /// Which cells of the first row are values.
    numeric: Vec<bool>,
    odd: Vec<(Line<'a>, Doubt)>,
}

impl<'a, 'b> Table<'a, 'b> {
    fn new(layout: &'b Layout, rows: &'b [Line<'a>]) -> Self {
        let mut cells = Cells::new(layout.separator);
        let numeric = cells.split(rows[0].text).iter().map(is_value).collect();
        Self { layout, rows, cells, numeric, odd: Vec::new() }
    }

    fn has_labels(&self) -> bool {
        self.layout.column.is_some() && self.numeric.first() == Some(&false)
    }

    /// Cuts `line` into `self.cells`, and says whether it is as wide as a row.
    fn fits(&mut self, line: &Line) -> bool {
        let width = self.layout.header.map_or(self.numeric.len(), |(_, width)| width);
        self.cells.split(line.text).counts().contains(&width) && !self.cells.iter().all(is_ruler)
    }

    /// Lines above the rows that could be rows whose value is damaged or missing.
    fn find_false_titles(&mut self, above: &[Line<'a>]) {
        let Layout { column, header, is_named, separator, .. } = *self.layout;
        let mut last_to_fit = None;
        for line in above {
            let fits = self.fits(line);
            let is_under_header = last_to_fit == Some(line.number - 1) || is_named;
            last_to_fit = fits.then_some(line.number);
            if is_named && header.is_some_and(|(header, _)| line.number <= header) {
                continue;
            }
            let wanted = column.map_or(0..self.cells.count(), |column| column..column + 1);
            let mut wanted = wanted.map(|column| self.cells.get(column));
            let is_damaged = match fits {
                // Where the rows have labels and no header, a label is all that is left of a row with no value.
                _ if self.has_labels() && header.is_none() => {
                    let is_bare = self.cells.count() == 1 && separator == Separator::Space;
                    is_bare || wanted.any(|cell| may_be_value(cell) || cell.is_empty() && fits)
                }
                true if is_under_header && !self.has_units() => true,
                true => self.are_faults(wanted),
                false => false,
            };
            self.odd.extend(is_damaged.then_some((*line, Doubt::Damaged)));
        }
    }

    /// Whether the wanted cells are bad values. A header may have one such name among plain ones, like `t,O2`.
    fn are_faults<'c>(&self, mut wanted: impl Iterator<Item = &'c str>) -> bool {
        wanted.any(may_be_value) && self.over_values().all(|cell| cell.is_empty() || may_be_value(cell))
    }

    /// The cells that stand over values.
    fn over_values(&self) -> impl Iterator<Item = &str> {
        (0..self.numeric.len()).filter(|&column| self.numeric[column]).map(|column| self.cells.get(column))
    }

    /// Whether the cells are units: in brackets, or words over two columns of values at least.
    fn has_units(&self) -> bool {
        let words = self.over_values().filter(|cell| !cell.is_empty());
        words.count() > 1 || self.over_values().any(|cell| cell.starts_with(['[', '(']) && cell.ends_with([']', ')']))
    }

    /// Lines like `,,` between rows, and like `#p,1` under the header.
    fn find_gaps_and_false_comments(&mut self, all_lines: &[Line<'a>]) {
        let Layout { column, header, separator, .. } = *self.layout;
        let among_rows = self.rows[0].number..self.rows[self.rows.len() - 1].number;
        let rows_start = header.map(|(header, _)| header).or(self.has_labels().then_some(0));
        for line in all_lines.iter().filter(|line| !line.has_content()) {
            let is_gap = line.text.contains([',', ';']) || separator == Separator::Tab && line.text.contains('\t');
            if is_gap && among_rows.contains(&line.number) {
                self.odd.push((*line, Doubt::Empty));
            } else if let (Some(text), Some(column), Some(start)) = (line.comment, column, rows_start)
                && text.strip_prefix('#').is_some_and(|label| !label.starts_with([' ', '#']))
            {
                let row = Line { text, comment: None, ..*line };
                let is_row = row.number > start && self.fits(&row) && is_value(self.cells.get(column));
                self.odd.extend(is_row.then_some((row, Doubt::Comment)));
            }
        }
    }

    /// Rows whose other cells suggest that they are a header, a total or a note.
    fn find_false_rows(&mut self, is_start_known: bool) {
        let is_plain = |row: &Line| row.text.bytes().all(|byte| !byte.is_ascii_alphabetic() && byte.is_ascii());
        let (rows, separator) = (self.rows, char::from(self.layout.separator.byte()));
        let is_named = |row: &&Line| !is_plain(row) && is_name(self.cells.split(row.text).get(0));
        let are_names_rare = 2 * rows.iter().filter(is_named).count() <= rows.len();
        let lacks_label = |row: &Line| separator != ' ' && row.text.starts_with(separator);
        for (index, row) in rows.iter().enumerate() {
            let is_last_bare = index + 1 == rows.len() && lacks_label(row) && !rows[..index].iter().any(lacks_label);
            if index == 0 && !is_start_known && self.may_be_header() {
                self.odd.push((*row, Doubt::Header));
            } else if is_last_bare || !is_plain(row) && self.may_be_summary(row, are_names_rare) {
                self.odd.push((*row, Doubt::Summary));
            }
        }
    }

    /// Whether the first row has a name or a gap that no row below repeats.
    fn may_be_header(&mut self) -> bool {
        let first: Vec<String> = self.cells.split(self.rows[0].text).iter().map(String::from).collect();
        let mut names = first.iter().enumerate().filter(|(_, cell)| cell.is_empty() || is_name(cell));
        names.any(|(column, name)| self.rows[1..].iter().all(|row| self.cells.split(row.text).get(column) != name))
    }

    fn may_be_summary(&mut self, row: &Line, are_names_rare: bool) -> bool {
        let label = self.cells.split(row.text).iter().find(|cell| !cell.is_empty()).unwrap_or_default();
        let starts_with = |word: &&str| {
            let (start, rest) = label.split_at_checked(word.len()).unwrap_or_default();
            // Max is a person as often as not.
            start.eq_ignore_ascii_case(word) && !rest.starts_with(char::is_alphanumeric) && start != "Max"
        };
        SUMMARIES.iter().any(starts_with) || are_names_rare && is_name(self.cells.get(0))
    }
}
