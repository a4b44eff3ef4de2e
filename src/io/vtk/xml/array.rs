//! `DataArray` elements, whose data is text, inline base64, or part of the appended section.

use std::cell::Cell;

use super::binary::{self, Compressor, Storage};
use crate::io::cursor::Cursor;
use crate::io::error::{Error, Place, Result, ensure};
use crate::io::number::{ByteOrder, Number, Scalar, Values, values_of};
use crate::io::progress::Progress;
use crate::io::vtk::stored::{self, Stored};
use crate::io::xml::Node;

/// The data after the XML, and its place in the file.
#[derive(Default)]
pub(super) struct Appended<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) start: usize,
    pub(super) raw: bool,
}

pub(super) struct Arrays<'a> {
    storage: Storage,
    appended: Appended<'a>,
    /// Where appended arrays begin, ascending. In base64 one ends where the next begins.
    offsets: Vec<usize>,
    progress: Progress<'a>,
    done: Cell<usize>,
    total: usize,
}

pub(super) fn is_array(node: &Node) -> bool {
    node.is("DataArray") || node.is("Array")
}

pub(super) fn check_length(found: usize, wanted: Option<usize>) -> Result<()> {
    let wanted = wanted.unwrap_or(found);
    ensure!(found == wanted, "there are {found} values, but the mesh needs {wanted}");
    Ok(())
}

impl<'a> Arrays<'a> {
    pub(super) fn new(root: &Node, appended: Appended<'a>, progress: Progress<'a>) -> Result<Self> {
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
            "" | "uint32" | "int32" => Scalar::U32,
            "uint64" | "int64" => Scalar::U64,
            _ => return unknown("header_type"),
        };
        let compressor = match root.keyword("compressor").as_str() {
            "" | "none" => None,
            "vtkzlibdatacompressor" => Some(Compressor::Zlib),
            "vtklz4datacompressor" => Some(Compressor::Lz4),
            "vtklzmadatacompressor" => Some(Compressor::Lzma),
            _ => return unknown("compressor"),
        };
        let (mut offsets, mut total) = (Vec::new(), 0);
        for array in root.descendants().into_iter().filter(|node| is_array(node)) {
            offsets.extend(array.numbers::<usize, 1>("offset")?.into_iter().flatten());
            total += 1;
        }
        offsets.sort_unstable();
        let storage = Storage { order, header, compressor };
        Ok(Self { storage, appended, offsets, progress, done: Cell::new(0), total })
    }

    /// An array in its own number type; `None` for one of text.
    pub(super) fn values(&self, node: &Node, count: usize) -> Result<Option<Values>> {
        node.run(|| {
            Ok(Some(match (stored(node)?, is_text(node)) {
                (Stored::Strings | Stored::Variants, _) => return Ok(None),
                (Stored::Bits, true) => Values::U8(self.read(node, Scalar::U8, Some(count))?),
                (Stored::Bits, false) => stored::unpack_bits(
                    &self.read(node, Scalar::U8, Some(count.div_ceil(8)))?,
                    count,
                ),
                (Stored::Numbers(scalar), true) => {
                    Values::narrowed(self.read(node, scalar, Some(count))?, scalar)
                }
                (Stored::Numbers(scalar), false) => {
                    values_of!(scalar, self.read(node, scalar, Some(count))?)
                }
            }))
        })
    }

    pub(super) fn coordinates(&self, node: &Node, count: usize) -> Result<Vec<f64>> {
        let values = self.values(node, count)?.map(Values::into_f64);
        node.run(|| values.ok_or_else(|| Error::malformed("coordinates cannot be text")))
    }

    /// An array of indices, with `count` entries if that is known.
    pub(super) fn integers<T: Number>(&self, node: &Node, count: Option<usize>) -> Result<Vec<T>> {
        node.run(|| match stored(node)? {
            Stored::Numbers(scalar) => self.read(node, scalar, count),
            _ => Err(Error::malformed("expected an integer type")),
        })
    }

    fn read<T: Number>(&self, node: &Node, scalar: Scalar, count: Option<usize>) -> Result<Vec<T>> {
        self.progress.report(self.done.replace(self.done.get() + 1), self.total)?;
        match node.keyword("format").as_str() {
            "" | "ascii" => {
                let numbers = node.with_text(parse_all)?;
                check_length(numbers.len(), count).map(|()| numbers)
            }
            "binary" => self.storage.decode(&binary::from_base64(&node.text())?, scalar, count),
            "appended" => {
                let Appended { bytes, start, raw } = self.appended;
                let missing = || Error::malformed("an appended array needs an offset");
                let [offset]: [usize; 1] = node.numbers("offset")?.ok_or_else(missing)?;
                let length = bytes.len();
                ensure!(
                    offset <= length,
                    "offset {offset} is beyond the {length} bytes of appended data"
                );
                let next = self.offsets.get(self.offsets.partition_point(|&other| other <= offset));
                let end = next.map_or(length, |&next| next.min(length));
                let numbers = match raw {
                    true => self.storage.decode(&bytes[offset..], scalar, count),
                    false => binary::from_base64(&bytes[offset..end])
                        .and_then(|bytes| self.storage.decode(&bytes, scalar, count)),
                };
                numbers.map_err(|error| error.at(Place::Byte(start + offset)))
            }
            other => {
                Err(Error::malformed(format_args!("{other:?} is not ascii, binary or appended")))
            }
        }
    }
}

fn parse_all<T: Number>(cursor: &mut Cursor) -> Result<Vec<T>> {
    let mut numbers = Vec::new();
    while !cursor.rest().trim_ascii_start().is_empty() {
        numbers.push(cursor.parse()?);
    }
    Ok(numbers)
}

fn is_text(node: &Node) -> bool {
    matches!(node.keyword("format").as_str(), "" | "ascii")
}

fn stored(node: &Node) -> Result<Stored> {
    let name = node.get("type").unwrap_or_default();
    Stored::named(name).ok_or_else(|| Error::malformed(format_args!("{name:?} is no data type")))
}
