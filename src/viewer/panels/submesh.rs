//! The choice of index ranges and a threshold.

use egui::{DragValue, Ui};

use crate::mesh::Region;
use crate::scene::{Submesh, Threshold};
use crate::viewer::controls::PanelSection;
use crate::viewer::overview::MeshOverview;
use crate::viewer::{controls, field_controls};

pub(super) fn show(ui: &mut Ui, submesh: &mut Submesh, overview: &MeshOverview) {
    if overview.regions.iter().any(|region| region.layout().is_some()) {
        let is_in_use = submesh.ranges().iter().any(Option::is_some);
        PanelSection::folded_unless("Index ranges", is_in_use)
            .show(ui, |ui| indices(ui, &overview.regions, submesh));
    }
    PanelSection::folded_unless("Threshold", submesh.threshold.is_some())
        .show(ui, |ui| threshold(ui, &mut submesh.threshold, overview));
}

fn threshold(ui: &mut Ui, threshold: &mut Option<Threshold>, overview: &MeshOverview) {
    let current = threshold.as_ref().map(|threshold| &threshold.by);
    if let Some(chosen) = field_controls::optional_chooser(ui, "Keep by", current, overview) {
        *threshold = chosen.map(|by| Threshold::new(by, None, None));
    }
    let Some(Threshold { by, min, max, any_vertex }) = threshold else { return };
    ui.push_id("threshold", |ui| field_controls::quantity_details(ui, by, overview));
    let Some([low, high]) = overview.threshold_range else { return };
    // A bound at the end of its slider is open, so that it stays so in other steps.
    for (label, bound, end) in [("From", min, low), ("To", max, high)] {
        let mut value = bound.unwrap_or(end);
        controls::slider(ui, label, &mut value, low..=high);
        *bound = (value != end).then_some(value);
    }
    controls::choice(ui, "Within", any_vertex, &[(false, "All nodes"), (true, "Any node")]);
}

/// A row for each index that a block uses, to choose all of it, a plane or a range.
fn indices(ui: &mut Ui, all: &[Region], submesh: &mut Submesh) {
    let ranges = [("i", &mut submesh.i), ("j", &mut submesh.j), ("k", &mut submesh.k)];
    for (axis, (label, range)) in ranges.into_iter().enumerate() {
        let own = || all.iter().filter_map(|region| Some(region.layout()?.ranges()[axis].clone()));
        let low = own().map(|range| *range.start()).min().unwrap_or(0);
        let high = own().map(|range| *range.end()).max().unwrap_or(0);
        if low >= high {
            continue;
        }
        let [mut first, mut last] = range.unwrap_or([low, high]);
        controls::row(ui, label, |ui| {
            let mut plane = first == last;
            let switch = ui.checkbox(&mut plane, "Plane");
            controls::landmark(ui, format_args!("plane {label}"), switch.rect);
            if switch.changed() {
                [first, last] = if plane { [first.midpoint(last); 2] } else { [low, high] };
            }
            if plane {
                ui.add(index(&mut first, low..=high));
                last = first;
            } else {
                ui.add(index(&mut first, low..=last.saturating_sub(1)));
                ui.label("to");
                ui.add(index(&mut last, first.saturating_add(1)..=high));
            }
        });
        *range = ([first, last] != [low, high]).then_some([first, last]);
    }
}

fn index(value: &mut i64, range: std::ops::RangeInclusive<i64>) -> DragValue<'_> {
    DragValue::new(value).speed(0.1).range(range).clamp_existing_to_range(false)
}
