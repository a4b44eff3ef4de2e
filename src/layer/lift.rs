//! How many points of the picture each kind of thing moves towards the eye.
//!
//! That settles what is seen of things in the same place. They are listed from the top down, and no
//! lift is more than a point, so that none shows as a gap.

pub(crate) const LINES: f32 = 1.0;
pub(crate) const BARE_EDGES: f32 = 0.6;

/// A slice that lies on a surface was put there to be seen.
pub(crate) const SLICE: f32 = 0.3;

/// Patches that have better values than the boundary cover it, but stay under a slice.
pub(crate) const PATCHES_WITH_VALUES: f32 = 0.2;

pub(crate) const SURFACE: f32 = 0.0;
pub(crate) const TRANSLUCENT: f32 = -0.6;

/// Many files repeat the boundary as elements of its own, which must not hide the real one.
pub(crate) const OTHER_PATCHES: f32 = -1.0;

/// Of overlaid data sets the first is seen, since each lies so far behind the one before.
pub(crate) const BETWEEN_DATA_SETS: f32 = 0.035;
