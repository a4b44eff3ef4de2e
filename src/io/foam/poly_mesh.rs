//! The lists of a `polyMesh` folder, and how those of several processors become one.
//!
//! Two processors list their common faces in the same order, each seen from its own side. Their
//! points are therefore paired face by face, with no search in space, and the two sides of a
//! baffle stay apart.

use std::ops::Range;
use std::path::{Path, PathBuf};

use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::case::{FoamCase, MeshFolders};
use super::dictionary::DictionaryParser;
use super::direct::DirectLists;
use super::document::{self, FoamDocument};
use super::patches::{PatchKind, PolyPatch};
use super::scanner::FoamScanner;
use crate::io::cursor;
use crate::io::error::{Error, Result, ensure};
use crate::io::parallel::highest;
use crate::io::piece::{FaceList, merge_points};
use crate::io::reading::Reading;
use crate::io::share::Share;
use crate::mesh::Point;

/// In the list of neighbours: the face lies on the boundary.
const NO_CELL: u32 = u32::MAX;

#[derive(Default)]
pub(super) struct PolyMesh {
    pub(super) points: Vec<Point>,
    pub(super) faces: FaceList,
    pub(super) owner: Vec<u32>,
    /// It may end before the faces on the boundary.
    pub(super) neighbour: Vec<u32>,
    pub(super) cell_count: usize,
    /// One for each processor, or one in all.
    pub(super) subdomains: Vec<Subdomain>,
}

/// One processor's share of a mesh, in the indices of the whole.
pub(super) struct Subdomain {
    pub(super) cells: Range<usize>,
    pub(super) faces: Range<usize>,
    pub(super) point_count: usize,
    /// Where each of its points is. `None` if the subdomain is the whole.
    pub(super) points: Option<Vec<u32>>,
    pub(super) patches: Vec<PolyPatch>,
}

impl PolyMesh {
    pub(super) fn read(
        case: &FoamCase,
        folders: &MeshFolders,
        reading: &mut Reading,
    ) -> Result<Self> {
        let points = case.paths(&folders.points.join("points"), reading);
        let [faces, owners, neighbours, boundaries] = ["faces", "owner", "neighbour", "boundary"]
            .map(|name| case.paths(&folders.faces.join(name), reading));
        let read_points = || parse(points, DirectLists::points, |scanner| scanner.points());
        let read_faces = || parse(faces, DirectLists::faces, |scanner| scanner.faces());
        let read_labels = |paths| parse(paths, DirectLists::labels, |scanner| scanner.labels());
        let ((points, faces), (owners, neighbours)) = rayon::join(
            || rayon::join(read_points, read_faces),
            || rayon::join(|| read_labels(owners), || read_labels(neighbours)),
        );
        let lists = points?.into_iter().zip(faces?).zip(owners?.into_iter().zip(neighbours?));
        let boundaries = document::load_all(boundaries)?;
        ensure!(
            lists.len() == boundaries.len(),
            "the files are for different numbers of processors"
        );
        reading.progress.report(2, 4)?;

        let mut meshes = Vec::new();
        for (((points, faces), (owner, neighbour)), boundary) in lists.zip(boundaries) {
            let mut mesh = Self { points, faces, owner, neighbour, ..Self::default() };
            let folder = boundary.path.parent().unwrap_or(Path::new(""));
            mesh.cell_count = mesh.check(folder)?;
            let patches = read_patches(&boundary, mesh.faces.len(), case, reading)?;
            mesh.subdomains = vec![Subdomain {
                cells: 0..mesh.cell_count,
                faces: 0..mesh.faces.len(),
                point_count: mesh.points.len(),
                points: None,
                patches,
            }];
            meshes.push(mesh);
        }
        if meshes.len() == 1 && reading.options.share == Share::WHOLE {
            Ok(meshes.remove(0))
        } else {
            Self::join(meshes, reading)
        }
    }

    /// The cell that a face's normal points into.
    pub(super) fn neighbour_of(&self, face: usize) -> Option<u32> {
        self.neighbour.get(face).copied().filter(|&cell| cell != NO_CELL)
    }

