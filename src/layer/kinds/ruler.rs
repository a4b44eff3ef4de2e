//! A line between two places, with its length.

use glam::DVec3;
use serde::{Deserialize, Serialize};

use crate::extract::Surface;
use crate::layer::{
    Annotation, Backdrop, Category, Content, Form, LayerKind, PartPlan, Surroundings, Trimming,
};
use crate::mesh::Point;
use crate::notation;
use crate::setting::{Checked, require_finite};

/// A ruler's ends are in the mesh's own coordinates, and no warp moves them.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct RulerLayer {
    pub from: Point,
    pub to: Point,
}

impl Content {
    /// A ruler between two points.
    pub fn ruler(from: Point, to: Point) -> Self {
        RulerLayer { from, to }.into()
    }
}

impl RulerLayer {
    pub fn length(&self) -> f64 {
        DVec3::from(self.from).distance(self.to.into())
    }
}

impl LayerKind for RulerLayer {
    fn title(&self) -> &'static str {
        "Ruler"
    }

    fn parts(&self, _: &Surroundings) -> Vec<PartPlan<'_>> {
        let part = PartPlan::new(Category::Other, |job| {
            let ends = [self.from, self.to];
            let text = notation::number(self.length());
            let step = DVec3::from(self.to) - DVec3::from(self.from);
            let [x, y, z] = step.to_array().map(notation::number);
            job.remarks.note(format!("the ruler is {text} long: {x} in x, {y} in y, {z} in z"));
            job.remarks.annotations.push(Annotation::Dimension { ends, text });
            let line = Surface::new(ends.to_vec(), Vec::new(), vec![[0, 1]], Vec::new());
            Ok(line.expect("the segment joins the two points").into())
        });
        vec![part.trimmed(Trimming::Done)]
    }

    fn form(&self) -> Form {
        Form::Hairlines
    }

    fn backdrop(&self) -> Backdrop {
        Backdrop::Surface
    }

    fn check(&self) -> Checked {
        require_finite("the ruler's ends", self.from.into_iter().chain(self.to))
    }
}
