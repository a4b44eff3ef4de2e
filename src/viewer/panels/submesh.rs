//! The choice of blocks, regions, index ranges and a threshold.

use egui::{DragValue, ScrollArea, Ui};

use crate::mesh::Region;
use crate::scene::{Submesh, Threshold};
use crate::viewer::controls::Section;
use crate::viewer::overview::MeshOverview;
use crate::viewer::{controls, field_controls};

pub(super) fn show(ui: &mut Ui, submesh: &mut Submesh, overview: &MeshOverview) {
    if overview.regions.len() > 1 {
        Section::open("Groups").show(ui, |ui| regions(ui, &overview.regions, &mut submesh.regions));
    }
    if overview.regions.iter().any(|region| region.layout().is_some()) {
        let is_in_use = submesh.ranges().iter().any(Option::is_some);
        Section::folded_unless("Index ranges", is_in_use)
            .show(ui, |ui| indices(ui, &overview.regions, submesh));
    }
    Section::folded_unless("Threshold", submesh.threshold.is_some())
        .show(ui, |ui| threshold(ui, &mut submesh.threshold, overview));
}

fn threshold(ui: &mut Ui, threshold: &mut Option<Threshold>, overview: &MeshOverview) {
    let current = threshold.as_ref().map(|threshold| &threshold.by);
    if let Some(chosen) = field_controls::optional_chooser(ui, "Keep by", current, overview) {
        *threshold = chosen.map(|by| Threshold::new(by, None, None));
    }
    let Some(Threshold { by, min, max, .. }) = threshold else { return };
    ui.push_id("threshold", |ui| field_controls::quantity_details(ui, by, overview));
    let Some([low, high]) = overview.threshold_range else { return };
    // A bound at the end of its slider is open, so that it stays so in other steps.
    for (label, bound, end) in [("From", min, low), ("To", max, high)] {
        let mut value = bound.unwrap_or(end);
        controls::slider(ui, label, &mut value, low..=high);
        *bound = (value != end).then_some(value);
    }
}

/// A switch for each region. With none on, all are shown.
fn regions(ui: &mut Ui, all: &[Region], chosen: &mut Vec<String>) {
    let list = ScrollArea::vertical().id_salt("regions").max_height(160.0);
    let row_height = ui.spacing().interact_size.y;
    list.auto_shrink([false, true]).show_rows(ui, row_height, all.len(), |ui, rows| {
        for row in rows {
            let name = all[row].name();
            let number = (row + 1).to_string();
            let means_it = |entry: &String| entry == name || *entry == number;
            let mut is_on = chosen.iter().any(means_it);
            let switch = ui.checkbox(&mut is_on, name);
            controls::landmark(ui, format_args!("region {name}"), switch.rect);
            if switch.on_hover_text("Show only the parts that are ticked").changed() {
                chosen.retain(|entry| !means_it(entry));
                if is_on {
                    chosen.push(name.into());
                }
            }
        }
    });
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
