//! Marks and rulers, over the picture.

use egui::{Align2, Pos2, Rect, Stroke, Vec2, vec2};

use super::pen::{Pen, TEXT};
use crate::layer::Annotation;
use crate::scene::{Layer, Projection};

// Sizes in points.
const RING: f32 = 7.0;
const LEADER: f32 = 34.0;
const END_STROKE: f32 = 6.0;

/// The directions that a mark's text is tried in, the best first.
const SIDES: [Vec2; 4] = [vec2(0.6, -0.8), vec2(-0.6, -0.8), vec2(0.6, 0.8), vec2(-0.6, 0.8)];

/// Paints annotations so that their texts stay within `area`, and if possible apart from one another
/// and from the places that are `taken`.
pub(super) fn paint<'a>(
    pen: &Pen,
    area: Rect,
    projection: &Projection,
    annotations: impl Iterator<Item = (&'a Layer, &'a Annotation)>,
    mut taken: Vec<Rect>,
) {
    for (layer, annotation) in annotations {
        let pen = &pen.for_layer(layer);
        match annotation {
            Annotation::Mark { point, text } => {
                if let Some(at) = pen.project(projection, (*point).into())
                    && area.contains(at)
                {
                    taken.push(mark(pen, area, at, text, &taken));
                }
            }
            Annotation::Dimension { ends, text } => {
                if let [Some(from), Some(to)] = ends.map(|end| pen.project(projection, end.into()))
                {
                    dimension(pen, [from, to], text);
                }
            }
        }
    }
}

/// Returns the place of the text.
fn mark(pen: &Pen, area: Rect, at: Pos2, text: &str, taken: &[Rect]) -> Rect {
    let galley = pen.lay_out(text, TEXT);
    let place = |side: Vec2| {
        let signs = vec2(side.x.signum(), side.y.signum());
        Rect::from_two_pos(at + LEADER * side, at + LEADER * side + signs * galley.size())
    };
    let faults = |&side: &Vec2| {
        let is_cut_off = !area.contains_rect(place(side));
        let overlaps = taken.iter().filter(|other| other.intersects(place(side))).count();
        // The mesh is usually in the middle, and the text had better lie beside it.
        let leads_inwards = side.y * (area.center().y - at.y) > 0.0;
        (is_cut_off, overlaps, leads_inwards)
    };
    let side = SIDES.into_iter().min_by_key(faults).unwrap_or(SIDES[0]);
    pen.rimmed_line([at + RING * side, at + LEADER * side], 1.2);
    pen.painter.circle_stroke(at, RING - 1.0, Stroke::new(4.0, pen.paper));
    pen.painter.circle_stroke(at, RING, Stroke::new(2.0, pen.ink));
    pen.write(place(side).min, Align2::LEFT_TOP, galley.clone())
}

fn dimension(pen: &Pen, [from, to]: [Pos2; 2], text: &str) {
    let along = if from == to { Vec2::X } else { (to - from).normalized() };
    let upwards = if along.rot90().y < 0.0 { along.rot90() } else { -along.rot90() };
    pen.rimmed_line([from, to], 1.6);
    for end in [from, to] {
        pen.rimmed_line([end - END_STROKE * upwards, end + END_STROKE * upwards], 1.6);
    }
    pen.write_beyond(from.lerp(to, 0.5) + END_STROKE * upwards, upwards, text);
}
