//! The tokens of Tecplot's text. Commas are blanks, and `3*0.5` is three numbers.

use std::fmt;

use crate::io::budget::Budget;
use crate::io::cursor::{self, Cursor, line_length};
use crate::io::error::{Error, Result, ensure};
use crate::io::lines::{self, split_at_first};
use crate::io::number::Number;
use crate::io::text::{parse_float, quote, to_str};

/// The longest run of numbers with no blank between them. Tecplot's own lines were once as short.
const MAX_LINE: usize = 4000;

/// The words that begin a record.
pub(super) const RECORDS: [&str; 9] = [
    "TITLE",
    "FILETYPE",
    "VARIABLES",
    "ZONE",
    "TEXT",
    "GEOMETRY",
    "CUSTOMLABELS",
    "DATASETAUXDATA",
    "VARAUXDATA",
];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum TecplotToken<'a> {
    Word(&'a [u8]),
    Quoted(&'a [u8]),
    /// An equals sign or a bracket.
    Mark(u8),
    End,
}

impl fmt::Display for TecplotToken<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Word(text) | Self::Quoted(text) => f.write_str(&quote(text)),
            Self::Mark(mark) => f.write_str(&quote(&[*mark])),
            Self::End => f.write_str("the end of the file"),
        }
    }
}

pub(super) struct TecplotScanner<'c, 'a> {
    cursor: &'c mut Cursor<'a>,
    /// The number of the last word such as `3*0.5`, and how often it is still to come.
    repeated: &'a [u8],
    repeats_left: usize,
}

fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b',' | b'\t'..=b'\r' | 0x1a)
}

fn is_mark(byte: u8) -> bool {
    matches!(byte, b'=' | b'(' | b')' | b'[' | b']')
}

impl<'c, 'a> TecplotScanner<'c, 'a> {
    pub(super) fn new(cursor: &'c mut Cursor<'a>) -> Self {
        Self { cursor, repeated: &[], repeats_left: 0 }
    }

    pub(super) fn set_section(&mut self, section: String) {
        self.cursor.section = section;
    }

