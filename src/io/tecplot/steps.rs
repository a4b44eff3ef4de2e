//! From zones to meshes: which variables are coordinates, and which zones are shown at each time.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::zone::{Connectivity, TecplotZone, ZoneColumn};
use crate::io::budget::Budget;
use crate::io::content::{Content, TimeStep};
use crate::io::cursor;
use crate::io::domain::Domain;
use crate::io::error::{Error, Result, ensure};
use crate::io::number::Values;
use crate::io::piece::{FileNumbers, Lattice, Piece, PieceGeometry, Site, Spacing, Variable};
use crate::io::reading::Reading;
use crate::io::step_cache::StepCache;

struct TecplotData {
    names: Vec<String>,
    zones: Vec<TecplotZone>,
    /// The variable that is each coordinate, if there is one.
    axes: [Option<usize>; 3],
    /// For each zone, the first one with the same grid.
    grids: Vec<usize>,
    latest: StepCache<Vec<usize>, Domain>,
}

pub(super) fn content(
    names: Vec<String>,
    zones: Vec<TecplotZone>,
    budget: &mut Budget,
    reading: &mut Reading,
) -> Result<Content> {
    let axes = axes(&names, &zones, reading)?;
    let mut data =
        TecplotData { names, zones, axes, grids: Vec::new(), latest: StepCache::default() };
    let strands = data.find_strands_and_grids();
    let data = Arc::new(data);
    let builder = |shown: Vec<usize>| {
        let data = data.clone();
        move |reading: &mut Reading| data.content(&shown, reading)
    };
    let all = 0..data.zones.len();
    let time = |zone: usize| data.zones[zone].time.unwrap_or(0.0);
    let mut times: Vec<f64> = strands.iter().flatten().map(|&zone| time(zone)).collect();
    times.sort_by(f64::total_cmp);
    times.dedup();

    if times.len() <= 1 && all.len() > 1 && data.grids.iter().all(|&grid| grid == 0) {
        reading.warn("the zones all have one grid, and are taken for steps");
        return Ok(Content::Series(
            all.map(|zone| TimeStep::counted(zone, builder(vec![zone]))).collect(),
        ));
    }
    if times.is_empty() {
        return data.content(&Vec::from_iter(all), reading);
    }
    budget.spend(times.len().saturating_mul(strands.len()), "the strands")?;
    let steady: Vec<usize> = all.filter(|&zone| !data.is_transient(zone)).collect();
    budget.spend(times.len().saturating_mul(steady.len()), "the steps")?;
    let mut steps = Vec::new();
    for now in times {
        let mut shown = steady.clone();
        // A strand holds from each of its times to the next, and ends with its last.
        for strand in strands.iter().filter(|strand| time(strand[strand.len() - 1]) >= now) {
            let begun = &strand[..strand.partition_point(|&zone| time(zone) <= now)];
            let latest = begun.last().map(|&zone| time(zone));
            shown.extend(begun.iter().rev().take_while(|&&zone| Some(time(zone)) == latest));
        }
        budget.spend(shown.len(), "the steps")?;
        shown.sort_unstable();
        steps.push(TimeStep::new(now, builder(shown)));
    }
    Ok(Content::Series(steps))
}

/// The variables that are coordinates: by their names, or else the first ones.
fn axes(
    names: &[String],
    zones: &[TecplotZone],
    reading: &mut Reading,
) -> Result<[Option<usize>; 3]> {
    let is_axis = |name: &str, axis: &str| {
        let name = name.to_lowercase();
        // A unit or a reference length may follow, as in "X [m]" and "x/c".
        let bare = name.split(['[', '(', '/', ',']).next().unwrap_or_default();
        let bare = bare.replace("coordinate", "").replace("coord", "");
        bare.trim_matches([' ', '-', '_']) == axis
    };
    let named = ["x", "y", "z"].map(|axis| names.iter().position(|name| is_axis(name, axis)));
    let dimension = zones.iter().map(TecplotZone::dimension).max().unwrap_or(0).max(1);
    if named.iter().flatten().count() >= dimension {
        return Ok(named);
    }
    ensure!(names.len() >= dimension, "there are fewer variables than the zones have dimensions");
    let chosen = names[..dimension].join(", ");
    reading.warn(format!("the first variables are taken for the coordinates: {chosen}"));
    Ok([0, 1, 2].map(|axis| (axis < dimension).then_some(axis)))
}

impl TecplotData {
    /// Tecplot itself marks the zones that hold for all times with strand zero.
    fn is_transient(&self, zone: usize) -> bool {
        let TecplotZone { time, strand, .. } = self.zones[zone];
        time.is_some() && strand != Some(0)
    }

