//! Keeps out of the log the errors that Mesa prints outside a login session, and that are none.
//!
//! Its device selection looks for Wayland wherever it runs. Only the environment could stop that,
//! and a library cannot change the environment safely. So standard error is held back while the
//! drivers load, and then passed on without those lines.

use std::fs::File;
use std::io::{Read, Seek, Write};
use std::os::fd::{AsFd, OwnedFd};
use std::sync::{Mutex, PoisonError};

use rustix::fs::{MemfdFlags, memfd_create};
use rustix::stdio::dup2_stderr;

const FALSE_ALARM: &[u8] = b"error: XDG_RUNTIME_DIR ";

/// Runs `load`, during which Mesa may raise its false alarm.
pub(super) fn without_false_alarms<R>(load: impl FnOnce() -> R) -> R {
    // Two threads at once would each restore the other's stand-in.
    static TURN: Mutex<()> = Mutex::new(());
    let folder = std::env::var_os("XDG_RUNTIME_DIR");
    if folder.is_some_and(|folder| std::path::Path::new(&folder).is_absolute()) {
        return load();
    }
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    // If it cannot be held back, the lines are merely printed.
    let _held = HeldErrors::begin();
    load()
}

struct HeldErrors {
    original: OwnedFd,
    held: File,
}

impl HeldErrors {
    fn begin() -> std::io::Result<Self> {
        let original = std::io::stderr().as_fd().try_clone_to_owned()?;
        let held = File::from(memfd_create("stderr", MemfdFlags::CLOEXEC)?);
        dup2_stderr(&held)?;
        Ok(Self { original, held })
    }

    fn release(&mut self) -> std::io::Result<()> {
        let mut stderr = std::io::stderr().lock();
        dup2_stderr(&self.original)?;
        let mut text = Vec::new();
        self.held.rewind()?;
        self.held.read_to_end(&mut text)?;
        for line in text.split_inclusive(|&byte| byte == b'\n') {
            if !line.starts_with(FALSE_ALARM) {
                stderr.write_all(line)?;
            }
        }
        Ok(())
    }
}

impl Drop for HeldErrors {
    fn drop(&mut self) {
        // If that fails, there is nowhere left to say so.
        let _ = self.release();
    }
}
