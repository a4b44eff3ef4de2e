//! The elements of an XML file, as a tree that borrows their text.

use std::borrow::Cow;
use std::ops::Range;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::io::cursor::{self, Cursor, line_at};
use crate::io::error::{Error, Place, Result, ensure};
use crate::io::number::{Number, NumberType};
use crate::io::progress::Progress;

/// How deeply elements may nest. Real files reach about ten, and each level takes stack.
const MAX_DEPTH: usize = 64;

#[derive(Default)]
pub(super) struct XmlElement<'a> {
    pub(super) document: &'a [u8],
    /// The line in which the element starts, counted from one.
    line: usize,
    pub(super) tag: String,
    attributes: Vec<(String, String)>,
    pub(super) children: Vec<Self>,
    /// The stretches of text between the children.
    pub(super) texts: Vec<Range<usize>>,
}

/// The root element. If the text is `cut` before appended data, open elements close at its end.
pub(super) fn parse(text: &str, cut: bool) -> Result<XmlElement<'_>> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().check_end_names = false;
    reader.config_mut().allow_dangling_amp = true;
    let document = text.as_bytes();
    let mut open: Vec<XmlElement> = Vec::new();
    let mut lines = LineCounter::default();
    loop {
        let offset = reader.buffer_position() as usize;
        let fail = |cause: String| Error::malformed(cause).at(line_at(document, offset));
        match reader.read_event().map_err(|error| fail(error.to_string()))? {
            Event::Start(_) if open.len() == MAX_DEPTH => {
                return Err(fail(format!("elements nest deeper than {MAX_DEPTH}")));
            }
            Event::Start(start) => {
                let tag = start.name().0.into();
                let attributes = attributes(&start).map_err(fail)?;
                let line = lines.advance_to(document, offset);
                open.push(XmlElement { document, line, tag, attributes, ..XmlElement::default() });
            }
            Event::Text(text) if !text.trim_ascii_start().is_empty() => {
                if let Some(element) = open.last_mut() {
                    element.texts.push(offset..reader.buffer_position() as usize);
                }
            }
            Event::CData(_) => {
                if let Some(element) = open.last_mut() {
                    let end = reader.buffer_position() as usize - "]]>".len();
                    element.texts.push(offset + "<![CDATA[".len()..end);
                }
            }
            event @ (Event::End(_) | Event::Eof) => {
                let node = open.pop().ok_or_else(|| fail("there is no XML element".into()))?;
                let tag = &node.tag;
                match event {
                    Event::End(end) if !node.is(end.name().0.trim()) => {
                        return Err(fail(format!("<{tag}> is closed by </{}>", end.name().0)));
                    }
                    Event::Eof if !cut => {
                        return Err(fail(format!("the file is cut off within <{tag}>")));
                    }
                    _ => {}
                }
                match open.last_mut() {
                    Some(parent) => parent.children.push(node),
                    None => return Ok(node),
                }
            }
            _ => {}
        }
    }
}

/// Counts line ends on the way through a document, whichever kind it uses.
#[derive(Default)]
struct LineCounter {
    position: usize,
    feeds: usize,
    returns: usize,
}

impl LineCounter {
    fn advance_to(&mut self, document: &[u8], position: usize) -> usize {
        let passed = &document[self.position..position];
        self.feeds += memchr::memchr_iter(b'\n', passed).count();
        self.returns += memchr::memchr_iter(b'\r', passed).count();
        self.position = position;
        1 + self.feeds.max(self.returns)
    }
}

fn attributes(start: &BytesStart) -> std::result::Result<Vec<(String, String)>, String> {
    let mut pairs = Vec::new();
    for attribute in start.attributes().with_checks(false) {
        let attribute = attribute.map_err(|error| error.to_string())?;
        // Solvers that print their XML seldom escape an ampersand in a name.
        let value = attribute.normalized_value(XmlVersion::Implicit1_0);
        pairs.push((attribute.key.0.into(), value.unwrap_or(attribute.value.clone()).into()));
    }
    Ok(pairs)
}

impl<'a> XmlElement<'a> {
    pub(super) fn is(&self, tag: &str) -> bool {
        self.tag.eq_ignore_ascii_case(tag)
    }

    /// The line in which the element starts.
    pub(super) fn place(&self) -> Place {
        Place::Line(self.line)
    }

    /// Runs `read`, and blames this element for an error that has no place yet.
    pub(super) fn run<T>(&self, read: impl FnOnce() -> Result<T>) -> Result<T> {
        read().map_err(|error| {
            let section = match self.get("Name").filter(|name| !name.is_empty()) {
                Some(name) => format!("array {name:?}"),
                None => format!("<{}>", self.tag),
            };
            error.at(self.place()).within(&section)
        })
    }

    pub(super) fn all(&self, tag: &str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.is(tag))
    }

    pub(super) fn child(&self, tag: &str) -> Result<&Self> {
        let missing = || Error::malformed(format_args!("<{tag}> is missing"));
        self.run(|| self.all(tag).next().ok_or_else(missing))
    }

    /// This element and all below it, in the order of the file.
    pub(super) fn descendants(&self) -> Vec<&Self> {
        [self].into_iter().chain(self.children.iter().flat_map(Self::descendants)).collect()
    }

    pub(super) fn get(&self, name: &str) -> Option<&str> {
        let found = self.attributes.iter().find(|(key, _)| key.eq_ignore_ascii_case(name));
        found.map(|(_, value)| value.as_str())
    }

    /// An attribute in lower case and without padding; empty if it is missing.
    pub(super) fn keyword(&self, name: &str) -> String {
        self.get(name).unwrap_or("").trim().to_ascii_lowercase()
    }

    pub(super) fn numbers<T: Number, const N: usize>(&self, name: &str) -> Result<Option<[T; N]>> {
        let Some(value) = self.get(name).filter(|value| !value.trim().is_empty()) else {
            return Ok(None);
        };
        let mut cursor = Cursor::new(value.as_bytes(), Progress::NONE);
        let mut numbers = [T::default(); N];
        let complete =
            cursor.fill(NumberType::F64, &mut numbers).is_ok() && cursor.peek().is_empty();
        self.run(|| {
            let wanted = if N == 1 { T::NOUN.into() } else { format!("{N} numbers") };
            ensure!(complete, "{name} is {value:?}, but should be {wanted}");
            Ok(Some(numbers))
        })
    }

    pub(super) fn count(&self, name: &str) -> Result<Option<usize>> {
        self.run(|| self.numbers(name)?.map(|[count]| cursor::count(count)).transpose())
    }

    /// A cursor over the text, which counts lines from the top of the file where it can.
    pub(super) fn with_text<T>(&self, read: impl FnOnce(&mut Cursor) -> Result<T>) -> Result<T> {
        let [range] = &self.texts[..] else {
            return read(&mut Cursor::new(&self.text(), Progress::NONE));
        };
        let mut cursor = Cursor::new(&self.document[..range.end], Progress::NONE);
        cursor.seek(range.start);
        cursor.run(read)
    }

    pub(super) fn text(&self) -> Cow<'a, [u8]> {
        let stretches: Vec<_> =
            self.texts.iter().map(|range| &self.document[range.clone()]).collect();
        match stretches[..] {
            [only] => only.into(),
            _ => stretches.join(&b' ').into(),
        }
    }
}
