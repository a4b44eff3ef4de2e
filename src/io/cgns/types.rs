//! The codes of the types of element, and the shapes that they stand for.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use crate::io::piece::Shape;
use crate::io::reading::Reading;
use crate::io::sids::SidsType;
use crate::shape::Family::{self, *};

const NODE: u32 = 2;
pub(super) const MIXED: u32 = 20;
pub(super) const NGON: u32 = 22;
pub(super) const NFACE: u32 = 23;

/// The code of a type, and its number of nodes.
type CodeAndWidth = (u32, usize);

/// The types of each family and degree.
#[rustfmt::skip]
const TYPES: [(Family, u32, &[CodeAndWidth]); 28] = [
    (Segment, 1, &[(3, 2)]),
    (Segment, 2, &[(4, 3)]),
    (Segment, 3, &[(24, 4)]),
    (Segment, 4, &[(40, 5)]),
    (Triangle, 1, &[(5, 3)]),
    (Triangle, 2, &[(6, 6)]),
    (Triangle, 3, &[(25, 9), (26, 10)]),
    (Triangle, 4, &[(41, 12), (42, 15)]),
    (Quadrilateral, 1, &[(7, 4)]),
    (Quadrilateral, 2, &[(8, 8), (9, 9)]),
    (Quadrilateral, 3, &[(27, 12), (28, 16)]),
    (Quadrilateral, 4, &[(43, 16), (44, 25)]),
    (Tetrahedron, 1, &[(10, 4)]),
    (Tetrahedron, 2, &[(11, 10)]),
    (Tetrahedron, 3, &[(29, 16), (30, 20)]),
    (Tetrahedron, 4, &[(45, 22), (46, 34), (47, 35)]),
    (Pyramid, 1, &[(12, 5)]),
    (Pyramid, 2, &[(21, 13), (13, 14)]),
    (Pyramid, 3, &[(31, 21), (32, 29), (33, 30)]),
    (Pyramid, 4, &[(48, 29), (49, 50), (50, 55)]),
    (Prism, 1, &[(14, 6)]),
    (Prism, 2, &[(15, 15), (16, 18)]),
    (Prism, 3, &[(34, 24), (35, 38), (36, 40)]),
    (Prism, 4, &[(51, 33), (52, 66), (53, 75)]),
    (Hexahedron, 1, &[(17, 8)]),
    (Hexahedron, 2, &[(18, 20), (19, 27)]),
    (Hexahedron, 3, &[(37, 32), (38, 56), (39, 64)]),
    (Hexahedron, 4, &[(54, 44), (55, 98), (56, 125)]),
];

/// The types of element met so far, since curved ones are costly to make.
pub(super) struct ElementTypes {
    known: FxHashMap<u32, SidsType>,
    /// Version 3.0 alone had the 13-node pyramid before the 14-node one.
    is_version_3_0: bool,
}

impl ElementTypes {
    pub(super) fn new(version: f64) -> Self {
        Self { known: FxHashMap::default(), is_version_3_0: (2.999..3.099).contains(&version) }
    }

    /// A code as all other versions have it.
    pub(super) fn standard(&self, code: u32) -> u32 {
        match code {
            13 if self.is_version_3_0 => 21,
            14..=21 if self.is_version_3_0 => code - 1,
            _ => code,
        }
    }

    pub(super) fn get(&mut self, code: u32, reading: &mut Reading) -> Option<&SidsType> {
        let vacant = match self.known.entry(code) {
            Entry::Occupied(known) => return Some(known.into_mut()),
            Entry::Vacant(vacant) => vacant,
        };
        if code == NODE {
            return Some(vacant.insert(SidsType::leading(Shape::Vertex, 1)));
        }
        let kind = TYPES.iter().find_map(|&(family, degree, types)| {
            let &(_, width) = types.iter().find(|(known, _)| *known == code)?;
            Some(SidsType::new(family, degree, width))
        })?;
        if kind.leaves_nodes_out() {
            let SidsType { width, order, .. } = &kind;
            reading
                .warn(format!("only {} nodes of the {width}-node elements are used", order.len()));
        }
        Some(vacant.insert(kind))
    }
}
