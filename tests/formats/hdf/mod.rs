//! Exodus, CGNS, XDMF and VTKHDF. `scripts/hdf_fixtures` writes their files.
//!
//! Most hold two unit cubes along x, with the field `heat` plus the time at each of [`TIMES`].

mod cgns;
mod damage;
mod exodus;
mod vtkhdf;
mod xdmf;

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
