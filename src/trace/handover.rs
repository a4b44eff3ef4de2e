//! Particles that are handed from rank to rank.
//!
//! Rank 0 has the particles, and sends a copy of each to the rank that holds its point. In each
//! round every rank takes its particles as far as it can, and hands them on. What they have
//! sampled stays where it was taken until all have come to rest, and then goes to rank 0.

use std::cell::RefCell;

use glam::DVec3;
use rayon::prelude::*;

use super::flow::{Between, Flow, Steady};
use super::particle::{Motion, Particle};
use super::relay::{RankedPlace, Relayed, Replay, StepNotes};
use super::walk::Spare;
use super::{Sample, Settings, Tracer};
use crate::index::Seams;
use crate::parallel::{Ranks, Wire, wire};

/// A particle as it was before the step that is under way.
struct Traveller<P> {
    /// Its place among rank 0's particles.
    number: usize,
    particle: Particle,
    /// Whether rank 0 wants all its samples, or only the last.
    records: bool,
    place: P,
    /// `None` until it has set out.
    velocity: Option<DVec3>,
    /// The time at which it must pause.
    until: f64,
    notes: StepNotes,
}

wire!(struct Traveller<P> { number, particle, records, place, velocity, until, notes });

/// What a particle has done on one rank.
struct Leg {
    number: usize,
    /// How many samples it had taken before these.
    first: usize,
    samples: Vec<Sample>,
    /// The particle, if it has stopped or paused here.
    end: Option<Particle>,
}

wire!(struct Leg { number, first, samples, end });

impl<P: Clone> Traveller<P> {
    /// Takes steps until one needs another rank, which is then returned too.
    fn go_on<'m>(
        &mut self,
        flow: &impl Flow<'m, Place = P>,
        replay: &RefCell<Replay>,
        tracer: &Tracer,
    ) -> (Leg, Option<usize>) {
        let first = self.particle.sample_count;
        let mut leg = Leg { number: self.number, first, samples: Vec::new(), end: None };
        let mut spare = Spare::default();
        replay.replace(Replay::of(std::mem::take(&mut self.notes)));
        let mut goes_on = true;
        while goes_on && !tracer.is_cancelled() {
            let mut particle = self.particle.clone();
            let place = self.place.clone();
            let motion = match self.velocity {
                None => particle.set_out(flow, place),
                Some(velocity) => {
                    let mut motion = Motion { place, velocity };
                    goes_on = particle.proceed(
                        flow,
                        &mut motion,
                        self.until,
                        &tracer.settings,
                        &mut spare,
                    );
                    motion
                }
            };
            let Replay { notes, destination, .. } = replay.take();
            if destination.is_some() {
                self.notes = notes;
                return (leg, destination);
            }
            if self.records && particle.sample_count > self.particle.sample_count {
                leg.samples.extend(particle.last_sample());
            }
            self.particle = particle;
            self.place = motion.place;
            self.velocity = Some(motion.velocity);
        }
        leg.end = Some(self.particle.clone());
        (leg, None)
    }
}

/// Moves rank 0's particles until each stops or its time is `until`. Each has its place, and the
/// rank to start on, unless it is outside the mesh.
fn hand_on<P: Wire + Send>(
    ranks: &Ranks,
    particles: &mut [&mut Particle],
    places: impl Iterator<Item = Option<(usize, P)>>,
    until: impl Fn(&Particle) -> f64,
    go_on: impl Fn(&mut Traveller<P>) -> (Leg, Option<usize>) + Sync,
) {
    let mut outgoing = Vec::new();
    for (number, (particle, place)) in particles.iter_mut().zip(places).enumerate() {
        let Some((rank, place)) = place else {
            particle.stop_outside();
            continue;
        };
        outgoing.push((
            rank,
            Traveller {
                number,
                particle: particle.without_past(),
                records: particle.records,
                place,
                velocity: None,
                until: until(particle),
                notes: StepNotes::default(),
            },
        ));
    }

    let mut legs = Vec::new();
    while ranks.any(!outgoing.is_empty()) {
        let arrivals = ranks.exchange(outgoing).into_par_iter();
        let moved: Vec<_> =
            arrivals.map(|(_, mut traveller)| (go_on(&mut traveller), traveller)).collect();
        outgoing = Vec::new();
        for ((leg, destination), traveller) in moved {
            if leg.end.is_some() || !leg.samples.is_empty() {
                legs.push(leg);
            }
            outgoing.extend(destination.map(|rank| (rank, traveller)));
        }
    }

    let mut legs: Vec<Leg> = ranks.gather(legs).into_iter().flatten().collect();
    legs.sort_unstable_by_key(|leg| (leg.number, leg.first));
    for leg in legs {
        particles[leg.number].catch_up(leg.samples, leg.end);
    }
}

/// On rank 0, the place of each of its particles.
fn locate<'m>(flow: &Steady<'m>, particles: &[&mut Particle]) -> Vec<Option<RankedPlace<'m>>> {
    let mesh = flow.mesh;
    let points: Vec<DVec3> =
        mesh.ranks().broadcast(particles.iter().map(|particle| particle.point).collect());
    mesh.at_points(
        points.len(),
        |number| mesh.locate_shown(points[number]).map(Into::into),
        |_, found| RankedPlace::of_found(mesh, found),
    )
}

impl Tracer<'_> {
    /// Follows a steady flow through all partitions.
    pub(super) fn follow_partitions(
        &self,
        own: &Steady,
        seams: &Seams,
        particles: &mut [Particle],
        settings: Settings,
    ) {
        let tracer = &Self { settings, ..self.clone() };
        let particles = &mut Vec::from_iter(particles);
        let places = locate(own, particles).into_iter();
        let places = places.map(|place| place.map(|place| (place.address.rank, place)));
        let until = |particle: &Particle| particle.sign * f64::INFINITY;
        hand_on(own.mesh.ranks(), particles, places, until, |traveller| {
            let replay = &RefCell::default();
            traveller.go_on(&Relayed { own, seams, replay }, replay, tracer)
        });
    }

    /// Carries particles through all partitions of two steps, which need not be split alike.
    pub(super) fn cross_partitions(
        &self,
        Between { steps, times }: &Between<Steady>,
        seams: [&Seams; 2],
        particles: &mut [&mut Particle],
        until: f64,
    ) {
        let [first, second] = steps.each_ref().map(|step| locate(step, particles));
        let places = first.into_iter().zip(second).map(|(first, second)| {
            let rank = first.as_ref().or(second.as_ref())?.address.rank;
            Some((rank, [first, second]))
        });
        hand_on(
            steps[0].mesh.ranks(),
            particles,
            places,
            |_| until,
            |traveller| {
                let replay = &RefCell::default();
                let steps =
                    [0, 1].map(|step| Relayed { own: &steps[step], seams: seams[step], replay });
                traveller.go_on(&Between { steps, times: *times }, replay, self)
            },
        );
    }
}
