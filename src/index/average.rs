//! A continuous field made from one with jumps, by taking the mean at each node.

use rustc_hash::FxHashMap;

use super::Indexed;
use super::key::{self, Key};
use crate::mesh::{Element, Field, FieldInfo};

pub(super) struct Averages {
    info: FieldInfo,
    by_position: bool,
    /// Keys below this are their own row; the others have theirs in `rows`.
    direct: Key,
    rows: FxHashMap<Key, usize>,
    /// For each row, the mean of each component and then the number of values behind it.
    table: Vec<f64>,
}

impl Indexed<'_> {
    /// Values that are not finite are left out of the means.
    pub(super) fn average(&self, field: &dyn Field) -> Averages {
        let FieldInfo { name, components, .. } = field.info();
        let (by_position, dimension) = (self.summary().by_position, self.dimension());
        let highest = |top: &mut usize, element: &Element| {
            *top = element.vertex_indices().iter().fold(*top, |top, &index| top.max(index));
        };
        let top = self.scan(|| 0, highest).into_iter().max().unwrap_or(0);
        let direct = if by_position || top / 32 > self.slots() { 0 } else { top + 1 };
        let width = components + 1;
        let (mut rows, mut table) = (FxHashMap::default(), vec![0.0; direct * width]);

        let mut value = vec![0.0; components];
        self.each(0..self.slots(), |element| {
            let nodes = if element.reference().dimension() == dimension {
                element.points().len()
            } else {
                0
            };
            for node in 0..nodes {
                match node < element.reference().vertex_count() {
                    true => field.at_vertex(element, node, &mut value),
                    false => field.at(element, element.description().node_coord(node), &mut value),
                }
                let row = match key::of_node(element, node, by_position) {
                    key if key < direct as Key => key as usize,
                    key => *rows.entry(key).or_insert_with(|| {
                        table.resize(table.len() + width, 0.0);
                        table.len() / width - 1
                    }),
                };
                if value.iter().all(|v| v.is_finite()) {
                    let (means, count) = table[row * width..][..width].split_at_mut(components);
                    count[0] += 1.0;
                    means
                        .iter_mut()
                        .zip(&value)
                        .for_each(|(mean, v)| *mean += (v - *mean) / count[0]);
                }
            }
        });
        let info = FieldInfo::on_vertices(name, components);
        Averages { info, by_position, direct: direct as Key, rows, table }
    }
}

impl Field for Averages {
    fn info(&self) -> FieldInfo {
        self.info.clone()
    }

    fn at_vertex(&self, element: &Element, vertex: usize, value: &mut [f64]) {
        let key = key::of_node(element, vertex, self.by_position);
        let row = if key < self.direct { Some(key as usize) } else { self.rows.get(&key).copied() };
        let width = value.len() + 1;
        match row.and_then(|row| self.table[row * width..][..width].split_last()) {
            Some((count, means)) if *count > 0.0 => value.copy_from_slice(means),
            _ => value.fill(f64::NAN),
        }
    }
}
