//! The syntax of ISO 10303-21: numbered instances whose attributes are nested lists.
//!
//! A file is mostly instances that a mesh has no use for. So one pass notes only where each
//! begins, and an instance is parsed again when it is asked for.

use rustc_hash::FxHashMap;

use super::unwrapped::Unwrapped;
use crate::io::error::{Error, Result, ensure};
use crate::io::progress::Progress;
use crate::io::text::{parse_float, quote, to_str};

/// How deeply lists may nest. Real files reach five, and each level takes stack.
const MAX_NESTING: usize = 64;

/// How many instances pass between two reports of progress: about a millisecond of parsing.
const INSTANCES_PER_REPORT: usize = 4096;

/// The abbreviations that the standards allow for the entities that are read.
const SHORT_NAMES: [(&str, &str); 5] = [
    ("ABUM", "ARRAY_BASED_UNSTRUCTURED_MESH"),
    ("ABUMAV", "ARRAY_BASED_UNSTRUCTURED_MESH_AND_VERTICES"),
    ("CRTPNT", "CARTESIAN_POINT"),
    ("VRDFCL", "VERTEX_DEFINED_CELL"),
    ("VRTPNT", "VERTEX_POINT"),
];

#[derive(Debug)]
pub(super) enum ExchangeValue<'a> {
    /// A number, an enumerator between its dots, `$` or `*`.
    Word(&'a [u8]),
    /// Still with its escapes.
    Text(&'a [u8]),
    Reference(u64),
    List(Vec<Self>),
    /// An entity's or a type's name, and what follows it in brackets.
    Typed(&'a [u8], Vec<Self>),
}

/// Where an attribute is: the entity that declares it and its place there, then its place among
/// the inherited ones too. An instance of several entities at once lists them one by one.
#[derive(Clone, Copy)]
pub(super) struct Attribute {
    entity: &'static str,
    own_position: usize,
    overall_position: usize,
}

impl Attribute {
    pub fn new(entity: &'static str, own_position: usize, overall_position: usize) -> Self {
        Self { entity, own_position, overall_position }
    }
}

pub(super) struct Exchange<'a> {
    text: &'a Unwrapped,
    starts: FxHashMap<u64, usize>,
}

pub(super) struct Instance<'a> {
    pub number: u64,
    value: ExchangeValue<'a>,
}

pub(super) fn recognise(bytes: &[u8]) -> bool {
    let mut scanner = Scanner { bytes, at: 0 };
    scanner.word().eq_ignore_ascii_case(b"ISO-10303-21")
}

impl<'a> Exchange<'a> {
    /// Checks the syntax of the whole file, and shows `visit` each instance.
    pub fn scan(
        text: &'a Unwrapped,
        progress: Progress,
        mut visit: impl FnMut(&Instance),
    ) -> Result<Self> {
        let bytes = &text.bytes[..];
        let mut scanner = Scanner { bytes, at: 0 };
        let mut starts = FxHashMap::default();
        let mut scan = || {
            ensure!(recognise(bytes), "the file does not begin with ISO-10303-21");
            loop {
                match scanner.value(0)? {
                    ExchangeValue::Word(word) if word.eq_ignore_ascii_case(b"END-ISO-10303-21") => {
                        return Ok(());
                    }
                    ExchangeValue::Reference(number) => {
                        scanner.expect(b'=')?;
                        scanner.peek();
                        ensure!(
                            starts.insert(number, scanner.at).is_none(),
                            "#{number} is defined twice"
                        );
                        visit(&Instance { number, value: scanner.value(0)? });
                        if starts.len() % INSTANCES_PER_REPORT == 0 {
                            progress.report(scanner.at, bytes.len())?;
                        }
                    }
                    _ => {}
                }
                scanner.expect(b';')?;
            }
        };
        scan().map_err(|error: Error| error.at(text.place(scanner.at)))?;
        Ok(Self { text, starts })
    }

    /// Runs `read` on an instance, which any error then names.
    pub fn with<T>(&self, number: u64, read: impl FnOnce(&Instance<'a>) -> Result<T>) -> Result<T> {
        let missing = || Error::malformed(format_args!("#{number} is not defined"));
        let at = *self.starts.get(&number).ok_or_else(missing)?;
        let value = Scanner { bytes: &self.text.bytes, at }.value(0)?;
        read(&Instance { number, value })
            .map_err(|error| error.at(self.text.place(at)).within(&format!("#{number}")))
    }
}

impl<'a> Instance<'a> {
    fn records(&self) -> impl Iterator<Item = (&'a [u8], &[ExchangeValue<'a>])> {
        let records = match &self.value {
            ExchangeValue::List(records) => records,
            single => std::slice::from_ref(single),
        };
        records.iter().filter_map(|record| {
            let ExchangeValue::Typed(name, attributes) = record else { return None };
            let short =
                SHORT_NAMES.iter().find(|(short, _)| name.eq_ignore_ascii_case(short.as_bytes()));
            Some((short.map_or(*name, |(_, long)| long.as_bytes()), &attributes[..]))
        })
    }

    pub fn is(&self, entity: &str) -> bool {
        self.records().any(|(name, _)| name.eq_ignore_ascii_case(entity.as_bytes()))
    }

    pub fn require(&self, entity: &str) -> Result<()> {
        let found = || quote(self.records().next().map_or(b"", |(name, _)| name));
        ensure!(self.is(entity), "expected a {entity}, found {}", found());
        Ok(())
    }

