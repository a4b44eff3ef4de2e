//! The subcommands, their JSON and their exit statuses.

use std::path::Path;

use serde_json::{Value, json};

use crate::{colourful, folder, read_png, run, vinea, write_cube};

#[track_caller]
fn ask(folder: &Path, arguments: &str) -> Value {
    serde_json::from_str(&run(vinea(folder, &format!("{arguments} --json")), 0).0).unwrap()
}

#[track_caller]
fn assert_numbers(found: impl IntoIterator<Item = Value>, expected: &[f64], tolerance: f64) {
    let found: Vec<f64> = found.into_iter().map(|number| number.as_f64().unwrap()).collect();
    let near = found.len() == expected.len()
        && found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(near, "found {found:?}, expected {expected:?}");
}

fn items(list: &Value) -> Vec<Value> {
    list.as_array().unwrap().clone()
}

#[test]
fn info_lists_elements_bounds_and_fields() {
    let info = ask(folder().path(), "info cube.vtu");
    assert_eq!([&info["dimension"], &info["elements"], &info["steps"]], [3, 512, 1]);
    assert_numbers([info["measure"].clone()], &[1.0], 1e-12);
    assert_eq!(info["bounds"], json!([[0.0, 0.0, 0.0], [1.0, 1.0, 1.0]]));
    assert_eq!(
        info["fields"][0],
        json!({ "name": "z", "location": "vertex", "components": 1, "min": 0.0, "max": 1.0 })
    );
}

#[test]
fn extract_measures_each_kind_and_sweeps() {
    let folder = folder();
    let pi = std::f64::consts::PI;
    let cases: [(&str, &[f64]); 11] = [
        (
            "boundary --clip-plane -1,0,0,-0.25 --sweep -0.25,3",
            &[5.0, 4.0, 3.0].map(|area| area - 1.0),
        ),
        ("boundary --clip-plane=1,0,0,0.25 --invert", &[4.0]),
        ("boundary --clip-plane 1,0,0,0.3 --whole-elements", &[3.5]),
        ("boundary --sub-level 0.7 --super-level 0.2", &[2.0]),
        ("cut --clip-plane 0,0,1,9 --clip-ball 0,0,0,0.2 --sweep 0.2,2", &[0.02 * pi, 0.08 * pi]),
        ("cut --clip-ball 9,9,9,1 --clip-plane 0,0,1,0.9 --sweep 0.2,2", &[1.0, 0.0]),
        ("level --level 0.3,0.6 --clip-plane 0,1,0,0.5 --sweep 0.5,2", &[1.0, 0.5]),
        ("level --field swirl --component 0 --level -0.2", &[1.0]),
        ("shrunken --shrink 0.5", &[12.0]),
        ("shrunken --shrink 0.5 --around 0,1", &[4.0 * 1.5 / 64.0]),
        ("tracery --order forward --shrink 1", &[0.0]),
    ];
    for (arguments, areas) in cases {
        let answer = ask(folder.path(), &format!("extract cube.vtu --only {arguments}"));
        assert!(
            answer["read_ms"].is_f64()
                && answer["results"][0]["ms"].is_f64()
                && answer["results"][0]["triangles"].is_u64()
        );
        assert_numbers(
            items(&answer["results"]).iter().map(|result| result["area"].clone()),
            areas,
            2e-4,
        );
    }
}

#[test]
fn the_extracted_tracery_is_that_of_the_elements_that_thin_keeps() {
    let folder = folder();
    let area = |arguments: &str| {
        ask(folder.path(), &format!("extract {arguments}"))["results"][0]["area"].clone()
    };
    for order in ["forward", "best"] {
        let thinned = ask(folder.path(), &format!("thin cube.vtu --order {order} -o {order}.vtu"));
        let kept = thinned["kept"].as_f64().unwrap();
        let tracery = format!("cube.vtu --only tracery --order {order}");
        assert!(kept > 100.0 && kept < 512.0, "{kept}");
        // Shrunken by half, each element is a cube of side 1/16.
        assert_numbers([area(&format!("{tracery} --shrink 0.5"))], &[kept * 6.0 / 256.0], 1e-9);
        let boundary = area(&format!("{order}.vtu --only boundary")).as_f64().unwrap();
        assert!(boundary > 6.0);
        assert_numbers([area(&tracery)], &[boundary], 1e-9);
    }
}

