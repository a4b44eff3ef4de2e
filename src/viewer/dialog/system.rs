//! The system's own file dialog, which is waited for on another thread so that the window stays live.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, TryRecvError, channel};
use std::time::{Duration, Instant};

use egui::Context;
use rfd::{AsyncFileDialog, FileHandle};

use super::purpose::FilePurpose;

/// `rfd` reports a dialog that could not be shown as one that was cancelled. Nobody cancels as soon
/// as this.
const QUICKEST_USER: Duration = Duration::from_millis(700);

pub(super) struct SystemDialog(Receiver<SystemAnswer>);

pub(super) enum SystemAnswer {
    Chosen(Vec<PathBuf>),
    Cancelled,
    Unavailable,
}

impl SystemDialog {
    /// Whether the system is likely to show a dialog on the screen that the user looks at. Over SSH
    /// a desktop's portal would show it on the other machine.
    pub fn is_likely() -> bool {
        let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
        cfg!(any(windows, target_os = "macos"))
            || (is_set("XDG_CURRENT_DESKTOP") && !is_set("SSH_CONNECTION"))
    }

    pub fn open(context: &Context, purpose: FilePurpose, folder: &Path, name: &str) -> Self {
        let dialog = AsyncFileDialog::new().set_title(purpose.title()).set_directory(folder);
        let dialog = dialog.add_filter("Suitable files", &purpose.extensions());
        if purpose.writes() {
            let file = dialog.set_file_name(name).save_file();
            return Self::wait_for(context, async { Vec::from_iter(file.await) });
        }
        // On macOS the filters are merged, and none stands for all files.
        let dialog =
            if cfg!(target_os = "macos") { dialog } else { dialog.add_filter("All files", &["*"]) };
        let files = dialog.pick_files();
        Self::wait_for(context, async { files.await.unwrap_or_default() })
    }

    fn wait_for(
        context: &Context,
        choice: impl Future<Output = Vec<FileHandle>> + Send + 'static,
    ) -> Self {
        let (sender, receiver) = channel();
        let context = context.clone();
        std::thread::spawn(move || {
            let start = Instant::now();
            let files = pollster::block_on(choice);
            let answer = if !files.is_empty() {
                SystemAnswer::Chosen(files.into_iter().map(PathBuf::from).collect())
            } else if start.elapsed() < QUICKEST_USER {
                SystemAnswer::Unavailable
            } else {
                SystemAnswer::Cancelled
            };
            // The window may have stopped waiting.
            let _ = sender.send(answer);
            context.request_repaint();
        });
        Self(receiver)
    }

    pub fn answer(&self) -> Option<SystemAnswer> {
        match self.0.try_recv() {
            Ok(answer) => Some(answer),
            Err(TryRecvError::Empty) => None,
            Err(TryRecvError::Disconnected) => Some(SystemAnswer::Unavailable),
        }
    }
}
