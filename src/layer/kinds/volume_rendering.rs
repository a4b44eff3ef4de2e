//! A field as a cloud, which is the denser the higher its opacity curve is at the field's value.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::extract::Voxels;
use crate::index::{Indexed, Quantity};
use crate::layer::{
    Backdrop, Category, Content, Form, Geometry, LayerError, LayerKind, Medium, PartJob, PartPlan,
    Surroundings,
};
use crate::notation;
use crate::setting::{Checked, require_at_most, require_finite, require_positive, require_share};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct VolumeRenderingLayer {
    pub of: Quantity,
    /// Pairs of a value and its opacity. With none, the opacity rises along the colour scale.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub opacities: Vec<[f64; 2]>,
    /// The number of voxels along the longest side of the mesh's bounds.
    #[serde(default = "VolumeRenderingLayer::usual_resolution")]
    pub resolution: usize,
}

impl Content {
    /// A volume rendering of a quantity, through pairs of a value and its opacity. With none, the
    /// opacity rises along the colour scale.
    pub fn volume_rendering(of: impl Into<Quantity>, opacities: impl Into<Vec<[f64; 2]>>) -> Self {
        let resolution = VolumeRenderingLayer::usual_resolution();
        VolumeRenderingLayer { of: of.into(), opacities: opacities.into(), resolution }.into()
    }
}

/// The last samples, which outlast an edit of the curve.
struct KeptVoxels {
    of: Quantity,
    resolution: usize,
    stamps: [u64; 2],
    voxels: Arc<Voxels>,
}

impl VolumeRenderingLayer {
    /// A cube of this side takes a gigabyte while it is sampled.
    pub const HIGHEST_RESOLUTION: usize = 512;

    /// A cube of this side has two million voxels, which are sampled in about a second.
    pub fn usual_resolution() -> usize {
        128
    }

    fn build(&self, job: &mut PartJob) -> Result<Geometry, LayerError> {
        let voxels = self.voxels(job)?;
        let [x, y, z] = voxels.size;
        let spacing = notation::significant(voxels.spacing().max_element(), 3);
        job.remarks
            .note(format!("the volume is sampled at {x} × {y} × {z} points, {spacing} apart"));
        let mut curve = self.opacities.clone();
        curve.sort_by(|a, b| a[0].total_cmp(&b[0]));
        Ok(Geometry::Medium(Medium { voxels, curve }))
    }

    fn voxels(&self, job: &mut PartJob) -> Result<Arc<Voxels>, LayerError> {
        let mesh = job.mesh();
        let stamps = [mesh.cache().geometry_stamp(), mesh.scalar(&self.of)?.stamp()];
        let kept = job.memory.get::<Option<KeptVoxels>>();
        kept.take_if(|kept| {
            kept.of != self.of || kept.resolution != self.resolution || kept.stamps != stamps
        });
        if mesh.ranks().all(kept.is_some())
            && let Some(kept) = kept
        {
            return Ok(kept.voxels.clone());
        }
        let voxels = Arc::new(job.bare_extraction().voxels(&self.of, self.resolution)?);
        if !job.snapshot.is_cancelled() {
            let of = self.of.clone();
            let kept =
                KeptVoxels { of, resolution: self.resolution, stamps, voxels: voxels.clone() };
            *job.memory.get() = Some(kept);
        }
        Ok(voxels)
    }
}

impl LayerKind for VolumeRenderingLayer {
    fn title(&self) -> &'static str {
        "Volume rendering"
    }

    fn parts(&self, around: &Surroundings) -> Vec<PartPlan<'_>> {
        if around.dimension < 3 {
            return Vec::new();
        }
        vec![PartPlan::new(Category::Other, |job| self.build(job))]
    }

    fn form(&self) -> Form {
        Form::Medium
    }

    fn backdrop(&self) -> Backdrop {
        Backdrop::Outline
    }

    fn why_empty(&self, mesh: &Indexed) -> String {
        if mesh.dimension() < 3 {
            return "volume rendering needs a solid mesh".into();
        }
        "no voxel has a value; a higher resolution may find some".into()
    }

    fn check(&self) -> Checked {
        require_positive("the resolution", self.resolution as f64)?;
        require_at_most("voxels along a side", self.resolution, Self::HIGHEST_RESOLUTION)?;
        for &[value, opacity] in &self.opacities {
            require_finite("the curve's values", [value])?;
            require_share("the curve's opacities", opacity)?;
        }
        Ok(())
    }

    fn quantity(&self) -> Option<&Quantity> {
        Some(&self.of)
    }
}
