//! The files that were opened or saved last, kept from one run to the next.

use std::path::{Path, PathBuf};

use crate::scene::Input;

/// So many fit in a menu of the smallest window.
const LENGTH: usize = 10;

/// The list, with the newest first. One that is missing or damaged is empty.
pub(super) fn list() -> Vec<Input> {
    let read = || serde_json::from_slice(&std::fs::read(list_path()?).ok()?).ok();
    let mut inputs: Vec<Input> = read().unwrap_or_default();
    inputs.retain(|input| !input.files.is_empty());
    inputs
}

/// Puts some files, or a scene file as the only one, at the head of the list.
pub(super) fn remember(mut input: Input) {
    if input.files.is_empty() {
        return;
    }
    for file in input.files.iter_mut().chain(&mut input.solution) {
        *file = std::path::absolute(&file).unwrap_or_else(|_| file.clone());
    }
    let mut inputs = list();
    inputs.retain(|known| known.files != input.files);
    inputs.insert(0, input);
    inputs.truncate(LENGTH);
    // A home that cannot be written, as on many clusters, is no reason to bother the user.
    if let Some(path) = list_path()
        && let Err(error) = write(&path, &inputs)
    {
        log::debug!("the recent files are not kept: {error}");
    }
}

fn write(path: &Path, inputs: &[Input]) -> Result<(), crate::BoxError> {
    std::fs::create_dir_all(path.with_file_name(""))?;
    let text = serde_json::to_vec(inputs)?;
    Ok(crate::io::write_atomically(path, |out| out.write_all(&text))?)
}

fn list_path() -> Option<PathBuf> {
    let variable = if cfg!(windows) { "LOCALAPPDATA" } else { "XDG_STATE_HOME" };
    let within_home =
        if cfg!(target_os = "macos") { "Library/Application Support" } else { ".local/state" };
    let named = std::env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    let folder = named.or_else(|| Some(std::env::home_dir()?.join(within_home)))?;
    Some(folder.join("vinea").join("recent.json"))
}
