//! What geometry and variable files are made of: strings, integers and reals.
//!
//! In text a string is a line. In binary it has 80 bytes, and the numbers have four.

use memchr::memmem;

use crate::io::cursor::{Cursor, Encoding};
use crate::io::error::{Error, Result};
use crate::io::lines::{self, split_at_first};
use crate::io::number::{ByteOrder, NumberType};
use crate::io::records::Framing;
use crate::io::text::{quote, to_str};

/// The bytes of a string in a binary file.
const STRING: usize = 80;

/// Turns Fortran binary into C binary. Other files pass unchanged.
pub(super) fn without_record_marks(bytes: Vec<u8>) -> Result<Vec<u8>> {
    let Some((framing, STRING)) = Framing::detect(&bytes) else { return Ok(bytes) };
    framing.cursor(&bytes).run(|cursor| {
        let mut content = Vec::with_capacity(bytes.len());
        while !cursor.rest().is_empty() {
            content.extend(framing.record(cursor)?);
        }
        Ok(content)
    })
}

fn is_binary_mark(bytes: &[u8]) -> bool {
    lines::begins_with_any(bytes, &["C Binary", "Fortran Binary"])
}

/// The encoding of a geometry file. No file states its byte order, but parts have small numbers.
pub(super) fn encoding(bytes: &[u8]) -> Encoding {
    if !is_binary_mark(bytes) {
        return Encoding::Text;
    }
    let is_keyword = |&at: &usize| bytes.get(at..at + STRING).is_some_and(|s| trim(s) == b"part");
    // The two descriptions that open the file may hold any word.
    let first_part =
        memmem::find_iter(bytes, "part").filter(|&at| at >= 5 * STRING).find(is_keyword);
    match first_part.and_then(|at| bytes.get(at + STRING..)?.first_chunk()) {
        Some(&number) if u32::from_be_bytes(number) < u32::from_le_bytes(number) => {
            Encoding::Binary(ByteOrder::Big)
        }
        _ => Encoding::Binary(ByteOrder::Little),
    }
}

/// Writers fill a string up with blanks, or leave whatever was in memory after its end.
fn trim(string: &[u8]) -> &[u8] {
    split_at_first(split_at_first(string, 0).0, b'\n').0.trim_ascii()
}

pub(super) struct EnsightStream<'c, 'a> {
    pub(super) cursor: &'c mut Cursor<'a>,
}

impl<'c, 'a> EnsightStream<'c, 'a> {
    /// Begins at the first description, after any marks of the encoding and of the step.
    pub(super) fn new(cursor: &'c mut Cursor<'a>) -> Result<Self> {
        let mut stream = Self { cursor };
        if stream.is_binary() && is_binary_mark(stream.cursor.rest()) {
            stream.string()?;
        }
        if stream.cursor.rest().starts_with(b"BEGIN TIME STEP") {
            stream.string()?;
        }
        Ok(stream)
    }

    pub(super) fn is_binary(&self) -> bool {
        self.cursor.encoding != Encoding::Text
    }

    /// The next string, which may be blank.
    pub(super) fn string(&mut self) -> Result<String> {
        let string =
            if self.is_binary() { trim(self.cursor.take(STRING)?) } else { self.cursor.line() };
        Ok(to_str(string).into_owned())
    }

    /// The next string that is not blank, in lower case. It is empty at the end of the step.
    pub(super) fn keyword(&mut self) -> Result<String> {
        let mut keyword = String::new();
        while keyword.is_empty() && !self.is_at_end() {
            keyword = self.string()?.to_ascii_lowercase();
        }
        if keyword == "end time step" {
            self.cursor.seek(usize::MAX);
            keyword.clear();
        }
        Ok(keyword)
    }

    fn is_at_end(&self) -> bool {
        let rest = self.cursor.rest();
        rest.len() < STRING && rest.iter().all(|&byte| byte.is_ascii_whitespace() || byte == 0x1a)
    }

    /// Takes the next keyword if it is this one.
    pub(super) fn accept(&mut self, keyword: &str) -> Result<bool> {
        let start = self.cursor.position();
        let found = self.keyword()? == keyword;
        if !found {
            self.cursor.seek(start);
        }
        Ok(found)
    }

    pub(super) fn integer(&mut self) -> Result<i64> {
        self.cursor.number(NumberType::I32)
    }

    pub(super) fn count(&mut self) -> Result<usize> {
        self.cursor.count(NumberType::I32)
    }

    pub(super) fn integers(&mut self, count: usize) -> Result<Vec<i64>> {
        self.cursor.numbers(NumberType::I32, count)
    }

    pub(super) fn reals(&mut self, count: usize) -> Result<Vec<f64>> {
        self.cursor.numbers(NumberType::F32, count)
    }

    /// Indices from zero, of things that the file numbers from one to `limit`.
    pub(super) fn indices(&mut self, noun: &str, count: usize, limit: usize) -> Result<Vec<u32>> {
        let mut indices: Vec<u32> = self.cursor.numbers(NumberType::I32, count)?;
        for index in &mut indices {
            *index = index.wrapping_sub(1);
            if *index as usize >= limit {
                let number = index.wrapping_add(1) as i32;
                return Err(Error::malformed(format!("{noun} {number} is not among 1 to {limit}")));
            }
        }
        Ok(indices)
    }
}

/// The error for a keyword that is not one of those `expected`.
pub(super) fn unexpected(keyword: &str, expected: &str) -> Error {
    match keyword {
        "" => Error::cut_off(expected),
        _ => {
            let found = quote(keyword.as_bytes());
            Error::malformed(format_args!("expected {expected}, found {found}"))
        }
    }
}
