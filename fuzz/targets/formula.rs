//! Any text is a formula that can be evaluated, or an error that can be shown.

#![no_main]

use std::sync::LazyLock;

use vinea::extract::Probe;
use vinea::grid::{ArrayField, Structured};
use vinea::index::Indexed;

static GRID: LazyLock<Structured> = LazyLock::new(|| {
    let ramp = |count: u32| Vec::from_iter((0..count).map(f64::from));
    let fields = [
        ArrayField::on_vertices("T", 1, ramp(12)),
        ArrayField::on_vertices("u", 3, ramp(36)),
        ArrayField::on_vertices("S", 6, ramp(72)),
        ArrayField::on_elements("c_x", 1, ramp(2)),
        ArrayField::on_elements("c_y", 1, ramp(2)),
    ];
    let grid = Structured::uniform([3, 2, 2], [0.0; 3], [1.0; 3]).unwrap();
    fields.into_iter().fold(grid, |grid, field| grid.with_array(field).unwrap())
});

libfuzzer_sys::fuzz_target!(|text: &str| {
    // What follows a semicolon is the definition of `d`.
    let (formula, definition) = text.split_once(';').unwrap_or((text, "T"));
    let mesh = Indexed::new(&*GRID).defining("d", definition);
    mesh.scope().complete(formula, formula.len() / 2);
    match Probe::new(&mesh, formula) {
        Ok(probe) => assert_eq!(probe.at([0.3, 0.4, 0.5]).unwrap().len(), probe.components()),
        Err(error) => assert!(!error.to_string().is_empty()),
    }
});
