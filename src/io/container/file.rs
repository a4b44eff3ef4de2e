//! A file that many threads read by offset, for as long as a mesh may ask for its fields.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use hdf5_reader::{FileStorage, Storage, StorageBuffer};

use crate::io::error::{Error, Place, Result};
use crate::io::reading::{Reading, open_file};

/// How many files stay open at once. A decomposed run can have thousands, and macOS lets a
/// process open 256 by default. The others are opened anew for each read.
const MAX_KEPT_OPEN: usize = 96;

static KEPT_OPEN: AtomicUsize = AtomicUsize::new(0);

pub(in crate::io) struct DataFile {
    path: PathBuf,
    length: u64,
    handle: Option<FileStorage>,
}

impl DataFile {
    /// Opens a file that the mesh being read comes from.
    pub(in crate::io) fn open(path: &Path, reading: &mut Reading) -> Result<Arc<Self>> {
        reading.watch(path);
        Self::open_unwatched(path)
    }

    pub(in crate::io) fn open_unwatched(path: &Path) -> Result<Arc<Self>> {
        let storage = FileStorage::from_file(open_file(path)?)
            .map_err(|error| Error::malformed(error).in_file(path))?;
        let length = storage.len();
        let mut handle = Some(storage);
        if KEPT_OPEN.fetch_add(1, Ordering::Relaxed) >= MAX_KEPT_OPEN {
            KEPT_OPEN.fetch_sub(1, Ordering::Relaxed);
            handle = None;
        }
        Ok(Arc::new(Self { path: path.into(), length, handle }))
    }

    /// The file that another in `folder` refers to by name.
    ///
    /// Writers record the path that they were given, which no longer holds once the files have
    /// moved. One of the same name beside the referring file then stands in.
    pub(in crate::io) fn referred_to(folder: &Path, name: &str) -> PathBuf {
        let name = name.trim().replace('\\', "/");
        // Two slashes begin the name of another computer, which is never asked.
        let stated =
            folder.join(if name.starts_with("//") { name.trim_start_matches('/') } else { &name });
        let beside = folder.join(name.rsplit('/').next().unwrap_or(&name));
        if !stated.exists() && beside.exists() { beside } else { stated }
    }

    pub(in crate::io) fn path(&self) -> &Path {
        &self.path
    }

    /// The size in bytes.
    pub(in crate::io) fn length(&self) -> u64 {
        self.length
    }

    /// Checks that the file holds so many bytes from `offset` on.
    pub(super) fn require(&self, offset: u64, length: u64) -> Result<()> {
        if offset.saturating_add(length) <= self.length {
            return Ok(());
        }
        let cause = format!(
            "{length} bytes are announced, but the file ends at byte {}: it is cut off or damaged",
            self.length
        );
        Err(self.blame(Error::malformed(cause), offset))
    }

    pub(in crate::io) fn read(&self, offset: u64, length: usize) -> Result<StorageBuffer> {
        self.require(offset, length as u64)?;
        self.read_range(offset, length).map_err(|error| self.blame(Error::malformed(error), offset))
    }

    /// The first bytes, or all of a shorter file.
    pub(in crate::io) fn head(&self, length: usize) -> Result<StorageBuffer> {
        self.read(0, self.length.min(length as u64) as usize)
    }

    pub(super) fn blame(&self, error: Error, offset: u64) -> Error {
        error.at(Place::Byte(offset as usize)).in_file(&self.path)
    }
}

impl Storage for DataFile {
    fn len(&self) -> u64 {
        self.length
    }

    fn read_range(&self, offset: u64, length: usize) -> hdf5_reader::error::Result<StorageBuffer> {
        match &self.handle {
            Some(handle) => handle.read_range(offset, length),
            None => FileStorage::open(&self.path)?.read_range(offset, length),
        }
    }
}

impl Drop for DataFile {
    fn drop(&mut self) {
        if self.handle.is_some() {
            KEPT_OPEN.fetch_sub(1, Ordering::Relaxed);
        }
    }
}
