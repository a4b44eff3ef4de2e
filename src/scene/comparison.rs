//! Several data sets in one scene.
//!
//! They have letters for names: the scene's input is A, and those that it is compared with are B, C
//! and so on. Each is drawn by the same layers, with the same camera and the same scales.

use serde::{Deserialize, Serialize};

use super::{Compute, Input, Scene};
use crate::grid::data_set_letter;
use crate::setting::{Checked, InvalidSetting, check_each, require_at_most};

/// Where the data sets of a scene are drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Arrangement {
    /// Each in a pane of its own, from left to right.
    #[default]
    SideBySide,
    /// Each in a pane of its own, from top to bottom.
    Stacked,
    /// All in one space.
    Overlaid,
    /// Only the first. The others lend their fields to its formulas.
    Alone,
}

impl Scene {
    /// Six panes are as many as can be told apart in a picture of the usual size.
    pub(crate) const MAX_DATA_SETS: usize = 6;

    /// The input of each data set.
    pub(crate) fn inputs(&self) -> impl Iterator<Item = &Input> + Clone {
        [&self.input].into_iter().chain(&self.compared)
    }

    /// How many of the data sets are drawn.
    pub(crate) fn drawn_data_sets(&self) -> usize {
        if self.arrangement == Arrangement::Alone { 1 } else { 1 + self.compared.len() }
    }

    /// The scene as it applies to one data set: the layers of the others are hidden.
    pub(crate) fn of_data_set(&self, number: usize) -> Self {
        let mut scene = self.clone();
        for layer in &mut scene.layers {
            layer.visible &= layer.data_set.is_none_or(|own| own == data_set_letter(number));
        }
        if number > 0 {
            // The device holds one mesh.
            scene.compute = Compute::Cpu;
        }
        scene
    }

    /// The letter and the files of each data set, as in `B: fine.vtu`. Where files have the same
    /// name, as those of two runs often do, the folder that tells them apart comes with it.
    pub(crate) fn data_set_titles(&self) -> Vec<String> {
        let title = |(number, input): (usize, &Input)| {
            let namesakes = self.inputs().filter(|other| other.title() == input.title());
            let folder = namesakes.filter_map(|other| input.folder_apart_from(other)).next();
            let folder = folder.map(|folder| format!("{folder}/")).unwrap_or_default();
            format!("{}: {folder}{}", data_set_letter(number), input.title())
        };
        self.inputs().enumerate().map(title).collect()
    }

    /// Removes a compared data set with its layers. Those after it move up a letter.
    pub(crate) fn remove_data_set(&mut self, number: usize) {
        self.compared.remove(number - 1);
        let removed = data_set_letter(number);
        self.layers.retain(|layer| layer.data_set != Some(removed));
        for letter in self.layers.iter_mut().filter_map(|layer| layer.data_set.as_mut()) {
            if *letter > removed {
                *letter = (*letter as u8 - 1).into();
            }
        }
    }

    pub(super) fn check_comparison(&self) -> Checked {
        let count = self.inputs().count();
        require_at_most("data sets", count, Self::MAX_DATA_SETS)?;
        check_each("compared input", &self.compared, |input| {
            if input.files.is_empty() { Err(InvalidSetting::NoFiles) } else { Ok(()) }
        })?;
        check_each("layer", &self.layers, |layer| match layer.data_set {
            Some(letter) if !(0..count).map(data_set_letter).any(|known| known == letter) => {
                Err(InvalidSetting::NoDataSet { letter, last: data_set_letter(count - 1) })
            }
            Some(_) | None => Ok(()),
        })
    }
}
