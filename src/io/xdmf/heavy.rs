//! Data items whose files have been opened, so that their true size is known.

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::function::ItemFunction;
use super::item::{DataItem, ItemOrigin};
use crate::io::budget::check_growth;
use crate::io::container::hdf5::Hdf5Group;
use crate::io::container::{DataFile, Hyperslab, SlabAxis, StoredArray, raw_array};
use crate::io::error::{Result, ensure};
use crate::io::number::{Number, Values};
use crate::io::reading::Reading;

pub(super) struct OpenItem {
    /// The number of values.
    pub(super) len: usize,
    /// The number of values in files that they are made from.
    held: usize,
    content: ItemContent,
}

enum ItemContent {
    Inline(Arc<Values>),
    Stored(StoredArray, Hyperslab),
    /// A selection from another item, which is taken to have a shape.
    Selected(Box<OpenItem>, Vec<usize>, Hyperslab),
    Function(ItemFunction, Vec<OpenItem>),
}

/// The HDF5 files that have been opened for one step.
#[derive(Default)]
pub(super) struct HeavyFiles(FxHashMap<PathBuf, Hdf5Group>);

impl HeavyFiles {
    pub(super) fn open(&mut self, item: &DataItem, reading: &mut Reading) -> Result<OpenItem> {
        match &item.origin {
            ItemOrigin::Inline(values) => {
                let len = values.len();
                Ok(OpenItem { len, held: len, content: ItemContent::Inline(values.clone()) })
            }
            ItemOrigin::Hdf5 { path, dataset } => {
                if !self.0.contains_key(path) {
                    self.0.insert(path.clone(), Hdf5Group::root(DataFile::open(path, reading)?)?);
                }
                let array = self.0[path].array(dataset)?;
                // A dataset may have room for more rows than are in use.
                let slab = match &item.shape[..] {
                    [rows, rest @ ..] if *rows < array.rows() && rest == &array.shape()[1..] => {
                        Hyperslab::rows(0, *rows)
                    }
                    _ => Hyperslab::ALL,
                };
                OpenItem::stored(array, &slab)
            }
            &ItemOrigin::Binary { ref path, offset, scalar, order } => {
                ensure!(!item.shape.is_empty(), "binary data needs its Dimensions");
                let file = DataFile::open(path, reading)?;
                OpenItem::stored(
                    raw_array(file, offset, item.shape.clone(), scalar, order)?,
                    &Hyperslab::ALL,
                )
            }
            ItemOrigin::Slab(source, slab) => {
                self.open(source, reading)?.select(&source.shape, slab)
            }
            ItemOrigin::Function(function, arguments) => {
                let arguments = arguments.iter().map(|argument| self.open(argument, reading));
                let arguments = arguments.collect::<Result<Vec<_>>>()?;
                let lengths: Vec<_> = arguments.iter().map(|argument| argument.len).collect();
                let len = function.len(&lengths)?;
                let held = arguments.iter().map(|argument| argument.held).max().unwrap_or(0);
                check_growth(len, held)?;
                Ok(OpenItem {
                    len,
                    held,
                    content: ItemContent::Function(function.clone(), arguments),
                })
            }
        }
    }
}

impl OpenItem {
    fn stored(array: StoredArray, slab: &Hyperslab) -> Result<Self> {
        let slab = array.blaming(|| slab.within(array.shape()))?;
        Ok(Self { len: slab.len(), held: slab.len(), content: ItemContent::Stored(array, slab) })
    }

    /// A hyperslab of this item, whose XML gives it `shape`.
    fn select(self, shape: &[usize], slab: &Hyperslab) -> Result<Self> {
        if let ItemContent::Stored(array, _) = &self.content
            && let Some(slab) = for_rank(slab, array.shape().len())
        {
            return Self::stored(array.clone(), &slab);
        }
        let stated = shape.iter().copied().fold(1, usize::saturating_mul);
        ensure!(
            stated == self.len,
            "a hyperslab is taken from {} values as if they had the shape {shape:?}",
            self.len
        );
        let slab = slab.within(shape)?;
        Ok(Self {
            len: slab.len(),
            held: self.held,
            content: ItemContent::Selected(self.into(), shape.to_vec(), slab),
        })
    }

    /// The values in their own type.
    pub(super) fn values(&self) -> Result<Values> {
        match &self.content {
            ItemContent::Inline(values) => Ok(Values::clone(values)),
            ItemContent::Stored(array, slab) => array.values(slab),
            _ => self.numbers().map(Values::F64),
        }
    }

    pub(super) fn numbers<T: Number>(&self) -> Result<Vec<T>> {
        match &self.content {
            ItemContent::Inline(values) => {
                Ok((0..self.len).map(|index| T::from_float(values.get(index))).collect())
            }
            ItemContent::Stored(array, slab) => array.read(slab),
            ItemContent::Selected(source, shape, slab) => {
                Ok(slab.gather(shape, 1, &source.numbers()?))
            }
            ItemContent::Function(function, arguments) => {
                let arguments = arguments.iter().map(Self::numbers).collect::<Result<Vec<_>>>()?;
                Ok(function.evaluate(&arguments).into_iter().map(T::from_float).collect())
            }
        }
    }
}

/// The same selection for an array of another rank, if they differ only by last axes of length one.
fn for_rank(slab: &Hyperslab, rank: usize) -> Option<Hyperslab> {
    let (kept, dropped) = slab.0.split_at_checked(rank)?;
    let is_trivial = |axis: &SlabAxis| axis.start == 0 && axis.count == 1;
    dropped.iter().all(is_trivial).then(|| Hyperslab(kept.to_vec()))
}
