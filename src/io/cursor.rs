//! The one way through a file's bytes, as words or as binary numbers.
//!
//! Formats with a text and a binary form differ in the cursor's [`Encoding`] alone. No count is
//! believed until the rest of the file is long enough for it, which bounds every allocation.

use super::error::{Error, Place, Result, ensure};
use super::number::{ByteOrder, Number, NumberType, Values, values_of};
use super::progress::Progress;
use super::text::{LONGEST_NUMBER, parse_float, quote};
use crate::mesh::Point;

/// How many bytes pass between two reports of progress: a few milliseconds of parsing.
const REPORT_STEP: usize = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Encoding {
    Text,
    Binary(ByteOrder),
}

#[derive(Clone)]
pub(super) struct Cursor<'a> {
    bytes: &'a [u8],
    position: usize,
    /// Where the latest item began, which is where an error points.
    mark: usize,
    next_report: usize,
    progress: Progress<'a>,
    /// The part of the file that an error names.
    pub(super) section: String,
    pub(super) encoding: Encoding,
    /// Whether `#` starts a comment that runs to the end of the line.
    pub(super) comments: bool,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(bytes: &'a [u8], progress: Progress<'a>) -> Self {
        Self {
            bytes,
            position: 0,
            mark: 0,
            next_report: REPORT_STEP,
            progress,
            section: String::new(),
            encoding: Encoding::Text,
            comments: false,
        }
    }

    pub(super) fn with_comments(self) -> Self {
        Self { comments: true, ..self }
    }

    /// Runs a reader, and adds to its error the place where it stopped.
    pub(super) fn run<T>(mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        read(&mut self).map_err(|error| error.at(self.place()).within(&self.section))
    }

    fn place(&self) -> Place {
        match self.encoding {
            Encoding::Text => line_at(self.bytes, self.mark),
            Encoding::Binary(_) => Place::Byte(self.mark),
        }
    }

    pub(super) fn position(&self) -> usize {
        self.position
    }

    pub(super) fn seek(&mut self, position: usize) {
        self.position = position.min(self.bytes.len());
    }

    pub(super) fn rest(&self) -> &'a [u8] {
        &self.bytes[self.position..]
    }

    /// The next word, or `None` at the end of the file.
    #[inline]
    pub(super) fn next_word(&mut self) -> Option<&'a [u8]> {
        let (start, word) = self.find_word();
        self.position = start + word.len();
        if word.is_empty() {
            return None;
        }
        self.mark = start;
        Some(word)
    }

    /// The next word without taking it; empty at the end of the file.
    pub(super) fn peek(&self) -> &'a [u8] {
        let (_, word) = self.find_word();
        word
    }

    #[inline]
    fn find_word(&self) -> (usize, &'a [u8]) {
        let is_comment = |byte: u8| self.comments && byte == b'#';
        let mut start = self.position;
        while let Some(&byte) = self.bytes.get(start) {
            match byte {
                _ if is_blank(byte) => start += 1,
                _ if is_comment(byte) => start += line_length(&self.bytes[start..]),
                _ => break,
            }
        }
        let rest = &self.bytes[start..];
        // Windows prints NaN as 1.#QNAN.
        let ends =
            |&i: &usize| is_blank(rest[i]) || (is_comment(rest[i]) && !rest[..i].ends_with(b"."));
        let length = (0..rest.len()).find(ends);
        (start, &rest[..length.unwrap_or(rest.len())])
    }

    pub(super) fn word(&mut self, what: &str) -> Result<&'a [u8]> {
        self.next_word().ok_or_else(|| Error::cut_off(what))
    }

    /// Takes the next word if it is `keyword`, in any letter case.
    pub(super) fn accept(&mut self, keyword: &str) -> bool {
        self.peek().eq_ignore_ascii_case(keyword.as_bytes()) && self.next_word().is_some()
    }

    pub(super) fn expect(&mut self, keyword: &str) -> Result<()> {
        let word = self.word(keyword)?;
        let found = word.eq_ignore_ascii_case(keyword.as_bytes());
        ensure!(found, "expected {keyword}, found {}", quote(word));
        Ok(())
    }

    /// The rest of this line, trimmed. The cursor moves to the start of the next.
    pub(super) fn line(&mut self) -> &'a [u8] {
        let (line, after) = self.rest().split_at(line_length(self.rest()));
        self.mark = self.position;
        self.position +=
            line.len() + if after.starts_with(b"\r\n") { 2 } else { after.len().min(1) };
        line.trim_ascii()
    }

    /// Whether another word follows on this line.
    pub(super) fn line_goes_on(&self) -> bool {
        let (start, word) = self.find_word();
        !word.is_empty() && self.position + line_length(&self.bytes[self.position..start]) == start
    }

    /// Moves to where data begins after a line of keywords: in a binary file, the next line.
    pub(super) fn begin_data(&mut self) {
        if self.encoding != Encoding::Text {
            self.line();
        }
    }

    #[inline]
    pub(super) fn take(&mut self, length: usize) -> Result<&'a [u8]> {
        self.mark = self.position;
        let left = self.rest().len();
        let taken = self.rest().get(..length);
        let taken =
            taken.ok_or_else(|| Error::cut_off(format!("{length} bytes, with {left} left")))?;
        self.position += length;
        self.report()?;
        Ok(taken)
    }

    #[inline]
    fn report(&mut self) -> Result<()> {
        if self.position < self.next_report {
            return Ok(());
        }
        self.next_report = self.position + REPORT_STEP;
        self.progress.report(self.position, self.bytes.len())
    }

    /// A number written as text, whatever the encoding.
    #[inline]
    pub(super) fn parse<T: Number>(&mut self) -> Result<T> {
        let word = self.word(T::NOUN)?;
        self.report()?;
        T::parse(word).map_or_else(|| self.parse_joined(word), Ok)
    }

    /// In fixed-width columns, a minus sign may be all that parts two numbers.
    #[cold]
    fn parse_joined<T: Number>(&mut self, word: &[u8]) -> Result<T> {
        let parts = |&i: &usize| {
            let digits = word[i + 1..].iter().take_while(|byte| byte.is_ascii_digit()).count();
            word[i] == b'-'
                && word[i - 1].is_ascii_digit()
                && word.get(i + 1 + digits) == Some(&b'.')
        };
        if let Some(end) = (1..word.len().min(LONGEST_NUMBER)).find(parts)
            && let Some(number) = T::parse(&word[..end])
        {
            self.position = self.mark + end;
            return Ok(number);
        }
        let hint = match word {
            [b'*', ..] => "; the writer's field was too narrow for the value",
            _ if word.contains(&b',') => "; use a decimal point, and spaces between numbers",
            _ => "",
        };
        Err(Error::malformed(format_args!("expected {}, found {}{hint}", T::NOUN, quote(word))))
    }

    /// A number in the cursor's encoding.
    #[inline]
    pub(super) fn number<T: Number>(&mut self, scalar: NumberType) -> Result<T> {
        let Encoding::Binary(order) = self.encoding else { return self.parse() };
        let mut number = [T::default()];
        scalar.decode(order, self.take(scalar.size())?, &mut number);
        Ok(number[0])
    }

    /// Moves past the numbers that are written as text, and counts them.
    pub(super) fn skip_numbers(&mut self) -> usize {
        let mut count = 0;
        while parse_float(self.peek()).is_some() {
            self.next_word();
            count += 1;
        }
        count
    }

    /// A count written as text, whatever the encoding.
    pub(super) fn parse_count(&mut self) -> Result<usize> {
        count(self.parse()?)
    }

    /// A count, in the cursor's encoding, of things that follow and take a byte or more each.
    pub(super) fn count(&mut self, scalar: NumberType) -> Result<usize> {
        let count = count(self.number(scalar)?)?;
        self.require(count, NumberType::U8)?;
        Ok(count)
    }

    /// Checks that the rest of the file can hold so many numbers.
    pub(super) fn require(&self, count: usize, scalar: NumberType) -> Result<()> {
        let left = self.rest().len();
        // In text a number takes a digit and a blank, which the last may lack.
        let room =
            if self.encoding == Encoding::Text { left / 2 + 1 } else { left / scalar.size() };
        ensure!(
            count <= room,
            "{count} entries are announced, but only {left} bytes follow: \
             the file is cut off or the count is wrong"
        );
        Ok(())
    }

    pub(super) fn numbers<T: Number>(
        &mut self,
        scalar: NumberType,
        count: usize,
    ) -> Result<Vec<T>> {
        self.require(count, scalar)?;
        let mut numbers = vec![T::default(); count];
        self.fill(scalar, &mut numbers)?;
        Ok(numbers)
    }

    #[inline]
    pub(super) fn fill<T: Number>(&mut self, scalar: NumberType, numbers: &mut [T]) -> Result<()> {
        match self.encoding {
            Encoding::Text => numbers.iter_mut().try_for_each(|n| self.parse().map(|v| *n = v))?,
            Encoding::Binary(order) => {
                scalar.decode(order, self.take(numbers.len() * scalar.size())?, numbers);
            }
        }
        Ok(())
    }

    pub(super) fn array<T: Number, const N: usize>(
        &mut self,
        scalar: NumberType,
    ) -> Result<[T; N]> {
        let mut numbers = [T::default(); N];
        self.fill(scalar, &mut numbers).map(|()| numbers)
    }

    /// A point with so many coordinates given, and the others zero.
    pub(super) fn point(&mut self, scalar: NumberType, dimension: usize) -> Result<Point> {
        let mut point = [0.0; 3];
        self.fill(scalar, &mut point[..dimension])?;
        finite(point)
    }

    /// The index, from zero, of one of `count` things that the file numbers from one.
    #[inline]
    pub(super) fn index(&mut self, scalar: NumberType, noun: &str, count: usize) -> Result<u32> {
        index(self.number(scalar)?, noun, count)
    }

    /// Several such indices, written as text.
    pub(super) fn indices(&mut self, noun: &str, count: usize, indices: &mut [u32]) -> Result<()> {
        indices
            .iter_mut()
            .try_for_each(|i| self.index(NumberType::I32, noun, count).map(|index| *i = index))
    }

    /// An array that keeps its declared type.
    pub(super) fn values(&mut self, scalar: NumberType, count: usize) -> Result<Values> {
        Ok(match self.encoding {
            Encoding::Text => Values::narrowed(self.numbers(scalar, count)?, scalar),
            Encoding::Binary(_) => values_of!(scalar, self.numbers(scalar, count)?),
        })
    }

    /// Checks that only white space and comments are left.
    pub(super) fn expect_end(&mut self) -> Result<()> {
        match self.next_word() {
            None => Ok(()),
            Some(word) => Err(Error::malformed(format_args!(
                "{} follows the last entry, so a count is too small",
                quote(word)
            ))),
        }
    }
}

