//! A scale resolved against its quantity's range: the one source of both the picture's colours
//! and the legend's.

use crate::gpu::ValueScaling;
use crate::index::Span;
use crate::notation;
use crate::pipeline::Legend;
use crate::scene::{Map, Range, Scene};

/// The colour of NaN and infinity, which is in none of the maps.
const INVALID: [u8; 3] = [255, 0, 200];

/// The colour of what is in no category, which is no fault and should not draw the eye.
const UNCATEGORISED: [u8; 3] = [214, 217, 222];

/// The most whole numbers that a categorical scale lists one by one. It has so many colours.
const MAX_CATEGORIES: f64 = 20.0;

/// A spread of less than this share of the values is only rounding, and would be painted as noise.
const ROUNDING: f64 = 1e-13;

/// A logarithmic bar whose ends are closer than this factor has too few powers of ten to label.
const LEAST_FACTOR_FOR_POWERS: f64 = 30.0;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ColourBar {
    pub low: f64,
    pub high: f64,
    pub logarithmic: bool,
    map: Map,
    reversed: bool,
    bands: u32,
    /// Whether the values are places in the legend's list of categories.
    has_categories: bool,
}

impl ColourBar {
    pub fn new(legend: &Legend, scene: &Scene) -> Self {
        let scale = legend.scale(scene);
        let [least, most] = legend.span.ends().unwrap_or([0.0; 2]);
        let has_categories = !legend.categories.is_empty();
        let [mut low, mut high] = match scale.range {
            _ if has_categories => [least, most],
            Range::Automatic => [least, most],
            Range::Symmetric => [-1.0, 1.0].map(|sign| sign * least.abs().max(most.abs())),
            Range::Fixed(ends) => ends,
        };
        if high - low <= ROUNDING * high.abs() {
            high = low;
        }
        let logarithmic = scale.logarithmic && high > 0.0 && scale.map != Map::Categorical;
        if logarithmic && low <= 0.0 {
            // The bar spans at least one power of ten, and at most eight.
            low = legend.least_positive.clamp(1e-8 * high, 0.1 * high);
        }
        if scale.map == Map::Categorical {
            low = low.round() - 0.5;
            high = high.round() + 0.5;
        }
        Self {
            low,
            high,
            logarithmic,
            map: scale.map,
            reversed: scale.reversed,
            bands: scale.bands,
            has_categories,
        }
    }

    /// A bar that is not shown, for a medium in one colour, whose opacity still goes by its values.
    pub(super) fn over(span: Span) -> Self {
        let [low, high] = span.ends().unwrap_or_default();
        Self {
            low,
            high,
            logarithmic: false,
            map: Map::Greys,
            reversed: false,
            bands: 0,
            has_categories: false,
        }
    }

    /// The fixed range that gives this bar again.
    pub fn ends(&self) -> [f64; 2] {
        let margin = if self.map == Map::Categorical { 0.5 } else { 0.0 };
        [self.low + margin, self.high - margin]
    }

    pub fn is_constant(&self) -> bool {
        self.low >= self.high
    }

    /// Where a value lies on the bar, from 0 to 1.
    pub fn place(&self, value: f64) -> f64 {
        if self.is_constant() {
            0.5
        } else if self.logarithmic {
            (value / self.low).ln() / (self.high / self.low).ln()
        } else {
            (value - self.low) / (self.high - self.low)
        }
    }

    /// The value at a place on the bar.
    pub(super) fn value(&self, place: f64) -> f64 {
        if self.logarithmic {
            return self.low * (self.high / self.low).powf(place);
        }
        self.low + place * (self.high - self.low)
    }

    /// The factors by which the shader turns a scaled value into a place on the bar.
    pub(super) fn mapping(&self, ValueScaling { start, width }: ValueScaling) -> [f32; 3] {
        let mapping = if self.is_constant() {
            [0.0, 0.5, 0.0]
        } else if self.logarithmic {
            [width / self.high, start / self.high, (self.high / self.low).log2().recip()]
        } else {
            [width / (self.high - self.low), self.place(start), 0.0]
        };
        mapping.map(|factor| factor as f32)
    }

    /// The colour at a place on the bar.
    pub fn colour(&self, mut place: f64) -> [u8; 3] {
        if self.map == Map::Categorical {
            return category_colour((place * (self.high - self.low)) as usize);
        }
        if self.bands > 0 && !self.is_constant() {
            let bands = f64::from(self.bands);
            place = ((place * bands).floor().min(bands - 1.0) + 0.5) / bands;
        }
        sample_map(self.map, if self.reversed { 1.0 - place } else { place })
    }

