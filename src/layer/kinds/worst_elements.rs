//! The few elements with the lowest quality, or with the lowest or highest value of any quantity.

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use crate::extract::Selection;
use crate::index::{FieldError, Indexed, Quantity};
use crate::layer::{
    Annotation, Backdrop, Category, Content, Form, Geometry, LayerError, LayerKind, PartJob,
    PartPlan, Surroundings,
};
use crate::mesh::Element;
use crate::notation;
use crate::parallel::wire;
use crate::setting::is_default;

/// A note names so many of the elements, which fill one line.
const NAMED_ELEMENTS: usize = 5;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct WorstElementsLayer {
    pub count: usize,
    /// Whether a higher value is worse, and not a lower one.
    #[serde(default, skip_serializing_if = "is_default")]
    pub highest: bool,
    /// The quantity that the elements are judged by, at their centres.
    pub of: Quantity,
}

impl Content {
    /// The `count` elements with the lowest value of a quantity such as `scaled_jacobian`, or with
    /// the highest `aspect_ratio`.
    pub fn worst_elements(of: impl Into<Quantity>, count: usize) -> Self {
        WorstElementsLayer::new(of.into(), count).into()
    }
}

#[derive(Clone, Copy)]
struct RatedElement {
    /// Its [global index](Indexed::global_index).
    index: usize,
    value: f64,
}

wire!(struct RatedElement { index, value });

impl WorstElementsLayer {
    /// The quality that elements are judged by unless the user names another.
    pub const USUAL_QUALITY: &str = "scaled_jacobian";

    pub fn new(of: Quantity, count: usize) -> Self {
        Self { count, highest: of.field == "aspect_ratio", of }
    }

    fn build(&self, job: &mut PartJob) -> Result<Geometry, LayerError> {
        let worst = self.find(job.mesh())?;
        self.report(job, &worst);
        let indices: FxHashSet<usize> = worst.iter().map(|rated| rated.index).collect();
        let mesh = job.mesh();
        let is_among = |element: &Element| indices.contains(&mesh.global_index(element.index()));
        Ok(job.extraction()?.shrunken(0.0, Selection::Where(&is_among)).into())
    }

    /// The worst comes first. An element without a value is left out.
    fn find(&self, mesh: &Indexed) -> Result<Vec<RatedElement>, FieldError> {
        let sampler = mesh.scalar(&self.of)?;
        let is_shown = mesh.shown();
        let rate = |rated: &mut Vec<RatedElement>, element: &Element| {
            let value = sampler.scalar_at(element, element.reference().centre());
            if is_shown(element) && !value.is_nan() {
                rated.push(RatedElement { index: mesh.global_index(element.index()), value });
            }
        };
        let worse_first = |a: &RatedElement, b: &RatedElement| {
            let rising = a.value.total_cmp(&b.value);
            let order = if self.highest { rising.reverse() } else { rising };
            order.then(a.index.cmp(&b.index))
        };
        let keep_worst = |mut rated: Vec<RatedElement>| {
            if self.count < rated.len() {
                rated.select_nth_unstable_by(self.count, worse_first);
                rated.truncate(self.count);
            }
            rated.sort_unstable_by(worse_first);
            rated
        };
        let own = keep_worst(mesh.scan(Vec::new, rate).concat());
        Ok(mesh.ranks().reduce(own, |lower, higher| keep_worst([lower, higher].concat())))
    }

    /// Marks the very worst element, and names the first few by the numbers that their file has.
    fn report(&self, job: &mut PartJob, worst: &[RatedElement]) {
        let mesh = job.mesh();
        let describe = |(place, rated): (usize, &RatedElement)| {
            let element = mesh.global_element(rated.index)?;
            let number = mesh.mesh().element_number(element.index()).unwrap_or(rated.index as i64);
            let text = format!("element {number}: {}", notation::significant(rated.value, 3));
            Some((place, text, element.centre()))
        };
        let own = worst.iter().take(NAMED_ELEMENTS).enumerate().filter_map(describe);
        let mut described = mesh.ranks().concatenate(own.collect());
        described.sort_by_key(|&(place, ..)| place);
        let Some((_, text, point)) = described.first().cloned() else { return };
        let end = if self.highest { "highest" } else { "lowest" };
        let measure = format!("{end} {}", mesh.title(&self.of));
        let named: Vec<String> = described.into_iter().map(|(_, text, _)| text).collect();
        job.remarks.note(format!("{measure}: {}", named.join(", ")));
        job.remarks.caption = Some(caption(worst.len(), &measure));
        job.remarks.annotations.push(Annotation::Mark { point, text });
    }
}

fn caption(count: usize, measure: &str) -> String {
    match count {
        1 => format!("The element with the {measure}"),
        _ => format!("The {} elements with the {measure}", notation::count(count)),
    }
}

impl LayerKind for WorstElementsLayer {
    fn title(&self) -> &'static str {
        "Worst elements"
    }

    fn parts(&self, _: &Surroundings) -> Vec<PartPlan<'_>> {
        vec![PartPlan::new(Category::Shrunken, |job| self.build(job))]
    }

    fn form(&self) -> Form {
        Form::ShrunkenElements
    }

    fn backdrop(&self) -> Backdrop {
        Backdrop::Shell
    }

    fn why_empty(&self, _: &Indexed) -> String {
        format!("no element has a value of {:?}", self.of.field)
    }

    fn quantity(&self) -> Option<&Quantity> {
        Some(&self.of)
    }

    fn shows_elements(&self) -> bool {
        true
    }
}

#[test]
fn the_caption_is_right_for_one_element_and_for_many() {
    assert_eq!(caption(1, "highest p"), "The element with the highest p");
    assert_eq!(caption(1200, "lowest p"), "The 1,200 elements with the lowest p");
}
