//! The folders of a case: its processors, its times and its regions.
//!
//! A decomposed case repeats the layout of a whole one in each `processorN` folder. A collated case
//! has it once, in `processorsN`, with one block for each processor in every file. So any of the
//! three is a list of roots, and a name stands for one document for each processor.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::document::{self, FoamDocument};
use crate::io::error::{Error, Result, ensure};
use crate::io::reading::Reading;

pub(super) struct FoamCase {
    /// The folder that `$FOAM_CASE` stands for.
    pub(super) folder: PathBuf,
    /// The folders that hold `constant` and the times.
    pub(super) roots: Vec<PathBuf>,
    pub(super) is_decomposed: bool,
    /// Ascending.
    pub(super) times: Vec<Time>,
    pub(super) regions: Vec<MeshRegion>,
}

pub(super) struct Time {
    pub(super) value: f64,
    pub(super) name: String,
}

/// One of the meshes of a case, such as the fluid or a solid.
pub(super) struct MeshRegion {
    /// Empty for the default region.
    pub(super) name: String,
    /// In the order of their times. There is at least one.
    changes: Vec<MeshChange>,
}

/// The folders that are in force from some time on.
struct MeshChange {
    /// The index of that time. `None` is the time of `constant`.
    time: Option<usize>,
    folders: MeshFolders,
}

/// Where a mesh is found within each root. A moving mesh has only its points anew at each time.
#[derive(Clone, PartialEq)]
pub(super) struct MeshFolders {
    pub(super) faces: PathBuf,
    pub(super) points: PathBuf,
}

impl MeshRegion {
    pub(super) fn title(&self) -> &str {
        if self.name.is_empty() { "region0" } else { &self.name }
    }

    pub(super) fn mesh_at(&self, time: Option<usize>) -> MeshFolders {
        let later = self.changes.partition_point(|change| change.time <= time);
        self.changes[later.saturating_sub(1)].folders.clone()
    }

    fn find(root: &Path, name: &str, times: &[Time]) -> Option<Self> {
        let mut changes: Vec<MeshChange> = Vec::new();
        let timed = times.iter().enumerate().map(|(index, time)| (Some(index), &*time.name));
        for (time, instance) in [(None, "constant")].into_iter().chain(timed) {
            let folder = Path::new(instance).join(name).join("polyMesh");
            let has = |file: &str| document::exists(&root.join(&folder).join(file));
            let faces = match changes.last() {
                _ if has("faces") => folder.clone(),
                Some(before) if has("points") => before.folders.faces.clone(),
                _ => continue,
            };
            changes.push(MeshChange { time, folders: MeshFolders { faces, points: folder } });
        }
        (!changes.is_empty()).then(|| Self { name: name.into(), changes })
    }
}

impl FoamCase {
    pub(super) fn is_case(folder: &Path) -> bool {
        let signs = ["constant", "system/controlDict", "processor0"];
        signs.iter().any(|sign| folder.join(sign).exists())
            || document::exists(&folder.join("faces"))
            || !processor_folders(folder).is_empty()
    }

    /// The case that a folder, a `.foam` file or a `controlDict` stands for.
    pub(super) fn find(path: &Path, reading: &mut Reading) -> Result<Self> {
        let mut folder = if std::fs::metadata(path)?.is_dir() { path.into() } else { above(path) };
        if path.ends_with("system/controlDict") {
            folder = above(&folder);
        }
        if document::exists(&folder.join("faces")) {
            return Ok(Self::of_bare_mesh(folder));
        }
        // The first processor stands for them all, as the first piece does in other formats.
        if processor_folders(&above(&folder))
            .first()
            .is_some_and(|first| first.file_name() == folder.file_name())
        {
            folder = above(&folder);
            return Self::in_roots(&folder, processor_folders(&folder), true)
                .ok_or_else(no_mesh)
                .map(|case| case.settled(reading));
        }
        let whole = Self::in_roots(&folder, vec![folder.clone()], false);
        let decomposed = Self::in_roots(&folder, processor_folders(&folder), true);
        let case = match (whole, decomposed) {
            (Some(whole), Some(decomposed)) if decomposed.extent() > whole.extent() => {
                reading.warn("the decomposed case is read, since it has more or later times");
                decomposed
            }
            (Some(whole), Some(decomposed)) => {
                let first = decomposed.roots[0].display();
                reading.warn(format!("the case is also decomposed; open {first} to see that form"));
                whole
            }
            (whole, decomposed) => whole.or(decomposed).ok_or_else(no_mesh)?,
        };
        Ok(case.settled(reading))
    }

    /// A `polyMesh` folder by itself.
    fn of_bare_mesh(folder: PathBuf) -> Self {
        let here = MeshFolders { faces: PathBuf::new(), points: PathBuf::new() };
        let regions = vec![MeshRegion {
            name: String::new(),
            changes: vec![MeshChange { time: None, folders: here }],
        }];
        let roots = vec![folder.clone()];
        Self { folder, roots, is_decomposed: false, times: Vec::new(), regions }
    }

