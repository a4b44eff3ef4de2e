//! Lists of numbers, which make up nearly all the bytes of a case.
//!
//! A list of text is first tried as a bare run of numbers, parsed by all threads with its brackets
//! taken for blanks. If that does not give the announced count, it is read token by token, which
//! copes with comments and finds the place of a fault.

use rayon::prelude::*;

use super::scanner::{FoamHeader, FoamScanner, FoamToken};
use crate::io::error::{Error, Result, ensure};
use crate::io::lines;
use crate::io::number::{Number, NumberType};
use crate::io::parallel::concatenated;
use crate::io::piece::FaceList;
use crate::mesh::Point;

/// The bytes that a thread parses at a time: a millisecond's work, and within its cache.
pub(super) const CHUNK: usize = 1 << 18;
/// The longest list of a mesh that may be written as one repeated entry. Only the owners of a
/// single cell's faces ever are.
const MAX_REPEATED: usize = 1 << 12;

/// A list of tuples. If it was written as `400{0}`, `numbers` holds just one.
pub(super) struct NumberList<T> {
    pub(super) count: usize,
    pub(super) numbers: Vec<T>,
}

/// A number that is parsed in the same pass that finds its end.
pub(super) trait ListNumber: Number {
    /// The number that a text begins with, in its usual spelling, and its length.
    fn parse_start(text: &[u8]) -> Option<(Self, usize)>;
}

impl ListNumber for u32 {
    #[inline]
    fn parse_start(text: &[u8]) -> Option<(Self, usize)> {
        if let Some(short) = text.first_chunk().and_then(|&word| parse_short(word)) {
            return Some(short);
        }
        let mut number = 0;
        let mut length = 0;
        // Nine digits cannot overflow.
        while length < 9
            && let Some(digit @ b'0'..=b'9') = text.get(length)
        {
            number = 10 * number + Self::from(digit - b'0');
            length += 1;
        }
        (length > 0).then_some((number, length))
    }
}

/// The number of one to seven digits that a word begins with, and its length. All digits are
/// converted at once, since the end of a loop over them could not be foreseen.
#[inline(always)]
fn parse_short(word: [u8; 8]) -> Option<(u32, usize)> {
    const EACH_BYTE: u64 = u64::MAX / 0xff;
    let digits = u64::from_le_bytes(word) ^ (0x30 * EACH_BYTE);
    // A byte above nine gets its top bit set. Its carry can only spoil the bytes after it.
    let others = (digits | digits.wrapping_add(0x76 * EACH_BYTE)) & (0x80 * EACH_BYTE);
    let length = others.trailing_zeros() as usize / 8;
    if !(1..8).contains(&length) {
        return None;
    }
    // The shift pads with leading zeros. Neighbours are then joined into pairs, fours and the whole.
    let digits = digits << (64 - 8 * length);
    let pairs = (digits * 10 + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    Some((((fours & 0xffff) * 10_000 + (fours >> 32)) as u32, length))
}

impl ListNumber for f64 {
    #[inline]
    fn parse_start(text: &[u8]) -> Option<(Self, usize)> {
        fast_float2::parse_partial(text).ok()
    }
}

impl FoamScanner<'_> {
    /// A list whose entries have `width` numbers, which in binary are of one of the `types`.
    pub(super) fn list<T: ListNumber>(
        &mut self,
        types: &[NumberType],
        width: usize,
    ) -> Result<NumberList<T>> {
        let count = self.optional_count()?;
        if let Some(count) = count {
            if self.accept(b'{') {
                let mut numbers = Vec::new();
                self.push_tuple(width, &mut numbers)?;
                return self.expect(b'}').map(|()| NumberList { count, numbers });
            }
            // An empty list in binary has no brackets.
            if count == 0 && self.peek()? != FoamToken::Mark(b'(') {
                return Ok(NumberList { count, numbers: Vec::new() });
            }
        }
        self.expect(b'(')?;
        if let Some(count) = count {
            if self.header.is_binary {
                return Ok(NumberList { count, numbers: self.raw_numbers(types, count * width)? });
            }
            if let Some((numbers, length)) = parse_run(self.rest(), width > 1)
                && numbers.len() == count * width
            {
                return self.take(length).map(|_| NumberList { count, numbers });
            }
        }
        let mut numbers = Vec::new();
        while !self.accept(b')') {
            self.push_tuple(width, &mut numbers)?;
        }
        check_count(count, numbers.len() / width)?;
        Ok(NumberList { count: numbers.len() / width, numbers })
    }

    fn push_tuple<T: ListNumber>(&mut self, width: usize, numbers: &mut Vec<T>) -> Result<()> {
        // A spherical tensor is one number in brackets.
        let bracketed = self.accept(b'(');
        ensure!(bracketed || width == 1, "expected \"(\", found {}", self.next()?);
        for _ in 0..width {
            numbers.push(lines::number(self.word(T::NOUN)?)?);
        }
        if bracketed { self.expect(b')') } else { Ok(()) }
    }

    /// Reads raw numbers and the bracket after them, whose position tells their type.
    fn raw_numbers<T: ListNumber>(&mut self, types: &[NumberType], count: usize) -> Result<Vec<T>> {
        let fits = |scalar: &&NumberType| self.rest().get(count * scalar.size()) == Some(&b')');
        let scalar = *types.iter().find(fits).unwrap_or(&types[0]);
        let bytes = self.take(count * scalar.size())?;
        let closed = self.rest().starts_with(b")") && self.accept(b')');
        ensure!(closed, "the list does not end after its {count} numbers");
        let order = self.header.byte_order();
        let mut numbers = vec![T::default(); count];
        let chunks = numbers.par_chunks_mut(CHUNK).zip(bytes.par_chunks(CHUNK * scalar.size()));
        chunks.for_each(|(numbers, bytes)| scalar.decode(order, bytes, numbers));
        Ok(numbers)
    }

    /// The numbers of a list that belongs to a mesh.
    fn full_list<T: ListNumber>(&mut self, types: &[NumberType], width: usize) -> Result<Vec<T>> {
        let NumberList { count, numbers } = self.list(types, width)?;
        if numbers.len() == count * width {
            return Ok(numbers);
        }
        ensure!(count <= MAX_REPEATED, "a mesh cannot have one entry {count} times");
        Ok(numbers.repeat(count))
    }

    pub(super) fn labels(&mut self) -> Result<Vec<u32>> {
        self.full_list(self.header.labels(), 1)
    }

    pub(super) fn points(&mut self) -> Result<Vec<Point>> {
        Ok(self.full_list(self.header.reals(), 3)?.as_chunks().0.to_vec())
    }

    pub(super) fn faces(&mut self) -> Result<FaceList> {
        if self.header.class == FoamHeader::COMPACT_FACES {
            return FaceList::with_offsets(self.labels()?, self.labels()?);
        }
        let count = self.optional_count()?;
        self.expect(b'(')?;
        if !self.header.is_binary
            && let Some((stream, length)) = parse_run(self.rest(), true)
            && let Some(faces) = faces_from_stream(stream)
            && count == Some(faces.len())
        {
            return self.take(length).map(|_| faces);
        }
        let mut faces = FaceList::default();
        while !self.accept(b')') {
            ensure!(!self.rest().is_empty(), "the data ends early: expected a face");
            let NumberList { count, numbers } = self.list::<u32>(self.header.labels(), 1)?;
            ensure!(numbers.len() == count, "a face cannot have one point {count} times");
            faces.vertices.extend(numbers);
            faces.offsets.push(faces.vertices.len() as u32);
        }
        check_count(count, faces.len())?;
        Ok(faces)
    }
}

