//! One part of a geometry: a structured block, or coordinates with sections of elements.

use std::ops::Range;

use glam::{DMat3, DVec3};

use super::stream::{EnsightStream, unexpected};
use crate::grid::Role;
use crate::io::cursor;
use crate::io::error::Result;
use crate::io::number::NumberType;
use crate::io::piece::{
    CellFaces, Cells, FaceList, FileNumbers, Lattice, Piece, PieceGeometry, Shape, Site, Spacing,
};
use crate::io::reading::Reading;
use crate::io::text::to_str;
use crate::mesh::Point;
use crate::shape::Family;

/// The types of element with a fixed number of nodes, which ends their name.
const TYPES: [(&str, Family); 7] = [
    ("bar", Family::Segment),
    ("tria", Family::Triangle),
    ("quad", Family::Quadrilateral),
    ("tetra", Family::Tetrahedron),
    ("pyramid", Family::Pyramid),
    ("penta", Family::Prism),
    ("hexa", Family::Hexahedron),
];

/// Whether the file lists a number for each node and each element.
#[derive(Clone, Copy)]
pub(super) struct Identifiers {
    pub(super) of_nodes: bool,
    pub(super) of_elements: bool,
}

/// The cells of one type, for which a variable has one run of values.
#[derive(Clone)]
pub(super) struct ElementSection {
    pub(super) keyword: String,
    pub(super) cells: Range<usize>,
}

pub(super) struct EnsightPart {
    pub(super) number: i64,
    name: String,
    geometry: PieceGeometry,
    pub(super) sections: Vec<ElementSection>,
    node_numbers: Vec<i64>,
    element_numbers: Vec<i64>,
    /// Empty if no cell is a ghost.
    roles: Vec<Role>,
    /// For each point of a block, zero if it is blanked. Empty if none is.
    blanking: Vec<i64>,
}

impl EnsightPart {
    /// Reads what follows the keyword `part`. Also returns the keyword after it.
    pub(super) fn read(
        stream: &mut EnsightStream,
        identifiers: Identifiers,
    ) -> Result<(Self, String)> {
        let number = stream.integer()?;
        stream.cursor.section = format!("part {number}");
        if !stream.is_binary() {
            stream.cursor.line();
        }
        let mut name = stream.string()?;
        let begins_geometry = |word: &str| word == "coordinates" || word.starts_with("block");
        if name.is_empty() && !stream.is_binary() {
            // The name may be blank, or may follow a blank line.
            let start = stream.cursor.position();
            name = to_str(stream.cursor.expect_line("a name")?).trim().into();
            let is_before_number = stream.cursor.peek().first().is_some_and(u8::is_ascii_digit);
            if is_before_number && begins_geometry(&name.to_ascii_lowercase()) {
                stream.cursor.seek(start);
                name.clear();
            }
        }
        let mut part = Self {
            number,
            name: if name.is_empty() { format!("part {number}") } else { name },
            geometry: PieceGeometry::Cells(Vec::new(), Cells::default()),
            sections: Vec::new(),
            node_numbers: Vec::new(),
            element_numbers: Vec::new(),
            roles: Vec::new(),
            blanking: Vec::new(),
        };
        let keyword = stream.keyword()?;
        let next = match keyword.as_str() {
            "coordinates" => part.read_unstructured(stream, identifiers)?,
            block if block.starts_with("block") => part.read_block(stream, block)?,
            // A part may be empty at some steps.
            "part" => keyword,
            _ => return Err(unexpected(&keyword, "coordinates or block")),
        };
        Ok((part, next))
    }

    fn read_unstructured(
        &mut self,
        stream: &mut EnsightStream,
        listed: Identifiers,
    ) -> Result<String> {
        let point_count = stream.count()?;
        if listed.of_nodes {
            self.node_numbers = stream.integers(point_count)?;
        }
        let points = read_points(stream, point_count)?;
        let mut cells = Cells::default();
        let next = loop {
            let keyword = stream.keyword()?;
            if keyword.is_empty() || keyword == "part" {
                break keyword;
            }
            let type_name = keyword.strip_prefix("g_").unwrap_or(&keyword);
            let shape = fixed_shape(type_name);
            if shape.is_none() && !matches!(type_name, "nsided" | "nfaced") {
                return Err(unexpected(&keyword, "a part or a type of element"));
            }
            let count = stream.count()?;
            if listed.of_elements {
                self.element_numbers.extend(stream.integers(count)?);
            }
            let first = cells.len();
            match shape {
                Some(shape) => read_cells(stream, &shape, count, point_count, &mut cells)?,
                None if type_name == "nsided" => {
                    read_polygons(stream, count, point_count, &mut cells)?
                }
                None => read_polyhedra(stream, count, &points, &mut cells)?,
            }
            if type_name != keyword {
                self.roles.resize(first, Role::Kept);
                self.roles.resize(cells.len(), Role::Ghost);
            }
            self.sections.push(ElementSection { keyword, cells: first..cells.len() });
        };
        self.geometry = PieceGeometry::Cells(points, cells);
        Ok(next)
    }

