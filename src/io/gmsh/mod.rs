//! Gmsh's `.msh`, versions 2, 4.0 and 4.1, as text or binary.
//!
//! The versions hold the same things in different widths and orders, so each section has one
//! reader, which asks the [`Version`] for those.

mod data;
mod elements;
mod entities;
mod scheme;

use memchr::memmem;

use super::codec::{Codec, Reader};
use super::content::Content;
use super::cursor::{Cursor, Encoding};
use super::error::{Error, Result, ensure};
use super::number::{ByteOrder, Scalar};
use super::numbering::Numbering;
use super::piece::{Geometry, Piece};
use super::progress::Progress;
use super::reading::Reading;
use super::text::{self, quote};
use crate::grid::Role;
use crate::mesh::Point;

pub(super) const CODEC: Codec = Codec {
    name: "gmsh",
    extensions: &["msh"],
    recognise: |file| recognise(file.head()),
    read: Some(Reader::Bytes(read)),
    ..Codec::BLANK
};

fn recognise(bytes: &[u8]) -> bool {
    let mut cursor = Cursor::new(bytes, Progress::NONE);
    ["$MeshFormat", "$Comments", "$NOD"].iter().any(|keyword| cursor.accept(keyword))
}

#[derive(Clone, Copy, PartialEq)]
enum Version {
    V2,
    V40,
    V41,
}

#[derive(Clone, Copy)]
struct Header {
    version: Version,
    /// That of the data; keywords are always text.
    encoding: Encoding,
    /// The type of counts.
    size: Scalar,
    /// The type of node and element numbers.
    tag: Scalar,
}

#[derive(Default)]
struct File {
    entities: entities::Entities,
    names: Vec<(usize, i32, String)>,
    points: Vec<Point>,
    nodes: Numbering,
    elements: elements::Elements,
    views: data::Views,
}

fn read(bytes: &[u8], reading: &mut Reading) -> Result<Content> {
    let mut file = File::default();
    reading.cursor(bytes).run(|cursor| {
        let mut header = None;
        while let Some(word) = cursor.next_word() {
            cursor.section.clear();
            ensure!(
                word.starts_with(b"$"),
                "expected a section such as $Nodes, found {}",
                quote(word)
            );
            cursor.section = text::to_str(&word[..word.len().min(40)]).into_owned();
            let (name, end) =
                (cursor.section[1..].to_ascii_lowercase(), format!("$End{}", &cursor.section[1..]));
            match (name.as_str(), header) {
                ("meshformat", _) => header = Some(Header::read(cursor)?),
                ("nod", _) => {
                    return Err(Error::unsupported("version 1 is not read; save as 2.2 or 4.1"));
                }
                (_, None) if name != "comments" => {
                    return Err(Error::malformed("$MeshFormat must come first"));
                }
                (_, Some(header)) if file.section(&name, header, cursor, reading)? => {}
                _ => skip_to(&end, cursor),
            }
            cursor.expect(&end)?;
            cursor.encoding = Encoding::Text;
        }
        ensure!(file.elements.seen, "the file ends without $Elements");
        Ok(())
    })?;
    let File { names, points, elements, views, .. } = file;
    let arrays = elements.arrays();
    let tags = if elements.physical.iter().any(|&tag| tag != 0) {
        elements.physical
    } else {
        elements.entity
    };
    let roles =
        elements.ghost.iter().map(|&ghost| if ghost { Role::Ghost } else { Role::Kept }).collect();
    let piece = Piece {
        tags,
        names,
        roles,
        ..Piece::new(Geometry::Cells(points, elements.cells), arrays)?
    };
    views.attach(piece, bytes.len())
}

/// Moves to a keyword, past anything, or else to the end of the file.
fn skip_to(keyword: &str, cursor: &mut Cursor) {
    let rest = cursor.rest();
    let begins = |&at: &usize| {
        rest[at..].get(..keyword.len()).is_some_and(|w| w.eq_ignore_ascii_case(keyword.as_bytes()))
    };
    cursor
        .seek(cursor.position() + memmem::find_iter(rest, "$").find(begins).unwrap_or(rest.len()));
}

/// The next line that is not blank, without its quotes.
fn string(cursor: &mut Cursor) -> Result<String> {
    let first = cursor.word("a name")?;
    cursor.seek(cursor.position() - first.len());
    Ok(text::to_str(cursor.line()).trim_matches('"').into())
}

