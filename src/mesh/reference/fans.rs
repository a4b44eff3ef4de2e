//! A small polyhedron's contours and faces as triangles, laid out for loops that take no
//! unforeseeable jumps.

use super::Reference;

/// Three corners, and then a bit for each side that is no diagonal.
pub(super) type Triangle = [u8; 4];

/// The triangles of one case.
#[derive(Clone, Debug, Default)]
pub(crate) struct Fans {
    /// The crossed edges, inside vertex first. The last is repeated to fill its group.
    pub edges: [[[u8; 2]; 4]; 4],
    pub edge_count: u8,
    /// Their corners are places among the edges. The last pair may be half empty.
    pub triangles: [[Triangle; 2]; 7],
    pub triangle_count: u8,
}

impl Fans {
    /// There are no more crossed edges between the vertices of a shape that has a table.
    pub const MOST_EDGES: usize = 16;
    pub const MOST_TRIANGLES: usize = 14;
}

fn fan(corners: &[usize], mirrored: bool) -> impl Iterator<Item = Triangle> {
    (2..corners.len()).map(move |third| {
        let [opens, closes] = [third == 2, third + 1 == corners.len()].map(u8::from);
        let [a, b, c] = [0, third - 1, third].map(|place| corners[place] as u8);
        if mirrored {
            [a, c, b, closes | 2 | opens << 2]
        } else {
            [a, b, c, opens | 2 | closes << 2]
        }
    })
}

impl Reference {
    /// The triangles of all faces of a small polyhedron: as it is, and mirrored.
    #[inline]
    pub(crate) fn skin(&self) -> &[Vec<Triangle>; 2] {
        self.skin.get_or_init(|| {
            [false, true]
                .map(|mirrored| self.faces().flat_map(|face| fan(face, mirrored)).collect())
        })
    }

    /// For each set of inside vertices of a small polyhedron, with vertex `i` as bit `i`: the
    /// triangles for an element of its own orientation, and for a mirrored one.
    #[inline]
    pub(crate) fn fans(&self) -> &[[Fans; 2]] {
        self.fans.get_or_init(|| {
            let case = |loops: &super::Loops| {
                [false, true].map(|mirrored| {
                    let (mut edges, mut triangles) = (Vec::new(), Vec::new());
                    for ring in loops.iter() {
                        let corners = Vec::from_iter(edges.len()..edges.len() + ring.len());
                        triangles.extend(fan(&corners, mirrored));
                        edges.extend(ring.iter().map(|edge| edge.map(|vertex| vertex as u8)));
                    }
                    let mut fans = Fans {
                        edges: [[edges.last().copied().unwrap_or_default(); 4]; 4],
                        edge_count: edges.len() as u8,
                        triangle_count: triangles.len() as u8,
                        ..Fans::default()
                    };
                    fans.edges.as_flattened_mut()[..edges.len()].copy_from_slice(&edges);
                    fans.triangles.as_flattened_mut()[..triangles.len()]
                        .copy_from_slice(&triangles);
                    fans
                })
            };
            self.cases().iter().map(case).collect()
        })
    }
}
