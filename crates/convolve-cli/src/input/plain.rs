//! The fast way through numbers that have only spaces and line ends between them.

use super::notation::may_be_hexadecimal;
use super::{Reading, Separator, number};
use crate::failure::Flaw;
use crate::values::{Array, Values};

/// A cursor over words.
pub struct Words<'a> {
    bytes: &'a [u8],
    pub offset: usize,
    /// The line of the word at the cursor, from 1.
    pub line: usize,
}

impl<'a> Words<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, offset: 0, line: 1 }
    }

    /// Moves to the next word, and says whether there is one.
    #[inline]
    pub fn advance(&mut self) -> bool {
        while let Some(&byte) = self.bytes.get(self.offset) {
            if !byte.is_ascii_whitespace() {
                return true;
            }
            self.line += usize::from(byte == b'\n');
            self.offset += 1;
        }
        false
    }

    /// Takes the word at the cursor.
    pub fn word(&mut self) -> std::borrow::Cow<'a, str> {
        let rest = &self.bytes[self.offset..];
        let word = &rest[..rest.iter().position(u8::is_ascii_whitespace).unwrap_or(rest.len())];
        self.offset += word.len();
        // The strict check is several times faster.
        std::str::from_utf8(word).map_or_else(|_| String::from_utf8_lossy(word), Into::into)
    }

    /// Takes the word at the cursor as a number.
    #[inline]
    pub fn push_to(&mut self, values: &mut Values) -> Result<(), Flaw> {
        match short_integer(&self.bytes[self.offset..]) {
            Some((value, len)) => {
                self.offset += len;
                values.push_integer(value);
                Ok(())
            }
            None => number::push(values, &self.word()).map_err(|problem| Flaw::new(self.line, problem)),
        }
    }
}

/// An integer of up to 23 digits that white space follows, and its length. Reads eight digits at a time.
#[inline]
fn short_integer(bytes: &[u8]) -> Option<(i128, usize)> {
    const ONES: u64 = u64::MAX / 255;
    const POWERS_OF_TEN: [u64; 9] = [1, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];
    let sign = usize::from(*bytes.first()? == b'-');
    let (mut value, mut len) = (0_u128, sign);
    for &chunk in bytes[sign..].as_chunks().0.iter().take(3) {
        let digits = u64::from_le_bytes(chunk) ^ (ONES * u64::from(b'0'));
        let count = ((digits | digits.wrapping_add(ONES * 0x76)) & (ONES * 0x80)).trailing_zeros() / 8;
        let mut sum = digits.unbounded_shl(64 - 8 * count);
        sum = (sum * 10 + (sum >> 8)) & 0x00ff_00ff_00ff_00ff;
        sum = (sum * 100 + (sum >> 16)) & 0x0000_ffff_0000_ffff;
        sum = (sum.wrapping_mul(10_000) + (sum >> 32)) & 0xffff_ffff;
        (value, len) = (value * u128::from(POWERS_OF_TEN[count as usize]) + u128::from(sum), len + count as usize);
        if count < 8 {
            let is_whole_word = len > sign && bytes[len].is_ascii_whitespace();
            return is_whole_word.then_some((if sign == 1 { -(value as i128) } else { value as i128 }, len));
        }
    }
    None
}

/// The array, if nothing about the file needs a closer look.
pub fn parse(bytes: &[u8], reading: &Reading) -> Option<Array> {
    if reading.column.is_some()
        || reading.skip > 0
        || reading.encoding.is_some()
        || reading.separator.is_some_and(|chosen| chosen != Separator::Space)
    {
        return None;
    }
    let (mut words, mut values) = (Words::new(bytes), Values::new(reading.modulus.as_ref()));
    let (mut rows, mut line, mut in_row, mut columns) = (0, 0, 0, None);
    while words.advance() {
        if words.line == line {
            // Tabs can leave cells empty, a lone CR ends a line, and 1 000 may be one number.
            let (before, rest) = bytes.split_at(words.offset);
            let gap = &before[before.trim_ascii_end().len()..];
            if gap.iter().any(|&byte| byte != b' ') || matches!(rest, [b'0', b'0'..=b'9', ..]) {
                return None;
            }
        } else {
            if rows > 0 && *columns.get_or_insert(in_row) != in_row {
                return None;
            }
            (rows, line, in_row) = (rows + 1, words.line, 0);
        }
        let rest = &bytes[words.offset..];
        if matches!(rest, [b'0', b'0'..=b'9', ..]) && may_be_hexadecimal(&Words::new(rest).word()) {
            return None;
        }
        words.push_to(&mut values).ok()?;
        in_row += 1;
    }
    columns.is_none_or(|columns| columns == in_row).then(|| Array::from_rows(values, rows))
}
