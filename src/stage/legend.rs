//! What a colour bar needs to know about its quantity.

use super::{Drawn, Geometry, Part};
use crate::index::{Indexed, Quantity, Span, quantile};
use crate::scene::{Scale, Scene};

#[derive(Clone, Debug)]
pub(crate) struct Legend {
    /// The scale to use unless the scene has one for the quantity.
    pub default: Scale,
    pub title: String,
    /// What the bar spans unless the scene fixes that, and all that the values reach.
    pub span: Span,
    pub reach: Span,
    /// Where a logarithmic scale starts if the span reaches zero.
    pub least_positive: f64,
    /// The names of the values 0, 1, 2 and so on, if those are categories.
    pub categories: Vec<String>,
    /// Whether some value in the picture is NaN or infinite.
    pub has_invalid: bool,
}

pub(super) fn is_tag(mesh: &Indexed, quantity: &Quantity) -> bool {
    mesh.scalar(quantity).is_ok_and(|channel| channel.is_tag)
}

/// Replaces boundary tags by their ranks, so that tags far apart get neighbouring colours.
pub(super) fn rank_tags(mesh: &Indexed, values: &mut [f64]) {
    let tags = mesh.tags();
    let finite = values.iter_mut().filter(|value| value.is_finite());
    finite.for_each(|value| *value = tags.partition_point(|&tag| f64::from(tag) < *value) as f64);
}

impl Legend {
    /// One for each quantity in the picture.
    pub(super) fn of_layers(mesh: &Indexed, scene: &Scene, layers: &[Drawn]) -> Vec<Self> {
        let parts = || layers.iter().flat_map(|drawn| &drawn.parts);
        let mut legends: Vec<Self> = Vec::new();
        for quantity in parts().filter_map(|part| part.scale.as_ref()) {
            if legends.iter().all(|legend| legend.default.quantity != *quantity) {
                let parts: Vec<&Part> =
                    parts().filter(|part| part.scale.as_ref() == Some(quantity)).collect();
                legends.push(Self::new(mesh, scene, quantity).fitted_to(&parts));
            }
        }
        legends
    }

    /// Surfaces take the whole mesh's range, so that colours hold still while a cut is dragged.
    /// Traces and arrows alone take their own, less the top fiftieth: the jet at one inlet would
    /// leave the rest of a flow in one colour.
    fn fitted_to(mut self, parts: &[&Part]) -> Self {
        let values = || parts.iter().flat_map(|part| part.geometry.values());
        self.has_invalid = parts.iter().any(|part| part.has_invalid);
        self.reach = self.span;
        if self.span.ends().is_none() {
            (self.span, self.reach) = (Span::of_finite(values()), Span::of_finite(values()));
        } else if self.categories.is_empty()
            && parts
                .iter()
                .all(|part| matches!(*part.geometry, Geometry::Traces(_) | Geometry::Arrows(..)))
        {
            let reach = Span::of_finite(values());
            if let Some(top) = quantile(values().filter(|value| value.is_finite()), 0.98)
                .filter(|&top| top > reach.min)
            {
                let outlying = reach.max - top > 0.15 * (top - reach.min);
                (self.span, self.reach) =
                    (Span { max: if outlying { top } else { reach.max }, ..reach }, reach);
            }
        }
        self
    }

    fn new(mesh: &Indexed, scene: &Scene, quantity: &Quantity) -> Self {
        let mut legend = Self {
            default: Scale::new(quantity),
            title: quantity.field.clone(),
            span: Span::EMPTY,
            reach: Span::EMPTY,
            least_positive: f64::INFINITY,
            categories: Vec::new(),
            has_invalid: false,
        };
        let Ok(channel) = mesh.scalar(quantity) else { return legend };
        if channel.is_tag {
            legend.categories = mesh.named_tags().into_iter().map(|(_, name)| name).collect();
            legend.span = Span { min: 0.0, max: legend.categories.len() as f64 - 1.0 };
            return legend;
        }
        let components =
            mesh.field_number(quantity).map_or(1, |field| mesh.fields()[field].components);
        legend.title = quantity.title(components);
        legend.span = mesh.span(&channel);
        if scene.scales.iter().any(|scale| scale.logarithmic && scale.quantity == *quantity) {
            legend.least_positive = mesh.histogram(&channel).least_positive;
        }
        legend
    }

    /// The scene's scale for this quantity, or the default.
    pub fn scale<'a>(&'a self, scene: &'a Scene) -> &'a Scale {
        scene
            .scales
            .iter()
            .find(|scale| scale.quantity == self.default.quantity)
            .unwrap_or(&self.default)
    }
}
