//! The tokens of OpenFOAM's files, and their headers.
//!
//! A binary file is text too, except that its lists of numbers hold raw bytes between the brackets.

use std::fmt;
use std::ops::Range;

use memchr::memmem;

use crate::io::cursor::{self, line_at};
use crate::io::error::{Error, Place, Result, ensure};
use crate::io::lines;
use crate::io::number::{ByteOrder, NumberType};
use crate::io::text::{quote, to_str};

/// The longest word, as in OpenFOAM itself.
const MAX_WORD: usize = 1024;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum FoamToken<'a> {
    /// A name, a number, a `$macro` or a `#directive`.
    Word(&'a [u8]),
    /// What stood between double quotes.
    Quoted(&'a [u8]),
    /// A bracket of any kind, or a semicolon.
    Mark(u8),
    /// C++ between `#{` and `#}`, which is never run.
    Code,
    End,
}

impl fmt::Display for FoamToken<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Word(text) | Self::Quoted(text) => f.write_str(&quote(text)),
            Self::Mark(mark) => f.write_str(&quote(&[*mark])),
            Self::Code => f.write_str("code"),
            Self::End => f.write_str("the end of the file"),
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct FoamHeader {
    /// What the file holds, such as `volScalarField`.
    pub(super) class: String,
    pub(super) is_binary: bool,
    /// The byte order and the sizes of numbers, such as `LSB;label=32;scalar=64`.
    architecture: String,
    /// The class that a collated file states for its blocks, and whether those are binary.
    block_class: String,
    blocks_are_binary: bool,
}

impl FoamHeader {
    pub(super) const COLLATED: &str = "decomposedBlockData";
    /// The class of faces that are a list of offsets and one of points.
    pub(super) const COMPACT_FACES: &str = "faceCompactList";

    pub(super) fn of_blocks(&self) -> Self {
        Self { class: self.block_class.clone(), is_binary: self.blocks_are_binary, ..self.clone() }
    }

    pub(super) fn byte_order(&self) -> ByteOrder {
        if self.architecture.contains("MSB") { ByteOrder::Big } else { ByteOrder::Little }
    }

    /// The types that a label may have, the likelier first. Not every version states its own.
    pub(super) fn labels(&self) -> &'static [NumberType] {
        match &self.architecture {
            stated if stated.contains("label=32") => &[NumberType::I32],
            stated if stated.contains("label=64") => &[NumberType::I64],
            _ => &[NumberType::I32, NumberType::I64],
        }
    }

    /// The same for reals.
    pub(super) fn reals(&self) -> &'static [NumberType] {
        match &self.architecture {
            stated if stated.contains("scalar=32") => &[NumberType::F32],
            stated if stated.contains("scalar=64") => &[NumberType::F64],
            _ => &[NumberType::F64, NumberType::F32],
        }
    }
}

#[derive(Clone)]
pub(super) struct FoamScanner<'a> {
    bytes: &'a [u8],
    position: usize,
    /// Where the latest token began, which is where an error points.
    mark: usize,
    pub(super) header: &'a FoamHeader,
}

impl<'a> FoamScanner<'a> {
    pub(super) fn new(bytes: &'a [u8], position: usize, header: &'a FoamHeader) -> Self {
        Self { bytes, position, mark: position, header }
    }

    pub(super) fn position(&self) -> usize {
        self.position
    }

    pub(super) fn place(&self) -> Place {
        if self.header.is_binary { Place::Byte(self.mark) } else { line_at(self.bytes, self.mark) }
    }

