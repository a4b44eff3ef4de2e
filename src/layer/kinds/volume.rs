//! The volume in which a quantity lies below a level, above one, or between two.
//!
//! Its skin is what the levels keep of the boundary, a cap at each level, and a cap at each clip.

use serde::{Deserialize, Serialize};

use crate::extract::{self, Extraction};
use crate::index::{FieldError, Indexed, Quantity};
use crate::layer::{
    Backdrop, Category, Compute, Content, Dependency, Form, LayerKind, PartJob, PartPlan,
    Surroundings, hint,
};
use crate::setting::{Checked, require_finite};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct VolumeLayer {
    /// The lowest value that is kept.
    pub min: Option<f64>,
    /// The highest value that is kept.
    pub max: Option<f64>,
    pub of: Quantity,
}

impl Content {
    /// The volume in which a quantity is at least `min` and at most `max`.
    pub fn volume(of: impl Into<Quantity>, min: Option<f64>, max: Option<f64>) -> Self {
        VolumeLayer { of: of.into(), min, max }.into()
    }
}

impl VolumeLayer {
    fn level_count(&self) -> usize {
        self.min.iter().chain(&self.max).count()
    }

    /// An extraction that is clipped by the levels, the lower one first.
    fn within_levels<'a>(
        &self,
        job: &mut PartJob<'a, '_>,
        has_clips: bool,
    ) -> Result<Extraction<'a>, FieldError> {
        if job.compute == Compute::Gpu {
            job.remarks.note("the GPU makes no volumes, so this is made on the CPU");
        }
        let extraction = job.extraction()?.meeting_cuts(has_clips);
        self.volume_bounds().into_iter().try_fold(extraction, Extraction::clipped)
    }
}

impl LayerKind for VolumeLayer {
    fn title(&self) -> &'static str {
        "Isovolume"
    }

    fn parts(&self, around: &Surroundings) -> Vec<PartPlan<'_>> {
        // The parts meet the clips' caps without a gap only if all are made from the same simplices.
        let has_clips = !around.own_clips().is_empty();
        let boundary = PartPlan::new(Category::Boundary, move |job| {
            Ok(self.within_levels(job, has_clips)?.boundary().into())
        });
        let mut parts = vec![boundary.depending_on(Dependency::HasClips(has_clips))];
        for level in 0..self.level_count() {
            let cap = PartPlan::new(Category::LevelCap, move |job| {
                Ok(self.within_levels(job, has_clips)?.cap(level).into())
            });
            parts.push(cap.depending_on(Dependency::HasClips(has_clips)));
        }
        parts.extend(around.caps(Category::Cap, |job, clip| {
            let extraction = self.within_levels(job, true)?.clipped(clip.into())?;
            Ok(extraction.cap(self.level_count()).into())
        }));
        parts
    }

    fn form(&self) -> Form {
        Form::Surfaces
    }

    fn backdrop(&self) -> Backdrop {
        Backdrop::Outline
    }

    fn why_empty(&self, mesh: &Indexed) -> String {
        hint::level_misses(mesh, &self.of)
    }

    fn check(&self) -> Checked {
        require_finite("levels", self.min.into_iter().chain(self.max))
    }

    fn quantity(&self) -> Option<&Quantity> {
        Some(&self.of)
    }

    fn volume_bounds(&self) -> Vec<extract::Clip<'static>> {
        let above = self.min.map(|min| extract::Clip::super_level(&self.of, min));
        let below = self.max.map(|max| extract::Clip::sub_level(&self.of, max));
        above.into_iter().chain(below).collect()
    }

    fn levels_mut(&mut self) -> Option<Vec<&mut f64>> {
        Some(self.min.iter_mut().chain(&mut self.max).collect())
    }
}
