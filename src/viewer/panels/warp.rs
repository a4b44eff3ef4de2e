//! The field that deforms the mesh, and its factor.

use egui::Ui;

use crate::scene::Warp;
use crate::viewer::controls::{self, PanelSection};
use crate::viewer::document::Document;
use crate::viewer::protocol::Reply;
use crate::viewer::{defaults, field_controls};

/// At the end of its slider, a warp moves a point by this share of the mesh's diagonal.
const LARGEST_WARP: f64 = 0.4;

pub(super) fn show(ui: &mut Ui, document: &mut Document, reply: &Reply) {
    let Some(Warp { by, .. }) = document.scene.warp.clone() else { return };
    PanelSection::open("Warp").show(ui, |ui| {
        let overview = &reply.overview;
        if let Some(chosen) = field_controls::optional_chooser(ui, "Warp by", Some(&by), overview) {
            document.set_warp(chosen);
        }
        if let Some(warp) = &mut document.scene.warp
            && let Some(histogram) = reply.histogram(&warp.by)
        {
            let end = defaults::warp_factor(histogram, overview.rest_bounds, LARGEST_WARP);
            controls::slider(ui, "Factor", &mut warp.factor, 0.0..=end);
        }
        let mut has_outline = document.has_undeformed_outline();
        if controls::checkbox(ui, &mut has_outline, "Undeformed outline").changed() {
            document.show_undeformed_outline(has_outline);
        }
    });
}
