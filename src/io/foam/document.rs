//! One file of a case, or one processor's block of a collated file, with what its header says.

use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use flate2::read::MultiGzDecoder;
use rayon::prelude::*;

use super::scanner::{FoamHeader, FoamScanner, FoamToken};
use crate::io::error::{Error, Result, ensure};
use crate::io::reading::{Reading, open_file};
use crate::io::{parallel, text};

const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];
/// How many times its size a compressed file may hold. Lists of one repeated number reach the
/// 1032 times that deflate allows, so this is for files beyond `ALWAYS_INFLATED` only.
const MAX_INFLATION: usize = 256;
/// The size up to which any file is unpacked: a constant field on tens of millions of cells.
const ALWAYS_INFLATED: usize = 1 << 27;
/// How much of a file is read to learn its class and its dimensions.
const HEAD: u64 = 1 << 13;

/// Whether a file is there, plain or compressed.
pub(super) fn exists(path: &Path) -> bool {
    path.is_file() || with_gz(path).is_file()
}

fn with_gz(path: &Path) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(".gz");
    name.into()
}

/// The path under which a file is there, which may be that of its compressed form.
pub(super) fn plain_or_compressed(path: PathBuf) -> PathBuf {
    let compressed = with_gz(&path);
    if !path.exists() && compressed.exists() { compressed } else { path }
}

/// Reads and unpacks files on all threads. A collated file yields one document for each block.
pub(super) fn load_all(paths: Vec<PathBuf>) -> Result<Vec<FoamDocument>> {
    let loaded: Vec<_> = paths.into_par_iter().map(load).collect();
    Ok(loaded.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
}

/// Reads and unpacks one file.
pub(super) fn load(path: PathBuf) -> Result<Vec<FoamDocument>> {
    let read = || -> Result<Vec<u8>> {
        let bytes = parallel::read_to_end(open_file(&path)?)?;
        if bytes.starts_with(&GZIP_MAGIC) { inflate(&bytes) } else { Ok(bytes) }
    };
    let bytes = read().map_err(|error| error.in_file(&path))?;
    let whole = FoamDocument::new(path, text::narrow(bytes))?;
    if whole.header.class == FoamHeader::COLLATED { whole.blocks() } else { Ok(vec![whole]) }
}

fn inflate(compressed: &[u8]) -> Result<Vec<u8>> {
    let limit = compressed.len().saturating_mul(MAX_INFLATION).max(ALWAYS_INFLATED);
    let mut bytes = Vec::new();
    let outcome = MultiGzDecoder::new(compressed).take(limit as u64).read_to_end(&mut bytes);
    outcome.map_err(|error| Error::malformed(format_args!("the gzip data is damaged: {error}")))?;
    if bytes.len() == limit {
        let cause =
            format!("it unpacks to over {MAX_INFLATION} times its size, which is the limit");
        return Err(Error::unsupported(cause));
    }
    Ok(bytes)
}

pub(super) struct FoamDocument {
    pub(super) path: PathBuf,
    pub(super) header: FoamHeader,
    bytes: Arc<Vec<u8>>,
    /// Where in `bytes` the part after the header lies.
    body: Range<usize>,
}

impl FoamDocument {
    pub(super) fn new(path: PathBuf, bytes: Vec<u8>) -> Result<Self> {
        let body = 0..bytes.len();
        Self { path, header: FoamHeader::default(), bytes: Arc::new(bytes), body }.past_header()
    }

    /// The beginning of a file, or of its first block. `None` if that has no header.
    pub(super) fn peek(path: &Path, reading: &mut Reading) -> Result<Option<Self>> {
        let mut head = Vec::new();
        reading.open(path)?.take(HEAD).read_to_end(&mut head)?;
        if head.starts_with(&GZIP_MAGIC) {
            let compressed = std::mem::take(&mut head);
            // The stream breaks off, and what came before the break is all that is wanted.
            let _ = MultiGzDecoder::new(&compressed[..]).take(HEAD).read_to_end(&mut head);
        }
        let Ok(mut document) = Self::new(path.into(), text::narrow(head)) else { return Ok(None) };
        if document.header.class == FoamHeader::COLLATED {
            let start = document.parse(|scanner| Ok(scanner.begin_block()?.map(|b| b.start)))?;
            document = document.block(start.unwrap_or(0)..document.bytes.len(), None)?;
        }
        Ok(Some(document).filter(|document| !document.header.class.is_empty()))
    }

    fn past_header(mut self) -> Result<Self> {
        let (header, start) = self.parse(|scanner| Ok((scanner.header()?, scanner.position())))?;
        self.header = header.unwrap_or(self.header);
        self.body.start = start;
        Ok(self)
    }

    /// A block of a collated file. Only the first need have a header, which holds for the others.
    fn block(&self, body: Range<usize>, first: Option<&Self>) -> Result<Self> {
        let header = first.map_or_else(|| self.header.of_blocks(), |first| first.header.clone());
        Self { path: self.path.clone(), header, bytes: self.bytes.clone(), body }.past_header()
    }

    fn blocks(&self) -> Result<Vec<Self>> {
        self.parse(|scanner| {
            let mut blocks = Vec::new();
            while let Some(body) = scanner.begin_block()? {
                scanner.take(body.len())?;
                scanner.expect(b')')?;
                blocks.push(self.block(body, blocks.first())?);
            }
            ensure!(!blocks.is_empty(), "the collated file has no blocks");
            Ok(blocks)
        })
    }

    pub(super) fn len(&self) -> usize {
        self.body.len()
    }

    /// Runs a reader on the body, and adds the file and the place to its error.
    pub(super) fn parse<T>(&self, read: impl FnOnce(&mut FoamScanner) -> Result<T>) -> Result<T> {
        let mut scanner =
            FoamScanner::new(&self.bytes[..self.body.end], self.body.start, &self.header);
        read(&mut scanner).map_err(|error| error.at(scanner.place()).in_file(&self.path))
    }

    /// The same for a reader that must leave nothing over.
    pub(super) fn parse_all<T>(
        &self,
        read: impl FnOnce(&mut FoamScanner) -> Result<T>,
    ) -> Result<T> {
        self.parse(|scanner| {
            let content = read(scanner)?;
            scanner.accept(b';');
            let next = scanner.next()?;
            ensure!(next == FoamToken::End, "{next} follows the last entry");
            Ok(content)
        })
    }
}
