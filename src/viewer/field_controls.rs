//! The rows for choosing a field, its component and its levels.

use egui::{Response, Stroke, Ui, pos2};

use super::controls::{checkbox, choice, landmark, list_item, menu};
use super::defaults::UNSET_LEVEL;
use super::formula_box::{FormulaBox, Objection};
use super::histogram::{self, HistogramAxis};
use super::overview::MeshOverview;
use super::protocol::Reply;
use super::style::ACCENT;
use crate::formula::{Suggestion, component_names, quoted};
use crate::index::{Histogram, Quantity};
use crate::mesh::{FieldInfo, Location};

/// The height of a histogram with the numbers under it, in points.
const HISTOGRAM_HEIGHT: f32 = 62.0;

/// The measures of an element's quality, which every mesh has.
const QUALITIES: [&str; 2] = ["scaled_jacobian", "aspect_ratio"];

/// A drop-down list of the mesh's fields and of what can be derived from them, with a box for a
/// formula under it.
pub(super) struct FieldMenu<'a> {
    label: &'a str,
    current: Option<&'a Quantity>,
    overview: &'a MeshOverview,
    objection: Objection,
}

impl<'a> FieldMenu<'a> {
    pub fn new(label: &'a str, current: Option<&'a Quantity>, overview: &'a MeshOverview) -> Self {
        Self { label, current, overview, objection: |_| None }
    }

    /// Returns the quantity that was chosen. `others` adds entries that are no fields, and the list
    /// says `otherwise` while one of those is in use.
    pub fn show(
        self,
        ui: &mut Ui,
        otherwise: &str,
        others: impl FnOnce(&mut Ui),
    ) -> Option<Quantity> {
        let scope = self.overview.scope();
        let current = self.current.map_or("", |current| &current.field);
        let id = ui.scope_id().with((self.label, "formula"));
        let formula_box = FormulaBox { id, scope, current, objection: self.objection };
        let is_field = self.current.is_some_and(|q| q.find(&self.overview.fields).is_some());
        let is_formula = !is_field && scope.check(current).is_ok();

        let mut chosen = None;
        menu(ui, self.label, if self.current.is_some() { current } else { otherwise }, |ui| {
            chosen = self.field_entries(ui);
            ui.separator();
            let entry = ui
                .selectable_label(false, if is_formula { "Edit the formula…" } else { "Formula…" });
            landmark(ui, "field Formula", entry.rect);
            if entry.clicked() {
                formula_box.open(ui, if is_formula { current.to_owned() } else { String::new() });
            }
            others(ui);
            chosen = chosen.take().or(self.derived_entries(ui));
        });
        let entered = formula_box.show(ui);
        chosen.or(entered.map(Quantity::new))
    }

    fn field_entries(&self, ui: &mut Ui) -> Option<Quantity> {
        let mut chosen = None;
        for info in self.overview.fields.iter().filter(|info| (self.objection)(info).is_none()) {
            let is_current = self.current.is_some_and(|current| {
                current.field == info.name
                    && current.location.is_none_or(|location| location == info.location)
            });
            let kind = match (info.components, info.location) {
                (1, Location::Element) => "on elements",
                (1, _) => "",
                (2 | 3, Location::Element) => "vector on elements",
                (2 | 3, _) => "vector",
                _ => "tensor",
            };
            if entry(ui, &info.name, kind, is_current) {
                chosen = Some(Quantity::from(info));
            }
        }
        chosen
    }

    fn derived_entries(&self, ui: &mut Ui) -> Option<Quantity> {
        let scope = self.overview.scope();
        let mut derived = scope.derived();
        derived.extend(QUALITIES.map(|formula| Suggestion::new(formula, "element quality")));
        derived.retain(|one| {
            scope.check(&one.formula).is_ok_and(|info| (self.objection)(&info).is_none())
        });
        if !derived.is_empty() {
            ui.separator();
        }
        let mut chosen = None;
        for Suggestion { formula, about } in derived {
            let is_current = self.current.is_some_and(|current| current.field == formula);
            if entry(ui, &formula, &about, is_current) {
                chosen = Some(Quantity::new(formula));
            }
        }
        chosen
    }
}

/// An entry of a list of fields. Returns whether it was clicked.
fn entry(ui: &mut Ui, name: &str, about: &str, is_current: bool) -> bool {
    let entry = ui.add(egui::Button::selectable(is_current, name).shortcut_text(about));
    landmark(ui, format_args!("field {name}"), entry.rect);
    entry.clicked()
}

/// The rows for a quantity's component, and for averaging it, where its field has need of them.
pub(super) fn quantity_details(ui: &mut Ui, quantity: &mut Quantity, overview: &MeshOverview) {
    let Some(info) = overview.describe(quantity) else { return };
    if let components @ (2 | 3) = info.components
        && info.component_names.is_empty()
    {
        let choices = [(None, "Magnitude"), (Some(0), "X"), (Some(1), "Y"), (Some(2), "Z")];
        choice(ui, "Component", &mut quantity.component, &choices[..=components]);
    } else if info.components > 1 {
        let names = component_names(info.components, &info.component_names);
        let name = |component: Option<usize>| match component {
            None => "Magnitude".into(),
            Some(k) => names.get(k).cloned().unwrap_or_else(|| k.to_string()),
        };
        menu(ui, "Component", &name(quantity.component), |ui| {
            for component in [None].into_iter().chain((0..info.components).map(Some)) {
                if list_item(ui, &name(component), quantity.component == component) {
                    quantity.component = component;
                }
            }
        });
    }
    let is_of_elements = quantity.numbers_groups() || QUALITIES.contains(&quantity.field.as_str());
    if quantity.averaged || !(info.continuous || is_of_elements) {
        checkbox(ui, &mut quantity.averaged, "Average to vertices");
    }
}

