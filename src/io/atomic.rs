//! Output files that appear whole or not at all.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::error::Error;

/// Writes a file whose content has been checked already.
pub(super) type Output<'a> = Box<dyn FnOnce(&mut dyn Write) -> io::Result<()> + 'a>;

/// Notes that a format has no place for some things, unless there are none.
pub(super) fn note_left_out(things: &str, count: usize, notes: &mut Vec<String>) {
    if count > 0 {
        notes.push(format!("{things} that the format cannot hold, left out: {count}"));
    }
}

/// Makes a folder for results, if it is not there.
pub(crate) fn create_folder(path: &Path) -> Result<(), Error> {
    fs::create_dir_all(path).map_err(|error| Error::from(error).in_file(path))
}

/// Writes to a temporary file beside `path`, and renames it once all is written.
pub(crate) fn write_atomically(
    path: impl AsRef<Path>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    let path = path.as_ref();
    replace(path, write).map_err(|error| Error::from(error).in_file(path))
}

fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let fill = |file: &fs::File| {
        let mut out = BufWriter::new(file);
        write(&mut out)?;
        out.flush()
    };
    let existing = fs::metadata(path).ok();
    // Renaming would put a file in the place of a device or a pipe, and break a link.
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        return fill(&fs::OpenOptions::new().write(true).open(path)?);
    }
    let target = path.canonicalize().unwrap_or_else(|_| path.into());
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty());
    // Created like any file, it gets the user's usual permissions and not private ones.
    let create = |path: &Path| fs::File::create_new(path);
    let mut builder = tempfile::Builder::new();
    let temporary = builder.prefix(".vinea-").make_in(folder.unwrap_or(Path::new(".")), create)?;
    fill(temporary.as_file())?;
    if let Some(existing) = existing {
        temporary.as_file().set_permissions(existing.permissions())?;
    }
    temporary.persist(target).map(drop).map_err(|failure| failure.error)
}

#[test]
fn a_failed_write_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mesh.vtu");
    write_atomically(&path, |out| out.write_all(b"old")).unwrap();
    let fail = |out: &mut dyn Write| out.write_all(b"new").and(Err(io::Error::other("disk full")));
    assert!(write_atomically(&path, fail).unwrap_err().to_string().ends_with("vtu: disk full"));
    assert_eq!(fs::read(&path).unwrap(), b"old");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}