    fn in_roots(folder: &Path, roots: Vec<PathBuf>, is_decomposed: bool) -> Option<Self> {
        let root = roots.first()?;
        let time = |name: String| {
            let value = name.parse().ok().filter(|value: &f64| value.is_finite())?;
            Some(Time { value, name })
        };
        let mut times: Vec<Time> = subfolders(root).into_iter().filter_map(time).collect();
        times.sort_by(|a, b| a.value.total_cmp(&b.value));

        let mut names = BTreeSet::from([String::new()]);
        let ends = [times.first(), times.last()].into_iter().flatten().map(|time| &*time.name);
        for instance in ends.chain(["constant"]) {
            names.extend(subfolders(&root.join(instance)));
        }
        let regions: Vec<_> =
            names.iter().filter_map(|name| MeshRegion::find(root, name, &times)).collect();
        if regions.is_empty() {
            return None;
        }
        Some(Self { folder: folder.into(), roots, is_decomposed, times, regions })
    }

    /// The last time and the number of times, by which the two forms of a case are compared.
    fn extent(&self) -> (Option<f64>, usize) {
        (self.times.last().map(|time| time.value), self.times.len())
    }

    /// Leaves out a mesh that the regions were split from, and times before there is a mesh.
    fn settled(mut self, reading: &mut Reading) -> Self {
        let was_split = |region: &MeshRegion| {
            self.has(&region.changes[0].folders.faces.join("cellRegionAddressing"))
        };
        if self.regions.len() > 1
            && self.regions[0].name.is_empty()
            && (self.folder.join("constant/regionProperties").exists()
                || self.regions[1..].iter().any(was_split))
        {
            self.regions.remove(0);
            reading.warn("the mesh that the regions were split from is left out");
        }
        if let Some(first) = self.regions.iter().filter_map(|region| region.changes[0].time).max()
            && first > 0
        {
            reading.tally("times before the first mesh, left out".into(), first);
            self.times.drain(..first);
            for MeshChange { time, .. } in
                self.regions.iter_mut().flat_map(|region| &mut region.changes)
            {
                *time = time.and_then(|time| time.checked_sub(first));
            }
        }
        self
    }

    /// Whether the first root has this file.
    pub(super) fn has(&self, name: &Path) -> bool {
        document::exists(&self.roots[0].join(name))
    }

    /// The file of this name in each root. The mesh is taken to depend on them.
    pub(super) fn paths(&self, name: &Path, reading: &mut Reading) -> Vec<PathBuf> {
        let in_root = |root: &PathBuf| document::plain_or_compressed(root.join(name));
        let paths: Vec<PathBuf> = self.roots.iter().map(in_root).collect();
        paths.iter().for_each(|path| reading.watch(path));
        paths
    }

    /// The document of this name for each of the `count` processors.
    pub(super) fn documents(
        &self,
        name: &Path,
        count: usize,
        reading: &mut Reading,
    ) -> Result<Vec<FoamDocument>> {
        let documents = document::load_all(self.paths(name, reading))?;
        let found = documents.len();
        ensure!(found == count, "{} is there for {found} of {count} processors", name.display());
        Ok(documents)
    }
}

fn no_mesh() -> Error {
    Error::malformed(
        "the case has no mesh: constant/polyMesh/faces is missing; run blockMesh first",
    )
}

/// The folder that holds a path.
fn above(path: &Path) -> PathBuf {
    match path.parent() {
        Some(parent) if path.file_name().is_some() && parent != Path::new("") => parent.into(),
        _ if path.file_name().is_some() => ".".into(),
        _ => path.join(".."),
    }
}

fn subfolders(folder: &Path) -> Vec<String> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let folders = entries.filter(|entry| entry.path().is_dir());
    folders.filter_map(|entry| entry.file_name().into_string().ok()).collect()
}

/// The roots of a decomposed case, in the order of their processors.
fn processor_folders(folder: &Path) -> Vec<PathBuf> {
    let names = subfolders(folder);
    // Collated folders are `processors4`, or `processors4_0-1` and `processors4_2-3`.
    let collated = |name: &String| {
        let rest = name.strip_prefix("processors")?;
        let (count, ranks) = rest.split_once('_').unwrap_or((rest, "0"));
        let first: usize = ranks.split('-').next()?.parse().ok()?;
        Some((count.parse::<usize>().unwrap_or(0), first, folder.join(name)))
    };
    let single =
        |name: &String| Some((0, name.strip_prefix("processor")?.parse().ok()?, folder.join(name)));
    let mut roots: Vec<_> = names.iter().filter_map(collated).collect();
    if roots.is_empty() {
        roots = names.iter().filter_map(single).collect();
    }
    roots.sort();
    // Of several decompositions, the finest is taken.
    let finest = roots.last().map(|(count, ..)| *count);
    roots.into_iter().filter(|(count, ..)| Some(*count) == finest).map(|(.., path)| path).collect()
}
