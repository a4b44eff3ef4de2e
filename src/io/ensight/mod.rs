//! EnSight Gold, as text, C binary or Fortran binary.
//!
//! A case file names the files of the geometry and of each variable, and the times at which each
//! of them changes. The steps are all those times, and a file holds until its next.

mod case;
mod files;
mod geometry;
mod part;
mod stream;
mod variable;

use std::sync::Arc;

use super::codec::{Codec, FileHead, Reader};
use super::content::Content;
use super::domain::Domain;
use super::error::Result;
use super::lines;
use super::reading::Reading;
use super::step_cache::StepCache;
use case::EnsightCase;
use files::StepLocation;
use geometry::{GeometryFile, PartIndex};

pub(super) const CODEC: Codec = Codec {
    name: "ensight",
    extensions: &["case", "encas"],
    recognise,
    read: Some(Reader::Bytes(read)),
    ..Codec::BLANK
};

fn recognise(file: &FileHead) -> bool {
    let mut lines = lines::trimmed(file.head()).filter(|line| !line.starts_with(b"#"));
    lines.next().is_some_and(|line| line.eq_ignore_ascii_case(b"FORMAT"))
        && lines.next().is_some_and(|line| lines::after(line, "type").is_some())
}

/// The mesh of one geometry file, and what is needed to read variables for it.
struct EnsightMesh {
    domain: Domain,
    index: Arc<PartIndex>,
}

struct EnsightReader {
    case: EnsightCase,
    latest: StepCache<StepLocation, EnsightMesh>,
    /// The file that holds the elements, where other steps hold only coordinates.
    connectivity: StepCache<(), GeometryFile>,
}

fn read(bytes: &[u8], reading: &mut Reading) -> Result<Content> {
    let case = EnsightCase::read(bytes, reading)?;
    let times = case.times();
    let reader =
        EnsightReader { case, latest: StepCache::default(), connectivity: StepCache::default() };
    if times.is_empty() {
        return reader.content(0.0, reading);
    }
    Ok(Content::series(times.clone(), move |index, reading| reader.content(times[index], reading)))
}

impl EnsightReader {
    fn content(&self, time: f64, reading: &mut Reading) -> Result<Content> {
        let location = self.case.geometry.at(time);
        let model = self.latest.get_or_make(location.clone(), || self.build(&location, reading))?;
        let mut variables = Vec::new();
        variables.resize_with(model.index.parts.len(), Vec::new);
        for declared in &self.case.variables {
            let path = declared.files.at(time).path;
            if !path.metadata().is_ok_and(|file| file.len() > 0) {
                reading.watch(&path);
                reading.warn(format!(
                    "{:?} is left out: {} is missing or empty",
                    declared.name,
                    path.display()
                ));
                continue;
            }
            let of_parts = variable::of_parts(declared, time, &model.index);
            for (list, variable) in variables.iter_mut().zip(of_parts) {
                list.push(variable);
            }
        }
        for constant in &self.case.constants {
            variables[0].push(constant.at(time).into());
        }
        Ok(Content::Domain(model.domain.clone(), variables))
    }

    fn build(&self, location: &StepLocation, reading: &mut Reading) -> Result<EnsightMesh> {
        let files = &self.case.geometry;
        let mut geometry = GeometryFile::read(files, location, reading)?;
        if let Some(step) = self.case.connectivity_step {
            let read_whole = || GeometryFile::read(files, &files.of_step(step), reading);
            geometry.borrow_elements(&*self.connectivity.get_or_make((), read_whole)?);
        }
        let (pieces, index) =
            geometry.into_pieces(reading).map_err(|error| error.in_file(&location.path))?;
        Ok(EnsightMesh { domain: Domain::new(pieces, reading)?, index: Arc::new(index) })
    }
}
