//! Elements drawn apart from one another.
//!
//! They are extracted at full size, with their centres. The renderer shrinks them, so the slider
//! takes no new geometry.

use serde::{Deserialize, Serialize};

use crate::cut::Cut;
use crate::extract;
use crate::layer::{Backdrop, Category, Content, Form, LayerKind, PartPlan, Surroundings};
use crate::mesh::Point;
use crate::setting::{Checked, is_default, require_finite};

/// Which elements are shrunken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase", deny_unknown_fields)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Selection {
    /// All of them.
    #[default]
    All,
    /// Those in a slab about a plane, as for [`extract::Selection::Slab`].
    Slab { normal: Point, distance: f64, thickness: f64 },
    /// One element and its neighbours, as for [`extract::Selection::Neighbourhood`].
    Neighbourhood { element: usize, depth: usize },
}

impl From<Selection> for extract::Selection<'_> {
    fn from(elements: Selection) -> Self {
        match elements {
            Selection::All => Self::All,
            Selection::Slab { normal, distance, thickness } => {
                Self::Slab { normal, distance, thickness }
            }
            Selection::Neighbourhood { element, depth } => Self::Neighbourhood { element, depth },
        }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ShrunkenLayer {
    #[serde(default, skip_serializing_if = "is_default")]
    pub elements: Selection,
}

impl Content {
    /// Elements drawn apart.
    pub fn shrunken(elements: Selection) -> Self {
        ShrunkenLayer { elements }.into()
    }
}

impl LayerKind for ShrunkenLayer {
    fn title(&self) -> &'static str {
        "Shrunken elements"
    }

    fn parts(&self, _: &Surroundings) -> Vec<PartPlan<'_>> {
        vec![PartPlan::new(Category::Shrunken, |job| {
            Ok(job.extraction()?.shrunken(0.0, self.elements.into()).into())
        })]
    }

    fn form(&self) -> Form {
        Form::ShrunkenElements
    }

    fn backdrop(&self) -> Backdrop {
        if self.elements == Selection::All { Backdrop::Nothing } else { Backdrop::Outline }
    }

    fn check(&self) -> Checked {
        let Selection::Slab { normal, distance, thickness } = self.elements else { return Ok(()) };
        require_finite("a slab's numbers", normal.into_iter().chain([distance, thickness]))
    }

    fn facing(&self) -> Option<Cut> {
        let Selection::Slab { normal, distance, .. } = self.elements else { return None };
        Some(Cut::Plane { normal, distance })
    }

    fn shows_elements(&self) -> bool {
        true
    }
}
