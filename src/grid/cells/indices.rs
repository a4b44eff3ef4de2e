//! A list or a table of indices, as a slice or in another language's array.

use std::borrow::Cow;

use smallvec::SmallVec;

use crate::grid::{ArrayView, Integer};

pub(in crate::grid) enum Indices<'a, I: Clone> {
    Slice(Cow<'a, [I]>),
    /// Its entries are counted row by row.
    View(ArrayView<'a>),
}

impl<'a> Indices<'a, u32> {
    pub fn from_view(view: ArrayView<'a>) -> Self {
        view.as_slice().map_or(Self::View(view), |all: &[u32]| Self::Slice(all.into()))
    }
}

impl<I: Integer> Indices<'_, I> {
    pub fn len(&self) -> usize {
        match self {
            Self::Slice(all) => all.len(),
            Self::View(view) => view.rows() * view.columns(),
        }
    }

    /// One entry of a list.
    #[inline]
    pub fn get(&self, place: usize) -> usize {
        match self {
            Self::Slice(all) => all[place].position(),
            Self::View(view) => view.get(place),
        }
    }

    /// An entry as it is stored, for a message.
    pub fn spell(&self, place: usize) -> String {
        match self {
            Self::Slice(all) => all[place].to_string(),
            Self::View(view) => {
                let mut row = vec![0.0; view.columns()];
                view.gather(&[place / row.len()], row.len(), &mut row);
                row[place % row.len()].to_string()
            }
        }
    }

    /// Writes the entries from `start` on: any of a list, or one row of a table.
    #[inline]
    pub fn read(&self, start: usize, out: &mut [usize]) {
        match self {
            Self::Slice(all) => {
                let stored = &all[start..start + out.len()];
                out.iter_mut().zip(stored).for_each(|(out, index)| *out = index.position());
            }
            Self::View(view) if view.columns() == 1 => {
                let rows: SmallVec<[usize; 32]> = (start..start + out.len()).collect();
                view.gather(&rows, 1, out);
            }
            Self::View(view) => view.gather(&[start / view.columns()], out.len(), out),
        }
    }

    /// Writes the nodes of some cells that lie evenly spaced.
    #[inline]
    pub fn read_cells(&self, spacing: Spacing, cells: &[usize], out: &mut [usize]) {
        let Spacing { start, step, nodes, cells: count } = spacing;
        if let Self::View(view) = self {
            if view.columns() > 1 {
                return view.gather(cells, nodes, out);
            }
            if let Some(table) = view.folded(start, step, [count, nodes]) {
                return table.gather(cells, nodes, out);
            }
        }
        #[inline(always)]
        fn copy<I: Integer>(
            all: &[I],
            step: usize,
            nodes: usize,
            cells: &[usize],
            out: &mut [usize],
        ) {
            for (out, &cell) in out.chunks_exact_mut(nodes).zip(cells) {
                let stored = &all[cell * step..][..nodes];
                out.iter_mut().zip(stored).for_each(|(out, index)| *out = index.position());
            }
        }
        match self {
            // With its length known, a cell is copied by a few vector instructions.
            Self::Slice(all) if nodes == 4 => copy(&all[start..], step, 4, cells, out),
            Self::Slice(all) if nodes == 8 => copy(&all[start..], step, 8, cells, out),
            _ => {
                for (out, &cell) in out.chunks_exact_mut(nodes).zip(cells) {
                    self.read(start + cell * step, out);
                }
            }
        }
    }

    /// All entries as they are stored, if that is in 32 bits. They mean the same unless negative.
    pub fn as_u32(&self) -> Option<&[u32]> {
        match self {
            Self::Slice(all) => I::as_u32(all),
            Self::View(view) => view.as_slice::<i32>().map(bytemuck::cast_slice),
        }
    }
}

/// Where in a list the nodes of cells of one size lie.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::grid) struct Spacing {
    pub cells: usize,
    pub nodes: usize,
    /// The place of the first cell's first node.
    pub start: usize,
    /// The distance from one cell's nodes to the next one's.
    pub step: usize,
}
