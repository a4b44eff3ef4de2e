//! A quantity sampled on a regular grid, for volume rendering.
//!
//! Each element fills the voxels whose centres it holds, so no point is searched for.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use glam::DVec3;

use super::Extraction;
use crate::index::{FieldError, Quantity, Span, reach};
use crate::mesh::{Bounds, Containment, Element};
use crate::parallel::Ranks;

/// The bits of a voxel that no element has filled, which are those of a NaN.
const UNFILLED: u64 = u64::MAX;

pub(crate) struct Voxels {
    /// The box that the voxels fill.
    pub bounds: Bounds,
    /// The number of voxels along each axis.
    pub size: [usize; 3],
    /// The value at each centre, with x running fastest. It is NaN outside the mesh.
    pub values: Vec<f64>,
    pub span: Span,
}

impl Voxels {
    pub fn spacing(&self) -> DVec3 {
        self.bounds.extent() / DVec3::from(self.size.map(|count| count as f64))
    }

    /// The centre of the voxel of some number.
    pub fn centre(&self, number: usize) -> DVec3 {
        let [width, height, _] = self.size;
        let place = [number % width, number / width % height, number / width / height];
        self.bounds.min + (DVec3::from(place.map(|count| count as f64)) + 0.5) * self.spacing()
    }
}

impl Extraction<'_> {
    /// Samples a quantity on a solid mesh, with `resolution` voxels along the longest side of its
    /// bounds. The clips are left to the caller.
    pub(crate) fn voxels(&self, of: &Quantity, resolution: usize) -> Result<Voxels, FieldError> {
        let mesh = self.mesh;
        let sampler = mesh.scalar(of)?;
        let bounds = mesh.bounds();
        let shares = bounds.extent() / bounds.extent().max_element();
        let size = whole((shares * resolution as f64).round().max(DVec3::ONE));
        let mut voxels = Voxels { bounds, size, values: Vec::new(), span: Span::EMPTY };
        let spacing = voxels.spacing();
        let filled: Vec<_> = (0..size.iter().product()).map(|_| AtomicU64::new(UNFILLED)).collect();
        let shown = mesh.shown();
        let has_overlap = mesh.has_overlap();
        if has_overlap {
            mesh.prepare_to_locate();
        }
        let fill = |_: &mut (), element: &Element| {
            if !shown(element) || self.cancelled.is_some_and(|flag| flag.load(Relaxed)) {
                return;
            }
            let around = reach(element, 0.0);
            let in_voxels = |point: DVec3| (point - bounds.min) / spacing;
            let first = whole((in_voxels(around.min) - 0.5).ceil());
            let end = whole(in_voxels(around.max.min(bounds.max)) + 0.5);
            let mut coord = element.new_coord();
            for z in first[2]..end[2] {
                for y in first[1]..end[1] {
                    for x in first[0]..end[0] {
                        let centre =
                            bounds.min + (DVec3::new(x as f64, y as f64, z as f64) + 0.5) * spacing;
                        if element.world_to_coord(centre.into(), &mut coord) != Containment::Inside
                            || (has_overlap && mesh.locate_cover(element, centre).is_some())
                        {
                            continue;
                        }
                        // Of two elements that share a centre, the same wins whichever comes first.
                        let bits = sampler.scalar_at(element, &coord).to_bits();
                        filled[x + size[0] * (y + size[1] * z)].fetch_min(bits, Relaxed);
                    }
                }
            }
        };
        mesh.scan(|| (), fill);
        let filled = filled.into_iter().map(AtomicU64::into_inner);
        voxels.values = if mesh.ranks().is_parallel() {
            gathered(mesh.ranks(), filled)
        } else {
            filled.map(f64::from_bits).collect()
        };
        voxels.span = Span::of_finite(voxels.values.iter().copied());
        Ok(voxels)
    }
}

/// On rank 0 the values of the voxels that any rank has filled, and elsewhere none.
fn gathered(ranks: &Ranks, filled: impl ExactSizeIterator<Item = u64>) -> Vec<f64> {
    let mut all = vec![UNFILLED; if ranks.is_root() { filled.len() } else { 0 }];
    let own: Vec<(u32, u64)> = (0..).zip(filled).filter(|&(_, bits)| bits != UNFILLED).collect();
    for (number, bits) in ranks.gather(own).into_iter().flatten() {
        all[number as usize] = bits.min(all[number as usize]);
    }
    all.into_iter().map(f64::from_bits).collect()
}

/// Rounds down, and takes what is negative for zero.
fn whole(numbers: DVec3) -> [usize; 3] {
    numbers.to_array().map(|number| number as usize)
}
