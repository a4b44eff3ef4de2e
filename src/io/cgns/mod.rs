//! CGNS: structured and unstructured zones with their boundary conditions and solutions.
//!
//! Opening a file reads only which zones and steps there are. The mesh of a step is kept for the
//! next one that has the same zones and coordinates, and a field is read when it is first used.

mod boundaries;
mod bounded;
mod connections;
mod elements;
mod indices;
mod mesh;
mod section;
mod solutions;
mod tree;
mod types;
mod zone;

use std::path::Path;

use super::codec::{Codec, FileHead, Reader};
use super::container::hdf5::{self, Hdf5Group};
use super::container::{DataFile, adf};
use super::content::Content;
use super::error::{Error, Result, ensure};
use super::reading::Reading;
use super::step_cache::StepCache;
use mesh::CgnsMesh;
use solutions::ZoneHistory;
use tree::CgnsNode;
use zone::CgnsZone;

pub(super) const CODEC: Codec = Codec {
    name: "cgns",
    extensions: &["cgns", "adf"],
    recognise,
    read: Some(Reader::Path(read)),
    ..Codec::BLANK
};

const VERSION_NODE: &str = "CGNSLibraryVersion";

/// What a base or a zone may hold that has no place in the mesh, by its label.
const LEFT_OUT: [(&str, &str); 3] = [
    ("ParticleZone_t", "particle zones"),
    ("ZoneSubRegion_t", "subregions of zones"),
    ("RigidGridMotion_t", "rigid motions of zones"),
];

fn recognise(file: &FileHead) -> bool {
    let has_version = |root: Hdf5Group| matches!(root.group(VERSION_NODE), Ok(Some(_)));
    adf::has_signature(file.head())
        || hdf5::has_signature(file.head()) && Hdf5Group::peek(file.path).is_some_and(has_version)
}

fn read(path: &Path, reading: &mut Reading) -> Result<Content> {
    let root = CgnsNode::root(DataFile::open(path, reading)?)?;
    let version = root.find(VERSION_NODE)?.map(CgnsNode::numbers::<f64>).transpose()?;
    let version = version.and_then(|numbers| numbers.first().copied()).unwrap_or(0.0);
    let (bases, dimension) = bases(&root, reading)?;
    let mut declared = BaseSteps::default();
    for base in &bases {
        if declared.times.is_empty() {
            declared = BaseSteps::read(base)?;
        }
    }

    let mut zones = Vec::new();
    for base in &bases {
        report_left_out(base, reading)?;
        let present = BaseSteps::read(base)?.zones;
        for node in base.all("Zone_t")? {
            report_left_out(node, reading)?;
            let mut name = node.name().to_owned();
            if bases.len() > 1 {
                name = format!("{}/{name}", base.name());
            }
            let zone = CgnsZone::new(node, name, base.name(), dimension)?;
            let history = ZoneHistory::read(&zone, declared.times.len())?;
            let steps = present.iter().map(|names| names.iter().any(|name| name == node.name()));
            zones.push(TimedZone { zone, history, is_present: steps.collect() });
        }
    }
    let case = CgnsCase { zones, version, mesh: StepCache::default() };
    if declared.times.is_empty() {
        return case.step(0, reading);
    }
    Ok(Content::series(declared.times, move |index, reading| case.step(index, reading)))
}

/// The bases with zones whose cells have the highest dimension, and that dimension.
fn bases<'a>(root: &'a CgnsNode, reading: &mut Reading) -> Result<(Vec<&'a CgnsNode>, usize)> {
    let mut bases = Vec::new();
    for base in root.all("CGNSBase_t")? {
        if base.first("Zone_t")?.is_some() {
            let dimension = base.numbers::<usize>()?.first().copied().unwrap_or(0);
            base.blaming(|| {
                ensure!((1..=3).contains(&dimension), "its cells have the dimension {dimension}");
                Ok(())
            })?;
            bases.push((base, dimension));
        }
    }
    let top = bases.iter().map(|&(_, dimension)| dimension).max();
    let top = top.ok_or_else(|| Error::malformed("there is no CGNS base with a zone"))?;
    for (base, _) in bases.extract_if(.., |(_, dimension)| *dimension < top) {
        reading.warn(format!("the base {:?} has a lower dimension, and is left out", base.name()));
    }
    Ok((bases.into_iter().map(|(base, _)| base).collect(), top))
}

fn report_left_out(parent: &CgnsNode, reading: &mut Reading) -> Result<()> {
    for (label, what) in LEFT_OUT {
        let count = parent.all(label)?.len();
        if count > 0 {
            reading.tally(format!("{what}, left out"), count);
        }
    }
    Ok(())
}

/// The steps that a base declares.
#[derive(Default)]
struct BaseSteps {
    times: Vec<f64>,
    /// The names of the zones of each step. Empty if all steps have all.
    zones: Vec<Vec<String>>,
}

impl BaseSteps {
    fn read(base: &CgnsNode) -> Result<Self> {
        let mut declared = Self::default();
        let Some(data) = base.first("BaseIterativeData_t")? else { return Ok(declared) };
        if let Some(times) = data.find("TimeValues")?.or(data.find("IterationValues")?) {
            declared.times = times.numbers()?;
            times.blaming(|| {
                ensure!(declared.times.iter().all(|time| time.is_finite()), "a time is not finite");
                Ok(())
            })?;
        }
        if let Some(pointers) = data.find("ZonePointers")? {
            let names = pointers.data()?.strings()?;
            let per_step = names.len() / declared.times.len().max(1);
            declared.zones = names.chunks(per_step.max(1)).map(<[String]>::to_vec).collect();
        }
        Ok(declared)
    }
}

struct TimedZone {
    zone: CgnsZone,
    history: ZoneHistory,
    /// Whether it is part of each step. Empty if it is of all.
    is_present: Vec<bool>,
}

struct CgnsCase {
    zones: Vec<TimedZone>,
    version: f64,
    /// The latest mesh, by the position of each zone and that of its coordinates within it.
    mesh: StepCache<Vec<(usize, usize)>, CgnsMesh>,
}

impl CgnsCase {
    fn step(&self, step: usize, reading: &mut Reading) -> Result<Content> {
        let mut choice = Vec::new();
        for (index, TimedZone { zone, history, is_present }) in self.zones.iter().enumerate() {
            // The files of a decomposed run list the zones of the other processors as empty.
            if is_present.get(step) == Some(&false) || zone.vertices.contains(&0) {
                continue;
            }
            match history.grid(zone, step)? {
                Some(grid) => choice.push((index, grid)),
                None => reading.tally("zones without coordinates, left out".into(), 1),
            }
        }
        ensure!(!choice.is_empty(), "no zone has coordinates");
        let mesh = self.mesh.get_or_make(choice.clone(), || {
            let mut grids = Vec::new();
            for &(index, grid) in &choice {
                let zone = &self.zones[index].zone;
                grids.push((zone, &zone.node.children()?[grid]));
            }
            mesh::read(&grids, self.version, reading)
        })?;
        let mut variables = Vec::new();
        for (&(index, _), cells) in choice.iter().zip(&mesh.cells) {
            let TimedZone { zone, history, .. } = &self.zones[index];
            variables.push(history.variables(zone, cells, step, reading)?);
        }
        Ok(Content::Domain(mesh.domain.clone(), variables))
    }
}
