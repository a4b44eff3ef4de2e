//! Unstructured grids and polygonal data, which list their cells partition by partition.

use super::arrays::{BlockArray, PartArray};
use super::block::{BlockKind, HdfBlock};
use crate::io::container::Hyperslab;
use crate::io::error::{Result, ensure};
use crate::io::piece::{Array, Piece, Site};
use crate::io::reading::Reading;
use crate::io::vtk::CellOrigins;
use crate::io::vtk::cells::{Faces, Listing, Lists};
use crate::io::vtk::types::{POLY_LINE, POLY_VERTEX, POLYGON, POLYHEDRON, STRIP};

/// The groups of polygonal data, in the order in which its cells count.
const POLYGONAL_GROUPS: [(&str, u8); 4] =
    [("Vertices/", POLY_VERTEX), ("Lines/", POLY_LINE), ("Polygons/", POLYGON), ("Strips/", STRIP)];

/// Consecutive rows of an array.
#[derive(Clone, Copy, Default, PartialEq)]
struct RowRange {
    start: usize,
    count: usize,
}

impl RowRange {
    fn slab(self) -> Hyperslab {
        Hyperslab::rows(self.start, self.count)
    }
}

/// Where some lists lie in an array of offsets and in one of items.
#[derive(Clone, Copy, Default, PartialEq)]
struct ListRows {
    lists: RowRange,
    items: RowRange,
}

#[derive(Clone, PartialEq)]
pub(super) struct HdfPartition {
    /// How many partitions of this and earlier steps come before it.
    index: usize,
    points: RowRange,
    /// The one list of cells of an unstructured grid, or the four of polygonal data.
    cells: Vec<ListRows>,
    /// The vertices of the faces of polyhedra, and the faces of each cell.
    polyhedra: Option<[ListRows; 2]>,
    /// How many points and how many cells the earlier partitions of its step have.
    points_before: usize,
    cells_before: usize,
}

/// The partitions of one step.
struct StepParts<'a> {
    block: &'a HdfBlock,
    step: usize,
    parts: RowRange,
}

impl StepParts<'_> {
    /// The rows of each partition, from the array of their counts and the table of first rows.
    fn rows(&self, counts: &str, table: &str, column: usize) -> Result<Vec<RowRange>> {
        let row = self.block.step_row(table, self.step)?.unwrap_or_default();
        self.rows_from(counts, row.get(column).copied().unwrap_or(0))
    }

    fn rows_from(&self, counts: &str, first: usize) -> Result<Vec<RowRange>> {
        let Some(counts) = self.block.group.find(counts)?.filter(|counts| counts.len() > 0) else {
            return Ok(vec![RowRange::default(); self.parts.count]);
        };
        let mut end = first;
        let next = |count: usize| {
            let start = end;
            end = end.saturating_add(count);
            RowRange { start, count }
        };
        Ok(counts.read(&self.parts.slab())?.into_iter().map(next).collect())
    }

    /// The same for the arrays of polyhedra. VTK fills their tables with an entry for each
    /// partition, not each step, so the counts of the earlier partitions are added up instead.
    fn polyhedral_rows(&self, counts: &str) -> Result<Vec<RowRange>> {
        let stored = self.block.group.find(counts)?.filter(|counts| counts.len() > 0);
        let earlier = stored.map(|counts| counts.read(&Hyperslab::rows(0, self.parts.start)));
        let earlier: Vec<usize> = earlier.transpose()?.unwrap_or_default();
        self.rows_from(counts, earlier.into_iter().fold(0, usize::saturating_add))
    }

    fn cells(&self, group: &str, column: usize) -> Result<Vec<ListRows>> {
        let lists = self.rows(&format!("{group}NumberOfCells"), "CellOffsets", column)?;
        let items =
            self.rows(&format!("{group}NumberOfConnectivityIds"), "ConnectivityIdOffsets", column)?;
        Ok(lists.into_iter().zip(items).map(|(lists, items)| ListRows { lists, items }).collect())
    }
}

/// Which entries of the arrays of counts belong to a step.
fn parts_of_step(block: &HdfBlock, step: usize) -> Result<RowRange> {
    let total = block.group.array("NumberOfPoints")?.rows();
    let start = block.step_entry("PartOffsets", step)?.unwrap_or(0);
    if let Some(count) = block.step_entry("NumberOfParts", step)? {
        return Ok(RowRange { start, count });
    }
    // They then reach up to those of the next step that has others.
    let starts =
        block.group.find("Steps/PartOffsets")?.map(|starts| starts.all::<usize>()).transpose()?;
    let end = starts.unwrap_or_default().into_iter().filter(|&other| other > start).min();
    Ok(RowRange { start, count: end.unwrap_or(total).saturating_sub(start) })
}

