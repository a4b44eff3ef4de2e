//! Gmsh's views: node, element and element-node data over time.
//!
//! A section may cover only part of the mesh, so it is kept as listed, and spread into a full
//! array when its step is asked for.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::elements::GmshElements;
use super::header::{MeshFormat, string};
use super::scheme::Scheme;
use crate::io::budget::check_growth;
use crate::io::content::{Content, TimeStep};
use crate::io::cursor::{self, Cursor};
use crate::io::domain::Domain;
use crate::io::error::{Error, Result, ensure};
use crate::io::number::{NumberType, Values};
use crate::io::numbering::Numbering;
use crate::io::piece::{Piece, Site, Variable};
use crate::io::reading::Reading;

#[derive(Default)]
pub(super) struct Views {
    schemes: FxHashMap<String, Scheme>,
    views: Vec<View>,
    numbers: FxHashMap<(String, Site, usize), usize>,
}

struct View {
    name: String,
    site: Site,
    components: usize,
    /// By step number and the bits of the time. Partitions add to the same frame.
    frames: BTreeMap<(i64, u64), ViewFrame>,
}

#[derive(Default)]
struct ViewFrame {
    tuples: Vec<u32>,
    values: Vec<f64>,
}

/// What the section with this keyword, in lower case, has values for, if it is a view.
pub(super) fn site(keyword: &str) -> Option<Site> {
    match keyword {
        "nodedata" => Some(Site::Point),
        "elementdata" => Some(Site::Cell),
        "elementnodedata" => Some(Site::Node),
        _ => None,
    }
}

impl Views {
    pub(super) fn read_scheme(&mut self, cursor: &mut Cursor) -> Result<()> {
        self.schemes.insert(string(cursor)?, Scheme::read(cursor)?);
        Ok(())
    }

    pub(super) fn read(
        &mut self,
        site: Site,
        header: MeshFormat,
        nodes: &Numbering,
        elements: &GmshElements,
        cursor: &mut Cursor,
        reading: &mut Reading,
    ) -> Result<()> {
        let strings =
            (0..cursor.parse_count()?).map(|_| string(cursor)).collect::<Result<Vec<_>>>()?;
        let name =
            strings.first().filter(|name| !name.is_empty()).map_or("unnamed", String::as_str);
        cursor.section = format!("{} {name:?}", cursor.section);
        let count = cursor.parse_count()?;
        let time = cursor.numbers::<f64>(NumberType::F64, count)?.first().copied().unwrap_or(0.0);
        ensure!(time.is_finite(), "the time is {time}");
        let count = cursor.parse_count()?;
        let [step, components, count, ..] = cursor.numbers::<i64>(NumberType::I32, count)?[..]
        else {
            return Err(Error::malformed("step, components and count need three integer tags"));
        };
        let components = cursor::count(components)?;
        let count = cursor::count(count)?;
        ensure!(components > 0, "the data has no components");
        let numbering = if site == Site::Point { nodes } else { &elements.numbering };
        let number = *self.numbers.entry((name.into(), site, components)).or_insert_with(|| {
            self.views.push(View { name: name.into(), site, components, frames: BTreeMap::new() });
            self.views.len() - 1
        });
        let frame = self.views[number].frames.entry((step, time.to_bits())).or_default();
        let nodal = Scheme::default();
        let scheme = strings.get(1).and_then(|name| self.schemes.get(name)).unwrap_or(&nodal);
        let mut known = FxHashMap::default();
        let mut strays = 0;
        let mut richer = 0;

        header.begin_data(cursor);
        for _ in 0..count {
            let target = numbering.get(cursor.number(NumberType::I32)?);
            let listed = if site == Site::Node { cursor.count(NumberType::I32)? } else { 1 };
            let values: Vec<f64> =
                cursor.numbers(NumberType::F64, listed.saturating_mul(components))?;
            let (Some(target), 1..) = (target, listed) else {
                strays += 1;
                continue;
            };
            if site != Site::Node {
                frame.tuples.push(target);
                frame.values.extend(values);
                continue;
            }
            let shape = elements.cells.shape(target as usize);
            let range = elements.cells.range(target as usize);
            richer += usize::from(listed > range.len());
            frame.tuples.extend(range.clone().map(|node| node as u32));
            match known.entry((shape, listed)).or_insert_with(|| scheme.weights(shape, listed)) {
                None => frame.values.extend(&values[..range.len() * components]),
                Some(rows) => {
                    let component = |k: usize| values[k..].iter().step_by(components);
                    let blend = |row: &[f64], k| {
                        row.iter().zip(component(k)).map(|(w, v)| w * v).sum::<f64>()
                    };
                    frame
                        .values
                        .extend(rows.iter().flat_map(|row| (0..components).map(|k| blend(row, k))));
                }
            }
        }
        if strays > 0 {
            reading.tally(format!("values of {name:?} for nothing in the mesh, left out"), strays);
        }
        if richer > 0 {
            reading.tally(
                format!("elements on which {name:?} is reduced to the order of the mesh"),
                richer,
            );
        }
        Ok(())
    }

