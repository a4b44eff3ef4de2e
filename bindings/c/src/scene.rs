//! Scenes, as a caller gives them.

use vinea::scene::Scene;

use crate::pointer::Text;
use crate::status::Result;

/// The scene that some text is, or whose file it names. A scene has a line for its version and more
/// for its content, and no file has a line break in its name.
pub fn read_scene(scene: Text) -> Result<Scene> {
    if scene.bytes("scene")?.contains(&b'\n') {
        Ok(Scene::from_toml(scene.get("scene")?)?)
    } else {
        Ok(Scene::load(scene.path("scene")?)?)
    }
}

/// The same, or for a null pointer an empty scene.
pub fn read_optional_scene(scene: Text) -> Result<Scene> {
    if scene.is_null() { Ok(Scene::default()) } else { read_scene(scene) }
}