    /// Checks the lists in `folder` against each other, and returns the number of cells.
    fn check(&self, folder: &Path) -> Result<usize> {
        let fault = |file: &str, cause: String| Error::malformed(cause).in_file(&folder.join(file));
        let face_count = self.faces.len();
        let point_count = self.points.len();
        if let Some(point) =
            self.points.par_iter().position_first(|point| cursor::finite(*point).is_err())
        {
            return Err(fault("points", format!("point {point} is not finite")));
        }
        if highest(&self.faces.vertices).is_some_and(|point| point as usize >= point_count) {
            let is_beyond = |&point: &u32| point as usize >= point_count;
            let face = (0..face_count).position(|face| self.faces.get(face).iter().any(is_beyond));
            let cause =
                format!("face {} names a point beyond the {point_count}", face.unwrap_or(0));
            return Err(fault("faces", cause));
        }
        let counts =
            |cells: &[u32]| format!("{} cells are listed for {face_count} faces", cells.len());
        if self.owner.len() != face_count {
            return Err(fault("owner", counts(&self.owner)));
        }
        if self.neighbour.len() > face_count {
            return Err(fault("neighbour", counts(&self.neighbour)));
        }
        let last_owner = highest(&self.owner);
        let last_neighbour = self.neighbour.iter().copied().filter(|&cell| cell != NO_CELL).max();
        let cell_count = last_owner.max(last_neighbour).map_or(0, |last| last as usize + 1);
        if cell_count > face_count {
            let file = if last_owner > last_neighbour { "owner" } else { "neighbour" };
            return Err(fault(
                file,
                "a cell's number is negative or beyond the faces' count".into(),
            ));
        }
        Ok(cell_count)
    }

    fn join(meshes: Vec<Self>, reading: &mut Reading) -> Result<Self> {
        let mut whole = Self::default();
        let mut point_ranges = Vec::new();
        for mut mesh in meshes {
            let first_point = whole.points.len();
            let first_face = whole.faces.len();
            let first_cell = whole.cell_count;
            let first_vertex = whole.faces.vertex_count();
            cursor::count((first_vertex + mesh.faces.vertex_count()) as i64)?;
            cursor::count((first_point + mesh.points.len()) as i64)?;
            let FaceList { offsets, vertices } = &mut whole.faces;
            offsets.extend(mesh.faces.offsets[1..].iter().map(|end| end + first_vertex as u32));
            vertices.extend(mesh.faces.vertices.iter().map(|point| point + first_point as u32));
            whole.points.extend(mesh.points);
            point_ranges.push(first_point..whole.points.len());
            let shifted = |cell: &u32| cell.saturating_add(first_cell as u32);
            whole.owner.extend(mesh.owner.iter().map(shifted));
            whole.neighbour.resize(first_face, NO_CELL);
            whole.neighbour.extend(mesh.neighbour.iter().map(shifted));
            whole.cell_count += mesh.cell_count;
            let mut subdomain = mesh.subdomains.remove(0);
            subdomain.cells = first_cell..whole.cell_count;
            subdomain.faces = first_face..whole.faces.len();
            for PolyPatch { faces, .. } in &mut subdomain.patches {
                *faces = faces.start + first_face..faces.end + first_face;
            }
            whole.subdomains.push(subdomain);
        }
        let indices = whole.weld(reading);
        for (subdomain, range) in whole.subdomains.iter_mut().zip(point_ranges) {
            subdomain.points = Some(indices[range].to_vec());
        }
        Ok(whole)
    }

