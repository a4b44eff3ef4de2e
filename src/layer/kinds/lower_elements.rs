//! The elements of lower dimension than the mesh: shells, beams, fractures and boundary patches.

use serde::{Deserialize, Serialize};

use crate::index::{Indexed, Quantity};
use crate::layer::{
    Backdrop, Category, Colour, Content, Form, LayerKind, PartPlan, Surroundings, lift,
};
use crate::mesh::Element;

/// So many elements are asked whether a field has values on them. They are few, since that is done
/// for each frame.
const SAMPLED_ELEMENTS: usize = 256;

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

    fn is_supplement(&self) -> bool {
        true
    }

    fn lift(&self, mesh: &Indexed, colour: &Colour) -> f32 {
        match colour {
            Colour::Field(quantity) if belongs_to_patches(mesh, quantity) => {
                lift::PATCHES_WITH_VALUES
            }
            _ => lift::OTHER_PATCHES,
        }
    }
}

/// Whether a quantity has boundary conditions or groups of their own on the patches, or has no values
/// anywhere else.
fn belongs_to_patches(mesh: &Indexed, quantity: &Quantity) -> bool {
    let Ok(sampler) = mesh.scalar(quantity) else { return false };
    let is_shown = mesh.shown();
    let mut is_on_solids = false;
    mesh.each(mesh.sample(SAMPLED_ELEMENTS), |element| {
        let centre = element.reference().centre();
        is_on_solids =
            is_on_solids || (is_shown(element) && !sampler.scalar_at(element, centre).is_nan());
    });
    let has_groups = if sampler.is_region {
        mesh.ranks().any(has_lower_region(mesh))
    } else {
        quantity.numbers_groups() && !sampler.is_tag
    };
    sampler.has_patch_values || has_groups || !(mesh.ranks().any(is_on_solids) || sampler.is_tag)
}

/// Whether some region starts with a patch, as a group of faces does.
fn has_lower_region(mesh: &Indexed) -> bool {
    let is_lower = |first: Element| first.reference().dimension() < mesh.dimension();
    let regions = mesh.mesh().regions();
    regions.iter().filter_map(|region| mesh.element(region.start())).any(is_lower)
}
