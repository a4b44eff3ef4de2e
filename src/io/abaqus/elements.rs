//! The names of element types, and the numbering of their nodes and faces.
//!
//! There are hundreds of names, but most are a prefix for the physics, the number of nodes, and
//! letters that do not change the shape: `C3D8R` is a continuum in 3D with eight nodes.

use crate::io::error::{Result, ensure};
use crate::shape::Family::{self, *};

/// The prefixes that the number of nodes follows, by the dimension of their elements.
const PREFIXES: [(usize, &[&str]); 3] = [
    (1, &["T2D", "T3D", "R2D", "RB2D", "RB3D", "RAX", "DC1D", "DCC1D", "AC1D", "CONN2D", "CONN3D"]),
    (
        2,
        &[
            "S", "DS", "STRI", "M3D", "R3D", "SFM3D", "CPS", "CPE", "CPEG", "CAX", "CGAX", "DC2D",
            "DCC2D", "DCAX", "DCCAX", "AC2D", "ACAX", "COH2D", "COHAX", "EMC2D", "GKPS", "GKPE",
            "GKAX", "CINPE", "CINPS", "CINAX", "WARP2D",
        ],
    ),
    (
        3,
        &[
            "C3D", "DC3D", "DCC3D", "AC3D", "EC3D", "EMC3D", "FC3D", "F3D", "Q3D", "QC3D", "COH3D",
            "GK3D", "CIN3D", "SC", "CSS",
        ],
    ),
];

/// Beams and pipes go on with two digits: the dimension of space, and the order.
const BEAMS: [&str; 3] = ["B", "PIPE", "ELBOW"];
/// Shells and membranes of revolution go on with their order.
const MERIDIANS: [&str; 6] = ["SAX", "DSAX", "MAX", "MGAX", "SFMAX", "SFMGAX"];
const TWO_NODES: [&str; 5] = ["FRAME2D", "FRAME3D", "SPRINGA", "DASHPOTA", "GAPUNI"];

#[derive(Clone, Copy)]
pub(super) struct ElementType {
    pub(super) family: Family,
    pub(super) node_count: usize,
}

impl ElementType {
    pub(super) fn named(name: &str) -> Option<Self> {
        let number_after = |prefix: &str| {
            let rest = name.strip_prefix(prefix)?;
            rest[..rest.bytes().take_while(u8::is_ascii_digit).count()].parse::<usize>().ok()
        };
        if TWO_NODES.contains(&name) {
            return Self::with(1, 2);
        }
        // The pipes of CalculiX's networks.
        if name == "D" {
            return Self::with(1, 3);
        }
        if name.starts_with("STRI65") {
            return Self::with(2, 6);
        }
        if let Some(code) = BEAMS.into_iter().find_map(number_after) {
            // Cubic beams have two nodes, like linear ones.
            return Self::with(1, if code % 10 == 2 { 3 } else { 2 });
        }
        if let Some(order) = MERIDIANS.into_iter().find_map(number_after) {
            return Self::with(1, order.saturating_add(1));
        }
        PREFIXES.iter().find_map(|&(dimension, prefixes)| {
            Self::with(dimension, prefixes.iter().copied().find_map(number_after)?)
        })
    }

    fn with(dimension: usize, node_count: usize) -> Option<Self> {
        let family = match (dimension, node_count) {
            (1, 2 | 3) => Segment,
            (2, 3 | 6) => Triangle,
            (2, 4 | 8 | 9) => Quadrilateral,
            (3, 4 | 10) => Tetrahedron,
            (3, 5 | 13) => Pyramid,
            (3, 6 | 15) => Prism,
            (3, 8 | 20 | 27) => Hexahedron,
            _ => return None,
        };
        Some(Self { family, node_count })
    }

    /// The nodes of element `number`. Any beyond the type's own, such as the one that orients a
    /// beam, are dropped.
    pub(super) fn in_vtk_order(self, number: i64, nodes: &[i64]) -> Result<Vec<i64>> {
        let Self { family, node_count } = self;
        // The centres of the faces are optional.
        if node_count == 27 && nodes.get(20..27).is_none_or(|centres| centres.contains(&0)) {
            return Self { family, node_count: 20 }.in_vtk_order(number, nodes);
        }
        let found = nodes.len();
        ensure!(found >= node_count, "element {number} has {found} nodes, not {node_count}");
        let mut ordered = nodes[..node_count].to_vec();
        match (family, node_count) {
            // The entry and the exit of a network lack their outer node.
            (Segment, 3) if ordered[0] == 0 => ordered = ordered[1..].to_vec(),
            (Segment, 3) if ordered[2] == 0 => ordered.truncate(2),
            (Segment, 3) => ordered.swap(1, 2),
            (Hexahedron, 27) => {
                ordered[20..].copy_from_slice(&[26, 24, 23, 25, 21, 22, 20].map(|k| nodes[k]));
            }
            _ => {}
        }
        Ok(ordered)
    }
}

/// The corners of the face or edge that Abaqus calls `S1`, `S2` and so on.
pub(super) fn side(family: Family, number: usize) -> Option<&'static [usize]> {
    let sides: &[&[usize]] = match family {
        Triangle => &[&[0, 1], &[1, 2], &[2, 0]],
        Quadrilateral => &[&[0, 1], &[1, 2], &[2, 3], &[3, 0]],
        Tetrahedron => &[&[0, 1, 2], &[0, 3, 1], &[1, 3, 2], &[2, 3, 0]],
        Pyramid => &[&[0, 1, 2, 3], &[0, 4, 1], &[1, 4, 2], &[2, 4, 3], &[3, 4, 0]],
        Prism => &[&[0, 1, 2], &[3, 5, 4], &[0, 3, 4, 1], &[1, 4, 5, 2], &[2, 5, 3, 0]],
        Hexahedron => &[
            &[0, 1, 2, 3],
            &[4, 7, 6, 5],
            &[0, 4, 5, 1],
            &[1, 5, 6, 2],
            &[2, 6, 7, 3],
            &[3, 7, 4, 0],
        ],
        Segment => &[],
    };
    sides.get(number.checked_sub(1)?).copied()
}
