//! The elements of lower dimension than the mesh: shells, beams, fractures and boundary patches.

use serde::{Deserialize, Serialize};

use crate::index::Indexed;
use crate::layer::{Backdrop, Category, Content, Form, LayerKind, PartPlan, Surroundings};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct LowerElementsLayer {}

impl Content {
    /// The elements of lower dimension than the mesh.
    pub fn lower_elements() -> Self {
        LowerElementsLayer {}.into()
    }
}

impl LayerKind for LowerElementsLayer {
    fn title(&self) -> &'static str {
        "Lower elements"
    }

    fn parts(&self, _: &Surroundings) -> Vec<PartPlan<'_>> {
        vec![PartPlan::new(Category::LowerElements, |job| {
            Ok(job.extraction()?.lower_elements().into())
        })]
    }

    fn form(&self) -> Form {
        Form::Surfaces
    }

    fn backdrop(&self) -> Backdrop {
        Backdrop::Outline
    }

    fn why_empty(&self, _: &Indexed) -> String {
        "the mesh has no elements of lower dimension".into()
    }

    /// Many files repeat the boundary as elements of its own, which must not hide the real one.
    fn lift(&self) -> f32 {
        -1.0
    }
}
