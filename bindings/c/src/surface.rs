//! Extracted geometry.

use std::ffi::c_int;

use vinea::index::{Indexed, Quantity};
use vinea::mesh::Location;
use vinea::pipeline::{ExportOptions, Pipeline, Snapshot};
use vinea::scene::{Content, Cut, Layer, Scene};

use crate::array::Array;
use crate::call::call;
use crate::handle::Handle;
use crate::mesh::{Mesh, ON_ELEMENTS, ON_VERTICES};
use crate::pointer::{Given, Out, Record, Text};
use crate::scene::read_scene;
use crate::status::{Failure, Result};
use crate::threads::pool;

struct Surface {
    extracted: vinea::extract::Surface,
    /// The fields that the caller has asked for, and may still be reading. The surface itself keeps
    /// their numbers interleaved.
    lent: Vec<PackedField>,
    /// Whether it is empty only because rank 0 has it.
    is_elsewhere: bool,
}

struct PackedField {
    name: String,
    components: usize,
    location: Location,
    values: Vec<f64>,
}

#[repr(C)]
struct Geometry {
    size: usize,
    point_count: usize,
    points: *const f64,
    triangle_count: usize,
    triangles: *const u32,
    segment_count: usize,
    segments: *const u32,
    dot_count: usize,
    dots: *const u32,
    area: f64,
    length: f64,
}

// SAFETY: It starts with its size, and has only numbers and pointers.
unsafe impl Record for Geometry {}

impl Surface {
    /// One layer, with all of the mesh's fields.
    fn of_layer(mesh: &Handle<Mesh>, content: Content) -> Result<Self> {
        let mut scene = Scene::default();
        scene.layers.push(Layer::new(content));
        Self::gathered(mesh, |mesh| {
            let mut options = ExportOptions::default();
            options.fields = Some(mesh.fields().iter().map(Quantity::from).collect());
            export(mesh, &scene, &options)
        })
    }

    fn gathered(
        mesh: &Handle<Mesh>,
        extract: impl FnOnce(&Indexed) -> Result<vinea::extract::Surface> + Send,
    ) -> Result<Self> {
        let mut mesh = mesh.lock("mesh")?;
        Ok(Self {
            extracted: mesh.query(extract)?,
            lent: Vec::new(),
            is_elsewhere: !mesh.gathers(),
        })
    }

    fn field(&mut self, name: &str) -> Result<&PackedField> {
        if let Some(place) = self.lent.iter().position(|field| field.name == name) {
            return Ok(&self.lent[place]);
        }
        let Some(data) = self.extracted.data(name) else {
            let all = self.extracted.point_data().chain(self.extracted.cell_data());
            let names: Vec<_> = all.map(|data| data.name).collect();
            return Err(Failure::argument(format!("the surface has {names:?}, but no {name:?}")));
        };
        Ok(self.lent.push_mut(PackedField {
            name: name.into(),
            components: data.components,
            location: data.location,
            values: data.values.into_owned(),
        }))
    }
}

fn export(
    mesh: &Indexed,
    scene: &Scene,
    options: &ExportOptions,
) -> Result<vinea::extract::Surface> {
    Ok(Pipeline::new().export(Snapshot::of(mesh), scene, options)?.surface().into_owned())
}

#[unsafe(no_mangle)]
extern "C" fn vinea_isosurface(
    surface: Out<Handle<Surface>>,
    mesh: Handle<Mesh>,
    formula: Text,
    level: f64,
) -> c_int {
    call("vinea_isosurface", || {
        surface.create("surface", || {
            Surface::of_layer(&mesh, Content::isosurface(formula.get("formula")?, [level]))
        })
    })
}

#[unsafe(no_mangle)]
extern "C" fn vinea_slice(
    surface: Out<Handle<Surface>>,
    mesh: Handle<Mesh>,
    normal: Given<f64>,
    distance: f64,
) -> c_int {
    call("vinea_slice", || {
        surface.create("surface", || {
            let plane = Cut::Plane { normal: normal.triple("normal")?, distance };
            Surface::of_layer(&mesh, Content::slice(plane))
        })
    })
}

#[unsafe(no_mangle)]
extern "C" fn vinea_boundary(surface: Out<Handle<Surface>>, mesh: Handle<Mesh>) -> c_int {
    call("vinea_boundary", || {
        surface.create("surface", || Surface::of_layer(&mesh, Content::surface()))
    })
}

#[unsafe(no_mangle)]
extern "C" fn vinea_extract(
    surface: Out<Handle<Surface>>,
    mesh: Handle<Mesh>,
    scene: Text,
) -> c_int {
    call("vinea_extract", || {
        surface.create("surface", || {
            // A scene that one rank cannot read must fail the query of all.
            let scene = read_scene(scene);
            Surface::gathered(&mesh, |mesh| export(mesh, &scene?, &Default::default()))
        })
    })
}

#[unsafe(no_mangle)]
extern "C" fn vinea_surface_geometry(surface: Handle<Surface>, geometry: Out<Geometry>) -> c_int {
    call("vinea_surface_geometry", || {
        let surface = &surface.lock("surface")?.extracted;
        geometry.fill("geometry", || {
            Ok(Geometry {
                size: size_of::<Geometry>(),
                point_count: surface.points().len(),
                points: surface.points().as_ptr().cast(),
                triangle_count: surface.triangles().len(),
                triangles: surface.triangles().as_ptr().cast(),
                segment_count: surface.segments().len(),
                segments: surface.segments().as_ptr().cast(),
                dot_count: surface.dots().len(),
                dots: surface.dots().as_ptr(),
                area: surface.area(),
                length: surface.length(),
            })
        })
    })
}

#[unsafe(no_mangle)]
extern "C" fn vinea_surface_field(
    surface: Handle<Surface>,
    name: Text,
    values: Out<Array>,
    location: Out<c_int>,
) -> c_int {
    call("vinea_surface_field", || {
        values.fill("values", || {
            let mut surface = surface.lock("surface")?;
            let field = surface.field(name.get("name")?)?;
            let is_on_cells = field.location == Location::Element;
            location.write_if_wanted(if is_on_cells { ON_ELEMENTS } else { ON_VERTICES });
            Ok(Array::packed(&field.values, field.components))
        })
    })
}

#[unsafe(no_mangle)]
extern "C" fn vinea_write_surface(surface: Handle<Surface>, path: Text) -> c_int {
    call("vinea_write_surface", || {
        let path = path.path("path")?;
        let Surface { extracted, is_elsewhere, .. } = &*surface.lock("surface")?;
        if !is_elsewhere {
            pool().run(|| vinea::io::write_surface(path, extracted))?;
        }
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn vinea_free_surface(surface: Handle<Surface>) -> c_int {
    call("vinea_free_surface", || surface.free("surface"))
}
