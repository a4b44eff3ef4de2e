//! HDF5, through the `hdf5-reader` crate, whose types go no further than this folder.
//!
//! The crate follows links, to a depth of 16, and decompresses chunks. It is asked for bytes
//! alone, so that numbers are converted as in every other container.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use hdf5_reader::error::Error as CrateError;
use hdf5_reader::group::Group;
use hdf5_reader::{
    Attribute, Dataset, Datatype, ExternalLinkResolver, H5Type, Hdf5File, OpenOptions, SliceInfo,
    SliceInfoElem, StorageBuffer, StringSize,
};
use rustc_hash::FxHashMap;

use super::array::{ArrayStore, StoredArray, Stretch, padded_text};
use super::file::DataFile;
use crate::io::error::{Error, Place, Result};
use crate::io::number::{ByteOrder, Number, NumberType};
use crate::io::reading::real_path;

const SIGNATURE: &[u8] = b"\x89HDF\r\n\x1a\n";

/// How much of a file's start is searched for the signature. A block of the user's own may come
/// first, whose size is a power of two from 512 on.
pub(in crate::io) const SIGNATURE_REACH: usize = 1 << 16;

/// Deflate shrinks data by at most this factor.
const MAX_COMPRESSION: u64 = 1032;

/// The bytes that an array may have beyond what its file holds. One that was declared and never
/// written takes no room, and reads as its fill value.
const MAX_UNWRITTEN: u64 = 1 << 22;

/// The layout class of a dataset that is pieced together from others.
const VIRTUAL_LAYOUT: u8 = 3;

/// Whether a file that begins so is HDF5.
pub(in crate::io) fn has_signature(head: &[u8]) -> bool {
    let starts = [0].into_iter().chain((9..SIGNATURE_REACH.ilog2()).map(|power| 1 << power));
    starts.filter_map(|start| head.get(start..)).any(|rest| rest.starts_with(SIGNATURE))
}

/// A group of an open file.
#[derive(Clone)]
pub(in crate::io) struct Hdf5Group {
    group: Group,
    file: Arc<Path>,
    /// The way to it from the root, which is empty for the root itself.
    path: String,
}

impl Hdf5Group {
    pub(in crate::io) fn root(file: Arc<DataFile>) -> Result<Self> {
        let path: Arc<Path> = file.path().into();
        let folder = path.parent().unwrap_or(Path::new("")).into();
        let links = Arc::new(LinkedFiles { folder, opened: Mutex::default() });
        let options = options(&file).with_external_link_resolver(links);
        let opened = Hdf5File::from_storage_with_options(file.clone(), options);
        let opened = opened.map_err(|error| translate(error).in_file(&path))?;
        // The crate would notice only once it met the gap, and takes a broken link for none.
        file.require(0, opened.superblock().eof_address)?;
        let group = opened.root_group().map_err(|error| translate(error).in_file(&path))?;
        Ok(Self { group, file: path, path: String::new() })
    }

    /// The root of a file, if it can be opened, to tell which format it has.
    pub(in crate::io) fn peek(path: &Path) -> Option<Self> {
        Self::root(DataFile::open_unwatched(path).ok()?).ok()
    }

    pub(in crate::io) fn name(&self) -> &str {
        self.group.name()
    }

    /// What tells it from all other groups, by whichever link it was reached.
    pub(in crate::io) fn identity(&self) -> (usize, u64) {
        (std::ptr::from_ref(self.group.storage()).addr(), self.group.address())
    }

    /// Runs `read`, and blames this group for an error that names no other part of the file.
    pub(in crate::io) fn blaming<T>(&self, read: impl FnOnce() -> Result<T>) -> Result<T> {
        read().map_err(|error| error.within(&self.path).in_file(&self.file))
    }

    fn blame(&self, error: CrateError, member: &str) -> Error {
        translate(error).within(&format!("{}/{member}", self.path)).in_file(&self.file)
    }

    fn inner(&self, group: Group) -> Self {
        let path = format!("{}/{}", self.path, group.name());
        Self { group, file: self.file.clone(), path }
    }

    /// The group at a path below this one, if there is one.
    pub(in crate::io) fn group(&self, path: &str) -> Result<Option<Self>> {
        let mut group = self.clone();
        for name in path.split('/').filter(|name| !name.is_empty()) {
            group = match group.group.group(name) {
                Ok(inner) => group.inner(inner),
                Err(CrateError::GroupNotFound(_)) => return Ok(None),
                Err(error) => return Err(group.blame(error, name)),
            };
        }
        Ok(Some(group))
    }

    /// The groups in this one, in the order of their creation if the file keeps it.
    pub(in crate::io) fn groups(&self) -> Result<Vec<Self>> {
        let groups = self.group.groups().map_err(|error| self.blame(error, ""))?;
        Ok(groups.into_iter().map(|group| self.inner(group)).collect())
    }

    /// The names of the arrays in this group.
    pub(in crate::io) fn array_names(&self) -> Result<Vec<String>> {
        let (_, names) = self.group.member_names().map_err(|error| self.blame(error, ""))?;
        Ok(names)
    }

