//! The cells of other ranks that a fit to cell data can reach, each as no more than its centre and
//! the keys of its nodes and neighbours.
//!
//! A way from one of this rank's nodes first leaves the rank at a shared node, and goes on with one
//! ring fewer from a node of another. So each round of exchange adds a ring, however thin the
//! partitions are. Values then come straight from the cells' owners.

use std::collections::BTreeMap;

use glam::DVec3;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::Indexed;
use super::joined::Address;
use super::key::{self, Key};
use super::reconstruction::{MAX_RINGS, cell_centre};
use super::seams::Seams;
use super::shared_nodes::SharedNodes;
use crate::mesh::{Element, Field, Value};
use crate::parallel::wire;

pub(super) struct Halo {
    pub cells: Vec<HaloCell>,
    /// The place among them of each cell, by its [id](Address::id).
    places: FxHashMap<(usize, usize), usize>,
    /// This rank's cells in the halos of others: the rank, the place in its halo, and the cell.
    lent: Vec<(usize, usize, Address)>,
}

#[derive(Clone)]
pub(super) struct HaloCell {
    pub address: Address,
    pub dimension: u8,
    /// The mean of its vertices, and the centre by its map, which differ if it is curved.
    pub vertex_mean: DVec3,
    pub centre: DVec3,
    /// By their [global keys](SharedNodes::global_key).
    pub nodes: SmallVec<[Key; 8]>,
    pub neighbours: SmallVec<[Address; 6]>,
}

wire!(struct HaloCell { address, dimension, vertex_mean, centre, nodes, neighbours });

impl Halo {
    fn new(mesh: &Indexed, seams: &Seams, shared: &SharedNodes) -> Self {
        let mut known = cells_near_seams(mesh, seams, shared);
        let own_count = known.len();
        let mut starts = BTreeMap::<usize, Vec<Key>>::new();
        for (&key, node) in &shared.nodes {
            for &(rank, _) in &node.copies {
                starts.entry(rank).or_default().push(shared.global_key(key));
            }
        }

        let mut places = FxHashMap::default();
        let mut sent = FxHashSet::default();
        for rings in 1..=MAX_RINGS {
            let mut incidence = FxHashMap::<Key, Vec<usize>>::default();
            for (place, cell) in known.iter().enumerate() {
                cell.nodes.iter().for_each(|&node| incidence.entry(node).or_default().push(place));
            }
            let mut outgoing = Vec::new();
            for (&rank, nodes) in &starts {
                for place in within_rings(&known, &incidence, nodes, rings) {
                    if known[place].address.rank != rank && sent.insert((rank, place)) {
                        outgoing.push((rank, known[place].clone()));
                    }
                }
            }
            for (_, cell) in mesh.ranks.exchange(outgoing) {
                places.entry(cell.address.id()).or_insert_with(|| {
                    known.push(cell);
                    known.len() - 1 - own_count
                });
            }
        }

        let cells = known.split_off(own_count);
        let requests =
            cells.iter().zip(0..).map(|(cell, place)| (cell.address.rank, (place, cell.address)));
        let requests = mesh.ranks.exchange(requests).into_iter();
        let lent = requests.map(|(rank, (place, address))| (rank, place, address)).collect();
        Self { cells, places, lent }
    }

    /// The place of another rank's cell, if it is in the halo.
    pub fn place(&self, address: Address) -> Option<usize> {
        self.places.get(&address.id()).copied()
    }

    /// A field's value at the centre of each cell, if it is finite. This is collective.
    pub fn values(
        &self,
        mesh: &Indexed,
        field: &dyn Field,
        components: usize,
    ) -> Vec<Option<Value>> {
        let outgoing = self.lent.iter().filter_map(|&(rank, place, address)| {
            Some((rank, (place, cell_value(field, components, &mesh.at_address(address)?)?)))
        });
        let mut values = vec![None; self.cells.len()];
        for (_, (place, value)) in mesh.ranks.exchange(outgoing) {
            values[place] = Some(value);
        }
        values
    }
}

/// A field's value at an element's centre, if it is finite.
pub(super) fn cell_value(field: &dyn Field, components: usize, element: &Element) -> Option<Value> {
    let mut value = Value::from_elem(0.0, components);
    field.at(element, element.reference().centre(), &mut value);
    value.iter().all(|component| component.is_finite()).then_some(value)
}

/// This rank's cells within reach of its shared nodes.
fn cells_near_seams<'m>(mesh: &Indexed<'m>, seams: &Seams, shared: &SharedNodes) -> Vec<HaloCell> {
    let by_position = mesh.summary().by_position;
    let keys = |element: &Element| -> SmallVec<[Key; 8]> {
        (0..element.points().len()).map(|node| key::of_node(element, node, by_position)).collect()
    };
    let mut reached: FxHashSet<Key> = shared.nodes.keys().copied().collect();
    let mut slots = Vec::new();
    for _ in 0..MAX_RINGS {
        slots = mesh.select(|element| {
            !element.is_ghost() && keys(element).iter().any(|key| reached.contains(key))
        });
        mesh.each(slots.iter().copied(), |element| reached.extend(keys(element)));
    }

    let mut cells = Vec::new();
    mesh.each(slots, |element| {
        let dimension = element.reference().dimension();
        let faces =
            if dimension == mesh.dimension() { element.reference().face_count() } else { 0 };
        let mut neighbours = SmallVec::new();
        for face in 0..faces {
            mesh.each_address_across(seams, element, face, |address| neighbours.push(address));
        }
        cells.push(HaloCell {
            address: mesh.address(element),
            dimension: dimension as u8,
            vertex_mean: element.centre().into(),
            centre: cell_centre(element),
            nodes: keys(element).into_iter().map(|key| shared.global_key(key)).collect(),
            neighbours,
        });
    });
    cells
}

/// The places of the cells within so many rings of some nodes.
fn within_rings(
    cells: &[HaloCell],
    incidence: &FxHashMap<Key, Vec<usize>>,
    nodes: &[Key],
    rings: usize,
) -> FxHashSet<usize> {
    let mut found = FxHashSet::default();
    let mut front: FxHashSet<Key> = nodes.iter().copied().collect();
    for _ in 0..rings {
        for node in std::mem::take(&mut front) {
            for &place in incidence.get(&node).into_iter().flatten() {
                if found.insert(place) {
                    front.extend(&cells[place].nodes);
                }
            }
        }
    }
    found
}

impl<'m> Indexed<'m> {
    /// `None` for a mesh that is no partition. This is collective.
    pub(super) fn halo(&self) -> Option<&Halo> {
        let shared = self.shared_nodes()?;
        let seams = self.cache.geometry.seams.get()?;
        Some(self.built_together(&self.cache.geometry.halo, || Halo::new(self, seams, shared)))
    }

    /// Calls `visit` with each element of any rank across a face. A ghost is met at its owner's.
    pub(super) fn each_address_across(
        &self,
        seams: &Seams,
        element: &Element<'m>,
        face: usize,
        mut visit: impl FnMut(Address),
    ) {
        self.each_neighbour(element, face, |other| {
            if !other.is_ghost() {
                visit(self.address(other));
            }
        });
        seams.across(element, face).iter().for_each(|link| visit(link.address));
    }
}
