//! The information panel: counts, bounds, and the fields with their ranges and units.

use egui::{RichText, Ui};

use crate::mesh::{FieldInfo, Location};
use crate::notation::{self, count, number};
use crate::viewer::controls::{self, Icon, PanelSection, fact};
use crate::viewer::information::Information;
use crate::viewer::overview::{MeshOverview, measure_name};
use crate::viewer::state::ViewerState;

pub(super) fn show(ui: &mut Ui, state: &mut ViewerState) {
    let reply = state.client.reply.clone();
    let close = |ui: &mut Ui, state: &mut ViewerState| {
        if controls::icon_button(ui, Icon::X, "Close the information").clicked() {
            state.tools.shows_information = false;
        }
    };
    PanelSection::open("Mesh").show_with_buttons(ui, state, close, |ui, state| {
        fact(ui, "Source", &state.solver_name.clone().unwrap_or(state.scene().input.title()));
        if let Some(information) = &reply.information {
            mesh(ui, information, &reply.overview);
        }
    });
    if let Some(information) = &reply.information {
        PanelSection::open("Fields").show(ui, |ui| {
            for (info, range) in &information.fields {
                field(ui, info, *range);
            }
            if information.fields.is_empty() {
                ui.weak("The mesh has no field");
            }
        });
    }
}

fn mesh(ui: &mut Ui, information: &Information, overview: &MeshOverview) {
    fact(
        ui,
        "Elements",
        &format!("{}, in {}D", count(information.elements), information.dimension),
    );
    let shapes = information.shapes.iter().map(|(name, total)| format!("{} {name}", count(*total)));
    fact(ui, "Shapes", &shapes.collect::<Vec<_>>().join("\n"));
    fact(ui, measure_name(information.dimension), &number(information.measure));
    let bounds = information.bounds;
    if !bounds.is_empty() {
        for (axis, label) in ["X", "Y", "Z"].into_iter().enumerate() {
            fact(ui, label, &notation::range([bounds.min[axis], bounds.max[axis]]));
        }
    }
    if let [first, .., last] = overview.times[..] {
        fact(ui, "Steps", &count(overview.times.len()));
        if overview.has_stated_times {
            fact(ui, "Times", &notation::range([first, last]));
        }
    }
    if !overview.regions.is_empty() {
        fact(ui, "Groups", &count(overview.regions.len()));
    }
}

fn field(ui: &mut Ui, info: &FieldInfo, range: Option<[f64; 2]>) {
    let kind = match info.components {
        1 => "scalar".into(),
        2 | 3 => "vector".into(),
        components => format!("{components} components"),
    };
    let place = if info.location == Location::Vertex { "nodes" } else { "elements" };
    let mut text = range.map_or_else(|| "no finite values".into(), notation::range);
    if let Some(unit) = &info.unit {
        text = format!("{text} {unit}");
    }
    if info.components > 1 {
        text += " in magnitude";
    }
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 1.0;
        ui.spacing_mut().interact_size.y = 0.0;
        ui.horizontal_wrapped(|ui| {
            ui.strong(&info.name);
            ui.label(RichText::new(format!("{kind} on {place}")).small().weak());
        });
        let label = ui.add(egui::Label::new(&text).selectable(true).wrap());
        controls::reading(ui, format_args!("range of {}", info.name), label.rect, text);
    });
    ui.add_space(3.0);
}
