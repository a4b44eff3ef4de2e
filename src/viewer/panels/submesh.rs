//! The choice of blocks, regions, index ranges and a threshold.

use egui::{CollapsingHeader, DragValue, RichText, ScrollArea, Ui};

use crate::mesh::Region;
use crate::scene::{Submesh, Threshold};
use crate::viewer::app::App;
use crate::viewer::controls;

impl App {
    pub(super) fn submesh(&mut self, ui: &mut Ui) {
        let title = RichText::new("Part of the mesh").heading();
        let header = CollapsingHeader::new(title).default_open(!self.scene.submesh.is_whole());
        let header = header.show_unindented(ui, |ui| {
            let (all, submesh) = (&self.reply.summary.regions, &mut self.scene.submesh);
            if all.len() > 1 {
                regions(ui, all, &mut submesh.regions);
            }
            indices(ui, all, submesh);
            self.threshold(ui);
            if !self.scene.submesh.is_whole() && controls::button(ui, "Show all").clicked() {
                self.scene.submesh = Submesh::default();
            }
        });
        controls::landmark(ui, format_args!("Part"), header.header_response.rect);
    }

    fn threshold(&mut self, ui: &mut Ui) {
        let (summary, threshold) = (&self.reply.summary, &mut self.scene.submesh.threshold);
        let current = threshold.as_ref().map_or("nothing".into(), |t| t.by.field.clone());
        controls::menu(ui, "Threshold", &current, |ui| {
            if ui.selectable_label(threshold.is_none(), "nothing").clicked() {
                *threshold = None;
            }
            let by = threshold.as_ref().map(|threshold| &threshold.by);
            let chosen = controls::field_entries(ui, summary.fields.iter(), by);
            *threshold = chosen.map(|by| Threshold::new(by, None, None)).or(threshold.take());
        });
        let Some(Threshold { by, min, max }) = threshold else { return };
        ui.push_id("threshold", |ui| controls::quantity_details(ui, by, &summary.fields));
        let Some([low, high]) = summary.threshold_range else { return };
        for (label, bound, open) in [("From", min, low), ("To", max, high)] {
            let mut value = bound.unwrap_or(open);
            controls::slider(ui, label, &mut value, low..=high);
            *bound = (value != open).then_some(value);
        }
    }
}

/// A switch for each region. With none on, all is shown.
fn regions(ui: &mut Ui, all: &[Region], chosen: &mut Vec<String>) {
    let (list, height) = (ScrollArea::vertical().id_salt("regions"), ui.spacing().interact_size.y);
    list.max_height(160.0).auto_shrink([false, true]).show_rows(
        ui,
        height,
        all.len(),
        |ui, rows| {
            for (number, region) in rows.map(|row| ((row + 1).to_string(), &all[row])) {
                let names_it = |name: &String| name == region.name() || *name == number;
                let mut on = chosen.iter().any(names_it);
                let switch = ui.checkbox(&mut on, region.name());
                controls::landmark(ui, format_args!("region {}", region.name()), switch.rect);
                if switch.on_hover_text("Show only the parts that are ticked").changed() {
                    chosen.retain(|name| !names_it(name));
                    chosen.extend(on.then(|| region.name().into()));
                }
            }
        },
    );
}

/// For each index that a block uses: all of it, a plane or a range.
fn indices(ui: &mut Ui, all: &[Region], submesh: &mut Submesh) {
    let ranges = [("i", &mut submesh.i), ("j", &mut submesh.j), ("k", &mut submesh.k)];
    for (axis, (label, range)) in ranges.into_iter().enumerate() {
        let own = all.iter().filter_map(|region| Some(region.layout()?.ranges()[axis].clone()));
        let whole = own.map(|own| own.into_inner()).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let Some((low, high)) = whole.filter(|(low, high)| low < high) else { continue };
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
