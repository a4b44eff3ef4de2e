//! Exodus II: blocks of elements, side sets and results over time, as variables of a netCDF file.
//!
//! The mesh is read once. A step only says which row of each variable belongs to it, and a
//! variable is read when something first evaluates it.

mod blocks;
mod mesh;
mod side_sets;
mod variables;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::codec::{Codec, FileHead, Reader};
use super::container::DataFile;
use super::container::hdf5::{self, Hdf5Group};
use super::container::netcdf::{self, NetcdfFile};
use super::content::Content;
use super::domain::Domain;
use super::error::{Result, ensure};
use super::reading::Reading;
use variables::Results;

pub(super) const CODEC: Codec = Codec {
    name: "exodus",
    extensions: &["exo", "e", "ex2", "exii", "exoii", "gen"],
    recognise,
    read: Some(Reader::Path(read)),
    may_have_pieces: |_| true,
    ..Codec::BLANK
};

/// The dimension that every Exodus file declares.
const SIGNATURE_DIMENSION: &str = "num_dim";

fn recognise(file: &FileHead) -> bool {
    let head = file.head();
    if netcdf::has_classic_signature(head) {
        return memchr::memmem::find(head, SIGNATURE_DIMENSION.as_bytes()).is_some();
    }
    let declares = |root: Hdf5Group| matches!(root.find(SIGNATURE_DIMENSION), Ok(Some(_)));
    hdf5::has_signature(head) && Hdf5Group::peek(file.path).is_some_and(declares)
}

fn read(path: &Path, reading: &mut Reading) -> Result<Content> {
    let paths = partitions(path, reading)?;
    let is_decomposed = paths.len() > 1;
    let paths = reading.options.share.pieces(paths);
    let mut pieces = Vec::new();
    let mut results = Vec::new();
    for (index, path) in paths.iter().enumerate() {
        reading.progress.report(index, paths.len())?;
        let mut read_partition = || -> Result<()> {
            let file = NetcdfFile::open(DataFile::open(path, reading)?, reading)?;
            // A run on more processors than it can use leaves some of them nothing.
            if let Some((piece, blocks)) = mesh::read(&file, is_decomposed, reading)? {
                pieces.push(piece);
                results.push(Arc::new(Results::new(file, blocks, reading)?));
            }
            Ok(())
        };
        read_partition().map_err(|error| error.in_file(path))?;
    }
    if pieces.is_empty() && !reading.options.share.is_first() {
        return Ok(Content::Pieces(pieces));
    }
    ensure!(!pieces.is_empty(), "there are no coordinates, so this is no Exodus mesh");
    let domain = Domain::new(pieces, reading)?;

    let counts = results.iter().map(|results| results.times.len());
    let count = counts.clone().min().unwrap_or(0);
    if counts.max() != Some(count) {
        reading.warn(format!("only the first {count} steps are in all pieces, and are read"));
    }
    if count == 0 {
        return Ok(Content::Domain(domain, results.iter().map(Results::attributes).collect()));
    }
    let times = results[0].times[..count].to_vec();
    Ok(Content::series(times, move |index, _| {
        let variables = results.iter().map(|results| results.variables(index));
        Ok(Content::Domain(domain.clone(), variables.collect()))
    }))
}

/// The files to read: all of a decomposed set for its first piece, and otherwise just this one.
fn partitions(path: &Path, reading: &mut Reading) -> Result<Vec<PathBuf>> {
    let Some((set, count, rank)) = partition_name(path) else { return Ok(vec![path.into()]) };
    if rank > 0 {
        reading.warn(format!("this is piece {rank} of {count}; open piece 0 to see them all"));
        return Ok(vec![path.into()]);
    }
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let mut found = Vec::new();
    for entry in std::fs::read_dir(folder.unwrap_or(Path::new(".")))? {
        let sibling = path.with_file_name(entry?.file_name());
        if let Some((other_set, _, rank)) = partition_name(&sibling)
            && other_set == set
        {
            found.push((rank, sibling));
        }
    }
    found.sort();
    found.dedup_by_key(|(rank, _)| *rank);
    if found.len() < count {
        reading.tally(format!("pieces of {set} that are missing"), count - found.len());
    }
    Ok(found.into_iter().map(|(_, path)| path).collect())
}

/// From `run.e.16.03`: the name of the set, `run.e.16`, its number of pieces, and this one's rank.
fn partition_name(path: &Path) -> Option<(&str, usize, usize)> {
    let (set, rank) = path.file_name()?.to_str()?.rsplit_once('.')?;
    let count: usize = set.rsplit_once('.')?.1.parse().ok()?;
    let rank: usize = rank.parse().ok()?;
    (rank < count).then_some((set, count, rank))
}
