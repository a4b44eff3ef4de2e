//! Probes and measurements.

use std::ffi::c_int;

use vinea::extract::Probe;
use vinea::pipeline::{Over, Pipeline, Snapshot};

use crate::call::call;
use crate::handle::Handle;
use crate::mesh::Mesh;
use crate::pointer::{Given, Out, Record, Text};
use crate::scene::read_optional_scene;
use crate::status::{Failure, Result};

const OVER_MESH: c_int = 0;
const OVER_BOUNDARY: c_int = 1;
const OVER_CUT: c_int = 2;
const OVER_LEVEL: c_int = 3;

#[repr(C)]
struct Totals {
    size: usize,
    components: usize,
    measure: f64,
    integral: [f64; 9],
    mean: [f64; 9],
    min: f64,
    max: f64,
    min_at: [f64; 3],
    max_at: [f64; 3],
    flux: f64,
    undefined: f64,
}

// SAFETY: It starts with its size, and has only numbers.
unsafe impl Record for Totals {}

fn measure(mesh: &Handle<Mesh>, formula: Text, scene: Text, over: &Over) -> Result<Totals> {
    let formula = formula.get("formula")?;
    // A scene that one rank cannot read must fail the query of all.
    let scene = read_optional_scene(scene);
    let found = mesh
        .lock("mesh")?
        .query(|mesh| Ok(Pipeline::new().measure(Snapshot::of(mesh), &scene?, formula, over)?))?;
    let padded = |values: &[f64]| std::array::from_fn(|k| *values.get(k).unwrap_or(&f64::NAN));
    let totals = Totals {
        size: size_of::<Totals>(),
        components: found.integral.len(),
        measure: found.measure,
        integral: padded(&found.integral),
        mean: padded(&found.mean),
        min: found.min.unwrap_or(f64::NAN),
        max: found.max.unwrap_or(f64::NAN),
        min_at: found.min_at.unwrap_or([f64::NAN; 3]),
        max_at: found.max_at.unwrap_or([f64::NAN; 3]),
        flux: found.flux.unwrap_or(f64::NAN),
        undefined: found.undefined,
    };
    if totals.components > totals.integral.len() {
        return Err(Failure::argument(format!(
            "{formula:?} has {} components, and there is room for {}; measure one, such as u[0]",
            totals.components,
            totals.integral.len()
        )));
    }
    Ok(totals)
}

#[unsafe(no_mangle)]
extern "C" fn vinea_measure(
    mesh: Handle<Mesh>,
    formula: Text,
    scene: Text,
    over: c_int,
    totals: Out<Totals>,
) -> c_int {
    call("vinea_measure", || {
        let over = match over {
            OVER_MESH => Over::Mesh,
            OVER_BOUNDARY => Over::Boundary,
            OVER_CUT => Over::Cut,
            OVER_LEVEL => Over::Level,
            other => return Err(Failure::constant("over", other)),
        };
        totals.fill("totals", || measure(&mesh, formula, scene, &over))
    })
}

#[unsafe(no_mangle)]
extern "C" fn vinea_measure_tag(
    mesh: Handle<Mesh>,
    formula: Text,
    scene: Text,
    tag: c_int,
    totals: Out<Totals>,
) -> c_int {
    call("vinea_measure_tag", || {
        totals.fill("totals", || measure(&mesh, formula, scene, &Over::Tags(vec![tag])))
    })
}

#[unsafe(no_mangle)]
extern "C" fn vinea_probe(
    mesh: Handle<Mesh>,
    formula: Text,
    count: usize,
    points: Given<f64>,
    components: usize,
    mut values: Out<f64>,
) -> c_int {
    call("vinea_probe", || {
        let formula = formula.get("formula")?;
        let (points, _) = points.slice("points", count.saturating_mul(3))?.as_chunks();
        let found = mesh.lock("mesh")?.query(|mesh| {
            let probe = Probe::new(mesh, formula)?;
            if probe.components() != components {
                let cause =
                    format!("{formula:?} has {} components, not {components}", probe.components());
                return Err(Failure::argument(cause));
            }
            Ok(probe.at_each(points))
        })?;
        if found.len() != count {
            return Err(Failure::argument(format!(
                "`count` is {count}, and {} on rank 0",
                found.len()
            )));
        }
        let room = values.room("values", count.saturating_mul(components))?;
        for (row, value) in room.chunks_exact_mut(components).zip(found) {
            for (component, place) in row.iter_mut().enumerate() {
                place.write(value.as_ref().map_or(f64::NAN, |value| value[component]));
            }
        }
        Ok(())
    })
}
