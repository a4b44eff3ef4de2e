//! The text files of Tarasov and Chekmarev's program for tracery meshes.
//!
//! Both hold two counts, the coordinates, and the nodes of each element. In the program's output,
//! each element has its original number first. Only the amount of numbers tells them apart.

use std::iter::repeat_n;

use super::codec::{Codec, Evidence, Output, Reader, Writer};
use super::content::Content;
use super::cursor::Cursor;
use super::error::{Error, Result};
use super::listed::{self, Capacity, ListedMesh};
use super::number::{NumberType, Values};
use super::piece::{Array, Cells, FileNumbers, Piece, PieceGeometry, Site};
use super::progress::Progress;
use super::reading::Reading;
use crate::mesh::{ElementDescription, Mesh3d};
use crate::shape::Family;

pub(super) const CODEC: Codec = Codec {
    name: "tracery",
    extensions: &["txt", "tracery"],
    recognise: |file| recognise(file.bytes()),
    evidence: Evidence::Consistency,
    trusts_extension: |file| has_header(file.head()),
    read: Some(Reader::Bytes(read)),
    write_mesh: Some(Writer { extensions: &["txt", "tracery"], prepare: write }),
    ..Codec::BLANK
};

/// The field that holds the original numbers, counted from one.
const NUMBERS: &str = "element number";

/// What the two lists of a file hold.
#[derive(Clone, Copy, PartialEq)]
struct TraceryLayout {
    /// The number of coordinates of a node.
    dimension: usize,
    family: Family,
    /// Whether each element has its original number first.
    numbered: bool,
}

const fn layout(dimension: usize, family: Family, numbered: bool) -> TraceryLayout {
    TraceryLayout { dimension, family, numbered }
}

/// Numbered triangles in space would look like tetrahedra.
const LAYOUTS: [TraceryLayout; 7] = [
    layout(3, Family::Tetrahedron, false),
    layout(3, Family::Tetrahedron, true),
    layout(3, Family::Hexahedron, false),
    layout(3, Family::Hexahedron, true),
    layout(2, Family::Triangle, false),
    layout(2, Family::Triangle, true),
    layout(3, Family::Triangle, false),
];

/// Nodes keep their numbers, and those of no element are written too, unless that makes more than
/// so many for each one in use. A mesh with sparse vertex indices would else fill the disk.
const MAX_NODES_PER_USED: usize = 16;

/// So many nodes may be written beyond those, which take a dozen megabytes.
const FREE_NODES: usize = 1 << 20;

fn recognise(bytes: &[u8]) -> bool {
    parse(&mut Cursor::new(bytes, Progress::NONE).with_comments()).is_ok()
}

/// Whether the first line holds two counts and nothing else.
fn has_header(bytes: &[u8]) -> bool {
    let mut cursor = Cursor::new(bytes, Progress::NONE).with_comments();
    cursor.parse_count().is_ok()
        && cursor.line_goes_on()
        && cursor.parse_count().is_ok()
        && !cursor.line_goes_on()
}

fn read(bytes: &[u8], reading: &mut Reading) -> Result<Content> {
    reading.cursor(bytes).with_comments().run(parse).map(Content::Piece)
}

