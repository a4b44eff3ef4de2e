//! One particle: the choice of each step, and the reasons to stop.
//!
//! A step that would cross the boundary or a limit is shortened and tried again, so the trace
//! ends on it with the integrator's full accuracy.

use glam::DVec3;

use super::flow::Flow;
use super::integrator::{STAGES, Tableau};
use super::walk::{Spare, Walker};
use super::{Sample, Settings, Stop, Trace};
use crate::mesh::Bounds;

/// The most that the direction may turn in an adaptive step, in radians, so that it draws smooth.
const MAX_TURN: f64 = 0.12;

/// The shortest step, as a share of the element's extent. A jump in the field is crossed with it.
const SHORTEST: f64 = 1e-5;

/// How often the shortest step may be doubled.
const MAX_HASTE: u32 = 10;

/// After this many shortest steps, a particle that got nowhere is caught at a jump or in a sink.
const PATIENCE: u32 = 200;

pub(super) struct Particle {
    pub point: DVec3,
    pub stop: Option<Stop>,
    /// The slot of its element, as a hint for the next step of a series.
    pub slot: Option<usize>,
    pub time: f64,
    released: f64,
    /// 1 forwards, −1 backwards.
    pub sign: f64,
    length: f64,
    steps: usize,
    /// The duration to try next.
    step: f64,
    top_speed: f64,
    /// How often the shortest step has been doubled.
    haste: u32,
    /// How many steps were too short to be controlled since the particle came near this point.
    struggle: (u32, DVec3),
    samples: Vec<Sample>,
    /// Whether to keep all samples, or only the last.
    records: bool,
}

/// Where a particle is in a flow, and the velocity there.
pub(super) struct Motion<P> {
    pub place: P,
    velocity: DVec3,
}

/// What a step would do.
struct Stride {
    velocity: DVec3,
    length: f64,
    error: f64,
}

impl Particle {
    pub fn new(point: DVec3, time: f64, sign: f64, records: bool) -> Self {
        Self {
            point,
            stop: None,
            slot: None,
            time,
            released: time,
            sign,
            length: 0.0,
            steps: 0,
            step: f64::INFINITY,
            top_speed: 0.0,
            haste: 0,
            struggle: (0, point),
            samples: Vec::new(),
            records,
        }
    }

    pub fn into_trace(mut self) -> Trace {
        if self.samples.is_empty() {
            self.record(f64::NAN, f64::NAN);
        }
        Trace {
            samples: self.samples,
            length: self.length,
            stop: self.stop.unwrap_or(Stop::Time),
            backward_stop: None,
        }
    }

    /// Moves on from `place` until the particle stops or the time is `until`.
    pub fn advance<'m, F: Flow<'m>>(
        &mut self,
        flow: &F,
        place: Option<F::Place>,
        until: f64,
        settings: &Settings,
    ) {
        let mut spare = Spare::default();
        if let Some(mut motion) = self.start(flow, place) {
            while self.proceed(flow, &mut motion, until, settings, &mut spare) {}
        }
    }

    /// Sets out from `place`, or stops if there is none.
    pub fn start<'m, F: Flow<'m>>(
        &mut self,
        flow: &F,
        place: Option<F::Place>,
    ) -> Option<Motion<F::Place>> {
        let Some(place) = place else {
            self.stop = Some(if self.samples.is_empty() { Stop::Outside } else { Stop::Boundary });
            return None;
        };
        self.point = flow.walker(&place).point;
        let velocity = flow.velocity(&place, self.time);
        if self.samples.is_empty() {
            self.record(velocity.length(), flow.value(&place, self.time));
            self.top_speed = flow.nearby_speed(&place);
        }
        Some(Motion { place, velocity })
    }

    /// Takes one step. False if instead the particle has stopped, or the time is `until`.
    #[inline]
    pub fn proceed<'m, F: Flow<'m>>(
        &mut self,
        flow: &F,
        Motion { place, velocity }: &mut Motion<F::Place>,
        until: f64,
        settings: &Settings,
        spare: &mut Spare<'m>,
    ) -> bool {
        self.stop =
            self.stop.or_else(|| self.reason_to_stop(velocity.length(), F::STEADY, settings));
        if self.stop.is_some() || self.sign * (until - self.time) <= 0.0 {
            self.slot = Some(flow.walker(place).element.slot);
            return false;
        }
        self.step(flow, place, velocity, until, settings, spare);
        true
    }

