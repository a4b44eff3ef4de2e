//! OpenFOAM cases: whole or decomposed, with one region or several, as text, binary or gzip.
//!
//! A case is a folder with one small file for each list and each field. Opening it only lists the
//! times. A step builds the mesh unless the step before had the same, and reads a field when it is
//! first used.

mod case;
mod conditions;
mod dictionary;
mod direct;
mod document;
mod field;
mod lists;
mod patches;
mod piece;
mod poly_mesh;
mod scanner;
mod unit;
mod zones;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::codec::{Codec, FileHead, Reader};
use super::content::Content;
use super::domain::Domain;
use super::error::Result;
use super::reading::Reading;
use super::step_cache::StepCache;
use case::{FoamCase, MeshFolders};
use piece::Addressing;

pub(super) const CODEC: Codec = Codec {
    name: "openfoam",
    extensions: &["foam", "openfoam"],
    recognise,
    read: Some(Reader::Path(read)),
    may_have_pieces: |_| true,
    ..Codec::BLANK
};

fn recognise(file: &FileHead) -> bool {
    if file.is_folder {
        return FoamCase::is_case(file.path);
    }
    file.path.ends_with("system/controlDict")
}

/// The mesh of all regions, and how the files' values map onto each.
struct Meshes {
    domain: Domain,
    regions: Vec<Arc<Addressing>>,
}

struct FoamReader {
    case: Arc<FoamCase>,
    latest: StepCache<Vec<MeshFolders>, Meshes>,
}

fn read(path: &Path, reading: &mut Reading) -> Result<Content> {
    let mut case = FoamCase::find(path, reading)?;
    // A solver that is still running adds its times there.
    reading.watch(&case.roots[0]);
    case.roots = reading.options.share.pieces(case.roots);
    let case = Arc::new(case);
    let reader = FoamReader { case: case.clone(), latest: StepCache::default() };
    if case.times.is_empty() {
        return reader.content(None, reading);
    }
    let times = case.times.iter().map(|time| time.value);
    Ok(Content::series(times, move |index, reading| reader.content(Some(index), reading)))
}

impl FoamReader {
    /// The case at the time of this index, or else its constant mesh.
    fn content(&self, time: Option<usize>, reading: &mut Reading) -> Result<Content> {
        let case = &self.case;
        if case.roots.is_empty() {
            return Ok(Content::Pieces(Vec::new()));
        }
        let folders: Vec<_> = case.regions.iter().map(|region| region.mesh_at(time)).collect();
        let meshes = self.latest.get_or_make(folders.clone(), || self.build(&folders, reading))?;
        let mut variables = Vec::new();
        for (region, addressing) in case.regions.iter().zip(&meshes.regions) {
            variables.push(match time {
                Some(time) => {
                    let folder = PathBuf::from(&case.times[time].name).join(&region.name);
                    field::variables(case, &folder, addressing, reading)?
                }
                None => Vec::new(),
            });
        }
        Ok(Content::Domain(meshes.domain.clone(), variables))
    }

    fn build(&self, folders: &[MeshFolders], reading: &mut Reading) -> Result<Meshes> {
        let mut pieces = Vec::new();
        let mut regions = Vec::new();
        let mut last_tag = 0;
        for (region, folders) in self.case.regions.iter().zip(folders) {
            // Names need the region before them only if there is another.
            let name = (self.case.regions.len() > 1).then(|| region.title());
            let (piece, addressing) =
                piece::read(&self.case, folders, name, &mut last_tag, reading)?;
            pieces.push(piece);
            regions.push(Arc::new(addressing));
        }
        Ok(Meshes { domain: Domain::new(pieces, reading)?, regions })
    }
}
