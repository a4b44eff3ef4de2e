//! Neighbours across hanging faces, found from the geometry.
//!
//! A face that matched no other is inner all the same if smaller ones tile it. Two faces of one
//! size with different vertices stay apart: that is how a mesh describes a wall of no thickness.

use rayon::prelude::*;

use super::Indexed;
use super::box_tree::BoxTree;
use crate::mesh::{Bounds, Element};

/// How far from a face or side a hanging node may lie, as a share of its size. Files round to
/// single precision.
pub(crate) const SLACK: f64 = 2e-4;

/// The share of a face that smaller ones must cover. On a warped face their areas fall short.
const COVERED: f64 = 0.97;

type Face = (usize, usize);

/// For faces among `open`, each slot that lies across them.
pub(super) fn find<'m>(mesh: &Indexed<'m>, open: &[Face]) -> Vec<(Face, usize)> {
    if mesh.dimension() < 2 {
        return Vec::new();
    }
    let measure = |element: &mut Element<'m>, &(slot, face): &Face| {
        mesh.load(slot, element);
        let bounds =
            Bounds::around(element.reference().face(face).iter().map(|&v| element.point(v)));
        let size = match *element.reference().face(face) {
            [a, b] => element.point(a).distance(element.point(b)),
            _ => element.face_normal(face).length(),
        };
        // The finer side may follow the bulge of a curved face.
        let margin = if element.description().parametric_degree() > 1 { 0.3 } else { 10.0 * SLACK };
        (bounds, bounds.grown(margin * bounds.diagonal()), size)
    };
    let faces: Vec<_> = open.par_iter().map_init(Element::new, measure).collect();
    let tree = BoxTree::new(faces.iter().enumerate().map(|(i, face)| (face.1, i)).collect());
    // Where all elements have their own points, those of one face may differ by rounding.
    let larger = if mesh.summary().by_position { 0.999 } else { 1.01 };

    let host = |[fine, coarse]: &mut [Element<'m>; 2], i: usize| {
        let (bounds, _, size) = faces[i];
        let host = tree.find(bounds, |&j| {
            let fits = open[j].0 != open[i].0 && faces[j].2 > larger * size;
            (fits && mesh.load(open[i].0, fine) && mesh.load(open[j].0, coarse))
                .then_some(j)
                .filter(|_| lies_on(fine, open[i].1, coarse, open[j].1))
        });
        host.map(|j| (j, i))
    };
    let mut tiles: Vec<_> = tree.items().map_init(Default::default, host).flatten_iter().collect();
    tiles.sort_unstable();

    let mut links = Vec::new();
    for tiles in tiles.chunk_by(|a, b| a.0 == b.0) {
        if tiles.iter().map(|&(_, i)| faces[i].2).sum::<f64>() >= COVERED * faces[tiles[0].0].2 {
            links.extend(
                tiles.iter().flat_map(|&(j, i)| [(open[j], open[i].0), (open[i], open[j].0)]),
            );
        }
    }
    links.sort_unstable();
    links.dedup();
    links
}

fn lies_on(fine: &Element, fine_face: usize, coarse: &Element, coarse_face: usize) -> bool {
    let mut coord = coarse.new_coord();
    let reach = 10.0 * SLACK * Bounds::around(coarse.vertices()).diagonal();
    fine.reference().face(fine_face).iter().all(|&vertex| {
        let point = fine.point(vertex);
        coarse.world_to_coord(point.into(), &mut coord);
        let mut excesses = coarse.reference().excesses(&coord).enumerate();
        excesses.all(|(face, excess)| excess <= SLACK && (face != coarse_face || excess >= -SLACK))
            && point.distance(coarse.coord_to_world(&coord).into()) <= reach
    })
}
