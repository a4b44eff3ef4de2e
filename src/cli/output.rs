//! All that a command puts out: results, messages and files. Among ranks, rank 0 alone does.

use std::fmt::Display;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::{Result, ranks, usage};
use crate::mesh::BoxError;

/// Writes a result. A reader that has seen enough, such as `head`, is no error.
pub(super) fn print(text: impl Display) -> Result {
    if !ranks::is_root() {
        return Ok(());
    }
    match writeln!(std::io::stdout(), "{}", text.to_string().trim_end_matches('\n')) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

/// Writes a message. If even that fails, there is nobody left to tell.
pub(super) fn tell(message: impl Display) {
    if ranks::is_root() {
        let _ = writeln!(std::io::stderr(), "{message}");
    }
}

pub(super) fn note(message: impl Display) {
    tell(format_args!("note: {message}"));
}

/// Lets `write` write a file. Another rank than 0 gets the default in place of its result.
pub(super) fn write_file<T: Default, E: Into<BoxError>>(
    write: impl FnOnce() -> std::result::Result<T, E>,
) -> Result<T> {
    if ranks::is_root() { write().map_err(Into::into) } else { Ok(T::default()) }
}

/// Refuses, before any work is done, a name that promises another format than will be written.
pub(super) fn check_name(path: &Path, extensions: &[&str]) -> Result {
    let own = path.extension().unwrap_or_default();
    if extensions.iter().any(|extension| own.eq_ignore_ascii_case(extension)) {
        return Ok(());
    }
    Err(usage(format_args!("{}: this is written as .{}", path.display(), extensions.join(" or ."))))
}

/// `out.png` as `out_0007.png`, if it is one of several.
pub(super) fn numbered(path: &Path, number: usize, count: usize) -> PathBuf {
    if count == 1 {
        return path.into();
    }
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("_{number:04}."));
    name.push(path.extension().unwrap_or_default());
    path.with_file_name(name)
}
