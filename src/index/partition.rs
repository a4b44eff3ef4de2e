//! One rank's mesh, with what all ranks must say alike.
//!
//! An empty rank may have no fields, and only some ranks have a given region. This view has those
//! of all, in one order, so a name fails everywhere or nowhere. Its stamps change when any rank's
//! do, so the ranks' indices go stale together.

use super::key;
use super::quantity::parts;
use crate::mesh::{Element, Field, FieldInfo, Mesh3d, Region, Revision, forward};
use crate::parallel::{ParallelError, Ranks, wire};

pub(crate) struct Partition<M> {
    mesh: M,
    whole: Declarations,
}

/// What some ranks' meshes say of themselves.
struct Declarations {
    fields: Vec<FieldInfo>,
    regions: Vec<String>,
    boundary_names: Vec<(i32, String)>,
    /// The stamps of the topology and of the geometry.
    revision: Option<[u64; 2]>,
    precision: Option<f64>,
    time: Option<f64>,
    is_overset: bool,
    /// Whether any rank but the first has elements.
    is_spread: bool,
    /// Why they do not make one mesh.
    conflict: Option<String>,
}

wire!(struct Declarations { fields, regions, boundary_names, revision, precision, time, is_overset, is_spread, conflict });

impl Declarations {
    fn of(mesh: &dyn Mesh3d, ranks: &Ranks) -> Self {
        let mut first = Element::new();
        let is_empty = !mesh.first_element(&mut first);
        // Stamps are summed, and those of two ranks must not make up for each other. An empty rank
        // has nothing that could change.
        let term = |stamp: Option<u64>| {
            if is_empty { Some(0) } else { Some(key::join(ranks.rank() as u64, stamp?)) }
        };
        let restamped = |info: FieldInfo| FieldInfo { revision: term(info.revision), ..info };
        let revision = mesh.revision();
        let topology = term(revision.map(|revision| revision.topology));
        let geometry = term(revision.map(|revision| revision.geometry));
        Self {
            fields: mesh.fields().iter().map(|field| restamped(field.info())).collect(),
            regions: mesh.regions().into_iter().map(|region| region.name).collect(),
            boundary_names: mesh.boundary_names(),
            revision: topology.zip(geometry).map(Into::into),
            precision: mesh.precision(),
            time: mesh.time(),
            is_overset: !is_empty && mesh.precedence(&first).is_some(),
            is_spread: !is_empty && !ranks.is_root(),
            conflict: None,
        }
    }

    fn merge(mut self, other: Self) -> Self {
        self.conflict = self.conflict.or(other.conflict);
        other.fields.into_iter().for_each(|info| self.add_field(info));
        for name in other.regions {
            if !self.regions.contains(&name) {
                self.regions.push(name);
            }
        }
        for (tag, name) in other.boundary_names {
            if self.boundary_names.iter().all(|(known, _)| *known != tag) {
                self.boundary_names.push((tag, name));
            }
        }
        let both = self.revision.zip(other.revision);
        Self {
            revision: both.map(|(a, b)| [0, 1].map(|part| a[part].wrapping_add(b[part]))),
            precision: self.precision.into_iter().chain(other.precision).reduce(f64::max),
            time: self.time.or(other.time),
            is_overset: self.is_overset || other.is_overset,
            is_spread: self.is_spread || other.is_spread,
            ..self
        }
    }

    fn add_field(&mut self, info: FieldInfo) {
        let Some(known) = self.fields.iter_mut().find(|known| is_same_field(known, &info)) else {
            return self.fields.push(info);
        };
        if known.components != info.components {
            self.conflict = Some(format!(
                "field {:?} has {} on one rank and {} on another",
                info.name,
                parts(known.components),
                info.components
            ));
        }
        known.degree = known.degree.max(info.degree);
        known.continuous &= info.continuous;
        known.has_patch_values |= info.has_patch_values;
        known.revision = known.revision.zip(info.revision).map(|(a, b)| a.wrapping_add(b));
    }
}

