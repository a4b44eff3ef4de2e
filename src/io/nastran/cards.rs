//! From lines to cards.
//!
//! A line has a name, eight fields of 8 columns or four of 16, and a mark for its continuation.
//! Commas or tabs may take the place of the columns. Continuations follow their card directly.

use std::borrow::Cow;

use glam::DVec3;

use crate::io::cursor::Cursor;
use crate::io::error::Result;
use crate::io::lines::{self, split_at_first};
use crate::io::text::{parse_float, to_str};

/// The columns of the name, and of a small field.
const NARROW: usize = 8;
/// The columns that the fields of one line take together.
const DATA: usize = 64;

pub(super) enum DeckEntry<'a> {
    Card(&'a Card),
    Include(String),
    BeginBulk,
    /// The bulk data of a superelement or another model, which has numbers of its own.
    BeginPart,
    End,
}

#[derive(Default)]
pub(super) struct Card {
    /// In capitals, without the star of large fields. Empty between cards.
    pub(super) name: String,
    text: Vec<u8>,
    /// Where each field ends in `text`.
    ends: Vec<usize>,
    /// Where the card's first line ends in the file.
    position: usize,
}

/// Hands each entry to `visit`, for as long as that returns true.
pub(super) fn for_each_entry(
    cursor: Cursor,
    mut visit: impl FnMut(DeckEntry) -> Result<bool>,
) -> Result<()> {
    let bytes = cursor.rest();
    cursor.run(|cursor| {
        let mut card = Card::default();
        loop {
            let line = next_line(cursor)?;
            if let Some(line) = line.as_deref().filter(|line| is_continuation(line)) {
                card.add_fields(line);
                continue;
            }
            if !card.name.is_empty() {
                visit(DeckEntry::Card(&card)).map_err(|error| {
                    error.at(lines::ending_at(bytes, card.position)).within(&card.name)
                })?;
            }
            card.name.clear();
            card.text.clear();
            card.ends.clear();
            let Some(line) = line else { return Ok(()) };
            if let Some(entry) = statement(line.trim_ascii(), cursor)? {
                if !visit(entry)? {
                    return Ok(());
                }
            } else {
                card.position = cursor.position();
                card.name.push_str(&name(&line));
                card.add_fields(&line);
            }
        }
    })
}

/// The next line with more than a comment, and with its tabs turned into blanks.
fn next_line<'a>(cursor: &mut Cursor<'a>) -> Result<Option<Cow<'a, [u8]>>> {
    while let Some(line) = cursor.next_line()? {
        let line = split_at_first(line, b'$').0.trim_ascii_end();
        if line.is_empty() || line.starts_with(b"#") || line.starts_with(b"//") {
            continue;
        }
        if !line.contains(&b'\t') {
            return Ok(Some(line.into()));
        }
        let mut spaced = Vec::new();
        for part in line.split(|&byte| byte == b'\t') {
            spaced.extend(part);
            spaced.resize((spaced.len() + 1).next_multiple_of(NARROW), b' ');
        }
        return Ok(Some(spaced.into()));
    }
    Ok(None)
}

/// The first field, which holds a card's name or the mark of a continuation.
fn first_field(line: &[u8]) -> &[u8] {
    if is_free(line) {
        return split_at_first(line, b',').0.trim_ascii();
    }
    line[..line.len().min(NARROW)].trim_ascii()
}

/// Whether commas part the fields. The mark of a continuation, beyond the data, may hold one.
fn is_free(line: &[u8]) -> bool {
    line[..line.len().min(NARROW + DATA)].contains(&b',')
}

fn is_continuation(line: &[u8]) -> bool {
    matches!(first_field(line), [] | [b'+' | b'*', ..])
        && !lines::begins_with_any(line.trim_ascii(), &["INCLUDE", "BEGIN", "ENDDATA"])
}

fn name(line: &[u8]) -> String {
    let field = first_field(line);
    let name = to_str(&field[..field.len().min(2 * NARROW)]);
    name.trim_end_matches(['*', ' ']).to_ascii_uppercase()
}

