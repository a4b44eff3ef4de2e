//! Takes the values of plots, on the side that has the mesh.
//!
//! A plot over time needs every step, which may take long. Its table is therefore kept, and grows a
//! step at a time while the window has no other wish.

mod table;
mod values;

use super::{Pipeline, Snapshot};
use crate::index::{Indexed, Quantity, Timeline};
use crate::mesh::BoxError;
use crate::scene::{Layer, Plot, PlotSubject, Scene};
pub(crate) use table::{PlotColumn, PlotTable};
use values::{along_line, figures, probed};

/// A solver's plot is thinned at so many rows, which is more than a screen has pixels across.
const MOST_ROWS: usize = 8192;

#[derive(Default)]
pub(crate) struct Plotter {
    /// One for each plot over time that was last asked for, in their order.
    histories: Vec<PlotHistory>,
    /// The pipeline for other steps, which would push the shown one's indices out of its own.
    pipeline: Pipeline,
}

struct PlotHistory {
    source: HistorySource,
    table: PlotTable,
    /// Whether the user has cancelled the reading of the other steps.
    is_given_up: bool,
    /// Whether the plot is in sight. A hidden one waits for its steps until it is.
    is_visible: bool,
}

/// All that the values of a plot over time depend on.
#[derive(PartialEq)]
struct HistorySource {
    plot: Plot,
    scene: Scene,
    /// The stamp of the series, if there is one.
    series: Option<u64>,
}

impl HistorySource {
    fn new(plot: &Plot, scene: &Scene, snapshot: Snapshot) -> Self {
        let mut scene = Scene { step: 0, warp: None, scales: Vec::new(), ..scene.clone() };
        if plot.is_of_measurement() {
            // Only the cuts and levels of layers bound what is measured.
            let bounding = scene
                .visible_layers()
                .filter(|layer| layer.slice().is_some() || layer.levels().is_some());
            scene.layers = bounding.map(|layer| Layer::new(layer.content.clone())).collect();
        } else {
            scene.layers.clear();
            scene.clips.clear();
        }
        let plot = Plot { title: None, visible: true, ..plot.clone() };
        Self { plot, scene, series: snapshot.timeline.map(Timeline::stamp) }
    }
}

impl Plotter {
    /// The table of each plot with all steps of the series, for a caller that can wait for them.
    pub fn whole_tables(
        pipeline: &mut Pipeline,
        snapshot: Snapshot,
        scene: &Scene,
        plots: &[Plot],
    ) -> Vec<PlotTable> {
        let mut plotter = Self::default();
        let mut tables = plotter.tables(pipeline, snapshot, scene, plots);
        if let Some(series) = snapshot.timeline {
            while let Some(step) = plotter.missing_step(series) {
                plotter.add_step(snapshot, series, step);
            }
        }
        plotter.refresh(&mut tables, plots);
        tables
    }

    /// The table of each plot, as far as it is known. That of a hidden line is left empty.
    pub fn tables(
        &mut self,
        pipeline: &mut Pipeline,
        snapshot: Snapshot,
        scene: &Scene,
        plots: &[Plot],
    ) -> Vec<PlotTable> {
        let of_line = |plot: &Plot| match plot.of {
            PlotSubject::Line { from, to } if plot.visible => {
                let sample = |mesh: &Indexed| along_line(mesh.at_rest(), [from, to], &plot.curves);
                pipeline.as_shown(snapshot.mesh, scene, sample)
            }
            _ => PlotTable::default(),
        };
        let mut tables: Vec<_> = plots.iter().map(of_line).collect();
        self.follow(pipeline, snapshot, scene, plots);
        self.refresh(&mut tables, plots);
        tables
    }

    /// Brings the tables that [`tables`](Self::tables) gave up to date with the steps that have
    /// been added since. Those of lines do not depend on other steps.
    pub fn refresh(&self, tables: &mut [PlotTable], plots: &[Plot]) {
        let over_time = tables.iter_mut().zip(plots).filter(|(_, plot)| plot.is_over_time());
        for ((table, _), history) in over_time.zip(&self.histories) {
            table.clone_from(&history.table);
        }
    }

