//! Joins the geometries of pieces into one bare mesh, and remembers where each piece went.
//!
//! Exact copies are set aside, the partitions of a structured block are tiled, and what is not
//! structured is listed and welded. Structured blocks stay implicit beside the rest.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::composite::Composite;
use super::placement::{MeshBody, Placement};
use super::{listed, stock, tile};
use crate::grid::Role;
use crate::io::budget::check_growth;
use crate::io::cursor;
use crate::io::error::{Error, Result};
use crate::io::piece::{Cells, Piece, PieceGeometry, Site, Spacing};
use crate::mesh::{SharedMesh, for_each_element};

/// The most points of grids that their files only announce, with no data for any of them. A few
/// bytes could otherwise ask for hours of work. It admits 256³ cells.
const MAX_BARE_POINTS: usize = 257 * 257 * 257;

/// How many earlier pieces with its counts and its first point a piece is compared with.
const MAX_COMPARISONS: usize = 8;

pub(super) struct Assembly {
    /// Every cell, whatever its role, with no fields.
    pub(super) bare: SharedMesh<'static>,
    /// One for each piece, in order.
    pub(super) placements: Vec<Placement>,
    pub(super) point_count: usize,
    pub(super) cell_count: usize,
    /// The points of uniform and rectilinear grids that came with no array.
    bare_points: usize,
    node_starts: OnceLock<Arc<[u32]>>,
}

impl Assembly {
    /// Takes the geometry, the roles and the borrowed points out of the pieces, which may be only
    /// one rank's share of a file's.
    pub(super) fn new(pieces: &mut [Piece], is_share: bool) -> Result<Self> {
        let held = held_numbers(pieces);
        let without_data = pieces.iter().filter(|piece| piece.arrays.is_empty());
        let bare_points = without_data.map(|piece| implicit_points(&piece.geometry)).sum();
        if pieces.len() > 1 {
            check_bare(bare_points)?;
        }
        let (bodies, mut placements) = take_bodies(pieces);
        let (bodies, copies) = set_copies_aside(bodies);
        let bodies = tile_blocks(bodies, &mut placements, is_share);

        let top = bodies.iter().map(|body| body.geometry.dimension()).max().unwrap_or(0);
        let is_alone = bodies.len() == 1;
        let stays_implicit = |body: &MeshBody| {
            let first = body.pieces[0];
            let has_ghosts = |&piece: &usize| placements[piece].roles.contains(&Role::Ghost);
            // Ghosts are dropped where another block has their cells, which needs those listed.
            let is_block = pieces[first].block.is_some() && !body.pieces.iter().any(has_ghosts);
            placements[first].grid_size.is_some()
                && (is_alone || (is_block && body.geometry.dimension() == top))
        };
        let (mut bodies, others): (Vec<_>, Vec<_>) = bodies.into_iter().partition(stays_implicit);
        if !others.is_empty() || bodies.is_empty() {
            check_growth(others.iter().map(|body| implicit_points(&body.geometry)).sum(), held)?;
            let numbers: Vec<_> = pieces.iter().map(|piece| &piece.node_numbers).collect();
            bodies.push(listed::join(others, &mut placements, &numbers)?);
        }

        let point_count = bodies.iter().map(|body| body.geometry.count(Site::Point)).sum();
        let cell_count = bodies.iter().map(|body| body.geometry.count(Site::Cell)).sum();
        let bare: SharedMesh = if bodies.len() == 1 {
            stock::mesh(bodies.remove(0).geometry)?
        } else {
            Arc::new(Composite::new(bodies, &mut placements)?)
        };
        for (copy, original) in copies {
            let original = placements[original].clone();
            placements[copy].copy(original);
        }
        let node_starts = OnceLock::new();
        Ok(Self { bare, placements, point_count, cell_count, bare_points, node_starts })
    }

    /// Refuses a grid that is too large to have no data at all.
    pub(super) fn check_without_data(&self) -> Result<()> {
        check_bare(self.bare_points)
    }

    /// Where the nodes of each cell begin in an array with a tuple for each node of each cell,
    /// and then the length of that array.
    pub(super) fn node_starts(&self) -> Result<Arc<[u32]>> {
        if let Some(starts) = self.node_starts.get() {
            return Ok(starts.clone());
        }
        let mut starts = vec![0];
        let mut total = 0;
        for_each_element(&*self.bare, |element| {
            total += element.points().len();
            starts.push(total as u32);
        });
        cursor::count(total as i64)?;
        Ok(self.node_starts.get_or_init(|| starts.into()).clone())
    }
}

