//! A scene's plots and its measurement, without a window.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::{folder, run, vinea, write_cube};

const SCENE: &str = r#"
version = 1
step = 1
input = { files = ["cube_0.vtu", "cube_1.vtu"] }
measurement = { of = { field = "z" }, over = "mesh" }

[[plots]]
curves = [{ field = "z" }]
of = { kind = "line", from = [0.5, 0.5, 0.0], to = [0.5, 0.5, 1.0] }

[[plots]]
visible = false
curves = [{ field = "z" }]
of = { kind = "point", at = [0.5, 0.5, 0.25] }

[[plots]]
curves = [{ field = "z" }]
of = { kind = "measurement", over = "mesh", statistic = "mean" }
"#;

fn last_column(path: &Path) -> Vec<f64> {
    let last = |row: &str| row.rsplit(',').next().unwrap().parse().unwrap();
    fs::read_to_string(path).unwrap().lines().skip(1).map(last).collect()
}

fn assert_close(found: &[f64], expected: &[f64]) {
    assert_eq!(found.len(), expected.len());
    assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-9), "{found:?}");
}

#[test]
fn render_gives_the_numbers_of_a_scenes_plots_and_measurement() {
    let folder = folder();
    let folder = folder.path();
    write_cube(&folder.join("cube_0.vtu"), 1.0);
    write_cube(&folder.join("cube_1.vtu"), 3.0);
    fs::write(folder.join("scene.toml"), SCENE).unwrap();
    let output = "--size 64x64 --quality draft --json --plots plot.csv -o cube.png";

    let (report, _) = run(vinea(folder, &format!("render scene.toml {output}")), 0);
    let report: Value = serde_json::from_str(&report).unwrap();
    assert_close(&[report["measurement"]["integral"][0].as_f64().unwrap()], &[1.5]);
    let along_z: Vec<f64> = (0..=400).map(|row| 3.0 * f64::from(row) / 400.0).collect();
    assert_close(&last_column(&folder.join("plot_0000.csv")), &along_z);
    assert_close(&last_column(&folder.join("plot_0001.csv")), &[0.5, 1.5]);
    assert!(!folder.join("plot_0002.csv").exists());

    let (_, message) = run(vinea(folder, &format!("render cube_0.vtu {output}")), 1);
    assert!(message.contains("--plots needs a scene that shows a plot"), "{message}");
}
