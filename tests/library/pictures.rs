//! Pictures, judged by their properties, on both software adapters.

mod depth;
mod volumes;

use vinea::grid::{ArrayField, Structured};
use vinea::index::{Indexed, Quantity};
use vinea::render::{Backend, Offscreen, Options, Picture};
use vinea::scene::{
    Camera, Clip, Colour, Compute, Content, Cut, Layer, Map, Range, Scale, Scene, Selection, Style,
    Warp,
};
use vinea::trace::Seeds;
use vinea::{Mesh3d, Point};

use crate::assert_near;
use crate::meshes::{Cube, KINDS, Kind};

const WHITE: [u8; 3] = [255; 3];
pub const LOWEST: [u8; 3] = [68, 1, 84];
const MIDDLE: [u8; 3] = [33, 145, 140];
pub const HIGHEST: [u8; 3] = [253, 231, 37];
const INVALID: [u8; 3] = [255, 0, 200];

fn on_both(test: impl Fn(&mut Offscreen)) {
    for backend in [Backend::Vulkan, Backend::OpenGl] {
        let mut options = Options::default();
        options.backend = Some(backend);
        eprintln!("on {backend:?}");
        test(&mut Offscreen::new(&options).unwrap());
    }
}

/// The unit cube from above, with no overlay: it covers pixels 50 to 150 of 200 each way.
pub fn from_above(layers: impl IntoIterator<Item = Layer>) -> Scene {
    let mut scene = Scene::default();
    let mut camera = Camera::default();
    camera.target = [0.5; 3];
    camera.height = 2.0;
    camera.azimuth = -90.0;
    camera.elevation = 90.0;
    camera.orthographic = true;
    scene.camera = Some(camera);
    scene.legends = false;
    scene.axes = false;
    scene.layers = layers.into_iter().collect();
    scene.size = Some([200; 2]);
    scene
}

fn layer(content: Content, change: impl FnOnce(&mut Layer)) -> Layer {
    let mut layer = Layer::new(content).coloured_by("f");
    change(&mut layer);
    layer
}

fn surface() -> Layer {
    layer(Content::surface(), |_| {})
}

pub fn draw(offscreen: &mut Offscreen, mesh: &dyn Mesh3d, scene: &Scene) -> Picture {
    offscreen.draw(&Indexed::new(mesh), scene, [200, 200]).unwrap()
}

/// The colour at x and y of the world.
pub fn at(picture: &Picture, x: f64, y: f64) -> [u8; 3] {
    picture.pixels()[(150.0 - 100.0 * y) as usize * 200 + (50.0 + 100.0 * x) as usize]
}

fn difference(a: [u8; 3], b: [u8; 3]) -> u8 {
    (0..3).map(|k| a[k].abs_diff(b[k])).max().unwrap()
}

#[track_caller]
pub fn assert_colour(found: [u8; 3], expected: [u8; 3]) {
    assert!(difference(found, expected) <= 9, "found {found:?}, expected {expected:?}");
}

/// The area of the world that is not background.
fn covered(picture: &Picture) -> f64 {
    picture.pixels().iter().filter(|&&pixel| difference(pixel, WHITE) > 60).count() as f64 / 1e4
}

fn differing(a: &Picture, b: &Picture) -> usize {
    a.pixels().iter().zip(b.pixels()).filter(|(a, b)| difference(**a, **b) > 12).count()
}

/// How many dark lines cross the row at y.
fn lines_across(picture: &Picture, y: f64) -> usize {
    let dark: Vec<bool> = (3..98).map(|i| at(picture, f64::from(i) / 100.0, y)[1] < 185).collect();
    dark.windows(2).filter(|pair| pair == &[false, true]).count()
}

