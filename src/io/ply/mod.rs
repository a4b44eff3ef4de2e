//! PLY: polygons, with any properties on their vertices and faces.

mod read;
mod write;

use super::codec::{Codec, Reader, Writer};

pub(super) const CODEC: Codec = Codec {
    name: "ply",
    extensions: &["ply"],
    recognise: read::recognise,
    read: Some(Reader::Bytes(read::read)),
    write_surface: Some(Writer { extensions: &["ply"], prepare: write::prepare }),
    ..Codec::BLANK
};
