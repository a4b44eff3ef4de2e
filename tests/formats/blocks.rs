//! Files with several blocks or regions, and the options that choose among them.

use vinea::grid::{ArrayField, Structured};

use crate::*;

/// Blocks as their sizes and two corners. Points strictly inside `hole` are blanked.
fn plot3d(folder: &Folder, blocks: &[([usize; 3], Point, Point)], hole: [Point; 2]) {
    let sizes = blocks.iter().map(|([i, j, k], ..)| format!("{i} {j} {k}\n"));
    let mut grid = format!("{}\n{}", blocks.len(), sizes.collect::<String>());
    let mut solution = grid.clone();
    for (number, &([ni, nj, nk], low, high)) in blocks.iter().enumerate() {
        let share = |n| {
            [(n % ni, ni), (n / ni % nj, nj), (n / ni / nj, nk)]
                .map(|(i, n)| i as f64 / (n - 1) as f64)
        };
        let point = |n| [0, 1, 2].map(|k| low[k] + share(n)[k] * (high[k] - low[k]));
        let plane = |value: &dyn Fn(Point) -> f64| -> String {
            (0..ni * nj * nk).map(|n| format!("{} ", value(point(n)))).collect()
        };
        let blanked =
            |p: Point| number == 0 && (0..3).all(|k| hole[0][k] < p[k] && p[k] < hole[1][k]);
        grid.extend([0, 1, 2].map(|k| plane(&|p| p[k])));
        grid += &plane(&|p| f64::from(!blanked(p)));
        solution += "0.5 0 1e6 0\n";
        solution.extend([
            plane(&|_| 1.0),
            plane(&|_| 1.0),
            plane(&|p| 0.1 * p[0]),
            plane(&|_| 0.0),
            plane(&|p| p[0]),
        ]);
    }
    folder.file("grid.xyz", grid);
    folder.file("flow.q", solution);
}

#[track_caller]
fn area(folder: &Folder, arguments: &str) -> f64 {
    let printed = run(folder, &format!("extract --only boundary {arguments}")).unwrap();
    printed["results"][0]["area"].as_f64().unwrap()
}

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() < 1e-5, "{found} is not {expected}");
}

const LEFT: ([usize; 3], Point, Point) = ([5, 5, 5], [0.0; 3], [1.0; 3]);
const RIGHT: ([usize; 3], Point, Point) = ([3, 4, 6], [1.0, 0.0, 0.0], [2.0, 1.0, 1.0]);

#[test]
fn plot3d_blocks_match_abut_and_overlap() {
    let (none, hole) = ([[0.0; 3]; 2], [[0.9, 0.4, 0.4], [1.1, 0.6, 0.6]]);
    let background = ([9, 5, 5], [0.0; 3], [2.0, 1.0, 1.0]);
    let domains = [
        ([LEFT, (LEFT.0, RIGHT.1, RIGHT.2)], none, 128),
        ([LEFT, RIGHT], none, 94),
        ([background, ([4; 3], [0.6, 0.1, 0.1], [1.4, 0.9, 0.9])], hole, 128 - 8 + 27),
    ];
    for (blocks, hole, count) in domains {
        let folder = Folder::new();
        plot3d(&folder, &blocks, hole);
        assert_eq!(run(&folder, "info grid.xyz").unwrap()["elements"], count);
        assert_close(area(&folder, "grid.xyz"), 10.0);
        let trace = "trace grid.xyz --solution flow.q --field Velocity --seed 0,0.4,0.45 --time 9";
        let end = &run(&folder, trace).unwrap()["traces"][0]["end"];
        (0..3).for_each(|k| assert_close(end[k].as_f64().unwrap(), [2.0, 0.6, 0.45][k]));
    }
}

