//! What plain marching cubes, as the compute shaders do it, would get wrong in a contour.

use rayon::prelude::*;

use super::contour::is_wall;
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
        is_slice: bool,
    ) -> Result<Option<&'static str>, FieldError> {
        let level = Level::of_clip(self.mesh, clip)?;
        let demand = Demand { allows_trial: false, ..self.demand(Some(&level)) };
        let plan = Plan::new(self.mesh, demand);
        let is_plane = level.is_analytic() && !level.is_round();
        let reason = if self.mesh.has_overlap() {
            Some("blocks overlap")
        } else if !level.lower_candidates(self.mesh).is_empty() {
            Some("shells or beams are cut too")
        } else if !is_plane && has_hanging_faces(self.mesh) {
            Some("the steps at hanging faces need filling")
        } else if self.needs_refinement(&plan, &level) {
            Some("some elements need refinement")
        } else if is_slice && is_plane && self.lies_on_wall(&plan, &level) {
            Some("the slice lies on the boundary")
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
        self.any_crossed(plan, level, |element| {
            element.make_nodes();
            element.deviates(Drawn::Contour)
        })
    }

    fn lies_on_wall<'m>(&'m self, plan: &Plan<'m>, level: &Level) -> bool {
        self.any_crossed(plan, level, |element| {
            let mut faces = element.flush_faces().into_iter();
            faces.any(|face| is_wall(self.mesh, &element.element, face))
        })
    }

    /// Whether something holds for any of the elements that a level may cross.
    fn any_crossed<'m>(
        &'m self,
        plan: &Plan<'m>,
        level: &Level,
        holds: impl Fn(&mut Subdivision<'m, '_>) -> bool + Sync,
    ) -> bool {
        let slots = level.candidates(self.mesh).into_par_iter();
        let verdicts = slots.map_init(
            || Subdivision::new(plan),
            |element, slot| element.load(self.mesh, slot) && holds(element),
        );
        verdicts.any(|verdict| verdict)
    }
}
