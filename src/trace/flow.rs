//! The velocity as a particle meets it: in one mesh, or between two steps of a series.

use glam::DVec3;
use rayon::prelude::*;

use super::Tracer;
use super::walk::{Exit, Spare, Walker};
use crate::index::{FieldError, Found, Indexed, Sampler, Span};
use crate::mesh::{Bounds, Containment, Element, Point};

pub(super) trait Flow<'m> {
    /// What a particle remembers of where it is.
    type Place: Clone;

    /// Whether a particle at rest stays at rest.
    const STEADY: bool;

    /// Moves a place in a straight line. If the boundary is in the way, gives the share of the
    /// line before it, and the place is lost.
    fn go(&self, place: &mut Self::Place, target: DVec3, spare: &mut Spare<'m>) -> Result<(), f64>;

    /// Moves a place into the overset block that covers it, and returns whether one does.
    fn obey_precedence(&self, place: &mut Self::Place) -> bool;

    fn velocity(&self, place: &Self::Place, time: f64) -> DVec3;

    /// Whether the velocity is the same throughout each element, and all elements are straight.
    fn is_constant_on_elements(&self) -> bool;

    /// Where a straight path with this velocity first leaves an element.
    fn exit(&self, place: &Self::Place, velocity: DVec3) -> Option<Exit>;

    /// A speed beside which a much smaller one is only rounding.
    fn nearby_speed(&self, _place: &Self::Place) -> f64 {
        0.0
    }

    /// The quantity to colour by.
    fn value(&self, place: &Self::Place, time: f64) -> f64;

    fn point(&self, place: &Self::Place) -> DVec3;

    /// The slot of the element, as a hint for the next step of a series.
    fn slot(&self, place: &Self::Place) -> Option<usize>;

    /// The element's extent along a direction.
    fn extent(&self, place: &Self::Place, direction: DVec3) -> f64;

    /// The diagonal of the box around the element.
    fn size(&self, place: &Self::Place) -> f64;
}

pub(super) struct Steady<'m> {
    pub mesh: &'m Indexed<'m>,
    pub vectors: Sampler<'m>,
    colour: Option<Sampler<'m>>,
    pub is_overset: bool,
}

impl<'m> Steady<'m> {
    pub fn new(mesh: &'m Indexed<'m>, tracer: &Tracer) -> Result<Self, FieldError> {
        let vectors = mesh.vector(&tracer.vectors)?;
        let colour = tracer.colour.as_ref().map(|quantity| mesh.scalar(quantity)).transpose()?;
        mesh.prepare_to_walk();
        let is_overset = mesh.states_precedence();
        if is_overset {
            mesh.prepare_to_locate();
        }
        Ok(Self { mesh, vectors, colour, is_overset })
    }

    /// Finds seeds by walking to each from an element nearby, out of a sample. That spares a large
    /// mesh the index for a global search, unless some seed is outside or out of sight.
    pub fn place_seeds(&self, seeds: &[Point]) -> Vec<Option<Walker<'m>>> {
        /// With so many starts, a walk through a million elements is some ten elements long.
        const STARTS: usize = 2048;
        /// From how many of the nearest starts a seed is sought, since a wall may be in the way.
        const TRIES: usize = 6;
        /// With fewer elements for each seed, the index for a global search is the cheaper way.
        const MIN_SLOTS_PER_SEED: usize = 20;

