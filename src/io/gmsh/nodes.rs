//! The nodes of a Gmsh file, by their numbers.

use super::header::{BlockHeading, MeshFormat, Version};
use crate::io::cursor::Cursor;
use crate::io::error::Result;
use crate::io::number::NumberType;
use crate::io::numbering::Numbering;
use crate::mesh::Point;

#[derive(Default)]
pub(super) struct NodeTable {
    pub(super) points: Vec<Point>,
    pub(super) numbers: Vec<i64>,
    pub(super) numbering: Numbering,
    /// How many nodes were listed again, but elsewhere.
    pub(super) moved: usize,
}

impl NodeTable {
    pub(super) fn read(
        &mut self,
        is_parametric: bool,
        header: MeshFormat,
        cursor: &mut Cursor,
    ) -> Result<()> {
        if header.version != Version::V2 {
            return (0..header.blocks(cursor)?).try_for_each(|_| self.read_block(header, cursor));
        }
        let count = cursor.count(NumberType::I32)?;
        header.begin_data(cursor);
        for _ in 0..count {
            self.read_node(cursor.number(NumberType::I32)?, cursor)?;
            if is_parametric {
                let [dimension, _]: [usize; 2] = cursor.array(NumberType::I32)?;
                cursor.numbers::<f64>(NumberType::F64, dimension % 3)?;
            }
        }
        Ok(())
    }

    fn read_block(&mut self, header: MeshFormat, cursor: &mut Cursor) -> Result<()> {
        let BlockHeading { entity: (dimension, _), kind, count } = header.block(cursor)?;
        let parameters = if kind == 0 { 0 } else { dimension as usize };
        // Version 4.1 lists the numbers first, and 4.0 each before its coordinates.
        let listed = if header.version == Version::V41 { count } else { 0 };
        let numbers = cursor.numbers(header.tag, listed)?;
        for node in 0..count {
            let number = match numbers.get(node) {
                Some(&number) => number,
                None => cursor.number(header.tag)?,
            };
            self.read_node(number, cursor)?;
            cursor.fill(NumberType::F64, &mut [0.0; 3][..parameters])?;
        }
        Ok(())
    }

    /// An appended view repeats the mesh, and partitions repeat the nodes that they share.
    fn read_node(&mut self, number: i64, cursor: &mut Cursor) -> Result<()> {
        let point = cursor.point(NumberType::F64, 3)?;
        if let Some(known) = self.numbering.get(number) {
            self.moved += usize::from(self.points[known as usize] != point);
        } else {
            self.numbering.insert(number, self.points.len());
            self.numbers.push(number);
            self.points.push(point);
        }
        Ok(())
    }
}
