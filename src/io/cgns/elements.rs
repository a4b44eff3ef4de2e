//! The element sections of an unstructured zone.
//!
//! All sections share one range of element numbers. Those of the zone's own dimension become its
//! cells, in the order of their numbers. Those of one dimension less are kept as lists of
//! vertices, since polyhedra and boundary conditions refer to them.

use std::ops::Range;

use super::bounded;
use super::section::{Section, cut_off};
use super::types::{ElementTypes, MIXED, NFACE, NGON};
use super::zone::CgnsZone;
use crate::io::cursor;
use crate::io::error::{Error, Result, ensure};
use crate::io::piece::{CellFaces, Cells, FaceList};
use crate::io::reading::Reading;
use crate::io::sids::{SidsType, indices_from};
use crate::mesh::Point;

/// What one section has given.
pub(super) struct SectionContent {
    pub(super) name: String,
    pub(super) cells: Range<usize>,
    pub(super) faces: Range<usize>,
    /// Whether its faces are those of polyhedra, which need not be on the boundary.
    pub(super) is_polygonal: bool,
}

#[derive(Default)]
pub(super) struct ZoneElements {
    /// A vertex stands in for a polygon or a polyhedron that is not valid.
    pub(super) cells: Cells,
    /// The element number of each cell, ascending.
    pub(super) cell_numbers: Vec<i64>,
    pub(super) faces: FaceList,
    /// The element number of each face, ascending.
    pub(super) face_numbers: Vec<i64>,
    pub(super) sections: Vec<SectionContent>,
}

pub(super) fn read(
    zone: &CgnsZone,
    points: &[Point],
    types: &mut ElementTypes,
    reading: &mut Reading,
) -> Result<ZoneElements> {
    let mut sections = Vec::new();
    for node in zone.node.all("Elements_t")? {
        sections.push(node.blaming(|| Section::new(node, types))?);
    }
    sections.sort_by_key(|section| section.numbers.start);
    let has_polyhedra = sections.iter().any(|section| section.code == NFACE);

    // Polyhedra may come before their faces, so they are read after all else.
    sections.sort_by_key(|section| section.code == NFACE);
    let mut elements = ZoneElements::default();
    for section in &sections {
        let first_cell = elements.cells.len();
        let first_face = elements.faces.len();
        section.node.blaming(|| match section.code {
            MIXED => elements.add_mixed(section, zone.dimension, points.len(), types, reading),
            NGON if zone.dimension == 2 && !has_polyhedra => {
                elements.add_polygons(section, points.len())
            }
            NGON => elements.add_polygonal_faces(section, points.len()),
            NFACE => elements.add_polyhedra(section, zone.dimension, points, reading),
            code => match types.get(code, reading) {
                Some(kind) => elements.add_uniform(section, kind, zone.dimension, points.len()),
                None => {
                    reading.tally(format!("sections of the element type {code}, left out"), 1);
                    Ok(())
                }
            },
        })?;
        elements.sections.push(SectionContent {
            name: section.node.name().into(),
            cells: first_cell..elements.cells.len(),
            faces: first_face..elements.faces.len(),
            is_polygonal: section.code == NGON,
        });
    }
    if elements.cells.len() == 0 {
        elements.add_parents(&sections, zone.dimension, points, reading)?;
    }
    Ok(elements)
}

impl ZoneElements {
    /// The position among the faces of the element of this number, if it is one.
    pub(super) fn face(&self, number: i64) -> Option<usize> {
        let guess = usize::try_from(number.wrapping_sub(*self.face_numbers.first()?)).ok()?;
        if self.face_numbers.get(guess) == Some(&number) {
            return Some(guess);
        }
        self.face_numbers.binary_search(&number).ok()
    }

    fn add_face(&mut self, number: i64, vertices: &[u32]) {
        self.faces.vertices.extend(vertices);
        self.faces.offsets.push(self.faces.vertices.len() as u32);
        self.face_numbers.push(number);
    }

    fn add_uniform(
        &mut self,
        section: &Section,
        kind: &SidsType,
        dimension: usize,
        point_count: usize,
    ) -> Result<()> {
        let mut nodes: Vec<u32> = section.connectivity()?;
        if kind.shape.dimension() == 2 && dimension == 3 && nodes.iter().all(|&node| node == 0) {
            return self.add_sides(section);
        }
        let needed = section.len().saturating_mul(kind.width);
        ensure!(nodes.len() >= needed, "there are {} nodes, but {needed} are needed", nodes.len());
        let core = section.core()?;
        nodes.truncate(core.end * kind.width);
        nodes.drain(..core.start * kind.width);
        let nodes = indices_from(nodes, "vertex", point_count)?;
        if kind.shape.dimension() == dimension {
            kind.append(&mut self.cells, nodes)?;
            self.cell_numbers.extend(section.number(core.start)..section.number(core.end));
        } else if kind.shape.dimension() + 1 == dimension {
            for (position, listed) in core.zip(nodes.chunks_exact(kind.width)) {
                self.add_face(section.number(position), &listed[..kind.shape.vertex_count()]);
            }
        }
        Ok(())
    }

