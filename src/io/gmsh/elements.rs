//! Gmsh's element types, and the section that lists the elements.

use rustc_hash::FxHashMap;

use super::entities::{Entities, Entity};
use super::{Header, Version};
use crate::io::cursor::{Cursor, Encoding};
use crate::io::error::{Error, Result, ensure};
use crate::io::number::{Scalar, Values};
use crate::io::numbering::Numbering;
use crate::io::piece::{Array, Cells, Shape, Site};
use crate::io::reading::Reading;
use crate::shape::{Curved, Family, NodeOrder};

const POINT: i32 = 15;

/// For each family, the complete and the serendipity types by order, from one.
#[rustfmt::skip]
const TYPES: [(Family, &[i32], &[i32]); 7] = [
    (Family::Segment, &[1, 8, 26, 27, 28, 62, 63, 64, 65, 66], &[]),
    (Family::Triangle, &[2, 9, 21, 23, 25, 42, 43, 44, 45, 46], &[2, 9, 20, 22, 24, 52, 53, 54, 55, 56]),
    (Family::Quadrilateral, &[3, 10, 36, 37, 38, 47, 48, 49, 50, 51], &[3, 16, 39, 40, 41, 57, 58, 59, 60, 61]),
    (Family::Tetrahedron, &[4, 11, 29, 30, 31, 71, 72, 73, 74, 75], &[4, 11, 137, 32, 33, 79, 80, 81, 82, 83]),
    (Family::Hexahedron, &[5, 12, 92, 93, 94, 95, 96, 97, 98], &[5, 17, 99, 100, 101, 102, 103, 104, 105]),
    (Family::Prism, &[6, 13, 90, 91, 106, 107, 108, 109, 110], &[6, 18, 111, 112, 113, 114, 115, 116, 117]),
    (Family::Pyramid, &[7, 14, 118, 119, 120, 121, 122, 123, 124], &[7, 19, 125, 126, 127, 128, 129, 130, 131]),
];

fn shape(element_type: i32) -> Option<Shape> {
    let order =
        |types: &[i32]| (1..).zip(types).find(|(_, t)| **t == element_type).map(|(order, _)| order);
    let of_family = |&(family, complete, serendipity): &(Family, _, _)| match order(complete) {
        Some(1) => Some(family.into()),
        Some(order) => Curved::lagrange(family, order, NodeOrder::Gmsh).ok().map(Shape::Curved),
        None => Curved::serendipity(family, order(serendipity)?, NodeOrder::Gmsh)
            .ok()
            .map(Shape::Curved),
    };
    if element_type == POINT { Some(Shape::Vertex) } else { TYPES.iter().find_map(of_family) }
}

#[derive(Default)]
pub(super) struct Elements {
    pub(super) seen: bool,
    pub(super) cells: Cells,
    pub(super) numbers: Numbering,
    pub(super) physical: Vec<i32>,
    pub(super) entity: Vec<i32>,
    pub(super) ghost: Vec<bool>,
    /// For each type met, the number of its shape and its nodes.
    kinds: FxHashMap<i32, Option<(u32, usize)>>,
    scratch: Vec<u32>,
}

impl Elements {
    pub(super) fn read(
        &mut self,
        header: Header,
        entities: &Entities,
        nodes: &Numbering,
        cursor: &mut Cursor,
        reading: &mut Reading,
    ) -> Result<()> {
        self.seen = true;
        if header.version != Version::V2 {
            for _ in 0..header.blocks(cursor)? {
                let (entity, element_type, count) = header.block(cursor)?;
                let entity = entities.get(entity);
                for _ in 0..count {
                    let number = cursor.number(header.tag)?;
                    self.element((number, element_type, entity), header, nodes, cursor, reading)?;
                }
            }
            return Ok(());
        }
        let mut left = cursor.count(Scalar::I32)?;
        header.begin_data(cursor);
        while left > 0 {
            // Binary files give type and number of tags once for a run of elements.
            let (mut run, mut layout) = (1, None);
            if header.encoding != Encoding::Text {
                let element_type = cursor.number(Scalar::I32)?;
                run = cursor.count(Scalar::I32)?;
                layout = Some((element_type, cursor.count(Scalar::I32)?));
                ensure!(
                    run <= left,
                    "a run of {run} elements is longer than the {left} that are left"
                );
            }
            for _ in 0..run {
                let number = cursor.number(Scalar::I32)?;
                let (element_type, count) = match layout {
                    Some(layout) => layout,
                    None => (cursor.parse()?, cursor.count(Scalar::I32)?),
                };
                let tags = cursor.numbers(Scalar::I32, count)?;
                let [physical, tag] = [0, 1].map(|k| tags.get(k).copied().unwrap_or(0));
                let entity = Entity { physical, tag, ..Entity::default() };
                self.element((number, element_type, entity), header, nodes, cursor, reading)?;
            }
            left -= run;
        }
        Ok(())
    }

    /// Reads the nodes of an element with this number, type and entity.
    fn element(
        &mut self,
        (number, element_type, entity): (i64, i32, Entity),
        header: Header,
        nodes: &Numbering,
        cursor: &mut Cursor,
        reading: &mut Reading,
    ) -> Result<()> {
        let register =
            || shape(element_type).map(|shape| (self.cells.kind(&shape), shape.node_count()));
        let Some((kind, count)) = *self.kinds.entry(element_type).or_insert_with(register) else {
            if header.encoding != Encoding::Text {
                let cause = format!(
                    "element type {element_type} is unknown, and in binary cannot be skipped"
                );
                return Err(Error::unsupported(cause));
            }
            cursor.line();
            reading.tally(format!("elements of unsupported Gmsh type {element_type}, left out"), 1);
            return Ok(());
        };
        self.scratch.clear();
        for _ in 0..count {
            let node = cursor.number(header.tag)?;
            let missing = || {
                Error::malformed(format!(
                    "element {number} names node {node}, which is not in $Nodes"
                ))
            };
            self.scratch.push(nodes.get(node).ok_or_else(missing)?);
        }
        // Version 2 repeats an element for each further physical group that it is in.
        let repeated =
            self.cells.len().checked_sub(1).filter(|&last| self.cells.get(last) == self.scratch);
        if !entity.seam {
            self.numbers.insert(number, repeated.unwrap_or(self.cells.len()));
        }
        if !entity.seam && repeated.is_none() {
            self.cells.push(kind, self.scratch.iter().copied());
            self.physical.push(entity.physical);
            self.entity.push(entity.tag);
            self.ghost.push(entity.ghost);
        }
        Ok(())
    }

    pub(super) fn arrays(&self) -> Vec<Array> {
        let tags = [("physical", &self.physical), ("entity", &self.entity)].into_iter();
        let used = tags.filter(|(_, tags)| tags.iter().any(|&tag| tag != 0));
        used.map(|(name, tags)| Array::new(name, Site::Cell, 1, Values::I32(tags.clone())))
            .collect()
    }
}
