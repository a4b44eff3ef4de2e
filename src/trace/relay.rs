//! A flow in a partition, for which other ranks answer where it lies in theirs.
//!
//! A step is a function of what the flow answers. So the answers are noted, and when a question
//! needs another rank's element, the step is given up and the particle moves there with its notes.
//! That rank replays the step from them, and goes on. Seams thus change no step, and a trace is the
//! same however the mesh is split.

use std::cell::RefCell;

use glam::DVec3;

use super::flow::{Flow, Steady};
use super::walk::{Blocked, Exit, MAX_MOVES, Spare, Walker};
use crate::index::{Address, Found, Indexed, Seams};
use crate::mesh::Coord;
use crate::parallel::{Wire, wire};

/// A point in an element of any rank.
#[derive(Clone)]
pub(super) struct RankedPlace<'m> {
    pub address: Address,
    point: DVec3,
    coord: Coord,
    /// It spares loading the element again, and stays behind when the place is sent.
    walker: Option<Walker<'m>>,
}

impl Wire for RankedPlace<'_> {
    fn put(&self, bytes: &mut Vec<u8>) {
        self.address.put(bytes);
        self.point.put(bytes);
        self.coord.put(bytes);
    }

    fn take(bytes: &mut &[u8]) -> Option<Self> {
        let (address, point, coord) = Wire::take(bytes)?;
        Some(Self { address, point, coord, walker: None })
    }
}

impl<'m> RankedPlace<'m> {
    pub fn of_found(mesh: &Indexed, found: &Found<'m>) -> Self {
        Self::new(mesh, Walker::new(found.clone()))
    }

    fn new(mesh: &Indexed, walker: Walker<'m>) -> Self {
        let address = mesh.address(&walker.element);
        Self { address, point: walker.point, coord: walker.coord.clone(), walker: Some(walker) }
    }

    /// A walker from this point that starts in an element, if that is this rank's.
    fn walker_in(&self, mesh: &Indexed<'m>, address: Address) -> Option<Walker<'m>> {
        let element = Box::new(mesh.at_address(address)?);
        Some(Walker { element, coord: self.coord.clone(), point: self.point })
    }
}

/// What the flow has answered so far in one step.
#[derive(Default)]
pub(super) struct StepNotes {
    answers: Vec<u8>,
    /// The walk that has come to a seam, if the next answer is its end.
    crossing: Option<SeamCrossing>,
}

wire!(struct StepNotes { answers, crossing });

#[derive(Clone, Copy)]
struct SeamCrossing {
    from: Address,
    into: Address,
    /// How many seams the walk has crossed.
    count: usize,
}

wire!(struct SeamCrossing { from, into, count });

/// One rank's attempt at a step.
#[derive(Default)]
pub(super) struct Replay {
    pub notes: StepNotes,
    /// How many bytes of the answers the step has had.
    position: usize,
    /// The rank that has the next answer. Once there is one, the flow gives whatever ends the step.
    pub destination: Option<usize>,
}

impl Replay {
    pub fn of(notes: StepNotes) -> Self {
        Self { notes, ..Self::default() }
    }