    /// Moves to the next token, and returns the text from there on.
    #[inline]
    fn skip_blanks(&mut self) -> &'a [u8] {
        let mut rest = self.cursor.rest();
        let length = rest.len();
        loop {
            match rest {
                [byte, after @ ..] if is_blank(*byte) => rest = after,
                [b'#', ..] => rest = &rest[line_length(rest)..],
                _ => break,
            }
        }
        self.cursor.seek(self.cursor.position() + length - rest.len());
        rest
    }

    /// The next token and its length.
    #[inline]
    fn find(&mut self) -> Result<(TecplotToken<'a>, usize)> {
        let rest = self.skip_blanks();
        Ok(match rest {
            [] => (TecplotToken::End, 0),
            [mark, ..] if is_mark(*mark) => (TecplotToken::Mark(*mark), 1),
            [quote @ (b'"' | b'\''), text @ ..] => {
                let is_end = |&at: &usize| at == 0 || text[at - 1] != b'\\';
                let Some(end) = memchr::memchr_iter(*quote, text).find(is_end) else {
                    self.cursor.take(1)?;
                    return Err(Error::malformed("a quotation does not end"));
                };
                (TecplotToken::Quoted(&text[..end]), end + 2)
            }
            _ => {
                let ends = |&byte: &u8| is_blank(byte) || is_mark(byte) || byte == b'"';
                let length = rest.iter().position(ends).unwrap_or(rest.len());
                (TecplotToken::Word(&rest[..length]), length)
            }
        })
    }

    pub(super) fn peek(&mut self) -> Result<TecplotToken<'a>> {
        Ok(self.find()?.0)
    }

    #[inline]
    pub(super) fn next(&mut self) -> Result<TecplotToken<'a>> {
        let (token, length) = self.find()?;
        if token != TecplotToken::End {
            self.cursor.take(length)?;
        }
        Ok(token)
    }

    pub(super) fn accept(&mut self, mark: u8) -> Result<bool> {
        let found = self.peek()? == TecplotToken::Mark(mark);
        if found {
            self.next()?;
        }
        Ok(found)
    }

    /// A word, or a text in quotes.
    pub(super) fn name(&mut self) -> Result<String> {
        match self.next()? {
            TecplotToken::Word(text) | TecplotToken::Quoted(text) => {
                Ok(to_str(text).trim().replace("\\\"", "\""))
            }
            other => Err(Error::malformed(format_args!("expected a name, found {other}"))),
        }
    }

    /// A title without quotes runs to the end of its line.
    pub(super) fn skip_title(&mut self) -> Result<()> {
        let rest = self.cursor.rest();
        let line = &rest[..line_length(rest)];
        if matches!(line.trim_ascii(), [b'"' | b'\'', ..]) {
            return self.next().map(drop);
        }
        self.cursor.line();
        Ok(())
    }

    /// Takes a group in brackets, if it touches the last token and ends on the same line.
    pub(super) fn touching_group(&mut self) -> Result<Option<String>> {
        let rest = self.cursor.rest();
        let closing = match rest.first() {
            Some(b'(') => b')',
            Some(b'[') => b']',
            _ => return Ok(None),
        };
        let end = memchr::memchr(closing, rest).filter(|&end| line_length(&rest[..end]) == end);
        let end = end.ok_or_else(|| Error::malformed("a bracket is never closed"))?;
        Ok(Some(to_str(self.cursor.take(end + 1)?).into_owned()))
    }

    pub(super) fn is_at_number(&mut self) -> bool {
        let is_number = |word: &[u8]| {
            matches!(word[0], b'0'..=b'9' | b'-' | b'+' | b'.') || parse_float(word).is_some()
        };
        self.repeats_left > 0
            || matches!(self.peek(), Ok(TecplotToken::Word(word)) if is_number(word))
    }

    /// Whether the file ends here, or a record begins.
    pub(super) fn is_at_record(&mut self) -> Result<bool> {
        let (TecplotToken::Word(word), length) = self.find()? else {
            return Ok(self.peek()? == TecplotToken::End);
        };
        // As a parameter of a text, ZONE has an equals sign after it.
        let is_parameter = word.eq_ignore_ascii_case(b"ZONE")
            && self.cursor.rest()[length..].trim_ascii_start().starts_with(b"=");
        Ok(!is_parameter && RECORDS.iter().any(|name| word.eq_ignore_ascii_case(name.as_bytes())))
    }

    /// How many words the next line with any has.
    pub(super) fn numbers_on_line(&mut self) -> usize {
        let rest = self.skip_blanks();
        let words = rest[..line_length(rest)].split(|&byte| is_blank(byte));
        words.filter(|word| !word.is_empty()).count()
    }

    #[inline]
    pub(super) fn number<T: Number>(&mut self, budget: &mut Budget) -> Result<T> {
        if self.repeats_left > 0 {
            self.repeats_left -= 1;
            return lines::number(self.repeated);
        }
        match self.next()? {
            TecplotToken::Word(word) => {
                T::parse(word).map_or_else(|| self.unusual(word, budget), Ok)
            }
            TecplotToken::End => Err(Error::cut_off(T::NOUN)),
            other => Err(Error::malformed(format_args!("expected {}, found {other}", T::NOUN))),
        }
    }

    /// Reads a word that is a repeated number, or numbers with only a minus sign between them.
    #[cold]
    fn unusual<T: Number>(&mut self, word: &'a [u8], budget: &mut Budget) -> Result<T> {
        if let (count @ [b'0'..=b'9', ..], value @ [_, ..]) = split_at_first(word, b'*') {
            let count = cursor::count(lines::number(count)?)?;
            ensure!(count > 0, "a number is repeated zero times");
            budget.spend(count, "repeated numbers")?;
            self.repeated = value;
            self.repeats_left = count - 1;
            return lines::number(value);
        }
        let is_sign = |&i: &usize| word[i] == b'-' && word[i - 1].is_ascii_digit();
        ensure!(word.len() <= MAX_LINE, "expected {}, found {}", T::NOUN, quote(word));
        let length = (1..word.len()).find(is_sign).unwrap_or(word.len());
        self.cursor.seek(self.cursor.position() - (word.len() - length));
        lines::number(&word[..length])
    }

    pub(super) fn numbers<T: Number>(
        &mut self,
        count: usize,
        budget: &mut Budget,
    ) -> Result<Vec<T>> {
        // The list grows as numbers are found, so a wrong count allocates nothing.
        (0..count).map(|_| self.number(budget)).collect()
    }

    /// Checks that no repeated number is left over.
    pub(super) fn end_data(&self) -> Result<()> {
        ensure!(self.repeats_left == 0, "a number is repeated beyond the end of the zone");
        Ok(())
    }
}
