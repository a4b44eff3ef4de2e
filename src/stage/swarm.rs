//! Particles carried along by a flow of which only the present is known, as in a running solver.
//!
//! Between two frames they move in the newer frame's field. In that frozen field the particles
//! released meanwhile lie along each seed's streamline, so a long gap leaves no hole.

use glam::DVec3;

use crate::extract::Surface;
use crate::index::{FieldError, Indexed};
use crate::mesh::Point;
use crate::trace::{Direction, Sample, Settings, Stop, Tracer};

/// Beyond this many particles the oldest go.
const MOST: usize = 30_000;

/// The distance between new particles, as a share of the mesh's diagonal.
const SPACING: f64 = 0.008;

#[derive(Default)]
pub(super) struct Swarm {
    /// The oldest first, each with its age as time.
    particles: Vec<Sample>,
    /// For each seed, how far its newest particle has come.
    leads: Vec<f64>,
    time: Option<f64>,
}

impl Swarm {
    pub fn advance(
        &mut self,
        tracer: Tracer,
        mesh: &Indexed,
        seeds: &[Point],
        time: f64,
    ) -> Result<(), FieldError> {
        let elapsed = time - self.time.replace(time).unwrap_or(time);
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
        let points: Vec<Point> = self
            .particles
            .iter()
            .map(|particle| particle.point)
            .chain(seeds.iter().copied())
            .collect();
        let traces = tracer.streamlines(mesh, &points)?;
        let (old, new) = traces.split_at(self.particles.len());
        let survivors =
            old.iter().zip(&self.particles).filter(|(trace, _)| trace.stop == Stop::Time);
        let aged = |(trace, before): (&crate::trace::Trace, &Sample)| Sample {
            time: before.time + elapsed,
            ..trace.samples[trace.samples.len() - 1]
        };
        self.particles = survivors.map(aged).collect();

        let spacing = SPACING * mesh.bounds().diagonal();
        self.leads.resize(seeds.len(), spacing);
        for (trace, lead) in new.iter().zip(&mut self.leads) {
            for pair in trace.samples.windows(2).rev() {
                let (near, far) = (DVec3::from(pair[0].point), DVec3::from(pair[1].point));
                *lead += near.distance(far);
                while *lead >= spacing && spacing > 0.0 {
                    *lead -= spacing;
                    let share = (*lead / near.distance(far)).min(1.0);
                    let time = pair[0].time + share * (pair[1].time - pair[0].time);
                    self.particles.push(Sample {
                        point: near.lerp(far, share).into(),
                        time,
                        ..pair[1]
                    });
                }
            }
        }
        self.particles.drain(..self.particles.len().saturating_sub(MOST));
        Ok(())
    }

    pub fn dots(&self, by_age: bool) -> Surface {
        Surface {
            points: self.particles.iter().map(|particle| particle.point).collect(),
            values: self
                .particles
                .iter()
                .map(|particle| if by_age { particle.time } else { particle.value })
                .collect(),
            width: 1,
            dots: (0..self.particles.len() as u32).collect(),
            ..Surface::default()
        }
    }
}
