//! `DataArray` elements, whose data is text, inline base64, or part of the appended section.

use std::cell::{Cell, RefCell};
use std::ops::Range;

use super::binary::{Compressor, Decoded, Storage};
use super::document::{Appended, XmlFile};
use super::payload::{ArrayBytes, ByteRange, from_any_base64};
use crate::io::cursor::Cursor;
use crate::io::error::{Error, Place, Result, ensure};
use crate::io::number::{ByteOrder, Number, Values, values_of};
use crate::io::progress::Progress;
use crate::io::reading::Reading;
use crate::io::vtk::stored::{self, Stored};
use crate::io::xml::XmlElement;
use crate::mesh::NumberType;

/// How many times over the appended data may be decoded. A writer may store equal arrays once,
/// but a short file could otherwise name one block a million times.
const MAX_REUSE: usize = 16;

/// Reads the arrays of one file.
pub(super) struct Arrays<'a> {
    storage: Storage,
    document: &'a XmlFile,
    /// Whether appended data is raw, and not base64.
    is_raw: bool,
    /// Where appended arrays begin, ascending. In base64 one ends where the next begins.
    offsets: Vec<usize>,
    /// How many bytes of the appended data have been decoded.
    appended_used: Cell<usize>,
    /// The arrays with more values than the mesh needs, and the number of those.
    surplus: RefCell<Vec<(String, usize)>>,
    progress: Progress<'a>,
    done: Cell<usize>,
    total: usize,
}

pub(super) fn is_array(node: &XmlElement) -> bool {
    node.is("DataArray") || node.is("Array")
}

impl<'a> Arrays<'a> {
    pub(super) fn new(
        root: &XmlElement,
        document: &'a XmlFile,
        progress: Progress<'a>,
    ) -> Result<Self> {
        let unknown = |name| {
            let value = root.get(name).unwrap_or_default();
            Err(Error::unsupported(format_args!("{name} {value:?} is not supported")))
        };
        let order = match root.keyword("byte_order").as_str() {
            "" | "littleendian" => ByteOrder::Little,
            "bigendian" => ByteOrder::Big,
            _ => return unknown("byte_order"),
        };
        let header = match root.keyword("header_type").as_str() {
            "" | "uint32" | "int32" => NumberType::U32,
            "uint64" | "int64" => NumberType::U64,
            _ => return unknown("header_type"),
        };
        let compressor = match root.keyword("compressor").as_str() {
            "" | "none" => None,
            "vtkzlibdatacompressor" => Some(Compressor::Zlib),
            "vtklz4datacompressor" => Some(Compressor::Lz4),
            "vtklzmadatacompressor" => Some(Compressor::Lzma),
            _ => return unknown("compressor"),
        };
        let mut offsets = Vec::new();
        let mut total = 0;
        for array in root.descendants().into_iter().filter(|node| is_array(node)) {
            offsets.extend(array.numbers::<usize, 1>("offset")?.into_iter().flatten());
            total += 1;
        }
        offsets.sort_unstable();
        let storage = Storage { order, header, compressor };
        let is_raw = root.all("AppendedData").any(|node| node.keyword("encoding") == "raw");
        Ok(Self {
            storage,
            document,
            is_raw,
            offsets,
            appended_used: Cell::new(0),
            surplus: RefCell::default(),
            progress,
            done: Cell::new(0),
            total,
        })
    }

    /// Warns of the values that were left over.
    pub(super) fn report(&self, reading: &mut Reading) {
        for (name, count) in self.surplus.take() {
            reading.tally(format!("values of {name:?} beyond those for the mesh, left out"), count);
        }
    }

    /// At most `count` values, in the array's own number type; `None` for an array of text.
    pub(super) fn values(&self, node: &XmlElement, count: usize) -> Result<Option<Values>> {
        node.run(|| {
            Ok(Some(match stored(node)? {
                Stored::Strings | Stored::Variants => return Ok(None),
                Stored::Bits if is_text(node) => {
                    Values::U8(self.read(node, NumberType::U8, count)?)
                }
                Stored::Bits => {
                    stored::unpack_bits(&self.read(node, NumberType::U8, count.div_ceil(8))?, count)
                }
                Stored::Numbers(scalar) if is_text(node) => {
                    Values::narrowed(self.read(node, scalar, count)?, scalar)
                }
                Stored::Numbers(scalar) => values_of!(scalar, self.read(node, scalar, count)?),
            }))
        })
    }

    /// All values of an array that need not fit the mesh.
    pub(super) fn whole(&self, node: &XmlElement) -> Result<Option<Values>> {
        self.values(node, usize::MAX)
    }

    pub(super) fn coordinates(&self, node: &XmlElement, count: usize) -> Result<Vec<f64>> {
        let values = self.values(node, count)?.map(Values::into_f64);
        node.run(|| {
            let values = values.ok_or_else(|| Error::malformed("coordinates cannot be text"))?;
            check_length(values.len(), count).map(|()| values)
        })
    }

    /// An array of indices, with `count` entries if that is known.
    pub(super) fn integers<T: Number>(
        &self,
        node: &XmlElement,
        count: Option<usize>,
    ) -> Result<Vec<T>> {
        let numbers = self.integers_up_to(node, count.unwrap_or(usize::MAX))?;
        node.run(|| check_length(numbers.len(), count.unwrap_or(numbers.len())))?;
        Ok(numbers)
    }