    /// About how far the next step will lead in a steady flow.
    pub fn outlook(
        &self,
        Motion { place, velocity }: &Motion<Walker>,
        settings: &Settings,
    ) -> DVec3 {
        let speed = velocity.length();
        let longest = settings.integrator.tableau().reach * place.extent(velocity / speed) / speed;
        velocity * (self.sign * settings.time_step.unwrap_or(longest.min(self.step)))
    }

    fn reason_to_stop(&mut self, speed: f64, steady: bool, settings: &Settings) -> Option<Stop> {
        self.top_speed = self.top_speed.max(speed);
        let reached = |limit: Option<f64>, so_far: f64| {
            limit.is_some_and(|limit| so_far >= limit * (1.0 - 1e-11))
        };
        let reasons = [
            (!speed.is_finite(), Stop::Invalid),
            (reached(settings.time, (self.time - self.released).abs()), Stop::Time),
            (reached(settings.length, self.length), Stop::Length),
            (steady && speed <= settings.least_speed.max(1e-9 * self.top_speed), Stop::Stagnant),
            (self.steps >= settings.max_steps, Stop::Steps),
        ];
        reasons.into_iter().find_map(|(applies, stop)| applies.then_some(stop))
    }

    fn record(&mut self, speed: f64, value: f64) {
        if !self.records {
            self.samples.clear();
        }
        self.samples.push(Sample {
            point: self.point.into(),
            time: self.time - self.released,
            speed,
            value,
        });
    }

    /// Takes one step, or stops.
    fn step<'m, F: Flow<'m>>(
        &mut self,
        flow: &F,
        place: &mut F::Place,
        velocity: &mut DVec3,
        until: f64,
        settings: &Settings,
        spare: &mut Spare<'m>,
    ) {
        let (tableau, speed, walker) =
            (settings.integrator.tableau(), velocity.length(), flow.walker(place));
        let extent = match walker.extent(*velocity / speed) {
            extent if extent > 0.0 => extent,
            _ => Bounds::around(walker.element.vertices()).diagonal(),
        };
        let time_left =
            settings.time.map_or(f64::INFINITY, |time| time - (self.time - self.released).abs());
        let (to_until, length_left) = (
            self.sign * (until - self.time),
            settings.length.map_or(f64::INFINITY, |l| l - self.length),
        );
        // In a flow that changes, a particle at rest may be about to move.
        let patience = if F::STEADY { f64::INFINITY } else { to_until / tableau.reach.min(1.0) };
        // The shortest step goes by the top speed, or it would grow unstable towards a sink.
        let [crossing, quickest] =
            [speed, self.top_speed].map(|speed| (extent / speed).min(patience));
        // Far from the origin a step must also outweigh the rounding of the position.
        let rounding = 64.0 * f64::EPSILON * self.point.abs().max_element() / extent;
        let shortest =
            (quickest * SHORTEST * f64::from(1 << self.haste)).max(crossing * rounding.min(0.01));
        let adaptive = settings.time_step.is_none() && !tableau.error.is_empty();
        let wished = settings
            .time_step
            .unwrap_or_else(|| (tableau.reach * crossing).min(self.step.max(shortest)));
        let mut duration = wished.min(time_left).min(to_until);

        let (moved, stride) = loop {
            let mut trial = place.clone();
            match self.attempt(flow, &tableau, &mut trial, *velocity, self.sign * duration, spare) {
                Ok(stride) if stride.length > length_left + 1e-12 * self.length => {
                    duration *= (length_left / stride.length).min(1.0 - 1e-13);
                }
                Ok(stride) if !adaptive => break (trial, stride),
                Ok(stride) => {
                    let turn = (stride.velocity.normalize_or_zero() - *velocity / speed).length();
                    let by_turn = if stride.length > 1e-3 * extent && turn > 0.0 {
                        MAX_TURN / turn
                    } else {
                        f64::INFINITY
                    };
                    let room = (settings.tolerance * extent / stride.error).powf(0.2).min(by_turn);
                    self.step = duration * (0.85 * room).clamp(0.1, 5.0);
                    if room >= 1.0 || duration <= shortest {
                        let cramped =
                            room < 1.0 || (duration < 100.0 * SHORTEST * quickest && room < 5.0);
                        let creeping = F::STEADY && stride.length < 10.0 * SHORTEST * extent;
                        self.note_progress(cramped, creeping, extent);
                        break (trial, stride);
                    }
                    duration = self.step.max(shortest);
                }
                Err(Stop::Invalid) if duration <= shortest => {
                    return self.stop = Some(Stop::Invalid);
                }
                Err(Stop::Invalid) => duration = (0.5 * duration).max(shortest),
                Err(_) => {
                    let ahead = *velocity * (self.sign * duration);
                    let share = flow.go(&mut place.clone(), self.point + ahead, spare).err();
                    if duration <= shortest {
                        return self.land(flow, place, *velocity, duration * share.unwrap_or(0.0));
                    }
                    duration = (duration * share.map_or(0.5, |share| 0.97 * share)).max(shortest);
                }
            }
        };
        *place = moved;
        (self.point, *velocity) = (flow.walker(place).point, stride.velocity);
        self.time = if duration == to_until { until } else { self.time + self.sign * duration };
        self.length += stride.length;
        self.steps += 1;
        self.record(velocity.length(), flow.value(place, self.time));
    }

