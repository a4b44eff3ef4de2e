//! What tells near from far in a picture: shadows, silhouettes and the order of translucent layers.

use vinea::render::Quality;

use super::*;

const QUALITIES: [Quality; 3] = [Quality::Draft, Quality::Normal, Quality::Best];

fn sheet(height: f64, rgb: [u8; 3], opacity: f64) -> Layer {
    layer(Content::slice(Cut::Plane { normal: [0.0, 0.0, 1.0], distance: height }), |layer| {
        layer.colour = Colour::Solid { rgb };
        layer.opacity = opacity;
    })
}

#[test]
fn the_nearest_translucent_layers_are_blended_in_their_order_however_close() {
    let cube = Cube::new(Kind::Hexahedra, 1).with(|p| [p[2]]);
    let [red, green, blue] = [[255, 0, 0], [0, 255, 0], [0, 0, 255]];
    on_both(|offscreen| {
        for quality in QUALITIES {
            offscreen.set_quality(quality);
            let scene = from_above([sheet(0.499, blue, 0.99), sheet(0.5, red, 0.99)]);
            assert_colour(at(&draw(offscreen, &cube, &scene), 0.4, 0.4), red);
        }
        // Each layer passes half the light: ½ red, ¼ green, ⅛ blue and ⅛ of the white behind.
        let layers = [sheet(0.501, green, 0.5), sheet(0.5, blue, 0.5), sheet(0.502, red, 0.5)];
        for quality in [Quality::Normal, Quality::Best] {
            offscreen.set_quality(quality);
            let found = at(&draw(offscreen, &cube, &from_above(layers.clone())), 0.4, 0.4);
            assert!(difference(found, [159, 96, 64]) <= 4, "{found:?}");
        }
        let hidden = from_above([sheet(0.4, blue, 0.9), sheet(0.5, green, 1.0)]);
        assert_colour(at(&draw(offscreen, &cube, &hidden), 0.4, 0.4), green);
    });
}

#[test]
fn a_hollow_is_shaded_and_a_plane_is_not_at_any_slant() {
    let cube = Cube::new(Kind::Hexahedra, 1).with(|_| [1.0]);
    on_both(|offscreen| {
        let mut both = |mut scene: Scene| {
            [true, false].map(|depth_cues| {
                scene.depth_cues = depth_cues;
                draw(offscreen, &cube, &scene)
            })
        };
        let slanted = Content::slice(Cut::Plane { normal: [1.0, 0.3, 0.4], distance: 0.8 });
        for orthographic in [true, false] {
            let mut scene = from_above([layer(slanted.clone(), |_| {})]);
            scene.camera.as_mut().unwrap().orthographic = orthographic;
            let [with, without] = both(scene);
            assert!(covered(&with) > 0.2 && differing(&with, &without) == 0);
        }

        // A round plate floats above a floor.
        let mut floor = sheet(0.4, [200; 3], 1.0);
        floor.clipped = false;
        let mut scene = from_above([floor, sheet(0.6, [200; 3], 1.0)]);
        scene.clips = vec![Clip::ball([0.2, 0.5, 0.6], 0.18)];
        scene.clips[0].inverted = true;
        let [with, without] = both(scene);
        let [plate, rim, shadow, open] = [0.2, 0.386, 0.42, 0.9].map(|x| at(&with, x, 0.5)[0]);
        assert!(plate == open && at(&without, 0.386, 0.5)[0] == open);
        assert!(rim + 15 < shadow && shadow + 8 < open, "{rim} {shadow} {open}");
    });
}

#[test]
fn the_dark_end_of_a_map_stays_itself_in_the_shade() {
    let cube = Cube::new(Kind::Hexahedra, 1).with(|_| [0.0]);
    let ball = Content::slice(Cut::Ball { centre: [0.5; 3], radius: 0.45 });
    let mut scene = from_above([layer(ball, |_| {})]);
    let mut scale = Scale::new("f");
    scale.range = Range::Fixed([0.0, 1.0]);
    scene.set_scale(scale);
    let picture = draw(&mut Offscreen::new(&Options::default()).unwrap(), &cube, &scene);
    // This side is turned away from both lights.
    let [red, green, blue] = at(&picture, 0.79, 0.21);
    assert!(blue >= 65 && blue > red && red > green + 15, "{red} {green} {blue}");
}

#[test]
fn a_slice_on_a_surface_shows_at_a_thousandfold_zoom() {
    let cube = Cube::new(Kind::Tetrahedra, 3).with(|p| [p[2]]);
    on_both(|offscreen| {
        for orthographic in [true, false] {
            let mut scene = from_above([surface(), sheet(1.0, [255, 0, 0], 1.0)]);
            let camera = scene.camera.as_mut().unwrap();
            camera.target = [0.81, 0.73, 1.0];
            camera.height = 1e-3;
            camera.elevation = 50.0;
            camera.orthographic = orthographic;
            let picture = draw(offscreen, &cube, &scene);
            assert!(picture.pixels().iter().all(|&[red, green, _]| red > 150 && green < 90));
        }
    });
}

#[test]
fn edges_are_smooth_and_the_background_can_be_clear() {
    let cube = Cube::new(Kind::Hexahedra, 1).with(|_| [1.0]);
    let mut scene = from_above([surface()]);
    scene.camera.as_mut().unwrap().azimuth = -83.0;
    let mut offscreen = Offscreen::new(&Options::default()).unwrap();
    assert_eq!(draw(&mut offscreen, &cube, &scene).opacities(), None);
    scene.transparent = true;
    for (quality, shades) in QUALITIES.into_iter().zip([2, 5, 10]) {
        offscreen.set_quality(quality);
        let picture = draw(&mut offscreen, &cube, &scene);
        let opacities = picture.opacities().unwrap();
        let area: f64 = opacities.iter().map(|&opacity| f64::from(opacity) / 255e4).sum();
        assert_near(area, 1.0, 2e-3);
        assert_eq!(std::collections::HashSet::<&u8>::from_iter(opacities).len(), shades);
        // A pixel at the edge has no trace of a background in its colour.
        for (&pixel, _) in
            picture.pixels().iter().zip(opacities).filter(|(_, opacity)| **opacity > 0)
        {
            assert_colour(pixel, MIDDLE);
        }
    }
}

#[test]
fn one_far_outlier_costs_the_other_colours_nothing() {
    let cube = Cube::new(Kind::Hexahedra, 4).with(|[x, y, _]| [if y == 0.0 { -1e9 } else { x }]);
    let mut scene = from_above([surface()]);
    let mut scale = Scale::new("f");
    scale.range = Range::Fixed([0.0, 1.0]);
    scene.set_scale(scale);
    let picture = draw(&mut Offscreen::new(&Options::default()).unwrap(), &cube, &scene);
    assert_colour(at(&picture, 0.5, 0.6), MIDDLE);
}
