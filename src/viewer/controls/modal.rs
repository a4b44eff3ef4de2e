//! A box that must be answered before anything else.

use egui::{Align, Button, Context, Frame, Id, Layout, Modal, Ui, vec2};

use super::landmarks::landmark;

/// What a box leaves of a small window's width, in points.
const SIDE_ROOM: f32 = 60.0;

/// Shows a box of at most some width. `None` once Escape or a click beside it has closed it.
pub(in crate::viewer) fn modal<R>(
    context: &Context,
    title: &str,
    width: f32,
    content: impl FnOnce(&mut Ui) -> R,
) -> Option<R> {
    let frame = Frame::popup(&context.global_style()).inner_margin(14.0);
    let modal = Modal::new(Id::unique(title)).frame(frame).show(context, |ui| {
        ui.set_width(width.min(context.content_rect().width() - SIDE_ROOM));
        ui.heading(title);
        ui.add_space(4.0);
        content(ui)
    });
    if modal.should_close() { None } else { Some(modal.inner) }
}

/// The buttons at the foot of a box, from the right, where the usual answer stands. Returns which
/// were clicked.
pub(in crate::viewer) fn answers<const N: usize>(ui: &mut Ui, labels: [&str; N]) -> [bool; N] {
    ui.add_space(6.0);
    let size = vec2(ui.available_width(), ui.spacing().interact_size.y + 4.0);
    let row = ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), |ui| {
        labels.map(|label| {
            let button = Button::new(label).selected(label == labels[0]);
            let response =
                ui.add_sized([0.0, size.y], button.wrap_mode(egui::TextWrapMode::Extend));
            landmark(ui, format_args!("answer {label}"), response.rect);
            response.clicked()
        })
    });
    row.inner
}
