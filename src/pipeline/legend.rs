//! What a colour bar needs to know about its quantity.

use super::categories::CategoryLists;
use crate::index::{Indexed, Quantity, Span, quantile};
use crate::layer::Geometry;
use crate::scene::{Scale, Scene};

/// The bar of traces and arrows ends at this quantile of their values if the rest lies far out:
/// the jet at one inlet would leave the rest of a flow in one colour.
const TOP_QUANTILE: f64 = 0.98;

/// The rest lies far out if it would lengthen the bar by more than this share.
const FAR_OUT: f64 = 0.15;

#[derive(Clone, Debug)]
pub(crate) struct Legend {
    /// The scale to use unless the scene has one for the quantity.
    default_scale: Scale,
    /// The quantity's name and unit.
    pub name: String,
    /// What the bar spans unless the scene fixes that.
    pub span: Span,
    /// All that the values reach, which may be more than the bar spans.
    pub reach: Span,
    /// Where a logarithmic scale starts if the span reaches zero.
    pub least_positive: f64,
    /// The names of the values 0, 1, 2 and so on, if those are categories.
    pub categories: Vec<String>,
    /// Whether some value in the picture is NaN or infinite.
    pub has_invalid: bool,
}

/// A part's geometry with the quantity that colours it.
pub(super) struct ColouredGeometry<'a> {
    pub quantity: &'a Quantity,
    pub geometry: &'a Geometry,
    pub has_invalid_values: bool,
}

/// What to call a quantity on its bar: with its unit, if it has one.
pub(crate) fn name_and_unit(mesh: &Indexed, quantity: &Quantity) -> String {
    match mesh.describe(quantity).ok().and_then(|info| info.unit) {
        Some(unit) => format!("{} [{unit}]", mesh.title(quantity)),
        None => mesh.title(quantity),
    }
}

impl Legend {
    /// One legend for each quantity in the picture, in the order of first use.
    pub(super) fn for_each_quantity(
        mesh: &Indexed,
        scene: &Scene,
        categories: &CategoryLists,
        mut parts: Vec<ColouredGeometry>,
    ) -> Vec<Self> {
        let mut legends = Vec::new();
        while let Some(quantity) = parts.first().map(|part| part.quantity) {
            let own: Vec<_> = parts.extract_if(.., |part| part.quantity == quantity).collect();
            let mut legend = match categories.of(quantity) {
                Some(list) => Self::of_categories(mesh, quantity, list.names()),
                None => Self::of_mesh(mesh, scene, quantity),
            };
            legend.fit_to(&own);
            legends.push(legend);
        }
        legends
    }

    /// A legend that has met no value yet.
    pub(super) fn empty(quantity: &Quantity) -> Self {
        Self {
            default_scale: Scale::new(quantity),
            name: String::new(),
            span: Span::EMPTY,
            reach: Span::EMPTY,
            least_positive: f64::INFINITY,
            categories: Vec::new(),
            has_invalid: false,
        }
    }

    fn of_categories(mesh: &Indexed, quantity: &Quantity, categories: Vec<String>) -> Self {
        let span = Span { min: 0.0, max: categories.len() as f64 - 1.0 };
        Self {
            name: name_and_unit(mesh, quantity),
            span,
            reach: span,
            categories,
            ..Self::empty(quantity)
        }
    }

    /// The legend over the quantity's range on the whole mesh, which holds still while a cut is
    /// dragged. Its span is empty for a colour that is no field, such as the time from a seed.
    pub(super) fn of_mesh(mesh: &Indexed, scene: &Scene, quantity: &Quantity) -> Self {
        let mut legend = Self { name: name_and_unit(mesh, quantity), ..Self::empty(quantity) };
        let Ok(sampler) = mesh.scalar(quantity) else { return legend };
        legend.span = mesh.span(&sampler);
        legend.reach = legend.span;
        if legend.scale(scene).logarithmic {
            legend.least_positive = mesh.histogram(&sampler).least_positive;
        }
        legend
    }

    /// Makes the legend serve the values of another of its quantity too.
    pub(super) fn include(&mut self, other: &Self) {
        self.span = self.span.union(other.span);
        self.reach = self.reach.union(other.reach);
        self.least_positive = self.least_positive.min(other.least_positive);
        self.has_invalid |= other.has_invalid;
    }

    /// Adds the legend to some others, of which there is one for each quantity.
    pub fn add_to(self, legends: &mut Vec<Self>) {
        match legends.iter_mut().find(|known| known.quantity() == self.quantity()) {
            Some(known) => known.include(&self),
            None => legends.push(self),
        }
    }

    /// Takes the range of the parts themselves where the mesh has none, or where they are traces
    /// and arrows alone. Trails keep the mesh's, since on the device their values are not known.
    fn fit_to(&mut self, parts: &[ColouredGeometry]) {
        self.has_invalid = parts.iter().any(|part| part.has_invalid_values);
        let values = || parts.iter().flat_map(|part| part.geometry.values());
        if self.span.ends().is_none() {
            self.span = Span::of_finite(values());
            self.reach = self.span;
            return;
        }
        let is_sample = |part: &ColouredGeometry| {
            matches!(part.geometry, Geometry::Traces(_) | Geometry::Arrows(_))
        };
        if !self.categories.is_empty() || !parts.iter().all(is_sample) {
            return;
        }
        let reach = Span::of_finite(values());
        let top = quantile(values().filter(|value| value.is_finite()), TOP_QUANTILE);
        if let Some(top) = top
            && top > reach.min
        {
            let is_far_out = reach.max - top > FAR_OUT * (top - reach.min);
            self.span = if is_far_out { Span { max: top, ..reach } } else { reach };
            self.reach = reach;
        }
    }

    pub fn quantity(&self) -> &Quantity {
        &self.default_scale.quantity
    }

    /// What stands over the bar: the scene's title, or else the quantity's name.
    pub fn title<'a>(&'a self, scene: &'a Scene) -> &'a str {
        self.scale(scene).title.as_deref().unwrap_or(&self.name)
    }

    /// The scene's scale for this quantity, or the default.
    pub fn scale<'a>(&'a self, scene: &'a Scene) -> &'a Scale {
        scene.scale(self.quantity()).unwrap_or(&self.default_scale)
    }
}
