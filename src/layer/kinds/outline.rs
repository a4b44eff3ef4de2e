//! The creases and borders of the boundary: the lines by which one would sketch the mesh.

use serde::{Deserialize, Serialize};

use crate::index::Indexed;
use crate::layer::{Backdrop, Category, Content, Form, LayerKind, PartPlan, Surroundings};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct OutlineLayer {}

impl Content {
    /// The boundary's creases and borders.
    pub fn outline() -> Self {
        OutlineLayer {}.into()
    }
}

impl LayerKind for OutlineLayer {
    fn title(&self) -> &'static str {
        "Outline"
    }

    fn parts(&self, _: &Surroundings) -> Vec<PartPlan<'_>> {
        vec![PartPlan::new(Category::Other, |job| {
            Ok(job.bare_extraction().boundary().outline().into())
        })]
    }

    fn form(&self) -> Form {
        Form::Hairlines
    }

    fn backdrop(&self) -> Backdrop {
        Backdrop::Nothing
    }

    fn why_empty(&self, _: &Indexed) -> String {
        "the boundary has no creases".into()
    }
}
