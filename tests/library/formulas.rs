//! Formulas: their grammar, their shapes, their derivatives and the measures of quality.

mod derivatives;
mod quality;

use proptest::prelude::*;
use vinea::extract::{Extraction, Note, Probe};
use vinea::formula::{Definitions, Mistake, Scope};
use vinea::grid::{ArrayField, Structured};
use vinea::index::{FieldError, Indexed, Quantity};
use vinea::mesh::{FieldInfo, Revision};
use vinea::{Mesh3d, Point};

use crate::meshes::{Cube, Kind};
use crate::{assert_near, seeded};

const POINT: Point = [0.31, 0.42, 0.27];

fn probe(mesh: &dyn Mesh3d, formula: &str, point: Point) -> Vec<f64> {
    let mesh = Indexed::new(mesh);
    let probe = Probe::new(&mesh, formula).unwrap_or_else(|error| panic!("{error}"));
    probe.at(point).expect("the point is inside")
}

#[track_caller]
fn assert_all_near(found: &[f64], expected: &[f64], tolerance: f64, what: &str) {
    let is_near = |(a, b): (&f64, &f64)| (a - b).abs() <= tolerance * b.abs().max(1.0);
    let agree = found.len() == expected.len() && found.iter().zip(expected).all(is_near);
    assert!(agree, "{what}: found {found:?}, expected {expected:?}");
}

/// One cell, on which each field is the same everywhere.
fn constants() -> Structured<'static> {
    let field =
        |name: &str, value: &[f64]| ArrayField::on_vertices(name, value.len(), value.repeat(8));
    let fields = [
        field("T", &[2.0]),
        field("wall \"T\"", &[5.0]),
        field("a-b", &[7.0]),
        field("pi", &[3.0]),
        field("u", &[3.0, 4.0, 12.0]).with_unit("m/s"),
        field("v", &[1.0, 2.0]),
        field("S", &[100.0, 50.0, -20.0, 30.0, 10.0, 5.0]).with_unit("Pa"),
        field("Abaqus", &[100.0, 50.0, -20.0, 30.0, 5.0, 10.0])
            .with_component_names(["S11", "S22", "S33", "S12", "S13", "S23"]),
        field("plane", &[3.0, 1.0, 2.0]).with_component_names(["xx", "yy", "xy"]),
        field("disp_x", &[1.0]),
        field("disp_y", &[2.0]),
        field("VelocityZ", &[6.0]),
        field("VelocityY", &[5.0]),
        field("VelocityX", &[4.0]),
        field("stress_xx", &[8.0]),
        field("stress_xy", &[3.0]),
        field("stress_yy", &[0.0]),
    ];
    let grid = Structured::uniform([2; 3], [0.0; 3], [1.0; 3]).unwrap();
    fields.into_iter().fold(grid, |grid, field| grid.with_array(field).unwrap())
}

#[test]
fn formulas_mean_what_they_do_on_paper() {
    let mises = 13975f64.sqrt();
    let cases: &[(&str, &[f64])] = &[
        ("1 + 2*3 - 8/4/2", &[6.0]),
        ("-T^2 + 2^-1 + 2**3^2", &[508.5]),
        ("1.5e1 + .5 + 2. + 1E-1 \u{2212} 7 % 4", &[14.6]),
        ("if(T > 1 && !(T >= 3) || T == 9, 10, 20) + (T != 2) + (T <= 2)", &[11.0]),
        ("min(T, 1, 3) + max(u) + clamp(T, 0, 0.5)", &[13.5]),
        ("x + 10*y + 100*z + t", &[31.51]),
        ("atan2(1, 1) * 4", &[std::f64::consts::PI]),
        ("a-b", &[7.0]),
        ("\"wall \"\"T\"\"\" * \"a-b\" * pi", &[105.0]),
        ("mag(u) + u[0] + u[y] + u[Z]", &[32.0]),
        ("2*u - v/1", &[5.0, 6.0, 24.0]),
        ("cross(u, v)", &[-24.0, 12.0, 2.0]),
        ("dot(u, v) * normalize(vec(3, 4))", &[6.6, 8.8]),
        ("dot(S, vec(1, 0, 0))", &[100.0, 30.0, 5.0]),
        ("vec(mises(S), mises(Abaqus), trace(S))", &[mises, mises, 130.0]),
        ("vec(S[XZ], S[zx], Abaqus[XZ], Abaqus[S23], Abaqus[4])", &[5.0, 5.0, 5.0, 10.0, 5.0]),
        ("S - Abaqus", &[0.0; 6]),
        ("principal(plane)", &[2.0 + 5f64.sqrt(), 0.0, 2.0 - 5f64.sqrt()]),
        ("det(S) / (principal(S)[max] * principal(S)[1] * principal(S)[min])", &[1.0]),
        ("ddot(plane, transpose(plane))", &[18.0]),
        ("Velocity", &[4.0, 5.0, 6.0]),
        ("disp + disp", &[2.0, 4.0]),
        ("principal(stress)", &[9.0, 0.0, -1.0]),
        ("isnan(if(nan > 0, 1, 2)) + isnan(max(T, nan))", &[2.0]),
    ];
    for (formula, expected) in cases {
        assert_all_near(&probe(&constants(), formula, POINT), expected, 1e-14, formula);
    }
}

