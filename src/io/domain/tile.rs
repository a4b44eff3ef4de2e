//! Structured pieces that fill a box, as one structured grid.

use super::placement::{IndexMap, MeshBody, Placement};
use crate::io::piece::{Lattice, PieceGeometry, Spacing, flatten, unflatten};
use crate::mesh::Point;

/// The box around one rank's share of a grid may be so many times as large as the share. A run of
/// pieces that turns a corner of the grid fills a quarter of it or more, unless it is very short.
const MAX_BOX_OF_SHARE: usize = 8;

/// One grid from several, if their extents fill a box and they agree where they meet.
///
/// One rank's share need not fill the box. It stays a grid all the same, and so keeps the tags of its
/// sides. The cells that no piece has are for the caller to remove.
pub(super) fn tile(
    bodies: &[MeshBody],
    placements: &mut [Placement],
    is_share: bool,
) -> Option<MeshBody> {
    let mut tiles = Vec::new();
    for body in bodies {
        let PieceGeometry::Lattice(lattice) = &body.geometry else { return None };
        tiles.push(GridTile { lattice, start: lattice.start? });
    }
    let mut whole = bounding_grid(&tiles, if is_share { MAX_BOX_OF_SHARE } else { 1 })?;
    let mut point_maps = Vec::new();
    let mut cell_maps = Vec::new();
    let mut covered = vec![false; whole.cells().iter().product()];
    for tile in &tiles {
        let shift = tile.shift(whole.start?);
        let cells = place(tile.lattice.cells(), shift, whole.cells());
        cells.iter().for_each(|&cell| covered[cell as usize] = true);
        cell_maps.push(cells);
        point_maps.push(place(tile.lattice.size, shift, whole.size));
    }
    if !is_share && covered.contains(&false) {
        return None;
    }
    whole.spacing = spacing(&tiles, &point_maps, whole.size)?;
    for ((body, points), cells) in bodies.iter().zip(point_maps).zip(cell_maps) {
        let points = IndexMap::listed(points);
        let cells = IndexMap::listed(cells);
        body.pieces.iter().for_each(|&piece| placements[piece].follow(&points, &cells));
    }
    let pieces = bodies.iter().flat_map(|body| body.pieces.iter().copied()).collect();
    Some(MeshBody { geometry: PieceGeometry::Lattice(whole), pieces })
}

struct GridTile<'a> {
    lattice: &'a Lattice,
    start: [i32; 3],
}

impl GridTile<'_> {
    /// How far the tile's first point is from that of the whole grid, along each index.
    fn shift(&self, origin: [i32; 3]) -> [usize; 3] {
        [0, 1, 2].map(|axis| self.start[axis].abs_diff(origin[axis]) as usize)
    }
}

/// The grid around all tiles, with no coordinates yet, unless it has more than `slack` times
/// their points.
fn bounding_grid(tiles: &[GridTile], slack: usize) -> Option<Lattice> {
    let mut start = [0; 3];
    for (axis, start) in start.iter_mut().enumerate() {
        *start = tiles.iter().map(|tile| tile.start[axis]).min()?;
    }
    let mut size = [0; 3];
    for (axis, size) in size.iter_mut().enumerate() {
        *size = tiles.iter().map(|tile| tile.shift(start)[axis] + tile.lattice.size[axis]).max()?;
    }
    let whole = Lattice { size, spacing: Spacing::Curvilinear(Vec::new()), start: Some(start) };
    let available: usize = tiles.iter().map(|t| t.lattice.size.iter().product::<usize>()).sum();
    let fits = Lattice::point_count(size).ok()? <= slack * available
        && tiles.iter().all(|tile| tile.lattice.dimension() == whole.dimension());
    fits.then_some(whole)
}

/// For each entry of a box of `size` that lies at `shift` in a larger one, its index there.
fn place(size: [usize; 3], shift: [usize; 3], whole: [usize; 3]) -> Vec<u32> {
    let index = |entry| {
        let at = unflatten(entry, size);
        flatten([0, 1, 2].map(|axis| at[axis] + shift[axis]), whole) as u32
    };
    (0..size.iter().product()).map(index).collect()
}

/// The simplest coordinates for the whole grid, unless two tiles disagree on a point.
fn spacing(tiles: &[GridTile], point_maps: &[Vec<u32>], size: [usize; 3]) -> Option<Spacing> {
    let first = &tiles[0].lattice.spacing;
    let mut spacings = tiles.iter().map(|tile| &tile.lattice.spacing);
    if matches!(first, Spacing::Uniform(..)) && spacings.clone().all(|other| other == first) {
        return Some(first.clone());
    }
    let mut points: Vec<Point> = vec![[f64::NAN; 3]; size.iter().product()];
    for (tile, map) in tiles.iter().zip(point_maps) {
        for (index, &target) in map.iter().enumerate() {
            let point = tile.lattice.point(index);
            let known = std::mem::replace(&mut points[target as usize], point);
            if !known[0].is_nan() && known != point {
                return None;
            }
        }
    }
    if spacings.all(|spacing| matches!(spacing, Spacing::Rectilinear(_))) {
        let mut axes = size.map(|count| vec![f64::NAN; count]);
        for (index, point) in points.iter().enumerate().filter(|(_, point)| !point[0].is_nan()) {
            for (axis, place) in unflatten(index, size).into_iter().enumerate() {
                axes[axis][place] = point[axis];
            }
        }
        if !axes.iter().flatten().any(|coordinate| coordinate.is_nan()) {
            return Some(Spacing::Rectilinear(axes));
        }
    }
    // A point that no tile has belongs only to cells that are removed, but must lie somewhere.
    let anywhere = tiles[0].lattice.point(0);
    points.iter_mut().filter(|point| point[0].is_nan()).for_each(|point| *point = anywhere);
    Some(Spacing::Curvilinear(points))
}