    fn dataset(&self, name: &str) -> Result<Option<Dataset>> {
        match self.group.dataset(name) {
            Ok(dataset) => Ok(Some(dataset)),
            Err(CrateError::DatasetNotFound(_)) => Ok(None),
            Err(error) => Err(self.blame(error, name)),
        }
    }

    /// The array at a path below this group, if there is one.
    pub(in crate::io) fn find(&self, path: &str) -> Result<Option<StoredArray>> {
        let (groups, name) = path.rsplit_once('/').unwrap_or(("", path));
        let Some(group) = self.group(groups)? else { return Ok(None) };
        let Some(dataset) = group.dataset(name)? else { return Ok(None) };
        let shape = dataset.shape().iter().map(|&length| length as usize).collect();
        let (scalar, order) = number_type(dataset.dtype());
        let chunk = dataset.chunks().unwrap_or_default();
        let compression = if chunk.is_empty() { 1 } else { MAX_COMPRESSION };
        let capacity = group.group.storage().len().saturating_mul(compression) + MAX_UNWRITTEN;
        let store = Hdf5Store { dataset, chunk, capacity };
        let name = format!("{}/{name}", group.path);
        Ok(Some(StoredArray::new(&self.file, name, shape, scalar, order, store)))
    }

    /// The array at a path below this group.
    pub(in crate::io) fn array(&self, path: &str) -> Result<StoredArray> {
        let missing = || Error::malformed(format_args!("there is no dataset {path:?}"));
        self.blaming(|| self.find(path)?.ok_or_else(missing))
    }

    pub(in crate::io) fn attributes(&self) -> Result<Hdf5Attributes> {
        self.group.attributes().map(Hdf5Attributes).map_err(|error| self.blame(error, ""))
    }

    /// The attributes of an array in this group.
    pub(super) fn attributes_of(&self, name: &str) -> Result<Hdf5Attributes> {
        let dataset = self.dataset(name)?;
        Ok(Hdf5Attributes(dataset.map(|dataset| dataset.attributes()).unwrap_or_default()))
    }
}

fn options(file: &DataFile) -> OpenOptions {
    let largest = file.length().saturating_mul(MAX_COMPRESSION) + MAX_UNWRITTEN;
    // Each chunk is read once, so a cache would only hold on to memory.
    OpenOptions::default().with_chunk_cache_bytes(0).with_max_chunk_bytes(largest as usize)
}

/// Opens the targets of external links. Those files may not link onwards, which rules out loops.
struct LinkedFiles {
    folder: PathBuf,
    /// Each file is opened once, so that all links to one of its groups are seen to be the same.
    opened: Mutex<FxHashMap<PathBuf, Hdf5File>>,
}

impl ExternalLinkResolver for LinkedFiles {
    fn resolve_external_link(&self, name: &str) -> hdf5_reader::error::Result<Option<Hdf5File>> {
        let path = real_path(&DataFile::referred_to(&self.folder, name));
        let mut opened = self.opened.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = opened.get(&path) {
            return Ok(Some(known.clone()));
        }
        let file = DataFile::open_unwatched(&path)
            .map_err(|error| CrateError::Other(format!("a link cannot be followed: {error}")))?;
        let linked = Hdf5File::from_storage_with_options(file.clone(), options(&file))?;
        opened.insert(path, linked.clone());
        Ok(Some(linked))
    }
}

fn translate(error: CrateError) -> Error {
    match error {
        CrateError::Context { source, .. } => translate(*source),
        CrateError::UnsupportedLayoutClass(VIRTUAL_LAYOUT) => Error::unsupported(
            "virtual datasets are not read; `h5repack -l CONTI` turns them into plain ones",
        ),
        CrateError::UnsupportedFilter(filter) => Error::unsupported(format_args!(
            "HDF5 {filter} is not read; `h5repack -f GZIP=1` compresses the file with one that is"
        )),
        CrateError::UnexpectedEof { offset, .. } => {
            Error::malformed("the HDF5 data ends early").at(Place::Byte(offset as usize))
        }
        error => Error::malformed(format_args!("HDF5: {error}")),
    }
}

fn number_type(datatype: &Datatype) -> (Option<NumberType>, ByteOrder) {
    let (scalar, order) = match *datatype {
        Datatype::FixedPoint { size, signed, byte_order } => (integer(size, signed), byte_order),
        Datatype::Bitfield { size, byte_order } => (integer(size, false), byte_order),
        Datatype::FloatingPoint { size: 4, byte_order } => (Some(NumberType::F32), byte_order),
        Datatype::FloatingPoint { size: 8, byte_order } => (Some(NumberType::F64), byte_order),
        // This is how h5py stores booleans.
        Datatype::Enum { ref base, .. } => return number_type(base),
        // This is how netCDF stores characters.
        Datatype::String { size: StringSize::Fixed(1), .. } => {
            return (Some(NumberType::U8), ByteOrder::Little);
        }
        _ => return (None, ByteOrder::Little),
    };
    match order {
        hdf5_reader::ByteOrder::LittleEndian => (scalar, ByteOrder::Little),
        hdf5_reader::ByteOrder::BigEndian => (scalar, ByteOrder::Big),
    }
}

