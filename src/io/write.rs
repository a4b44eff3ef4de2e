//! Writing meshes, surfaces and traces, each through the writer that its format lists.

use std::path::Path;

use super::atomic::write_atomically;
use super::codec::{Codec, Output, Writer};
use super::error::{Error, Result};
use super::format::Format;
use crate::extract::Surface;
use crate::mesh::Mesh3d;
use crate::trace::Trace;

/// Writes a mesh, in the format of the extension unless one is given, and says what that format
/// could not hold. The file appears whole or not at all.
///
/// Unused points are dropped. A view with gaps in its element indices keeps those: in VTK as the
/// field `vtkOriginalCellIds`, and in tracery text, which also keeps the node numbers, as the
/// number before each element.
pub fn write(
    path: impl AsRef<Path>,
    mesh: &dyn Mesh3d,
    format: Option<Format>,
) -> Result<Vec<String>> {
    let path = path.as_ref();
    let Some(prepare) = Format::writer(format, path, |codec| codec.write_mesh) else {
        let written = Format::written(|codec| codec.write_mesh).into_iter();
        let list: Vec<_> = written.map(|(format, usual)| format!("{format} (.{usual})")).collect();
        let cause =
            format!("a whole mesh cannot be written in this format, only as {}", list.join(", "));
        return Err(Error::unsupported(cause).in_file(path));
    };
    write_prepared(path, |notes| {
        let output = prepare(mesh, notes)?;
        Ok(Box::new(move |file| {
            output(file)?;
            // A mesh that has failed gave only some of its elements or values.
            mesh.error().map_or(Ok(()), |cause| Err(std::io::Error::other(cause)))
        }))
    })
}

/// Writes a surface in the format that the extension names, whole or not at all, and says what
/// the format could not hold.
///
/// `.vtp` holds everything, `.ply` triangles and segments with the fields, and `.stl` only
/// triangles, in single precision.
pub fn write_surface(path: impl AsRef<Path>, surface: &Surface) -> Result<Vec<String>> {
    let path = path.as_ref();
    let prepare = by_extension(path, "geometry is", |codec| codec.write_surface)?;
    write_prepared(path, |notes| prepare(surface, notes))
}

/// Writes traces as the lines of a `.vtp` file, with time and speed along them and the number of
/// each one's seed. Like the other writers, it returns a note for each thing that it leaves out.
pub fn write_traces(path: impl AsRef<Path>, traces: &[Trace]) -> Result<Vec<String>> {
    let path = path.as_ref();
    let prepare = by_extension(path, "traces are", |codec| codec.write_traces)?;
    write_prepared(path, |notes| prepare(traces, notes))
}

/// The writer that `path` is named for, or an error that lists the extensions there are.
fn by_extension<F: Copy>(
    path: &Path,
    subject: &str,
    kind: fn(&Codec) -> Option<Writer<F>>,
) -> Result<F> {
    Format::writer(None, path, kind).ok_or_else(|| {
        let usual: Vec<_> = Format::written(kind).iter().map(|(_, e)| format!(".{e}")).collect();
        let list = match &usual[..] {
            [others @ .., last] if !others.is_empty() => format!("{} or {last}", others.join(", ")),
            only => only.concat(),
        };
        Error::unsupported(format!("{subject} written as {list}")).in_file(path)
    })
}

fn write_prepared<'a>(
    path: &Path,
    prepare: impl FnOnce(&mut Vec<String>) -> Result<Output<'a>>,
) -> Result<Vec<String>> {
    let mut notes = Vec::new();
    let output = prepare(&mut notes).map_err(|error| error.in_file(path))?;
    write_atomically(path, output)?;
    Ok(notes)
}