    /// The next answer: as noted, or else by `find`, which may instead name the rank that has it.
    fn answer<T: Wire>(
        &mut self,
        find: impl FnOnce(&mut Option<SeamCrossing>) -> Result<T, usize>,
    ) -> Option<T> {
        if self.destination.is_some() {
            return None;
        }
        let StepNotes { answers, crossing } = &mut self.notes;
        let mut unread = &answers[self.position..];
        if !unread.is_empty() {
            let noted = T::take(&mut unread).expect("a replayed step asks the same questions");
            self.position = answers.len() - unread.len();
            return Some(noted);
        }
        let found = find(crossing).map_err(|rank| self.destination = Some(rank)).ok()?;
        found.put(answers);
        self.position = answers.len();
        Some(found)
    }
}

pub(super) struct Relayed<'a, 'm> {
    pub own: &'a Steady<'m>,
    pub seams: &'a Seams,
    pub replay: &'a RefCell<Replay>,
}

impl<'m> Relayed<'_, 'm> {
    fn ask<T: Wire>(
        &self,
        place: &RankedPlace<'m>,
        question: impl FnOnce(&Walker<'m>) -> T,
    ) -> Option<T> {
        self.replay.borrow_mut().answer(|_| match &place.walker {
            Some(walker) => Ok(question(walker)),
            None => {
                let walker = place.walker_in(self.own.mesh, place.address);
                Ok(question(&walker.ok_or(place.address.rank)?))
            }
        })
    }

    /// Where a walk ends, or else the share of it before the boundary. It fails with the rank in
    /// which the walk goes on from `crossing`.
    fn walk(
        &self,
        start: &RankedPlace<'m>,
        target: DVec3,
        crossing: &mut Option<SeamCrossing>,
        spare: &mut Spare<'m>,
    ) -> Result<(Option<RankedPlace<'m>>, f64), usize> {
        let mesh = self.own.mesh;
        loop {
            let address = crossing.map_or(start.address, |crossing| crossing.into);
            let at_hand = if crossing.is_none() { start.walker.clone() } else { None };
            let mut walker =
                at_hand.or_else(|| start.walker_in(mesh, address)).ok_or(address.rank)?;
            let last = crossing.take();
            let Err(Blocked { face, share }) = walker.walk_in_partition(mesh, target, spare) else {
                return Ok((Some(RankedPlace::new(mesh, walker)), 1.0));
            };
            let links = face.map_or(&[][..], |face| self.seams.across(&walker.element, face));
            let distances = links.iter().map(|link| (target.distance(link.centre.into()), link));
            let count = last.map_or(1, |last| last.count + 1);
            let (Some((_, link)), ..MAX_MOVES) =
                (distances.min_by(|a, b| a.0.total_cmp(&b.0)), count)
            else {
                return Ok((None, share));
            };
            let from = mesh.address(&walker.element);
            // Each of two elements sees the point beyond the other, so it is on their face.
            if last.is_some_and(|last| {
                last.into.id() == from.id() && last.from.id() == link.address.id()
            }) {
                walker.settle(target);
                return Ok((Some(RankedPlace::new(mesh, walker)), 1.0));
            }
            *crossing = Some(SeamCrossing { from, into: link.address, count });
        }
    }
}

impl<'m> Flow<'m> for Relayed<'_, 'm> {
    type Place = RankedPlace<'m>;
    const STEADY: bool = true;

    fn go(&self, place: &mut Self::Place, target: DVec3, spare: &mut Spare<'m>) -> Result<(), f64> {
        let answer =
            self.replay.borrow_mut().answer(|crossing| self.walk(place, target, crossing, spare));
        let (end, share) = answer.unwrap_or((None, 0.0));
        *place = end.ok_or(share)?;
        Ok(())
    }

    /// Overset blocks are all on rank 0.
    fn obey_precedence(&self, place: &mut Self::Place) -> bool {
        if !self.own.is_overset {
            return false;
        }
        let Some(mut walker) = place.walker_in(self.own.mesh, place.address) else { return false };
        let has_moved = self.own.obey_precedence(&mut walker);
        *place = RankedPlace::new(self.own.mesh, walker);
        has_moved
    }

    fn velocity(&self, place: &Self::Place, time: f64) -> DVec3 {
        self.ask(place, |walker| self.own.velocity(walker, time)).unwrap_or(DVec3::NAN)
    }

    fn is_constant_on_elements(&self) -> bool {
        self.own.is_constant_on_elements()
    }

    fn exit(&self, place: &Self::Place, velocity: DVec3) -> Option<Exit> {
        self.ask(place, |walker| self.own.exit(walker, velocity))?
    }

    fn nearby_speed(&self, place: &Self::Place) -> f64 {
        self.ask(place, |walker| self.own.nearby_speed(walker)).unwrap_or(0.0)
    }

    fn value(&self, place: &Self::Place, time: f64) -> f64 {
        self.ask(place, |walker| self.own.value(walker, time)).unwrap_or(f64::NAN)
    }

    fn point(&self, place: &Self::Place) -> DVec3 {
        place.point
    }

    fn slot(&self, _: &Self::Place) -> Option<usize> {
        None
    }

    fn extent(&self, place: &Self::Place, direction: DVec3) -> f64 {
        self.ask(place, |walker| self.own.extent(walker, direction)).unwrap_or(1.0)
    }

    fn size(&self, place: &Self::Place) -> f64 {
        self.ask(place, |walker| self.own.size(walker)).unwrap_or(1.0)
    }
}
