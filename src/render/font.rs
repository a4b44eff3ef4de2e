//! The typeface of captions and panels.

use egui::epaint::text::{FontInsert, FontPriority, InsertFontFamily};
use egui::{Context, FontData, FontFamily};

/// A context that writes in Inter Medium, which stays legible at small sizes where egui's own light
/// face does not. The window and saved pictures share it, so that they agree.
pub(crate) fn context() -> Context {
    let context = Context::default();
    let family =
        InsertFontFamily { family: FontFamily::Proportional, priority: FontPriority::Highest };
    // The crate calls `REGULAR` whichever weight its feature chooses.
    let face = FontData::from_static(ttf_inter::REGULAR);
    context.add_font(FontInsert::new("Inter", face, vec![family]));
    context
}
