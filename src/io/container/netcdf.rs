//! netCDF: the classic format with its two 64-bit variants, and netCDF-4, which is HDF5.
//!
//! A classic file is a header and then big-endian arrays. Those whose first dimension is the
//! unlimited one are interleaved, with one record of each for every index along it.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::array::{StoredArray, padded_text};
use super::file::DataFile;
use super::hdf5::Hdf5Group;
use super::plain::{ByteLayout, PlainStore};
use crate::io::cursor::{Cursor, Encoding};
use crate::io::error::{Error, Result, ensure};
use crate::io::number::{ByteOrder, NumberType};
use crate::io::progress::Progress;
use crate::io::reading::Reading;

/// The words that open the three lists of a header.
const DIMENSION_LIST: u32 = 10;
const VARIABLE_LIST: u32 = 11;
const ATTRIBUTE_LIST: u32 = 12;

/// A header does not state its length, so ever more of the file is tried. The first size holds
/// nearly all, and the last one of a million variables.
const HEADER_SIZES: [usize; 3] = [1 << 16, 1 << 21, 1 << 27];

/// The number types, by their code from one. The second is that of characters.
const TYPES: [NumberType; 11] = {
    use NumberType::*;
    [I8, U8, I16, I32, F32, F64, U8, U16, U32, I64, U64]
};

pub(in crate::io) fn has_classic_signature(head: &[u8]) -> bool {
    matches!(head, [b'C', b'D', b'F', 1 | 2 | 5, ..])
}

pub(in crate::io) enum NetcdfFile {
    Classic(FxHashMap<String, ClassicVariable>),
    Hdf5(Hdf5Group),
}

pub(in crate::io) struct ClassicVariable {
    array: StoredArray,
    /// Its attributes, each read as text.
    attributes: Vec<(String, String)>,
}

impl NetcdfFile {
    pub(in crate::io) fn open(file: Arc<DataFile>, reading: &mut Reading) -> Result<Self> {
        let head = file.head(HEADER_SIZES[0])?;
        if super::hdf5::has_signature(&head) {
            return Hdf5Group::root(file).map(Self::Hdf5);
        }
        let variables = ClassicHeader::read(&file).and_then(|header| header.place(&file, reading));
        variables.map(Self::Classic).map_err(|error| error.in_file(file.path()))
    }

    pub(in crate::io) fn find(&self, name: &str) -> Result<Option<StoredArray>> {
        match self {
            Self::Classic(variables) => Ok(variables.get(name).map(|found| found.array.clone())),
            Self::Hdf5(root) => root.find(name),
        }
    }

    pub(in crate::io) fn variable(&self, name: &str) -> Result<StoredArray> {
        self.find(name)?.ok_or_else(|| Error::malformed(format_args!("{name} is missing")))
    }

    pub(in crate::io) fn text_attribute(
        &self,
        variable: &str,
        name: &str,
    ) -> Result<Option<String>> {
        match self {
            Self::Classic(variables) => {
                let mut attributes =
                    variables.get(variable).into_iter().flat_map(|v| &v.attributes);
                Ok(attributes.find(|(key, _)| key == name).map(|(_, text)| text.clone()))
            }
            Self::Hdf5(root) => Ok(root.attributes_of(variable)?.text(name)),
        }
    }
}

struct ClassicHeader {
    /// `None` if the writer streamed the file, and could not go back to fill it in.
    records: Option<usize>,
    declarations: Vec<Declaration>,
}

/// What a header says of a variable.
struct Declaration {
    name: String,
    /// Zero stands for the unlimited dimension.
    shape: Vec<usize>,
    attributes: Vec<(String, String)>,
    scalar: NumberType,
    start: u64,
}

impl Declaration {
    fn has_records(&self) -> bool {
        self.shape.first() == Some(&0)
    }

    /// The bytes of one record, or of the whole if it has no records.
    fn length(&self) -> u64 {
        let fixed = &self.shape[usize::from(self.has_records())..];
        fixed.iter().copied().fold(self.scalar.size(), usize::saturating_mul) as u64
    }
}

impl ClassicHeader {
    fn read(file: &DataFile) -> Result<Self> {
        let mut header = Err(Error::malformed("the file is empty"));
        for size in HEADER_SIZES {
            let bytes = file.head(size)?;
            let mut cursor = Cursor::new(&bytes, Progress::NONE);
            cursor.encoding = Encoding::Binary(ByteOrder::Big);
            cursor.section = "the netCDF header".into();
            header = cursor.run(Self::parse);
            if header.is_ok() || bytes.len() < size || !has_classic_signature(&bytes) {
                break;
            }
        }
        header
    }