    /// Keeps a history for each plot over time, and drops all others.
    fn follow(
        &mut self,
        pipeline: &mut Pipeline,
        snapshot: Snapshot,
        scene: &Scene,
        plots: &[Plot],
    ) {
        let mut earlier = std::mem::take(&mut self.histories);
        for plot in plots.iter().filter(|plot| plot.is_over_time()) {
            let source = HistorySource::new(plot, scene, snapshot);
            let mut history = match earlier.iter().position(|known| known.source == source) {
                Some(place) => earlier.swap_remove(place),
                None => PlotHistory::new(source, snapshot),
            };
            history.is_visible = plot.visible;
            if snapshot.timeline.is_none() {
                history.follow_solver(pipeline, snapshot);
            }
            self.histories.push(history);
        }
    }

    /// The first step that some plot over time still lacks.
    pub fn missing_step(&self, series: &Timeline) -> Option<usize> {
        let wanted =
            self.histories.iter().filter(|history| history.is_visible && !history.is_given_up);
        wanted.map(|history| history.table.rows()).min().filter(|&step| step < series.times().len())
    }

    /// Reads a step, and adds it to the plots whose next it is. One that cannot be read is a gap.
    pub fn add_step(&mut self, snapshot: Snapshot, series: &Timeline, number: usize) {
        let time = series.times()[number];
        let step = series.step(number);
        for history in self.histories.iter_mut().filter(|history| history.table.rows() == number) {
            match &step {
                Ok(step) => {
                    let mesh = &step.indexed();
                    history.add_row(&mut self.pipeline, Snapshot { mesh, ..snapshot }, time);
                }
                Err(error) => {
                    history.table.problem = Some(error.to_string());
                    history.push(time, Vec::new());
                }
            }
        }
    }

    /// Leaves the plots over time as they are, until they are changed.
    pub fn give_up(&mut self, series: &Timeline) {
        for history in &mut self.histories {
            if history.table.rows() < series.times().len() {
                history.is_given_up = true;
                history.table.problem = Some("Cancelled before the last step".into());
            }
        }
    }
}

impl PlotHistory {
    fn new(source: HistorySource, snapshot: Snapshot) -> Self {
        let has_times = snapshot.timeline.is_none_or(Timeline::has_stated_times);
        let table = PlotTable::along(if has_times { "time" } else { "step" });
        Self { source, table, is_given_up: false, is_visible: true }
    }

    /// A solver's earlier steps are gone, so its plot has those that were drawn since it was made.
    fn follow_solver(&mut self, pipeline: &mut Pipeline, snapshot: Snapshot) {
        let time = snapshot.solver_time.unwrap_or(0.0);
        if self.table.rows() >= MOST_ROWS {
            self.table.thin();
        }
        // Rank 0 has the table that is shown.
        if snapshot.mesh.ranks().broadcast(self.table.abscissa.values.last() != Some(&time)) {
            self.add_row(pipeline, snapshot, time);
        }
    }

    fn add_row(&mut self, pipeline: &mut Pipeline, snapshot: Snapshot, time: f64) {
        let mut row = Vec::new();
        for curve in &self.source.plot.curves {
            match self.source.values(pipeline, snapshot, curve) {
                Ok(values) => row.extend(values),
                Err(error) => self.table.problem = Some(error.to_string()),
            }
        }
        self.push(time, row);
    }

    fn push(&mut self, time: f64, row: Vec<(String, f64)>) {
        if let PlotSubject::Point { at } = self.source.plot.of {
            self.table.points.push(at);
        }
        self.table.push(time, row);
    }
}

impl HistorySource {
    /// A curve's name and value in one step. The mean of a vector has these for each component.
    fn values(
        &self,
        pipeline: &mut Pipeline,
        snapshot: Snapshot,
        curve: &Quantity,
    ) -> Result<Vec<(String, f64)>, BoxError> {
        let scene = &self.scene;
        match &self.plot.of {
            PlotSubject::Measurement { over, statistic } => {
                let totals = pipeline.measure(snapshot, scene, curve.clone(), over)?;
                pipeline.as_shown(snapshot.mesh, scene, |mesh| {
                    figures(mesh, curve, &totals, *statistic)
                })
            }
            PlotSubject::Point { at } | PlotSubject::Line { from: at, .. } => {
                let column =
                    pipeline.as_shown(snapshot.mesh, scene, |mesh| probed(mesh, &[*at], curve))?;
                Ok(vec![(column.name, column.values[0])])
            }
        }
    }
}