fn check_count(announced: Option<usize>, found: usize) -> Result<()> {
    match announced {
        Some(count) if count != found => Err(Error::malformed(format_args!(
            "the list has {found} entries, but announces {count}"
        ))),
        _ => Ok(()),
    }
}

/// The numbers up to the bracket that seems to close a list, and the length up to and with it.
fn parse_run<T: ListNumber>(text: &[u8], is_nested: bool) -> Option<(Vec<T>, usize)> {
    let body = if is_nested {
        // A list is followed by a semicolon, a comment or nothing.
        let end = memchr::memchr2(b';', b'/', text).unwrap_or(text.len());
        text[..end]
            .trim_ascii_end()
            .strip_suffix(b")")
            .filter(|body| body.trim_ascii_end().ends_with(b")"))?
    } else {
        &text[..memchr::memchr(b')', text)?]
    };
    if body.len() <= CHUNK {
        return Some((parse_chunk(body)?, body.len() + 1));
    }
    let mut chunks = Vec::new();
    let mut rest = body;
    while !rest.is_empty() {
        let end = (CHUNK..rest.len()).find(|&i| is_separator(rest[i])).unwrap_or(rest.len());
        chunks.push(&rest[..end]);
        rest = &rest[end..];
    }
    let parts: Vec<Vec<T>> = chunks.into_par_iter().map(parse_chunk).collect::<Option<_>>()?;
    Some((concatenated(&parts), body.len() + 1))
}

#[inline]
pub(super) fn is_separator(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r' | b'(' | b')')
}

pub(super) fn parse_chunk<T: ListNumber>(mut text: &[u8]) -> Option<Vec<T>> {
    // Few numbers take less than four bytes with their blank.
    let mut numbers = Vec::with_capacity(text.len() / 4);
    while let [first, rest @ ..] = text {
        if is_separator(*first) {
            text = rest;
            continue;
        }
        let (number, length) = T::parse_start(text)?;
        numbers.push(number);
        text = match &text[length..] {
            [next, rest @ ..] if is_separator(*next) => rest,
            [] => break,
            _ => return None,
        };
    }
    Some(numbers)
}

/// Faces from their sizes and vertices in turn. The vertices move up within the same memory.
pub(super) fn faces_from_stream(mut stream: Vec<u32>) -> Option<FaceList> {
    let mut offsets = Vec::with_capacity(stream.len() / 4 + 1);
    offsets.push(0);
    let mut read = 0;
    let mut written = 0;
    while let Some(&size) = stream.get(read) {
        let end = read + 1 + size as usize;
        if end > stream.len() {
            return None;
        }
        // With its length known, a quadrilateral is moved without a call.
        if size == 4 {
            stream.copy_within(read + 1..read + 5, written);
        } else {
            stream.copy_within(read + 1..end, written);
        }
        read = end;
        written += size as usize;
        offsets.push(u32::try_from(written).ok()?);
    }
    stream.truncate(written);
    Some(FaceList { offsets, vertices: stream })
}

#[test]
fn labels_of_any_length_are_parsed() {
    for label in (0..9).flat_map(|power| [10u32.pow(power), 987_654_321 / 10u32.pow(power)]) {
        for rest in [")\n1234567", ":\u{ff}999999", "/0000000", ""] {
            let text = format!("{label}{rest}");
            assert_eq!(u32::parse_start(text.as_bytes()), Some((label, label.to_string().len())));
        }
    }
    assert_eq!(u32::parse_start(b"-1234567 "), None);
}
