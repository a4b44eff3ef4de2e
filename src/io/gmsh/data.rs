//! Gmsh's views: node, element and element-node data over time.
//!
//! A section may cover only part of the mesh, so it is kept as listed, and spread into a full
//! array when its step is asked for.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::elements::Elements;
use super::scheme::Scheme;
use super::{Header, string};
use crate::io::content::{Content, Step};
use crate::io::cursor::{self, Cursor};
use crate::io::error::{Error, Result, ensure};
use crate::io::number::{Scalar, Values};
use crate::io::numbering::Numbering;
use crate::io::piece::{Array, Piece, Site, check_growth};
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
    frames: BTreeMap<(i64, u64), Frame>,
}

#[derive(Default)]
struct Frame {
    tuples: Vec<u32>,
    values: Vec<f64>,
}

impl Views {
    pub(super) fn read_scheme(&mut self, cursor: &mut Cursor) -> Result<()> {
        self.schemes.insert(string(cursor)?, Scheme::read(cursor)?);
        Ok(())
    }

    pub(super) fn read(
        &mut self,
        section: &str,
        header: Header,
        nodes: &Numbering,
        elements: &Elements,
        cursor: &mut Cursor,
        reading: &mut Reading,
    ) -> Result<()> {
        let strings =
            (0..cursor.parse_count()?).map(|_| string(cursor)).collect::<Result<Vec<_>>>()?;
        let name =
            strings.first().filter(|name| !name.is_empty()).map_or("unnamed", String::as_str);
        cursor.section = format!("{} {name:?}", cursor.section);
        let count = cursor.parse_count()?;
        let time = cursor.numbers::<f64>(Scalar::F64, count)?.first().copied().unwrap_or(0.0);
        ensure!(time.is_finite(), "the time is {time}");
        let count = cursor.parse_count()?;
        let [step, components, count, ..] = cursor.numbers::<i64>(Scalar::I32, count)?[..] else {
            return Err(Error::malformed("step, components and count need three integer tags"));
        };
        let (components, count) = (cursor::count(components)?, cursor::count(count)?);
        ensure!(components > 0, "the data has no components");
        let (site, numbering) = match section {
            "nodedata" => (Site::Point, nodes),
            "elementdata" => (Site::Cell, &elements.numbers),
            _ => (Site::Node, &elements.numbers),
        };
        let number = *self.numbers.entry((name.into(), site, components)).or_insert_with(|| {
            self.views.push(View { name: name.into(), site, components, frames: BTreeMap::new() });
            self.views.len() - 1
        });
        let frame = self.views[number].frames.entry((step, time.to_bits())).or_default();
        let nodal = Scheme::default();
        let scheme = strings.get(1).and_then(|name| self.schemes.get(name)).unwrap_or(&nodal);
        let (mut known, mut strays, mut richer) = (FxHashMap::default(), 0, 0);

        header.begin_data(cursor);
        for _ in 0..count {
            let target = numbering.get(cursor.number(Scalar::I32)?);
            let listed = if site == Site::Node { cursor.count(Scalar::I32)? } else { 1 };
            let values: Vec<f64> =
                cursor.numbers(Scalar::F64, listed.saturating_mul(components))?;
            let Some(target) = target.filter(|_| listed > 0) else {
                strays += 1;
                continue;
            };
            if site != Site::Node {
                frame.tuples.push(target);
                frame.values.extend(values);
                continue;
            }
            let (shape, range) =
                (elements.cells.shape(target as usize), elements.cells.range(target as usize));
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

    /// The mesh with its data: one piece, or a series if any view has several frames.
    pub(super) fn attach(self, piece: Piece, file_size: usize) -> Result<Content> {
        let sizes = self
            .views
            .iter()
            .map(|view| piece.geometry.count(view.site).saturating_mul(view.components));
        check_growth(sizes.fold(0, usize::saturating_add), file_size)?;
        let mut views = self.views;
        let timelines: Vec<_> = views.iter_mut().map(View::timeline).collect();
        let changing = timelines.iter().filter(|timeline| timeline.len() > 1);
        let mut times: Vec<f64> = changing.flatten().map(|(time, _)| *time).collect();
        times.sort_by(f64::total_cmp);
        times.dedup();
        let with_data = move |mut piece: Piece, time: f64| {
            let spread = |(view, timeline): (&View, &Vec<(f64, Frame)>)| {
                let latest =
                    timeline.partition_point(|(start, _)| *start <= time).saturating_sub(1);
                view.spread(&timeline[latest].1, piece.geometry.count(view.site))
            };
            let arrays: Vec<Array> = views.iter().zip(&timelines).map(spread).collect();
            piece.arrays.splice(..0, arrays);
            piece
        };
        if times.is_empty() {
            return Ok(Content::Piece(with_data(piece, 0.0)));
        }
        let build = Arc::new(move |time| with_data(piece.clone(), time));
        let step = |time| {
            let build = build.clone();
            Step::new(time, move |_| Ok(Content::Piece(build(time))))
        };
        Ok(Content::Series(times.into_iter().map(step).collect()))
    }
}

impl View {
    /// Takes the frames in order. Where their times do not tell them apart, step numbers stand in.
    fn timeline(&mut self) -> Vec<(f64, Frame)> {
        let mut times: Vec<f64> =
            self.frames.keys().map(|&(_, time)| f64::from_bits(time)).collect();
        times.sort_by(f64::total_cmp);
        let distinct = times.is_sorted_by(|a, b| a < b);
        let time = |(step, time)| if distinct { f64::from_bits(time) } else { step as f64 };
        let frames = std::mem::take(&mut self.frames).into_iter();
        let mut timeline: Vec<_> = frames.map(|(key, frame)| (time(key), frame)).collect();
        timeline.sort_by(|a, b| a.0.total_cmp(&b.0));
        timeline
    }

    fn spread(&self, frame: &Frame, tuples: usize) -> Array {
        let n = self.components;
        let mut values = vec![f64::NAN; tuples * n];
        for (&tuple, value) in frame.tuples.iter().zip(frame.values.chunks_exact(n)) {
            values[tuple as usize * n..][..n].copy_from_slice(value);
        }
        Array::new(&self.name, self.site, n, Values::F64(values))
    }
}