fn is_same_field(a: &FieldInfo, b: &FieldInfo) -> bool {
    a.name == b.name && a.location == b.location
}

impl<M: Mesh3d> Partition<M> {
    /// This is collective, and fails on all ranks alike.
    pub fn new(mesh: M, ranks: &Ranks) -> Result<Self, ParallelError> {
        let mut whole = ranks.reduce(Declarations::of(&mesh, ranks), Declarations::merge);
        if whole.is_overset && whole.is_spread {
            ranks.require_one("overset blocks")?;
        }
        match whole.conflict.take() {
            Some(conflict) => Err(ParallelError::Unsuited(conflict)),
            None => Ok(Self { mesh, whole }),
        }
    }
}

// The lint finds a method that the trait has gained, whose default would hide that of `M`.
#[deny(clippy::missing_trait_methods)]
impl<M: Mesh3d> Mesh3d for Partition<M> {
    forward!(self.mesh => elements, boundary_tag, element_number, node_number, error);

    fn fields(&self) -> Vec<Box<dyn Field + '_>> {
        let mut unclaimed: Vec<_> =
            self.mesh.fields().into_iter().map(|field| (field.info(), field)).collect();
        let mut fields: Vec<Box<dyn Field>> = Vec::new();
        for info in &self.whole.fields {
            let place = unclaimed.iter().position(|(own, _)| is_same_field(own, info));
            let own = place.map(|place| unclaimed.remove(place).1);
            fields.push(Box::new(PartitionField { info, own }));
        }
        fields
    }

    fn boundary_names(&self) -> Vec<(i32, String)> {
        self.whole.boundary_names.clone()
    }

    fn regions(&self) -> Vec<Region> {
        let mut unclaimed = self.mesh.regions();
        let region = |name: &String| match unclaimed.iter().position(|own| own.name == *name) {
            Some(place) => unclaimed.remove(place),
            None => Region::new(name, []),
        };
        self.whole.regions.iter().map(region).collect()
    }

    fn time(&self) -> Option<f64> {
        self.whole.time
    }

    /// Partitions that were each coarsened by themselves would not meet.
    fn coarsened(&self, _: usize) -> Option<Box<dyn Mesh3d + '_>> {
        None
    }

    fn precision(&self) -> Option<f64> {
        self.whole.precision
    }

    fn revision(&self) -> Option<Revision> {
        self.whole.revision.map(|[topology, geometry]| Revision::new(topology, geometry))
    }
}

/// A field of the whole mesh, which is NaN on a rank that lacks it.
struct PartitionField<'a> {
    info: &'a FieldInfo,
    own: Option<Box<dyn Field + 'a>>,
}

#[deny(clippy::missing_trait_methods)]
impl Field for PartitionField<'_> {
    fn info(&self) -> FieldInfo {
        self.info.clone()
    }

    fn at_vertex(&self, element: &Element, vertex: usize, value: &mut [f64]) {
        match &self.own {
            Some(own) => own.at_vertex(element, vertex, value),
            None => value.fill(f64::NAN),
        }
    }

    fn at(&self, element: &Element, coord: &[f64], value: &mut [f64]) {
        match &self.own {
            Some(own) => own.at(element, coord, value),
            None => value.fill(f64::NAN),
        }
    }

    fn at_vertices(&self, element: &Element, components: usize, values: &mut [f64]) {
        match &self.own {
            Some(own) => own.at_vertices(element, components, values),
            None => values.fill(f64::NAN),
        }
    }

    fn at_indices(&self, indices: &[usize], values: &mut [f64]) -> bool {
        self.own.as_ref().is_some_and(|own| own.at_indices(indices, values))
    }

    fn degree(&self, element: &Element) -> Option<u32> {
        self.own.as_ref()?.degree(element)
    }

    fn tuple_count(&self) -> Option<usize> {
        self.own.as_ref()?.tuple_count()
    }
}
