//! The options that choose between text, JSON and CSV, for answers that are tables of numbers.

use std::path::PathBuf;

use super::Result;
use super::output::{check_name, print, write_file};
use crate::io;

#[derive(clap::Args)]
pub(super) struct TableArgs {
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Print CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Write CSV to a file
    #[arg(short, long, value_name = "OUT.csv", conflicts_with = "csv")]
    output: Option<PathBuf>,
}

/// An answer in each of the forms that a user may want.
pub(super) trait Answer {
    fn header(&self) -> Vec<String>;

    /// A cell without a value stays empty.
    fn rows(&self) -> impl Iterator<Item = Vec<Option<f64>>>;

    fn json(&self) -> serde_json::Value;

    /// The lines for people to read.
    fn text(&self) -> impl Iterator<Item = String>;
}

impl TableArgs {
    pub fn check(&self) -> Result {
        self.output.iter().try_for_each(|path| check_name(path, &["csv", "txt"]))
    }

    pub fn deliver(&self, answer: &impl Answer) -> Result {
        let write =
            |out: &mut dyn std::io::Write| io::write_table(out, &answer.header(), answer.rows());
        if let Some(path) = &self.output {
            write_file(|| io::write_atomically(path, write))?;
        }
        if self.json {
            print(answer.json())
        } else if self.csv {
            let mut text = Vec::new();
            write(&mut text)?;
            print(String::from_utf8(text)?)
        } else if self.output.is_none() {
            answer.text().try_for_each(print)
        } else {
            Ok(())
        }
    }
}

/// Numbers as they are read off a terminal.
pub(super) fn list(numbers: &[f64]) -> String {
    /// More digits than data in single precision have, and fewer than rounding spoils.
    const DIGITS: usize = 9;

    crate::notation::list(numbers, DIGITS)
}
