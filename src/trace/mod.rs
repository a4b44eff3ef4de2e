//! Particle tracing: streamlines in one mesh, pathlines and streaklines through a series.
//!
//! A particle walks from element to element along each straight piece of its way. It therefore
//! meets every wall however thin, and a global search is only the last resort.

mod cell_to_cell;
mod flow;
mod handover;
mod integrator;
mod lockstep;
mod particle;
mod relay;
mod runge_kutta;
mod seeds;
mod unsteady;
mod walk;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::index::{FieldError, Indexed, Quantity};
use crate::mesh::{BoxError, Point};
use crate::parallel::Ranks;
use flow::{Flow, Steady};
pub use integrator::Integrator;
use lockstep::Lockstep;
use particle::Particle;
pub use seeds::Seeds;
pub(crate) use seeds::plane_axes;
use walk::{Spare, Walker};

/// The most seeds whose particles move side by side. That is more cache misses than a processor can
/// wait for at once, and few enough that their elements stay in the cache until they are used.
const GROUP: usize = 64;

/// Which way to follow the field from each seed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Direction {
    /// With the field.
    #[default]
    Forward,
    /// Against it.
    Backward,
    /// Both ways, each with the full limits.
    Both,
}

/// Why a trace ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Stop {
    /// The time limit was reached, or the end of the series.
    Time,
    /// The length limit was reached.
    Length,
    /// The particle left the mesh. The trace ends on the boundary.
    Boundary,
    /// The particle came to rest.
    Stagnant,
    /// The step limit was reached.
    Steps,
    /// The seed is not in the mesh.
    Outside,
    /// The field is NaN or infinite ahead.
    Invalid,
}

impl std::fmt::Display for Stop {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// One point of a [`Trace`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// The position.
    pub point: Point,
    /// The time since the seed, negative before it.
    pub time: f64,
    /// The speed there.
    pub speed: f64,
    /// The quantity given to [`Tracer::coloured_by`], or NaN.
    pub value: f64,
}

/// The way of one particle.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trace {
    /// The seed and the end of each step; never empty. Traced both ways, they run from the
    /// backward end through the seed to the forward end.
    pub samples: Vec<Sample>,
    /// The arc length.
    pub length: f64,
    /// Why it ends at the last sample.
    pub stop: Stop,
    /// Why it ends at the first sample, if it was traced both ways.
    pub backward_stop: Option<Stop>,
}

impl Trace {
    /// Where it ends.
    pub fn end(&self) -> Point {
        self.samples[self.samples.len() - 1].point
    }

    /// The time from one end to the other, counted positive.
    pub fn duration(&self) -> f64 {
        (self.samples[self.samples.len() - 1].time - self.samples[0].time).abs()
    }

    pub(crate) fn joined(backward: Self, forward: Self) -> Self {
        let samples = backward.samples[1..].iter().rev().chain(&forward.samples).copied().collect();
        let length = backward.length + forward.length;
        Self { samples, length, stop: forward.stop, backward_stop: Some(backward.stop) }
    }
}

/// How to integrate, and when to stop. The limits are separate, and the first one reached counts.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// Which way to go.
    pub direction: Direction,
    /// The Runge–Kutta method.
    pub integrator: Integrator,
    /// The error allowed in an adaptive step, as a share of the element's size.
    pub tolerance: f64,
    /// A fixed time step. Without it Dormand–Prince adapts, and the others take a share of an element.
    pub time_step: Option<f64>,
    /// The longest time.
    pub time: Option<f64>,
    /// The greatest length. A streamline with no limit on time or length gets four diagonals of
    /// the mesh; in a picture with automatic seeds it gets 0.8, and ends where the flow is slow.
    pub length: Option<f64>,
    /// The most steps.
    pub max_steps: usize,
    /// The speed at or below which a streamline ends as stagnant.
    pub least_speed: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            direction: Direction::default(),
            integrator: Integrator::default(),
            tolerance: 1e-5,
            time_step: None,
            time: None,
            length: None,
            max_steps: 100_000,
            least_speed: 0.0,
        }
    }
}

impl Settings {
    /// Whether the steps are chosen to keep an error bound.
    #[inline]
    fn is_adaptive(&self) -> bool {
        self.time_step.is_none() && !self.integrator.tableau().error.is_empty()
    }

    /// Whether each step leads straight to the next face, with no stages.
    #[inline]
    fn steps_from_cell_to_cell<'m>(&self, flow: &impl Flow<'m>) -> bool {
        self.is_adaptive() && flow.is_constant_on_elements()
    }

    /// The settings for streamlines in a mesh, which must end somehow.
    pub(crate) fn limited(self, mesh: &Indexed) -> Self {
        let unlimited = self.time.is_none() && self.length.is_none();
        Self {
            length: if unlimited { Some(4.0 * mesh.bounds().diagonal()) } else { self.length },
            ..self
        }
    }
}

/// Why particles could not be traced through a series.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum TraceError {
    /// A step lacks the field.
    #[error(transparent)]
    Field(#[from] FieldError),
    /// A step could not be loaded.
    #[error(transparent)]
    Load(#[from] BoxError),
}

/// Follows a vector field from seeds, in parallel. Results do not depend on the number of threads.
///
/// ```
/// use vinea::grid::{ArrayField, Structured};
/// use vinea::index::Indexed;
/// use vinea::trace::{Settings, Stop, Tracer};
///
/// let grid = Structured::uniform([2, 2, 2], [0.0; 3], [1.0; 3])?
///     .with_array(ArrayField::on_elements("wind", 3, vec![2.0, 0.0, 0.0]))?;
/// let tracer = Tracer::new("wind", Settings::default());
/// let traces = tracer.streamlines(&Indexed::new(&grid), &[[0.5; 3]])?;
/// assert_eq!(traces[0].stop, Stop::Boundary);
/// assert!((traces[0].duration() - 0.25).abs() < 1e-12);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Tracer<'a> {
    vectors: Quantity,
    colour: Option<Quantity>,
    settings: Settings,
    cancelled: Option<&'a AtomicBool>,
}

