//! Files of other programs that share an extension with a format that is read. A user who brings
//! one is better told whose it is than where its syntax differs.

use super::cursor::Cursor;
use super::error::{Error, Result};
use super::progress::Progress;
use super::text;

/// Refuses a file that begins like one of those, and says how to get a readable one.
pub(super) fn refuse(bytes: &[u8]) -> Result<()> {
    let mut cursor = Cursor::new(bytes, Progress::NONE).with_comments();
    let first = cursor.next_word().unwrap_or_default().to_ascii_uppercase();
    let mut counts = 0;
    while cursor.line_goes_on() && text::parse_integer(cursor.peek()).is_some() {
        cursor.next_word();
        counts += 1;
    }
    let has_three_counts = text::parse_integer(&first).is_some() && counts == 2;
    let cause = match &first[..] {
        b"MFEM" => "this is MFEM's own format; save it as VTK",
        b"MESH" | b"GROUP" | b"GID" => "this is a mesh of GiD; export it as VTK or Nastran",
        b"MESH3D" | b"AREAMESH2" => "this is a mesh of Netgen; export it as Gmsh or VTK",
        [b'(', b'0'..=b'9', ..] => "this is a mesh of Fluent; export it as CGNS or EnSight",
        _ if has_three_counts => "this looks like a mesh of FreeFEM; save it as .mesh or VTK",
        _ => return Ok(()),
    };
    Err(Error::unsupported(cause))
}
