//! Scene files, and the geometry that scenes give.

use vinea::scene::{Content, Layer, Scene, Selection, Warp};
use vinea::trace::Seeds;

const VERSION_1: &str = include_str!("files/version-1.toml");

#[test]
fn a_scene_of_version_1_opens_whole() {
    let written = Scene::from_toml(VERSION_1).unwrap().to_toml().unwrap();
    assert_eq!(written.parse::<toml::Table>().unwrap(), VERSION_1.parse::<toml::Table>().unwrap());
}

#[test]
fn keys_that_are_left_out_get_the_library_s_defaults() {
    let text = r#"
        version = 1
        warp = { by = { field = "u" } }
        layers = [
            { content = { kind = "shrunken" } },
            { content = { kind = "tracery" } },
            { content = { kind = "glyphs", of = { field = "u" } } },
            { content = { kind = "trails", of = { field = "u" } } },
        ]"#;
    let contents = [
        Content::shrunken(Selection::All),
        Content::tracery(),
        Content::glyphs("u"),
        Content::trails("u", Seeds::Auto { count: 4000 }),
    ];
    let scene = Scene::from_toml(text).unwrap();
    assert_eq!(scene.layers, contents.map(Layer::new));
    assert_eq!((scene.layers[0].shrink, scene.warp), (0.2, Some(Warp::new("u", 1.0))));
}

#[test]
fn files_are_named_relative_to_the_scene_however_that_is_saved() {
    let folder = tempfile::tempdir().unwrap();
    let mesh = folder.path().join("Strömung.vtu");
    let path = folder.path().join("scene.toml");
    std::fs::write(&mesh, "").unwrap();
    let mut scene = Scene::default();
    scene.input.files.push(mesh);
    scene.save(&path).unwrap();
    let text = std::fs::read_to_string(&path).unwrap();
    assert!(text.contains(r#"files = ["Strömung.vtu"]"#), "{text}");
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    for bytes in
        [windows.clone().into_bytes(), windows.encode_utf16().flat_map(u16::to_le_bytes).collect()]
    {
        std::fs::write(&path, bytes).unwrap();
        assert_eq!(Scene::load(&path).unwrap(), scene);
    }
}

#[test]
fn a_faulty_scene_is_explained() {
    let error =
        |from, to| Scene::from_toml(&VERSION_1.replacen(from, to, 1)).unwrap_err().to_string();
    assert!(
        error("azimuth", "azimut").starts_with("line 19: unknown field `azimut`, expected one of")
    );
    assert_eq!(
        error("version = 1", "version = 2"),
        "the scene has version 2, and needs a newer Vinea"
    );
    assert_eq!(error("version = 1", ""), "this is no scene: it lacks the line `version = 1`");
    assert_eq!(
        error("radius = 0.4", "radius = -1"),
        "clip 2: a ball's radius must not be negative"
    );
    assert_eq!(
        error("opacity = 0.5", "opacity = nan"),
        "layer 1: the opacity must lie between 0 and 1"
    );
}
