//! Cells from the faces or edges that bound them, and faces from their cells.

use rustc_hash::FxHashMap;

use crate::io::piece::{CellFaces, Cells, FaceList, Shape};
use crate::io::reading::Reading;
use crate::mesh::{Point, Reference};
use crate::shape::Family;

/// The solids that faces enclose. A vertex stands in for each that they do not.
///
/// Solvers that cut cells at walls leave out some of the faces that this makes. Their cells have
/// values and volume all the same, so the holes are covered.
pub(super) fn solids(
    of_cells: &CellFaces,
    faces: &FaceList,
    points: &[Point],
    reading: &mut Reading,
) -> Cells {
    let closed = of_cells.solids(faces, points);
    if !closed.shapes.contains(&Shape::Vertex) {
        return closed;
    }
    let mut cells = Cells::default();
    for cell in 0..closed.len() {
        let own = || of_cells.of(cell).map(|(face, _)| faces.get(face)).collect();
        let is_open = *closed.shape(cell) == Shape::Vertex;
        if is_open && let Some((shape, vertices)) = covered(own()) {
            reading.tally("cells with a gap between their faces, which is covered".into(), 1);
            cells.add(&shape, &vertices);
        } else {
            cells.add(closed.shape(cell), closed.get(cell));
        }
    }
    cells
}

/// The polyhedron of these faces, and of one more for each loop of edges that have only one.
fn covered(faces: Vec<&[u32]>) -> Option<(Shape, Vec<u32>)> {
    let mut uses = FxHashMap::<[u32; 2], usize>::default();
    for face in &faces {
        for (&a, &b) in face.iter().zip(face.iter().cycle().skip(1)) {
            *uses.entry([a.min(b), a.max(b)]).or_default() += 1;
        }
    }
    let mut open: Vec<_> =
        uses.into_iter().filter(|&(_, n)| n == 1).map(|(edge, _)| edge).collect();
    // The search for loops is quadratic.
    if open.len() > Reference::MAX_VERTICES {
        return None;
    }
    let mut covers = Vec::new();
    while !open.is_empty() {
        covers.push(take_loop(&mut open)?);
    }
    Shape::polyhedron(
        &faces.into_iter().chain(covers.iter().map(Vec::as_slice)).collect::<Vec<_>>(),
    )
}

/// Removes the edges of one loop, and returns its vertices.
fn take_loop(edges: &mut Vec<[u32; 2]>) -> Option<Vec<u32>> {
    let mut path = edges.pop()?.to_vec();
    loop {
        let end = path[path.len() - 1];
        let [a, b] = edges.swap_remove(edges.iter().position(|edge| edge.contains(&end))?);
        let next = if a == end { b } else { a };
        // Where loops touch, the way to this one belongs to another.
        if let Some(start) = path.iter().position(|&vertex| vertex == next) {
            edges.extend(path[..=start].windows(2).map(|pair| [pair[0], pair[1]]));
            return Some(path.split_off(start));
        }
        path.push(next);
    }
}

/// The vertices of the polygon that these edges enclose, if they do.
pub(super) fn outline(edges: Vec<&[u32]>) -> Option<Vec<u32>> {
    Shape::polygon(edges.len())?;
    let mut edges = edges.into_iter().map(|edge| edge.try_into().ok()).collect::<Option<_>>()?;
    let vertices = take_loop(&mut edges)?;
    edges.is_empty().then_some(vertices)
}

/// The vertices of a side of a solid, which is counted from one as in the standard.
pub(super) fn side(cells: &Cells, cell: usize, side: i64) -> Option<Vec<u32>> {
    #[rustfmt::skip]
    let sides: &[&[usize]] = match cells.shape(cell).family()? {
        Family::Tetrahedron => &[&[0, 2, 1], &[0, 1, 3], &[1, 2, 3], &[2, 0, 3]],
        Family::Pyramid => &[&[0, 3, 2, 1], &[0, 1, 4], &[1, 2, 4], &[2, 3, 4], &[3, 0, 4]],
        Family::Prism => &[&[0, 1, 4, 3], &[1, 2, 5, 4], &[2, 0, 3, 5], &[0, 2, 1], &[3, 4, 5]],
        Family::Hexahedron => &[
            &[0, 3, 2, 1], &[0, 1, 5, 4], &[1, 2, 6, 5], &[2, 3, 7, 6], &[0, 4, 7, 3], &[4, 5, 6, 7],
        ],
        _ => return None,
    };
    let vertices = sides.get(usize::try_from(side).ok()?.checked_sub(1)?)?;
    Some(vertices.iter().map(|&vertex| cells.get(cell)[vertex]).collect())
}
