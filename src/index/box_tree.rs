//! A tree of boxes, packed along a space-filling curve.
//!
//! Sorting is the whole construction: each node is simply the box around the next few of the
//! level below, so the tree needs no pointers.

use glam::{DVec3, Vec3A};
use rayon::prelude::*;

use super::bits::ones;
use crate::mesh::Bounds;

/// The children of a node. Eight boxes are tested with no branch, and fill four cache lines.
const FAN_OUT: usize = 8;

/// Finds the items whose box holds a given one.
pub(crate) struct BoxTree<T> {
    frame: UnitCube,
    items: Vec<(Cuboid, T)>,
    /// From the level above the items up to the one below the root.
    levels: Vec<Vec<Cuboid>>,
}

/// Maps the mesh into the unit cube, so that single precision is enough wherever it lies.
#[derive(Clone, Copy)]
struct UnitCube {
    origin: DVec3,
    scale: f64,
}

#[derive(Clone, Copy)]
struct Cuboid {
    min: Vec3A,
    max: Vec3A,
}

impl UnitCube {
    /// Rounding keeps order, so a box that holds another still does afterwards.
    fn cuboid(self, bounds: Bounds) -> Cuboid {
        let place = |point: DVec3| ((point - self.origin) * self.scale).as_vec3a();
        Cuboid { min: place(bounds.min), max: place(bounds.max) }
    }
}

impl Cuboid {
    /// The places of those of a node's children that hold this. All are tested before any jump.
    #[inline]
    fn held_by<'a>(&self, children: impl Iterator<Item = &'a Self>) -> impl Iterator<Item = usize> {
        let holds = |child: &Self| (child.min.cmple(self.min) & self.max.cmple(child.max)).all();
        let tests = children.take(FAN_OUT).map(holds).enumerate();
        ones(tests.fold(0, |bits, (place, holds)| bits | u64::from(holds) << place))
    }

    fn around(cuboids: impl Iterator<Item = Self>) -> Self {
        let union = |a: Self, b: Self| Self { min: a.min.min(b.min), max: a.max.max(b.max) };
        cuboids.reduce(union).expect("a node has children")
    }

    /// The place of the centre on Morton's curve: its coordinates with their bits interleaved.
    fn morton(&self) -> u64 {
        let spread = |x: f32| {
            let masks = [
                0x001f_0000_0000_ffff,
                0x001f_0000_ff00_00ff,
                0x100f_00f0_0f00_f00f,
                0x10c3_0c30_c30c_30c3,
                0x1249_2492_4924_9249,
            ];
            let x = ((x * 2_097_152.0) as u64).min(2_097_151);
            [32, 16, 8, 4, 2]
                .into_iter()
                .zip(masks)
                .fold(x, |x, (shift, mask)| (x | x << shift) & mask)
        };
        let centre = self.min.midpoint(self.max);
        spread(centre.x) | spread(centre.y) << 1 | spread(centre.z) << 2
    }
}

impl<T: Copy + Send + Sync> BoxTree<T> {
    pub fn new(items: Vec<(Bounds, T)>) -> Self {
        let whole = items.iter().fold(Bounds::EMPTY, |whole, item| whole.union(item.0));
        let frame = UnitCube {
            origin: whole.min,
            scale: whole.extent().max_element().max(f64::MIN_POSITIVE).recip(),
        };
        let place = |(i, item): (usize, &(Bounds, T))| (frame.cuboid(item.0).morton(), i);
        let mut order: Vec<_> = items.par_iter().enumerate().map(place).collect();
        order.par_sort_unstable();
        let items: Vec<_> =
            order.par_iter().map(|&(_, i)| (frame.cuboid(items[i].0), items[i].1)).collect();

        let leaves =
            items.chunks(FAN_OUT).map(|chunk| Cuboid::around(chunk.iter().map(|item| item.0)));
        let above = |level: &Vec<Cuboid>| {
            let nodes = level.chunks(FAN_OUT).map(|chunk| Cuboid::around(chunk.iter().copied()));
            (level.len() > FAN_OUT).then(|| nodes.collect())
        };
        let levels = std::iter::successors(Some(leaves.collect()), above).collect();
        Self { frame, items, levels }
    }

    /// The items in an order in which each lies near the one before.
    pub fn items(&self) -> impl IndexedParallelIterator<Item = T> {
        self.items.par_iter().map(|item| item.1)
    }

    /// The first answer that `test` gives for an item whose box holds `bounds`.
    pub fn find<R>(&self, bounds: Bounds, mut test: impl FnMut(&T) -> Option<R>) -> Option<R> {
        self.descend(self.levels.len(), 0, &self.frame.cuboid(bounds), &mut test)
    }

    /// Visits each item whose box meets `bounds`.
    pub fn for_each_meeting(&self, bounds: Bounds, mut visit: impl FnMut(&T)) {
        // Two boxes meet exactly when one holds the other turned inside out.
        self.find(Bounds { min: bounds.max, max: bounds.min }, |item| {
            visit(item);
            None::<()>
        });
    }

    fn descend<R>(
        &self,
        height: usize,
        node: usize,
        wanted: &Cuboid,
        test: &mut impl FnMut(&T) -> Option<R>,
    ) -> Option<R> {
        let first = node * FAN_OUT;
        let Some(below) = height.checked_sub(1) else {
            let items = &self.items[first..];
            let mut holding = wanted.held_by(items.iter().map(|item| &item.0));
            return holding.find_map(|child| test(&items[child].1));
        };
        let mut holding = wanted.held_by(self.levels[below][first..].iter());
        holding.find_map(|child| self.descend(below, first + child, wanted, test))
    }
}
