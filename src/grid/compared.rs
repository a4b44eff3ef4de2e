//! One of several meshes that are compared, with the fields of all as `A.p`, `B.p` and so on.
//!
//! A mesh with the same elements in the same place lends its fields as they are. Any other is asked
//! for its value at each point.

use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;

use super::resampled::{Resampled, Resampling};
use crate::index::{Indexed, Step, key};
use crate::mesh::{Element, Field, FieldInfo, Mesh3d, SharedMesh, forward};

/// The name of the data set of this number.
pub(crate) fn data_set_letter(number: usize) -> char {
    (b'A' + number as u8).into()
}

pub(crate) struct Compared<'a> {
    mesh: SharedMesh<'a>,
    data_sets: Vec<Lender<'a>>,
}

/// A mesh that lends its fields.
struct Lender<'a> {
    step: Step<'a>,
    /// `None` if it has the same elements as the mesh that borrows them.
    resampling: Option<Resampling>,
}

/// Whether pairs of meshes have the same elements, by their stamps. That takes a pass over both,
/// which the steps of a series on one mesh need not repeat.
#[derive(Default)]
pub(crate) struct KnownTwins(Mutex<Vec<([u64; 2], bool)>>);

impl KnownTwins {
    /// Enough for all pairs among the most data sets that a scene may have.
    const CAPACITY: usize = 32;

    fn are_twins(&self, a: &Indexed, b: &Indexed) -> bool {
        let mut stamps = [a, b].map(|mesh| mesh.cache().geometry_stamp());
        stamps.sort_unstable();
        let lock = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&(_, known)) = lock().iter().find(|(known, _)| *known == stamps) {
            return known;
        }
        let are_twins = stamps[0] == stamps[1] || have_same_elements(a, b);
        let mut known = lock();
        known.insert(0, (stamps, are_twins));
        known.truncate(Self::CAPACITY);
        are_twins
    }
}

fn have_same_elements<'m>(a: &Indexed<'m>, b: &Indexed<'m>) -> bool {
    let is_same = |[own, other]: &mut [Element<'m>; 2], slot: usize| {
        let found = [a.load(slot, own), b.load(slot, other)];
        found == [false; 2]
            || (found == [true; 2]
                && own.index() == other.index()
                && own.position == other.position
                && own.description().name() == other.description().name()
                && own.vertex_indices() == other.vertex_indices()
                && own.points() == other.points())
    };
    a.slots() == b.slots()
        && a.blocks().all(|mut slots| {
            let mut pair = Default::default();
            slots.all(|slot| is_same(&mut pair, slot))
        })
}

impl<'a> Compared<'a> {
    /// The mesh of the data set numbered `own`, given the current step of each.
    pub fn new(steps: Vec<Step<'a>>, own: usize, twins: &KnownTwins) -> Self {
        let mesh = steps[own].indexed();
        let lender = |step: &Step<'a>| {
            let other = step.indexed();
            let resampling =
                if twins.are_twins(&mesh, &other) { None } else { Some(Resampling::new(&other)) };
            Lender { step: step.clone(), resampling }
        };
        Self { mesh: steps[own].mesh().clone(), data_sets: steps.iter().map(lender).collect() }
    }
}

impl Mesh3d for Compared<'_> {
    forward!(self.mesh => elements, provenance, boundary_tag, boundary_names, regions, revision);

    fn fields(&self) -> Vec<Box<dyn Field + '_>> {
        let mut fields = self.mesh.fields();
        for (number, Lender { step, resampling }) in self.data_sets.iter().enumerate() {
            let other = Arc::new(step.indexed());
            let stamp = other.cache().geometry_stamp();
            for (place, field) in step.mesh().fields().into_iter().enumerate() {
                let mut info = field.info();
                info.name = format!("{}.{}", data_set_letter(number), info.name);
                info.revision = info.revision.map(|revision| key::join(revision, stamp));
                info.is_compared = true;
                fields.push(match resampling {
                    Some(shared) => {
                        Box::new(Resampled::new(info, field, other.clone(), shared, place))
                    }
                    None => Box::new(RenamedField { info, field }),
                });
            }
        }
        fields
    }
}

/// A field under another name.
struct RenamedField<'a> {
    info: FieldInfo,
    field: Box<dyn Field + 'a>,
}

impl Field for RenamedField<'_> {
    forward!(self.field => values);

    fn info(&self) -> FieldInfo {
        self.info.clone()
    }

    fn degree(&self, element: &Element) -> Option<u32> {
        self.field.degree(element)
    }
}