        let mesh = self.mesh;
        let shown = mesh.shown();
        let mut starts = Vec::new();
        // A walk would not notice that it ends under an overset block.
        if mesh.dimension() == 3
            && mesh.slots() > MIN_SLOTS_PER_SEED * seeds.len()
            && !self.is_overset
        {
            mesh.each(mesh.sample(STARTS), |element| {
                if shown(element) {
                    let centre = element.coord_to_world(element.reference().centre());
                    starts.push((element.slot, DVec3::from(centre)));
                }
            });
        }
        let walk = |&seed: &Point| {
            let seed = DVec3::from(seed);
            let mut tried = -1.0;
            (0..TRIES).find_map(|_| {
                let by_distance =
                    starts.iter().map(|start @ (_, centre)| (centre.distance_squared(seed), start));
                let untried = by_distance.filter(|&(distance, _)| distance > tried);
                let (distance, &(slot, centre)) =
                    untried.reduce(|a, b| if b.0 < a.0 { b } else { a })?;
                tried = distance;
                let mut walker = self.place(centre, Some(slot))?;
                walker.walk(mesh, seed, &mut Spare::default()).ok()?;
                Some(walker)
            })
        };
        let mut places: Vec<_> = seeds.par_iter().map(walk).collect();
        if places.iter().any(Option::is_none) {
            mesh.prepare_to_locate();
            places
                .par_iter_mut()
                .zip(seeds)
                .filter(|(place, _)| place.is_none())
                .for_each(|(place, &seed)| *place = self.place(seed.into(), None));
        }
        places
    }

    /// Finds a point, trying first the slot that held it in another step.
    pub fn place(&self, point: DVec3, hint: Option<usize>) -> Option<Walker<'m>> {
        let guess = |slot: usize| {
            let mut element = Element::new();
            let usable = slot < self.mesh.slots()
                && self.mesh.load(slot, &mut element)
                && self.mesh.shown()(&element);
            if !usable {
                return None;
            }
            let mut coord = element.new_coord();
            let inside = element.world_to_coord(point.into(), &mut coord) == Containment::Inside;
            inside.then_some(Found { element, coord, point })
        };
        let found = hint.and_then(guess).or_else(|| self.mesh.locate_shown(point))?;
        Some(Walker::new(found))
    }
}

impl<'m> Flow<'m> for Steady<'m> {
    type Place = Walker<'m>;
    const STEADY: bool = true;

    #[inline]
    fn go(&self, place: &mut Walker<'m>, target: DVec3, spare: &mut Spare<'m>) -> Result<(), f64> {
        place.walk(self.mesh, target, spare)
    }

    #[inline]
    fn obey_precedence(&self, place: &mut Walker<'m>) -> bool {
        if !self.is_overset {
            return false;
        }
        let Some(above) = self.mesh.locate_cover(&place.element, place.point) else { return false };
        // The block on top may lack the field.
        let has_velocity = self.vectors.vector_at(&above.element, &above.coord).is_finite();
        if has_velocity {
            *place = Walker::new(above);
        }
        has_velocity
    }

    #[inline]
    fn velocity(&self, place: &Walker<'m>, _: f64) -> DVec3 {
        place.along_element(self.vectors.vector_at(&place.element, &place.coord))
    }

    #[inline]
    fn is_constant_on_elements(&self) -> bool {
        self.vectors.degree == 0 && self.mesh.summary().degree <= 1
    }

    fn exit(&self, place: &Walker<'m>, velocity: DVec3) -> Option<Exit> {
        place.exit(velocity)
    }

    fn nearby_speed(&self, place: &Walker<'m>) -> f64 {
        let element = &place.element;
        let speeds = element
            .reference()
            .lattice(1)
            .map(|coord| self.vectors.vector_at(element, coord).length());
        Span::of_finite(speeds).max
    }

    fn value(&self, place: &Walker<'m>, _: f64) -> f64 {
        self.colour
            .as_ref()
            .map_or(f64::NAN, |colour| colour.scalar_at(&place.element, &place.coord))
    }

    #[inline]
    fn point(&self, place: &Walker<'m>) -> DVec3 {
        place.point
    }

    fn slot(&self, place: &Walker<'m>) -> Option<usize> {
        Some(place.element.slot)
    }

    #[inline]
    fn extent(&self, place: &Walker<'m>, direction: DVec3) -> f64 {
        place.extent(direction)
    }

    fn size(&self, place: &Walker<'m>) -> f64 {
        Bounds::around(place.element.vertices()).diagonal()
    }
}

