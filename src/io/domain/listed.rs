//! Joins bodies into one list of points and cells, with no inner walls and no cell twice.

use std::ops::Range;

use super::placement::{IndexMap, MeshBody, Placement};
use super::weld;
use crate::io::error::Result;
use crate::io::piece::{Cells, FileNumbers, PieceGeometry, Site, merge_points};
use crate::io::repeats::{Remaining, repeats};
use crate::mesh::Point;

/// Where a body lies in the lists, before anything is merged.
struct BodyRanges {
    points: Range<usize>,
    cells: Range<usize>,
    pieces: Vec<usize>,
}

/// `node_numbers` has an entry for each piece.
pub(super) fn join(
    bodies: Vec<MeshBody>,
    placements: &mut [Placement],
    node_numbers: &[&FileNumbers],
) -> Result<MeshBody> {
    let global_numbers = global_numbers(&bodies, node_numbers);
    let (mut points, mut cells, sections) = concatenate(bodies)?;

    let mut point_map = IndexMap::shifted(0);
    // Cells that share no points at all are matched by position later, across pieces too.
    if sections.len() > 1 && (global_numbers.is_some() || !is_loose(&cells, &sections)) {
        let partners = match global_numbers {
            Some(numbers) => weld::partners_by_number(&numbers),
            None => {
                let ranges: Vec<_> = sections.iter().map(|s| s.points.clone()).collect();
                weld::partners(&points, &weld::spacings(&points, &cells), &ranges)
            }
        };
        let targets = merge_points(&mut points, partners.into_iter());
        cells.nodes.iter_mut().for_each(|node| *node = targets[*node as usize]);
        point_map = IndexMap::listed(targets);
    }
    let cell_map = merge_cells(&mut cells, &sections, placements);

    let mut pieces = Vec::new();
    for section in sections {
        let point_map = restrict(&point_map, section.points);
        let cell_map = restrict(&cell_map, section.cells);
        section.pieces.iter().for_each(|&piece| placements[piece].follow(&point_map, &cell_map));
        pieces.extend(section.pieces);
    }
    Ok(MeshBody { geometry: PieceGeometry::Cells(points, cells), pieces })
}

/// The number of each point of each body, if all bodies number their nodes alike.
fn global_numbers(bodies: &[MeshBody], node_numbers: &[&FileNumbers]) -> Option<Vec<i64>> {
    let mut all = Vec::new();
    for body in bodies {
        let [piece] = body.pieces[..] else { return None };
        if !node_numbers[piece].is_global() {
            return None;
        }
        for point in 0..body.geometry.count(Site::Point) {
            all.push(node_numbers[piece].get(point)?);
        }
    }
    Some(all)
}

fn concatenate(bodies: Vec<MeshBody>) -> Result<(Vec<Point>, Cells, Vec<BodyRanges>)> {
    let mut points = Vec::new();
    let mut cells = Cells::default();
    let mut sections = Vec::new();
    for MeshBody { geometry, pieces } in bodies {
        let (own_points, own_cells) = match geometry {
            PieceGeometry::Lattice(lattice) => lattice.unfold()?,
            PieceGeometry::Cells(points, cells) => (points, cells),
        };
        sections.push(BodyRanges {
            points: points.len()..points.len() + own_points.len(),
            cells: cells.len()..cells.len() + own_cells.len(),
            pieces,
        });
        if points.is_empty() {
            points = own_points;
            cells = own_cells;
        } else {
            cells.append(&own_cells, points.len() as u32);
            points.extend(own_points);
        }
    }
    if sections.len() > 1 {
        cells.check(points.len())?;
    }
    Ok((points, cells, sections))
}

/// Whether every cell has points of its own, as in the output of a discontinuous method.
fn is_loose(cells: &Cells, sections: &[BodyRanges]) -> bool {
    let mut used = vec![false; sections.last().map_or(0, |last| last.points.end)];
    sections.iter().any(|section| section.cells.len() > 1)
        && cells.nodes.iter().all(|&node| !std::mem::replace(&mut used[node as usize], true))
}

/// Drops each cell that repeats one of an earlier body, and says where all went.
///
/// Cells of one body all stay, as its points do: they may be the layers of a laminate. Likewise
/// two patches that face each other are the sides of a baffle.
fn merge_cells(
    cells: &mut Cells,
    sections: &[BodyRanges],
    placements: &mut [Placement],
) -> IndexMap {
    let top = cells.dimension();
    if sections.len() == 1 {
        return IndexMap::shifted(0);
    }
    let section_of = |cell| sections.partition_point(|section| section.cells.end <= cell);
    let repeats = repeats(cells, |cell, first| {
        let is_same_way =
            cells.shape(cell).dimension() == top || cells.get(cell) == cells.get(first);
        section_of(cell) != section_of(first) && is_same_way
    });
    if repeats.is_empty() {
        return IndexMap::shifted(0);
    }

    let mut repeated = vec![0; sections.len()];
    for &(cell, first) in &repeats {
        let section = &sections[section_of(cell)];
        let placement = &mut placements[section.pieces[0]];
        let own = cell - section.cells.start;
        repeated[section_of(cell)] += 1;
        if cells.get(cell) != cells.get(first) {
            let position = |node| cells.get(cell).iter().position(|own| own == node).unwrap_or(0);
            placement.reordered.insert(own, cells.get(first).iter().map(position).collect());
        }
    }
    for (section, repeated) in sections.iter().zip(repeated) {
        for &piece in &section.pieces {
            placements[piece].is_copy = repeated == section.cells.len();
        }
    }

    let Remaining { kept, targets } = Remaining::new(cells.len(), &repeats);
    *cells = cells.select(&kept);
    IndexMap::Listed(targets)
}

/// The map for a range of the indices, counted from its start.
fn restrict(map: &IndexMap, range: Range<usize>) -> IndexMap {
    match map.shift() {
        Some(by) => IndexMap::shifted(by + range.start),
        None => IndexMap::listed(range.map(|index| map.get(index) as u32).collect()),
    }
}