    /// Some writers leave the vertices of faces zero, and only say which side of which cell each is.
    fn add_sides(&mut self, section: &Section) -> Result<()> {
        if section.len() == 0 {
            return Ok(());
        }
        let column = |name| section.node.child(name)?.data()?.exactly::<i64>(2 * section.len());
        let parents = column("ParentElements")?.into_iter().zip(column("ParentElementsPosition")?);
        for (number, (parent, side)) in section.numbers.clone().zip(parents) {
            let cell = self.cell_numbers.binary_search(&parent).ok();
            let vertices = cell.and_then(|cell| bounded::side(&self.cells, cell, side));
            let missing = || Error::malformed(format_args!("element {parent} has no side {side}"));
            self.add_face(number, &vertices.ok_or_else(missing)?);
        }
        Ok(())
    }

    /// Each element begins with the code of its type.
    fn add_mixed(
        &mut self,
        section: &Section,
        dimension: usize,
        point_count: usize,
        types: &mut ElementTypes,
        reading: &mut Reading,
    ) -> Result<()> {
        let mut stream: Vec<u32> = section.connectivity()?;
        let core = section.core()?;
        let mut rest = &mut stream[..];
        // Most elements have the type of the one before, which saves looking up its shape.
        let mut latest = None;
        for position in 0..core.end {
            let number = section.number(position);
            let code = types.standard(*rest.split_off_first_mut().ok_or_else(|| cut_off(number))?);
            let kind = types.get(code, reading).ok_or_else(|| {
                Error::unsupported(format_args!("element {number} has the unknown type {code}"))
            })?;
            let listed = rest.split_off_mut(..kind.width).ok_or_else(|| cut_off(number))?;
            for node in &mut *listed {
                *node = cursor::index((*node).into(), "vertex", point_count)?;
            }
            if position < core.start {
                continue;
            }
            if kind.shape.dimension() == dimension {
                let shape = match latest {
                    Some((known, shape)) if known == code => shape,
                    _ => self.cells.kind(&kind.shape),
                };
                latest = Some((code, shape));
                self.cells.push(shape, kind.order.iter().map(|&node| listed[node]));
                self.cell_numbers.push(number);
            } else if kind.shape.dimension() + 1 == dimension {
                self.add_face(number, &listed[..kind.shape.vertex_count()]);
            }
        }
        Ok(())
    }

    fn add_polygons(&mut self, section: &Section, point_count: usize) -> Result<()> {
        let polygons = section.polygons(point_count)?;
        for position in section.core()? {
            self.cells.add_polygon(polygons.get(position));
            self.cell_numbers.push(section.number(position));
        }
        Ok(())
    }

    fn add_polygonal_faces(&mut self, section: &Section, point_count: usize) -> Result<()> {
        let polygons = section.polygons(point_count)?;
        for position in 0..polygons.len() {
            self.add_face(section.number(position), polygons.get(position));
        }
        Ok(())
    }

    /// Each cell lists the numbers of its faces, with a minus sign on those that point into it.
    fn add_polyhedra(
        &mut self,
        section: &Section,
        dimension: usize,
        points: &[Point],
        reading: &mut Reading,
    ) -> Result<()> {
        let mut entries = section.lists(|number| match self.face(number.saturating_abs()) {
            Some(face) => Ok(2 * face as u32 + u32::from(number < 0)),
            None => Err(Error::malformed(format_args!("element {number} is no face"))),
        })?;
        let core = section.core()?;
        entries.offsets = entries.offsets[core.start..=core.end].to_vec();
        let numbers = section.number(core.start)..section.number(core.end);
        self.add_bounded(numbers, &CellFaces::listed(entries), dimension, points, reading);
        Ok(())
    }

    /// Without `NFACE_n`, the cells are known from the two that each face says it lies between.
    fn add_parents(
        &mut self,
        sections: &[Section],
        dimension: usize,
        points: &[Point],
        reading: &mut Reading,
    ) -> Result<()> {
        let mut sides = [Vec::new(), Vec::new()];
        for (section, content) in sections.iter().zip(&self.sections) {
            let count = content.faces.len();
            let parents: Vec<u32> = match section.node.find("ParentElements")? {
                Some(parents) => parents.data()?.exactly(2 * count)?,
                None => vec![0; 2 * count],
            };
            sides[0].extend(&parents[..count]);
            sides[1].extend(&parents[count..]);
        }
        // Zero means no cell. Writers number the cells from one, or on from the faces.
        let named = || sides.iter().flatten().copied().filter(|&cell: &u32| cell > 0);
        let (Some(first), Some(last)) = (named().min(), named().max()) else { return Ok(()) };
        let count = (last - first) as usize + 1;
        ensure!(count <= self.faces.len(), "the faces have parents from {first} to {last}");
        sides
            .iter_mut()
            .flatten()
            .for_each(|cell| *cell = cell.checked_sub(first).unwrap_or(u32::MAX));
        let faces = CellFaces::new(count, [&sides[0], &sides[1]])?;
        self.add_bounded(first.into()..i64::from(last) + 1, &faces, dimension, points, reading);
        Ok(())
    }

    /// Adds cells that are given by their faces.
    fn add_bounded(
        &mut self,
        numbers: Range<i64>,
        faces: &CellFaces,
        dimension: usize,
        points: &[Point],
        reading: &mut Reading,
    ) {
        if dimension == 3 {
            self.cells.append(&bounded::solids(faces, &self.faces, points, reading), 0);
        } else {
            for cell in 0..(numbers.end - numbers.start) as usize {
                let edges = faces.of(cell).map(|(edge, _)| self.faces.get(edge)).collect();
                self.cells.add_polygon(&bounded::outline(edges).unwrap_or_default());
            }
        }
        self.cell_numbers.extend(numbers);
    }
}
