//! The header's functions that make and change meshes.

use std::ffi::c_int;

use vinea::parallel::Ranks;

use super::cells::{CellBlock, Cells};
use super::description::Description;
use super::field::{FieldArray, FieldFunction, FieldSource, Function, location_of};
use super::procedural::Procedures;
use super::state::{Fixed, Mesh, Source};
use crate::array::{Array, ForeignArray};
use crate::call::call;
use crate::communicator::{Communicator, read_ranks};
use crate::handle::Handle;
use crate::pointer::{Given, Out, Text};
use crate::status::{BAD_MESH, Failure};

const FIXED_NOTHING: c_int = 0;
const FIXED_CELLS: c_int = 1;
const FIXED_CELLS_AND_POINTS: c_int = 2;

#[unsafe(no_mangle)]
extern "C" fn vinea_uniform_grid(
    mesh: Out<Handle<Mesh>>,
    count: Given<usize>,
    origin: Given<f64>,
    spacing: Given<f64>,
) -> c_int {
    call("vinea_uniform_grid", || {
        mesh.create("mesh", || {
            Mesh::new(Source::Uniform {
                count: count.triple("count")?,
                origin: origin.triple("origin")?,
                spacing: spacing.triple("spacing")?,
            })
        })
    })
}

#[unsafe(no_mangle)]
extern "C" fn vinea_rectilinear_grid(
    mesh: Out<Handle<Mesh>>,
    x: Given<Array>,
    y: Given<Array>,
    z: Given<Array>,
) -> c_int {
    call("vinea_rectilinear_grid", || {
        mesh.create("mesh", || {
            let axes = [
                Some(ForeignArray::read(x, "x")?),
                ForeignArray::read_optional(y, "y")?,
                ForeignArray::read_optional(z, "z")?,
            ];
            Mesh::new(Source::Rectilinear { axes })
        })
    })
}

#[unsafe(no_mangle)]
extern "C" fn vinea_curvilinear_grid(
    mesh: Out<Handle<Mesh>>,
    count: Given<usize>,
    points: Given<Array>,
) -> c_int {
    call("vinea_curvilinear_grid", || {
        mesh.create("mesh", || {
            let count = count.triple("count")?;
            let points = ForeignArray::read(points, "points")?;
            points.check_counts("`points`", count)?;
            Mesh::new(Source::Curvilinear { count, points })
        })
    })
}

#[unsafe(no_mangle)]
extern "C" fn vinea_unstructured_mesh(mesh: Out<Handle<Mesh>>, points: Given<Array>) -> c_int {
    call("vinea_unstructured_mesh", || {
        mesh.create("mesh", || {
            let points = ForeignArray::read(points, "points")?;
            Mesh::new(Source::Unstructured { points, blocks: Vec::new() })
        })
    })
}

#[unsafe(no_mangle)]
extern "C" fn vinea_procedural_mesh(
    mesh: Out<Handle<Mesh>>,
    procedures: Given<Procedures>,
) -> c_int {
    call("vinea_procedural_mesh", || {
        mesh.create("mesh", || {
            let procedures = procedures.record("procedures")?;
            procedures.check()?;
            Mesh::new(Source::Procedural(procedures))
        })
    })
}

#[unsafe(no_mangle)]
extern "C" fn vinea_free_mesh(mesh: Handle<Mesh>) -> c_int {
    call("vinea_free_mesh", || mesh.free("mesh"))
}

#[unsafe(no_mangle)]
extern "C" fn vinea_add_cells(mesh: Handle<Mesh>, cells: Given<Cells>) -> c_int {
    call("vinea_add_cells", || {
        mesh.lock("mesh")?.add_cells(CellBlock::new(&cells.record("cells")?)?)
    })
}

#[unsafe(no_mangle)]
extern "C" fn vinea_set_field(
    mesh: Handle<Mesh>,
    name: Text,
    location: c_int,
    values: Given<Array>,
) -> c_int {
    call("vinea_set_field", || {
        mesh.lock("mesh")?.set_field(FieldSource::Array(FieldArray {
            name: name.get("name")?.into(),
            location: location_of(location)?,
            values: ForeignArray::read(values, "values")?,
        }))
    })
}

