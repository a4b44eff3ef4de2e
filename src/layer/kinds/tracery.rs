//! The tracery mesh: few elements that still hold every edge.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::extract;
use crate::index::{IndexCache, Indexed};
use crate::layer::{
    Backdrop, Category, Content, Form, Geometry, LayerError, LayerKind, PartJob, PartPlan,
    Snapshot, Surroundings,
};
use crate::mesh::Element;
use crate::notation::count;
use crate::setting::is_default;
use crate::tracery::{Order, Tracery};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct TraceryLayer {
    /// How the elements are chosen.
    #[serde(default)]
    pub order: Order,
    /// Whether the tracery is one solid, cut and capped by clips, and not shrunken elements.
    #[serde(default, skip_serializing_if = "is_default")]
    pub solid: bool,
    /// Whether the removed elements show faintly.
    #[serde(default, skip_serializing_if = "is_default")]
    pub removed: bool,
}

impl Content {
    /// The best tracery, as shrunken elements.
    pub fn tracery() -> Self {
        TraceryLayer { order: Order::Best, solid: false, removed: false }.into()
    }
}

/// The searches that a layer has made, since one takes far longer than any of its parts.
#[derive(Default)]
struct KnownTraceries {
    topology_stamp: u64,
    by_order: Vec<(Order, Arc<Tracery>)>,
    solid: Option<SolidIndices>,
}

/// The indices of a solid tracery, which is a mesh of its own.
struct SolidIndices {
    order: Order,
    /// The stamps of the mesh that the tracery is a view of.
    stamps: Vec<u64>,
    cache: IndexCache,
}

impl KnownTraceries {
    fn tracery(&mut self, snapshot: Snapshot, order: Order) -> Arc<Tracery> {
        let topology_stamp = snapshot.mesh.cache().topology_stamp();
        if self.topology_stamp != topology_stamp {
            *self = Self { topology_stamp, ..Self::default() };
        }
        if let Some((_, known)) = self.by_order.iter().find(|(known, _)| *known == order) {
            return known.clone();
        }
        // The indices may be those of a search that was cancelled.
        self.solid = None;
        let tracery = Arc::new(Tracery::until(snapshot.mesh, order, snapshot.cancelled));
        if !snapshot.is_cancelled() {
            self.by_order.push((order, tracery.clone()));
        }
        tracery
    }
}

impl TraceryLayer {
    /// Finds the tracery, and puts its figures in the picture's caption.
    fn tracery(&self, job: &mut PartJob) -> Result<Arc<Tracery>, LayerError> {
        job.mesh().ranks().require_one("a tracery")?;
        let tracery = job.memory.get::<KnownTraceries>().tracery(job.snapshot, self.order);
        job.remarks.caption = Some(format!(
            "Tracery: {} of {} elements, {:.2} times fewer",
            count(tracery.kept()),
            count(tracery.elements()),
            tracery.ratio()
        ));
        Ok(tracery)
    }

    /// Builds a part of the solid tracery as if that were the mesh.
    fn on_solid(
        &self,
        job: &mut PartJob,
        build: impl FnOnce(&mut PartJob) -> Result<Geometry, LayerError>,
    ) -> Result<Geometry, LayerError> {
        let tracery = self.tracery(job)?;
        let view = tracery.view(job.mesh().mesh());
        let stamps = job.mesh().cache().stamps();
        let solid = &mut job.memory.get::<KnownTraceries>().solid;
        solid.take_if(|known| known.order != self.order || known.stamps != stamps);
        let known = solid.get_or_insert_with(|| SolidIndices {
            order: self.order,
            stamps,
            cache: Indexed::new(&view).cache().clone(),
        });
        let thinned = Indexed::unchanged(&view, &known.cache).inheriting(job.mesh());
        build(&mut job.on(&thinned))
    }

    fn kept_elements(&self, job: &mut PartJob) -> Result<Geometry, LayerError> {
        let tracery = self.tracery(job)?;
        let is_kept = |element: &Element| tracery.keeps(element.index());
        Ok(job.extraction()?.shrunken(0.0, extract::Selection::Where(&is_kept)).into())
    }

    fn removed_elements(&self, job: &mut PartJob) -> Result<Geometry, LayerError> {
        let tracery = self.tracery(job)?;
        let is_removed = |element: &Element| !tracery.keeps(element.index());
        Ok(job.bare_extraction().shrunken(0.0, extract::Selection::Where(&is_removed)).into())
    }
}

impl LayerKind for TraceryLayer {
    fn title(&self) -> &'static str {
        "Tracery"
    }

    fn parts(&self, around: &Surroundings) -> Vec<PartPlan<'_>> {
        let mut parts = Vec::new();
        if self.solid {
            parts.push(PartPlan::new(Category::Tracery, |job| {
                self.on_solid(job, |solid| Ok(solid.extraction()?.boundary().into()))
            }));
            parts.extend(
                around.caps(Category::Tracery, |job, clip| {
                    self.on_solid(job, |solid| solid.cap(clip))
                }),
            );
        } else {
            parts.push(PartPlan::new(Category::Tracery, |job| self.kept_elements(job)));
        }
        if self.removed {
            parts.push(PartPlan::new(Category::Context, |job| self.removed_elements(job)));
        }
        parts
    }

    fn form(&self) -> Form {
        if self.solid { Form::Surfaces } else { Form::ShrunkenElements }
    }

    fn backdrop(&self) -> Backdrop {
        Backdrop::Nothing
    }

    fn shows_elements(&self) -> bool {
        true
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicBool;

    use super::*;
    use crate::grid::Structured;

    #[test]
    fn a_cancelled_search_ends_early_and_is_not_remembered() {
        let grid = Structured::uniform([8; 3], [0.0; 3], [1.0; 3]).unwrap();
        let mesh = Indexed::new(&grid);
        let snapshot = Snapshot::of(&mesh);
        let mut known = KnownTraceries::default();
        let cancelled = known.tracery(snapshot.cancelled_by(&AtomicBool::new(true)), Order::Best);
        let complete = known.tracery(snapshot, Order::Best);
        assert!(complete.kept() < cancelled.kept());
        assert!(Arc::ptr_eq(&complete, &known.tracery(snapshot, Order::Best)));
    }
}
