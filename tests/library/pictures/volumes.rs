//! Volume rendering against the law of Beer and Lambert.

use vinea::render::Quality;

use super::*;

/// A black medium with one opacity for each tenth of the unit cube's diagonal.
fn smoke(opacities: &[[f64; 2]]) -> Layer {
    let mut content = Content::volume_rendering("f", opacities);
    if let Content::VolumeRendering { resolution, .. } = &mut content {
        *resolution = 32;
    }
    layer(content, |layer| layer.colour = Colour::Solid { rgb: [0; 3] })
}

/// Checks that a pixel has the white that is left after some length of a medium of opacity 0.2.
#[track_caller]
fn assert_absorbed(pixel: [u8; 3], length: f64) {
    let expected = 255.0 * 0.8f64.powf(length / (0.1 * 3f64.sqrt()));
    assert!((f64::from(pixel[0]) - expected).abs() <= 2.0, "{pixel:?} for {expected}");
}

#[test]
fn a_uniform_medium_absorbs_exactly_on_every_shape_and_at_every_quality() {
    let scene = from_above([smoke(&[[0.0, 0.2]])]);
    on_both(|offscreen| {
        for quality in [Quality::Draft, Quality::Normal, Quality::Best] {
            offscreen.set_quality(quality);
            for kind in KINDS {
                let picture = draw(offscreen, &Cube::new(kind, 2).warped().with(|_| [3.0]), &scene);
                assert_absorbed(at(&picture, 0.3, 0.6), 1.0);
                assert_near(covered(&picture), 1.0, 1e-9);
            }
        }
    });
}

#[test]
fn a_slanted_ray_in_perspective_crosses_more() {
    let mut scene = from_above([smoke(&[[0.0, 0.2]])]);
    let camera = scene.camera.as_mut().unwrap();
    camera.orthographic = false;
    camera.elevation = 60.0;
    let cube = Cube::new(Kind::Hexahedra, 1).with(|_| [3.0]);
    let picture = draw(&mut Offscreen::new(&Options::default()).unwrap(), &cube, &scene);
    assert_absorbed(at(&picture, 0.5, 0.5), 1.0 / 60f64.to_radians().sin());
}

#[test]
fn a_medium_obeys_clips_ends_at_what_is_opaque_and_follows_its_curve() {
    let cube = Cube::new(Kind::Tetrahedra, 2).with(|p| [p[2]]);
    on_both(|offscreen| {
        let mut centre = |scene: &Scene| at(&draw(offscreen, &cube, scene), 0.5, 0.5);
        let mut scene = from_above([smoke(&[[0.0, 0.2]])]);
        scene.clips = vec![Clip::plane([0.0, 0.0, 1.0], 0.37)];
        assert_absorbed(centre(&scene), 0.37);
        scene.clips = vec![Clip::ball([0.5; 3], 0.3)];
        assert_absorbed(centre(&scene), 0.4);

        let floor = Content::slice(Cut::Plane { normal: [0.0, 0.0, 1.0], distance: 0.71 });
        let floor = layer(floor, |layer| layer.colour = Colour::Solid { rgb: WHITE });
        assert_absorbed(centre(&from_above([smoke(&[[0.0, 0.2]]), floor])), 0.29);
        assert_absorbed(centre(&from_above([smoke(&[[0.751, 0.2], [0.749, 0.0]])])), 0.25);

        // A dense medium has the colour of the values that are nearest.
        let mut dense = smoke(&[[0.0, 1.0]]);
        dense.colour = Colour::Field("f".into());
        let [red, green, blue] = centre(&from_above([dense]));
        assert!(red > 215 && green > 215 && blue < 60, "{red} {green} {blue}");
    });
}

#[test]
fn nothing_absorbs_outside_the_mesh() {
    // Half of the box around this wedge is empty.
    let wedge = Cube::new(Kind::Hexahedra, 2).moved(|[x, y, z]| [x, y, z * x]).with(|_| [1.0]);
    let scene = from_above([smoke(&[[0.0, 0.2]])]);
    let picture = draw(&mut Offscreen::new(&Options::default()).unwrap(), &wedge, &scene);
    let [thin, thick] = [0.25, 0.75].map(|x| f64::from(at(&picture, x, 0.5)[0]) / 255.0);
    assert_near(thick.ln() / thin.ln(), 3.0, 0.1);
}
