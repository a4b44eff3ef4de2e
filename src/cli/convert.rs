//! `vinea convert`: a mesh with its fields, in another format.

use super::input::InputArgs;
use super::output::note;
use super::{Result, usage};
use crate::io::{self, Format};

#[derive(clap::Args)]
#[command(override_usage = "vinea convert [OPTIONS] <IN>... <OUT>")]
#[command(mut_arg("files", |files| files.help("The file or files to read, then the one to write")))]
pub(super) struct ConvertArgs {
    /// The format to write, if not that of the extension: vtu, vtk, step, tas, fdiff, fdiff-binary or
    /// tracery
    #[arg(long, value_name = "NAME")]
    to: Option<Format>,
    /// The file to write, if not named last
    #[arg(short, long, value_name = "OUT")]
    output: Option<std::path::PathBuf>,
    #[command(flatten)]
    input: InputArgs,
}

impl ConvertArgs {
    pub fn run(mut self) -> Result {
        let is_named = self.output.is_some();
        let output = match self.output.take().or_else(|| self.input.files.pop()) {
            Some(output) if !self.input.files.is_empty() => output,
            _ => return Err(usage("name the file to read, then the one to write")),
        };
        // A pattern such as `*.vtu` with no output after it would overwrite the last of a series.
        if !is_named && self.input.files.len() > 1 && output.exists() {
            let name = output.display();
            return Err(usage(format_args!(
                "{name} exists and may be part of the series; name a new file"
            )));
        }
        self.input.with_mesh(|mesh, timeline| {
            io::write(&output, mesh.mesh(), self.to)?.iter().for_each(note);
            if let (steps @ 2.., None) = (timeline.times().len(), self.input.step) {
                note(format_args!(
                    "only the first of {steps} steps is written; --step chooses another"
                ));
            }
            Ok(())
        })
    }
}
