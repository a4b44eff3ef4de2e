//! Coordinate systems, in which grid points and other systems may be given.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::cards::Card;
use crate::io::coordinate_system::{CoordinateSystem, Coordinates};
use crate::io::cursor;
use crate::io::error::{Error, Result, ensure};
use crate::io::numbered::NumberedMesh;

/// How many systems may build on one another. It also ends a circle of them.
const MAX_DEPTH: usize = 64;

/// The origin, a point on the z axis and a point in the xz plane.
#[derive(Clone, Copy)]
enum Anchors {
    /// Positions in the system with this number.
    Points(i64, [DVec3; 3]),
    Grids([i64; 3]),
}

#[derive(Default)]
pub(super) struct CoordinateSystems {
    definitions: FxHashMap<i64, (Coordinates, Anchors)>,
    resolved: FxHashMap<i64, CoordinateSystem>,
    /// The system of each grid point that names one.
    of_grids: FxHashMap<i64, i64>,
    /// The system of the other grid points.
    pub(super) default: i64,
}

impl CoordinateSystems {
    pub(super) fn place_grid(&mut self, grid: i64, system: Option<i64>) {
        self.of_grids.extend(system.map(|system| (grid, system)));
    }

    /// Takes a `CORD1` or `CORD2` card.
    pub(super) fn define(&mut self, card: &Card) -> Result<()> {
        let coordinates = match card.name.chars().last() {
            Some('C') => Coordinates::Cylindrical,
            Some('S') => Coordinates::Spherical,
            _ => Coordinates::Rectangular,
        };
        if card.name.starts_with("CORD2") {
            let points = [card.vector(2)?, card.vector(5)?, card.vector(8)?];
            let anchors = Anchors::Points(card.optional_integer(1)?.unwrap_or(0), points);
            self.definitions.insert(card.integer(0)?, (coordinates, anchors));
            return Ok(());
        }
        for first in [0, 4] {
            if let Some(number) = card.optional_integer(first)? {
                let grid = |k: usize| card.integer(first + k);
                let anchors = Anchors::Grids([grid(1)?, grid(2)?, grid(3)?]);
                self.definitions.insert(number, (coordinates, anchors));
            }
        }
        Ok(())
    }

    /// Turns the coordinates of all grid points into those of the basic system.
    pub(super) fn move_to_basic(&mut self, mesh: &mut NumberedMesh) -> Result<()> {
        let mut points = Vec::with_capacity(mesh.points.len());
        for &grid in &mesh.nodes.numbers {
            let point = self.grid(grid, mesh, 0).and_then(|point| cursor::finite(point.into()));
            points.push(point.map_err(|error| error.within(&format!("GRID {grid}")))?);
        }
        mesh.points = points;
        Ok(())
    }

    fn grid(&mut self, number: i64, mesh: &NumberedMesh, depth: usize) -> Result<DVec3> {
        let system = self.of_grids.get(&number).copied().unwrap_or(self.default);
        self.in_basic(mesh.point(number)?.into(), system, mesh, depth)
    }

    fn in_basic(
        &mut self,
        point: DVec3,
        system: i64,
        mesh: &NumberedMesh,
        depth: usize,
    ) -> Result<DVec3> {
        if system == 0 {
            return Ok(point);
        }
        if let Some(resolved) = self.resolved.get(&system) {
            return Ok(resolved.to_world(point));
        }
        ensure!(
            depth < MAX_DEPTH,
            "coordinate system {system} builds on itself, or on over {MAX_DEPTH} others"
        );
        let missing = || Error::malformed(format!("coordinate system {system} is not defined"));
        let (coordinates, anchors) = *self.definitions.get(&system).ok_or_else(missing)?;
        let mut anchor = |k: usize| match anchors {
            Anchors::Points(outer, points) => self.in_basic(points[k], outer, mesh, depth + 1),
            Anchors::Grids(grids) => self.grid(grids[k], mesh, depth + 1),
        };
        let origin = anchor(0)?;
        let z = anchor(1)? - origin;
        let y = z.cross(anchor(2)? - origin);
        let resolved = CoordinateSystem::new(coordinates, origin, y.cross(z), y)?;
        self.resolved.insert(system, resolved);
        Ok(resolved.to_world(point))
    }
}