#[test]
fn colours_are_those_of_the_scale() {
    let cube = Cube::new(Kind::Mixed, 4).with(|p| [1.0 + 99.0 * p[0]]);
    on_both(|offscreen| {
        let mut scene = from_above([surface()]);
        let picture = draw(offscreen, &cube, &scene);
        assert_near(covered(&picture), 1.0, 1e-9);
        for (x, colour) in [(0.005, LOWEST), (0.5, MIDDLE), (0.995, HIGHEST), (-0.2, WHITE)] {
            assert_colour(at(&picture, x, 0.4), colour);
        }
        let mut scale = Scale::new("f");
        scale.logarithmic = true;
        scene.set_scale(scale.clone());
        assert_colour(at(&draw(offscreen, &cube, &scene), 0.091, 0.4), MIDDLE);
        scale.logarithmic = false;
        scale.bands = 2;
        scale.range = Range::Fixed([0.0, 50.0]);
        scale.map = Map::Greys;
        scene.set_scale(scale);
        let banded = draw(offscreen, &cube, &scene);
        let [a, b, c, d] = [0.02, 0.22, 0.27, 0.9].map(|x| at(&banded, x, 0.4));
        assert!(a == b && c == d && difference(b, c) > 60);
    });
}

#[test]
fn invalid_constant_and_element_values_have_their_colours() {
    let grid = |values: [f64; 4]| {
        let grid = Structured::uniform([5, 2, 2], [0.0; 3], [0.25, 1.0, 1.0]).unwrap();
        grid.with_array(ArrayField::on_elements("f", 1, values.to_vec())).unwrap()
    };
    on_both(|offscreen| {
        let picture =
            draw(offscreen, &grid([2.0, f64::NAN, 5.0, f64::INFINITY]), &from_above([surface()]));
        for (x, colour) in
            [(0.02, LOWEST), (0.24, LOWEST), (0.26, INVALID), (0.51, HIGHEST), (0.9, INVALID)]
        {
            assert_colour(at(&picture, x, 0.5), colour);
        }
        assert_colour(
            at(&draw(offscreen, &grid([7.0; 4]), &from_above([surface()])), 0.3, 0.5),
            MIDDLE,
        );
        for (kind, bad) in KINDS.into_iter().zip([f64::NAN, f64::INFINITY].into_iter().cycle()) {
            let cube = Cube::new(kind, 4).with(|[x, y, _]| [if y > 0.9 { bad } else { x }]);
            let picture = draw(offscreen, &cube, &from_above([surface()]));
            assert_colour(at(&picture, 0.4, 0.95), INVALID);
            for (x, colour) in [(0.005, LOWEST), (0.5, MIDDLE), (0.995, HIGHEST)] {
                assert_colour(at(&picture, x, 0.7), colour);
            }
        }
    });
}

#[test]
fn clips_trim_each_pixel_and_caps_close_them() {
    let cube = Cube::new(Kind::Tetrahedra, 1).with(|p| [p[2]]);
    on_both(|offscreen| {
        let mut scene = from_above([surface()]);
        scene.clips = vec![Clip::plane([1.0, 0.0, 0.0], 0.7), Clip::plane([0.0, 0.0, 2.0], 1.0)];
        let picture = draw(offscreen, &cube, &scene);
        assert_near(covered(&picture), 0.7, 0.016);
        assert_colour(at(&picture, 0.3, 0.3), MIDDLE);

        scene.clips = vec![Clip::ball([0.5; 3], 0.4)];
        scene.clips[0].inverted = true;
        assert_near(covered(&draw(offscreen, &cube, &scene)), 0.16 * std::f64::consts::PI, 0.02);
        scene.layers = vec![layer(Content::isosurface("f", [0.5]), |_| {})];
        assert_near(covered(&draw(offscreen, &cube, &scene)), 0.16 * std::f64::consts::PI, 0.04);
    });
}