fn integer(size: u8, signed: bool) -> Option<NumberType> {
    let signed_types = [NumberType::I8, NumberType::I16, NumberType::I32, NumberType::I64];
    let unsigned_types = [NumberType::U8, NumberType::U16, NumberType::U32, NumberType::U64];
    let types = if signed { signed_types } else { unsigned_types };
    types.into_iter().find(|scalar| scalar.size() == usize::from(size))
}

/// The attributes of a group or an array.
pub(in crate::io) struct Hdf5Attributes(Vec<Attribute>);

impl Hdf5Attributes {
    fn get(&self, name: &str) -> Option<&Attribute> {
        self.0.iter().find(|attribute| attribute.name == name)
    }

    pub(in crate::io) fn text(&self, name: &str) -> Option<String> {
        let attribute = self.get(name)?;
        match attribute.decoded_strings.as_deref() {
            Some([text, ..]) => Some(padded_text(text.as_bytes())),
            _ => Some(padded_text(&attribute.raw_data)),
        }
    }

    /// The numbers of an attribute, if it is there. It must have `N` of them.
    pub(in crate::io) fn numbers<T: Number, const N: usize>(
        &self,
        name: &str,
    ) -> Result<Option<[T; N]>> {
        let Some(Attribute { datatype, raw_data, .. }) = self.get(name) else { return Ok(None) };
        match number_type(datatype) {
            (Some(scalar), order) if raw_data.len() == N * scalar.size() => {
                let mut numbers = [T::default(); N];
                scalar.decode(order, raw_data, &mut numbers);
                Ok(Some(numbers))
            }
            _ => Err(Error::malformed(format_args!("the attribute {name} should be {N} numbers"))),
        }
    }
}

struct Hdf5Store {
    dataset: Dataset,
    /// The shape of its chunks. Empty if it is stored in one piece.
    chunk: Vec<u32>,
    capacity: u64,
}

impl Hdf5Store {
    fn bytes<const WIDTH: usize>(&self, slice: &SliceInfo) -> Result<Vec<u8>> {
        let entries = if slice.selections.is_empty() {
            self.dataset.read_array::<RawEntry<WIDTH>>()
        } else {
            self.dataset.read_slice(slice)
        };
        let (entries, _) = entries.map_err(translate)?.into_raw_vec_and_offset();
        // The allocation is reused, so this copies nothing.
        Ok(entries.into_iter().map(|entry| entry.0).collect::<Vec<_>>().into_flattened())
    }
}

impl ArrayStore for Hdf5Store {
    fn read(&self, shape: &[usize], width: usize, stretch: &Stretch) -> Result<StorageBuffer> {
        let outer = stretch.outer.iter().map(|&index| index..index + 1);
        let inner = shape[stretch.outer.len() + 1..].iter().map(|&length| 0..length);
        let ranges = outer.chain([stretch.rows.clone()]).chain(inner).take(self.dataset.ndim());
        let selections = ranges.map(|range| SliceInfoElem::Slice {
            start: range.start as u64,
            end: range.end as u64,
            step: 1,
        });
        let slice = SliceInfo { selections: selections.collect() };
        let bytes = match width {
            1 => self.bytes::<1>(&slice),
            2 => self.bytes::<2>(&slice),
            4 => self.bytes::<4>(&slice),
            _ => self.bytes::<8>(&slice),
        };
        bytes.map(StorageBuffer::from_vec)
    }

    fn capacity(&self) -> u64 {
        self.capacity
    }

    fn chunk_length(&self, axis: usize) -> usize {
        self.chunk.get(axis).map_or(1, |&length| length as usize)
    }
}

/// One entry of a dataset as the file has it, whatever its type and byte order.
#[derive(Clone, Copy)]
struct RawEntry<const WIDTH: usize>([u8; WIDTH]);

impl<const WIDTH: usize> H5Type for RawEntry<WIDTH> {
    fn hdf5_type() -> Datatype {
        Datatype::Opaque { size: WIDTH as u32, tag: String::new() }
    }

    fn from_bytes(bytes: &[u8], _: &Datatype) -> hdf5_reader::error::Result<Self> {
        let entry = bytes.try_into();
        entry.map(Self).map_err(|_| CrateError::InvalidData("an entry has the wrong size".into()))
    }

    fn element_size(_: &Datatype) -> usize {
        WIDTH
    }

    fn decode_vec(
        bytes: &[u8],
        _: &Datatype,
        _: usize,
    ) -> Option<hdf5_reader::error::Result<Vec<Self>>> {
        Some(Ok(bytes.as_chunks().0.iter().copied().map(Self).collect()))
    }

    fn native_copy_compatible(_: &Datatype) -> bool {
        true
    }
}
