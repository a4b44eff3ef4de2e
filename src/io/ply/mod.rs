//! PLY: polygons, with any properties on their vertices and faces.

mod write;

use super::codec::{Codec, Writer};

pub(super) const CODEC: Codec = Codec {
    name: "ply",
    extensions: &["ply"],
    write_surface: Some(Writer { extensions: &["ply"], prepare: write::prepare }),
    ..Codec::BLANK
};