#[test]
fn mistakes_are_explained_at_their_place() {
    let grid = constants();
    let mesh = Indexed::new(&grid).defining("a", "b + 1").defining("b", "2 * a");
    let cases = [
        ("T +", "", "expected a number, a name or ("),
        ("(T + 1", "", "expected an operator or )"),
        ("2 T + 1", "T", "expected an operator"),
        ("1.2.3 + T", "1.2.3", "expected a number"),
        ("1 + \"T", "\"T", "expected a closing \""),
        ("0 < T < 1", "<", "expected && between two comparisons"),
        ("1 + Velocty", "Velocty", "there is no field \"Velocty\"; did you mean \"Velocity\"?"),
        ("misses(S)", "misses", "there is no function \"misses\"; did you mean \"mises\"?"),
        ("cross(u)", "cross", "expected cross(u, v), but found 1 argument"),
        ("mises(u)", "mises", "expected a tensor, but found a vector"),
        ("curl(plane)", "curl", "expected a vector, but found a tensor"),
        ("u + T", "+", "expected two values of one shape, but found a vector and a scalar"),
        ("u[3]", "3", "there is no component 3; the components are X, Y, Z"),
        ("1 + a", "a", "\"a\" is defined by itself"),
        ("div(grad(laplacian(T)))", "div", "a formula may have at most 3 nested derivatives"),
    ];
    for (formula, marked, message) in cases {
        let Err(FieldError::Formula(error)) = mesh.range(formula) else { panic!("{formula}") };
        assert_eq!(error.mistake.to_string(), message);
        assert_eq!(&error.formula[error.place], marked, "{formula}");
    }
    let shown = mesh.range("2 * mises(u)").unwrap_err().to_string();
    assert!(shown.ends_with("\n    2 * mises(u)\n        ^^^^^"), "{shown}");
    for name in ["wall temperature", "?", "p#2"] {
        assert!(matches!(mesh.range(name), Err(FieldError::Unknown { .. })), "{name}");
    }
}

#[test]
fn formulas_beyond_the_limits_are_refused() {
    let fields = [FieldInfo::on_vertices("T", 1)];
    let chain = (0..100).map(|k| (format!("a{k}"), format!("a{} * a{0}", k + 1)));
    let definitions: Definitions = chain.collect();
    let scope = Scope::new(&fields, &definitions);
    let averages = format!("{}T{}", "average(".repeat(9), ")".repeat(9));
    let powers: Vec<_> = (0..200).map(|k| format!("sin(T+{k})^16")).collect();
    let large = format!("grad(laplacian({}))", powers.join("+"));
    for formula in
        ["(".repeat(4000), "-".repeat(4000), "T+".repeat(3000), "a0".into(), averages, large]
    {
        let mistake = scope.check(&formula).unwrap_err().mistake;
        assert!(matches!(mistake, Mistake::Limit { .. }), "{mistake}");
    }
    assert!(scope.check(&format!("grad({}T)", "T+".repeat(2000))).is_ok());
}

#[test]
fn a_formula_is_evaluated_at_the_point_and_not_interpolated() {
    let cube = Cube::new(Kind::Tetrahedra, 1).with(|[x, _, _]| [x]);
    assert_near(probe(&cube, "f^2", POINT)[0], 0.31 * 0.31, 1e-14);
    let mesh = Indexed::new(&cube);
    let sphere =
        Extraction::new(&mesh).level("mag(vec(x - 0.5, y - 0.5, z - 0.5))", &[0.4]).unwrap();
    assert_near(sphere.area(), 0.64 * std::f64::consts::PI, 5e-3);
}

