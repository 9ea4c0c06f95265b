//! Cuts a line of a table into cells.

use std::ops::{Range, RangeInclusive};

use csv_core::{ReadFieldResult, Reader, ReaderBuilder, Terminator};
use memchr::memchr;

use super::Separator;

/// The cells of the line that was split last.
pub struct Cells {
    separator: Separator,
    reader: Reader,
    text: String,
    ranges: Vec<Range<usize>>,
    with_empty_end: usize,
}

impl Cells {
    pub fn new(separator: Separator) -> Self {
        // Text has no NUL, so nothing ends a record early.
        let reader = ReaderBuilder::new().delimiter(separator.byte()).terminator(Terminator::Any(0)).build();
        Self { separator, reader, text: String::new(), ranges: Vec::new(), with_empty_end: 0 }
    }

    /// Empty cells at the end of the line are left out.
    pub fn split(&mut self, line: &str) -> &Self {
        self.ranges.clear();
        self.text.clear();
        let by_spaces = self.separator == Separator::Space;
        if !by_spaces && memchr(b'"', line.as_bytes()).is_none() {
            self.text.push_str(line);
            let mut start = 0;
            for (end, _) in line.bytes().enumerate().filter(|&(_, byte)| byte == self.separator.byte()) {
                self.ranges.push(std::mem::replace(&mut start, end + 1)..end);
            }
            self.ranges.push(start..line.len());
        } else {
            self.split_quoted(line, by_spaces);
        }
        self.with_empty_end = self.ranges.len();
        while self.ranges.last().is_some_and(|last| self.text[last.clone()].trim_ascii().is_empty()) {
            self.ranges.pop();
        }
        if by_spaces {
            self.join_complex();
            self.with_empty_end = self.ranges.len();
        }
        self
    }

    fn split_quoted(&mut self, line: &str, by_spaces: bool) {
        let spaced = (by_spaces && line.contains('\t')).then(|| line.replace('\t', " "));
        let mut input = spaced.as_deref().unwrap_or(line).as_bytes();
        let mut output = std::mem::take(&mut self.text).into_bytes();
        output.resize(input.len() + 1, 0);

        self.reader.reset();
        let (mut start, mut end) = (0, 0);
        loop {
            if start == end {
                // The reader sees a quote only as a cell's first byte.
                input = &input[input.iter().take_while(|&&byte| byte == b' ').count()..];
            }
            let (result, read, written) = self.reader.read_field(input, &mut output[end..]);
            (input, end) = (&input[read..], end + written);
            match result {
                ReadFieldResult::Field { .. } => self.ranges.push(std::mem::replace(&mut start, end)..end),
                ReadFieldResult::InputEmpty => {}
                ReadFieldResult::End | ReadFieldResult::OutputFull => break,
            }
        }
        output.truncate(end);
        self.text = String::from_utf8(output).expect("only ASCII bytes were taken out");
    }

    /// Makes one cell of `1 + 2i`, whose three words lie side by side in `text`.
    fn join_complex(&mut self) {
        let mut kept = 0;
        for index in 0..self.ranges.len() {
            let range = self.ranges[index].clone();
            if kept >= 2
                && matches!(&self.text[self.ranges[kept - 1].clone()], "+" | "-")
                && self.text[range.clone()].ends_with(['i', 'j'])
            {
                kept -= 1;
                self.ranges[kept - 1].end = range.end;
            } else {
                self.ranges[kept] = range;
                kept += 1;
            }
        }
        self.ranges.truncate(kept);
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.ranges.iter().map(|range| self.text[range.clone()].trim_ascii())
    }

    /// Past the last, cells are empty.
    pub fn get(&self, index: usize) -> &str {
        self.ranges.get(index).map_or("", |range| self.text[range.clone()].trim_ascii())
    }

    /// The counts that the line could be meant to have, with none or all of the empty cells at its end.
    pub fn counts(&self) -> RangeInclusive<usize> {
        self.count()..=self.with_empty_end
    }

    pub fn count(&self) -> usize {
        self.ranges.len()
    }
}
