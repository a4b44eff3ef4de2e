//! What plain marching cubes, as the compute shaders do it, would get wrong in a contour.

use rayon::prelude::*;

use super::deviation::Drawn;
use super::hanging::has_hanging_faces;
use super::level::Level;
use super::plan::{Demand, Plan};
use super::subdivision::Subdivision;
use super::{Clip, Extraction};
use crate::index::FieldError;

impl Extraction<'_> {
    /// Why one table look-up for each element would not give the cut by `clip`, if it would not.
    /// A ball's own roundness is left to the caller.
    pub(crate) fn shortfall_of_marching_cubes(
        &self,
        clip: &Clip,
    ) -> Result<Option<&'static str>, FieldError> {
        let level = Level::of_clip(self.mesh, clip)?;
        let demand = Demand { allows_trial: false, ..self.demand(Some(&level)) };
        let plan = Plan::new(self.mesh, demand);
        let is_plane = level.plane().is_some();
        let reason = if self.mesh.has_overlap() {
            Some("blocks overlap")
        } else if !level.lower_candidates(self.mesh).is_empty() {
            Some("shells or beams are cut too")
        } else if !is_plane && has_hanging_faces(self.mesh) {
            Some("the steps at hanging faces need filling")
        } else if self.needs_refinement(&plan, &level) {
            Some("some elements need refinement")
        } else {
            None
        };
        Ok(reason)
    }

    /// This is free to ask of linear fields on tetrahedra.
    fn needs_refinement<'m>(&'m self, plan: &Plan<'m>, level: &Level) -> bool {
        if plan.curved || !plan.follows_map {
            return plan.curved;
        }
        let deviates = |element: &mut Subdivision<'m, '_>, slot| {
            if !element.load(self.mesh, slot) {
                return false;
            }
            element.make_nodes();
            element.deviates(Drawn::Contour)
        };
        let slots = level.candidates(self.mesh).into_par_iter();
        slots.map_init(|| Subdivision::new(plan), deviates).any(|deviates| deviates)
    }
}
