//! An array in a file, of which any hyperslab can be read as any number type.
//!
//! A read is cut into stretches that fit the processor's cache. Threads fetch, decompress and
//! convert them straight into the result, so no copy of the whole array is ever made.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use hdf5_reader::StorageBuffer;
use rayon::prelude::*;

use super::hyperslab::{Hyperslab, SlabAxis};
use crate::io::error::{Error, Result, ensure};
use crate::io::number::{ByteOrder, Number, NumberType, Values, values_of};
use crate::io::text;

/// The bytes that one thread reads at a time. They stay in its cache until they are converted.
const STRETCH_BYTES: usize = 1 << 18;

/// Entries that follow one another in an array's order.
pub(super) struct Stretch<'a> {
    /// The indices along the first axes.
    pub(super) outer: &'a [usize],
    /// The indices along the next axis. Any further axes are taken whole.
    pub(super) rows: Range<usize>,
}

/// How a container keeps the bytes of an array.
pub(super) trait ArrayStore: Send + Sync {
    fn read(&self, shape: &[usize], width: usize, stretch: &Stretch) -> Result<StorageBuffer>;

    /// The most bytes that the file could give for this array.
    fn capacity(&self) -> u64;

    /// How many indices along an axis are stored, and so must be read, together.
    fn chunk_length(&self, _axis: usize) -> usize {
        1
    }
}

#[derive(Clone)]
pub(in crate::io) struct StoredArray {
    path: PathBuf,
    /// Where it is in its file, as errors call it.
    name: String,
    shape: Vec<usize>,
    /// `None` if it holds something other than numbers or single characters.
    scalar: Option<NumberType>,
    order: ByteOrder,
    store: Arc<dyn ArrayStore>,
}

impl StoredArray {
    /// An array of no dimensions counts as one of a single entry.
    pub(super) fn new(
        path: &Path,
        name: String,
        mut shape: Vec<usize>,
        scalar: Option<NumberType>,
        order: ByteOrder,
        store: impl ArrayStore + 'static,
    ) -> Self {
        if shape.is_empty() {
            shape.push(1);
        }
        Self { path: path.into(), name, shape, scalar, order, store: Arc::new(store) }
    }

    /// The same array under the name that its format knows it by.
    pub(in crate::io) fn named(self, name: &str) -> Self {
        Self { name: name.into(), ..self }
    }

    /// The length of each axis, of which the last runs fastest. There is at least one.
    pub(in crate::io) fn shape(&self) -> &[usize] {
        &self.shape
    }

    /// The length of the first axis.
    pub(in crate::io) fn rows(&self) -> usize {
        self.shape[0]
    }

    pub(in crate::io) fn len(&self) -> usize {
        self.shape.iter().copied().fold(1, usize::saturating_mul)
    }

    pub(in crate::io) fn number_type(&self) -> Option<NumberType> {
        self.scalar
    }

    /// Runs `check`, and blames this array for its error.
    pub(in crate::io) fn blaming<T>(&self, check: impl FnOnce() -> Result<T>) -> Result<T> {
        check().map_err(|error| error.within(&self.name).in_file(&self.path))
    }

    pub(in crate::io) fn all<T: Number>(&self) -> Result<Vec<T>> {
        self.read(&Hyperslab::ALL)
    }

    /// All the numbers, of which there must be `count`.
    pub(in crate::io) fn exactly<T: Number>(&self, count: usize) -> Result<Vec<T>> {
        self.blaming(|| {
            ensure!(self.len() == count, "there are {} values, but {count} are needed", self.len());
            self.all()
        })
    }

    /// The selected numbers in their own type.
    pub(in crate::io) fn values(&self, slab: &Hyperslab) -> Result<Values> {
        Ok(values_of!(self.scalar.unwrap_or(NumberType::F64), self.read(slab)?))
    }

    /// The rows of an array of characters.
    pub(in crate::io) fn strings(&self) -> Result<Vec<String>> {
        let width = self.shape[self.shape.len() - 1].max(1);
        // Characters are stored as signed or as unsigned bytes, and 16 bits hold either.
        let bytes: Vec<u8> = self.all::<i16>()?.into_iter().map(|code| code as u8).collect();
        Ok(bytes.chunks(width).map(padded_text).collect())
    }

    pub(in crate::io) fn read<T: Number>(&self, slab: &Hyperslab) -> Result<Vec<T>> {
        Ok(self.tuples::<T, 1>(slab)?.into_flattened())
    }

