//! The parts that a layer falls into. Each is cached by itself, so a dragged plane rebuilds one cap.

use super::error::LayerError;
use super::geometry::Geometry;
use super::job::PartJob;
use crate::cut::{Clip, Cut};

/// What a layer may know of the scene and the mesh when it lists its parts.
pub(crate) struct Surroundings {
    /// The scene's clips that are switched on.
    pub clips: Vec<Clip>,
    /// Whether those clips apply to this layer.
    pub is_clipped: bool,
    /// The cuts of the scene's slices.
    pub slices: Vec<Cut>,
    pub dimension: usize,
    pub step: usize,
    /// The time of a running solver, if the mesh is one's.
    pub solver_time: Option<f64>,
}

impl Surroundings {
    /// The clips that apply to this layer.
    pub fn own_clips(&self) -> &[Clip] {
        if self.is_clipped { &self.clips } else { &[] }
    }

    /// A part that applies the layer's clips itself as it is built, and so depends on them all.
    pub fn clipped_part<'k>(
        &self,
        category: Category,
        build: impl Fn(&mut PartJob, &[Clip]) -> Result<Geometry, LayerError> + 'k,
    ) -> PartPlan<'k> {
        let clips = self.own_clips().to_vec();
        let dependencies = clips.iter().copied().map(Dependency::Clip).collect();
        let part = PartPlan::new(category, move |job| build(job, &clips));
        PartPlan { dependencies, ..part }.trimmed(Trimming::Done)
    }

    /// One part for each clip that applies to this layer, to close the hole that it cuts.
    pub fn caps<'k>(
        &self,
        category: Category,
        build: impl Fn(&mut PartJob, Clip) -> Result<Geometry, LayerError> + Copy + 'k,
    ) -> Vec<PartPlan<'k>> {
        let cap = |(number, &clip)| {
            PartPlan::new(category, move |job| build(job, clip))
                .depending_on(Dependency::Clip(clip))
                .trimmed(Trimming::AsCap(number))
        };
        self.own_clips().iter().enumerate().map(cap).collect()
    }
}

type Builder<'k> = Box<dyn Fn(&mut PartJob) -> Result<Geometry, LayerError> + 'k>;

/// One part of a layer, before it is built.
///
/// The pipeline rebuilds a part when the layer's settings, its colour, the accuracy, the mesh or
/// the fields in use change. Whatever else the closure captures must be listed as a dependency.
pub(crate) struct PartPlan<'k> {
    pub category: Category,
    pub trimming: Trimming,
    pub dependencies: Vec<Dependency>,
    pub build: Builder<'k>,
}

impl<'k> PartPlan<'k> {
    /// A part that all of the layer's clips trim.
    pub fn new(
        category: Category,
        build: impl Fn(&mut PartJob) -> Result<Geometry, LayerError> + 'k,
    ) -> Self {
        Self {
            category,
            trimming: Trimming::ByAllClips,
            dependencies: Vec::new(),
            build: Box::new(build),
        }
    }

    pub fn depending_on(mut self, dependency: Dependency) -> Self {
        self.dependencies.push(dependency);
        self
    }

    pub fn trimmed(self, trimming: Trimming) -> Self {
        Self { trimming, ..self }
    }
}

/// What a part is. An export can ask for some categories only.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Category {
    /// Faces of the mesh's boundary.
    Boundary,
    /// What closes a volume at a clip.
    Cap,
    /// What closes a volume at a level.
    LevelCap,
    Slice,
    Isosurface,
    Shrunken,
    Tracery,
    LowerElements,
    /// Faint grey geometry that is there for orientation only, and is never exported.
    Context,
    /// Anything else, which only an export of the whole scene has.
    Other,
}

impl Category {
    /// Whether such a part is the outside of the elements that it shows.
    pub fn is_skin(self) -> bool {
        matches!(self, Self::Boundary | Self::Tracery)
    }
}

/// Which of a layer's clips are still to be applied to a part, by the renderer or by an export.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Trimming {
    ByAllClips,
    /// The part lies on the clip of this number, and is trimmed by the others.
    AsCap(usize),
    /// The clips were applied when the part was built.
    Done,
}

/// Something besides the layer's own settings that a part's geometry depends on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Dependency {
    Clip(Clip),
    Step(usize),
    Time(f64),
    /// Whether the layer has any clips.
    HasClips(bool),
}
