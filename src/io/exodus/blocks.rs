//! Element blocks. Each has elements of one type, and is named by a type and a number of nodes.

use std::ops::Range;

use crate::io::container::StoredArray;
use crate::io::container::netcdf::NetcdfFile;
use crate::io::error::{Result, ensure};
use crate::io::piece::{CellFaces, Cells, FaceList, Shape};
use crate::io::reading::Reading;
use crate::io::sids::{SidsType, indices_from};
use crate::mesh::Point;
use crate::shape::Curved;
use crate::shape::Family::{self, *};

/// Where a `HEX27` has the nodes that CGNS lists after those on the edges.
const HEXAHEDRON_CENTRES: [usize; 7] = [21, 25, 24, 26, 23, 22, 20];

pub(super) struct ElementBlock {
    /// Its position among the blocks, counted from one as in the names of its variables.
    pub(super) number: usize,
    pub(super) name: String,
    /// Its elements, which are counted through all blocks.
    pub(super) cells: Range<usize>,
    pub(super) kind: ExodusBlockKind,
    pub(super) sides: SideNumbering,
}

/// A vertex stands in for each element that cannot be read, so that the numbers of the others hold.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum ExodusBlockKind {
    /// A type with a fixed number of nodes.
    Fixed,
    /// Polygons or polyhedra, of which some may not be valid.
    Arbitrary,
    /// A type that is not known.
    Unknown,
}

/// What the side numbers of a block's elements mean.
pub(super) enum SideNumbering {
    /// They count the faces, or in a plane the edges.
    Plain,
    /// The first two are the element's own two faces, and its edges follow.
    Shell,
    /// They count the faces of a polyhedron as listed.
    Listed { faces: FaceList, of_elements: CellFaces },
}

/// The ids and the names of a kind of block or set, whose variables begin with `prefix`.
pub(super) fn directory(file: &NetcdfFile, prefix: &str, noun: &str) -> Result<Vec<(i64, String)>> {
    let Some(ids) = file.find(&format!("{prefix}_prop1"))? else { return Ok(Vec::new()) };
    let names = file.find(&format!("{prefix}_names"))?.map(|names| names.strings()).transpose()?;
    let mut names = names.unwrap_or_default().into_iter();
    let entry = |id: i64| match names.next() {
        Some(name) if !name.is_empty() => (id, name),
        _ => (id, format!("{noun} {id}")),
    };
    Ok(ids.all()?.into_iter().map(entry).collect())
}

pub(super) fn read(
    file: &NetcdfFile,
    points: &[Point],
    dimension: usize,
    reading: &mut Reading,
) -> Result<(Cells, Vec<ElementBlock>)> {
    let mut cells = Cells::default();
    let mut blocks = Vec::new();
    for (number, (_, name)) in (1..).zip(directory(file, "eb", "block")?) {
        let first = cells.len();
        let mut sides = SideNumbering::Plain;
        let mut kind = ExodusBlockKind::Arbitrary;
        let nodes = file.find(&format!("connect{number}"))?;
        // Elements of a fixed type may list their faces too, but polyhedra have nothing else.
        if nodes.is_none()
            && let Some(faces) = file.find(&format!("facconn{number}"))?
        {
            sides = read_polyhedra(file, number, &faces, points, &mut cells)?;
        } else if let Some(nodes) = nodes {
            let name = file.text_attribute(&format!("connect{number}"), "elem_type")?;
            let name = name.unwrap_or_default().to_ascii_uppercase();
            if name == "NSIDED" {
                let polygons = split(file, number, node_indices(&nodes, points.len())?)?;
                (0..polygons.len()).for_each(|polygon| cells.add_polygon(polygons.get(polygon)));
            } else {
                sides = side_numbering(&name, dimension);
                kind = read_fixed(&nodes, &name, points.len(), &mut cells, reading)?;
            }
        }
        blocks.push(ElementBlock { number, name, cells: first..cells.len(), kind, sides });
    }
    Ok((cells, blocks))
}

/// Reads a block whose elements all have the same number of nodes.
fn read_fixed(
    nodes: &StoredArray,
    name: &str,
    point_count: usize,
    cells: &mut Cells,
    reading: &mut Reading,
) -> Result<ExodusBlockKind> {
    if nodes.len() == 0 {
        return Ok(ExodusBlockKind::Fixed);
    }
    let width = nodes.len() / nodes.rows();
    let Some(kind) = element_type(name, width) else {
        // Reading the block shows that its size is true.
        let count = nodes.all::<u8>()?.len() / width;
        reading.tally(format!("elements of the type {name:?} with {width} nodes, left out"), count);
        cells.append(&Cells::uniform(Shape::Vertex, vec![0; count])?, 0);
        return Ok(ExodusBlockKind::Unknown);
    };
    if kind.leaves_nodes_out() {
        let used = kind.order.len();
        reading.warn(format!("only {used} of the {width} nodes of {name} elements are used"));
    }
    let indices = node_indices(nodes, point_count)?;
    nodes.blaming(|| kind.append(cells, indices))?;
    Ok(ExodusBlockKind::Fixed)
}

