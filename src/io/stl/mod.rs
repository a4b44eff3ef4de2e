//! STL: triangles, each with its own corners.

mod write;

use super::codec::{Codec, Writer};

pub(super) const CODEC: Codec = Codec {
    name: "stl",
    extensions: &["stl"],
    write_surface: Some(Writer { extensions: &["stl"], prepare: write::prepare }),
    ..Codec::BLANK
};
