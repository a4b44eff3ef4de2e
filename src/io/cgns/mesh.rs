//! The zones of one step, joined into one mesh.

use rustc_hash::FxHashMap;

use super::boundaries::{self, ZoneMarks};
use super::connections;
use super::elements;
use super::indices::PointSet;
use super::tree::CgnsNode;
use super::types::ElementTypes;
use super::zone::CgnsZone;
use crate::grid::Role;
use crate::io::domain::Domain;
use crate::io::error::Result;
use crate::io::piece::{FileNumbers, Lattice, Piece, PieceGeometry, Site, Spacing};
use crate::io::reading::Reading;
use crate::mesh::{Point, Region};

pub(super) struct CgnsMesh {
    pub(super) domain: Domain,
    /// For each zone, the number of its cells along each index.
    pub(super) cells: Vec<Vec<usize>>,
}

/// A zone as a piece, before it has been given its names.
struct ZonePiece {
    piece: Piece,
    marks: ZoneMarks,
    /// The number of its cells along each index.
    cells: Vec<usize>,
}

/// Reads zones, each with the node of its coordinates.
pub(super) fn read(
    grids: &[(&CgnsZone, &CgnsNode)],
    version: f64,
    reading: &mut Reading,
) -> Result<CgnsMesh> {
    let zones: Vec<&CgnsZone> = grids.iter().map(|&(zone, _)| zone).collect();
    let mut points = Vec::new();
    for (zone, grid) in grids {
        reading.progress.report(points.len(), 2 * zones.len())?;
        reading.watch(grid.file());
        points.push(zone.points(grid)?);
    }
    connections::connect(&zones, &mut points, reading)?;

    let mut types = ElementTypes::new(version);
    let mut tags: FxHashMap<String, i32> = FxHashMap::default();
    let mut pieces = Vec::new();
    let mut all_cells = Vec::new();
    for (zone, points) in zones.iter().zip(points) {
        reading.progress.report(zones.len() + pieces.len(), 2 * zones.len())?;
        let ZonePiece { mut piece, marks, cells } = zone.node.blaming(|| {
            if zone.is_structured {
                structured(zone, points, reading)
            } else {
                unstructured(zone, points, &mut types, reading)
            }
        })?;
        piece.node_numbers = FileNumbers::counted_from(1);
        for (name, faces) in marks.patches {
            let next = tags.len() as i32 + 1;
            let tag = *tags.entry(name.clone()).or_insert(next);
            piece.name_tag(zone.dimension - 1, tag, name);
            faces.into_iter().for_each(|face| piece.tag_face(tag, face));
        }
        piece.regions.extend(marks.regions);
        if let Some(family) = zone.node.text_of("FamilyName_t")?
            && zones.len() > 1
            && family != zone.name
        {
            piece.regions.push(Region::block(family, 0..piece.geometry.count(Site::Cell), None));
        }
        cut_holes(zone, &cells, &mut piece)?;
        if zones.len() > 1 {
            piece = piece.into_block(&zone.name);
        }
        pieces.push(piece);
        all_cells.push(cells);
    }
    Ok(CgnsMesh { domain: Domain::new(pieces, reading)?, cells: all_cells })
}

fn structured(zone: &CgnsZone, points: Vec<Point>, reading: &mut Reading) -> Result<ZonePiece> {
    let marks = boundaries::of_structured(zone, reading)?;
    let lattice = Lattice::new(zone.size(), Spacing::Curvilinear(points));
    let mut piece = Piece::new(PieceGeometry::Lattice(lattice), Vec::new())?;
    piece.element_numbers = FileNumbers::counted_from(1);
    Ok(ZonePiece { piece, marks, cells: zone.cells() })
}

fn unstructured(
    zone: &CgnsZone,
    points: Vec<Point>,
    types: &mut ElementTypes,
    reading: &mut Reading,
) -> Result<ZonePiece> {
    let elements = elements::read(zone, &points, types, reading)?;
    let marks = boundaries::of_unstructured(zone, &elements, reading)?;
    if elements.cells.len() == 0 {
        reading
            .warn(format!("the zone {:?} has no cells of dimension {}", zone.name, zone.dimension));
    }
    let mut piece = Piece::new(PieceGeometry::Cells(points, elements.cells), Vec::new())?;
    piece.element_numbers = FileNumbers::listed(elements.cell_numbers);
    let count = piece.geometry.count(Site::Cell);
    piece.remove_open_cells(0..count, reading);
    Ok(ZonePiece { piece, marks, cells: vec![count] })
}

/// Blanks the cells in the overset holes of a zone.
fn cut_holes(zone: &CgnsZone, cells: &[usize], piece: &mut Piece) -> Result<()> {
    let Some(connections) = zone.node.first("ZoneGridConnectivity_t")? else { return Ok(()) };
    for hole in connections.all("OversetHoles_t")? {
        let set = PointSet::read(hole, zone)?;
        if set.is_of_vertices() {
            let mut hidden = vec![false; piece.geometry.count(Site::Point)];
            set.positions(zone.size()).for_each(|vertex| hidden[vertex] = true);
            piece.blank_around(|vertex| hidden[vertex]);
            continue;
        }
        piece.roles.resize(piece.geometry.count(Site::Cell), Role::Kept);
        let size = std::array::from_fn(|axis| cells.get(axis).copied().unwrap_or(1));
        set.positions(size).for_each(|cell| piece.roles[cell] = Role::Removed);
    }
    Ok(())
}
