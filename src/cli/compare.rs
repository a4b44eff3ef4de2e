//! The option that names further data sets.

use std::path::PathBuf;

use clap::{Arg, ArgAction, ArgMatches, FromArgMatches};

use crate::scene::{Input, Scene};

/// The files of each `--compare`, which a derived list would run together.
pub(super) struct CompareArgs(Vec<Vec<PathBuf>>);

impl CompareArgs {
    /// Gives a scene the data sets, in place of any that it has.
    pub fn apply(&self, scene: &mut Scene) {
        let input = |files: &[PathBuf]| Input { files: files.to_vec(), ..Input::default() };
        match &self.0[..] {
            [] => {}
            // With nothing else to compare them with, files are compared with one another.
            [files] if scene.input.files.is_empty() && files.len() > 1 => {
                scene.input.files = files[..1].to_vec();
                scene.compared = files[1..].chunks(1).map(input).collect();
            }
            groups => scene.compared = groups.iter().map(|files| input(files)).collect(),
        }
    }
}

impl FromArgMatches for CompareArgs {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let groups = matches.get_occurrences::<PathBuf>("compare").into_iter().flatten();
        Ok(Self(groups.map(|files| files.cloned().collect()).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|args| *self = args)
    }
}

impl clap::Args for CompareArgs {
    fn augment_args(command: clap::Command) -> clap::Command {
        let help = "Compare with another file or series, whose fields formulas know as B.NAME; \
                    may be repeated for C, D and so on";
        let compare = Arg::new("compare").long("compare").value_name("FILE").num_args(1..);
        let compare = compare.action(ArgAction::Append).value_parser(clap::value_parser!(PathBuf));
        command.arg(compare.help(help).help_heading("Input"))
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        Self::augment_args(command)
    }
}