impl Header {
    fn read(cursor: &mut Cursor) -> Result<Self> {
        let version = match cursor.parse()? {
            2.0..3.0 => Version::V2,
            4.0 => Version::V40,
            4.1 => Version::V41,
            other => {
                return Err(Error::unsupported(format!(
                    "version {other} is not read; save as 2.2 or 4.1"
                )));
            }
        };
        let (binary, width) = (cursor.parse_count()? != 0, cursor.parse_count()?);
        ensure!(!binary || matches!(width, 4 | 8), "the data size is {width}, not 4 or 8");
        let mut encoding = Encoding::Text;
        if binary {
            cursor.line();
            encoding = Encoding::Binary(match cursor.take(4)? {
                [1, 0, 0, 0] => ByteOrder::Little,
                [0, 0, 0, 1] => ByteOrder::Big,
                _ => {
                    return Err(Error::malformed(
                        "the number that shows the byte order is not one",
                    ));
                }
            });
        }
        let size = if width == 4 { Scalar::U32 } else { Scalar::U64 };
        Ok(Self {
            version,
            encoding,
            size,
            tag: if version == Version::V41 { size } else { Scalar::I32 },
        })
    }

    fn begin_data(self, cursor: &mut Cursor) {
        cursor.encoding = self.encoding;
        cursor.begin_data();
    }

    /// Reads what opens `$Nodes` or `$Elements` in version 4: the number of blocks.
    fn blocks(self, cursor: &mut Cursor) -> Result<usize> {
        self.begin_data(cursor);
        let blocks = cursor.count(self.size)?;
        cursor.numbers::<i64>(self.size, if self.version == Version::V41 { 3 } else { 1 })?;
        Ok(blocks)
    }

    /// Reads what opens a block: its entity's dimension and tag, a flag or a type, and a count.
    fn block(self, cursor: &mut Cursor) -> Result<((i32, i32), i32, usize)> {
        let [a, b, kind] = cursor.array(Scalar::I32)?;
        let entity = if self.version == Version::V41 { (a, b) } else { (b, a) };
        ensure!((0..=3).contains(&entity.0), "an entity cannot have dimension {}", entity.0);
        Ok((entity, kind, cursor.count(self.size)?))
    }
}

impl File {
    /// False for a section that says nothing about the mesh or its data.
    fn section(
        &mut self,
        name: &str,
        header: Header,
        cursor: &mut Cursor,
        reading: &mut Reading,
    ) -> Result<bool> {
        match name {
            "physicalnames" => {
                for _ in 0..cursor.parse_count()? {
                    // Version 2.0 gives no dimension.
                    let first: i32 = cursor.parse()?;
                    if cursor.peek().starts_with(b"\"") {
                        let name = string(cursor)?;
                        self.names.extend((0..3).map(|dimension| (dimension, first, name.clone())));
                    } else {
                        self.names.push((first as usize, cursor.parse()?, string(cursor)?));
                    }
                }
            }
            "entities" => self.entities.read(false, header, cursor)?,
            "partitionedentities" => self.entities.read(true, header, cursor)?,
            "nodes" | "parametricnodes" if header.version == Version::V2 => {
                let count = cursor.count(Scalar::I32)?;
                header.begin_data(cursor);
                for _ in 0..count {
                    self.node(cursor.number(Scalar::I32)?, cursor)?;
                    if name == "parametricnodes" {
                        let [dimension, _]: [usize; 2] = cursor.array(Scalar::I32)?;
                        cursor.numbers::<f64>(Scalar::F64, dimension % 3)?;
                    }
                }
            }
            "nodes" => {
                (0..header.blocks(cursor)?).try_for_each(|_| self.node_block(header, cursor))?
            }
            "elements" => {
                self.elements.read(header, &self.entities, &self.nodes, cursor, reading)?
            }
            "interpolationscheme" => self.views.read_scheme(cursor)?,
            "nodedata" | "elementdata" | "elementnodedata" => {
                self.views.read(name, header, &self.nodes, &self.elements, cursor, reading)?;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn node_block(&mut self, header: Header, cursor: &mut Cursor) -> Result<()> {
        let ((dimension, _), parametric, count) = header.block(cursor)?;
        let listed =
            cursor.numbers(header.tag, if header.version == Version::V41 { count } else { 0 })?;
        for node in 0..count {
            let number = listed.get(node).map_or_else(|| cursor.number(header.tag), |&n| Ok(n))?;
            self.node(number, cursor)?;
            cursor.fill(
                Scalar::F64,
                &mut [0.0; 3][..if parametric != 0 { dimension as usize } else { 0 }],
            )?;
        }
        Ok(())
    }

    fn node(&mut self, number: i64, cursor: &mut Cursor) -> Result<()> {
        self.nodes.insert(number, self.points.len());
        self.points.push(cursor.point(Scalar::F64, 3)?);
        Ok(())
    }
}
