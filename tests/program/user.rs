//! What a user does in the window, by the labels of its controls.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::desktop::{Desktop, eventually, wait_until};

/// A control that has not come into sight for so long is looked for by scrolling.
const PATIENCE: Duration = Duration::from_millis(500);

/// So many notches of the wheel go from one end of the side panel to the other.
const NOTCHES: usize = 16;

impl Desktop {
    /// Moves the pointer onto a control, once that is in sight and holds still.
    #[track_caller]
    pub fn point_at(&self, control: &str) -> [i32; 2] {
        let start = Instant::now();
        let mut wheel = [5, 4].into_iter().flat_map(|button| [button; NOTCHES / 2]).cycle();
        eventually(control, || {
            if let Some([x, y]) = self.place_of(control) {
                // A pointer that is there already would call for no frame.
                self.act(&format!("mousemove {} {y} mousemove {x} {y}", x + 1));
                // An answer that is still on its way may move the controls.
                if self.count("opened a scene") > 0 {
                    self.catch_up();
                }
                return self.place_of(control).filter(|&place| place == [x, y]);
            }
            if start.elapsed() > PATIENCE
                && let Some([x, y]) = self.place_of("side panel")
            {
                self.act(&format!("mousemove {x} {y} click --repeat 2 {}", wheel.next()?));
            }
            None
        })
    }

    /// Clicks some controls one after the other, such as a menu and its entry.
    #[track_caller]
    pub fn press(&self, controls: &[&str]) {
        for control in controls {
            self.point_at(control);
            self.act("click 1");
        }
    }

    /// Types into a field in place of what it held.
    #[track_caller]
    pub fn enter(&self, field: &str, text: &str) {
        self.press(&[field]);
        self.act("key ctrl+a");
        self.write(text);
    }

    /// Types into the field that has the focus, and ends with Enter.
    pub fn write(&self, text: &str) {
        // Arguments are split at spaces, so those go as keys.
        for (number, word) in text.split(' ').enumerate() {
            if number > 0 {
                self.display.xdotool("key space");
            }
            self.act(&format!("type --delay 0 -- {word}"));
        }
        self.act("key Return");
    }

    /// Waits until something in sight reads as expected.
    #[track_caller]
    pub fn expect(&self, label: &str, text: &str) {
        eventually(&format!("{label} to read {text}"), || {
            self.reading(label).filter(|read| read == text)
        });
    }

    pub fn reading(&self, label: &str) -> Option<String> {
        self.state_of(&format!("reading {label}"), "says")
    }

    /// Waits until the numbers of a reading meet a condition.
    #[track_caller]
    pub fn numbers(&self, label: &str, are_right: impl Fn(&[f64]) -> bool) -> Vec<f64> {
        eventually(&format!("the numbers of {label}"), || {
            let text = self.reading(label)?;
            let words = text.split([' ', ',', '(', ')']);
            let numbers: Vec<f64> = words.filter_map(|word| word.parse().ok()).collect();
            are_right(&numbers).then_some(numbers)
        })
    }

    /// Waits until the window shows what it has last asked for.
    pub fn catch_up(&self) {
        wait_until("the picture", || self.logged("frame in").ends_with("current"));
    }

    /// Saves the first plot in sight once it has a `size`, and gives its header and its rows.
    pub fn saved_plot(&self, size: &str, path: &Path) -> (String, Vec<Vec<f64>>) {
        self.expect("plot size", size);
        self.press(&["Save as CSV"]);
        self.name_file(path.file_name().unwrap().to_str().unwrap());
        let text = eventually("the table", || std::fs::read_to_string(path).ok());
        let row = |line: &str| line.split(',').map(|cell| cell.parse().unwrap()).collect();
        let (header, rows) = text.split_once('\n').unwrap();
        (header.into(), rows.lines().map(row).collect())
    }

    /// Keeps a picture of the screen to look at, if `VINEA_SCREENSHOTS` names a folder for them.
    pub fn screenshot(&self, name: &str) {
        let Some(folder) = std::env::var_os("VINEA_SCREENSHOTS") else { return };
        self.settle();
        let file = std::fs::File::create(PathBuf::from(folder).join(format!("{name}.png")));
        let [width, height] = self.display.size.map(|side| side as u32);
        let mut encoder = png::Encoder::new(file.unwrap(), width, height);
        encoder.set_color(png::ColorType::Rgb);
        let pixels = self.display.pixels([0, 0], self.display.size);
        encoder.write_header().unwrap().write_image_data(&pixels).unwrap();
    }
}