/// What a line says, if it is no card.
fn statement(line: &[u8], cursor: &mut Cursor) -> Result<Option<DeckEntry<'static>>> {
    if lines::after(line, "ENDDATA").is_some() {
        return Ok(Some(DeckEntry::End));
    }
    if let Some(rest) = lines::after(line, "BEGIN") {
        let rest = rest.trim_ascii().to_ascii_uppercase();
        let is_main = !rest.contains(&b'=') || rest.ends_with(b"=0") || rest.ends_with(b"= 0");
        let is_bulk = rest.starts_with(b"BULK") || rest.ends_with(b"0");
        return Ok(Some(if is_main && is_bulk {
            DeckEntry::BeginBulk
        } else {
            DeckEntry::BeginPart
        }));
    }
    let Some(rest) = lines::after(line, "INCLUDE") else { return Ok(None) };
    let [quote @ (b'\'' | b'"'), start @ ..] = rest.trim_ascii() else {
        return Ok(Some(DeckEntry::Include(to_str(rest.trim_ascii()).into_owned())));
    };
    // A name in quotes may go on over several lines.
    let mut name = Vec::new();
    let mut part = start;
    while !part.contains(quote) {
        name.extend(part);
        part = cursor.expect_line("the quote that ends a file's name")?.trim_ascii();
    }
    name.extend(split_at_first(part, *quote).0);
    Ok(Some(DeckEntry::Include(to_str(name.trim_ascii()).into_owned())))
}

impl Card {
    /// Becomes a copy of another card, in the memory that it has already.
    pub(super) fn copy_from(&mut self, other: &Self) {
        self.name.clone_from(&other.name);
        self.text.clone_from(&other.text);
        self.ends.clone_from(&other.ends);
    }

    fn add_fields(&mut self, line: &[u8]) {
        let first = first_field(line);
        let is_large = first.starts_with(b"*") || first.ends_with(b"*");
        let width = if is_large { 2 * NARROW } else { NARROW };
        let per_line = DATA / width;
        let start = self.ends.len();
        if is_free(line) {
            let mut fields: Vec<_> = line.split(|&byte| byte == b',').skip(1).collect();
            while fields.len() > per_line && fields[fields.len() - 1].trim_ascii().is_empty() {
                fields.pop();
            }
            // A longer line has no mark, and goes on with data instead.
            let is_mark =
                |field: &[u8]| !field.trim_ascii().first().is_some_and(u8::is_ascii_digit);
            if fields.len() == per_line + 1 && is_mark(fields[per_line]) {
                fields.pop();
            }
            fields.into_iter().for_each(|field| self.push(field));
        } else {
            let data = line.get(NARROW..).unwrap_or_default();
            data.chunks(width).take(per_line).for_each(|field| self.push(field));
        }
        let filled = (self.ends.len() - start).max(1).next_multiple_of(per_line);
        self.ends.resize(start + filled, self.text.len());
    }

    pub(super) fn push(&mut self, field: &[u8]) {
        self.text.extend(field.trim_ascii());
        self.ends.push(self.text.len());
    }

    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    /// A field by its position after the name. One beyond the card is blank.
    pub(super) fn field(&self, index: usize) -> &[u8] {
        let Some(&end) = self.ends.get(index) else { return &[] };
        &self.text[index.checked_sub(1).map_or(0, |before| self.ends[before])..end]
    }

    pub(super) fn integer(&self, index: usize) -> Result<i64> {
        lines::number(self.field(index))
    }

    pub(super) fn optional_integer(&self, index: usize) -> Result<Option<i64>> {
        match self.field(index) {
            [] => Ok(None),
            field => lines::number(field).map(Some),
        }
    }

    /// Three reals, of which blank ones are zero.
    pub(super) fn vector(&self, first: usize) -> Result<DVec3> {
        let real = |k: usize| real(self.field(first + k));
        Ok(DVec3::new(real(0)?, real(1)?, real(2)?))
    }
}

/// A real, whose exponent needs no letter: `1.5-3` is 0.0015.
pub(super) fn real(field: &[u8]) -> Result<f64> {
    if field.is_empty() {
        return Ok(0.0);
    }
    let with_letter = || {
        let sign = field.iter().rposition(|byte| matches!(byte, b'+' | b'-'))?;
        parse_float(&[&field[..sign], b"e", &field[sign..]].concat())
    };
    match parse_float(field).or_else(with_letter) {
        Some(value) => Ok(value),
        None => lines::number(field),
    }
}
