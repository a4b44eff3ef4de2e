//! The part of a mesh that a scene chooses, as a view of it.
//!
//! Regions, thresholds and solid index ranges all come down to a set of elements, which keep their
//! indices. Index planes and lines are then taken from what is left.

use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use crate::grid::{self, IndexRange, IndexSet, Role, Subset, Window};
use crate::index::{Cache, Indexed};
use crate::mesh::{Element, Mesh3d, Region};
use crate::scene::Submesh;

/// A scene's choice, worked out for one mesh.
pub(super) struct Chosen {
    setting: Submesh,
    stamps: Vec<u64>,
    elements: IndexSet,
    /// Empty unless planes or lines are wanted.
    windows: Vec<Window>,
    cache: Cache,
}

impl Chosen {
    /// `None` for the whole mesh. The last choice is reused if it still holds.
    pub fn of(
        mesh: &Indexed,
        setting: &Submesh,
        last: &mut Option<Arc<Self>>,
    ) -> Result<Option<Arc<Self>>, String> {
        let stamps = mesh.cache().stamps();
        last.take_if(|last| last.setting != *setting || last.stamps != stamps);
        if last.is_none() && !setting.is_whole() {
            let (elements, windows) = choose(mesh, setting)?;
            let (setting, cache) = (setting.clone(), Cache::default());
            let chosen = Self { setting, stamps, elements, windows, cache };
            let cache = chosen.view(mesh, |view| Indexed::new(view).cache().clone());
            *last = Some(Arc::new(Self { cache, ..chosen }));
        }
        Ok(last.clone())
    }

    pub fn show<R>(&self, mesh: &Indexed, work: impl FnOnce(&Indexed) -> R) -> R {
        self.view(mesh, |view| work(&Indexed::unchanged(view, &self.cache)))
    }

    fn view<R>(&self, mesh: &Indexed, work: impl FnOnce(&dyn Mesh3d) -> R) -> R {
        let kept = Subset::new(mesh.mesh(), |index| Role::kept_if(self.elements.contains(index)));
        match self.windows.is_empty() {
            true => work(&kept),
            false => work(&grid::Submesh::of_windows(&kept, &self.windows)),
        }
    }
}

fn choose(mesh: &Indexed, setting: &Submesh) -> Result<(IndexSet, Vec<Window>), String> {
    let all = mesh.mesh().regions();
    let named = setting.regions.iter().map(|name| find(&all, name));
    let regions: Vec<&Region> = named.collect::<Result<_, _>>()?;
    let mut windows = windows(&all, &regions, setting.ranges())?;
    let cells = |window: &Window| -> Vec<_> {
        (0..window.part.cell_count()).map(|n| window.element(n)).collect()
    };
    let in_range: IndexSet = windows.iter().flat_map(cells).collect();
    let threshold = setting.threshold.as_ref().map(|t| mesh.scalar(&t.by).map(|by| (t, by)));
    let threshold = threshold.transpose().map_err(|error| error.to_string())?;
    let note = |kept: &mut Vec<usize>, element: &Element| {
        let index = element.index();
        let passes = |(threshold, by): &(&crate::scene::Threshold, crate::index::Channel)| {
            let mut values: SmallVec<[f64; 8]> = smallvec![0.0; element.reference().vertex_count()];
            by.at_vertices(element, &mut values);
            values.iter().all(|&value| threshold.keeps(value))
        };
        if (regions.is_empty() || regions.iter().any(|region| region.contains(index)))
            && (windows.is_empty() || in_range.contains(index))
            && threshold.as_ref().is_none_or(passes)
        {
            kept.push(index);
        }
    };
    let elements = mesh.scan(Vec::new, note).into_iter().flatten().collect();
    if windows.iter().all(Window::is_solid) {
        windows.clear();
    }
    Ok((elements, windows))
}

fn find<'r>(regions: &'r [Region], name: &str) -> Result<&'r Region, String> {
    const LISTED: usize = 20;
    let numbered = || regions.get(name.trim().parse::<usize>().ok()?.checked_sub(1)?);
    regions.iter().find(|region| region.name() == name).or_else(numbered).ok_or_else(|| {
        let names: Vec<_> =
            regions.iter().take(LISTED).map(|r| format!("{:?}", r.name())).collect();
        let known = if names.is_empty() { "none".into() } else { names.join(", ") };
        let more = if regions.len() > LISTED { " and more" } else { "" };
        format!("there is no block or region {name:?}; the mesh has {known}{more}")
    })
}

/// What each block has of the ranges: each of the chosen ones, if any of those is structured.
fn windows(
    all: &[Region],
    chosen: &[&Region],
    ranges: [Option<[i64; 2]>; 3],
) -> Result<Vec<Window>, String> {
    if ranges == [None; 3] {
        return Ok(Vec::new());
    }
    let any_chosen = chosen.iter().any(|region| region.layout().is_some());
    let wanted = all.iter().filter(|region| !any_chosen || chosen.contains(region));
    let blocks: Vec<_> =
        wanted.filter_map(|block| Some((block, block.layout()?.ranges()))).collect();
    let (first, [i, j, k]) = blocks.first().ok_or("index ranges need a structured block")?;
    let window = |(block, own): &(&Region, [std::ops::RangeInclusive<i64>; 3])| {
        let [a, b] = [0, 1]
            .map(|end| [0, 1, 2].map(|k| ranges[k].map_or([i64::MIN, i64::MAX][end], |r| r[end])));
        let start = [0, 1, 2].map(|k| a[k].min(b[k]).max(*own[k].start()));
        let finish = [0, 1, 2].map(|k| a[k].max(b[k]).min(*own[k].end()));
        // A block that a range only touches would add a stray plane.
        let meets =
            |k: usize| start[k] < finish[k] || a[k] == b[k] || own[k].start() == own[k].end();
        let window = Window::new(block, IndexRange::new(start, finish)).ok();
        window.filter(|_| (0..3).all(|k| start[k] <= finish[k] && meets(k)))
    };
    let windows: Vec<_> = blocks.iter().filter_map(window).collect();
    if windows.is_empty() {
        let [i, j, k] = [i, j, k].map(|range| format!("{}:{}", range.start(), range.end()));
        return Err(format!(
            "no block has these indices; {:?} has i={i},j={j},k={k}",
            first.name()
        ));
    }
    Ok(windows)
}
