//! The two kinds of line: keywords with their parameters, and data. Commas part the fields of both.

use glam::DVec3;
use smallvec::SmallVec;

use crate::io::cursor::Cursor;
use crate::io::error::{Error, Result};
use crate::io::lines::{self, split_at_first};
use crate::io::text::{SHOWN_LENGTH, to_str};

pub(super) struct KeywordLine {
    /// In capitals and without blanks, as are the names of the parameters.
    pub(super) name: String,
    parameters: Vec<(String, String)>,
}

impl KeywordLine {
    /// Reads the keyword whose first line, after the star, is `line`.
    pub(super) fn read(line: &[u8], cursor: &mut Cursor) -> Result<Self> {
        let mut text = line.to_vec();
        // A comma continues the line, but is also left standing before data.
        while text.ends_with(b",") {
            let mut ahead = cursor.clone();
            let Some(next) = ahead.next_line()?.map(<[u8]>::trim_ascii) else { break };
            let goes_on =
                next.contains(&b'=') || lines::begins_with_any(next, &["GENERATE", "INTERNAL"]);
            if next.starts_with(b"*") || !goes_on {
                break;
            }
            text.extend(next);
            *cursor = ahead;
        }
        Ok(Self::parse(&text))
    }

    pub(super) fn parse(line: &[u8]) -> Self {
        let capitals = |word: &[u8]| {
            let letters = word.iter().filter(|byte| !byte.is_ascii_whitespace()).take(SHOWN_LENGTH);
            letters.map(|&byte| char::from(byte.to_ascii_uppercase())).collect::<String>()
        };
        let mut fields = split_fields(line);
        let name = capitals(fields.next().unwrap_or_default());
        let parameter = |field| {
            let (name, value) = split_at_first(field, b'=');
            (capitals(name), to_str(value.trim_ascii()).replace('"', ""))
        };
        Self { name, parameters: fields.map(parameter).collect() }
    }

    /// The value of a parameter, whose name may be shortened, as `GEN` for `GENERATE`.
    pub(super) fn value(&self, name: &str) -> Option<&str> {
        let matches = |given: &str| given.len() > 2 && name.starts_with(given);
        self.parameters.iter().find(|(given, _)| matches(given)).map(|(_, value)| value.as_str())
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.value(name).is_some()
    }

    pub(super) fn required(&self, name: &str) -> Result<&str> {
        let missing = || Error::malformed(format_args!("the parameter {name} is missing"));
        self.value(name).ok_or_else(missing)
    }
}

/// The trimmed fields of a line. A comma within quotes belongs to a name.
fn split_fields(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut quoted = false;
    let is_separator = move |&byte: &u8| {
        quoted ^= byte == b'"';
        byte == b',' && !quoted
    };
    line.split(is_separator).map(<[u8]>::trim_ascii)
}

pub(super) struct DataLine<'a>(SmallVec<[&'a [u8]; 16]>);

impl<'a> DataLine<'a> {
    pub(super) fn new(line: &'a [u8]) -> Self {
        let mut fields: SmallVec<_> = split_fields(line).collect();
        while fields.last().is_some_and(|field: &&[u8]| field.is_empty()) {
            fields.pop();
        }
        Self(fields)
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn fields(&self) -> impl Iterator<Item = &'a [u8]> {
        self.0.iter().copied()
    }

    /// A field beyond the end of the line is blank.
    pub(super) fn field(&self, index: usize) -> &'a [u8] {
        self.0.get(index).copied().unwrap_or_default()
    }

    pub(super) fn integer(&self, index: usize) -> Result<i64> {
        lines::number(self.field(index))
    }

    pub(super) fn optional_integer(&self, index: usize) -> Result<Option<i64>> {
        if self.field(index).is_empty() { Ok(None) } else { self.integer(index).map(Some) }
    }

    /// A blank field is zero.
    pub(super) fn real(&self, index: usize) -> Result<f64> {
        if self.field(index).is_empty() { Ok(0.0) } else { lines::number(self.field(index)) }
    }

    pub(super) fn vector(&self, first: usize) -> Result<DVec3> {
        Ok(DVec3::new(self.real(first)?, self.real(first + 1)?, self.real(first + 2)?))
    }
}
