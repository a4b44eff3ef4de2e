//! Where a structured block meets itself: the seam of an O-grid or a ring, or a C-grid's wake.
//!
//! The faces on the block's sides are sorted along one direction, which brings those that lie on
//! each other together. Nothing is assumed about which sides meet, or how their indices run.

use glam::DVec3;
use rustc_hash::FxHashMap;

use crate::mesh::{Element, Layout, Mesh3d};

/// How far apart two corners may lie and still be one, as a share of their cells' shortest edge.
/// That forgives rounding, and keeps the two sides of a cusped trailing edge apart.
const COINCIDENT: f64 = 1e-3;

/// A unit vector that no plane of a usual grid is at right angles to, so that few faces tie.
const SORT_DIRECTION: DVec3 = DVec3::new(0.537_667, 0.831_717, 0.138_404);

/// For a cell's number and one of its faces on a cut, the number of the cell across it.
pub(super) type BranchCuts = FxHashMap<(usize, usize), usize>;

/// A face on a side of the block.
struct SideFace {
    cell: usize,
    face: usize,
    /// The position of its centre along [`SORT_DIRECTION`].
    position: f64,
    tolerance: f64,
}

/// `sides` gives for each face of a cell the index that leads across it, and whether forwards.
pub(super) fn find(
    grid: &dyn Mesh3d,
    layout: Layout,
    sides: impl Iterator<Item = (usize, bool)>,
) -> BranchCuts {
    let mut faces = Vec::new();
    let mut element = Element::new();
    for (face, (axis, forwards)) in sides.enumerate() {
        for cell in cells_on_side(layout, axis, forwards) {
            grid.element(cell, &mut element);
            faces.extend(SideFace::new(&element, face));
        }
    }
    faces.sort_unstable_by(|a, b| a.position.total_cmp(&b.position));

    let mut cuts = BranchCuts::default();
    let mut other = Element::new();
    for (place, own) in faces.iter().enumerate() {
        let is_near = |next: &&SideFace| next.position - own.position <= own.tolerance;
        let twin = faces[place + 1..].iter().take_while(is_near).find(|next| {
            next.cell != own.cell
                && grid.element(own.cell, &mut element)
                && grid.element(next.cell, &mut other)
                && element.is_twin(own.face, &other, next.face, own.tolerance.min(next.tolerance))
        });
        if let Some(twin) = twin {
            cuts.insert((own.cell, own.face), twin.cell);
            cuts.insert((twin.cell, twin.face), own.cell);
        }
    }
    cuts
}

/// The numbers of the cells in the first or the last layer along an index.
fn cells_on_side(layout: Layout, axis: usize, is_last: bool) -> impl Iterator<Item = usize> {
    let cells = layout.cells();
    let [u, v] = [(axis + 1) % 3, (axis + 2) % 3];
    (0..cells[u] * cells[v] * cells[axis].min(1)).map(move |count| {
        let mut cell = [0; 3];
        cell[axis] = if is_last { cells[axis] - 1 } else { 0 };
        cell[u] = count % cells[u];
        cell[v] = count / cells[u];
        layout.cell_number(cell)
    })
}

impl SideFace {
    /// `None` if the face has collapsed to an axis, or its cell is flat.
    fn new(element: &Element, face: usize) -> Option<Self> {
        let centre = element.face_centre(face);
        let square = |&[a, b]: &[usize; 2]| element.point(a).distance_squared(element.point(b));
        let squares = element.reference().edges().iter().map(square);
        let shortest = squares.filter(|&square| square > 0.0).reduce(f64::min)?.sqrt();
        let tolerance = COINCIDENT * shortest;
        let depth = (centre - DVec3::from(element.centre())).dot(element.outward_normal(face));
        let position = centre.dot(SORT_DIRECTION);
        (depth.abs() > tolerance).then_some(Self {
            cell: element.index(),
            face,
            position,
            tolerance,
        })
    }
}
