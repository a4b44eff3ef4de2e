//! STL: triangles, each with its own corners.

mod read;
mod write;

use super::codec::{Codec, Reader, Writer};

pub(super) const CODEC: Codec = Codec {
    name: "stl",
    extensions: &["stl"],
    recognise: read::recognise,
    read: Some(Reader::Bytes(read::read)),
    write_surface: Some(Writer { extensions: &["stl"], prepare: write::prepare }),
    ..Codec::BLANK
};
