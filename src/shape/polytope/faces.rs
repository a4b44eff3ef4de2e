//! A walk over a polyhedron's faces that depends on how they meet, not on how they are listed.
//!
//! Stepping from face to face across edges shows which ones run the wrong way. And since the
//! walk starts at a side chosen by its surroundings, cells of one form mostly come out alike.

use smallvec::{SmallVec, smallvec};

/// Visits each face with its number, whether it runs against the first one visited, and the
/// position of the vertex at which the walk enters it. False unless the faces close one surface.
pub(crate) fn walk_faces<V: Copy + Ord>(
    faces: &[impl AsRef<[V]>],
    mut visit: impl FnMut(usize, bool, usize),
) -> bool {
    let size = |face: usize| faces[face].as_ref().len();
    let mut starts: SmallVec<[usize; 32]> = SmallVec::new();
    let mut sides: SmallVec<[_; 128]> = SmallVec::new();
    for (face, vertices) in faces.iter().enumerate() {
        starts.push(sides.len());
        let edges = crate::mesh::sides(vertices.as_ref()).enumerate();
        sides.extend(edges.map(|(side, [a, b])| ([a.min(b), a.max(b)], face, side, a < b)));
    }
    sides.sort_unstable_by_key(|side| side.0);

    // For each side: the face across it, its side there, and whether both run the same way.
    let mut across: SmallVec<[(usize, usize, bool); 128]> = smallvec![(0, 0, false); sides.len()];
    for pair in sides.chunk_by(|a, b| a.0 == b.0) {
        let [a, b] = pair else { return false };
        across[starts[a.1] + a.2] = (b.1, b.2, a.3 == b.3);
        across[starts[b.1] + b.2] = (a.1, a.2, a.3 == b.3);
    }
    let ring = |face: usize, side: usize| {
        let around = (0..size(face)).map(|k| across[starts[face] + (side + k) % size(face)].0);
        around.fold(0usize, |code, other| code.wrapping_mul(31).wrapping_add(size(other)))
    };
    let smallest = (0..faces.len()).map(size).min();
    let candidates = sides.iter().filter(|side| Some(size(side.1)) == smallest);
    let Some(&(_, face, side, _)) = candidates.min_by_key(|side| ring(side.1, side.2)) else {
        return false;
    };

    let mut queue: SmallVec<[(usize, usize, bool); 32]> = smallvec![(face, side, false)];
    let mut turned: SmallVec<[Option<bool>; 32]> = smallvec![None; faces.len()];
    turned[face] = Some(false);
    let mut done = 0;
    while let Some(&(face, entry, reversed)) = queue.get(done) {
        let n = size(face);
        visit(face, reversed, (entry + usize::from(reversed)) % n);
        for k in 0..n {
            let side = if reversed { entry + n - k } else { entry + k } % n;
            let (other, there, same_way) = across[starts[face] + side];
            match turned[other].replace(reversed != same_way) {
                None => queue.push((other, there, reversed != same_way)),
                Some(known) if known != (reversed != same_way) => return false,
                Some(_) => {}
            }
        }
        done += 1;
    }
    done == faces.len()
}