    pub(super) fn integers_up_to<T: Number>(
        &self,
        node: &XmlElement,
        most: usize,
    ) -> Result<Vec<T>> {
        node.run(|| match stored(node)? {
            Stored::Numbers(scalar) => self.read(node, scalar, most),
            _ => Err(Error::malformed("expected an integer type")),
        })
    }

    /// The first `most` numbers. VTK too ignores any more, and some writers rely on that.
    fn read<T: Number>(
        &self,
        node: &XmlElement,
        scalar: NumberType,
        most: usize,
    ) -> Result<Vec<T>> {
        self.progress.report(self.done.replace(self.done.get() + 1), self.total)?;
        let Decoded { mut numbers, stored, bytes_used } = if is_text(node) {
            let numbers: Vec<T> = node.with_text(parse_all)?;
            Decoded { stored: numbers.len(), numbers, bytes_used: 0 }
        } else {
            self.with_payload(node, |payload| self.storage.decode(payload, scalar, most))?
        };
        if node.keyword("format") == "appended" {
            self.appended_used.set(self.appended_used.get() + bytes_used);
        }
        if stored > most {
            numbers.truncate(most);
            let name = node.get("Name").unwrap_or("Points");
            self.surplus.borrow_mut().push((name.into(), stored - most));
        }
        Ok(numbers)
    }

    /// How many numbers an array has, if its header tells.
    pub(super) fn count(&self, node: &XmlElement) -> Option<usize> {
        let Stored::Numbers(scalar) = stored(node).ok()? else { return None };
        self.with_payload(node, |payload| self.storage.count(payload, scalar)).ok()
    }

    /// Calls `read` with the bytes of an array that is not text.
    fn with_payload<R>(
        &self,
        node: &XmlElement,
        read: impl Fn(ArrayBytes) -> Result<R>,
    ) -> Result<R> {
        match node.keyword("format").as_str() {
            "binary" => self.with_inline(node, read),
            "appended" => self.with_appended(node, read),
            other => {
                Err(Error::malformed(format_args!("{other:?} is not ascii, binary or appended")))
            }
        }
    }

    fn with_inline<R>(
        &self,
        node: &XmlElement,
        read: impl Fn(ArrayBytes) -> Result<R>,
    ) -> Result<R> {
        let bytes_of = |range: &Range<usize>| {
            let in_memory = || ByteRange::InMemory(node.document[range.clone()].trim_ascii());
            self.document.with_gaps_filled(range.clone()).unwrap_or_else(in_memory)
        };
        if let [only] = &node.texts[..] {
            return with_base64(bytes_of(only), read);
        }
        let mut text = Vec::new();
        for range in &node.texts {
            text.append(&mut bytes_of(range).with_bytes(|bytes| Ok(bytes.to_vec()))?);
        }
        with_base64(ByteRange::InMemory(&text), read)
    }

    fn with_appended<R>(
        &self,
        node: &XmlElement,
        read: impl Fn(ArrayBytes) -> Result<R>,
    ) -> Result<R> {
        let nothing = Appended { bytes: ByteRange::InMemory(&[]), start: 0 };
        let Appended { bytes, start } = self.document.appended().unwrap_or(nothing);
        let missing = || Error::malformed("an appended array needs an offset");
        let [offset]: [usize; 1] = node.numbers("offset")?.ok_or_else(missing)?;
        let length = bytes.len();
        ensure!(offset <= length, "offset {offset} is beyond the {length} bytes of appended data");
        if self.appended_used.get() > MAX_REUSE * length {
            let cause =
                format!("the arrays use the appended data more than {MAX_REUSE} times over");
            return Err(Error::unsupported(cause));
        }
        let outcome = if self.is_raw {
            read(ArrayBytes::Raw(bytes.part(offset..length)))
        } else {
            let next = self.offsets.get(self.offsets.partition_point(|&other| other <= offset));
            with_base64(bytes.part(offset..*next.unwrap_or(&length)), read)
        };
        outcome.map_err(|error| error.at(Place::Byte(start + offset)))
    }
}

/// Calls `read` with the bytes that some text stands for, which may end in closing tags.
///
/// Nearly all files have base64 that can be decoded from anywhere. If that fails, all of it is
/// decoded first, which copes with line ends and further padding, or else finds the true fault.
fn with_base64<R>(text: ByteRange, read: impl Fn(ArrayBytes) -> Result<R>) -> Result<R> {
    read(ArrayBytes::Base64 { text, skipped: 0 }).or_else(|_| {
        let bytes = text.with_bytes(|text| {
            from_any_base64(&text[..memchr::memchr(b'<', text).unwrap_or(text.len())])
        })?;
        read(ArrayBytes::Raw(ByteRange::InMemory(&bytes)))
    })
}

pub(super) fn check_length(found: usize, needed: usize) -> Result<()> {
    ensure!(found == needed, "there are {found} values, but the mesh needs {needed}");
    Ok(())
}

fn parse_all<T: Number>(cursor: &mut Cursor) -> Result<Vec<T>> {
    let mut numbers = Vec::new();
    while !cursor.rest().trim_ascii_start().is_empty() {
        numbers.push(cursor.parse()?);
    }
    Ok(numbers)
}

fn is_text(node: &XmlElement) -> bool {
    matches!(node.keyword("format").as_str(), "" | "ascii")
}

pub(super) fn stored(node: &XmlElement) -> Result<Stored> {
    let name = node.get("type").unwrap_or_default();
    Stored::named(name).ok_or_else(|| Error::malformed(format_args!("{name:?} is no data type")))
}
