//! All that can be asked of a mesh.

use std::path::PathBuf;

use numpy::PyReadonlyArray2;
use pyo3::prelude::*;
use vinea::extract::Probe;
use vinea::formula::Definitions;
use vinea::index::{Indexed, Quantity};
use vinea::measure::Totals;
use vinea::mesh::{Location, node_positions, stored_values};
use vinea::pipeline::{ExportOptions, Over, Pipeline};
use vinea::render::{Offscreen, Quality};
use vinea::scene::{Camera, Layer, Lines, Scene};
use vinea::trace::{Seeds, Settings, Tracer};
use vinea::{Point, io};

use crate::array::{Table, table};
use crate::error::{exception, warn};
use crate::geometry::Geometry;
use crate::loan::{Indices, Loan, Marks, NamedArray};
use crate::picture::{Picture, with_device};
use crate::ranks::Ranks;
use crate::scene::Plain;
use crate::surface::Surface;
use crate::work::{Outcome, on_this_thread, together};

#[pyclass(frozen, module = "vinea._native")]
pub struct Mesh(pub Loan);

/// A trace, as a dictionary.
#[derive(IntoPyObject)]
struct TraceParts<'py> {
    /// A row of x, y, z, time and speed for each sample.
    samples: Table<'py, f64>,
    length: f64,
    stop: String,
    backward_stop: Option<String>,
}

/// The part of a scene that is measured: by its name, or as a list of boundary tags.
#[derive(FromPyObject)]
pub enum Part {
    Name(String),
    Tags(Vec<i32>),
}

impl Part {
    pub fn over(self) -> Outcome<Over> {
        match self {
            Self::Tags(tags) => Ok(Over::Tags(tags)),
            Self::Name(name) => match name.as_str() {
                "mesh" => Ok(Over::Mesh),
                "boundary" => Ok(Over::Boundary),
                "cut" => Ok(Over::Cut),
                "level" => Ok(Over::Level),
                _ => {
                    Err(format!("over must be 'mesh', 'boundary', 'cut' or 'level', not '{name}'")
                        .into())
                }
            },
        }
    }
}

#[pymethods]
impl Mesh {
    #[new]
    fn new(
        geometry: Py<Geometry>,
        marks: Marks,
        fields: Vec<NamedArray>,
        definitions: Plain<Definitions>,
        indices: Py<Indices>,
        ranks: Option<&Ranks>,
    ) -> Self {
        let ranks = ranks.map(|ranks| ranks.0.clone());
        Self(Loan { geometry, marks, fields, definitions: definitions.0, indices, ranks })
    }

    /// Checks the sizes of the arrays. It reads no values.
    fn check(&self) -> PyResult<()> {
        self.0.mesh(None).map(drop).map_err(exception)
    }

    /// The number of components of a field or formula, if the mesh has it. Of a mesh in one
    /// process it reads no values.
    fn components(&self, py: Python<'_>, quantity: &str) -> PyResult<usize> {
        if self.0.ranks.is_some() {
            return self.0.work(py, |mesh| Ok(mesh.describe(quantity)?.components));
        }
        on_this_thread(py, || {
            let mesh = self.0.mesh(None)?;
            let mesh = Indexed::new(&*mesh).with_definitions(self.0.definitions.clone());
            Ok(mesh.describe(quantity)?.components)
        })
    }

    /// The name of each field, and whether it is on the cells.
    fn fields(&self) -> PyResult<Vec<(String, bool)>> {
        let mesh = self.0.mesh(None).map_err(exception)?;
        let infos = mesh.fields().into_iter().map(|field| field.info());
        Ok(infos.map(|info| (info.name, info.location == Location::Element)).collect())
    }

    /// The names of the fields that any rank has.
    fn field_names(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        if self.0.ranks.is_none() {
            return Ok(self.fields()?.into_iter().map(|(name, _)| name).collect());
        }
        self.0.work(py, |mesh| Ok(mesh.fields().iter().map(|field| field.name.clone()).collect()))
    }

