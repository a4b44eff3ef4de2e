//! From scenes to geometry, with no GPU.

use vinea::grid::{ArrayField, Structured};
use vinea::index::{FieldError, Indexed, Quantity};
use vinea::mesh::Location;
use vinea::pipeline::{Export, ExportOptions, Pipeline, PipelineError, Snapshot};
use vinea::scene::{Clip, Content, Cut, Layer, Scene, Selection, Warp};
use vinea::trace::Seeds;
use vinea::{Element, Field, Mesh3d};

use crate::assert_near;

/// The unit cube of 64 cells, with its height `z`, a uniform `flow` and each cell's `number`.
fn cube() -> Structured<'static> {
    let heights: Vec<f64> = (0..125).map(|point| f64::from(point / 25) / 4.0).collect();
    let fields = [
        ArrayField::on_vertices("z", 1, heights),
        ArrayField::on_vertices("flow", 3, [2.0, 0.0, 0.0].repeat(125)),
        ArrayField::on_elements("number", 1, (0..64).map(f64::from).collect::<Vec<_>>()),
    ];
    let grid = Structured::uniform([5; 3], [0.0; 3], [0.25; 3]).unwrap();
    fields.into_iter().try_fold(grid, Structured::with_array).unwrap()
}

fn scene(layers: impl IntoIterator<Item = Layer>) -> Scene {
    let mut scene = Scene::default();
    scene.layers.extend(layers);
    scene
}

fn try_export(mesh: &dyn Mesh3d, scene: &Scene) -> Result<Export, PipelineError> {
    Pipeline::new().export(Snapshot::of(&Indexed::new(mesh)), scene, &Default::default())
}

fn export(mesh: &dyn Mesh3d, scene: &Scene) -> Export {
    try_export(mesh, scene).unwrap()
}

#[test]
fn each_layer_has_its_own_levels_and_its_own_say_on_the_clips() {
    let mut unclipped = Layer::new(Content::isosurface("z", [0.6]));
    unclipped.clipped = false;
    let mut hidden = Layer::new(Content::surface());
    hidden.visible = false;
    let mut scene = scene([
        Layer::new(Content::volume("z", None, Some(0.2))),
        Layer::new(Content::volume("z", Some(0.8), None)),
        Layer::new(Content::isosurface("z", [0.4])),
        unclipped,
        hidden,
    ]);
    scene.clips.push(Clip::plane([1.0, 0.0, 0.0], 0.3));
    let export = export(&cube(), &scene);
    let slab = 2.0 * (0.3 + 0.2 + 0.3 * 0.2);
    for (place, area) in [slab, slab, 0.3, 1.0, 0.0].into_iter().enumerate() {
        assert_near(export.layer(place).area(), area, 1e-12);
    }
    assert_near(export.surface().area(), 2.0 * slab + 1.3, 1e-12);
}

#[test]
fn elements_are_exported_as_shrunken_as_their_layer_says() {
    let grid = cube();
    let mesh = Indexed::new(&grid);
    let mut pipeline = Pipeline::new();
    let mut scene = scene([Layer::new(Content::shrunken(Selection::All))]);
    scene.clips.push(Clip::plane([1.0, 0.0, 0.0], 0.45));
    for shrink in [0.5, 0.1] {
        scene.layers[0].shrink = shrink;
        let export = pipeline.export(Snapshot::of(&mesh), &scene, &Default::default()).unwrap();
        assert_near(export.surface().area(), 32.0 * 6.0 * (0.25 * (1.0 - shrink)).powi(2), 1e-12);
    }
}

#[test]
fn a_cell_field_is_cell_data_on_a_surface_that_stays_welded() {
    let grid = cube();
    let slice = Content::slice(Cut::Plane { normal: [0.0, 0.0, 1.0], distance: 0.3 });
    let scene = scene([Layer::new(slice).coloured_by("number")]);
    let mut all_fields = ExportOptions::default();
    all_fields.fields = Some(vec!["number".into(), "flow".into()]);
    for (options, point_fields) in [(ExportOptions::default(), 0), (all_fields, 1)] {
        let export =
            Pipeline::new().export(Snapshot::of(&Indexed::new(&grid)), &scene, &options).unwrap();
        let surface = export.surface();
        let number = surface.data("number").unwrap();
        assert_eq!((surface.points().len(), number.location), (25, Location::Element));
        assert!(number.values.iter().zip(surface.elements()).all(|(&n, &index)| n == index as f64));
        assert_eq!(surface.point_data().count(), point_fields);
    }
}

#[test]
fn a_colour_is_exported_under_its_title_and_is_nan_on_other_layers() {
    let scene = scene([
        Layer::new(Content::isosurface("z", [0.3])).coloured_by("flow"),
        Layer::new(Content::outline()),
    ]);
    let export = export(&cube(), &scene);
    let surface = export.surface();
    let speeds = surface.data("|flow|").unwrap().values;
    assert!(speeds[..25].iter().all(|&speed| speed == 2.0));
    assert!(speeds.len() > 25 && speeds[25..].iter().all(|speed| speed.is_nan()));
}

