//! Pathlines and streaklines.
//!
//! All particles cross one interval between steps before any starts on the next, so each step is
//! loaded once and only two are needed at a time.

use rayon::prelude::*;

use super::flow::{Between, Steady};
use super::particle::Particle;
use super::{Direction, Sample, Stop, Trace, TraceError, Tracer, counted};
use crate::index::Timeline;
use crate::mesh::Point;

impl Tracer<'_> {
    /// The way of a particle from each seed, released at time `start`, until a limit or the
    /// series' end. The field is linear in time between steps.
    pub fn pathlines(
        &self,
        timeline: &Timeline,
        seeds: &[Point],
        start: f64,
    ) -> Result<Vec<Trace>, TraceError> {
        let seeds = counted(seeds, timeline.ranks());
        let follow = |sign: f64| {
            let release = |&seed: &Point| Particle::new(seed.into(), start, sign, true);
            self.carry(timeline, seeds.iter().map(release).collect(), [start, sign * f64::INFINITY])
        };
        match self.settings.direction {
            Direction::Forward => follow(1.0),
            Direction::Backward => follow(-1.0),
            Direction::Both => {
                let pairs = follow(-1.0)?.into_iter().zip(follow(1.0)?);
                Ok(pairs.map(|(backward, forward)| Trace::joined(backward, forward)).collect())
            }
        }
    }

    /// For each seed, where the `count` particles are at time `end` that it released at even
    /// intervals from time `start` on.
    ///
    /// Samples run from the seed to the oldest particle, with their age as time. The line ends
    /// before the first particle that has stopped, and `stop` says why that one did.
    pub fn streaklines(
        &self,
        timeline: &Timeline,
        seeds: &[Point],
        [start, end]: [f64; 2],
        count: usize,
    ) -> Result<Vec<Trace>, TraceError> {
        let count = count.max(2);
        let sign = (end - start).signum();
        let time = move |i: usize| end + (start - end) * (i as f64 / (count - 1) as f64);
        let released = counted(seeds, timeline.ranks()).iter().flat_map(|&seed| {
            (0..count).map(move |i| Particle::new(seed.into(), time(i), sign, false))
        });
        let particles = self.carry(timeline, released.collect(), [start, end])?;
        let line = |particles: &[Trace]| {
            let stopped = particles.iter().position(|particle| particle.stop != Stop::Time);
            let alive = &particles[..stopped.unwrap_or(count).max(1)];
            let samples: Vec<Sample> = alive.iter().map(|particle| particle.samples[0]).collect();
            let gaps = samples
                .windows(2)
                .map(|pair| glam::DVec3::from(pair[0].point).distance(pair[1].point.into()));
            let length = gaps.sum();
            let stop = stopped.map_or(Stop::Time, |i| particles[i].stop);
            Trace { samples, length, stop, backward_stop: None }
        };
        Ok(particles.chunks(count).map(line).collect())
    }

    fn carry(
        &self,
        timeline: &Timeline,
        mut particles: Vec<Particle>,
        [start, end]: [f64; 2],
    ) -> Result<Vec<Trace>, TraceError> {
        let times = timeline.times();
        let forwards = end >= start;
        let low = start.min(end);
        let high = start.max(end);
        let touched =
            |&i: &usize| times[i] < times[i + 1] && times[i] <= high && times[i + 1] >= low;
        let mut intervals: Vec<usize> =
            (0..times.len().saturating_sub(1)).filter(touched).collect();
        if !forwards {
            intervals.reverse();
        }
        if intervals.is_empty() {
            // No particle can move, but a missing field is still an error.
            timeline.step(0)?.indexed().vector(&self.vectors)?;
        }
        for i in intervals {
            let is_done =
                self.is_cancelled() || particles.iter().all(|particle| particle.stop.is_some());
            if timeline.ranks().all(is_done) {
                break;
            }
            // The step that the last interval shares comes first, while the cache still has it.
            let [near, far] = if forwards { [i, i + 1] } else { [i + 1, i] };
            let steps = [timeline.step(near)?, timeline.step(far)?];
            let meshes = steps.each_ref().map(|step| step.indexed());
            let flow = Between {
                steps: [Steady::new(&meshes[0], self)?, Steady::new(&meshes[1], self)?],
                times: [times[near], times[far]],
            };
            self.cross(&flow, &mut particles, times[far].clamp(low, high));
        }
        Ok(particles.into_iter().map(Particle::into_trace).collect())
    }

    fn cross(&self, flow: &Between<Steady>, particles: &mut [Particle], until: f64) {
        let [from, to] = flow.times;
        let due = |particle: &&mut Particle| {
            particle.stop.is_none() && (from.min(to)..=from.max(to)).contains(&particle.time)
        };
        if let [Some(first), Some(second)] = flow.steps.each_ref().map(|step| step.mesh.seams()) {
            let mut particles: Vec<_> = particles.iter_mut().filter(due).collect();
            return self.cross_partitions(flow, [first, second], &mut particles, until);
        }
        // Placing is done on one thread, since it may have to build an index.
        let placed = particles
            .iter_mut()
            .filter(due)
            .map(|particle| (flow.place(particle.point, particle.slot), particle));
        placed.collect::<Vec<_>>().into_par_iter().for_each(|(place, particle)| {
            particle.advance(flow, place, until, &self.settings);
        });
    }
}