#[test]
fn blocks_ranges_and_thresholds_are_chosen_by_options_or_by_a_scene() {
    let folder = Folder::new();
    plot3d(&folder, &[LEFT, RIGHT], [[0.0; 3]; 2]);
    let regions = serde_json::json!([{"name": "block 1", "size": LEFT.0}, {"name": "block 2", "size": RIGHT.0}]);
    assert_eq!(run(&folder, "info grid.xyz").unwrap()["regions"], regions);
    folder.file("part.toml", "version = 1\n[submesh]\nregions = [\"block 2\"]\ni = [1, 2]\n");
    let parts = [
        ("--block 2", 6.0),
        ("--region 1 --region 2", 10.0),
        ("--indices k=2", 2.0),
        ("--indices k=6", 1.0),
        ("--indices i=3:9", 4.0),
        // The second block's side is only partly covered now, and is drawn whole.
        ("--indices j=1:2", 2.75 + 10.0 / 3.0),
        ("--block 1 --indices i=3:1,j=5", 0.5),
        ("--threshold StagnationEnergy,0.5,1.5", 6.0),
        ("--threshold StagnationEnergy,,0.25 --indices k=1", 0.25),
        ("--threshold StagnationEnergy,7,", 0.0),
        ("--block 1 --warp Momentum,0 --clip-plane 1,0,0,0.5", 3.0),
        ("--scene part.toml", 4.0),
    ];
    for (options, expected) in parts {
        assert_close(area(&folder, &format!("grid.xyz --solution flow.q {options}")), expected);
    }
    let faults = [
        ("--block wing", 1, r#"no block or region "wing"; the mesh has "block 1", "block 2""#),
        ("--indices k=7", 1, r#""block 1" has i=1:5,j=1:5,k=1:5"#),
        ("--threshold heat,0,1", 1, r#"no field "heat""#),
        ("--indices l=7", 2, "as in k=3"),
        ("--threshold heat,1,0", 2, "must not be above"),
    ];
    for (options, status, cause) in faults {
        let found =
            run(&folder, &format!("extract --only boundary grid.xyz {options}")).unwrap_err();
        assert!(found.0 == status && found.1.contains(cause), "{found:?}");
    }
}

#[test]
fn the_blocks_of_a_vtm_have_their_names_and_no_walls() {
    let folder = Folder::new();
    for (name, x, n) in [("a.vtu", 0.0, 3), ("b.vtu", 1.0, 4), ("c.vtu", 2.0, 2)] {
        let grid = Structured::uniform([n; 3], [x, 0.0, 0.0], [1.0 / (n - 1) as f64; 3]).unwrap();
        let grid =
            grid.with_array(ArrayField::on_elements("x", 1, vec![x; (n - 1).pow(3)])).unwrap();
        io::write(folder.path(name), &grid, None).unwrap();
    }
    let blocks = r#"<VTKFile type="vtkMultiBlockDataSet"><vtkMultiBlockDataSet><DataSet file="a.vtu"/>
        <Block name="duct"><DataSet name="bend" file="b.vtu"/><DataSet file="c.vtu"/></Block>
        </vtkMultiBlockDataSet></VTKFile>"#;
    let regions = read(folder.file("all.vtm", blocks)).regions();
    assert_eq!(Vec::from_iter(regions.iter().map(|r| r.name())), ["block 1", "duct/bend", "duct"]);
    assert_close(area(&folder, "all.vtm"), 14.0);
    assert_close(area(&folder, "all.vtm --block duct/bend --block duct"), 10.0);
    assert_close(area(&folder, "all.vtm --threshold x,,1"), 10.0);
}

#[test]
fn physical_groups_are_regions() {
    let text =
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n2\n2 7 \"steel\"\n1 7 \"rim\"\n$EndPhysicalNames
$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 1 1 0\n$EndNodes
$Elements\n4\n1 1 2 5 1 1 2\n2 2 2 8 1 1 2 3\n3 2 2 7 1 2 4 3\n4 1 2 7 1 2 4\n$EndElements\n";
    let regions = read(Folder::new().file("a.msh", text)).regions();
    let members =
        |region: &vinea::mesh::Region| Vec::from_iter((0..4).filter(|&i| region.contains(i)));
    let found = Vec::from_iter(regions.iter().map(|region| (region.name(), members(region))));
    assert_eq!(found, [("steel", vec![2]), ("tag 8", vec![1]), ("rim", vec![3])]);
}
