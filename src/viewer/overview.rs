//! What the panels need to know about the mesh.

use std::sync::Arc;

use glam::DVec3;

use crate::extract::Probe;
use crate::formula::{Definitions, Scope};
use crate::index::{Indexed, Quantity, Timeline};
use crate::layer::Form;
use crate::mesh::{Bounds, FieldInfo, Point, Region};
use crate::pipeline::Snapshot;
use crate::scene::{Layer, Scene, has_lower_elements};

/// The points that are tried on each line in the search for one within the mesh.
const CHORD_SAMPLES: usize = 24;

/// Where those lines lie, as shares of the mesh's extent from its middle. Of equal ones the last wins.
const CHORD_OFFSETS: [f64; 3] = [-0.3, 0.3, 0.0];

pub(crate) struct MeshOverview {
    pub fields: Vec<FieldInfo>,
    pub definitions: Arc<Definitions>,
    pub bounds: Bounds,
    /// The bounds without the scene's warp.
    pub rest_bounds: Bounds,
    /// The bounds without its warp and its copies.
    pub uncopied_bounds: Bounds,
    pub dimension: usize,
    pub elements: usize,
    pub has_lower_elements: bool,
    pub times: Vec<f64>,
    /// Whether the times are true ones, and do not only count the steps.
    pub has_stated_times: bool,
    /// The name of the current step's file, in a series.
    pub step_name: Option<String>,
    /// The boundary tags with their names. Finding them takes a look at the whole boundary, so
    /// they are listed only once the scene has seeds or a measurement that could use one.
    pub tags: Vec<(i32, String)>,
    /// A line within the mesh for seeds to start on, once the scene has any.
    pub seed_line: Option<[Point; 2]>,
    /// The regions of the whole mesh, whatever part of it is shown.
    pub regions: Vec<Region>,
    /// The range of the threshold's quantity on the whole mesh.
    pub threshold_range: Option<[f64; 2]>,
}

impl Default for MeshOverview {
    fn default() -> Self {
        Self {
            fields: Vec::new(),
            definitions: Arc::default(),
            bounds: Bounds::EMPTY,
            rest_bounds: Bounds::EMPTY,
            uncopied_bounds: Bounds::EMPTY,
            dimension: 0,
            elements: 0,
            has_lower_elements: false,
            times: Vec::new(),
            has_stated_times: true,
            step_name: None,
            tags: Vec::new(),
            seed_line: None,
            regions: Vec::new(),
            threshold_range: None,
        }
    }
}

impl MeshOverview {
    /// `shown` is the part of the snapshot's mesh that the scene chooses.
    pub fn new(shown: &Indexed, whole: Snapshot, scene: &Scene, measures: bool) -> Self {
        let is_seeded =
            |layer: &Layer| matches!(layer.content.kind().form(), Form::Traces | Form::Trails);
        let has_seeds = scene.layers.iter().any(is_seeded);
        let uncopied = if scene.symmetries.is_empty() { shown.at_rest() } else { whole.mesh };
        let threshold = scene.submesh.threshold.as_ref();
        let series = whole.timeline.filter(|timeline| timeline.times().len() > 1);
        Self {
            fields: shown.fields().into(),
            definitions: shown.definitions().clone(),
            bounds: shown.bounds(),
            rest_bounds: shown.at_rest().bounds(),
            uncopied_bounds: uncopied.bounds(),
            dimension: shown.dimension(),
            elements: shown.element_count(),
            has_lower_elements: has_lower_elements(shown),
            times: whole.timeline.map_or(Vec::new(), |timeline| timeline.times().into()),
            has_stated_times: whole.timeline.is_none_or(Timeline::has_stated_times),
            step_name: series
                .and_then(|series| series.step_name(scene.step.min(series.times().len() - 1))),
            tags: if has_seeds || measures { shown.named_tags() } else { Vec::new() },
            seed_line: if has_seeds { longest_chord(shown) } else { None },
            regions: whole.mesh.mesh().regions(),
            threshold_range: threshold.and_then(|threshold| {
                whole.mesh.also_defining(&scene.definitions).range(&threshold.by).ok()?
            }),
        }
    }

    /// The names that formulas can use.
    pub fn scope(&self) -> Scope<'_> {
        Scope::new(&self.fields, &self.definitions)
    }

    /// What is known of a quantity's field or formula, if it has a sound one.
    pub fn describe(&self, quantity: &Quantity) -> Option<FieldInfo> {
        match quantity.find(&self.fields) {
            Some(number) => Some(self.fields[number].clone()),
            None => self.scope().check(&quantity.field).ok(),
        }
    }

    /// The fields that are vectors, and then the definitions and groups of components that are.
    pub fn vectors(&self) -> Vec<Quantity> {
        let fields = self.fields.iter().map(Quantity::from);
        let further = self.scope().further_names().into_iter().map(|name| name.formula.into());
        let is_vector = |quantity: &Quantity| {
            self.describe(quantity).is_some_and(|info| matches!(info.components, 2 | 3))
        };
        fields.chain(further).filter(is_vector).collect()
    }

    /// Whether there is anything to look at.
    pub fn has_mesh(&self) -> bool {
        !self.bounds.is_empty()
    }

    pub fn last_step(&self) -> usize {
        self.times.len().saturating_sub(1)
    }
}

/// What the size of something of a dimension is called.
pub(super) fn measure_name(dimension: usize) -> &'static str {
    ["Size", "Length", "Area", "Volume"][dimension]
}

/// The longest stretch within the mesh of a few lines across its longest side, which a flow most
/// often follows.
fn longest_chord(mesh: &Indexed) -> Option<[Point; 2]> {
    let bounds = mesh.bounds();
    let extent = bounds.extent();
    let mut axes = [0, 1, 2];
    axes.sort_by(|&a, &b| extent[b].total_cmp(&extent[a]));
    let [longest, across, thinnest] = axes.map(|axis| extent[axis] * DVec3::AXES[axis]);
    // The ends keep off the walls, where a flow stands still.
    let half = 0.47 * across;
    let mut points = Vec::new();
    for lengthwise in CHORD_OFFSETS {
        for sideways in CHORD_OFFSETS {
            let middle = bounds.centre() + lengthwise * longest + sideways * thinnest;
            points.extend(Probe::line(
                (middle - half).into(),
                (middle + half).into(),
                CHORD_SAMPLES,
            ));
        }
    }
    let values = Probe::new(mesh, "x").ok()?.at_each(&points);
    let samples: Vec<(Point, bool)> =
        points.into_iter().zip(values.iter().map(Option::is_some)).collect();
    let stretches =
        samples.chunks(CHORD_SAMPLES).flat_map(|line| line.split(|(_, inside)| !inside));
    match stretches.max_by_key(|stretch| stretch.len())? {
        [(from, _), .., (to, _)] => Some([*from, *to]),
        _ => None,
    }
}

#[test]
fn a_line_for_seeds_stays_within_a_mesh_that_does_not_fill_its_box() {
    use crate::grid::{Role, Structured, Subset};
    let grid = Structured::uniform([5, 3, 2], [0.0; 3], [1.0; 3]).unwrap();
    // Only the first of the two rows of cells is kept, and one cell of the second.
    let ell = Subset::new(&grid, |index| Role::kept_if(index < 5));
    let mesh = Indexed::new(&ell);
    let [from, to] = longest_chord(&mesh).unwrap();
    let probe = Probe::new(&mesh, "x").unwrap();
    assert!(probe.at_each(&Probe::line(from, to, 50)).iter().all(Option::is_some));
    assert!(to[1] - from[1] > 1.8);
}