    fn values<'py>(&self, py: Python<'py>, place: usize) -> PyResult<Table<'py, f64>> {
        let (values, components) = self.0.work(py, |mesh| {
            let fields = mesh.mesh().fields();
            let field = fields.get(place).ok_or("there is no such field")?;
            Ok((stored_values(mesh.mesh(), &**field), field.info().components))
        })?;
        table(py, values, components)
    }

    fn points<'py>(&self, py: Python<'py>) -> PyResult<Table<'py, f64>> {
        table(py, self.0.work(py, |mesh| Ok(node_positions(mesh.mesh())))?.into_flattened(), 3)
    }

    fn cell_count(&self, py: Python<'_>) -> PyResult<usize> {
        self.0.work(py, |mesh| Ok(mesh.mesh().element_bound().unwrap_or(0)))
    }

    fn dimension(&self, py: Python<'_>) -> PyResult<usize> {
        self.0.work(py, |mesh| Ok(mesh.dimension()))
    }

    fn bounds(&self, py: Python<'_>) -> PyResult<Option<[Point; 2]>> {
        let bounds = self.0.work(py, |mesh| Ok(mesh.bounds()))?;
        Ok(if bounds.is_empty() { None } else { Some([bounds.min(), bounds.max()]) })
    }

    fn regions(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        self.0.work(py, |mesh| {
            Ok(mesh.mesh().regions().iter().map(|region| region.name().into()).collect())
        })
    }

    fn tags(&self, py: Python<'_>) -> PyResult<Vec<(i32, String)>> {
        self.0.work(py, |mesh| Ok(mesh.named_tags()))
    }

    fn range(&self, py: Python<'_>, quantity: &str) -> PyResult<Option<[f64; 2]>> {
        self.0.work(py, |mesh| Ok(mesh.range(quantity)?))
    }

    fn probe<'py>(
        &self,
        py: Python<'py>,
        quantity: &str,
        points: PyReadonlyArray2<f64>,
    ) -> PyResult<Table<'py, f64>> {
        let point = |row: numpy::ndarray::ArrayView1<f64>| -> Point {
            std::array::from_fn(|axis| row.get(axis).copied().unwrap_or(0.0))
        };
        let points: Vec<Point> = points.as_array().rows().into_iter().map(point).collect();
        let (values, components) = self.0.work(py, |mesh| {
            let probe = Probe::new(mesh, quantity)?;
            let outside = || vec![f64::NAN; probe.components()];
            let values = probe.at_each(&points).into_iter();
            Ok((
                values.flat_map(|value| value.unwrap_or_else(outside)).collect(),
                probe.components(),
            ))
        })?;
        table(py, values, components)
    }

    fn trace<'py>(
        &self,
        py: Python<'py>,
        quantity: &str,
        lines: Plain<Lines>,
        seeds: Plain<Seeds>,
        settings: Plain<Settings>,
    ) -> PyResult<Vec<TraceParts<'py>>> {
        let step = self.0.step().map_or(0, |step| step.number);
        let (traces, caveat) = self.0.work_in_time(py, |mesh, snapshot| {
            let seeds = seeds.0.points(mesh, quantity)?;
            let traces =
                lines.0.trace(&Tracer::new(quantity, settings.0), snapshot, step, &seeds)?;
            Ok((traces, lines.0.caveat(snapshot)))
        })?;
        warn(py, caveat)?;
        let parts = |trace: vinea::trace::Trace| {
            let rows = trace.samples.iter().flat_map(|sample| {
                let [x, y, z] = sample.point;
                [x, y, z, sample.time, sample.speed]
            });
            Ok(TraceParts {
                samples: table(py, rows.collect(), 5)?,
                length: trace.length,
                stop: trace.stop.to_string(),
                backward_stop: trace.backward_stop.map(|stop| stop.to_string()),
            })
        };
        traces.into_iter().map(parts).collect()
    }

    fn measure(
        &self,
        py: Python<'_>,
        scene: Plain<Scene>,
        quantity: &str,
        part: Part,
    ) -> PyResult<(Plain<Totals>, Vec<String>)> {
        let totals = self.0.work_in_time(py, |_, snapshot| {
            Ok(Pipeline::new().measure(snapshot, &scene.0, quantity, &part.over()?)?)
        })?;
        let notes = totals.notes.iter().map(ToString::to_string).collect();
        Ok((Plain(totals), notes))
    }

    /// The scene's geometry with some fields on it, or with all.
    fn extract(
        &self,
        py: Python<'_>,
        scene: Plain<Scene>,
        quantities: Option<Vec<String>>,
    ) -> PyResult<Surface> {
        self.0.work_in_time(py, |mesh, snapshot| {
            let mut options = ExportOptions::default();
            options.fields = Some(match quantities {
                Some(named) => named.into_iter().map(Quantity::new).collect(),
                None => {
                    let defined = self.0.definitions.keys().map(Quantity::new);
                    mesh.fields().iter().map(Quantity::from).chain(defined).collect()
                }
            });
            let export = Pipeline::new().export(snapshot, &scene.0, &options)?;
            let notes = [export.notes(), export.hints()].concat();
            Ok(Surface {
                surface: export.surface().into_owned(),
                notes,
                is_elsewhere: !self.0.gathers(),
            })
        })
    }

    fn save(&self, py: Python<'_>, path: PathBuf, format: Option<&str>) -> PyResult<()> {
        let losses = self.0.work(py, |mesh| {
            Ok(io::write(path, mesh.mesh(), format.map(str::parse).transpose()?)?)
        })?;
        warn(py, losses)
    }

    /// The layers that are shown when none is asked for.
    fn suggested(&self, py: Python<'_>) -> PyResult<Plain<Vec<Layer>>> {
        self.0.work(py, |mesh| Ok(Plain(Scene::suggested(mesh).layers)))
    }

    fn backdrop(&self, py: Python<'_>, layers: Plain<Vec<Layer>>) -> PyResult<Plain<Vec<Layer>>> {
        self.0.work(py, |mesh| Ok(Plain(Scene::backdrop(&layers.0, mesh))))
    }

    fn camera(
        &self,
        py: Python<'_>,
        scene: Plain<Scene>,
        size: [u32; 2],
    ) -> PyResult<Plain<Camera>> {
        self.0.work(py, |mesh| Ok(Plain(Pipeline::new().camera(mesh, &scene.0, size))))
    }

    /// `None` on all ranks but rank 0.
    fn draw(
        &self,
        py: Python<'_>,
        scene: Plain<Scene>,
        size: [u32; 2],
        quality: Plain<Quality>,
    ) -> PyResult<Option<Picture>> {
        // If rank 0 has no device, the others must know before they start.
        if let Some(ranks) = &self.0.ranks {
            let opened = if self.0.gathers() { with_device(py, |_| Ok(())) } else { Ok(()) };
            together(py, Some(ranks), || Ok(opened?))?;
        }
        if !self.0.gathers() {
            self.0
                .work_in_time(py, |_, snapshot| Ok(Offscreen::contribute(snapshot, &scene.0)?))?;
            return Ok(None);
        }
        with_device(py, |device| {
            device.set_quality(quality.0);
            self.0.work_in_time(py, |_, snapshot| {
                Ok(Some(Picture(device.draw_snapshot(snapshot, &scene.0, size)?)))
            })
        })
    }

    /// The scenes of a movie in which the camera turns once round.
    fn orbit(
        &self,
        py: Python<'_>,
        scene: Plain<Scene>,
        count: usize,
        size: [u32; 2],
    ) -> PyResult<Plain<Vec<Scene>>> {
        self.0.work_in_time(py, |_, snapshot| {
            Offscreen::orbit(snapshot, &scene.0, count, size).map(Plain)
        })
    }

    /// The scene with a camera and colour ranges that serve every step of the mesh's series.
    fn framed(
        &self,
        py: Python<'_>,
        scene: Plain<Scene>,
        size: [u32; 2],
    ) -> PyResult<Plain<Scene>> {
        self.0.work(py, |_| match self.0.timeline() {
            Some(timeline) => Offscreen::framed(&timeline, &scene.0, size).map(Plain),
            None => Ok(scene),
        })
    }
}
