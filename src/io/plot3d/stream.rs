//! A Plot3D file as one run of numbers, and the search for the layout that fits it.
//!
//! Nothing in such a file says how it is laid out. But each layout predicts the file's length
//! from its first few numbers, and hardly ever do two predict the same.

use std::borrow::Cow;

use crate::io::cursor::{Cursor, Encoding};
use crate::io::error::Result;
use crate::io::number::{ByteOrder, Number, Scalar};
use crate::io::progress::Progress;
use crate::io::records::Framing;
use crate::io::text;

/// The most numbers that repeat counts such as `3*0.0` may add to a text file.
const MAX_REPEATED: usize = 1 << 24;

pub(super) struct Stream<'a> {
    data: Data<'a>,
    /// Where lines or records end. Empty if the file has no such structure.
    pub(super) breaks: Vec<usize>,
}

enum Data<'a> {
    Text(Vec<f64>),
    /// Without record markers, and with the byte orders that it may have.
    Binary(Cow<'a, [u8]>, Vec<ByteOrder>),
}

/// The numbers that open a file: for each block, some sizes.
pub(super) struct Header {
    pub(super) order: ByteOrder,
    pub(super) blocks: Vec<Vec<usize>>,
    /// Where the data begins.
    pub(super) end: usize,
}

impl<'a> Stream<'a> {
    pub(super) fn new(bytes: &'a [u8], progress: Progress) -> Result<Self> {
        if !bytes.iter().take(16).any(|&byte| byte == 0) {
            return Self::from_text(bytes, progress);
        }
        let Some((framing, _)) =
            Framing::detect(bytes).filter(|(_, first)| (4..=16).contains(first))
        else {
            let orders = vec![ByteOrder::Big, ByteOrder::Little];
            return Ok(Self { data: Data::Binary(bytes.into(), orders), breaks: Vec::new() });
        };
        let (mut payload, mut breaks) = (Vec::with_capacity(bytes.len()), Vec::new());
        let framed = framing.cursor(bytes).run(|cursor| {
            while !cursor.rest().is_empty() {
                progress.report(cursor.position(), bytes.len())?;
                payload.extend(framing.record(cursor)?);
                breaks.push(payload.len());
            }
            Ok(())
        });
        let Err(error) = framed else {
            return Ok(Self { data: Data::Binary(payload.into(), vec![framing.order]), breaks });
        };
        // Sizes such as 4 × n × 4 look like a first record, but not like two.
        let bare =
            Self { data: Data::Binary(bytes.into(), vec![framing.order]), breaks: Vec::new() };
        if breaks.len() == 1 && super::layout(&bare).is_some() { Ok(bare) } else { Err(error) }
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
            let (mut numbers, mut breaks) = (Vec::new(), Vec::new());
            while let word @ [_, ..] = cursor.peek() {
                let repeat = memchr::memchr(b'*', word).and_then(|star| {
                    let count = usize::parse(&word[..star])?;
                    let fits = count <= (bytes.len() + MAX_REPEATED).saturating_sub(numbers.len());
                    Some((count, text::parse_float(&word[star + 1..]).filter(|_| fits)?))
                });
                match repeat {
                    Some((count, value)) => numbers
                        .extend(cursor.next_word().into_iter().flat_map(|_| vec![value; count])),
                    None => numbers.push(cursor.parse()?),
                }
                if !cursor.line_goes_on() {
                    breaks.push(numbers.len());
                }
            }
            breaks.pop();
            Ok(Self { data: Data::Text(numbers), breaks })
        })
    }

    /// In numbers for text, and in bytes otherwise.
    pub(super) fn len(&self) -> usize {
        match &self.data {
            Data::Text(numbers) => numbers.len(),
            Data::Binary(bytes, _) => bytes.len(),
        }
    }

    /// How much of [`len`](Self::len) one number takes.
    pub(super) fn width(&self, scalar: Scalar) -> usize {
        if let Data::Text(_) = self.data { 1 } else { scalar.size() }
    }

    pub(super) fn describe(&self) -> String {
        format!(
            "{} {}",
            self.len(),
            if let Data::Text(_) = self.data { "numbers" } else { "bytes of data" }
        )
    }

    /// Reads `count` numbers at `position`, and moves that on.
    pub(super) fn read<T: Number>(
        &self,
        order: ByteOrder,
        position: &mut usize,
        scalar: Scalar,
        count: usize,
    ) -> Option<Vec<T>> {
        let start = std::mem::replace(
            position,
            position.checked_add(count.checked_mul(self.width(scalar))?)?,
        );
        match &self.data {
            Data::Text(numbers) => {
                Some(numbers.get(start..*position)?.iter().map(|&x| T::from_float(x)).collect())
            }
            Data::Binary(bytes, _) => {
                let mut cursor = Cursor::new(bytes.get(start..*position)?, Progress::NONE);
                cursor.encoding = Encoding::Binary(order);
                cursor.numbers(scalar, count).ok()
            }
        }
    }

    /// The ways to read the start as blocks with `sizes` numbers each, the likelier first.
    pub(super) fn headers(&self, sizes: &'static [usize]) -> impl Iterator<Item = Header> {
        let orders = match &self.data {
            Data::Text(_) => &[ByteOrder::Little][..],
            Data::Binary(_, orders) => orders,
        };
        let is_break = |at: usize| self.breaks.is_empty() || self.breaks.binary_search(&at).is_ok();
        let counted = is_break(self.width(Scalar::I32));
        let ways = [counted, !counted].into_iter().flat_map(move |counted| {
            orders
                .iter()
                .flat_map(move |&order| sizes.iter().map(move |&width| (counted, order, width)))
        });
        ways.filter_map(move |(counted, order, width)| {
            let mut end = 0;
            let blocks: usize =
                if counted { self.read(order, &mut end, Scalar::I32, 1)?[0] } else { 1 };
            let sizes: Vec<usize> =
                self.read(order, &mut end, Scalar::I32, blocks.checked_mul(width)?)?;
            let sound = blocks > 0
                && is_break(end)
                && sizes.iter().all(|size| (1..u32::MAX as usize).contains(size));
            sound.then(|| Header {
                order,
                blocks: sizes.chunks(width).map(<[_]>::to_vec).collect(),
                end,
            })
        })
    }
}
