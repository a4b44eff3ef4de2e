//! Exodus, CGNS, XDMF and VTKHDF. `scripts/hdf_fixtures` writes their files.
//!
//! Most hold two unit cubes along x, with the field `heat` plus the time at each of [`TIMES`].

mod cgns;
mod damage;
mod exodus;
mod vtkhdf;
mod xdmf;

use vinea::io::Source;
use vinea::mesh::Series;

use crate::*;

const TIMES: [f64; 3] = [0.0, 0.5, 2.0];

fn stored(name: &str) -> PathBuf {
    fixture("hdf").join(name)
}

/// A folder with copies of these fixtures.
fn folder_with(names: &[&str]) -> Folder {
    let folder = Folder::new();
    for name in names {
        folder.file(name, std::fs::read(stored(name)).unwrap());
    }
    folder
}

#[track_caller]
fn open(path: impl AsRef<Path>) -> Source {
    io::open(path, &Options::default()).unwrap_or_else(|error| panic!("{error}"))
}

/// The meshes of the three steps, once each is seen to have the right `heat`.
#[track_caller]
fn heated_steps(path: impl AsRef<Path>) -> [SharedMesh<'static>; 3] {
    let source = open(path);
    assert_eq!(source.times(), TIMES);
    [0, 1, 2].map(|step| {
        let mesh = source.mesh(step).unwrap_or_else(|error| panic!("{error}"));
        assert_field(&*mesh, "heat", |point| [heat(point)[0] + TIMES[step]]);
        mesh
    })
}

#[track_caller]
fn assert_one_mesh(steps: &[SharedMesh]) {
    assert!(steps[0].revision().is_some());
    assert!(steps.iter().all(|step| step.revision() == steps[0].revision()));
}

#[track_caller]
fn assert_warned(path: &Path, part: &str) {
    let (_, warnings) = try_read(path).unwrap_or_else(|error| panic!("{error}"));
    assert!(warnings.iter().any(|warning| warning.contains(part)), "{warnings:?}");
}

/// The name of each region, with its number of elements.
fn region_sizes(mesh: &dyn Mesh3d) -> Vec<(String, usize)> {
    let all = elements(mesh);
    let size = |region: vinea::mesh::Region| {
        let members = all.iter().filter(|element| region.contains(element.index()));
        (region.name().to_owned(), members.count())
    };
    mesh.regions().into_iter().map(size).collect()
}

#[track_caller]
fn assert_regions(mesh: &dyn Mesh3d, expected: &[(&str, usize)]) {
    let found = region_sizes(mesh);
    assert_eq!(found.iter().map(|(name, size)| (&**name, *size)).collect::<Vec<_>>(), expected);
}

/// The vertices of the faces of solids that have the tag of this name.
#[track_caller]
fn patch(mesh: &dyn Mesh3d, name: &str) -> Vec<Vec<Point>> {
    let names = mesh.boundary_names();
    let (wanted, _) = names.iter().find(|(_, known)| known == name).expect(name);
    let faces = tagged_faces(mesh, 3).into_iter();
    faces.filter(|(tag, _)| tag == wanted).map(|(_, vertices)| vertices).collect()
}

/// Asserts that a tag has so many faces, all at one coordinate along an axis.
#[track_caller]
fn assert_patch(mesh: &dyn Mesh3d, name: &str, count: usize, axis: usize, coordinate: f64) {
    let faces = patch(mesh, name);
    assert_eq!(faces.len(), count, "{name}");
    assert!(faces.concat().iter().all(|point| point[axis] == coordinate), "{name}: {faces:?}");
}

/// The numbers of nodes of all elements, once each is seen to be straight.
#[track_caller]
fn straight_sizes(mesh: &dyn Mesh3d) -> Vec<usize> {
    let all = elements(mesh);
    all.iter().for_each(assert_straight);
    let mut sizes: Vec<_> = all.iter().map(|element| element.points().len()).collect();
    sizes.sort_unstable();
    sizes
}

#[test]
fn the_content_tells_the_format_whatever_the_name() {
    for name in ["bar-offset.exo", "bar-hdf5.exo", "mixed-b.cgns", "mixed-hdf5.cgns", "bar.vtkhdf"]
    {
        let folder = Folder::new();
        for alias in ["result.h5", "result.g", "result.cgns", "result"] {
            assert_size(
                &*read(folder.file(alias, std::fs::read(stored(name)).unwrap())),
                3,
                3,
                2.0,
            );
        }
    }
    assert_refused(&stored("meshio.h5"), &["meshio.h5", "HDF5"]);
}