    /// Makes one of the points that processors share, and drops the patches between them. Returns
    /// the new index of each point.
    fn weld(&mut self, reading: &mut Reading) -> Vec<u32> {
        let mut sides = FxHashMap::default();
        for patch in self.subdomains.iter().flat_map(|subdomain| &subdomain.patches) {
            if let PatchKind::Processor { own, other } = patch.kind {
                sides.insert((own, other), patch.faces.clone());
            }
        }
        let has_partner = |own: usize, other: usize| {
            sides.get(&(other, own)).is_some_and(|faces| faces.len() == sides[&(own, other)].len())
        };
        let mut twins = DisjointSets((0..self.points.len() as u32).collect());
        for (&(own, other), faces) in sides.iter().filter(|((own, other), _)| own < other) {
            if has_partner(own, other) {
                for (a, b) in faces.clone().zip(sides[&(other, own)].clone()) {
                    if !self.pair_points(self.faces.get(a), self.faces.get(b), &mut twins) {
                        reading.tally("faces on which two processors disagree".into(), 1);
                    }
                }
            }
        }
        // The processors that this rank lacks are those of other ranks.
        let has_all = reading.options.share == Share::WHOLE;
        for subdomain in &mut self.subdomains {
            subdomain.patches.retain(|patch| match patch.kind {
                PatchKind::Processor { own, other } if has_all && !has_partner(own, other) => {
                    reading
                        .warn(format!("processor {other} is missing, or does not fit the others"));
                    true
                }
                PatchKind::Processor { .. } => false,
                _ => true,
            });
        }

        let partners = (0..self.points.len() as u32).map(|point| twins.first(point));
        let indices = merge_points(&mut self.points, partners);
        self.faces.vertices.par_iter_mut().for_each(|point| *point = indices[*point as usize]);
        indices
    }

    /// Joins the points of one face as two processors list it, unless they lie apart.
    fn pair_points(&self, here: &[u32], there: &[u32], twins: &mut DisjointSets) -> bool {
        let n = here.len();
        if n == 0 || there.len() != n {
            return false;
        }
        let position = |point: u32| DVec3::from(self.points[point as usize]);
        let gap = |a: u32, b: u32| position(a).distance(position(b));
        // Both lists should begin at the same point, but not every tool sees to that.
        let from_first = |k: usize| gap(here[0], there[k]);
        let start = (0..n).min_by(|&a, &b| from_first(a).total_cmp(&from_first(b))).unwrap_or(0);
        let partner = |k: usize| there[(start + n - k) % n];
        // Paired points differ by rounding only, which is far below a tenth of their face.
        let tolerance = 0.1 * (0..n).map(from_first).fold(0.0, f64::max);
        let agree = (0..n).all(|k| gap(here[k], partner(k)) <= tolerance);
        if agree {
            (0..n).for_each(|k| twins.join(here[k], partner(k)));
        }
        agree
    }
}

/// Sets of points that are one, as a union-find forest. Each point names an earlier one of its set, or itself.
struct DisjointSets(Vec<u32>);

impl DisjointSets {
    fn first(&mut self, mut point: u32) -> u32 {
        while self.0[point as usize] != point {
            self.0[point as usize] = self.0[self.0[point as usize] as usize];
            point = self.0[point as usize];
        }
        point
    }

    fn join(&mut self, a: u32, b: u32) {
        let a = self.first(a);
        let b = self.first(b);
        self.0[a.max(b) as usize] = a.min(b);
    }
}

/// The content of a file for each processor, by the fast path `direct` or else by `read`.
fn parse<T: Send>(
    paths: Vec<PathBuf>,
    direct: fn(DirectLists) -> Option<T>,
    read: impl Fn(&mut FoamScanner) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let of_file = |path: PathBuf| {
        if let Some(list) = DirectLists::open(&path).and_then(direct) {
            return vec![Ok(list)];
        }
        match document::load(path) {
            Ok(blocks) => blocks.into_par_iter().map(|block| block.parse_all(&read)).collect(),
            Err(error) => vec![Err(error)],
        }
    };
    // Collecting twice reports the first fault in the files' order, whichever thread was faster.
    let lists: Vec<_> = paths.into_par_iter().flat_map_iter(of_file).collect();
    lists.into_iter().collect()
}

fn read_patches(
    boundary: &FoamDocument,
    face_count: usize,
    case: &FoamCase,
    reading: &mut Reading,
) -> Result<Vec<PolyPatch>> {
    let mut patches: Vec<PolyPatch> = Vec::new();
    let mut covered = 0;
    for (name, entries) in
        DictionaryParser::new(boundary, &case.folder).named_list(boundary, reading)?
    {
        let section = format!("patch {name:?}");
        let locate = |error: Error| error.within(&section).in_file(&boundary.path);
        let patch = PolyPatch::new(name, &entries, face_count).map_err(locate)?;
        covered += patch.faces.len();
        if covered > face_count {
            return Err(locate(Error::malformed("the patches overlap")));
        }
        patches.push(patch);
    }
    Ok(patches)
}