/// A mesh whose boundary faces have the tag 30 at the top, and 10 elsewhere.
struct Tagged(Structured<'static>);

impl Mesh3d for Tagged {
    fn first_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
        self.0.first_element(element)
    }

    fn next_element<'m>(&'m self, element: &mut Element<'m>) -> bool {
        self.0.next_element(element)
    }

    fn fields(&self) -> Vec<Box<dyn Field + '_>> {
        Vec::new()
    }

    fn boundary_tag(&self, element: &Element, face: usize) -> Option<i32> {
        let is_top = element.reference().face(face).iter().all(|&v| element.points()[v][2] == 1.0);
        Some(if is_top { 30 } else { 10 })
    }
}

#[test]
fn boundary_tags_are_exported_as_they_are_and_not_as_the_ranks_of_their_colours() {
    let scene = scene([Layer::new(Content::surface()).coloured_by(Quantity::BOUNDARY_TAG)]);
    let export = export(&Tagged(cube()), &scene);
    let surface = export.surface();
    let tags = surface.data(Quantity::BOUNDARY_TAG).unwrap().values;
    let count = |tag: f64| tags.iter().filter(|&&own| own == tag).count();
    assert_eq!([count(30.0), count(10.0), tags.len()], [32, 160, 192]);
}

#[test]
fn one_fast_place_does_not_shorten_the_other_exported_arrows() {
    let mut flow = [1.0, 0.0, 0.0].repeat(64);
    flow[0] = 1000.0;
    let grid = Structured::uniform([5; 3], [0.0; 3], [0.25; 3]).unwrap();
    let grid = grid.with_array(ArrayField::on_elements("flow", 3, flow)).unwrap();
    let export = export(&grid, &scene([Layer::new(Content::glyphs("flow"))]));
    let surface = export.surface();
    let length = |&[tail, tip]: &[u32; 2]| {
        surface.points()[tip as usize][0] - surface.points()[tail as usize][0]
    };
    let mut lengths: Vec<f64> = surface.segments().iter().map(length).collect();
    lengths.sort_by(f64::total_cmp);
    // A usual arrow is as long as the arrows are apart, and none is over half as long again.
    assert_near(lengths[0], (1.0 / 800f64).cbrt(), 0.05);
    assert_near(lengths[lengths.len() - 1], 1.5 * lengths[0], 1e-9);
}

#[test]
fn arrows_whose_ends_overflow_are_left_out_of_an_export() {
    let grid = Structured::uniform([2; 3], [0.0; 3], [1e3; 3]).unwrap();
    let mut arrows = Layer::new(Content::glyphs("vec(1, 0, 0)"));
    assert!(!export(&grid, &scene([arrows.clone()])).surface().is_empty());
    arrows.width = f64::MAX;
    assert!(export(&grid, &scene([arrows])).surface().is_empty());
}

#[test]
fn trails_grow_denser_in_step_with_their_count() {
    let grid = cube();
    for (count, lines) in [(490, 49), (500, 50), (501, 51), (4000, 400)] {
        let seeds = Seeds::Line { from: [0.1, 0.1, 0.5], to: [0.1, 0.9, 0.5], count };
        let export = export(&grid, &scene([Layer::new(Content::trails("flow", seeds))]));
        let surface = export.surface();
        assert_eq!(surface.points().len() - surface.segments().len(), lines, "{count}");
    }
}

#[test]
fn only_what_an_edit_touches_is_built_again() {
    let grid = cube();
    let mesh = Indexed::new(&grid);
    let mut pipeline = Pipeline::new();
    let mut scene = scene([0.3, 0.6].map(|level| Layer::new(Content::isosurface("z", [level]))));
    let before = pipeline.export(Snapshot::of(&mesh), &scene, &Default::default()).unwrap();
    scene.layers[1].content = Content::isosurface("z", [0.7]);
    let after = pipeline.export(Snapshot::of(&mesh), &scene, &Default::default()).unwrap();
    assert!(std::ptr::eq(before.layer(0).points(), after.layer(0).points()));
    assert_near(after.layer(1).points()[0][2], 0.7, 1e-12);
}

#[test]
fn the_chosen_part_is_exported_warped() {
    let mut scene = scene([Layer::new(Content::surface())]);
    scene.submesh.k = Some([1, 3]);
    scene.warp = Some(Warp::new("z", 1.0));
    assert_near(export(&cube(), &scene).surface().area(), 6.0, 1e-12);
}

#[test]
fn what_does_not_suit_the_mesh_is_a_typed_error_and_what_is_empty_has_a_hint() {
    let grid = cube();
    let unknown = scene([Layer::new(Content::isosurface("T", [1.0]))]);
    let error = try_export(&grid, &unknown).unwrap_err();
    assert!(matches!(error, PipelineError::Field(FieldError::Unknown { .. })), "{error}");

    let mut scene = scene([Layer::new(Content::isosurface("z", [7.0]))]);
    assert_eq!(export(&grid, &scene).hints(), [r#"nothing at this level; "z" runs from 0 to 1"#]);
    scene.submesh.regions = vec!["steel".into()];
    assert!(matches!(try_export(&grid, &scene), Err(PipelineError::NoRegion { .. })));
    scene.layers[0].opacity = 2.0;
    assert!(matches!(try_export(&grid, &scene), Err(PipelineError::Scene(_))));
}
