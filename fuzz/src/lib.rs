//! What all fuzz targets do: read some bytes as files, and use the mesh that comes of them.

use std::sync::LazyLock;

use tempfile::TempDir;
use vinea::Element;
use vinea::io::{self, Options};
use vinea::mesh::Series;

/// Splits `data` at each `|` into the files `names`, and opens the first.
///
/// Any error is fine. A panic, a hang or a large allocation is not.
pub fn read(names: &[&str], data: &[u8]) {
    static FOLDER: LazyLock<TempDir> = LazyLock::new(|| TempDir::new().unwrap());
    let mut parts = data.splitn(names.len(), |&byte| byte == b'|');
    let mut options = Options::default();
    for name in names {
        let path = FOLDER.path().join(name);
        if let Some(part) = parts.next() {
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(&path, part).unwrap();
        } else if path.exists() {
            std::fs::remove_file(&path).unwrap();
        }
        if name.ends_with(".q") && path.exists() {
            options.solution = Some(path);
        }
    }
    let Ok(source) = io::open(FOLDER.path().join(names[0]), &options) else { return };
    for mesh in (0..source.times().len().min(3)).filter_map(|step| source.mesh(step).ok()) {
        let fields = mesh.fields();
        let mut element = Element::new();
        let bound = mesh.element_bound().unwrap_or(0);
        for index in (0..bound).rev().step_by(bound / 16 + 1) {
            if !mesh.element(index, &mut element) {
                continue;
            }
            let mut coord = element.reference().centre().to_vec();
            for field in &fields {
                field.at(&element, &coord, &mut vec![0.0; field.info().components]);
            }
            for face in 0..element.reference().face_count() {
                mesh.boundary_tag(&element, face);
            }
            element.world_to_coord(element.centre(), &mut coord);
        }
    }
}