#[test]
fn extract_writes_geometry_with_its_fields() {
    let folder = folder();
    for name in ["cut.vtp", "cut.ply", "cut.stl"] {
        run(
            vinea(
                folder.path(),
                &format!("extract cube.vtu --only cut --clip-plane 0,0,1,0.3 -o {name}"),
            ),
            0,
        );
    }
    let info = ask(folder.path(), "info cut.vtp");
    let z = items(&info["fields"]).into_iter().find(|field| field["name"] == "z").unwrap();
    assert_numbers(
        [info["measure"].clone(), z["min"].clone(), z["max"].clone()],
        &[1.0, 0.3, 0.3],
        1e-12,
    );
    let [ply, stl] =
        ["cut.ply", "cut.stl"].map(|name| std::fs::read(folder.path().join(name)).unwrap());
    let header = ply.windows(11).position(|bytes| bytes == b"end_header\n").unwrap() + 11;
    assert_eq!((ply.len() - header, stl.len()), (81 * (7 * 8 + 3 * 4) + 128 * 13, 84 + 128 * 50));
}

#[test]
fn an_empty_result_is_a_success_with_a_hint() {
    let folder = folder();
    let hint = |arguments| run(vinea(folder.path(), arguments), 0).1;
    assert!(
        hint("extract cube.vtu --only level --level 7")
            .contains(r#"nothing at this level; "z" runs from 0 to 1"#)
    );
    assert!(
        hint("extract cube.vtu --only cut --clip-plane 1,0,0,5")
            .contains("the cut misses the inside of the mesh, which spans (0, 0, 0) to (1, 1, 1)")
    );
    assert!(
        hint("render cube.vtu --level 7 -o empty.png --size 40x30")
            .contains("nothing at this level")
    );
    for (clip, keeps_nothing) in [
        ("plane 1,0,0,-5", true),
        ("ball 0.5,0.5,0.5,9", true),
        ("plane 1,0,0,0.01", false),
        ("plane 1,0,0,5", false),
    ] {
        let arguments = format!("render cube.vtu --clip-{clip} -o clipped.png --size 40x30");
        let said = run(vinea(folder.path(), &arguments), 0).1;
        assert_eq!(said.contains("the clips keep nothing of it"), keeps_nothing, "{clip}: {said}");
    }
}

#[test]
fn bad_input_exits_1_and_bad_usage_2_and_neither_writes() {
    let folder = folder();
    let whole = std::fs::read(folder.path().join("cube.vtu")).unwrap();
    std::fs::write(folder.path().join("cut.vtu"), &whole[..whole.len() / 2]).unwrap();
    let cases = [
        ("render cut.vtu -o out.png", 1, "error: cut.vtu, line "),
        ("info missing.vtu", 1, "error: missing.vtu: "),
        (
            "render cube.vtu --field zz -o out.png",
            1,
            r#"cube.vtu: there is no field "zz"; the mesh has "z", "swirl""#,
        ),
        ("trace cube.vtu --field z -o out.vtp", 1, r#"field "z" is no vector"#),
        ("info cube.vtu --step 1", 1, "there is no step 1"),
        (
            "trace cube.vtu --field swirl --seed-boundary 9 -o out.vtp",
            1,
            "no boundary face has the tag 9; the mesh has 1",
        ),
        ("probe cube.vtu --field z --at 0,0,0 -o out.vtp", 2, "written as .csv or .txt"),
        ("extract cube.vtu --only boundary -o out.obj", 2, "written as .vtp or .ply or .stl"),
        ("rendr cube.vtu", 1, "`vinea --help` lists the commands"),
        ("cube.vtu", 1, "there is no display"),
        ("extract cube.vtu --only cut -o out.vtp", 2, "--only cut needs --clip-plane"),
        (
            "extract cube.vtu --only cut --clip-plane 0,0,0,1",
            2,
            "a plane's normal must not be zero",
        ),
        ("extract cube.vtu --only level --level nan", 2, "is no finite number"),
        ("render cube.vtu -o out.png --size 99999x9", 2, "from 1 to 20000"),
        (
            "render cube.vtu -o out.png --map rainbow",
            2,
            "viridis, plasma, inferno, cividis, turbo, greys",
        ),
        ("info", 2, "name a FILE"),
    ];
    for (arguments, status, message) in cases {
        let (stdout, stderr) = run(vinea(folder.path(), arguments), status);
        assert!(stdout.is_empty() && stderr.contains(message), "{arguments}: {stderr}");
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 2);
}

#[test]
fn probe_answers_as_json_csv_and_text() {
    let folder = folder();
    let answer = ask(folder.path(), "probe cube.vtu --field swirl --at 0.25,0.5,0.1 --at -1,0,0");
    assert_numbers(items(&answer["samples"][0]["value"]), &[0.0, -0.25, 0.05], 1e-12);
    assert_eq!(answer["samples"][1]["value"], Value::Null);
    let line = |format| {
        run(
            vinea(
                folder.path(),
                &format!("probe cube.vtu --field z --line 0,0,0.5,0,0,1.5 --samples 2 {format}"),
            ),
            0,
        )
        .0
    };
    assert_eq!(line("--csv"), "x,y,z,distance,z\n0.0,0.0,0.5,0.0,0.5\n0.0,0.0,1.5,1.0,\n");
    assert_eq!(line(""), "0, 0, 0.5: 0.5\n0, 0, 1.5: outside the mesh\n");
}

#[test]
fn trace_reports_each_seed_of_a_table() {
    let folder = folder();
    std::fs::write(
        folder.path().join("seeds.csv"),
        "\u{feff}x;y;z\r\n0,75;0,5;0,9\r\n0,75;0,5;0,05\r\n5;5;5\r\n",
    )
    .unwrap();
    let answer = ask(
        folder.path(),
        "trace cube.vtu --field swirl --seeds seeds.csv --time 3.141592653589793 --backward -o lines.vtp",
    );
    let traces = items(&answer["traces"]);
    assert_eq!(
        Vec::from_iter(traces.iter().map(|trace| &trace["stop"])),
        ["time", "boundary", "outside"]
    );
    assert_numbers(items(&traces[0]["end"]), &[0.25, 0.5, 0.9 - 0.05 * std::f64::consts::PI], 1e-6);
    assert_numbers(
        [traces[1]["time"].clone(), traces[1]["length"].clone()],
        &[1.0, 0.25f64.hypot(0.05)],
        1e-6,
    );
    assert_eq!(ask(folder.path(), "info lines.vtp")["dimension"], 1);
}

#[test]
fn thin_writes_what_every_command_opens() {
    let folder = folder();
    std::fs::write(folder.path().join("five.txt"), "5 5\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n0.2 0.2 0.2\n1 2 3 5\n1 2 5 4\n1 5 3 4\n5 2 3 4\n5 2 3 4\n").unwrap();
    let answer = ask(folder.path(), "thin five.txt --order forward -o thin.txt");
    assert_eq!([&answer["elements"], &answer["kept"], &answer["edges"]], [5, 3, 10]);
    assert_eq!(ask(folder.path(), "info thin.txt")["elements"], 3);
    let answer = ask(folder.path(), "thin cube.vtu -o thin.vtu");
    let info = ask(folder.path(), "info thin.vtu");
    assert_eq!((&info["elements"], items(&info["fields"]).len()), (&answer["kept"], 3));
    assert_eq!(ask(folder.path(), "thin thin.vtu")["edges"], 3 * 8 * 81);
}

#[test]
fn frames_of_a_series_share_one_colour_range() {
    let folder = folder();
    write_cube(&folder.path().join("step10.vtu"), 4.0);
    write_cube(&folder.path().join("step9.vtu"), 1.0);
    run(
        vinea(
            folder.path(),
            "render step10.vtu step9.vtu --all-steps --view 0,90 --bare --size 40x40 -o top.png",
        ),
        0,
    );
    run(
        vinea(
            folder.path(),
            "render step9.vtu --range 0,4 --view 0,90 --bare --size 40x40 -o alone.png",
        ),
        0,
    );
    let [first, second, alone] = ["top_0000", "top_0001", "alone"]
        .map(|name| read_png(folder.path().join(format!("{name}.png"))));
    assert!(first == alone && first != second);
    let answer = ask(
        folder.path(),
        "trace step9.vtu step10.vtu --field swirl --lines path --seed 0.5,0.5,0.1",
    );
    assert_numbers(items(&answer["traces"][0]["end"]), &[0.5, 0.5, 0.1 + 0.05 * 2.5], 1e-9);
}

#[test]
fn render_reaches_every_layer_and_its_saved_scene_gives_the_same_picture() {
    let folder = folder();
    let layers = "--slice 0,1,0,0.2 --level 0.3 --super-level 0.9 --around 200,1 --streamlines swirl --particles --glyphs swirl --cut-vectors swirl";
    run(
        vinea(
            folder.path(),
            &format!(
                "render cube.vtu {layers} --size 300x200 --frames 2 --save-scene all.toml -o all.png"
            ),
        ),
        0,
    );
    run(vinea(folder.path(), "render --scene all.toml --size 300x200 -o again.png"), 0);
    let [first, second, again] = ["all_0000", "all_0001", "again"]
        .map(|name| read_png(folder.path().join(format!("{name}.png"))));
    assert!(colourful(&first.1) > 0.1 && first == again && first != second);
    let as_gmsh = run(vinea(folder.path(), "render all.toml --format gmsh -o wrong.png"), 1).1;
    assert!(as_gmsh.contains("cube.vtu"), "input options apply to a scene's files: {as_gmsh}");
}

#[test]
fn with_no_display_the_demo_is_a_picture_and_with_no_adapter_an_advice() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["vinea.png", "vinea-2.png"] {
        assert!(
            run(vinea(folder.path(), ""), 0)
                .1
                .contains(&format!("the demo's picture is in {name}"))
        );
        let (size, pixels) = read_png(folder.path().join(name));
        assert!(size == [1280, 800] && colourful(&pixels) > 0.2);
    }
    let mut blind = vinea(folder.path(), "render -o out.png");
    blind.env("WGPU_BACKEND", "vulkan").env("VK_ICD_FILENAMES", folder.path().join("none.json"));
    assert!(run(blind, 1).1.contains("apt install mesa-vulkan-drivers"));
}

#[test]
fn the_gpu_agrees_and_never_falls_back_silently() {
    let folder = folder();
    for arguments in [
        "level --field swirl --level 0.3 --clip-plane 0,0,1,0.6 --piecewise-linear",
        "cut --clip-plane 1,0.3,0.2,0.7 --clip-plane 0,0,1,0.6",
    ] {
        let [cpu, gpu] = ["cpu", "gpu"].map(|on| ask(folder.path(), &format!("extract cube.vtu --only {arguments} --compute {on}"))["results"][0]["area"].clone());
        assert_numbers([gpu], &[cpu.as_f64().unwrap()], 1e-5);
    }
    let answer = ask(
        folder.path(),
        "trace cube.vtu --field swirl --seed 0.75,0.5,0.1 --time 3.141592653589793 --compute gpu",
    );
    assert_numbers(
        items(&answer["traces"][0]["end"]),
        &[0.25, 0.5, 0.1 + 0.05 * std::f64::consts::PI],
        1e-4,
    );

    let said = |arguments: &str, status| {
        run(vinea(folder.path(), &format!("{arguments} --compute gpu")), status).1
    };
    assert!(
        said("extract cube.vtu --only cut --clip-ball 0,0,0,0.5 -o cap.vtp", 0)
            .contains("less exact: the ball needs refinement")
    );
    assert!(
        said("extract cube.vtu --only level --field swirl --level 0.3", 0)
            .contains("less exact: some elements need refinement")
    );
    assert!(said("extract cube.vtu --only boundary", 0).contains("made on the CPU"));
    assert!(
        said("extract cap.vtp --only cut --clip-plane 1,0,0,0.2", 1)
            .contains("cannot be computed on the GPU: the mesh is not solid")
    );
}

#[test]
fn render_reports_its_frames_and_legends() {
    let folder = folder();
    let answer =
        ask(folder.path(), "render cube.vtu --level 0.2 --sweep 0.3,2 --size 40x30 -o a.png");
    let frames = items(&answer["frames"]);
    assert_eq!([&frames[0]["file"], &frames[1]["file"]], ["a_0000.png", "a_0001.png"]);
    assert!(frames.len() == 2 && frames[1]["step"] == 0 && frames[1]["draw_ms"].is_f64());
    assert_eq!(answer["legends"], json!([{ "title": "z", "range": [0.0, 1.0] }]));
}

#[test]
fn trails_have_the_same_colours_on_either_processor() {
    let folder = folder();
    let [cpu, gpu] = ["cpu", "gpu"].map(|processor| {
        let trails = "--trails swirl --seed-ball 0.6,0.5,0.5,0.05 --seed-count 50";
        let arguments =
            format!("render cube.vtu {trails} --compute {processor} --size 40x30 -o a.png");
        ask(folder.path(), &arguments)["legends"].clone()
    });
    assert_eq!(cpu, gpu);
    assert_numbers([cpu[0]["range"][1].clone()], &[0.5025f64.sqrt()], 1e-12);
}

#[test]
fn an_odd_step_gets_a_note_and_spoils_no_other() {
    let folder = folder();
    let path = |name: &str| folder.path().join(name);
    let bare = vinea::grid::Structured::uniform([2; 3], [0.0; 3], [1.0; 3]).unwrap();
    vinea::io::write(path("bare.vtu"), &bare, None).unwrap();
    let whole = std::fs::read(path("cube.vtu")).unwrap();
    std::fs::write(path("unfinished.vtu"), &whole[..whole.len() / 2]).unwrap();
    let mut collection = String::from(r#"<VTKFile type="Collection"><Collection>"#);
    for (time, name) in ["missing", "bare", "cube", "unfinished", "cube"].iter().enumerate() {
        collection += &format!(r#"<DataSet timestep="{time}" file="{name}.vtu"/>"#);
    }
    std::fs::write(path("run.pvd"), collection + "</Collection></VTKFile>").unwrap();

    let arguments = "render run.pvd --all-steps --bare --size 60x40 -o a.png --field";
    let (_, said) = run(vinea(folder.path(), &format!("{arguments} swirl")), 0);
    for (step, is_whole) in [false, false, true, false, true].into_iter().enumerate() {
        assert_eq!(said.contains(&format!("step {step} is not drawn")), !is_whole, "{said}");
        assert_eq!(colourful(&read_png(path(&format!("a_000{step}.png"))).1) > 0.05, is_whole);
    }
    // A field that no step has is a mistake, and is not passed over.
    let (_, said) = run(vinea(folder.path(), &format!("{arguments} zz")), 1);
    assert!(said.contains(r#"there is no field "zz""#), "{said}");
}

#[test]
fn a_pathline_through_steps_that_are_only_counted_says_so() {
    let folder = folder();
    write_cube(&folder.path().join("later.vtu"), 2.0);
    for (lines, is_said) in [("path", true), ("stream", false)] {
        let arguments =
            format!("trace cube.vtu later.vtu --field swirl --seed 0.6,0.5,0.1 --lines {lines}");
        let (_, said) = run(vinea(folder.path(), &arguments), 0);
        assert_eq!(said.contains("the steps are only counted"), is_said, "{said}");
    }
}

#[test]
fn a_warp_by_a_value_near_overflow_is_not_refined_without_end() {
    let folder = tempfile::tempdir().unwrap();
    let grid = "# vtk DataFile Version 3.0\nspike\nASCII\nDATASET STRUCTURED_POINTS\n\
                DIMENSIONS 3 3 1\nORIGIN 0 0 0\nSPACING 1 1 1\nPOINT_DATA 9\n\
                SCALARS u double\nLOOKUP_TABLE default\n1e308 1 2 3 2 1 2 1 0\n";
    std::fs::write(folder.path().join("spike.vtk"), grid).unwrap();
    run(vinea(folder.path(), "render spike.vtk --warp u,0.3 --size 200x200 -o spike.png"), 0);
    assert!(colourful(&read_png(folder.path().join("spike.png")).1) > 0.01);
}
