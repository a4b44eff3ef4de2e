//! Particles that drift with a flow and leave fading trails.
//!
//! The device moves each particle by itself. The CPU traces a tenth as many streamlines once, and
//! the renderer runs ten particles along each.

use serde::{Deserialize, Serialize};

use super::traces::median_speed;
use crate::index::{FieldError, Indexed, Quantity};
use crate::layer::{
    Backdrop, Carried, Category, Content, DeviceWork, Form, Geometry, LayerError, LayerKind,
    PartJob, PartPlan, Surroundings, hint,
};
use crate::mesh::Point;
use crate::setting::{Checked, require_at_most};
use crate::trace::{Seeds, Settings};

/// The length of a trail at the median speed, as a share of the mesh's diagonal. It is long enough
/// to show a direction, and short enough to look like a particle.
const TRAIL_LENGTH: f64 = 0.035;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct TrailsLayer {
    /// The vector field.
    pub of: Quantity,
    /// Where the particles start. A pattern's count is the number of particles.
    #[serde(default = "TrailsLayer::usual_seeds")]
    pub seeds: Seeds,
}

impl Content {
    /// Moving particles with trails.
    pub fn trails(of: impl Into<Quantity>, seeds: Seeds) -> Self {
        TrailsLayer { of: of.into(), seeds }.into()
    }
}

impl TrailsLayer {
    /// Enough particles to show a flow throughout a volume, and few enough to see into it.
    pub fn usual_seeds() -> Seeds {
        Seeds::Auto { count: 4000 }
    }

    /// A point that the user has placed gets a whole streamline's particles, on either processor.
    fn particle_count(&self) -> usize {
        if let Seeds::Points { points } = &self.seeds {
            return (points.len() * Geometry::PARTICLES_PER_TRACE).min(Seeds::MAX);
        }
        self.seeds.count()
    }

    /// The seeds of the streamlines that carry the particles on the CPU.
    fn streamline_seeds(&self, mesh: &Indexed) -> Result<Vec<Point>, FieldError> {
        let mut seeds = self.seeds.clone();
        match &mut seeds {
            Seeds::Points { .. } => {}
            Seeds::Auto { count }
            | Seeds::Line { count, .. }
            | Seeds::Ball { count, .. }
            | Seeds::Grid { count, .. }
            | Seeds::Boundary { count, .. } => {
                *count = count.div_ceil(Geometry::PARTICLES_PER_TRACE);
            }
        }
        seeds.points(mesh, &self.of)
    }

    /// The time in which a particle of the median speed covers the length of a trail.
    fn trail_duration(&self, mesh: &Indexed, seeds: &[Point]) -> Result<f64, FieldError> {
        let length = TRAIL_LENGTH * mesh.bounds().diagonal();
        let duration = length / median_speed(mesh, &self.of, seeds)?;
        Ok(if duration.is_normal() { duration } else { 1.0 })
    }

    fn build(&self, job: &mut PartJob) -> Result<Geometry, LayerError> {
        let mesh = job.mesh();
        let seeds = self.seeds.points(mesh, &self.of)?;
        let duration = self.trail_duration(mesh, &seeds)?;
        // Particles on the device have no lines to export.
        if *job.carried == Carried::ColourToDraw {
            let count = self.particle_count();
            let work = DeviceWork::Trails { of: &self.of, seeds: &seeds, count, duration };
            if let Some(trails) = job.on_device(work)? {
                return Ok(trails);
            }
        }
        let time = Some(duration * Geometry::PARTICLES_PER_TRACE as f64);
        let tracer = job.tracer(&self.of, Settings { time, ..Settings::default() });
        Ok(Geometry::Trails(tracer.streamlines(mesh, &self.streamline_seeds(mesh)?)?))
    }
}

impl LayerKind for TrailsLayer {
    fn title(&self) -> &'static str {
        "Trails"
    }

    fn parts(&self, _: &Surroundings) -> Vec<PartPlan<'_>> {
        vec![PartPlan::new(Category::Other, |job| self.build(job))]
    }

    fn form(&self) -> Form {
        Form::Trails
    }

    fn backdrop(&self) -> Backdrop {
        Backdrop::Shell
    }

    fn why_empty(&self, _: &Indexed) -> String {
        hint::no_particle_moved()
    }

    fn check(&self) -> Checked {
        require_at_most("particles", self.seeds.count(), Seeds::MAX)
    }

    fn quantity(&self) -> Option<&Quantity> {
        Some(&self.of)
    }
}
