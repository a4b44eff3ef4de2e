//! A Plot3D file as one run of numbers, and the search for the layout that fits it.
//!
//! Nothing in such a file says how it is laid out. But each layout predicts the file's length
//! from its first few numbers, and hardly ever do two predict the same.

use std::borrow::Cow;

use crate::io::cursor::{Cursor, Encoding};
use crate::io::error::Result;
use crate::io::number::{ByteOrder, Number, NumberType};
use crate::io::progress::Progress;
use crate::io::records::Framing;
use crate::io::text;

/// The most numbers that repeat counts such as `3*0.0` may add to a text file.
const MAX_REPEATED: usize = 1 << 24;

pub(super) struct Plot3dStream<'a> {
    data: Payload<'a>,
    /// Where lines or records end. Empty if the file has no such structure.
    pub(super) breaks: Vec<usize>,
}

enum Payload<'a> {
    Text(Vec<f64>),
    /// Without record markers, and with the byte orders that it may have.
    Binary(Cow<'a, [u8]>, Vec<ByteOrder>),
}

/// The numbers that open a file: for each block, some sizes.
#[derive(Clone)]
pub(super) struct BlockSizes {
    pub(super) order: ByteOrder,
    pub(super) blocks: Vec<Vec<usize>>,
    /// Where the data begins.
    pub(super) end: usize,
}

impl<'a> Plot3dStream<'a> {
    /// `fits_bare` says whether the bytes make sense with no record markers.
    pub(super) fn new(
        bytes: &'a [u8],
        progress: Progress,
        fits_bare: impl Fn(&Self) -> bool,
    ) -> Result<Self> {
        // The sizes that open a binary file are small, so they have zero bytes, and text has none.
        if !bytes.iter().take(16).any(|&byte| byte == 0) {
            return Self::from_text(bytes, progress);
        }
        // The first record holds from one integer, the number of blocks, to five.
        let Some((framing, _)) =
            Framing::detect(bytes).filter(|(_, first)| (4..=20).contains(first))
        else {
            let orders = vec![ByteOrder::Big, ByteOrder::Little];
            return Ok(Self { data: Payload::Binary(bytes.into(), orders), breaks: Vec::new() });
        };
        let mut payload = Vec::with_capacity(bytes.len());
        let mut breaks = Vec::new();
        let framed = framing.cursor(bytes).run(|cursor| {
            while !cursor.rest().is_empty() {
                progress.report(cursor.position(), bytes.len())?;
                payload.extend(framing.record(cursor)?);
                breaks.push(payload.len());
            }
            Ok(())
        });
        let Err(error) = framed else {
            return Ok(Self { data: Payload::Binary(payload.into(), vec![framing.order]), breaks });
        };
        // Sizes such as 4 × n × 4 look like a first record, but not like two.
        let bare =
            Self { data: Payload::Binary(bytes.into(), vec![framing.order]), breaks: Vec::new() };
        if breaks.len() == 1 && fits_bare(&bare) { Ok(bare) } else { Err(error) }
    }

    /// Fortran's list-directed output may part numbers with commas, and count repeats.
    fn from_text(bytes: &[u8], progress: Progress) -> Result<Self> {
        let has_points = bytes.contains(&b'.');
        let spaced = |(i, &byte): (usize, &u8)| match byte {
            // Between digits it may be a decimal comma, which must not pass for two numbers.
            b',' if !bytes.get(i + 1).is_some_and(u8::is_ascii_digit) || has_points => b' ',
            _ => byte,
        };
        let spaced: Cow<[u8]> = if bytes.contains(&b',') {
            bytes.iter().enumerate().map(spaced).collect()
        } else {
            bytes.into()
        };
        Cursor::new(&spaced, progress).with_comments().run(|cursor| {
            let mut numbers = Vec::new();
            let mut breaks = Vec::new();
            while let word @ [_, ..] = cursor.peek() {
                let room = (bytes.len() + MAX_REPEATED).saturating_sub(numbers.len());
                match repeated(word) {
                    Some((count, value)) if count <= room => {
                        cursor.next_word();
                        numbers.resize(numbers.len() + count, value);
                    }
                    _ => numbers.push(cursor.parse()?),
                }
                if !cursor.line_goes_on() {
                    breaks.push(numbers.len());
                }
            }
            breaks.pop();
            Ok(Self { data: Payload::Text(numbers), breaks })
        })
    }

