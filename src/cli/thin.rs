//! `vinea thin`: the tracery of a mesh.

use std::path::PathBuf;
use std::time::Instant;

use serde_json::json;

use super::choice::choice;
use super::input::InputArgs;
use super::output::{note, print};
use super::{Result, milliseconds};
use crate::io;
use crate::notation::count;
use crate::tracery::{Order, Tracery};

#[derive(clap::Args)]
pub(super) struct ThinArgs {
    /// Write the tracery: as .vtu, with fields and original element numbers, or as tracery text (.txt)
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// How the elements are chosen: by a search, or by Tarasov and Chekmarev's sweep in either direction
    #[arg(long, default_value = "best", value_parser = choice::<Order>())]
    order: Order,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: InputArgs,
}

impl ThinArgs {
    pub fn run(self) -> Result {
        self.input.with_mesh(|mesh, _| {
            let start = Instant::now();
            let tracery = Tracery::new(mesh, self.order);
            let ms = milliseconds(start);
            if let Some(path) = &self.output {
                io::write(path, &tracery.view(mesh.mesh()), None)?.iter().for_each(note);
            }
            if self.json {
                return print(json!({
                    "elements": tracery.elements(),
                    "kept": tracery.kept(),
                    "edges": tracery.edges(),
                    "ratio": tracery.ratio(),
                    "bound": tracery.bound(),
                    "ms": ms,
                }));
            }
            print(format_args!(
                "{} of {} elements keep all {} edges, found in {ms:.0} ms",
                count(tracery.kept()),
                count(tracery.elements()),
                count(tracery.edges()),
            ))?;
            print(format_args!(
                "that is {:.2} times fewer; no method can exceed {:.2}",
                tracery.ratio(),
                tracery.bound(),
            ))
        })
    }
}