fn node_indices(nodes: &StoredArray, point_count: usize) -> Result<Vec<u32>> {
    nodes.blaming(|| indices_from(nodes.all()?, "node", point_count))
}

/// Cuts a list of the nodes or faces of all elements of a block into a list for each.
fn split(file: &NetcdfFile, block: usize, items: Vec<u32>) -> Result<FaceList> {
    let sizes = file.variable(&format!("ebepecnt{block}"))?;
    sizes.blaming(|| with_sizes(&sizes.all()?, items))
}

fn with_sizes(sizes: &[u32], vertices: Vec<u32>) -> Result<FaceList> {
    let lists = FaceList::with_sizes(sizes)?;
    let needed = lists.vertex_count();
    ensure!(needed == vertices.len(), "the sizes add up to {needed}, not {}", vertices.len());
    Ok(FaceList { vertices, ..lists })
}

fn read_polyhedra(
    file: &NetcdfFile,
    block: usize,
    face_numbers: &StoredArray,
    points: &[Point],
    cells: &mut Cells,
) -> Result<SideNumbering> {
    let faces = read_faces(file, points.len())?;
    let indices =
        face_numbers.blaming(|| indices_from(face_numbers.all()?, "face", faces.len()))?;
    // The file does not say which way a face points, so each is taken to point outwards.
    let entries = indices.into_iter().map(|face| 2 * face).collect();
    let of_elements = CellFaces::listed(split(file, block, entries)?);
    cells.append(&of_elements.solids(&faces, points), 0);
    Ok(SideNumbering::Listed { faces, of_elements })
}

/// The vertices of the faces of all face blocks.
fn read_faces(file: &NetcdfFile, point_count: usize) -> Result<FaceList> {
    let mut lengths: Vec<u32> = Vec::new();
    let mut vertices = Vec::new();
    for number in 1..=file.variable("fa_prop1")?.len() {
        let Some(nodes) = file.find(&format!("fbconn{number}"))? else { continue };
        vertices.extend(node_indices(&nodes, point_count)?);
        match (file.find(&format!("fbepecnt{number}"))?, nodes.shape()) {
            (Some(own), _) => lengths.extend(own.all::<u32>()?),
            (None, &[count, width]) if width > 0 => {
                lengths.resize(lengths.len() + count, width as u32);
            }
            (None, _) => {}
        }
    }
    with_sizes(&lengths, vertices).map_err(|error| error.within("the face blocks"))
}

/// Writers spell types in many ways, as in `TET`, `TETRA4` and `tetrahedron`. Three letters tell.
fn family(name: &str, width: usize) -> Option<Family> {
    Some(match name.get(..3)? {
        "BAR" | "BEA" | "TRU" | "ROD" | "EDG" | "LIN" => Segment,
        "TRI" => Triangle,
        "QUA" => Quadrilateral,
        "SHE" if width == 2 || name.starts_with("SHELLLINE") => Segment,
        "SHE" if matches!(width, 3 | 6 | 7) => Triangle,
        "SHE" => Quadrilateral,
        "TET" => Tetrahedron,
        "PYR" => Pyramid,
        "WED" => Prism,
        "HEX" => Hexahedron,
        _ => return None,
    })
}

fn element_type(name: &str, width: usize) -> Option<SidsType> {
    if width == 1 {
        return Some(SidsType::leading(Shape::Vertex, width));
    }
    let family = family(name, width)?;
    let reference = family.reference();
    if width < reference.vertex_count() {
        return None;
    }
    let degree = match (family, width) {
        (Triangle, 7) => {
            let bubble = Curved::enriched(Triangle, &[[1.0 / 3.0, 1.0 / 3.0, 0.0]], 3);
            return Some(SidsType::leading(Shape::Curved(bubble), width));
        }
        (Segment, 4) | (Triangle, 9 | 10) | (Quadrilateral, 12 | 16) => 3,
        (Segment, 3) => 2,
        // The order of the nodes of other cubic elements is not that of CGNS.
        (Triangle, 8..) | (Tetrahedron, 16..) | (Prism, 22..) | (Hexahedron, 28..) => 1,
        _ if width >= reference.vertex_count() + reference.edges().len() => 2,
        _ => 1,
    };
    let mut kind = SidsType::new(family, degree, width);
    if (family, width) == (Hexahedron, 27) {
        for position in kind.order.iter_mut().filter(|position| **position >= 20) {
            *position = HEXAHEDRON_CENTRES[*position - 20];
        }
    }
    Some(kind)
}

fn side_numbering(name: &str, dimension: usize) -> SideNumbering {
    // In space, every triangle is a shell.
    if name.contains("SHE") || (name.starts_with("TRI") && dimension == 3) {
        SideNumbering::Shell
    } else {
        SideNumbering::Plain
    }
}
