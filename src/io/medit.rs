//! Medit's `.mesh` text files, as written by Gmsh, Mmg, FreeFem and CGAL.
//!
//! The format has hundreds of keywords. All but a few are followed by numbers alone, so an
//! unknown section is skipped by going on to the next word.

use super::codec::{Codec, Reader};
use super::content::Content;
use super::cursor::Cursor;
use super::error::{Error, Result, ensure};
use super::number::{Scalar, Values};
use super::piece::{Array, Cells, Geometry, Piece, Shape, Site};
use super::progress::Progress;
use super::reading::Reading;
use super::text::{self, quote};
use crate::shape::{Curved, Family, NodeOrder};

const SECTIONS: [(&str, Family, u32); 13] = [
    ("edges", Family::Segment, 1),
    ("triangles", Family::Triangle, 1),
    ("quadrilaterals", Family::Quadrilateral, 1),
    ("tetrahedra", Family::Tetrahedron, 1),
    ("pyramids", Family::Pyramid, 1),
    ("prisms", Family::Prism, 1),
    ("pentahedra", Family::Prism, 1),
    ("hexahedra", Family::Hexahedron, 1),
    ("hexaedra", Family::Hexahedron, 1),
    ("edgesp2", Family::Segment, 2),
    ("trianglesp2", Family::Triangle, 2),
    ("quadrilateralsq2", Family::Quadrilateral, 2),
    ("tetrahedrap2", Family::Tetrahedron, 2),
];

pub(super) const CODEC: Codec = Codec {
    name: "medit",
    extensions: &["mesh"],
    recognise: |file| recognise(file.head()),
    read: Some(Reader::Bytes(read)),
    ..Codec::BLANK
};

fn recognise(bytes: &[u8]) -> bool {
    Cursor::new(bytes, Progress::NONE).with_comments().accept("MeshVersionFormatted")
}

fn read(bytes: &[u8], reading: &mut Reading) -> Result<Content> {
    reading.cursor(bytes).with_comments().run(|cursor| {
        if cursor.accept("MFEM") {
            return Err(Error::unsupported(
                "this is MFEM's own format, not Medit's; save it as VTK",
            ));
        }
        cursor.expect("MeshVersionFormatted")?;
        cursor.parse_count()?;
        let (mut dimension, mut points, mut cells) = (3, Vec::new(), Cells::default());
        let (mut of_points, mut of_cells) = (Vec::new(), Vec::new());
        while !cursor.accept("End") {
            let Some(word) = cursor.next_word() else {
                reading.warn("the file lacks its End, and may be cut off");
                break;
            };
            ensure!(
                word[0].is_ascii_alphabetic(),
                "expected a keyword, found {}, so a count is too small",
                quote(word)
            );
            cursor.section = text::to_str(&word[..word.len().min(40)]).into_owned();
            let keyword = cursor.section.to_ascii_lowercase();
            if keyword == "dimension" {
                dimension = cursor.parse_count()?;
                ensure!(matches!(dimension, 2 | 3), "the dimension is {dimension}, not 2 or 3");
            } else if keyword == "vertices" {
                for _ in 0..cursor.count(Scalar::I32)? {
                    points.push(cursor.point(Scalar::F64, dimension)?);
                    of_points.push(cursor.parse()?);
                }
            } else if let Some(&(_, family, order)) =
                SECTIONS.iter().find(|(name, ..)| *name == keyword)
            {
                let curved =
                    Curved::lagrange(family, order, NodeOrder::Vtk).ok().filter(|_| order > 1);
                let shape = curved.map_or(family.into(), Shape::Curved);
                let mut nodes = vec![0; shape.node_count()];
                for _ in 0..cursor.count(Scalar::I32)? {
                    cursor.indices("vertex", points.len(), &mut nodes)?;
                    cells.add(&shape, &nodes);
                    of_cells.push(cursor.parse()?);
                }
            } else {
                skip(&keyword, cursor, reading)?;
            }
        }
        ensure!(!points.is_empty(), "the file has no Vertices");
        let references = [(Site::Cell, of_cells.clone()), (Site::Point, of_points)].into_iter();
        let used = references.filter(|(_, references)| references.iter().any(|&r| r != 0));
        let name = |site| if site == Site::Cell { "reference" } else { "vertex reference" };
        let arrays =
            used.map(|(site, values)| Array::new(name(site), site, 1, Values::I32(values)));
        let piece = Piece::new(Geometry::Cells(points, cells), arrays.collect())?;
        Ok(Content::Piece(Piece { tags: of_cells, ..piece }))
    })
}

fn skip(keyword: &str, cursor: &mut Cursor, reading: &mut Reading) -> Result<()> {
    if keyword.ends_with("ordering") {
        return Err(Error::unsupported("a node order of the file's own is not supported"));
    }
    match text::parse_integer(cursor.peek()) {
        Some(count @ 1..) => {
            let count = count.min(u32::MAX.into()) as usize;
            reading.tally(
                format!("entries of the unsupported section {}, left out", cursor.section),
                count,
            );
        }
        // Such as Identifier, whose value is text.
        None => drop(cursor.next_word().map(|_| cursor.line())),
        Some(_) => {}
    }
    while text::parse_float(cursor.peek()).is_some() {
        cursor.next_word();
    }
    Ok(())
}