#[test]
fn shaders_shrink_and_draw_edges_and_isolines() {
    let cube = Cube::new(Kind::Hexahedra, 4).with(|p| [p[0]]);
    on_both(|offscreen| {
        let mut scene =
            from_above([layer(Content::shrunken(Selection::All), |layer| layer.shrink = 0.4)]);
        assert_near(covered(&draw(offscreen, &cube, &scene)), 0.36, 1e-9);
        scene.clips = vec![Clip::plane([1.0, 0.0, 0.0], 0.4)];
        assert_near(covered(&draw(offscreen, &cube, &scene)), 0.18, 1e-9);

        let mut lines = |change: fn(&mut Layer)| {
            let mut scene = from_above([layer(Content::surface(), change)]);
            let mut bright = Scale::new("f");
            bright.range = Range::Fixed([-4.0, 1.0]);
            scene.set_scale(bright);
            lines_across(&draw(offscreen, &cube, &scene), 0.1)
        };
        assert_eq!(lines(|_| {}), 0);
        assert_eq!(lines(|layer| (layer.style, layer.width) = (Style::Both, 1.0)), 3);
        // A fifth of the scale is on the mesh, so of 34 lines six are within it.
        assert_eq!(lines(|layer| layer.isolines = 34), 6);
    });
}

#[test]
fn translucent_surfaces_blend_alike_in_any_order() {
    let cube = Cube::new(Kind::Prisms, 2).with(|p| [p[2]]);
    let sheet = |distance, rgb| {
        layer(Content::slice(Cut::Plane { normal: [0.0, 0.0, 1.0], distance }), |layer| {
            layer.colour = Colour::Solid { rgb };
            layer.opacity = 0.5;
        })
    };
    on_both(|offscreen| {
        let sheets = [sheet(0.8, [255, 0, 0]), sheet(0.2, [0, 0, 255])];
        let picture = draw(offscreen, &cube, &from_above(sheets.clone()));
        assert_eq!(
            differing(&picture, &draw(offscreen, &cube, &from_above(sheets.into_iter().rev()))),
            0
        );
        let [red, green, blue] = at(&picture, 0.4, 0.4);
        assert!(red > blue && blue > green + 10 && green.abs_diff(64) <= 3, "{red} {green} {blue}");
    });
}

/// One layer of each kind of geometry.
fn everything(place: impl Fn(Point) -> Point) -> Scene {
    let mut scene = Scene::default();
    let size = place([1.0; 3])[0] - place([0.0; 3])[0];
    let seeds = Seeds::Line { from: place([0.6, 0.5, 0.1]), to: place([0.9, 0.5, 0.1]), count: 5 };
    scene.layers = vec![
        layer(Content::volume("f", None, Some(0.3)), |layer| layer.style = Style::Both),
        layer(Content::streamlines("f", seeds), |layer| {
            layer.tubes = true;
            layer.particles = true;
        }),
        layer(Content::glyphs("f"), |_| {}),
        Layer::new(Content::outline()),
    ];
    scene.clips = vec![Clip::ball(place([1.0; 3]), 0.7 * size)];
    scene
}

#[test]
fn the_picture_is_the_same_far_away_tiny_inverted_and_in_small_buffers() {
    let cube = Cube::new(Kind::Tetrahedra, 4);
    let flow = |cube: Cube, place: &dyn Fn(Point) -> Point| {
        let values: Vec<f64> =
            cube.points.iter().copied().flat_map(crate::tracing::swirl).collect();
        cube.moved(place).mesh().with_array(ArrayField::on_vertices("f", 3, values)).unwrap()
    };
    on_both(|offscreen| {
        let usual = draw(offscreen, &flow(cube.clone(), &|p| p), &everything(|p| p));
        assert!(covered(&usual) > 0.3);
        let places: [fn(Point) -> Point; 2] = [|p| p.map(|x| x + 1e7), |p| p.map(|x| x * 1e-6)];
        for place in places {
            assert!(
                differing(
                    &usual,
                    &draw(offscreen, &flow(cube.clone(), &place), &everything(place))
                ) < 200
            );
        }
        for kind in KINDS {
            let [upright, inverted] = [Cube::new(kind, 4), Cube::new(kind, 4).inverted(2)]
                .map(|cube| draw(offscreen, &flow(cube, &|p| p), &everything(|p| p)));
            let count = differing(&upright, &inverted);
            assert!(covered(&upright) > 0.3 && count < 200, "{kind:?}: {count}");
        }
    });
    let mut options = Options::default();
    let pictures = [None, Some(4096)].map(|limit| {
        options.buffer_limit = limit;
        draw(
            &mut Offscreen::new(&options).unwrap(),
            &flow(cube.clone(), &|p| p),
            &everything(|p| p),
        )
    });
    assert_eq!(differing(&pictures[0], &pictures[1]), 0);
}

