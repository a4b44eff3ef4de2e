//! The settings that belong to each kind of layer.

use egui::Ui;

use super::{clips, seeds};
use crate::index::Quantity;
use crate::scene::{Colour, Content, Cut, Layer, Scene, Selection};
use crate::tracery::Order;
use crate::viewer::app::App;
use crate::viewer::controls;
use crate::viewer::presets::{self, UNSET};
use crate::viewer::server::Reply;

pub(super) fn settings(ui: &mut Ui, layer: &mut Layer, scene: &Scene, reply: &Reply) {
    let summary = &reply.summary;
    match &mut layer.content {
        Content::Surface { caps, whole_elements } if !scene.clips.is_empty() => {
            let mut cut = if *whole_elements { None } else { Some(*caps) };
            controls::choice(
                ui,
                "At clips",
                &mut cut,
                &[(Some(true), "Capped"), (Some(false), "Open"), (None, "Elements")],
            );
            (*caps, *whole_elements) = (cut.unwrap_or(*caps), cut.is_none());
        }
        Content::Slice { cut } => {
            let mut is_plane = matches!(cut, Cut::Plane { .. });
            controls::choice(ui, "Shape", &mut is_plane, &[(true, "Plane"), (false, "Ball")]);
            if is_plane != matches!(cut, Cut::Plane { .. }) {
                *cut = if is_plane {
                    presets::plane(scene, summary)
                } else {
                    presets::ball(scene, summary)
                };
            }
            clips::cut(ui, cut, summary.bounds);
        }
        Content::Isosurface { levels, of } => {
            let scale = field_and_levels(ui, of, levels.iter_mut().collect(), reply);
            level_list(ui, levels, scale);
        }
        Content::Volume { min, max, of } => {
            let scale = field_and_levels(ui, of, min.iter_mut().chain(&mut *max).collect(), reply);
            let both = min.is_some() && max.is_some();
            limit(ui, "At least", min, both, scale);
            limit(ui, "At most", max, both, scale);
        }
        Content::Shrunken { elements } => selection(ui, elements, scene, reply),
        Content::Traces { lines, of, seeds, settings } => {
            controls::vector_chooser(ui, of, &summary.fields);
            seeds::pattern(ui, seeds, summary);
            seeds::integration(ui, lines, settings, summary);
        }
        Content::Trails { of, seeds } => {
            controls::vector_chooser(ui, of, &summary.fields);
            seeds::pattern(ui, seeds, summary);
        }
        Content::Glyphs { count, on_cuts, of } => {
            controls::vector_chooser(ui, of, &summary.fields);
            let before = *on_cuts;
            controls::choice(ui, "Where", on_cuts, &[(false, "Throughout"), (true, "On cuts")]);
            if *on_cuts != before {
                layer.colour =
                    if *on_cuts { Colour::NormalComponent } else { Colour::Field(of.clone()) };
            }
            controls::count(ui, "Number", count, 10..=50_000);
        }
        Content::Tracery { order, solid, removed } => {
            controls::choice(
                ui,
                "Order",
                order,
                &[(Order::Best, "Best"), (Order::Forward, "Forward"), (Order::Reverse, "Reverse")],
            );
            controls::choice(ui, "Kept", solid, &[(false, "Shrunken"), (true, "Solid")]);
            controls::checkbox(ui, removed, "Show the removed ones");
        }
        _ => {}
    }
    if layer.content.is_shrunken() {
        controls::bounded(ui, "Shrink", &mut layer.shrink, 0.0..=0.9);
    }
}

/// Returns the width of the field's range.
fn field_and_levels(
    ui: &mut Ui,
    of: &mut Quantity,
    mut levels: Vec<&mut f64>,
    reply: &Reply,
) -> f64 {
    let before = of.clone();
    controls::scalar_chooser(ui, "Field", of, &reply.summary.fields);
    if (&of.field, of.component) != (&before.field, before.component) {
        levels.iter_mut().for_each(|level| **level = UNSET);
    }
    let Some(histogram) = App::histogram(reply, of) else { return 1.0 };
    controls::levels_on_histogram(ui, &mut levels, histogram);
    histogram.range.width()
}

fn level_list(ui: &mut Ui, levels: &mut Vec<f64>, scale: f64) {
    let (mut removed, mut added, count) = (None, false, levels.len());
    for (number, level) in levels.iter_mut().enumerate().filter(|(_, level)| **level != UNSET) {
        ui.push_id(number, |ui| {
            controls::row(ui, if number == 0 { "Level" } else { "" }, |ui| {
                controls::number(ui, level, scale, 100.0);
                removed = removed
                    .or((count > 1 && ui.button("×").on_hover_text("Remove this level").clicked())
                        .then_some(number));
                added |= number + 1 == count && ui.button("+ Level").clicked();
            });
        });
    }
    removed.map(|number| levels.remove(number));
    if added || levels.is_empty() {
        levels.push(levels.last().map_or(UNSET, |last| last + 0.1 * scale));
    }
}

/// One end of a volume, which can be switched off only if the other is there.
fn limit(ui: &mut Ui, label: &str, level: &mut Option<f64>, may_go: bool, scale: f64) {
    controls::row(ui, label, |ui| {
        let mut given = level.is_some();
        if ui.add_enabled(may_go || !given, egui::Checkbox::without_text(&mut given)).changed() {
            *level = given.then_some(UNSET);
        }
        level
            .as_mut()
            .filter(|level| **level != UNSET)
            .map(|level| controls::number(ui, level, scale, 100.0));
    });
}

fn selection(ui: &mut Ui, elements: &mut Selection, scene: &Scene, reply: &Reply) {
    let element = reply.inspection.as_ref().map_or(0, |found| found.index);
    let fresh = [
        Selection::All,
        presets::slab(scene, &reply.summary),
        Selection::Neighbourhood { element, depth: 2 },
    ];
    let choices = fresh.map(|choice| {
        if std::mem::discriminant(&choice) == std::mem::discriminant(elements) {
            *elements
        } else {
            choice
        }
    });
    controls::choice(
        ui,
        "Elements",
        elements,
        &[(choices[0], "All"), (choices[1], "Slab"), (choices[2], "Around")],
    );
    match elements {
        Selection::Slab { normal, distance, thickness } => {
            clips::plane(ui, normal, distance, reply.summary.bounds);
            controls::bounded(
                ui,
                "Thickness",
                thickness,
                0.0..=0.5 * reply.summary.bounds.diagonal(),
            );
        }
        Selection::Neighbourhood { element, depth } => {
            controls::row(ui, "Element", |ui| {
                ui.add(egui::DragValue::new(element).update_while_editing(false))
            });
            controls::count(ui, "Depth", depth, 0..=30);
        }
        Selection::All => {}
    }
}
