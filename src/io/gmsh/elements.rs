//! Gmsh's element types, and the section that lists the elements.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::entities::{Entities, Entity};
use super::header::{BlockHeading, MeshFormat, Version};
use crate::io::cursor::{Cursor, Encoding};
use crate::io::error::{Error, Result, ensure};
use crate::io::number::{NumberType, Values};
use crate::io::numbering::Numbering;
use crate::io::piece::{Array, Cells, Shape, Site};
use crate::io::reading::Reading;
use crate::io::repeats::{Remaining, repeats};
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
    if element_type == POINT {
        return Some(Shape::Vertex);
    }
    let order = |types: &[i32]| Some(types.iter().position(|&t| t == element_type)? as u32 + 1);
    TYPES.iter().find_map(|&(family, complete, serendipity)| {
        let curved = match order(complete) {
            Some(1) => return Some(family.into()),
            Some(order) => Curved::lagrange(family, order, NodeOrder::Gmsh),
            None => Curved::serendipity(family, order(serendipity)?, NodeOrder::Gmsh),
        };
        curved.ok().map(Shape::Curved)
    })
}

/// What a file says of an element before its nodes.
struct ElementHeading<'a> {
    number: i64,
    element_type: i32,
    entity: &'a Entity,
}

#[derive(Default)]
pub(super) struct GmshElements {
    pub(super) cells: Cells,
    /// The file's number for each cell, and the way back.
    pub(super) numbers: Vec<i64>,
    pub(super) numbering: Numbering,
    /// For each cell its first physical group, or zero.
    pub(super) physical: Vec<i32>,
    /// Cells, each with another group that it is in.
    pub(super) further_groups: Vec<(usize, i32)>,
    pub(super) entity: Vec<i32>,
    pub(super) ghost: Vec<bool>,
    /// The partitions that own any cell.
    partitions: BTreeSet<i32>,
    /// How many lists of elements were read. That of version 2 counts twice, since it repeats an
    /// element for each further group.
    lists: usize,
    /// For each type met, the number of its shape and its nodes.
    kinds: FxHashMap<i32, Option<(u32, usize)>>,
    scratch: Vec<u32>,
}

impl GmshElements {
    pub(super) fn read(
        &mut self,
        header: MeshFormat,
        entities: &Entities,
        nodes: &Numbering,
        cursor: &mut Cursor,
        reading: &mut Reading,
    ) -> Result<()> {
        self.lists += if header.version == Version::V2 { 2 } else { 1 };
        if header.version != Version::V2 {
            for _ in 0..header.blocks(cursor)? {
                let BlockHeading { entity, kind, count } = header.block(cursor)?;
                let entity = entities.get(entity);
                for _ in 0..count {
                    let number = cursor.number(header.tag)?;
                    let heading = ElementHeading { number, element_type: kind, entity: &entity };
                    self.element(heading, header, nodes, cursor, reading)?;
                }
            }
            return Ok(());
        }
        let mut left = cursor.count(NumberType::I32)?;
        header.begin_data(cursor);
        while left > 0 {
            // Binary files give type and number of tags once for a run of elements.
            let mut run = 1;
            let mut layout = None;
            if header.encoding != Encoding::Text {
                let element_type = cursor.number(NumberType::I32)?;
                run = cursor.count(NumberType::I32)?;
                layout = Some((element_type, cursor.count(NumberType::I32)?));
                ensure!(
                    run <= left,
                    "a run of {run} elements is longer than the {left} that are left"
                );
            }
            for _ in 0..run {
                let number = cursor.number(NumberType::I32)?;
                let (element_type, count) = match layout {
                    Some(layout) => layout,
                    None => (cursor.parse()?, cursor.count(NumberType::I32)?),
                };
                let tags = cursor.numbers(NumberType::I32, count)?;
                // The tags are the group, the entity, a count of partitions, and the owning one.
                let entity = Entity {
                    groups: tags.first().copied().into_iter().collect(),
                    tag: tags.get(1).copied().unwrap_or(0),
                    partition: tags.get(3).copied(),
                    ..Entity::default()
                };
                let heading = ElementHeading { number, element_type, entity: &entity };
                self.element(heading, header, nodes, cursor, reading)?;
            }
            left -= run;
        }
        Ok(())
    }

    /// Reads the nodes of an element.
    fn element(
        &mut self,
        ElementHeading { number, element_type, entity }: ElementHeading,
        header: MeshFormat,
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
        if entity.seam {
            return Ok(());
        }
        let further = entity.groups.iter().skip(1).map(|&group| (self.cells.len(), group));
        self.further_groups.extend(further);
        self.partitions.extend(entity.partition);
        self.cells.push(kind, self.scratch.iter().copied());
        self.numbers.push(number);
        self.physical.push(entity.groups.first().copied().unwrap_or(0));
        self.entity.push(entity.tag);
        self.ghost.push(entity.ghost);
        Ok(())
    }

    /// The partition that owns all cells so far, if there is one.
    pub(super) fn only_partition(&self) -> Option<i32> {
        if self.partitions.len() == 1 { self.partitions.first().copied() } else { None }
    }

    /// Makes one cell of an element that is listed again: for a further group, for an appended
    /// view, or as a ghost in another partition. Only then can cells be found by their numbers.
    pub(super) fn merge_repeats(&mut self) {
        let is_same = |cell, first| self.cells.get(cell) == self.cells.get(first);
        let repeats = if self.lists > 1 { repeats(&self.cells, is_same) } else { Vec::new() };
        let Remaining { kept, targets } = Remaining::new(self.cells.len(), &repeats);
        for (repeat, first) in repeats {
            self.absorb(first, repeat);
        }
        for (&number, &target) in self.numbers.iter().zip(&targets) {
            if self.numbering.get(number).is_none() {
                self.numbering.insert(number, target as usize);
            }
        }
        if kept.len() < self.cells.len() {
            self.further_groups.iter_mut().for_each(|(cell, _)| *cell = targets[*cell] as usize);
            self.cells = self.cells.select(&kept);
            self.numbers = select(&self.numbers, &kept);
            self.physical = select(&self.physical, &kept);
            self.entity = select(&self.entity, &kept);
            self.ghost = select(&self.ghost, &kept);
        }
    }

    /// Gives the first listing of an element what a later one adds.
    fn absorb(&mut self, first: usize, repeat: usize) {
        if self.ghost[first] {
            self.ghost[first] = self.ghost[repeat];
            self.physical[first] = self.physical[repeat];
            self.entity[first] = self.entity[repeat];
        } else if self.physical[repeat] != self.physical[first] {
            self.further_groups.push((first, self.physical[repeat]));
        }
    }

    pub(super) fn arrays(&self) -> Vec<Array> {
        let tags = [("physical", &self.physical), ("entity", &self.entity)].into_iter();
        let used = tags.filter(|(_, tags)| tags.iter().any(|&tag| tag != 0));
        used.map(|(name, tags)| Array::new(name, Site::Cell, 1, Values::I32(tags.clone())))
            .collect()
    }
}

fn select<T: Copy>(list: &[T], indices: &[usize]) -> Vec<T> {
    indices.iter().map(|&index| list[index]).collect()
}