    /// The selected numbers in groups of `N`, such as the coordinates of points.
    pub(in crate::io) fn tuples<T: Number, const N: usize>(
        &self,
        slab: &Hyperslab,
    ) -> Result<Vec<[T; N]>> {
        self.blaming(|| {
            let scalar = self.scalar.ok_or_else(|| Error::malformed("it holds no numbers"))?;
            let slab = slab.within(&self.shape)?;
            if slab.len() == 0 {
                return Ok(Vec::new());
            }
            ensure!(slab.len() % N == 0, "its {} values are no groups of {N}", slab.len());
            let plan = ReadPlan::new(self, scalar, slab)?;
            let mut tuples = allocate(plan.slab.len() / N)?;
            let numbers = tuples.as_flattened_mut();
            let fill = |(index, numbers): (usize, &mut [T])| {
                plan.fetch(index).map(|bytes| scalar.decode(self.order, &bytes, numbers))
            };
            if numbers.len() <= plan.stretch_entries() {
                fill((0, numbers))?;
            } else {
                numbers.par_chunks_mut(plan.stretch_entries()).enumerate().try_for_each(fill)?;
            }
            Ok(tuples)
        })
    }
}

/// Zeros, whose pages the system provides only once they are written.
fn allocate<T: Number, const N: usize>(count: usize) -> Result<Vec<[T; N]>> {
    // `vec!` ends the process if it is refused, so the same request is tried first.
    if Vec::<[T; N]>::new().try_reserve_exact(count).is_err() {
        return Err(Error::unsupported(format_args!("{} values do not fit in memory", count * N)));
    }
    Ok(vec![[T::default(); N]; count])
}

/// How a selection that is not empty falls into stretches.
struct ReadPlan<'a> {
    array: &'a StoredArray,
    width: usize,
    slab: Hyperslab,
    /// The only index that is selected along each axis before the one that is cut.
    outer: Vec<usize>,
    /// How many selected indices along the axis that is cut go into one stretch.
    rows: usize,
}

impl<'a> ReadPlan<'a> {
    fn new(array: &'a StoredArray, scalar: NumberType, slab: Hyperslab) -> Result<Self> {
        let width = scalar.size();
        let single = slab.0.iter().take_while(|axis| axis.count == 1).count();
        let axis = single.min(slab.0.len() - 1);
        let row_bytes = array.shape[axis + 1..].iter().copied().fold(width, usize::saturating_mul);
        let covered = slab.0[axis].cover().len().saturating_mul(row_bytes);
        ensure!(
            covered as u64 <= array.store.capacity(),
            "its shape {:?} is more than the file can hold",
            array.shape
        );
        let chunk = array.store.chunk_length(axis).max(1);
        let rows = (STRETCH_BYTES / row_bytes / slab.0[axis].step).max(1).next_multiple_of(chunk);
        let rows = rows.min(slab.0[axis].count);
        let outer = slab.0[..axis].iter().map(|axis| axis.start).collect();
        Ok(Self { array, width, slab, outer, rows })
    }

    fn inner_axes(&self) -> &[SlabAxis] {
        &self.slab.0[self.outer.len() + 1..]
    }

    fn stretch_entries(&self) -> usize {
        self.rows * self.inner_axes().iter().map(|axis| axis.count).product::<usize>()
    }

    /// The selected bytes of the stretch of this index.
    fn fetch(&self, index: usize) -> Result<StorageBuffer> {
        let axis = self.outer.len();
        let SlabAxis { start, step, count } = self.slab.0[axis];
        let done = index * self.rows;
        let own = SlabAxis { start: start + done * step, step, count: self.rows.min(count - done) };
        let stretch = Stretch { outer: &self.outer, rows: own.cover() };
        let bytes = self.array.store.read(&self.array.shape, self.width, &stretch)?;

        let shape = [&[stretch.rows.len()], &self.array.shape[axis + 1..]].concat();
        let wanted = Hyperslab([&[SlabAxis { start: 0, ..own }], self.inner_axes()].concat());
        let entries: usize = shape.iter().product();
        ensure!(bytes.len() == entries * self.width, "its data does not match its shape");
        if wanted.len() == entries {
            return Ok(bytes);
        }
        Ok(StorageBuffer::from_vec(wanted.gather(&shape, self.width, &bytes)))
    }
}

/// A name in a field of fixed width, which C ends with a zero and Fortran fills with blanks.
pub(in crate::io) fn padded_text(bytes: &[u8]) -> String {
    let end = memchr::memchr(0, bytes).unwrap_or(bytes.len());
    text::to_str(bytes[..end].trim_ascii()).into_owned()
}
