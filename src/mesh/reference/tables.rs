//! A small polyhedron's marching cubes cases and its faces, as tables of triangles.
//!
//! They are padded to fixed sizes, so that the fast path reads them without a branch for each entry.

use super::{Loops, Reference};

/// Three corners, and then a bit for each side that is no diagonal.
pub(crate) type FaceTriangle = [u8; 4];

/// The triangles for one set of inside vertices.
#[derive(Clone, Debug, Default)]
pub(crate) struct MarchingCase {
    /// The crossed edges in groups of four, inside vertex first. The last is repeated as padding.
    pub edges: [[[u8; 2]; 4]; 4],
    pub edge_count: u8,
    /// The triangles in pairs, with places among the edges as corners. The last pair may be half empty.
    pub triangles: [[FaceTriangle; 2]; 7],
    pub triangle_count: u8,
}

impl MarchingCase {
    /// A level crosses no more edges than this in a polyhedron of eight vertices.
    pub const MOST_EDGES: usize = 16;
    /// One loop through all those edges has this many triangles.
    pub const MOST_TRIANGLES: usize = Self::MOST_EDGES - 2;

    fn new(loops: &Loops, mirrored: bool) -> Self {
        let mut edges = Vec::new();
        let mut triangles = Vec::new();
        for ring in loops.iter() {
            let corners = Vec::from_iter(edges.len()..edges.len() + ring.len());
            triangles.extend(fan(&corners, mirrored));
            edges.extend(ring.iter().map(|edge| edge.map(|vertex| vertex as u8)));
        }
        let mut case = Self {
            edges: [[edges.last().copied().unwrap_or_default(); 4]; 4],
            edge_count: edges.len() as u8,
            triangle_count: triangles.len() as u8,
            ..Self::default()
        };
        case.edges.as_flattened_mut()[..edges.len()].copy_from_slice(&edges);
        case.triangles.as_flattened_mut()[..triangles.len()].copy_from_slice(&triangles);
        case
    }
}

/// The triangles of a polygon around its first corner.
fn fan(corners: &[usize], mirrored: bool) -> impl Iterator<Item = FaceTriangle> {
    (2..corners.len()).map(move |third| {
        let opens = u8::from(third == 2);
        let closes = u8::from(third + 1 == corners.len());
        let [a, b, c] = [0, third - 1, third].map(|place| corners[place] as u8);
        if mirrored {
            [a, c, b, closes | 2 | opens << 2]
        } else {
            [a, b, c, opens | 2 | closes << 2]
        }
    })
}

impl Reference {
    /// The triangles of all faces of a small polyhedron, by whether it is mirrored, and then by whether
    /// each face is a fan from its first vertex or from its second.
    #[inline]
    pub(crate) fn face_triangles(&self) -> &[[Vec<FaceTriangle>; 2]; 2] {
        let table = |mirrored: bool, hub: usize| {
            let mut triangles = Vec::new();
            for face in self.faces() {
                triangles.extend(fan(&[&face[hub..], &face[..hub]].concat(), mirrored));
            }
            triangles
        };
        self.face_triangles
            .get_or_init(|| [false, true].map(|mirrored| [0, 1].map(|hub| table(mirrored, hub))))
    }

    /// For each set of inside vertices of a small polyhedron, with vertex `i` as bit `i`: the
    /// triangles for an element of its own orientation, and for a mirrored one.
    #[inline]
    pub(crate) fn marching_cases(&self) -> &[[MarchingCase; 2]] {
        let both = |loops| [false, true].map(|mirrored| MarchingCase::new(loops, mirrored));
        self.marching_cases.get_or_init(|| self.cases().iter().map(both).collect())
    }
}
