//! What `$MeshFormat` says of the sections after it.
//!
//! The versions hold the same things in different widths and orders, so each section has one
//! reader, which asks the header for those.

use crate::io::cursor::{Cursor, Encoding};
use crate::io::error::{Error, Result, ensure};
use crate::io::number::{ByteOrder, NumberType};
use crate::io::text;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Version {
    V2,
    V40,
    V41,
}

#[derive(Clone, Copy)]
pub(super) struct MeshFormat {
    pub(super) version: Version,
    /// That of the data; keywords are always text.
    pub(super) encoding: Encoding,
    /// The type of counts.
    pub(super) size: NumberType,
    /// The type of node and element numbers.
    pub(super) tag: NumberType,
}

/// What opens a block of nodes or elements in version 4.
pub(super) struct BlockHeading {
    /// The dimension and the tag of its entity.
    pub(super) entity: (i32, i32),
    /// For elements their type, and for nodes whether they have parametric coordinates.
    pub(super) kind: i32,
    pub(super) count: usize,
}

impl MeshFormat {
    pub(super) fn read(cursor: &mut Cursor) -> Result<Self> {
        let version = match cursor.parse()? {
            2.0..3.0 => Version::V2,
            4.0 => Version::V40,
            4.1 => Version::V41,
            other => {
                let cause = format!("version {other} is not read; save as 2.2 or 4.1");
                return Err(Error::unsupported(cause));
            }
        };
        let is_binary = cursor.parse_count()? != 0;
        let width = cursor.parse_count()?;
        let mut encoding = Encoding::Text;
        if is_binary {
            ensure!(matches!(width, 4 | 8), "the data size is {width}, not 4 or 8");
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
        let size = if width == 4 { NumberType::U32 } else { NumberType::U64 };
        let tag = if version == Version::V41 { size } else { NumberType::I32 };
        Ok(Self { version, encoding, size, tag })
    }

    pub(super) fn begin_data(self, cursor: &mut Cursor) {
        cursor.encoding = self.encoding;
        cursor.begin_data();
    }

    /// Reads what opens `$Nodes` or `$Elements` in version 4: the number of blocks.
    pub(super) fn blocks(self, cursor: &mut Cursor) -> Result<usize> {
        self.begin_data(cursor);
        let blocks = cursor.count(self.size)?;
        cursor.numbers::<i64>(self.size, if self.version == Version::V41 { 3 } else { 1 })?;
        Ok(blocks)
    }

    pub(super) fn block(self, cursor: &mut Cursor) -> Result<BlockHeading> {
        let [a, b, kind] = cursor.array(NumberType::I32)?;
        let entity = if self.version == Version::V41 { (a, b) } else { (b, a) };
        ensure!((0..=3).contains(&entity.0), "an entity cannot have dimension {}", entity.0);
        Ok(BlockHeading { entity, kind, count: cursor.count(self.size)? })
    }
}

/// The next line that is not blank, without its quotes.
pub(super) fn string(cursor: &mut Cursor) -> Result<String> {
    let first = cursor.word("a name")?;
    cursor.seek(cursor.position() - first.len());
    Ok(text::to_str(cursor.line()).trim_matches('"').into())
}
