//! Marching cubes for any shape: which edges a surface crosses, and in what order, given which vertices
//! are inside.
//!
//! On each face the contour cuts off every run of outside vertices. That rule looks at one face
//! only and not at its direction, so two elements always agree on the face between them, also an
//! ambiguous one. Chaining those segments from face to face gives closed loops on any polyhedron.

use smallvec::SmallVec;

use super::Reference;

/// Shapes with up to this many vertices keep a table of all their cases.
const TABLE_VERTICES: usize = 8;

/// Crossed edges as `[inside vertex, outside vertex]`, grouped into loops or, in 2D, segments.
///
/// A loop runs anticlockwise as seen from the outside vertices, and starts at a corner from
/// which it can be drawn as a fan.
#[derive(Clone, Debug, Default)]
pub(crate) struct Loops {
    edges: SmallVec<[[u16; 2]; 12]>,
    ends: SmallVec<[u16; 4]>,
}

impl Loops {
    #[inline]
    pub(crate) fn iter(&self) -> impl Iterator<Item = &[[u16; 2]]> {
        self.ends.iter().scan(0, |start, &end| {
            Some(&self.edges[std::mem::replace(start, end.into())..end.into()])
        })
    }

    fn push(&mut self, edges: impl IntoIterator<Item = [usize; 2]>) {
        self.edges.extend(edges.into_iter().map(|edge| edge.map(|v| v as u16)));
        self.ends.push(self.edges.len() as u16);
    }
}

impl Reference {
    /// The contour of the values `g` at the vertices, of which those at or below zero are inside.
    /// `scratch` holds the answer for a shape too large for a table.
    #[inline]
    pub(crate) fn contour<'a>(&'a self, g: &[f64], scratch: &'a mut Loops) -> &'a Loops {
        self.tabled_contour(g).unwrap_or_else(|| {
            *scratch = self.trace(|vertex| g[vertex] <= 0.0);
            scratch
        })
    }

    /// `None` for a shape too large for a table.
    #[inline]
    pub(crate) fn tabled_contour(&self, g: &[f64]) -> Option<&Loops> {
        let case = || g.iter().rev().fold(0, |case, &g| case << 1 | usize::from(g <= 0.0));
        (self.vertex_count <= TABLE_VERTICES).then(|| &self.cases()[case()])
    }

    /// The contour for each set of inside vertices, with vertex `i` as bit `i`.
    #[inline]
    pub(super) fn cases(&self) -> &[Loops] {
        self.cases.get_or_init(|| {
            (0..1 << self.vertex_count)
                .map(|case: usize| self.trace(|v| case >> v & 1 == 1))
                .collect()
        })
    }

    fn trace(&self, inside: impl Fn(usize) -> bool + Copy) -> Loops {
        let directed = |edge: usize| match self.edges[edge] {
            [a, b] if inside(a) => [a, b],
            [a, b] => [b, a],
        };
        let mut loops = Loops::default();
        match self.dimension {
            0 => {}
            1 if inside(0) == inside(1) => {}
            1 => loops.push([directed(0)]),
            2 => segments(&self.outline, inside).for_each(|sides| loops.push(sides.map(directed))),
            _ => {
                let mut next: SmallVec<[Option<usize>; 64]> =
                    smallvec::smallvec![None; self.edges.len()];
                for (face, edges) in self.faces().zip(&self.face_edges) {
                    for [leave, enter] in segments(face, inside) {
                        next[edges[enter]] = Some(edges[leave]);
                    }
                }
                for start in 0..next.len() {
                    let mut edge = start;
                    let mut ring: SmallVec<[usize; 16]> = SmallVec::new();
                    while let Some(following) = next[edge].take() {
                        ring.push(std::mem::replace(&mut edge, following));
                    }
                    if let Some(apex) =
                        (0..ring.len()).min_by_key(|&i| self.flat_diagonals(&ring, i))
                    {
                        ring.rotate_left(apex);
                        loops.push(ring.into_iter().map(directed));
                    }
                }
            }
        }
        loops
    }

    /// How many diagonals of the fan from `apex` would lie in a face, where the neighbour might
    /// draw them as well.
    fn flat_diagonals(&self, ring: &[usize], apex: usize) -> usize {
        let faces = |i: usize| self.edge_faces[ring[i % ring.len()]];
        let flat = |&i: &usize| faces(apex + i).iter().any(|face| faces(apex).contains(face));
        (2..ring.len() - 1).filter(flat).count()
    }
}

/// The segments of a polyhedron's contour on one face, in the direction of its loops. Each end is a
/// crossed edge, as `[inside vertex, outside vertex]`.
pub(crate) fn face_segments(
    face: &[usize],
    inside: impl Fn(usize) -> bool + Copy,
) -> impl Iterator<Item = [[usize; 2]; 2]> {
    let next = |side: usize| face[(side + 1) % face.len()];
    segments(face, inside)
        .map(move |[leave, enter]| [[next(enter), face[enter]], [face[leave], next(leave)]])
}

/// For each run of outside vertices of a polygon, the sides on which it is entered from the
/// inside and left again.
fn segments(
    polygon: &[usize],
    inside: impl Fn(usize) -> bool + Copy,
) -> impl Iterator<Item = [usize; 2]> {
    let n = polygon.len();
    let is_inside = move |i: usize| inside(polygon[i % n]);
    (0..n).filter(move |&i| is_inside(i) && !is_inside(i + 1)).map(move |leave| {
        let enter = (leave + 1..).find(|&i| is_inside(i + 1)).expect("one vertex is inside");
        [leave, enter % n]
    })
}