pub(super) fn partitions(block: &HdfBlock, step: usize) -> Result<Vec<HdfPartition>> {
    let parts = parts_of_step(block, step)?;
    // This shows that the number of partitions is true, before anything is made for each.
    block.group.array("NumberOfPoints")?.read::<u32>(&parts.slab())?;
    let parts = StepParts { block, step, parts };
    let points = parts.rows("NumberOfPoints", "PointOffsets", 0)?;
    let mut cells = Vec::new();
    if block.kind == BlockKind::Polygonal {
        for (column, (group, _)) in POLYGONAL_GROUPS.iter().enumerate() {
            cells.push(parts.cells(group, column)?);
        }
    } else {
        block.group.array("NumberOfCells")?;
        cells.push(parts.cells("", 0)?);
    }
    let faces = parts.polyhedral_rows("NumberOfFaces")?;
    let face_vertices = parts.polyhedral_rows("NumberOfFaceConnectivityIds")?;
    let cell_faces = parts.polyhedral_rows("NumberOfPolyhedronToFaceIds")?;

    let mut partitions = Vec::new();
    let mut cells_before = 0;
    for (part, &own) in points.iter().enumerate() {
        let polyhedra = [
            ListRows { lists: faces[part], items: face_vertices[part] },
            ListRows { lists: cells[0][part].lists, items: cell_faces[part] },
        ];
        let partition = HdfPartition {
            index: parts.parts.start + part,
            points: own,
            cells: cells.iter().map(|rows| rows[part]).collect(),
            polyhedra: (faces[part].count > 0).then_some(polyhedra),
            points_before: own.start - points[0].start,
            cells_before,
        };
        cells_before = cells_before.saturating_add(partition.total(|rows| rows.count));
        if own.count > 0 {
            partitions.push(partition);
        }
    }
    Ok(partitions)
}

impl HdfPartition {
    /// A sum over its lists of cells.
    fn total(&self, of: fn(RowRange) -> usize) -> usize {
        self.cells.iter().map(|rows| of(rows.lists)).fold(0, usize::saturating_add)
    }

    /// Its part of an array, unless it has nothing that the array is on.
    pub(super) fn part_of(&self, array: &BlockArray) -> Result<Option<PartArray>> {
        let (own, before) = match array.site {
            Site::Whole => (RowRange { start: 0, count: 1 }, 0),
            Site::Cell => {
                let own = RowRange {
                    start: self.total(|rows| rows.start),
                    count: self.total(|rows| rows.count),
                };
                (own, self.cells_before)
            }
            _ => (self.points, self.points_before),
        };
        if own.count == 0 {
            return Ok(None);
        }
        let start = array.offset.map_or(own.start, |offset| offset.saturating_add(before));
        array.rows(start, own.count).map(Some)
    }

    fn lists(&self, block: &HdfBlock, offsets: &str, items: &str, rows: ListRows) -> Result<Lists> {
        if rows.lists.count == 0 {
            return Ok(Lists::default());
        }
        // Each partition has one offset more than it has lists.
        let start = rows.lists.start.saturating_add(self.index);
        let ends = Hyperslab::rows(start.saturating_add(1), rows.lists.count);
        let offsets = block.group.array(offsets)?;
        let items = block.group.array(items)?.read(&rows.items.slab())?;
        offsets.blaming(|| {
            let first: Vec<i64> = offsets.read(&Hyperslab::at(&[start]))?;
            ensure!(first == [0], "the offsets of a partition begin at {first:?}, not at zero");
            Lists::new(offsets.read(&ends)?, items)
        })
    }

    pub(super) fn read(
        &self,
        block: &HdfBlock,
        markers: Vec<Array>,
        reading: &mut Reading,
    ) -> Result<(Piece, CellOrigins)> {
        let stored = block.group.array("Points")?;
        let points = stored.blaming(|| {
            ensure!(
                matches!(stored.shape(), [_, 3]),
                "its shape is {:?}, not [n, 3]",
                stored.shape()
            );
            stored.tuples(&self.points.slab())
        })?;
        let mut listing = Listing::default();
        if block.kind == BlockKind::Polygonal {
            for (&(group, cell_type), &rows) in POLYGONAL_GROUPS.iter().zip(&self.cells) {
                let lists = self.lists(
                    block,
                    &format!("{group}Offsets"),
                    &format!("{group}Connectivity"),
                    rows,
                )?;
                listing.extend(cell_type, &lists);
            }
        } else if self.cells[0].lists.count > 0 {
            listing.types = block.group.array("Types")?.read(&self.cells[0].lists.slab())?;
            listing.nodes = self.lists(block, "Offsets", "Connectivity", self.cells[0])?;
        }
        match self.polyhedra {
            Some([faces, of_cells]) if block.kind == BlockKind::Unstructured => {
                listing.faces = Faces::Shared(
                    self.lists(block, "FaceOffsets", "FaceConnectivity", faces)?,
                    self.lists(block, "PolyhedronOffsets", "PolyhedronToFaces", of_cells)?,
                );
            }
            _ => ensure!(!listing.types.contains(&POLYHEDRON), "there are polyhedra, but no faces"),
        }
        listing.into_piece_with_origins(points, markers, reading)
    }
}