    /// Runs the stages of one step of signed `duration`, leaving `place` at its end.
    #[inline]
    fn attempt<'m, F: Flow<'m>>(
        &self,
        flow: &F,
        tableau: &Tableau,
        place: &mut F::Place,
        velocity: DVec3,
        duration: f64,
        spare: &mut Spare<'m>,
    ) -> Result<Stride, Stop> {
        let mut slopes = [velocity; STAGES];
        let combine = |weights: &[f64], slopes: &[DVec3]| {
            weights.iter().zip(slopes).map(|(&w, &k)| k * w).sum::<DVec3>() * duration
        };
        for (stage, weights) in tableau.stages.iter().enumerate() {
            flow.go(place, self.point + combine(weights, &slopes), spare)
                .map_err(|_| Stop::Boundary)?;
            slopes[stage + 1] =
                flow.velocity(place, self.time + duration * weights.iter().sum::<f64>());
            if !slopes[stage + 1].is_finite() {
                return Err(Stop::Invalid);
            }
        }
        let last = tableau.stages.len();
        let speeds = tableau.stages[last - 1]
            .iter()
            .zip(slopes)
            .map(|(weight, slope)| weight * slope.length());
        let length = (speeds.sum::<f64>() * duration.abs()).max(0.0);
        Ok(Stride {
            velocity: slopes[last],
            length,
            error: combine(tableau.error, &slopes).length(),
        })
    }

    /// Shortest steps in a row grow longer, so that a particle slides along a jump that the flow
    /// presses it against, and is found to be stuck if it cannot.
    fn note_progress(&mut self, cramped: bool, creeping: bool, extent: f64) {
        self.haste =
            if cramped { (self.haste + 1).min(MAX_HASTE) } else { self.haste.saturating_sub(1) };
        if self.point.distance(self.struggle.1) > 0.1 * extent {
            self.struggle = (0, self.point);
        }
        self.struggle.0 += u32::from(cramped || creeping);
        if self.struggle.0 > PATIENCE {
            self.stop = Some(Stop::Stagnant);
        }
    }

    /// Ends on the boundary, which is so near that a straight line reaches it.
    fn land<'m, F: Flow<'m>>(
        &mut self,
        flow: &F,
        place: &F::Place,
        velocity: DVec3,
        duration: f64,
    ) {
        self.stop = Some(Stop::Boundary);
        if duration > 0.0 {
            self.point += velocity * (self.sign * duration);
            self.time += self.sign * duration;
            self.length += velocity.length() * duration;
            self.record(velocity.length(), flow.value(place, self.time));
        }
    }
}
