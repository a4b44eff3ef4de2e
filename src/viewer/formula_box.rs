//! A line to type a formula into. Checking and completion come from the library's [`Scope`].

use std::ops::Range;

use egui::text::{CCursor, CCursorRange};
use egui::text_edit::{TextEditOutput, TextEditState};
use egui::{Id, Key, Modifiers, Stroke, TextEdit, Ui};

use super::controls::{landmark, row};
use crate::formula::{Completion, Scope};
use crate::mesh::FieldInfo;

/// More completions than this would push the layer's other settings out of sight.
const MAX_COMPLETIONS: usize = 6;

/// Says why a field or a sound formula does not suit a choice.
pub(super) type Objection = fn(&FieldInfo) -> Option<&'static str>;

/// What was typed and is not applied yet.
#[derive(Clone, Default)]
struct Draft {
    text: String,
    /// The formula that was in use when typing began. If that changes, the draft is dropped.
    replaces: String,
    wants_focus: bool,
}

/// The box of one choice of field.
pub(super) struct FormulaBox<'a> {
    pub id: Id,
    pub scope: Scope<'a>,
    /// The field or formula that is in use.
    pub current: &'a str,
    pub objection: Objection,
}

impl FormulaBox<'_> {
    /// Starts a formula from some text, with the cursor at its end.
    pub fn open(&self, ui: &Ui, text: String) {
        self.move_cursor(ui, &text);
        let draft = Draft { text, replaces: self.current.to_owned(), wants_focus: true };
        ui.data_mut(|data| data.insert_temp(self.id, draft));
    }

    /// Shows the box from when it is opened until something else is chosen. Returns a formula that
    /// was entered.
    pub fn show(&self, ui: &mut Ui) -> Option<String> {
        let draft = ui.data_mut(|data| data.remove_temp::<Draft>(self.id));
        let mut draft = draft.filter(|draft| draft.replaces == self.current)?;
        let has_focus = ui.memory(|memory| memory.has_focus(self.id));
        let completion = self.completion(ui, &draft.text);
        if has_focus
            && ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Tab))
            && let Some(first) = completion.suggestions.first()
        {
            self.complete(ui, &mut draft, completion.replaces, &first.formula);
        }

        let output = row(ui, "Formula", |ui| {
            let edit = TextEdit::singleline(&mut draft.text).id(self.id).lock_focus(true);
            edit.hint_text("Tab completes, Enter applies").desired_width(f32::INFINITY).show(ui)
        });
        landmark(ui, "Formula", output.response.rect);
        if std::mem::take(&mut draft.wants_focus) {
            output.response.request_focus();
        }
        let ends_with =
            |key| output.response.lost_focus() && ui.input(|input| input.key_pressed(key));
        let is_entered = ends_with(Key::Enter);
        if ends_with(Key::Escape) {
            return None;
        }

        if draft.text != self.current || is_entered {
            self.offer_completions(ui, &mut draft);
            if self.check(ui, &draft.text, &output) && is_entered {
                // The box stays, since a formula is often tried in several forms.
                let text = draft.text.trim().to_owned();
                let applied =
                    Draft { text: text.clone(), replaces: text.clone(), wants_focus: false };
                ui.data_mut(|data| data.insert_temp(self.id, applied));
                return Some(text);
            }
            draft.wants_focus |= is_entered;
        }
        ui.data_mut(|data| data.insert_temp(self.id, draft));
        None
    }

    /// Says what is wrong with a formula and underlines the place, or else returns true.
    fn check(&self, ui: &mut Ui, text: &str, output: &TextEditOutput) -> bool {
        let colour = ui.visuals().error_fg_color;
        let complaint = match self.scope.check(text) {
            _ if text.trim().is_empty() => return false,
            Ok(info) => match (self.objection)(&info) {
                Some(objection) => objection.to_owned(),
                None => return true,
            },
            Err(error) if error.formula == text => {
                let edge = |byte: usize| {
                    let place =
                        output.galley.pos_from_cursor(CCursor::new(text[..byte].chars().count()));
                    output.galley_pos + place.left_bottom().to_vec2()
                };
                let start = edge(error.place.start);
                // What is missing at the end has no width, and gets about that of a letter.
                let end = edge(error.place.end).x.max(start.x + 7.0);
                let painter = ui.painter().with_clip_rect(output.response.rect);
                painter.hline(start.x..=end, start.y, Stroke::new(2.0, colour));
                error.mistake.to_string()
            }
            Err(error) => format!("in {}: {}", error.formula, error.mistake),
        };
        let label = ui.add(egui::Label::new(egui::RichText::new(complaint).color(colour)).wrap());
        landmark(ui, "formula error", label.rect);
        false
    }

    fn offer_completions(&self, ui: &mut Ui, draft: &mut Draft) {
        let Completion { replaces, suggestions } = self.completion(ui, &draft.text);
        for suggestion in suggestions.iter().take(MAX_COMPLETIONS) {
            let button = egui::Button::selectable(false, &*suggestion.formula).truncate();
            let size = [ui.available_width(), ui.spacing().interact_size.y];
            let entry = ui.add_sized(size, button.shortcut_text(&*suggestion.about));
            if entry.on_hover_text(&*suggestion.about).clicked() {
                self.complete(ui, draft, replaces.clone(), &suggestion.formula);
            }
        }
    }

    /// The ways to finish the word at the cursor.
    fn completion(&self, ui: &Ui, text: &str) -> Completion {
        let state = TextEditState::load(ui.ctx(), self.id).unwrap_or_default();
        let cursor = state
            .cursor
            .char_range()
            .and_then(|range| text.char_indices().nth(range.primary.index.0));
        let cursor = cursor.map_or(text.len(), |(byte, _)| byte);
        self.scope.complete(text, cursor)
    }

    fn complete(&self, ui: &Ui, draft: &mut Draft, word: Range<usize>, with: &str) {
        let end = word.start + with.len();
        draft.text.replace_range(word, with);
        draft.wants_focus = true;
        self.move_cursor(ui, &draft.text[..end]);
    }

    fn move_cursor(&self, ui: &Ui, after: &str) {
        let mut state = TextEditState::load(ui.ctx(), self.id).unwrap_or_default();
        state.cursor.set_char_range(Some(CCursorRange::one(CCursor::new(after.chars().count()))));
        state.store(ui.ctx(), self.id);
    }
}