/// Chooses a quantity that is one number.
pub(super) fn scalar_chooser(
    ui: &mut Ui,
    label: &str,
    quantity: &mut Quantity,
    overview: &MeshOverview,
) {
    if let Some(chosen) = FieldMenu::new(label, Some(quantity), overview).show(ui, "", |_| {}) {
        *quantity = chosen;
    }
    ui.push_id(label, |ui| quantity_details(ui, quantity, overview));
}

/// Chooses a quantity with all its components, or the magnitude of a vector.
pub(super) fn whole_chooser(
    ui: &mut Ui,
    label: &str,
    quantity: &mut Quantity,
    overview: &MeshOverview,
) {
    let mut magnitude = None;
    let chosen = FieldMenu::new(label, Some(quantity), overview).show(ui, "", |ui| {
        for vector in overview.vectors() {
            let formula = format!("mag({})", quoted(&vector.field));
            if entry(ui, &formula, "magnitude", formula == quantity.field) {
                magnitude = Some(Quantity::new(formula));
            }
        }
    });
    if let Some(chosen) = chosen.or(magnitude) {
        *quantity = chosen;
    }
    if quantity.component.is_some() {
        ui.push_id(label, |ui| quantity_details(ui, quantity, overview));
    }
}

pub(super) fn vector_chooser(ui: &mut Ui, quantity: &mut Quantity, overview: &MeshOverview) {
    let objection =
        |info: &FieldInfo| (!matches!(info.components, 2 | 3)).then_some("expected a vector");
    let menu = FieldMenu { objection, ..FieldMenu::new("Field", Some(quantity), overview) };
    if let Some(chosen) = menu.show(ui, "", |_| {}) {
        *quantity = chosen;
    }
}

/// Chooses a field or none. Returns the choice if one was made: `Some(None)` for none.
pub(super) fn optional_chooser(
    ui: &mut Ui,
    label: &str,
    current: Option<&Quantity>,
    overview: &MeshOverview,
) -> Option<Option<Quantity>> {
    let mut wants_none = false;
    let chosen = FieldMenu::new(label, current, overview).show(ui, "None", |ui| {
        wants_none = list_item(ui, "None", current.is_none());
    });
    if wants_none { Some(None) } else { chosen.map(Some) }
}

/// Chooses a quantity, and its levels on its histogram. Returns the width of its range.
pub(super) fn quantity_and_levels(
    ui: &mut Ui,
    of: &mut Quantity,
    mut levels: Vec<&mut f64>,
    reply: &Reply,
) -> f64 {
    let before = of.clone();
    scalar_chooser(ui, "Field", of, &reply.overview);
    if of.field != before.field || of.component != before.component {
        for level in &mut levels {
            **level = UNSET_LEVEL;
        }
    }
    let Some(histogram) = reply.histogram(of) else { return 1.0 };
    levels_on_histogram(ui, &mut levels, histogram);
    histogram.range.width()
}

/// A slider for levels that sits on their quantity's histogram.
fn levels_on_histogram(ui: &mut Ui, levels: &mut [&mut f64], histogram: &Histogram) {
    let Some((axis, response)) = histogram::show(ui, histogram, HISTOGRAM_HEIGHT) else { return };
    let bars = axis.bars;
    drag_level(ui, &response, &axis, levels);
    for level in levels {
        let knob = pos2(axis.x(**level), bars.bottom());
        ui.painter().vline(knob.x, bars.y_range(), Stroke::new(2.0, ACCENT));
        ui.painter().circle(knob, 6.0, ACCENT, Stroke::new(1.5, ui.visuals().panel_fill));
    }
    response.on_hover_cursor(egui::CursorIcon::ResizeHorizontal);
}

/// A press takes the nearest level, and the drag keeps that one even where it passes another.
fn drag_level(ui: &Ui, response: &Response, axis: &HistogramAxis, levels: &mut [&mut f64]) {
    let Some(pointer) = response.interact_pointer_pos() else { return };
    let distance = |&number: &usize| (axis.x(*levels[number]) - pointer.x).abs() as u32;
    let nearest = (0..levels.len()).min_by_key(distance).unwrap_or(0);
    if ui.input(|input| input.pointer.any_pressed()) {
        ui.data_mut(|data| data.insert_temp(response.id, nearest));
    }
    let held = ui.data(|data| data.get_temp(response.id)).unwrap_or(nearest);
    if let Some(level) = levels.get_mut(held) {
        // Of the values under the pointer, the roundest is taken.
        let [from, to] = [pointer.x - 0.5, pointer.x + 0.5].map(|x| axis.value(x));
        **level = egui::emath::smart_aim::best_in_range_f64(from, to);
    }
}
