//! Output files that appear whole or not at all.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use tempfile::TempPath;

use super::error::Error;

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
    // Renaming needs no right to write to the file itself, so that is checked here.
    if let Some(existing) = &existing {
        if existing.permissions().readonly() {
            let cause = "the file is write-protected";
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, cause));
        }
        fs::OpenOptions::new().write(true).open(path)?;
    }
    let target = path.canonicalize().unwrap_or_else(|_| path.into());
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty());
    let temporary = write_temporary(folder.unwrap_or(Path::new(".")), fill)?;
    if let Some(existing) = existing {
        fs::set_permissions(&temporary, existing.permissions())?;
    }
    temporary.persist(target).map_err(|failure| failure.error)
}

/// A filled file with a hidden name in `folder`.
fn write_temporary(
    folder: &Path,
    fill: impl FnOnce(&fs::File) -> io::Result<()>,
) -> io::Result<TempPath> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".vinea-");
    // Linux can leave a file without a name until it is whole, so that not even a killed process
    // leaves part of one behind.
    #[cfg(target_os = "linux")]
    {
        use rustix::fs::{AtFlags, CWD, Mode, OFlags, linkat, open};
        use std::os::fd::AsRawFd;

        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        if let Ok(file) = open(folder, flags, Mode::from_raw_mode(0o666)).map(fs::File::from)
            && let handle = format!("/proc/self/fd/{}", file.as_raw_fd())
            && Path::new(&handle).exists()
        {
            fill(&file)?;
            let link = |name: &Path| Ok(linkat(CWD, &handle, CWD, name, AtFlags::SYMLINK_FOLLOW)?);
            return Ok(builder.make_in(folder, link)?.into_temp_path());
        }
    }
    // Created like any file, it gets the user's usual permissions and not private ones.
    let temporary = builder.make_in(folder, |name| fs::File::create_new(name))?;
    fill(temporary.as_file())?;
    Ok(temporary.into_temp_path())
}

#[test]
fn a_write_protected_file_stays() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mesh.vtu");
    fs::write(&path, "old").unwrap();
    let mut permissions = fs::metadata(&path).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&path, permissions).unwrap();
    let error = write_atomically(&path, |out| out.write_all(b"new")).unwrap_err();
    assert!(error.to_string().ends_with("the file is write-protected"));
    assert_eq!(fs::read(&path).unwrap(), b"old");
}

#[test]
#[cfg(target_os = "linux")]
fn a_file_has_no_name_while_it_is_written() {
    // Memory is a file system that can do this, whatever the temporary folder is on.
    let folder = tempfile::tempdir_in("/dev/shm").unwrap();
    let names = || fs::read_dir(folder.path()).unwrap().count();
    let write = |out: &mut dyn Write| write!(out, "{}", names());
    write_atomically(folder.path().join("count"), write).unwrap();
    assert_eq!(fs::read(folder.path().join("count")).unwrap(), b"0");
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