impl<'a> Tracer<'a> {
    /// A tracer for a field of two or three components, on vertices or on elements.
    pub fn new(vectors: impl Into<Quantity>, settings: Settings) -> Self {
        Self { vectors: vectors.into(), colour: None, settings, cancelled: None }
    }

    /// Also evaluates a quantity at each sample.
    pub fn coloured_by(self, quantity: impl Into<Quantity>) -> Self {
        Self { colour: Some(quantity.into()), ..self }
    }

    /// Once `cancelled` is set, results are incomplete and must be dropped.
    pub(crate) fn until(self, cancelled: &'a AtomicBool) -> Self {
        Self { cancelled: Some(cancelled), ..self }
    }

    pub(crate) fn adjusted(self, change: impl FnOnce(Settings) -> Settings) -> Self {
        Self { settings: change(self.settings), ..self }
    }

    fn is_cancelled(&self) -> bool {
        self.cancelled.is_some_and(|flag| flag.load(Relaxed))
    }

    /// One trace for each seed, in a field that does not change.
    pub fn streamlines<'m>(
        &self,
        mesh: &'m Indexed<'m>,
        seeds: &[Point],
    ) -> Result<Vec<Trace>, FieldError> {
        let flow = Steady::new(mesh, self)?;
        let settings = self.settings.limited(mesh);
        let signs: &[f64] = match settings.direction {
            Direction::Forward => &[1.0],
            Direction::Backward => &[-1.0],
            Direction::Both => &[-1.0, 1.0],
        };
        let release = |&seed: &Point| {
            signs.iter().map(move |&sign| Particle::new(seed.into(), 0.0, sign, true))
        };
        if let Some(seams) = mesh.seams() {
            let mut particles: Vec<_> =
                counted(seeds, mesh.ranks()).iter().flat_map(release).collect();
            self.follow_partitions(&flow, seams, &mut particles, settings);
            return Ok(paired(particles.into_iter().map(Particle::into_trace), settings.direction)
                .collect());
        }
        let group = |(seeds, places): (&[Point], &[Option<Walker<'m>>])| {
            let released = seeds
                .iter()
                .zip(places)
                .flat_map(|(seed, place)| release(seed).map(|particle| (particle, place.clone())));
            paired(self.side_by_side(&flow, released, &settings).into_iter(), settings.direction)
        };
        let places = flow.place_seeds(seeds);
        // Four groups for each thread even out the traces' different lengths.
        let size = (seeds.len() / (4 * rayon::current_num_threads())).clamp(1, GROUP);
        Ok(seeds.par_chunks(size).zip(places.par_chunks(size)).flat_map_iter(group).collect())
    }

    /// Lets particles take their steps in turns, so that their waits for memory can overlap.
    fn side_by_side<'m>(
        &self,
        flow: &Steady<'m>,
        released: impl Iterator<Item = (Particle, Option<Walker<'m>>)>,
        settings: &Settings,
    ) -> Vec<Trace> {
        let (mut particles, places): (Vec<_>, Vec<_>) = released.unzip();
        let starts = particles.iter_mut().zip(places);
        let mut moving: Vec<_> = starts
            .filter_map(|(particle, place)| Some((particle.start(flow, place)?, particle)))
            .collect();
        let has_stages = !settings.steps_from_cell_to_cell(flow);
        let mut lockstep = if has_stages { Lockstep::new(flow) } else { None };
        let mut spare = Spare::default();
        let mut limits = Vec::new();
        let mut tries = Vec::new();
        let forever = |particle: &Particle| particle.sign * f64::INFINITY;
        while !moving.is_empty() && !self.is_cancelled() {
            let Some(lockstep) = &mut lockstep else {
                moving.retain_mut(|(motion, particle)| {
                    particle.proceed(flow, motion, forever(particle), settings, &mut spare)
                });
                continue;
            };
            moving.retain_mut(|(motion, particle)| {
                let Some(own) = particle.prepare_step(flow, motion, forever(particle), settings)
                else {
                    return false;
                };
                tries.push(particle.first_try(motion, &own, settings));
                limits.push(own);
                true
            });
            lockstep.run(&settings.integrator.tableau(), &mut tries);
            let steps = tries.drain(..).zip(limits.drain(..));
            for ((motion, particle), (stages, limits)) in moving.iter_mut().zip(steps) {
                particle.complete_step(flow, motion, stages, &limits, settings, &mut spare);
            }
        }
        particles.into_iter().map(Particle::into_trace).collect()
    }
}

/// The seeds that count. Rank 0 has all particles, and gets their traces.
fn counted<'s>(seeds: &'s [Point], ranks: &Ranks) -> &'s [Point] {
    if ranks.is_root() { seeds } else { &[] }
}

/// Joins each backward trace to the forward one after it, if seeds were followed both ways.
fn paired(
    mut traces: impl Iterator<Item = Trace>,
    direction: Direction,
) -> impl Iterator<Item = Trace> {
    std::iter::from_fn(move || match (traces.next()?, direction) {
        (backward, Direction::Both) => Some(Trace::joined(backward, traces.next()?)),
        (only, _) => Some(only),
    })
}
