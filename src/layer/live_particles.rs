//! Particles carried along by a flow of which only the present is known, as in a running solver.
//!
//! Between two frames they move in the newer frame's field. In that frozen field the particles
//! released meanwhile lie along each seed's streamline, so a long gap leaves no hole.

use glam::DVec3;

use super::samples;
use crate::extract::Surface;
use crate::index::{FieldError, Indexed};
use crate::mesh::Point;
use crate::trace::{Direction, Sample, Settings, Stop, Trace, Tracer};

/// Beyond this many particles the oldest go, which bounds the time that a frame takes from a
/// solver whose flow never lets them out.
const MAX_PARTICLES: usize = 30_000;

/// The distance between new particles, as a share of the mesh's diagonal. In a picture of the usual
/// size their dots then just touch.
const SPACING: f64 = 0.008;

#[derive(Default)]
pub(super) struct LiveParticles {
    /// The oldest comes first. Each has its age as its time.
    particles: Vec<Sample>,
    /// For each seed, how far its newest particle has come.
    distances: Vec<f64>,
    /// The time that the particles have been carried to.
    time: Option<f64>,
}

impl LiveParticles {
    /// Carries the particles on to `time`, and releases new ones behind them.
    pub fn advance(
        &mut self,
        tracer: Tracer,
        mesh: &Indexed,
        seeds: &[Point],
        time: f64,
    ) -> Result<(), FieldError> {
        let before = self.time.replace(time).unwrap_or(time);
        // In a partitioned mesh the particles are rank 0's.
        let elapsed = mesh.ranks().broadcast(time - before);
        if elapsed < 0.0 {
            self.particles.clear();
        }
        if elapsed <= 0.0 {
            return Ok(());
        }
        let tracer = tracer.adjusted(|settings| Settings {
            direction: Direction::Forward,
            time: Some(elapsed),
            length: None,
            ..settings
        });
        let mut starts: Vec<Point> = self.particles.iter().map(|particle| particle.point).collect();
        starts.extend(seeds);
        let traces = tracer.streamlines(mesh, &starts)?;
        let (of_particles, of_seeds) = traces.split_at(self.particles.len());

        let mut survivors = Vec::new();
        for (trace, before) in of_particles.iter().zip(&self.particles) {
            if let Some(&end) = trace.samples.last()
                && trace.stop == Stop::Time
            {
                survivors.push(Sample { time: before.time + elapsed, ..end });
            }
        }
        self.particles = survivors;
        self.release_along(of_seeds, SPACING * mesh.bounds().diagonal());
        self.particles.drain(..self.particles.len().saturating_sub(MAX_PARTICLES));
        Ok(())
    }

    /// Adds particles `spacing` apart along each seed's trace, from its far end back to the seed.
    fn release_along(&mut self, traces: &[Trace], spacing: f64) {
        self.distances.resize(traces.len(), spacing);
        for (trace, distance) in traces.iter().zip(&mut self.distances) {
            for [near, far] in trace.samples.array_windows().rev() {
                let from = DVec3::from(near.point);
                let length = from.distance(far.point.into());
                *distance += length;
                while *distance >= spacing && spacing > 0.0 {
                    *distance -= spacing;
                    let share = (*distance / length).min(1.0);
                    self.particles.push(Sample {
                        point: from.lerp(far.point.into(), share).into(),
                        time: near.time + share * (far.time - near.time),
                        ..*far
                    });
                }
            }
        }
    }

    /// The particles as dots, each with the value that `colour` gives it.
    pub fn dots(&self, colour: impl Fn(&Sample) -> f64) -> Surface {
        samples::dots(self.particles.iter().map(|particle| (particle.point, colour(particle))))
    }
}