#[test]
fn the_level_of_a_derivative_is_that_of_its_average_and_says_so() {
    let cube = Cube::new(Kind::Tetrahedra, 6).with(|[x, _, _]| [x * x]);
    let mesh = Indexed::new(&cube);
    let level = Extraction::new(&mesh).level("grad(f)[0]", &[1.1]).unwrap();
    assert_eq!(level.notes(), [Note::Averaged("grad(f)[0]".into())]);
    assert_near(level.area(), 1.0, 0.03);
    let explicit = Extraction::new(&mesh).level("average(grad(f))[0]", &[1.1]).unwrap();
    assert_eq!(explicit.notes(), []);
    assert_near(explicit.area(), level.area(), 1e-12);
    let chosen = Extraction::new(&mesh).level(Quantity::new("grad(f)").component(0), &[1.1]);
    assert_near(chosen.unwrap().area(), level.area(), 1e-12);
}

#[test]
fn cached_ranges_follow_fields_definitions_and_time() {
    let grid = |b: f64, revision| {
        let field = |name, value| ArrayField::on_vertices(name, 1, vec![value; 8]);
        let grid = Structured::uniform([2; 3], [0.0; 3], [1.0; 3]).unwrap();
        let grid = grid.with_array(field("a", 1.0).with_revision(0)).unwrap();
        let grid = grid.with_array(field("b", b).with_revision(revision)).unwrap();
        grid.with_revision(Revision::new(0, 0))
    };
    let first = grid(2.0, 0);
    let mesh = Indexed::new(&first).defining("c", "a + b + t");
    assert_eq!(mesh.range("c"), Ok(Some([3.0; 2])));
    let mesh = mesh.at_time(10.0);
    assert_eq!(mesh.range("c"), Ok(Some([13.0; 2])));
    let second = grid(5.0, 1);
    let mesh = Indexed::updated(&second, mesh.cache()).defining("c", "a + b + t");
    assert_eq!(mesh.range("c"), Ok(Some([6.0; 2])));
    assert_eq!(mesh.defining("c", "a - b").range("c"), Ok(Some([-4.0; 2])));
}

#[test]
fn derived_fields_are_offered_and_all_work() {
    let grid = constants();
    let mesh = Indexed::new(&grid);
    let offered: Vec<String> = mesh.scope().derived().into_iter().map(|s| s.formula).collect();
    for wanted in ["disp", "Velocity", "curl(Velocity)", "mises(stress)", "Abaqus[S13]", "S[YZ]"] {
        assert!(offered.iter().any(|formula| formula == wanted), "{wanted} in {offered:?}");
    }
    assert!(!offered.iter().any(|formula| formula == "stress_x" || formula == "curl(plane)"));
    for formula in offered {
        assert!(mesh.range(&formula).unwrap().is_some(), "{formula}");
    }
    let unit = |formula| mesh.describe(formula).unwrap().unit;
    assert_eq!(unit("principal(S)[0] - mises(S)").as_deref(), Some("Pa"));
    assert_eq!(unit("div(u)"), None);
}

#[test]
fn names_functions_and_components_are_completed() {
    let grid = constants();
    let mesh = Indexed::new(&grid);
    let complete = |text: &str| {
        let completion = mesh.scope().complete(text, text.len());
        let whole = |formula: String| format!("{}{formula}", &text[..completion.replaces.start]);
        completion.suggestions.into_iter().map(|s| whole(s.formula)).collect::<Vec<_>>()
    };
    assert_eq!(complete("2*mis"), ["2*mises("]);
    assert_eq!(complete("mag(ab"), ["mag(Abaqus", "mag(abs("]);
    assert_eq!(complete("1 + \"wall "), ["1 + \"wall \"\"T\"\"\""]);
    assert_eq!(complete("1+strain(u)[y"), ["1+strain(u)[YY]", "1+strain(u)[YZ]"]);
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn any_text_is_a_formula_or_an_error(
        text in r#"(T|u|S|v|x|1|\.5|e|é|"|[-+*/^<!,()\[\] ]|grad\(|div\(|mises\(|vec\(|\[0\]|\)){0,12}"#,
        cursor in 0..40usize,
    ) {
        let grid = constants();
        let mesh = Indexed::new(&grid);
        prop_assert!(text.get(mesh.scope().complete(&text, cursor).replaces).is_some());
        match mesh.scope().check(&text) {
            Ok(info) => prop_assert_eq!(probe(&grid, &text, POINT).len(), info.components),
            Err(error) => prop_assert!(error.to_string().contains('^') && text.get(error.place).is_some()),
        }
    }
}