/// Checks a count against the range of the indices that meshes from files use.
pub(super) fn count(number: i64) -> Result<usize> {
    ensure!(number >= 0, "the count {number} is negative");
    match u32::try_from(number) {
        Ok(count) if count < u32::MAX => Ok(count as usize),
        _ => Err(Error::unsupported(format_args!(
            "the count {number} is beyond the limit of 2³² − 2"
        ))),
    }
}

/// The index, from zero, of one of `count` things that a file numbers from one.
#[inline]
pub(super) fn index(number: i64, noun: &str, count: usize) -> Result<u32> {
    ensure!((1..=count as i64).contains(&number), "{noun} {number} is not among 1 to {count}");
    Ok((number - 1) as u32)
}

/// The point, if it is finite.
#[inline]
pub(super) fn finite(point: Point) -> Result<Point> {
    ensure!(point.iter().all(|x| x.is_finite()), "the point {point:?} is not finite");
    Ok(point)
}

/// The line in which a byte lies.
pub(super) fn line_at(bytes: &[u8], offset: usize) -> Place {
    let count = |end| memchr::memchr_iter(end, &bytes[..offset.min(bytes.len())]).count();
    Place::Line(1 + count(b'\n').max(count(b'\r')))
}

/// White space, the padding of C strings, and the end-of-file mark of DOS.
#[inline]
fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r' | 0 | 0x1a)
}

/// The length of the first line, without its end.
#[inline]
pub(super) fn line_length(bytes: &[u8]) -> usize {
    memchr::memchr2(b'\n', b'\r', bytes).unwrap_or(bytes.len())
}
