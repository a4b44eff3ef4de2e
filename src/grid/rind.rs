//! Rind planes: the layers of fictitious cells that a solver keeps around a structured block.

use std::ops::Deref;

use super::{GridError, Role, Subset, whole_layout};
use crate::mesh::{Mesh3d, Region};

/// How many planes of a structured mesh lie outside its core. They are hidden unless
/// [`shown`](Self::shown), and either way the core's indices start at one.
///
/// ```
/// use vinea::Mesh3d;
/// use vinea::grid::{Rind, Structured};
///
/// let stored = Structured::uniform([7, 4, 1], [0.0; 3], [1.0; 3])?;
/// let core = Rind::new([1, 1, 0, 0, 0, 0]).on(&stored)?;
/// assert_eq!(vinea::mesh::check(&core).elements, 4 * 3);
/// assert_eq!(core.regions()[0].layout().unwrap().ranges(), [0..=6, 1..=4, 1..=1]);
/// # Ok::<(), vinea::grid::GridError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rind {
    planes: [usize; 6],
    shown: bool,
}

impl Rind {
    /// The numbers of planes at i-min, i-max, j-min, j-max, k-min and k-max.
    pub fn new(planes: [usize; 6]) -> Self {
        Self { planes, shown: false }
    }

    /// Draws the rind's cells like any others.
    pub fn shown(self) -> Self {
        Self { shown: true, ..self }
    }

    /// The view of a structured mesh whose arrays include the rind.
    pub fn on<M>(self, mesh: M) -> Result<Subset<M, impl Fn(usize) -> Role>, GridError>
    where
        M: Deref<Target: Mesh3d>,
    {
        let Self { planes, shown } = self;
        let (name, mut layout) = whole_layout(&*mesh).ok_or(GridError::NotStructured)?;
        let cells = layout.cells();
        if (0..3).any(|k| planes[2 * k].saturating_add(planes[2 * k + 1]) >= cells[k]) {
            return Err(GridError::Rind { planes, size: layout.size });
        }
        layout.first = [0, 1, 2].map(|k| 1 - planes[2 * k] as i64);
        let role = move |index| {
            let cell = layout.cell(index);
            let in_core =
                |k: usize| (planes[2 * k]..cells[k] - planes[2 * k + 1]).contains(&cell[k]);
            Role::kept_if(shown || (0..3).all(in_core))
        };
        let stamp = super::stamp::of((planes, shown));
        Ok(Subset::new(mesh, role)
            .with_stamp_of_roles(stamp)
            .with_regions(vec![Region::structured(name, 0, layout)]))
    }
}
