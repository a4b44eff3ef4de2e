//! The part of a mesh that a scene chooses, as a view of it.
//!
//! Regions, thresholds and solid index ranges all come down to a set of elements, which keep their
//! indices. Index planes and lines are then taken from what is left.

use std::ops::RangeInclusive;

use smallvec::{SmallVec, smallvec};

use super::error::PipelineError;
use crate::grid::{self, BlockRange, IndexRange, IndexSet, Role, Subset};
use crate::index::{IndexCache, Indexed, Sampler};
use crate::mesh::{Element, Mesh3d, Region};
use crate::scene::{Submesh, Threshold};

/// A scene's choice, worked out for one mesh.
pub(super) struct ChosenPart {
    setting: Submesh,
    /// The stamps of the mesh that the choice was worked out for.
    stamps: Vec<u64>,
    elements: IndexSet,
    /// Empty unless index planes or lines are wanted.
    windows: Vec<BlockRange>,
    cache: IndexCache,
}

impl ChosenPart {
    pub fn new(mesh: &Indexed, setting: &Submesh) -> Result<Self, PipelineError> {
        if setting.ranges() != [None; 3] {
            mesh.ranks().require_one("index ranges")?;
        }
        let all = mesh.mesh().regions();
        let regions = setting.regions.iter().map(|name| find_region(&all, name));
        let regions = regions.collect::<Result<Vec<_>, _>>()?;
        let mut windows = windows(&all, &regions, setting.ranges())?;
        let elements = choose_elements(mesh, &regions, &windows, setting.threshold.as_ref())?;
        if windows.iter().all(BlockRange::is_solid) {
            windows.clear();
        }
        let mut chosen = Self {
            setting: setting.clone(),
            stamps: mesh.stamps(),
            elements,
            windows,
            cache: IndexCache::default(),
        };
        chosen.cache = chosen.view(mesh, |view| Indexed::new(view).cache().clone());
        Ok(chosen)
    }

    pub fn is_for(&self, mesh: &Indexed, setting: &Submesh) -> bool {
        self.setting == *setting && self.stamps == mesh.stamps()
    }

    /// Runs `work` on the part, with the indices that earlier work has built for it.
    pub fn show<R>(&self, mesh: &Indexed, work: impl FnOnce(&Indexed) -> R) -> R {
        self.view(mesh, |view| work(&Indexed::unchanged(view, &self.cache).inheriting(mesh)))
    }

    fn view<R>(&self, mesh: &Indexed, work: impl FnOnce(&dyn Mesh3d) -> R) -> R {
        let kept = Subset::new(mesh.mesh(), |index| Role::kept_if(self.elements.contains(index)));
        // Each choice has indices of its own, so its roles never change.
        let kept = kept.with_stamp_of_roles(0);
        if self.windows.is_empty() {
            work(&kept)
        } else {
            work(&grid::Submesh::of_ranges(&kept, &self.windows))
        }
    }
}

/// The elements that are in one of the regions and one of the windows, where there are any of
/// those, and that pass the threshold.
fn choose_elements(
    mesh: &Indexed,
    regions: &[&Region],
    windows: &[BlockRange],
    threshold: Option<&Threshold>,
) -> Result<IndexSet, PipelineError> {
    let in_windows: IndexSet = windows
        .iter()
        .flat_map(|window| (0..window.part.cell_count()).map(|cell| window.element(cell)))
        .collect();
    let threshold = match threshold {
        Some(threshold) => Some((threshold, mesh.scalar(&threshold.by)?)),
        None => None,
    };
    let keep_if_chosen = |kept: &mut Vec<usize>, element: &Element| {
        let index = element.index();
        // Only its owner can tell whether a ghost is chosen, and the seams are found without it.
        if !mesh.is_foreign(element)
            && (regions.is_empty() || regions.iter().any(|region| region.contains(index)))
            && (windows.is_empty() || in_windows.contains(index))
            && threshold.as_ref().is_none_or(|(threshold, by)| passes(threshold, by, element))
        {
            kept.push(index);
        }
    };
    Ok(mesh.scan(Vec::new, keep_if_chosen).into_iter().flatten().collect())
}

fn passes(threshold: &Threshold, by: &Sampler, element: &Element) -> bool {
    let mut values: SmallVec<[f64; 8]> = smallvec![0.0; element.reference().vertex_count()];
    by.at_vertices(element, &mut values);
    threshold.keeps(&values)
}

/// The region of this name, or else of this number counted from one.
fn find_region<'r>(regions: &'r [Region], name: &str) -> Result<&'r Region, PipelineError> {
    let named = regions.iter().find(|region| region.name() == name);
    let numbered = || regions.get(name.trim().parse::<usize>().ok()?.checked_sub(1)?);
    named.or_else(numbered).ok_or_else(|| PipelineError::NoRegion {
        name: name.into(),
        known: regions.iter().map(|region| region.name().into()).collect(),
    })
}

/// What each structured block has of the ranges. If any chosen region is such a block, only the
/// chosen ones count.
fn windows(
    all: &[Region],
    chosen: &[&Region],
    ranges: [Option<[i64; 2]>; 3],
) -> Result<Vec<BlockRange>, PipelineError> {
    if ranges == [None; 3] {
        return Ok(Vec::new());
    }
    let chooses_blocks = chosen.iter().any(|region| region.layout().is_some());
    let blocks: Vec<_> = all
        .iter()
        .filter(|region| !chooses_blocks || chosen.contains(region))
        .filter_map(|block| Some((block, block.layout()?.ranges())))
        .collect();
    let Some((first, first_ranges)) = blocks.first() else {
        return Err(PipelineError::NotStructured);
    };
    let windows: Vec<_> =
        blocks.iter().filter_map(|(block, own)| window(block, own, ranges)).collect();
    if windows.is_empty() {
        return Err(PipelineError::NoIndices {
            block: first.name().into(),
            ranges: first_ranges.each_ref().map(|range| [*range.start(), *range.end()]),
        });
    }
    Ok(windows)
}

/// What a block whose vertices have the `own` indices has of the `wanted` ones.
fn window(
    block: &Region,
    own: &[RangeInclusive<i64>; 3],
    wanted: [Option<[i64; 2]>; 3],
) -> Option<BlockRange> {
    let mut start = [0; 3];
    let mut finish = [0; 3];
    for axis in 0..3 {
        let [a, b] = wanted[axis].unwrap_or([i64::MIN, i64::MAX]);
        start[axis] = a.min(b).max(*own[axis].start());
        finish[axis] = a.max(b).min(*own[axis].end());
        // A block that a range only touches would add a stray plane.
        let plane_is_meant = a == b || own[axis].start() == own[axis].end();
        if start[axis] > finish[axis] || (start[axis] == finish[axis] && !plane_is_meant) {
            return None;
        }
    }
    BlockRange::new(block, IndexRange::new(start, finish)).ok()
}