/// Linear in time between two steps, at a fixed position. Where the meshes differ and only one
/// holds the point, that one counts alone.
pub(super) struct Between<F> {
    pub steps: [F; 2],
    pub times: [f64; 2],
}

impl<'m> Between<Steady<'m>> {
    pub fn place(&self, point: DVec3, hint: Option<usize>) -> Option<[Option<Walker<'m>>; 2]> {
        let first = self.steps[0].place(point, hint);
        let second =
            self.steps[1].place(point, first.as_ref().map(|walker| walker.element.slot).or(hint));
        (first.is_some() || second.is_some()).then_some([first, second])
    }
}

impl<F> Between<F> {
    /// The first step that holds a place, and the place in it.
    fn holder<'p, P>(&self, place: &'p [Option<P>; 2]) -> (&F, &'p P) {
        let mut holders =
            self.steps.iter().zip(place).filter_map(|(step, place)| Some((step, place.as_ref()?)));
        holders.next().expect("a place is in one of the steps")
    }

    fn blend<P, T>(&self, place: &[Option<P>; 2], time: f64, of: impl Fn(&F, &P) -> T) -> T
    where
        T: std::ops::Mul<f64, Output = T> + std::ops::Add<Output = T>,
    {
        let share = (time - self.times[0]) / (self.times[1] - self.times[0]);
        match [0, 1].map(|i| place[i].as_ref().map(|walker| of(&self.steps[i], walker))) {
            [Some(first), Some(second)] => first * (1.0 - share) + second * share,
            [first, second] => first.or(second).expect("a place is in one of the steps"),
        }
    }
}

impl<'m, F: Flow<'m>> Flow<'m> for Between<F> {
    type Place = [Option<F::Place>; 2];
    const STEADY: bool = false;

    fn go(&self, place: &mut Self::Place, target: DVec3, spare: &mut Spare<'m>) -> Result<(), f64> {
        let mut furthest = 0f64;
        for (step, walker) in self.steps.iter().zip(place.iter_mut()) {
            if let Some(Err(share)) = walker.as_mut().map(|walker| step.go(walker, target, spare)) {
                furthest = furthest.max(share);
                *walker = None;
            }
        }
        if place.iter().any(Option::is_some) { Ok(()) } else { Err(furthest) }
    }

    fn obey_precedence(&self, place: &mut Self::Place) -> bool {
        let mut has_moved = false;
        for (step, walker) in self.steps.iter().zip(place) {
            has_moved |= walker.as_mut().is_some_and(|walker| step.obey_precedence(walker));
        }
        has_moved
    }

    fn velocity(&self, place: &Self::Place, time: f64) -> DVec3 {
        self.blend(place, time, |step, walker| step.velocity(walker, time))
    }

    fn is_constant_on_elements(&self) -> bool {
        self.steps.iter().all(F::is_constant_on_elements)
    }

    fn exit(&self, place: &Self::Place, velocity: DVec3) -> Option<Exit> {
        let exits = self
            .steps
            .iter()
            .zip(place)
            .filter_map(|(step, place)| step.exit(place.as_ref()?, velocity));
        exits.min_by(|a, b| a.duration.total_cmp(&b.duration))
    }

    fn value(&self, place: &Self::Place, time: f64) -> f64 {
        self.blend(place, time, |step, walker| step.value(walker, time))
    }

    fn point(&self, place: &Self::Place) -> DVec3 {
        let (step, place) = self.holder(place);
        step.point(place)
    }

    fn slot(&self, place: &Self::Place) -> Option<usize> {
        let (step, place) = self.holder(place);
        step.slot(place)
    }

    fn extent(&self, place: &Self::Place, direction: DVec3) -> f64 {
        let (step, place) = self.holder(place);
        step.extent(place, direction)
    }

    fn size(&self, place: &Self::Place) -> f64 {
        let (step, place) = self.holder(place);
        step.size(place)
    }
}
