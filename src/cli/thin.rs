//! `vinea thin`: the tracery of a mesh.

use std::path::PathBuf;
use std::time::Instant;

use serde_json::json;

use super::choice::choice;
use super::input::InputArgs;
use super::{Result, milliseconds, note, print};
use crate::io;
use crate::notation::count;
use crate::tracery::{Order, Tracery};

#[derive(clap::Args)]
pub(super) struct Args {
    /// Write the tracery: as .vtu, with fields and original element numbers, or as the paper's text
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// How the elements are chosen: by a search, or by the paper's sweep in either direction
    #[arg(long, default_value = "best", value_parser = choice::<Order>())]
    order: Order,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: InputArgs,
}

impl Args {
    pub fn run(self) -> Result {
        self.input.with_mesh(|mesh, _| {
            let start = Instant::now();
            let tracery = Tracery::new(mesh, self.order);
            let ms = milliseconds(start);
            if let Some(path) = &self.output {
                io::write(path, &tracery.view(mesh.mesh()), None)?.iter().for_each(note);
            }
            let (elements, kept, edges) = (tracery.elements(), tracery.kept(), tracery.edges());
            let (ratio, bound) = (tracery.ratio(), tracery.bound());
            if self.json {
                return print(json!({ "elements": elements, "kept": kept, "edges": edges, "ratio": ratio, "bound": bound, "ms": ms }));
            }
            let [elements, kept, edges] = [elements, kept, edges].map(count);
            print(format_args!("{kept} of {elements} elements keep all {edges} edges, found in {ms:.0} ms"))?;
            print(format_args!("that is {ratio:.2} times fewer; no method can exceed {bound:.2}"))
        })
    }
}