    /// Fills in `grids`, and returns the zones of each strand, in the order of their times. The
    /// zones that name no strand form one together.
    fn find_strands_and_grids(&mut self) -> Vec<Vec<usize>> {
        // Some writers put zones of different times into strand zero.
        let first_time = self.zones[0].time;
        if self.zones.iter().all(|zone| zone.strand == Some(0))
            && self.zones.iter().any(|zone| zone.time != first_time)
        {
            self.zones.iter_mut().for_each(|zone| zone.strand = None);
        }
        let mut strands: BTreeMap<Option<i64>, Vec<usize>> = BTreeMap::new();
        // The zone that was met last, by what is quickly compared: its size and its two ends.
        let mut similar = BTreeMap::new();
        for index in 0..self.zones.len() {
            let zone = &self.zones[index];
            if self.is_transient(index) {
                strands.entry(zone.strand).or_default().push(index);
            }
            let ends = self.coordinates(zone).map(|column| {
                column.map(|numbers| {
                    [numbers.first(), numbers.last()].map(|x| x.map(|x| x.to_bits()))
                })
            });
            let twin = similar.insert((zone.point_count, ends), index);
            let twin = twin.filter(|&twin| self.have_one_grid(zone, &self.zones[twin]));
            self.grids.push(twin.map_or(index, |twin| self.grids[twin]));
        }
        let time = |zone: &usize| self.zones[*zone].time.unwrap_or(0.0);
        let mut strands: Vec<_> = strands.into_values().collect();
        strands.iter_mut().for_each(|zones| zones.sort_by(|a, b| time(a).total_cmp(&time(b))));
        strands
    }

    /// The columns of a zone's coordinates, as far as it has them on its points.
    fn coordinates<'a>(&self, zone: &'a TecplotZone) -> [Option<&'a [f64]>; 3] {
        self.axes.map(|axis| match &zone.columns[axis?] {
            Some(ZoneColumn { site: Site::Point, numbers }) => Some(&numbers[..]),
            _ => None,
        })
    }

    fn have_one_grid(&self, a: &TecplotZone, b: &TecplotZone) -> bool {
        let same_cells = match (&a.connectivity, &b.connectivity) {
            (Connectivity::Ordered(a), Connectivity::Ordered(b)) => a == b,
            (Connectivity::Cells(a), Connectivity::Cells(b)) => {
                a.len() == b.len()
                    && (0..a.len()).all(|i| a.get(i) == b.get(i) && a.shape(i) == b.shape(i))
            }
            _ => false,
        };
        same_cells && self.coordinates(a) == self.coordinates(b)
    }

    fn content(&self, shown: &[usize], reading: &mut Reading) -> Result<Content> {
        let grids: Vec<usize> = shown.iter().map(|&zone| self.grids[zone]).collect();
        let domain = self.latest.get_or_make(grids.clone(), || {
            let mut pieces = Vec::new();
            for &zone in shown {
                let name = format!("zone {}", zone + 1);
                let piece = self.piece(zone, reading).map_err(|error| error.within(&name))?;
                let title = self.zones[self.grids[zone]].title.as_ref().unwrap_or(&name);
                pieces.push(if shown.len() > 1 { piece.into_block(title) } else { piece });
            }
            Domain::new(pieces, reading)
        })?;
        let variables = shown.iter().map(|&zone| self.variables(&self.zones[zone])).collect();
        Ok(Content::Domain(Domain::clone(&domain), variables))
    }

    fn piece(&self, zone: usize, reading: &mut Reading) -> Result<Piece> {
        let zone = &self.zones[zone];
        let is_on_cells =
            |&axis: &usize| zone.columns[axis].as_ref().is_some_and(|c| c.site == Site::Cell);
        let coordinates = self.coordinates(zone);
        if self.axes.iter().flatten().any(is_on_cells) || coordinates == [None; 3] {
            return Err(Error::unsupported("the coordinates are not given at the nodes"));
        }
        let point = |i: usize| cursor::finite(coordinates.map(|axis| axis.map_or(0.0, |x| x[i])));
        let points = (0..zone.point_count).map(point).collect::<Result<_>>()?;
        let geometry = match &zone.connectivity {
            Connectivity::Ordered(size) => {
                PieceGeometry::Lattice(Lattice::new(*size, Spacing::Curvilinear(points)))
            }
            Connectivity::Cells(cells) => PieceGeometry::Cells(points, (**cells).clone()),
        };
        let mut piece = Piece::new(geometry, Vec::new())?;
        piece.remove_open_cells(0..piece.geometry.count(Site::Cell), reading);
        piece.node_numbers = FileNumbers::counted_from(1);
        piece.element_numbers = FileNumbers::counted_from(1);
        Ok(piece)
    }

    fn variables(&self, zone: &TecplotZone) -> Vec<Variable> {
        let mut variables = Vec::new();
        for (k, column) in zone.columns.iter().enumerate() {
            if let Some(ZoneColumn { site, numbers }) = column.clone()
                && !self.axes.contains(&Some(k))
            {
                let copy = move |_: &mut Reading| Ok(Values::F64(numbers.to_vec()));
                variables.push(Variable::new(&self.names[k], site, 1, copy));
            }
        }
        variables
    }
}