#[unsafe(no_mangle)]
extern "C" fn vinea_set_function(
    mesh: Handle<Mesh>,
    name: Text,
    function: Given<Function>,
) -> c_int {
    call("vinea_set_function", || {
        let mut mesh = mesh.lock("mesh")?;
        let function = function.record("function")?;
        let function = FieldFunction::new(name.get("name")?, &function, mesh.callbacks.clone())?;
        mesh.set_field(FieldSource::Function(function))?;
        mesh.has_callbacks = true;
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn vinea_set_ghosts(mesh: Handle<Mesh>, mask: Given<Array>) -> c_int {
    call("vinea_set_ghosts", || mesh.lock("mesh")?.set_ghosts(ForeignArray::read(mask, "mask")?))
}

#[unsafe(no_mangle)]
extern "C" fn vinea_set_node_numbers(mesh: Handle<Mesh>, numbers: Given<Array>) -> c_int {
    call("vinea_set_node_numbers", || {
        mesh.lock("mesh")?.set_node_numbers(ForeignArray::read(numbers, "numbers")?)
    })
}

#[unsafe(no_mangle)]
extern "C" fn vinea_set_communicator(
    mesh: Handle<Mesh>,
    communicator: Given<Communicator>,
) -> c_int {
    call("vinea_set_communicator", || {
        let ranks = read_ranks(communicator)?.map(Ranks::with_environment).transpose();
        mesh.lock("mesh")?.set_ranks(ranks.map_err(Failure::argument)?);
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn vinea_set_fixed(mesh: Handle<Mesh>, fixed: c_int) -> c_int {
    call("vinea_set_fixed", || {
        mesh.lock("mesh")?.set_fixed(match fixed {
            FIXED_NOTHING => Fixed::Nothing,
            FIXED_CELLS => Fixed::Cells,
            FIXED_CELLS_AND_POINTS => Fixed::CellsAndPoints,
            other => return Err(Failure::constant("fixed", other)),
        });
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn vinea_allow_threads(mesh: Handle<Mesh>) -> c_int {
    call("vinea_allow_threads", || {
        mesh.lock("mesh")?.allows_threads = true;
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn vinea_add_shape(
    mesh: Handle<Mesh>,
    description: Given<Description>,
    shape: Out<c_int>,
) -> c_int {
    call("vinea_add_shape", || {
        let mut mesh = mesh.lock("mesh")?;
        let description = description.record("description")?;
        let added = description.to_shape(mesh.callbacks.clone())?;
        mesh.has_callbacks |= description.has_callbacks();
        shape.write("shape", mesh.shapes.add(added))
    })
}

#[unsafe(no_mangle)]
extern "C" fn vinea_add_stock_shape(
    mesh: Handle<Mesh>,
    vtk_type: c_int,
    node_count: usize,
    shape: Out<c_int>,
) -> c_int {
    call("vinea_add_stock_shape", || {
        let code = u8::try_from(vtk_type).map_err(|_| Failure::constant("vtk_type", vtk_type))?;
        let added = vinea::shape::from_vtk(code, node_count).ok_or_else(|| {
            Failure::argument(format!("VTK's type {code} has no stock shape of {node_count} nodes"))
        })?;
        shape.write("shape", mesh.lock("mesh")?.shapes.add(added))
    })
}

#[unsafe(no_mangle)]
extern "C" fn vinea_check(mesh: Handle<Mesh>) -> c_int {
    call("vinea_check", || {
        let report = mesh.lock("mesh")?.query_own(|mesh| Ok(vinea::mesh::check(mesh.mesh())))?;
        if report.is_ok() { Ok(()) } else { Err(Failure::new(BAD_MESH, report)) }
    })
}

#[unsafe(no_mangle)]
extern "C" fn vinea_write_mesh(mesh: Handle<Mesh>, path: Text) -> c_int {
    call("vinea_write_mesh", || {
        let path = path.path("path")?;
        mesh.lock("mesh")?
            .query_own(|mesh| Ok(vinea::io::write(path, mesh.mesh(), None)?))
            .map(drop)
    })
}
