//! GRAPE's finite-difference files, as text or binary.
//!
//! Their last index runs fastest, and ours the first. The pass that turns the data round also
//! applies the stride.

mod header;
mod read;
mod write;

use super::codec::{Codec, Evidence, OptionName, Reader, Writer};

pub(super) const TEXT: Codec = Codec {
    name: "fdiff",
    extensions: &["fdiff"],
    recognise: |file| read::recognise(file.bytes()),
    evidence: Evidence::Consistency,
    read: Some(Reader::Bytes(read::read)),
    options: &[OptionName::Stride],
    write_mesh: Some(Writer { extensions: &["fdiff"], prepare: write::text }),
    ..Codec::BLANK
};

pub(super) const BINARY: Codec = Codec {
    name: "fdiff-binary",
    extensions: &["fdiffb"],
    write_mesh: Some(Writer { extensions: &["fdiffb"], prepare: write::binary }),
    ..TEXT
};
