//! Translates every entry point of every shader to Metal's language and to HLSL, as wgpu does on
//! macOS and Windows, and fails if any cannot be.

use std::collections::BTreeSet;
use std::error::Error;
use std::path::Path;

use naga::back::{PipelineConstants, hlsl, msl, pipeline_constants};
use naga::valid::{Capabilities, ValidationFlags, Validator};

/// The files that make up each module.
const MODULES: [&[&str]; 9] = [
    &["frame", "item", "geometry", "surface"],
    &["frame", "item", "geometry", "line"],
    &["frame", "item", "geometry", "bead"],
    &["frame", "item", "geometry", "arrow"],
    &["frame", "item", "medium"],
    &["frame", "occlusion"],
    &["frame", "resolve"],
    &["mesh", "contour"],
    &["mesh", "particles"],
];

fn main() -> Result<(), Box<dyn Error>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let listed = BTreeSet::from_iter(MODULES.concat());
    for entry in folder.read_dir()? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        if name.strip_suffix(".wgsl").is_some_and(|stem| !listed.contains(stem)) {
            return Err(format!("{name} is in none of the modules that are checked").into());
        }
    }
    let mut count = 0;
    for files in MODULES {
        let read = |name| std::fs::read_to_string(folder.join(format!("{name}.wgsl")));
        let source = files.iter().map(read).collect::<Result<String, _>>()?;
        count += translate(&source).map_err(|error| format!("{files:?}: {error}"))?;
    }
    println!("{count} entry points translate to Metal and to HLSL");
    Ok(())
}

/// Returns the number of entry points.
fn translate(source: &str) -> Result<usize, Box<dyn Error>> {
    let module = naga::front::wgsl::parse_str(source).map_err(|e| e.emit_to_string(source))?;
    let info = Validator::new(ValidationFlags::all(), Capabilities::empty()).validate(&module)?;
    for entry in &module.entry_points {
        let chosen = Some((entry.stage, entry.name.as_str()));
        let (module, info) = pipeline_constants::process_overrides(
            &module,
            &info,
            chosen,
            &PipelineConstants::default(),
        )?;
        let entry_point = Some((entry.stage, entry.name.clone()));

        let options = msl::Options { lang_version: (2, 1), ..Default::default() };
        let pipeline =
            msl::PipelineOptions { entry_point: entry_point.clone(), ..Default::default() };
        let (_, metal) = msl::write_string(&module, &info, &options, &pipeline)?;
        for name in metal.entry_point_names {
            name?;
        }

        let options = hlsl::Options::default();
        let pipeline = hlsl::PipelineOptions { entry_point };
        let mut text = String::new();
        let written =
            hlsl::Writer::new(&mut text, &options, &pipeline).write(&module, &info, None)?;
        for name in written.entry_point_names {
            name?;
        }
    }
    Ok(module.entry_points.len())
}