    /// The mesh with its data: one step, or a series if any view has several frames.
    pub(super) fn attach(
        self,
        mut piece: Piece,
        file_size: usize,
        reading: &mut Reading,
    ) -> Result<Content> {
        let histories: Vec<_> = self.views.into_iter().map(|v| v.into_history(&piece)).collect();
        let sizes = histories.iter().map(|view| view.tuples.saturating_mul(view.components));
        check_growth(sizes.fold(0, usize::saturating_add), file_size)?;
        let changing = || histories.iter().filter(|history| history.frames.len() > 1);
        let is_timed = changing().all(|history| history.is_timed);
        let mut times: Vec<f64> =
            changing().flat_map(|history| &history.frames).map(|&(time, _)| time).collect();
        times.sort_by(f64::total_cmp);
        times.dedup();
        piece.time = histories.iter().map(|history| history.frames[0].0).reduce(f64::max);

        let domain = Domain::new(vec![piece], reading)?;
        let at = Arc::new(move |time| {
            let variables = histories.iter().map(|history| history.variable(time)).collect();
            Content::Domain(domain.clone(), vec![variables])
        });
        if times.is_empty() {
            return Ok(at(0.0));
        }
        let step = |time| {
            let at = at.clone();
            TimeStep { is_timed, ..TimeStep::new(time, move |_| Ok(at(time))) }
        };
        Ok(Content::Series(times.into_iter().map(step).collect()))
    }
}

/// A view that has been read to its end.
struct ViewHistory {
    name: String,
    site: Site,
    components: usize,
    /// How many tuples the whole mesh has on that site.
    tuples: usize,
    /// Each with its time, ascending. There is at least one.
    frames: Vec<(f64, Arc<ViewFrame>)>,
    /// Whether the times tell the frames apart. If not, step numbers stand in for them.
    is_timed: bool,
}

impl View {
    fn into_history(self, piece: &Piece) -> ViewHistory {
        let Self { name, site, components, frames } = self;
        let mut times: Vec<f64> = frames.keys().map(|&(_, time)| f64::from_bits(time)).collect();
        times.sort_by(f64::total_cmp);
        let is_timed = times.is_sorted_by(|a, b| a < b);
        let time = |(step, time)| if is_timed { f64::from_bits(time) } else { step as f64 };
        let mut frames: Vec<_> = frames.into_iter().map(|(k, f)| (time(k), Arc::new(f))).collect();
        frames.sort_by(|a, b| a.0.total_cmp(&b.0));
        ViewHistory { name, site, components, tuples: piece.geometry.count(site), frames, is_timed }
    }
}

impl ViewHistory {
    /// The view at a time. A frame holds until the next.
    fn variable(&self, time: f64) -> Variable {
        let latest = self.frames.partition_point(|(start, _)| *start <= time).saturating_sub(1);
        let frame = self.frames[latest].1.clone();
        let Self { tuples, components, .. } = *self;
        Variable::new(&self.name, self.site, components, move |_| {
            let mut values = vec![f64::NAN; tuples * components];
            for (&tuple, value) in frame.tuples.iter().zip(frame.values.chunks_exact(components)) {
                values[tuple as usize * components..][..components].copy_from_slice(value);
            }
            Ok(Values::F64(values))
        })
    }
}
