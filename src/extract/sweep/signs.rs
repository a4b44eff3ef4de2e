//! On which side of the level the vertices of some layers lie, as a bit for each.

use std::ops::Range;

use super::GridSweep;
use crate::extract::level::Level;
use crate::index::{GRID_RUN, Span};
use crate::simd::widest;

/// The signs of a run of vertices along a row, from the lowest bit on.
#[derive(Clone, Copy, Default)]
pub(super) struct SignWord {
    pub inside: u64,
    /// The vertices that lie in the level, or have no finite value.
    pub unusual: u64,
}

impl SignWord {
    #[inline(always)]
    fn new(level: &Level, values: &[f64]) -> Self {
        let Level { sign, value, noise, .. } = *level;
        let mut word = Self::default();
        for (place, &own) in values.iter().enumerate() {
            let g = sign * (own - value);
            let is_usual = (g.abs() > noise) & (g.abs() <= f64::MAX);
            word.inside |= u64::from(g <= noise) << place;
            word.unusual |= u64::from(!is_usual) << place;
        }
        word
    }

    /// The signs of any values within a span, if it lies wholly on one side of the level.
    #[inline(always)]
    fn of_span(level: &Level, span: Span) -> Option<Self> {
        let [a, b] = span.ends()?.map(|value| level.g(value));
        let is_inside = (a < 0.0) & (b < 0.0);
        let inside = if is_inside { u64::MAX } else { 0 };
        (is_inside | (a > 0.0) & (b > 0.0)).then_some(Self { inside, unusual: 0 })
    }

    /// The same from one vertex further on, given the `next` word of the row.
    #[inline(always)]
    pub fn shifted(self, next: Self) -> Self {
        Self {
            inside: self.inside >> 1 | next.inside << 63,
            unusual: self.unusual >> 1 | next.unusual << 63,
        }
    }
}

#[derive(Default)]
pub(super) struct Signs {
    layers: Range<usize>,
    rows_per_layer: usize,
    words_per_row: usize,
    /// Each row repeats its last vertex, so that nothing is crossed beyond it.
    words: Vec<SignWord>,
    indices: Vec<usize>,
    values: Vec<f64>,
}

impl Signs {
    /// Reads some layers. The field's range on each run of the grid spares most, if it is known.
    pub fn read(&mut self, sweep: &GridSweep, layers: Range<usize>, spans: Option<&Vec<Span>>) {
        let [ni, nj, _] = sweep.size;
        let runs = ni.div_ceil(GRID_RUN);
        self.layers = layers.clone();
        self.rows_per_layer = nj;
        self.words_per_row = runs + 1;
        self.words.resize(layers.len() * nj * self.words_per_row, SignWord::default());
        widest(
            #[inline(always)]
            || {
                // Whichever index runs fastest in the field's array, this order uses up its cache lines.
                for j in 0..nj {
                    for k in layers.clone() {
                        let spans = spans.map(|all| &all[(j + nj * k) * runs..][..runs]);
                        self.read_row(sweep, j, k, spans.unwrap_or_default());
                    }
                }
            },
        );
    }

    /// `spans` has the range on each run of the row, or is empty.
    #[inline(always)]
    fn read_row(&mut self, sweep: &GridSweep, j: usize, k: usize, spans: &[Span]) {
        let [ni, nj, _] = sweep.size;
        let row = self.place_of(j, k);
        let Self { words, indices, values, .. } = self;
        let words = &mut words[row];
        let runs = words.len() - 1;
        let known = |run: usize| SignWord::of_span(sweep.level, *spans.get(run)?);
        let mut run = 0;
        while run < runs {
            if let Some(word) = known(run) {
                words[run] = word;
                run += 1;
                continue;
            }
            let end = (run + 1..runs).find(|&later| known(later).is_some()).unwrap_or(runs);
            let first = ni * (j + nj * k) + run * GRID_RUN;
            indices.resize(ni.min(end * GRID_RUN) - run * GRID_RUN, 0);
            indices.iter_mut().enumerate().for_each(|(i, index)| *index = first + i);
            sweep.sampler.at_indices(indices, values);
            let (whole, rest) = values.as_chunks::<GRID_RUN>();
            for (word, values) in words[run..].iter_mut().zip(whole) {
                *word = SignWord::new(sweep.level, values);
            }
            words[run + whole.len()] = SignWord::new(sweep.level, rest);
            run = end;
        }
        let last = words[runs - 1].inside >> ((ni - 1) % GRID_RUN) & 1;
        words[runs] = SignWord::default();
        words[ni / GRID_RUN].inside |= last << (ni % GRID_RUN);
    }

    /// Where a row's words lie. Beyond the grid's last row or layer, that one is repeated.
    #[inline(always)]
    fn place_of(&self, j: usize, k: usize) -> Range<usize> {
        let layer = k.min(self.layers.end - 1) - self.layers.start;
        let row = j.min(self.rows_per_layer - 1) + self.rows_per_layer * layer;
        row * self.words_per_row..(row + 1) * self.words_per_row
    }

    /// The four rows of vertices round a row of cells, with `j` running fastest.
    #[inline(always)]
    pub fn around(&self, j: usize, k: usize) -> [&[SignWord]; 4] {
        let row = |j: usize, k: usize| &self.words[self.place_of(j, k)];
        [row(j, k), row(j + 1, k), row(j, k + 1), row(j + 1, k + 1)]
    }
}