    /// The colour of a value that is NaN or infinite.
    pub(super) fn invalid_colour(&self) -> [u8; 3] {
        if self.has_categories { UNCATEGORISED } else { INVALID }
    }

    /// The values to label, ascending, each with its text.
    pub(super) fn ticks(&self, room: usize) -> Vec<(f64, String)> {
        let Self { low, high, .. } = *self;
        if self.map == Map::Categorical {
            let step = ((high - low) / MAX_CATEGORIES.min(3.0 * room as f64)).ceil().max(1.0);
            let values = (0..=MAX_CATEGORIES as u32).map(|i| low.ceil() + f64::from(i) * step);
            let values = values.filter(|&value| value <= high);
            return values.map(|value| (value, (value + 0.0).to_string())).collect();
        }
        if self.is_constant() {
            return vec![(low, notation::number(low))];
        }
        let has_powers = self.logarithmic && high / low > LEAST_FACTOR_FOR_POWERS;
        let inner: Vec<f64> = if has_powers {
            let step = ((high / low).log10() / room as f64).ceil() as usize;
            let powers = (low.log10().ceil() as i32..=high.log10() as i32).step_by(step);
            powers.map(|power| 10f64.powi(power)).collect()
        } else {
            notation::round_values(low, high, room)
        };
        // A tick within about half a row of an end would run into that end's label.
        let margin = 0.45 / room as f64;
        let apart =
            inner.into_iter().filter(|&value| (margin..1.0 - margin).contains(&self.place(value)));
        let values: Vec<f64> = [low].into_iter().chain(apart).chain([high]).collect();
        let labels = if has_powers {
            labels_of_powers(&values)
        } else {
            notation::in_one_format(&values, notation::digits_to_tell(low, high))
        };
        values.into_iter().zip(labels).collect()
    }
}

/// The labels of a logarithmic scale: all plain, or each with its own exponent.
fn labels_of_powers(values: &[f64]) -> Vec<String> {
    let labels: Vec<_> = values.iter().map(|&value| notation::significant(value, 3)).collect();
    if !labels.iter().any(|label| label.contains('e')) {
        return labels;
    }
    labels.iter().map(|label| format!("{:e}", label.parse().unwrap_or(f64::NAN))).collect()
}

/// A map's colour at a place from 0 to 1. Ends that are nearly white or black are left out, since
/// they would vanish in the background or take no shading.
pub(crate) fn sample_map(map: Map, place: f64) -> [u8; 3] {
    let (gradient, place) = match map {
        Map::Viridis => (colorous::VIRIDIS, place),
        Map::Plasma => (colorous::PLASMA, place),
        Map::Inferno => (colorous::INFERNO, place),
        Map::Cividis => (colorous::CIVIDIS, place),
        Map::Turbo => (colorous::TURBO, place),
        Map::Greys => (colorous::GREYS, 0.95 - 0.85 * place),
        Map::BlueRed => (colorous::RED_BLUE, 0.95 - 0.9 * place),
        Map::PurpleOrange => (colorous::PURPLE_ORANGE, 0.05 + 0.9 * place),
        Map::Categorical => return category_colour(((10.0 * place) as usize).min(9)),
    };
    gradient.eval_continuous(place).into_array()
}

/// After ten colours come the same in a lighter shade.
pub(crate) fn category_colour(number: usize) -> [u8; 3] {
    let colour = colorous::TABLEAU10[number % 10].into_array();
    if (number / 10).is_multiple_of(2) {
        colour
    } else {
        colour.map(|channel| 140 + (u32::from(channel) * 115 / 255) as u8)
    }
}

#[test]
fn ticks_are_round_and_tell_the_ends_apart() {
    let labels = |low, high, logarithmic| {
        let bar = ColourBar { logarithmic, ..ColourBar::over(Span { min: low, max: high }) };
        bar.ticks(6).into_iter().map(|tick| tick.1).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(labels(293.15, 913.15, false), "293 400 600 800 913");
    assert_eq!(labels(-0.31, 0.3, false), "-0.31 -0.2 0 0.2 0.3");
    assert_eq!(
        labels(101_325.0, 101_326.0, false),
        "101325 101325.2 101325.4 101325.6 101325.8 101326"
    );
    assert_eq!(labels(2e-5, 3.0, true), "2e-5 1e-4 1e-3 1e-2 1e-1 1e0 3e0");
    assert_eq!(labels(0.02, 300.0, true), "0.02 0.1 1 10 100 300");
    assert_eq!(labels(-145_000.0, 8.11e6, false), "-0.145e6 2e6 4e6 6e6 8.11e6");
    assert_eq!(labels(7.0, 7.0, false), "7");
}