    /// `keyword` is `block` with its options.
    fn read_block(&mut self, stream: &mut EnsightStream, keyword: &str) -> Result<String> {
        let has = |option: &str| keyword.split_whitespace().any(|word| word == option);
        let mut size = [0; 3];
        for n in &mut size {
            *n = cursor::count(stream.integer()?)?;
        }
        if has("range") {
            for n in &mut size {
                let first = stream.integer()?;
                *n = cursor::count(stream.integer()?.saturating_sub(first).saturating_add(1))?;
            }
        }
        let point_count = Lattice::point_count(size)?;
        if point_count == 0 {
            return stream.keyword();
        }
        let spacing = if has("uniform") {
            let origin = cursor::finite(stream.cursor.array(NumberType::F32)?)?;
            let steps = cursor::finite(stream.cursor.array(NumberType::F32)?)?;
            // An index with one point may have a step of zero, which no grid can.
            let step = |k: usize| if size[k] == 1 { 1.0 } else { steps[k] };
            let steps = DMat3::from_diagonal(DVec3::from(std::array::from_fn(step)));
            Spacing::Uniform(origin.into(), steps)
        } else if has("rectilinear") {
            let mut axis = |k: usize| stream.reals(size[k]);
            Spacing::Rectilinear([axis(0)?, axis(1)?, axis(2)?])
        } else {
            Spacing::Curvilinear(read_points(stream, point_count)?)
        };
        self.geometry = PieceGeometry::Lattice(Lattice::new(size, spacing));
        let cell_count = self.geometry.count(Site::Cell);
        self.sections.push(ElementSection { keyword: "block".into(), cells: 0..cell_count });
        if has("iblanked") {
            self.blanking = stream.integers(point_count)?;
        }
        if stream.accept("ghost_flags")? {
            let role = |flag: i64| if flag == 0 { Role::Kept } else { Role::Ghost };
            self.roles = stream.integers(cell_count)?.into_iter().map(role).collect();
        }
        if stream.accept("node_ids")? {
            self.node_numbers = stream.integers(point_count)?;
        }
        if stream.accept("element_ids")? {
            self.element_numbers = stream.integers(cell_count)?;
        }
        stream.keyword()
    }

    /// Takes over the elements of the same part at another step, if it has none itself.
    pub(super) fn borrow_elements(&mut self, other: &Self) {
        if let (PieceGeometry::Cells(_, cells), PieceGeometry::Cells(_, others)) =
            (&mut self.geometry, &other.geometry)
            && cells.len() == 0
        {
            cells.clone_from(others);
            self.sections.clone_from(&other.sections);
            self.element_numbers.clone_from(&other.element_numbers);
            self.roles.clone_from(&other.roles);
        }
    }

    /// `sections` are the part's own.
    pub(super) fn into_piece(
        self,
        sections: &[ElementSection],
        reading: &mut Reading,
    ) -> Result<Piece> {
        let mut piece = Piece::new(self.geometry, Vec::new())?;
        let cell_count = piece.geometry.count(Site::Cell);
        piece.roles = self.roles;
        if !piece.roles.is_empty() {
            piece.roles.resize(cell_count, Role::Kept);
        }
        for section in sections.iter().filter(|section| !section.keyword.ends_with("point")) {
            piece.remove_open_cells(section.cells.clone(), reading);
        }
        if !self.blanking.is_empty() {
            piece.blank_around(|point| self.blanking[point] == 0);
        }
        let numbers = |listed: Vec<i64>| {
            if listed.is_empty() {
                FileNumbers::counted_from(1)
            } else {
                FileNumbers::listed(listed)
            }
        };
        piece.node_numbers = numbers(self.node_numbers);
        piece.element_numbers = numbers(self.element_numbers);
        Ok(piece.into_block(&self.name))
    }
}

fn fixed_shape(type_name: &str) -> Option<Shape> {
    if type_name == "point" {
        return Some(Shape::Vertex);
    }
    TYPES.iter().find_map(|&(start, family)| {
        Shape::with_nodes(family, type_name.strip_prefix(start)?.parse().ok()?)
    })
}

/// Reads all x, then all y, then all z.
fn read_points(stream: &mut EnsightStream, count: usize) -> Result<Vec<Point>> {
    let planes = stream.reals(3 * count)?;
    (0..count).map(|i| cursor::finite([0, 1, 2].map(|k| planes[k * count + i]))).collect()
}

fn read_cells(
    stream: &mut EnsightStream,
    shape: &Shape,
    count: usize,
    point_count: usize,
    cells: &mut Cells,
) -> Result<()> {
    let width = shape.node_count();
    let mut nodes = stream.indices("node", count * width, point_count)?;
    if shape.dimension() == 1 && width == 3 {
        // A quadratic bar has its middle node in the middle.
        nodes.chunks_mut(width).for_each(|nodes| nodes.swap(1, 2));
    }
    if count > 0 {
        let kind = cells.kind(shape);
        nodes.chunks(width).for_each(|nodes| cells.push(kind, nodes.iter().copied()));
    }
    Ok(())
}

fn read_faces(stream: &mut EnsightStream, count: usize, point_count: usize) -> Result<FaceList> {
    let mut faces = FaceList::with_sizes(&stream.cursor.numbers(NumberType::I32, count)?)?;
    faces.vertices = stream.indices("node", faces.vertex_count(), point_count)?;
    Ok(faces)
}

fn read_polygons(
    stream: &mut EnsightStream,
    count: usize,
    points: usize,
    cells: &mut Cells,
) -> Result<()> {
    let faces = read_faces(stream, count, points)?;
    (0..count).for_each(|face| cells.add_polygon(faces.get(face)));
    Ok(())
}

fn read_polyhedra(
    stream: &mut EnsightStream,
    count: usize,
    points: &[Point],
    cells: &mut Cells,
) -> Result<()> {
    let mut of_cells = FaceList::with_sizes(&stream.cursor.numbers(NumberType::I32, count)?)?;
    let faces = read_faces(stream, of_cells.vertex_count(), points.len())?;
    // Each cell lists faces of its own, which point outwards.
    of_cells.vertices = (0..faces.len() as u32).map(|face| face.wrapping_mul(2)).collect();
    cells.append(&CellFaces::listed(of_cells).solids(&faces, points), 0);
    Ok(())
}
