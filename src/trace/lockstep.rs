//! The Runge–Kutta stages of several particles, taken side by side.
//!
//! In a large mesh a walk spends most of its time waiting for memory, since only one element can
//! tell which comes next. So the walkers of a group cross one face each in turn, and what they are
//! about to need is fetched for all at once, which lets the waits overlap. That changes no result.

use super::Stop;
use super::flow::Steady;
use super::integrator::Tableau;
use super::runge_kutta::Stages;
use super::walk::{Course, Spare, Walker};
use crate::index::NeighbourFinder;

/// A smaller mesh stays in the cache anyway.
const LARGE: usize = 200_000;

pub(super) struct Lockstep<'f, 'm> {
    flow: &'f Steady<'m>,
    finder: NeighbourFinder<'m, 'm>,
    walks: Vec<PendingWalk>,
    spare: Spare<'m>,
}

/// The walk to one stage of a step.
struct PendingWalk {
    /// The step's place in the group.
    number: usize,
    stage: usize,
    course: Course,
    /// The face that it crosses next.
    face: usize,
}

impl<'f, 'm> Lockstep<'f, 'm> {
    /// `None` if nothing would be gained.
    pub fn new(flow: &'f Steady<'m>) -> Option<Self> {
        let mesh = flow.mesh;
        if mesh.slots() < LARGE || mesh.dimension() < 3 || !mesh.has_bulk() {
            return None;
        }
        let finder = mesh.neighbour_finder()?;
        Some(Self { flow, finder, walks: Vec::new(), spare: Spare::default() })
    }

    /// Runs all stages of each step, or as many as it can take.
    pub fn run(&mut self, tableau: &Tableau, steps: &mut [Stages<Walker<'m>>]) {
        let Self { flow, finder, walks, spare } = self;
        for (number, step) in steps.iter().enumerate() {
            let course = Course::to(step.target(tableau.stages[0]));
            walks.push(PendingWalk { number, stage: 0, course, face: 0 });
        }
        while !walks.is_empty() {
            walks.retain_mut(|walk| walk.go_to_face(flow, tableau, &mut steps[walk.number]));
            let faces = walks.iter().map(|walk| (&*steps[walk.number].place.element, walk.face));
            let mut guesses = finder.guess(faces, &flow.vectors).iter().copied();
            walks.retain_mut(|walk| {
                let step = &mut steps[walk.number];
                let guess = guesses.next().flatten();
                match step.place.cross(flow.mesh, walk.face, guess, &mut walk.course, spare) {
                    Ok(true) => true,
                    Ok(false) => walk.end_stage(flow, tableau, step),
                    Err(_) => {
                        step.stop = Some(Stop::Boundary);
                        false
                    }
                }
            });
        }
    }
}

impl PendingWalk {
    /// Takes the stages that lie in the walker's element, and says whether one lies beyond it.
    #[inline]
    fn go_to_face<'m>(
        &mut self,
        flow: &Steady<'m>,
        tableau: &Tableau,
        step: &mut Stages<Walker<'m>>,
    ) -> bool {
        loop {
            if let Some(face) = step.place.face_towards(self.course.target) {
                self.face = face;
                return true;
            }
            if !self.end_stage(flow, tableau, step) {
                return false;
            }
        }
    }

    /// Takes the slope at the target, and sets out for the next stage if there is one to take.
    #[inline]
    fn end_stage<'m>(
        &mut self,
        flow: &Steady<'m>,
        tableau: &Tableau,
        step: &mut Stages<Walker<'m>>,
    ) -> bool {
        step.add_slope(flow, tableau.stages[self.stage]);
        self.stage += 1;
        let Some(weights) = tableau.stages.get(self.stage) else { return false };
        self.course = Course::to(step.target(weights));
        step.stop.is_none()
    }
}