fn check_bare(points: usize) -> Result<()> {
    if points > MAX_BARE_POINTS {
        return Err(Error::unsupported(format_args!(
            "a grid of {points} points has no data, and is beyond the limit of 257³ points for that"
        )));
    }
    Ok(())
}

/// The number of points that a geometry has without listing them.
fn implicit_points(geometry: &PieceGeometry) -> usize {
    match geometry {
        PieceGeometry::Lattice(lattice) if !matches!(lattice.spacing, Spacing::Curvilinear(_)) => {
            geometry.count(Site::Point)
        }
        _ => 0,
    }
}

/// About how many numbers the files hold for these pieces.
pub(super) fn held_numbers(pieces: &[Piece]) -> usize {
    let held = |piece: &Piece| {
        let values: usize = piece.arrays.iter().map(|array| array.values.len()).sum();
        let listed = match &piece.geometry {
            PieceGeometry::Cells(points, cells) => points.len() + cells.nodes.len(),
            lattice => lattice.count(Site::Point) - implicit_points(lattice),
        };
        values + listed
    };
    pieces.iter().map(held).sum()
}

/// A body for each piece that is not empty, and a placement for each piece.
fn take_bodies(pieces: &mut [Piece]) -> (Vec<MeshBody>, Vec<Placement>) {
    let mut bodies = Vec::new();
    let mut placements = Vec::new();
    for (block, partitions) in pieces.chunk_by_mut(|a, b| a.block == b.block).enumerate() {
        for piece in partitions {
            let nothing = PieceGeometry::Cells(Vec::new(), Cells::default());
            let geometry = std::mem::replace(&mut piece.geometry, nothing);
            let mut placement = Placement::new(&geometry, block);
            placement.roles = std::mem::take(&mut piece.roles);
            placement.borrowed = std::mem::take(&mut piece.borrowed);
            if !placement.is_empty() {
                bodies.push(MeshBody { geometry, pieces: vec![placements.len()] });
            }
            placements.push(placement);
        }
    }
    (bodies, placements)
}

/// The bodies without those that equal an earlier one, and each such piece with its original.
fn set_copies_aside(bodies: Vec<MeshBody>) -> (Vec<MeshBody>, Vec<(usize, usize)>) {
    let mut distinct: Vec<MeshBody> = Vec::new();
    let mut copies = Vec::new();
    let mut alike: FxHashMap<_, Vec<usize>> = FxHashMap::default();
    for body in bodies {
        let first_point = match &body.geometry {
            PieceGeometry::Lattice(lattice) => lattice.point(0),
            PieceGeometry::Cells(points, _) => points[0],
        };
        let counts = [Site::Point, Site::Cell].map(|site| body.geometry.count(site));
        let earlier = alike.entry((counts, first_point.map(f64::to_bits))).or_default();
        let mut compared = earlier.iter().take(MAX_COMPARISONS).map(|&other| &distinct[other]);
        if let Some(original) = compared.find(|other| other.geometry == body.geometry) {
            copies.push((body.pieces[0], original.pieces[0]));
        } else {
            earlier.push(distinct.len());
            distinct.push(body);
        }
    }
    (distinct, copies)
}

/// Makes one grid of the partitions of each block, where they tile a box.
fn tile_blocks(
    bodies: Vec<MeshBody>,
    placements: &mut [Placement],
    is_share: bool,
) -> Vec<MeshBody> {
    let mut tiled = Vec::new();
    let mut bodies = bodies.into_iter().peekable();
    while let Some(first) = bodies.next() {
        let block = placements[first.pieces[0]].block;
        let mut partitions = vec![first];
        while let Some(next) = bodies.next_if(|next| placements[next.pieces[0]].block == block) {
            partitions.push(next);
        }
        if partitions.len() > 1
            && let Some(whole) = tile::tile(&partitions, placements, is_share)
        {
            partitions = vec![whole];
        }
        if let [MeshBody { geometry: PieceGeometry::Lattice(lattice), pieces }] = &partitions[..] {
            pieces.iter().for_each(|&piece| placements[piece].grid_size = Some(lattice.size));
        }
        tiled.extend(partitions);
    }
    tiled
}
