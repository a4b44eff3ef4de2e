//! The cut by a plane or a ball alone, which removes nothing.

use serde::{Deserialize, Serialize};

use crate::cut::Cut;
use crate::index::Indexed;
use crate::layer::{
    Backdrop, Category, Colour, Content, DeviceWork, Form, LayerKind, PartPlan, Surroundings, hint,
    lift,
};
use crate::setting::Checked;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct SliceLayer {
    pub cut: Cut,
}

impl Content {
    /// A cut alone.
    pub fn slice(cut: Cut) -> Self {
        SliceLayer { cut }.into()
    }
}

impl LayerKind for SliceLayer {
    fn title(&self) -> &'static str {
        "Slice"
    }

    fn parts(&self, _: &Surroundings) -> Vec<PartPlan<'_>> {
        vec![PartPlan::new(Category::Slice, |job| {
            if let Some(slice) = job.on_device(DeviceWork::Slice(self.cut))? {
                return Ok(slice);
            }
            Ok(job.extraction()?.slice(&self.cut.into())?.into())
        })]
    }

    fn form(&self) -> Form {
        Form::Surfaces
    }

    fn backdrop(&self) -> Backdrop {
        Backdrop::Outline
    }

    fn why_empty(&self, mesh: &Indexed) -> String {
        hint::cut_misses(mesh)
    }

    fn check(&self) -> Checked {
        self.cut.check()
    }

    fn slice_mut(&mut self) -> Option<&mut Cut> {
        Some(&mut self.cut)
    }

    fn facing(&self) -> Option<Cut> {
        Some(self.cut)
    }

    fn lift(&self, _: &Indexed, _: &Colour) -> f32 {
        lift::SLICE
    }
}