    fn parse(cursor: &mut Cursor) -> Result<Self> {
        let signature = cursor.take(4)?;
        ensure!(has_classic_signature(signature), "the file is neither netCDF nor HDF5");
        let mut words = HeaderWords {
            cursor,
            size: if signature[3] == 5 { NumberType::I64 } else { NumberType::U32 },
            offset: if signature[3] == 1 { NumberType::U32 } else { NumberType::I64 },
        };
        let records = Some(words.size()?).filter(|&count| count < u32::MAX as usize);
        let dimensions = words.list(DIMENSION_LIST, |words| {
            words.name()?;
            words.size()
        })?;
        words.attributes()?;
        let declarations = words.list(VARIABLE_LIST, |words| words.declaration(&dimensions))?;
        Ok(Self { records, declarations })
    }

    /// Finds each variable's bytes. Records that the file has lost, or not got yet, are left out.
    fn place(
        self,
        file: &Arc<DataFile>,
        reading: &mut Reading,
    ) -> Result<FxHashMap<String, ClassicVariable>> {
        let interleaved: Vec<_> = self.declarations.iter().filter(|d| d.has_records()).collect();
        let padded = |declaration: &&Declaration| declaration.length().saturating_add(3) / 4 * 4;
        let stride = match interleaved[..] {
            [only] => only.length(),
            _ => interleaved.iter().map(padded).fold(0, u64::saturating_add),
        };
        let whole_records = |declaration: &&Declaration| {
            let first_end = declaration.start.saturating_add(declaration.length());
            file.length().checked_sub(first_end).map_or(0, |rest| 1 + rest / stride.max(1))
        };
        let present = interleaved.iter().map(whole_records).min().unwrap_or(0) as usize;
        let records = self.records.unwrap_or(present).min(present);
        if let Some(announced) = self.records
            && announced > present
            && !interleaved.is_empty()
        {
            let name = file.path().display();
            reading.warn(format!("{name} is cut off after {present} of its {announced} steps"));
        }

        let mut variables = FxHashMap::default();
        for declaration in self.declarations {
            let length = declaration.length();
            let has_records = declaration.has_records();
            let Declaration { name, mut shape, attributes, scalar, start } = declaration;
            let layout = if has_records {
                shape[0] = records;
                ByteLayout::Records { start, length, stride }
            } else {
                file.require(start, length).map_err(|error| error.within(&name))?;
                ByteLayout::contiguous(start, length)
            };
            let store = PlainStore { file: file.clone(), layout };
            let order = ByteOrder::Big;
            let array =
                StoredArray::new(file.path(), name.clone(), shape, Some(scalar), order, store);
            variables.insert(name, ClassicVariable { array, attributes });
        }
        Ok(variables)
    }
}

/// A cursor in a header, with the types that its version has for sizes and for offsets.
struct HeaderWords<'c, 'a> {
    cursor: &'c mut Cursor<'a>,
    size: NumberType,
    offset: NumberType,
}

impl<'a> HeaderWords<'_, 'a> {
    fn size(&mut self) -> Result<usize> {
        self.cursor.number(self.size)
    }

    fn list<T>(&mut self, tag: u32, item: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let found: u32 = self.cursor.number(NumberType::U32)?;
        ensure!(found == tag || found == 0, "a list has the tag {found}, not {tag}");
        (0..self.cursor.count(self.size)?).map(|_| item(self)).collect()
    }

    /// A count, and as many entries of `width` bytes, filled up to a multiple of four.
    fn padded(&mut self, width: usize) -> Result<&'a [u8]> {
        let length = self.cursor.count(self.size)? * width;
        Ok(&self.cursor.take(length.next_multiple_of(4))?[..length])
    }

    fn name(&mut self) -> Result<String> {
        self.padded(1).map(padded_text)
    }

    fn number_type(&mut self) -> Result<NumberType> {
        Ok(TYPES[self.cursor.index(NumberType::U32, "number type", TYPES.len())? as usize])
    }

    fn attributes(&mut self) -> Result<Vec<(String, String)>> {
        self.list(ATTRIBUTE_LIST, |words| {
            let name = words.name()?;
            let width = words.number_type()?.size();
            Ok((name, padded_text(words.padded(width)?)))
        })
    }

    fn declaration(&mut self, dimensions: &[usize]) -> Result<Declaration> {
        let name = self.name()?;
        let mut shape = Vec::new();
        for _ in 0..self.cursor.count(self.size)? {
            let dimension = self.size()?;
            ensure!(dimension < dimensions.len(), "{name} has the unknown dimension {dimension}");
            shape.push(dimensions[dimension]);
        }
        let attributes = self.attributes()?;
        let scalar = self.number_type()?;
        // The stated size overflows for large variables, and follows from the shape anyway.
        self.size()?;
        let start = self.cursor.number::<i64>(self.offset)? as u64;
        Ok(Declaration { name, shape, attributes, scalar, start })
    }
}