#[test]
fn a_large_picture_is_seamless_and_has_its_colour_bar_and_axes() {
    let cube = Cube::new(Kind::Hexahedra, 1).with(|p| [p[0]]);
    let mut scene = from_above([surface()]);
    let mut offscreen = Offscreen::new(&Options::default()).unwrap();
    scene.legends = true;
    scene.axes = true;
    scene.size = None;
    let picture = offscreen.draw(&Indexed::new(&cube), &scene, [2600, 400]).unwrap();
    let row = &picture.pixels()[200 * 2600..][..2600];
    assert!(
        row[1201..1399].windows(2).all(|pair| difference(pair[0], pair[1]) < 6)
            && row[1199] == WHITE
            && row[1400] == WHITE
    );
    let within = |columns: std::ops::Range<usize>, colour| {
        picture
            .pixels()
            .chunks(2600)
            .flat_map(|row| &row[columns.clone()])
            .any(|&pixel| difference(pixel, colour) < 40)
    };
    assert!(
        within(2500..2600, LOWEST)
            && within(2500..2600, HIGHEST)
            && within(2500..2565, [35, 38, 45])
    );
    assert!(within(0..100, [214, 69, 65]) && within(0..100, [62, 160, 80]));
}

#[test]
fn a_flat_mesh_is_lifted_to_a_height_plot() {
    let sheet = Structured::uniform([2, 2, 1], [0.0; 3], [1.0; 3]).unwrap();
    let sheet =
        sheet.with_array(ArrayField::on_vertices("f", 1, vec![0.0, 0.0, 2.0, 2.0])).unwrap();
    let mut scene = from_above([surface()]);
    scene.warp = Some(Warp::new("f", 0.25));
    scene.camera.iter_mut().for_each(|camera| camera.elevation = 0.0);
    assert_near(
        covered(&draw(&mut Offscreen::new(&Options::default()).unwrap(), &sheet, &scene)),
        0.5,
        1e-9,
    );
}

#[test]
fn a_scene_that_does_not_suit_the_mesh_is_an_error() {
    let cube = Cube::new(Kind::Hexahedra, 1).mesh();
    let mut offscreen = Offscreen::new(&Options::default()).unwrap();
    let mut error =
        |scene, size| offscreen.draw(&Indexed::new(&cube), &scene, size).unwrap_err().to_string();
    assert_eq!(
        error(from_above([surface()]), [9, 9]),
        r#"there is no field "f"; the mesh has none"#
    );
    assert_eq!(
        error(from_above([]), [0, 9]),
        "a picture is 1 to 20000 pixels on each side, not 0×9"
    );
}

#[test]
fn both_processors_give_the_same_picture() {
    let cube = Cube::new(Kind::Mixed, 6).inverted(2).with(crate::tracing::swirl);
    on_both(|offscreen| {
        let mut scene = Scene::default();
        let slice = Content::slice(Cut::Plane { normal: [0.2, 0.1, 1.0], distance: 0.4 });
        scene.layers = vec![
            layer(slice, |layer| layer.style = Style::Both),
            layer(Content::isosurface(Quantity::new("f").component(0), [0.1]), |_| {}),
        ];
        let [cpu, gpu] = [Compute::Cpu, Compute::Gpu].map(|compute| {
            scene.compute = compute;
            draw(offscreen, &cube, &scene)
        });
        assert!(covered(&cpu) > 0.3 && differing(&cpu, &gpu) < 800, "{}", differing(&cpu, &gpu));

        let mut scene = from_above([layer(
            Content::trails("f", Seeds::Ball { centre: [0.5; 3], radius: 0.3, count: 3000 }),
            |_| {},
        )]);
        for compute in [Compute::Cpu, Compute::Gpu] {
            scene.compute = compute;
            assert_near(
                covered(&draw(offscreen, &cube, &scene)),
                0.09 * std::f64::consts::PI,
                0.15,
            );
        }
    });
}
