//! A solver's measurements, taken at each frame.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::Error;
use crate::index::{Indexed, Quantity};
use crate::measure::Totals;
use crate::pipeline::{Over, Pipeline, Snapshot};
use crate::render::RenderError;
use crate::scene::Scene;

/// A measurement that a [`Monitor`](super::Monitor) takes at each frame.
///
/// ```
/// use vinea::embed::{Logged, MonitorOptions};
/// use vinea::pipeline::Over;
///
/// let options = MonitorOptions::default()
///     .logging(Logged::new("energy", "0.5 * dot(u, u)"))
///     .logging(Logged::new("outflow", "u").over(Over::Tags(vec![2])));
/// ```
#[derive(Clone, Debug)]
pub struct Logged {
    name: String,
    quantity: Quantity,
    over: Over,
    scene: Scene,
}

impl Logged {
    /// A field or formula over the whole mesh. The name starts the headings of its columns.
    pub fn new(name: impl Into<String>, quantity: impl Into<Quantity>) -> Self {
        Self {
            name: name.into(),
            quantity: quantity.into(),
            over: Over::Mesh,
            scene: Scene::default(),
        }
    }

    /// Measures this part of the mesh, in place of the whole.
    pub fn over(self, over: Over) -> Self {
        Self { over, ..self }
    }

    /// Takes clips, slices, levels and regions from a scene. It is not the one that is shown, so
    /// what a user drags in the window does not change the log.
    pub fn within(self, scene: Scene) -> Self {
        Self { scene, ..self }
    }
}

pub(super) struct MeasurementLog {
    entries: Vec<(Logged, Pipeline)>,
    path: Option<PathBuf>,
    /// The file and its headings, from the first row on.
    table: Option<(File, Vec<String>)>,
    last_time: Option<f64>,
    last_row: Vec<(String, Option<f64>)>,
}

impl MeasurementLog {
    /// The measurements can use the definitions of the scene that is `shown`.
    pub fn new(logged: &[Logged], shown: &Scene, path: Option<PathBuf>) -> Self {
        let entry = |logged: &Logged| {
            let mut logged = logged.clone();
            let own = std::mem::replace(&mut logged.scene.definitions, shown.definitions.clone());
            logged.scene.definitions.extend(own);
            (logged, Pipeline::new())
        };
        Self {
            entries: logged.iter().map(entry).collect(),
            path,
            table: None,
            last_time: None,
            last_row: Vec::new(),
        }
    }

    /// Lets the next frame be measured whatever its time, since the last state may have the time of
    /// the one before. A row that only repeats the last is not written.
    pub fn allow_the_same_time(&mut self) {
        self.last_time = None;
    }

    /// Takes and writes all measurements, and returns each with its name. A second frame at the
    /// same time, as when a paused solver's scene is edited, takes none.
    pub fn record(&mut self, mesh: &Indexed, time: f64) -> Result<Vec<(String, Totals)>, Error> {
        if self.entries.is_empty() || self.last_time.replace(time) == Some(time) {
            return Ok(Vec::new());
        }
        let mut measured = Vec::new();
        for (Logged { name, quantity, over, scene }, pipeline) in &mut self.entries {
            let totals = pipeline.measure(Snapshot::of(mesh), scene, &*quantity, over);
            let totals = totals.map_err(|error| RenderError::Scene(format!("{name}: {error}")))?;
            measured.push((name.clone(), totals));
        }
        let mut row = vec![("time".to_owned(), Some(time))];
        for (name, totals) in &measured {
            for (heading, value) in totals.columns() {
                row.push((format!("{name} {heading}"), value));
            }
        }
        if let Some(path) = self.path.clone()
            && row != self.last_row
        {
            self.append(&path, &row).map_err(|cause| Error::writing(&path, &cause))?;
        }
        self.last_row = row;
        Ok(measured)
    }

    /// A row goes out in one write, so that the file can be read while the solver runs.
    fn append(&mut self, path: &Path, row: &[(String, Option<f64>)]) -> io::Result<()> {
        let mut text = Vec::new();
        let (file, header) = match &mut self.table {
            Some(table) => table,
            None => {
                let header: Vec<_> = row.iter().map(|(heading, _)| heading.clone()).collect();
                crate::io::write_table(&mut text, &header, std::iter::empty())?;
                self.table.insert((File::create(path)?, header))
            }
        };
        let cell = |heading| match row.iter().find(|(own, _)| own == heading) {
            Some((_, Some(value))) => format!("{value:?}"),
            Some((_, None)) | None => String::new(),
        };
        writeln!(text, "{}", header.iter().map(cell).collect::<Vec<_>>().join(","))?;
        file.write_all(&text)
    }
}