fn parse(cursor: &mut Cursor) -> Result<Piece> {
    let nodes = cursor.count(NumberType::I32)?;
    let elements = cursor.count(NumberType::I32)?;
    let mut ahead = cursor.clone();
    let mut found = 0;
    let mut lines = vec![0];
    while ahead.next_word().is_some() {
        found += 1;
        if !ahead.line_goes_on() {
            lines.push(found);
        }
    }
    let fits = |&TraceryLayout { dimension, family, numbered }: &TraceryLayout| {
        let width = family.reference().vertex_count() + usize::from(numbered);
        // A cut-off file could pass for other shapes, so those need a line for each entry.
        let lengths = lines.windows(2).map(|ends| ends[1] - ends[0]);
        let regular = || lengths.eq(repeat_n(dimension, nodes).chain(repeat_n(width, elements)));
        found == nodes * dimension + elements * width
            && (family == Family::Tetrahedron || regular())
    };
    // With no layout that fits, the paper's own shows where the file goes wrong.
    let fitting = LAYOUTS.into_iter().find(fits);
    let TraceryLayout { dimension, family, numbered } = fitting.unwrap_or(LAYOUTS[0]);
    cursor.section = "the coordinates".into();
    let points =
        (0..nodes).map(|_| cursor.point(NumberType::F64, dimension)).collect::<Result<_>>()?;
    cursor.section = "the elements".into();
    let mut cells = Cells::default();
    let mut numbers = Vec::new();
    let mut vertices = vec![0; family.reference().vertex_count()];
    for _ in 0..elements {
        if numbered {
            numbers.push(cursor.parse_count()? as u32);
        }
        cursor.indices("node", nodes, &mut vertices)?;
        cells.add(&family.into(), &vertices);
    }
    cursor.expect_end()?;
    let mut arrays = Vec::new();
    let mut element_numbers = FileNumbers::counted_from(1);
    if numbered {
        element_numbers = FileNumbers::listed(numbers.iter().map(|&n| n.into()).collect());
        arrays.push(Array::new(NUMBERS, Site::Cell, 1, Values::U32(numbers)));
    }
    let piece = Piece::new(PieceGeometry::Cells(points, cells), arrays)?;
    Ok(Piece { element_numbers, node_numbers: FileNumbers::counted_from(1), ..piece })
}

fn write<'m>(mesh: &'m dyn Mesh3d, notes: &mut Vec<String>) -> Result<Output<'m>> {
    let top = listed::dimension(mesh);
    let mut chosen = None;
    let plan = |description: &dyn ElementDescription| {
        let family = Family::of(description)
            .filter(|&family| LAYOUTS.iter().any(|known| known.family == family))?;
        let kept = family.reference().dimension() == top && *chosen.get_or_insert(family) == family;
        kept.then(|| ((), listed::vertices(description)))
    };
    let mut mesh = ListedMesh::gather(mesh, Capacity::GEOMETRY, notes, plan, |_| ())?;
    let family = chosen.ok_or_else(|| {
        Error::unsupported("tracery text needs tetrahedra, hexahedra or triangles")
    })?;
    let flat = family == Family::Triangle && mesh.points.iter().all(|point| point[2] == 0.0);
    let dimension = if flat { 2 } else { 3 };
    let numbered = mesh.has_gaps && LAYOUTS.contains(&layout(dimension, family, true));
    if mesh.has_gaps && !numbered {
        notes.push("the original numbers of triangles in space are left out".into());
    }
    let used = mesh.points.len();
    match mesh.indices.last().map_or(0, |last| last.saturating_add(1)) {
        count if count > MAX_NODES_PER_USED * used + FREE_NODES => {
            mesh.indices = (0..used).collect()
        }
        count if count > used => {
            notes.push(format!("nodes of no element, written as the origin: {}", count - used))
        }
        _ => {}
    }
    Ok(Box::new(move |out| {
        let count = mesh.indices.last().map_or(0, |last| last + 1);
        writeln!(out, "{count} {}", mesh.cells.len())?;
        let mut listed = mesh.indices.iter().zip(&mesh.points).peekable();
        for node in 0..count {
            let [x, y, z] =
                listed.next_if(|(index, _)| **index == node).map_or([0.0; 3], |(_, point)| *point);
            if flat { writeln!(out, "{x:?} {y:?}") } else { writeln!(out, "{x:?} {y:?} {z:?}") }?;
        }
        for cell in &mesh.cells {
            let nodes = mesh.nodes(cell).iter().map(|&node| mesh.indices[node as usize]);
            let numbers = numbered.then_some(cell.index).into_iter().chain(nodes);
            let words: Vec<String> = numbers.map(|index| (index + 1).to_string()).collect();
            writeln!(out, "{}", words.join(" "))?;
        }
        Ok(())
    }))
}
