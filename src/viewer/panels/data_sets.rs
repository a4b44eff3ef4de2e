//! The data sets that are compared: where they are drawn, and their difference.

use egui::{Align, Layout, Ui};

use crate::grid::data_set_letter;
use crate::index::Quantity;
use crate::scene::{Arrangement, Colour, Layer, Map, Range, Scale, Scene};
use crate::viewer::commands::Action;
use crate::viewer::controls::{self, Icon, PanelSection};
use crate::viewer::defaults;
use crate::viewer::dialog::FilePurpose;
use crate::viewer::overview::MeshOverview;
use crate::viewer::state::ViewerState;

const ARRANGEMENTS: [(Arrangement, &str); 4] = [
    (Arrangement::SideBySide, "Side by side"),
    (Arrangement::Stacked, "One above the other"),
    (Arrangement::Overlaid, "Overlaid"),
    (Arrangement::Alone, "Only A"),
];

pub(super) fn show(ui: &mut Ui, state: &mut ViewerState) {
    if state.scene().compared.is_empty() {
        return;
    }
    let buttons = |ui: &mut Ui, state: &mut ViewerState| {
        Action::ChooseFile(FilePurpose::Compare).labelled_button(ui, state, Icon::Plus, "Data set");
    };
    PanelSection::open("Compare").show_with_buttons(ui, state, buttons, |ui, state| {
        let scene = &mut state.document.scene;
        list(ui, scene);
        controls::choice_menu(ui, "Show", &mut scene.arrangement, &ARRANGEMENTS);
        differences(ui, scene, &state.client.reply.overview);
    });
}

fn list(ui: &mut Ui, scene: &mut Scene) {
    for (number, title) in scene.data_set_titles().into_iter().enumerate() {
        let row = |ui: &mut Ui| {
            let name = format!("Remove {}", data_set_letter(number));
            let is_removed = number > 0 && controls::icon_button(ui, Icon::X, &name).clicked();
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                ui.add_space(ui.spacing().item_spacing.x);
                ui.add(egui::Label::new(&title).truncate());
            });
            is_removed
        };
        let from_right = Layout::right_to_left(Align::Center);
        if ui.horizontal(|ui| ui.with_layout(from_right, row).inner).inner {
            return scene.remove_data_set(number);
        }
    }
}

/// A button for each compared data set, which colours the first by how much it differs from that.
fn differences(ui: &mut Ui, scene: &mut Scene, overview: &MeshOverview) {
    let Some(quantity) = defaults::quantity(scene, overview) else { return };
    controls::row(ui, "Difference", |ui| {
        ui.horizontal_wrapped(|ui| {
            for other in (1..=scene.compared.len()).map(data_set_letter) {
                let formula = overview.scope().difference(&quantity.field, ['A', other]);
                let is_new = formula.is_ok() && !quantity.field.contains(&format!("{other}."));
                let label = format!("A − {other}");
                let button = ui.add_enabled_ui(is_new, |ui| controls::button(ui, &label)).inner;
                match formula {
                    Ok(field) if button.clicked() => {
                        let difference = Quantity { field, location: None, ..quantity.clone() };
                        show_difference(scene, &quantity, difference, overview);
                    }
                    Ok(formula) if is_new => {
                        drop(button.on_hover_text(format!("Colour by {formula}")))
                    }
                    Ok(_) => drop(button.on_disabled_hover_text("It is shown; Undo goes back")),
                    Err(error) => drop(button.on_disabled_hover_text(error.mistake.to_string())),
                }
            }
        });
    });
}

fn show_difference(
    scene: &mut Scene,
    of: &Quantity,
    difference: Quantity,
    overview: &MeshOverview,
) {
    let mut coloured: Vec<&mut Layer> =
        scene.layers.iter_mut().filter(|layer| layer.colour.quantity() == Some(of)).collect();
    if coloured.is_empty() {
        let has_patches = |layer: &&mut Layer| layer.content.kind().form().has_patches();
        coloured = scene.layers.iter_mut().filter(has_patches).collect();
    }
    for layer in coloured {
        layer.colour = Colour::Field(difference.clone());
    }
    let is_scalar = overview.describe(&difference).is_some_and(|info| info.components == 1);
    // The magnitude of a difference has no sign.
    if is_scalar || difference.component.is_some() {
        scene.set_scale(Scale {
            map: Map::BlueRed,
            range: Range::Symmetric,
            ..Scale::new(difference)
        });
    }
    scene.arrangement = Arrangement::Alone;
}

/// The row by which a layer is limited to one data set, if there are several.
pub(super) fn layer_row(ui: &mut Ui, layer: &mut Layer, scene: &Scene) {
    if scene.compared.is_empty() {
        return;
    }
    let letters = (0..=scene.compared.len()).map(data_set_letter);
    let names: Vec<_> = letters.map(|letter| (letter, letter.to_string())).collect();
    let mut choices = vec![(None, "All")];
    choices.extend(names.iter().map(|(letter, name)| (Some(*letter), name.as_str())));
    controls::choice(ui, "Data set", &mut layer.data_set, &choices);
}