    /// In numbers for text, and in bytes otherwise.
    pub(super) fn len(&self) -> usize {
        match &self.data {
            Payload::Text(numbers) => numbers.len(),
            Payload::Binary(bytes, _) => bytes.len(),
        }
    }

    pub(super) fn is_text(&self) -> bool {
        matches!(self.data, Payload::Text(_))
    }

    /// How much of [`len`](Self::len) one number takes.
    pub(super) fn width(&self, scalar: NumberType) -> usize {
        if self.is_text() { 1 } else { scalar.size() }
    }

    pub(super) fn describe(&self) -> String {
        format!("{} {}", self.len(), if self.is_text() { "numbers" } else { "bytes of data" })
    }

    /// Reads `count` numbers at `position`, and moves that on.
    pub(super) fn read<T: Number>(
        &self,
        order: ByteOrder,
        position: &mut usize,
        scalar: NumberType,
        count: usize,
    ) -> Option<Vec<T>> {
        let start = *position;
        *position = start.checked_add(count.checked_mul(self.width(scalar))?)?;
        match &self.data {
            Payload::Text(numbers) => {
                Some(numbers.get(start..*position)?.iter().map(|&x| T::from_float(x)).collect())
            }
            Payload::Binary(bytes, _) => {
                let mut cursor = Cursor::new(bytes.get(start..*position)?, Progress::NONE);
                cursor.encoding = Encoding::Binary(order);
                cursor.numbers(scalar, count).ok()
            }
        }
    }

    /// The ways to read the start as blocks with `sizes` numbers each, the likelier first.
    pub(super) fn headers(&self, sizes: &'static [usize]) -> impl Iterator<Item = BlockSizes> {
        self.unchecked_headers(sizes).filter(|header| self.is_break(header.end))
    }

    fn is_break(&self, position: usize) -> bool {
        self.breaks.is_empty() || self.breaks.binary_search(&position).is_ok()
    }

    /// The same, but more may follow the sizes in their record.
    pub(super) fn unchecked_headers(
        &self,
        sizes: &'static [usize],
    ) -> impl Iterator<Item = BlockSizes> {
        let orders = match &self.data {
            Payload::Text(_) => &[ByteOrder::Little][..],
            Payload::Binary(_, orders) => orders,
        };
        let counted = self.is_break(self.width(NumberType::I32));
        let ways = [counted, !counted].into_iter().flat_map(move |counted| {
            orders
                .iter()
                .flat_map(move |&order| sizes.iter().map(move |&width| (counted, order, width)))
        });
        ways.filter_map(move |(counted, order, width)| {
            let mut end = 0;
            let blocks: usize =
                if counted { self.read(order, &mut end, NumberType::I32, 1)?[0] } else { 1 };
            let sizes: Vec<usize> =
                self.read(order, &mut end, NumberType::I32, blocks.checked_mul(width)?)?;
            let sound =
                blocks > 0 && sizes.iter().all(|size| (1..u32::MAX as usize).contains(size));
            sound.then(|| BlockSizes {
                order,
                blocks: sizes.chunks(width).map(<[_]>::to_vec).collect(),
                end,
            })
        })
    }
}

/// The count and the value of a word such as `3*0.0`.
fn repeated(word: &[u8]) -> Option<(usize, f64)> {
    let star = memchr::memchr(b'*', word)?;
    Some((usize::parse(&word[..star])?, text::parse_float(&word[star + 1..])?))
}
