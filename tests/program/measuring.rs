//! Formulas and measurements, on the command line and in the window.

use serde_json::Value;
use vinea::scene::Colour;

use crate::desktop::Desktop;
use crate::window::saved;
use crate::{folder, run, vinea, write_cube};

#[test]
fn measure_gives_integrals_extremes_and_fluxes_of_formulas() {
    let folder = folder();
    let figure = |arguments: &str, key: &str| {
        let (text, _) =
            run(vinea(folder.path(), &format!("measure cube.vtu --json {arguments}")), 0);
        let answer: Value = serde_json::from_str(&text).unwrap();
        answer["results"][0].pointer(key).unwrap().as_f64().unwrap()
    };
    for (arguments, key, expected) in [
        ("--field z^2", "/integral/0", 1.0 / 3.0),
        ("--define w=curl(swirl) --field w[Z]", "/mean/0", 2.0),
        ("--field z --clip-plane 0,0,1,0.3", "/max_at/2", 0.3),
        ("--field swirl --over cut --slice 0,0,-1,-0.3", "/flux", -0.05),
        ("--field swirl --over cut --slice 0,0,1,1", "/flux", 0.05),
        ("--field swirl --over level --level-field z --level 0.4", "/flux", 0.05),
        ("--field vec(x,y,z) --over boundary", "/flux", 3.0),
    ] {
        let found = figure(arguments, key);
        assert!((found - expected).abs() < 1e-9, "{arguments}: {found}");
    }
    let (_, said) = run(vinea(folder.path(), "measure cube.vtu --field curl(z)"), 1);
    assert!(said.contains("curl"), "{said}");
}

#[test]
fn all_steps_make_a_table() {
    let folder = folder();
    write_cube(&folder.path().join("later.vtu"), 2.0);
    let column = |command: &str, heading: &str| {
        let arguments = format!("{command} cube.vtu later.vtu --field z --all-steps -o table.csv");
        run(vinea(folder.path(), &arguments), 0);
        let table = std::fs::read_to_string(folder.path().join("table.csv")).unwrap();
        let mut rows = table.lines().map(|line| Vec::from_iter(line.split(',')));
        let place = rows.next().unwrap().iter().rposition(|&own| own == heading).expect(&table);
        Vec::from_iter(rows.map(|row| row[place].parse::<f64>().unwrap()))
    };
    assert_eq!(column("measure", "max"), [1.0, 2.0]);
    assert_eq!(column("probe --at 0.5,0.5,0.25", "time"), [0.0, 1.0]);
}

#[test]
fn a_formula_is_typed_in_the_window() {
    let folder = folder();
    let desktop = Desktop::new(vinea(folder.path(), "cube.vtu"));
    desktop.click(desktop.find("Colour"));
    desktop.click(desktop.find("field Formula"));
    desktop.act("type --delay 0 2*z+x");
    desktop.act("key Return");
    assert_eq!(saved(&desktop, folder.path()).layers[0].colour, Colour::Field("2*z+x".into()));
}
