//! The auto traits of released types, which a new private field would take away in silence.
//!
//! The compiler does the checking here: a type that has lost a trait fails the build.

use std::panic::{RefUnwindSafe, UnwindSafe};

use vinea::{
    Threads, extract, formula, grid, index, io, measure, mesh, parallel, pipeline, scene, shape,
    trace, tracery,
};

macro_rules! assert_all {
    ($check:ident: $($type:ty),* $(,)?) => {$(const _: () = $check::<$type>();)*};
}

const fn crosses_threads<T: Send + Sync>() {}

const fn crosses_threads_and_panics<T: Send + Sync + UnwindSafe + RefUnwindSafe>() {}

assert_all!(crosses_threads_and_panics:
    extract::Accuracy, extract::Surface, extract::SurfaceError, formula::FormulaError,
    grid::ArrayField<'static>, grid::ArrayView, grid::Basis, grid::GridError, grid::Labels,
    grid::MeshFunction, grid::Staggered, index::FieldError, index::Quantity, io::Error,
    measure::Totals, mesh::FieldInfo, mesh::Reference, mesh::Region, mesh::Report,
    parallel::ParallelError, scene::Scene, scene::SceneError, shape::Curved, shape::Polytope,
    trace::Trace, trace::Tracer, tracery::Tracery,
);

assert_all!(crosses_threads:
    Threads, extract::Clip, extract::Extraction, extract::Probe, extract::Selection, grid::Cells,
    grid::Collapsed, grid::MultiBlock, grid::Product, grid::Structured, grid::Unstructured,
    index::IndexCache, index::Indexed, index::Step, index::Timeline, io::Options, io::Source,
    measure::Measurement, mesh::Element, parallel::Ranks, pipeline::Export, pipeline::Pipeline,
    pipeline::PipelineError, pipeline::Snapshot, trace::TraceError,
);

#[cfg(feature = "render")]
assert_all!(crosses_threads_and_panics:
    vinea::embed::Options, vinea::render::Options, vinea::render::Picture,
    vinea::render::RenderError,
);

#[cfg(feature = "render")]
assert_all!(crosses_threads:
    vinea::Error, vinea::embed::Monitor, vinea::render::Movie, vinea::render::Offscreen,
);

#[cfg(feature = "viewer")]
assert_all!(crosses_threads: vinea::viewer::Viewport);
