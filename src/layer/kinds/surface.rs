//! The boundary of the mesh, closed where the clips cut it.

use serde::{Deserialize, Serialize};

use crate::cut::Clip;
use crate::layer::{
    Backdrop, Category, Content, Form, Geometry, LayerError, LayerKind, PartJob, PartPlan,
    Surroundings,
};
use crate::setting::{is_default, is_true, yes};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct SurfaceLayer {
    /// Whether the clips' cuts are closed.
    #[serde(default = "yes", skip_serializing_if = "is_true")]
    pub caps: bool,
    /// Whether the clips keep whole elements and cut none.
    #[serde(default, skip_serializing_if = "is_default")]
    pub whole_elements: bool,
}

impl Content {
    /// The boundary, capped where it is clipped.
    pub fn surface() -> Self {
        SurfaceLayer { caps: true, whole_elements: false }.into()
    }
}

impl LayerKind for SurfaceLayer {
    fn title(&self) -> &'static str {
        "Surface"
    }

    fn parts(&self, around: &Surroundings) -> Vec<PartPlan<'_>> {
        if self.whole_elements {
            return vec![around.clipped_part(Category::Boundary, whole_elements)];
        }
        let boundary =
            PartPlan::new(Category::Boundary, |job| Ok(job.extraction()?.boundary().into()));
        let mut parts = vec![boundary];
        if self.caps {
            parts.extend(around.caps(Category::Cap, |job, clip| job.cap(clip)));
        }
        parts
    }

    fn form(&self) -> Form {
        Form::Surfaces
    }

    fn backdrop(&self) -> Backdrop {
        Backdrop::Nothing
    }
}

/// The renderer cannot tell which elements a clip touches, so they are chosen here.
fn whole_elements(job: &mut PartJob, clips: &[Clip]) -> Result<Geometry, LayerError> {
    let mut extraction = job.extraction()?;
    for &clip in clips {
        extraction = extraction.clipped(clip.into())?;
    }
    Ok(extraction.whole_elements().into())
}
