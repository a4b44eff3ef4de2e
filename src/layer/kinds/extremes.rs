//! Marks where a quantity is highest and lowest, with its values there.

use serde::{Deserialize, Serialize};

use crate::cut::Clip;
use crate::index::{Indexed, Quantity};
use crate::layer::{
    Annotation, Backdrop, Category, Content, Form, Geometry, LayerError, LayerKind, PartJob,
    PartPlan, Surroundings, samples,
};
use crate::measure::Measurement;
use crate::notation;
use crate::setting::{is_true, yes};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ExtremesLayer {
    /// Whether the highest value is marked.
    #[serde(default = "yes", skip_serializing_if = "is_true")]
    pub max: bool,
    /// Whether the lowest value is marked.
    #[serde(default = "yes", skip_serializing_if = "is_true")]
    pub min: bool,
    pub of: Quantity,
}

impl Content {
    /// Marks at the highest and the lowest value of a quantity.
    pub fn extremes(of: impl Into<Quantity>) -> Self {
        ExtremesLayer { max: true, min: true, of: of.into() }.into()
    }
}

impl ExtremesLayer {
    /// The values and places are those that a measurement gives: a warp moves only the marks.
    fn build(&self, job: &mut PartJob, clips: &[Clip]) -> Result<Geometry, LayerError> {
        let mesh = job.mesh();
        let mut measurement = Measurement::new(mesh.at_rest(), &self.of)?;
        for &clip in clips {
            measurement = measurement.clipped(clip.into())?;
        }
        let totals = measurement.over_mesh();
        let extremes = [
            ("max", self.max, totals.max.zip(totals.max_at)),
            ("min", self.min, totals.min.zip(totals.min_at)),
        ];
        let mut marked = Vec::new();
        for (name, is_wanted, found) in extremes {
            if is_wanted && let Some((value, place)) = found {
                let text = format!(
                    "{name} {}\nat {}",
                    notation::number(value),
                    notation::point(place, mesh.bounds())
                );
                job.remarks.note(format!("{}: {}", mesh.title(&self.of), text.replace('\n', " ")));
                let point = mesh.moved(place);
                job.remarks.annotations.push(Annotation::Mark { point, text });
                marked.push((point, value));
            }
        }
        job.remarks.is_uncoloured = true;
        Ok(samples::dots(marked).into())
    }
}

impl LayerKind for ExtremesLayer {
    fn title(&self) -> &'static str {
        match (self.max, self.min) {
            (true, false) => "Maximum",
            (false, true) => "Minimum",
            (true, true) | (false, false) => "Maximum and minimum",
        }
    }

    fn parts(&self, around: &Surroundings) -> Vec<PartPlan<'_>> {
        vec![around.clipped_part(Category::Other, |job, clips| self.build(job, clips))]
    }

    fn form(&self) -> Form {
        Form::Hairlines
    }

    fn backdrop(&self) -> Backdrop {
        Backdrop::Surface
    }

    fn why_empty(&self, _: &Indexed) -> String {
        format!("{:?} has no value to mark", self.of.field)
    }

    fn quantity(&self) -> Option<&Quantity> {
        Some(&self.of)
    }
}
