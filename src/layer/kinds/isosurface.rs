//! The surfaces on which a quantity takes given values.

use serde::{Deserialize, Serialize};

use crate::extract::Note;
use crate::index::{Indexed, Quantity};
use crate::layer::{
    Backdrop, Category, Content, DeviceWork, Form, Geometry, LayerError, LayerKind, PartJob,
    PartPlan, Surroundings, hint,
};
use crate::setting::{Checked, require_finite};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct IsosurfaceLayer {
    pub levels: Vec<f64>,
    pub of: Quantity,
}

impl Content {
    /// Isosurfaces of a quantity.
    pub fn isosurface(of: impl Into<Quantity>, levels: impl Into<Vec<f64>>) -> Self {
        IsosurfaceLayer { of: of.into(), levels: levels.into() }.into()
    }
}

impl IsosurfaceLayer {
    fn build(&self, job: &mut PartJob) -> Result<Geometry, LayerError> {
        let Self { of, levels } = self;
        let Some(on_device) = job.on_device(DeviceWork::Levels { of, levels })? else {
            return Ok(job.extraction_for_levels(of)?.level(of, levels)?.into());
        };
        // The CPU's surface has this note on it, and the device's has no place for one.
        if job.mesh().sampler(of)?.degree == 0 {
            job.remarks.note(Note::Averaged(of.field.clone()));
        }
        Ok(on_device)
    }
}

impl LayerKind for IsosurfaceLayer {
    fn title(&self) -> &'static str {
        "Isosurface"
    }

    fn parts(&self, _: &Surroundings) -> Vec<PartPlan<'_>> {
        vec![PartPlan::new(Category::Isosurface, |job| self.build(job))]
    }

    fn form(&self) -> Form {
        Form::Surfaces
    }

    fn backdrop(&self) -> Backdrop {
        Backdrop::Shell
    }

    fn why_empty(&self, mesh: &Indexed) -> String {
        hint::level_misses(mesh, &self.of)
    }

    fn check(&self) -> Checked {
        require_finite("levels", self.levels.iter().copied())
    }

    fn quantity(&self) -> Option<&Quantity> {
        Some(&self.of)
    }

    fn levels_mut(&mut self) -> Option<Vec<&mut f64>> {
        Some(self.levels.iter_mut().collect())
    }
}
