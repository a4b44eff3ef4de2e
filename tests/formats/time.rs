//! The times that files state, and the order of steps.

use vinea::io::Source;
use vinea::mesh::Series;

use crate::collections::{collection, cone};
use crate::vtk::legacy;
use crate::*;

/// A tetrahedron of this volume, whose file states this time, if any.
fn timed(volume: f64, time: Option<f64>) -> String {
    let array = |time| format!(r#"<DataArray type="Float64" Name="TimeValue">{time}</DataArray>"#);
    let data = time.map(|time| format!("<FieldData>{}</FieldData>", array(time)));
    cone(0., 6. * volume, "f", [0, 0]).replace("<Piece", &(data.unwrap_or_default() + "<Piece"))
}

fn open_all(folder: &Folder, files: &[(&str, String)]) -> Source {
    let paths: Vec<_> = files.iter().map(|(name, text)| folder.file(name, text)).collect();
    io::open_series(&paths, &Options::default()).unwrap()
}

#[track_caller]
fn assert_steps(source: &Source, times: &[f64], volumes: &[f64]) {
    assert_eq!(source.times(), times);
    for (step, &volume) in volumes.iter().enumerate() {
        assert_size(&*source.mesh(step).unwrap(), 3, 1, volume);
    }
}

#[test]
fn stated_times_order_the_files_wherever_they_stand() {
    let last = r#"<FieldData><DataArray type="Float32" Name="TIME">0.25</DataArray></FieldData>"#;
    let late = timed(3., None).replace("</Piece>", &format!("</Piece>{last}"));
    let old = "FIELD f 1\nTIME 1 1 double\n2\nPOINTS 4 float\n0 0 0 1 0 0 0 1 0 0 0 24\n\
               CELLS 1 5\n4 0 1 2 3\nCELL_TYPES 1\n10";
    let files = [
        ("a.vtu", timed(1., Some(0.5))),
        ("b.vtu", timed(2., Some(-1.))),
        ("c.vtu", late),
        ("d.vtk", legacy("UNSTRUCTURED_GRID", old)),
    ];
    let folder = Folder::new();
    let source = open_all(&folder, &files);
    assert_steps(&source, &[-1., 0.25, 0.5, 2.], &[2., 3., 1., 4.]);
    assert!(source.has_stated_times() && source.take_warnings().is_empty());
    assert_eq!(source.step_name(1).as_deref(), Some("c.vtu"));
    assert_eq!(source.mesh(2).unwrap().time(), Some(0.5));
}

#[test]
fn times_that_are_missing_or_equal_leave_the_steps_counted() {
    for (times, warning) in [
        ([None, None], None),
        ([Some(0.), Some(0.)], Some("the same time")),
        ([Some(7.), None], Some("only some files")),
    ] {
        let folder = Folder::new();
        let files = [("beam2.vtu", timed(2., times[1])), ("beam.vtu", timed(1., times[0]))];
        let source = open_all(&folder, &files);
        assert_steps(&source, &[0., 1.], &[1., 2.]);
        assert!(!source.has_stated_times());
        let warnings = source.take_warnings();
        assert_eq!(warnings.len(), usize::from(warning.is_some()));
        assert!(warning.is_none_or(|part| warnings[0].contains(part)), "{warnings:?}");
    }
}

#[test]
fn an_unfinished_file_spoils_no_other_step() {
    let folder = Folder::new();
    let files =
        [("a.vtu", timed(1., Some(0.5))), ("b.vtu", String::new()), ("c.vtu", timed(3., Some(2.)))];
    let source = open_all(&folder, &files);
    assert_steps(&source, &[0.5, 2.], &[1., 3.]);
    assert!(source.take_warnings()[0].contains("b.vtu: the file is empty"));
}

#[test]
fn a_series_file_gives_the_times() {
    let folder = Folder::new();
    for (name, volume) in [("a.vtu", 1.), ("b.vtu", 2.), ("c.vtu", 3.)] {
        folder.file(name, timed(volume, None));
    }
    let json = r#"{"file-series-version": "1.0", "files": [
        {"name": "b.vtu", "time": 4}, {"name": "a.vtu", "time": 0.5}, {"name": "c.vtu", "time": 4}]}"#;
    let source = open(folder.file("run.vtu.series", json));
    assert_steps(&source, &[0.5, 4.], &[1., 3.]);
    let broken = folder.file("bad.series", json.replace("0.5", "soon"));
    assert_refused(&broken, &["bad.series, line 2"]);
}

#[test]
fn an_array_of_a_file_with_steps_holds_until_the_next() {
    let array = |name, step, value: i32| {
        let values = format!("{value} ").repeat(2);
        format!(r#"<DataArray type="Int32" Name="{name}" TimeStep="{step}">{values}</DataArray>"#)
    };
    let arrays = [array("T", 0, 5), array("p", 0, 1), array("T", 1, 6), array("p", 2, 2)].concat();
    let file = format!(
        r#"<VTKFile type="ImageData"><ImageData WholeExtent="0 1 0 0 0 0" TimeValues="0 0.5 2">
        <Piece><PointData>{arrays}</PointData></Piece></ImageData></VTKFile>"#
    );
    let folder = Folder::new();
    let source = open(folder.file("a.vti", file));
    assert_eq!(source.times(), [0., 0.5, 2.]);
    for (step, [t, p]) in [[5., 1.], [6., 1.], [6., 2.]].into_iter().enumerate() {
        let mesh = source.mesh(step).unwrap();
        assert_eq!(mesh.fields().len(), 2);
        assert_field(&*mesh, "T", |_| [t]);
        assert_field(&*mesh, "p", |_| [p]);
    }
}

#[test]
fn a_collection_that_is_still_written_has_its_whole_steps() {
    let members = [(0., "a"), (0., "b"), (1., "c"), (1., "d"), (2., "e"), (2., "f")];
    let whole = collection("Collection", &members);
    let folder = Folder::new();
    for (end, steps) in [("</Collection>", 3), ("file=\"f\"", 2), ("<DataSet timestep=\"2\"", 2)] {
        let path = folder.file("run.pvd", &whole[..whole.find(end).unwrap()]);
        let source = open(path);
        assert_eq!(source.times().len(), steps);
        assert!(source.take_warnings()[0].contains("not closed"));
    }
}

#[test]
fn the_steps_of_one_mesh_share_its_revision() {
    let source = open(&fixtures("data", 2)[0]);
    let [first, second] = [0, 1].map(|step| source.mesh(step).unwrap().revision());
    assert!(first.is_some() && first == second);
    assert_ne!(first, read(&fixtures("data", 2)[1]).revision());
}

#[test]
fn the_time_is_written_back_or_its_loss_is_noted() {
    let folder = Folder::new();
    let mesh = read(folder.file("a.vtu", timed(1., Some(0.1))));
    for name in ["b.vtu", "b.vtk"] {
        assert!(io::write(folder.path(name), &*mesh, None).unwrap().is_empty());
        assert_eq!(read(folder.path(name)).time(), Some(0.1));
    }
    let notes = io::write(folder.path("b.tas"), &*mesh, None).unwrap();
    assert!(notes.contains(&"the time, 0.1, is left out".into()), "{notes:?}");
}