    pub fn get(&self, attribute: Attribute) -> Result<&ExchangeValue<'a>> {
        let Attribute { entity, own_position, overall_position } = attribute;
        let value = match &self.value {
            ExchangeValue::Typed(_, attributes) => attributes.get(overall_position),
            _ => self
                .records()
                .find(|(name, _)| name.eq_ignore_ascii_case(entity.as_bytes()))
                .and_then(|(_, attributes)| attributes.get(own_position)),
        };
        value.ok_or_else(|| Error::malformed(format_args!("an attribute of {entity} is missing")))
    }
}

impl ExchangeValue<'_> {
    fn misfit(&self, expected: &str) -> Error {
        let found = match self {
            Self::Word(word) | Self::Text(word) | Self::Typed(word, _) => quote(word),
            Self::Reference(number) => format!("#{number}"),
            Self::List(_) => "a list".into(),
        };
        Error::malformed(format_args!("expected {expected}, found {found}"))
    }

    pub fn is_unset(&self) -> bool {
        matches!(self, Self::Word(b"$"))
    }

    pub fn reference(&self) -> Result<u64> {
        let Self::Reference(number) = self else { return Err(self.misfit("a reference")) };
        Ok(*number)
    }

    pub fn list(&self) -> Result<&[Self]> {
        let Self::List(items) = self else { return Err(self.misfit("a list")) };
        Ok(items)
    }

    pub fn number(&self) -> Result<f64> {
        let number = if let Self::Word(word) = self { parse_float(word) } else { None };
        number.filter(|x| x.is_finite()).ok_or_else(|| self.misfit("a finite number"))
    }

    /// In upper case and without its dots, or the name of its type.
    pub fn enumerator(&self) -> Result<String> {
        match self {
            Self::Word([b'.', name @ .., b'.']) => Ok(to_str(name).to_ascii_uppercase()),
            Self::Typed(_, inner) if inner.len() == 1 => inner[0].enumerator(),
            _ => Err(self.misfit("an enumerator")),
        }
    }

    /// Empty if it is no string.
    pub fn text(&self) -> String {
        if let Self::Text(raw) = self { super::string::decode(&to_str(raw)) } else { String::new() }
    }
}

struct Scanner<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl<'a> Scanner<'a> {
    /// The next byte after blanks and comments.
    fn peek(&mut self) -> Option<u8> {
        loop {
            self.at += match &self.bytes[self.at..] {
                [0..=b' ', ..] => 1,
                [b'/', b'*', rest @ ..] => {
                    memchr::memmem::find(rest, b"*/").map_or(rest.len(), |end| end + 2) + 2
                }
                rest => return rest.first().copied(),
            };
        }
    }

    fn accept(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.at += usize::from(found);
        found
    }

    fn expect(&mut self, byte: u8) -> Result<()> {
        if self.accept(byte) { Ok(()) } else { Err(self.unexpected(&quote(&[byte]))) }
    }

    fn unexpected(&self, expected: &str) -> Error {
        let rest = &self.bytes[self.at..];
        match rest.split(u8::is_ascii_whitespace).next().filter(|word| !word.is_empty()) {
            Some(word) => {
                Error::malformed(format_args!("expected {expected}, found {}", quote(word)))
            }
            None => Error::cut_off(expected),
        }
    }

    fn word(&mut self) -> &'a [u8] {
        self.peek();
        let rest = &self.bytes[self.at..];
        let within = |byte: &&u8| byte.is_ascii_alphanumeric() || b"_-+.$*!\"".contains(byte);
        let word = &rest[..rest.iter().take_while(within).count()];
        self.at += word.len();
        word
    }

    fn value(&mut self, depth: usize) -> Result<ExchangeValue<'a>> {
        if self.accept(b'(') {
            return self.items(depth).map(ExchangeValue::List);
        }
        if self.accept(b'\'') {
            return self.text().map(ExchangeValue::Text);
        }
        let is_reference = self.accept(b'#');
        match self.word() {
            [] => Err(self.unexpected("a value, or END-ISO-10303-21")),
            word if is_reference => {
                to_str(word).parse().map(ExchangeValue::Reference).map_err(|_| {
                    Error::malformed(format_args!("{} is no instance number", quote(word)))
                })
            }
            word if self.accept(b'(') => Ok(ExchangeValue::Typed(word, self.items(depth)?)),
            word => Ok(ExchangeValue::Word(word)),
        }
    }

    /// The rest of a list. The entities of one instance have no commas between them.
    fn items(&mut self, depth: usize) -> Result<Vec<ExchangeValue<'a>>> {
        if depth == MAX_NESTING {
            return Err(Error::unsupported(format_args!("lists nest deeper than {MAX_NESTING}")));
        }
        let mut items = Vec::new();
        while !self.accept(b')') {
            match items.last() {
                Some(ExchangeValue::Typed(..)) => {
                    self.accept(b',');
                }
                Some(_) => self.expect(b',')?,
                None => {}
            }
            items.push(self.value(depth + 1)?);
        }
        Ok(items)
    }

    fn text(&mut self) -> Result<&'a [u8]> {
        let start = self.at;
        let mut end = start;
        loop {
            let found = memchr::memchr(b'\'', &self.bytes[end..]);
            end += found.ok_or_else(|| Error::malformed("a string is never closed"))?;
            // An apostrophe is doubled, except as the character that \S\ shifts.
            let before = &self.bytes[start..end];
            let shifted = before.ends_with(b"\\S\\") && !before.ends_with(b"\\\\S\\");
            if !shifted && self.bytes.get(end + 1) != Some(&b'\'') {
                self.at = end + 1;
                return Ok(before);
            }
            end += if shifted { 1 } else { 2 };
        }
    }
}