    pub(super) fn rest(&self) -> &'a [u8] {
        &self.bytes[self.position..]
    }

    pub(super) fn take(&mut self, length: usize) -> Result<&'a [u8]> {
        let left = self.rest().len();
        ensure!(
            length <= left,
            "{length} bytes are announced, but only {left} follow: \
             the file is cut off or the count is wrong"
        );
        self.position += length;
        Ok(&self.bytes[self.position - length..self.position])
    }

    /// Moves past the next `end`, or to the end of the file.
    fn skip_past(&mut self, end: &[u8]) -> bool {
        let found = memmem::find(self.rest(), end);
        self.position += found.map_or(self.rest().len(), |at| at + end.len());
        found.is_some()
    }

    fn skip_blanks(&mut self) {
        loop {
            match self.rest() {
                [b' ' | b'\t'..=b'\r' | 0x1a, ..] => self.position += 1,
                rest @ [b'/', b'/', ..] => {
                    self.position += memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
                }
                [b'/', b'*', ..] => {
                    self.position += 2;
                    self.skip_past(b"*/");
                }
                _ => return,
            }
        }
    }

    pub(super) fn next(&mut self) -> Result<FoamToken<'a>> {
        self.skip_blanks();
        let rest = self.rest();
        if !rest.is_empty() {
            self.mark = self.position;
        }
        Ok(match rest {
            [] => FoamToken::End,
            [mark @ (b'(' | b')' | b'{' | b'}' | b'[' | b']' | b';'), ..] => {
                self.position += 1;
                FoamToken::Mark(*mark)
            }
            [b'#', b'{', ..] => {
                ensure!(self.skip_past(b"#}"), "the code after #{{ does not end");
                FoamToken::Code
            }
            [b'"', text @ ..] => {
                let is_end = |&at: &usize| at == 0 || text[at - 1] != b'\\';
                let end = memchr::memchr_iter(b'"', text).find(is_end);
                let end = end.ok_or_else(|| Error::malformed("a quotation does not end"))?;
                self.position += end + 2;
                FoamToken::Quoted(&text[..end])
            }
            _ => FoamToken::Word(self.take(word_length(&rest[..rest.len().min(MAX_WORD)]))?),
        })
    }

    pub(super) fn peek(&self) -> Result<FoamToken<'a>> {
        self.clone().next()
    }

    /// Takes the next token if it is this mark.
    pub(super) fn accept(&mut self, mark: u8) -> bool {
        self.skip_blanks();
        let found = self.rest().first() == Some(&mark);
        if found {
            self.mark = self.position;
            self.position += 1;
        }
        found
    }

    pub(super) fn expect(&mut self, mark: u8) -> Result<()> {
        let found = self.next()?;
        ensure!(
            found == FoamToken::Mark(mark),
            "expected {}, found {found}",
            FoamToken::Mark(mark)
        );
        Ok(())
    }

    pub(super) fn word(&mut self, what: &str) -> Result<&'a [u8]> {
        match self.next()? {
            FoamToken::Word(word) | FoamToken::Quoted(word) => Ok(word),
            other => Err(Error::malformed(format_args!("expected {what}, found {other}"))),
        }
    }

    /// The count before a list, which text may leave out.
    pub(super) fn optional_count(&mut self) -> Result<Option<usize>> {
        if self.peek()? == FoamToken::Mark(b'(') {
            return Ok(None);
        }
        cursor::count(lines::number(self.word("a list")?)?).map(Some)
    }

    /// Reads the `FoamFile` entry, if one comes next.
    pub(super) fn header(&mut self) -> Result<Option<FoamHeader>> {
        if self.peek()? != FoamToken::Word(b"FoamFile") {
            return Ok(None);
        }
        self.next()?;
        self.expect(b'{')?;
        let mut header = FoamHeader::default();
        // Newer versions nest a dictionary of other facts in the header.
        let mut depth = 1;
        while depth > 0 {
            let key = match self.next()? {
                FoamToken::Word(key) if depth == 1 => key,
                FoamToken::End => return Err(Error::malformed("the header does not end")),
                other => {
                    depth += i32::from(other == FoamToken::Mark(b'{'));
                    depth -= i32::from(other == FoamToken::Mark(b'}'));
                    continue;
                }
            };
            let (FoamToken::Word(value) | FoamToken::Quoted(value)) = self.peek()? else {
                continue;
            };
            self.next()?;
            match key {
                b"class" => header.class = to_str(value).into_owned(),
                b"format" => header.is_binary = value == b"binary",
                b"arch" => header.architecture = to_str(value).into_owned(),
                b"data.class" => header.block_class = to_str(value).into_owned(),
                b"data.format" => header.blocks_are_binary = value == b"binary",
                _ => {}
            }
        }
        Ok(Some(header))
    }

    /// Reads what opens the next block of a collated file, and tells where its bytes should lie.
    pub(super) fn begin_block(&mut self) -> Result<Option<Range<usize>>> {
        self.accept(b';');
        let is_label = |word: &[u8]| word[0].is_ascii_alphabetic();
        while matches!(self.peek()?, FoamToken::Word(word) if is_label(word)) {
            self.next()?;
        }
        if self.peek()? == FoamToken::End {
            return Ok(None);
        }
        let length: usize = lines::number(self.word("the length of a block")?)?;
        self.expect(b'(')?;
        Ok(Some(self.position..self.position.saturating_add(length)))
    }
}

/// A name may hold pairs of brackets, as `div(phi,U)` does, and a macro may hold braces.
fn word_length(text: &[u8]) -> usize {
    if text.starts_with(b"${") {
        return memchr::memchr(b'}', text).map_or(2, |end| end + 1);
    }
    let is_name = text[0].is_ascii_alphabetic();
    let mut depth = 0;
    let mut outermost = 0;
    let mut length = text.len();
    for (i, &byte) in text.iter().enumerate().skip(1) {
        match byte {
            b'(' if is_name => {
                if depth == 0 {
                    outermost = i;
                }
                depth += 1;
            }
            b')' if depth > 0 => depth -= 1,
            b'/' if !matches!(text.get(i + 1), Some(b'/' | b'*')) => {}
            b'(' | b')' | b'{' | b'}' | b'[' | b']' | b';' | b'"' | b'/' | b' ' | b'\t'..=b'\r' => {
                length = i;
                break;
            }
            _ => {}
        }
    }
    if depth > 0 { outermost } else { length }
}
