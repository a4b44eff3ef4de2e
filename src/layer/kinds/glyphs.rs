//! Arrows of a vector field: throughout the mesh, or projected onto the scene's caps and slices.

use glam::DVec3;
use serde::{Deserialize, Serialize};

use crate::cut::Clip;
use crate::extract::{Arrow, Probe};
use crate::index::{Indexed, Quantity, quantile};
use crate::layer::{
    Backdrop, Category, Colour, Content, Dependency, Form, Geometry, LayerError, LayerKind,
    NORMAL_SUFFIX, PartJob, PartPlan, Surroundings, Trimming,
};
use crate::setting::{Checked, is_default, require_at_most};
use crate::trace::Seeds;

/// The quantile of the magnitudes whose arrow is as long as the arrows are apart. Scaled by the
/// largest, a few fast arrows would dwarf the rest.
const REFERENCE_QUANTILE: f64 = 0.85;

/// No arrow is longer than this many times their spacing, lest it run through its neighbours.
const LONGEST: f64 = 1.5;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct GlyphsLayer {
    /// About how many arrows there are, throughout or on each cut.
    #[serde(default = "GlyphsLayer::usual_count")]
    pub count: usize,
    /// Whether the arrows lie on the scene's caps and slices, projected, and not throughout.
    #[serde(default, skip_serializing_if = "is_default")]
    pub on_cuts: bool,
    /// The vector field.
    pub of: Quantity,
}

impl Content {
    /// Arrows throughout the mesh.
    pub fn glyphs(of: impl Into<Quantity>) -> Self {
        GlyphsLayer { of: of.into(), count: GlyphsLayer::usual_count(), on_cuts: false }.into()
    }
}

impl GlyphsLayer {
    /// In a picture of the usual size, so many arrows can still be told apart.
    pub fn usual_count() -> usize {
        800
    }

    /// The count of a new layer. Arrows on a cut lie in one plane, where as many would be tiny.
    pub fn first_count(on_cuts: bool) -> usize {
        if on_cuts { 300 } else { Self::usual_count() }
    }

    fn throughout(&self, job: &mut PartJob) -> Result<Geometry, LayerError> {
        let mut extraction = job.bare_extraction();
        if let Some(quantity) = job.colour.quantity() {
            extraction = extraction.coloured_by(quantity)?;
        }
        let (mut arrows, spacing) = extraction.arrows(&self.of, self.count)?;
        // A flat mesh is its own cut, and its vectors are drawn whole.
        if self.on_cuts && *job.colour == Colour::NormalComponent {
            job.remarks.is_uncoloured = true;
        }
        scale_to_spacing(&mut arrows, spacing);
        Ok(Geometry::Arrows(arrows))
    }

    fn on_cut(&self, job: &mut PartJob, clip: Clip) -> Result<Geometry, LayerError> {
        job.mesh().vector(&self.of)?;
        let vectors = Quantity { component: None, ..self.of.clone() };
        let cut = job.bare_extraction().carrying(vectors)?.slice(&clip.into())?;
        let spacing = (cut.area() / self.count.max(1) as f64).sqrt();
        let mut arrows = cut.projected_arrows(spacing);
        if let Some(quantity) = job.colour.quantity() {
            let probe = Probe::scalar(job.mesh(), quantity)?;
            let points: Vec<_> = arrows.iter().map(|arrow| arrow.point).collect();
            for (arrow, value) in arrows.iter_mut().zip(probe.at_each(&points)) {
                arrow.value = value.map_or(f64::NAN, |value| value[0]);
            }
        }
        scale_to_spacing(&mut arrows, spacing);
        Ok(Geometry::Arrows(arrows))
    }
}

/// Turns each vector into the arrow that is drawn and exported for it.
fn scale_to_spacing(arrows: &mut [Arrow], spacing: f64) {
    let magnitudes = arrows.iter().map(|arrow| DVec3::from(arrow.vector).length());
    let moving = magnitudes.filter(|magnitude| magnitude.is_normal());
    let reference = quantile(moving, REFERENCE_QUANTILE).unwrap_or(1.0);
    for arrow in arrows {
        let relative = DVec3::from(arrow.vector) / reference;
        arrow.vector = (relative.clamp_length_max(LONGEST) * spacing).into();
    }
}

impl LayerKind for GlyphsLayer {
    fn title(&self) -> &'static str {
        "Glyphs"
    }

    fn parts(&self, around: &Surroundings) -> Vec<PartPlan<'_>> {
        if !self.on_cuts || around.dimension < 3 {
            return vec![PartPlan::new(Category::Other, |job| self.throughout(job))];
        }
        let on_cut = |clip: Clip| {
            PartPlan::new(Category::Other, move |job| self.on_cut(job, clip))
                .depending_on(Dependency::Clip(clip))
        };
        let mut parts = Vec::new();
        for (number, &clip) in around.clips.iter().enumerate() {
            parts.push(on_cut(clip).trimmed(Trimming::AsCap(number)));
        }
        parts.extend(around.slices.iter().map(|&cut| on_cut(cut.into())));
        parts
    }

    fn form(&self) -> Form {
        Form::Arrows
    }

    fn backdrop(&self) -> Backdrop {
        if self.on_cuts { Backdrop::Surface } else { Backdrop::Shell }
    }

    fn why_empty(&self, _: &Indexed) -> String {
        if self.on_cuts {
            "arrows on cuts need a clip or a slice through the mesh".into()
        } else {
            format!("{:?} has no finite vectors to show", self.of.field)
        }
    }

    fn check(&self) -> Checked {
        require_at_most("glyphs", self.count, Seeds::MAX)
    }

    fn quantity(&self) -> Option<&Quantity> {
        Some(&self.of)
    }

    fn own_colour(&self) -> Option<(Colour, Quantity)> {
        if !self.on_cuts {
            return None;
        }
        let name = format!("{}{NORMAL_SUFFIX}", self.of.field);
        Some((Colour::NormalComponent, Quantity::new(name)))
    }
}
