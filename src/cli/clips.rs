//! The options that clip the mesh with planes and balls.

use clap::{ArgMatches, FromArgMatches};

use super::values;
use crate::scene::{Clip, Cut};

#[derive(clap::Args)]
#[command(next_help_heading = "Scene")]
struct ClipArgs {
    /// Keep n·x ≤ d; may be repeated
    #[arg(long, value_name = "nx,ny,nz,d", allow_hyphen_values = true, value_parser = values::plane)]
    clip_plane: Vec<Cut>,
    /// Remove the inside of a ball; may be repeated
    #[arg(long, value_name = "cx,cy,cz,r", allow_hyphen_values = true, value_parser = values::ball)]
    clip_ball: Vec<Cut>,
    /// Keep the other side of each clip
    #[arg(long)]
    invert: bool,
}

/// Planes and balls in the order in which they were given, which two lists would forget.
pub(super) struct OrderedClips {
    cuts: Vec<Cut>,
    invert: bool,
}

impl OrderedClips {
    /// Adds the clips to those of a saved scene, and turns them all round if that was asked for.
    pub fn apply(&self, clips: &mut Vec<Clip>) {
        clips.extend(self.cuts.iter().map(|&cut| Clip::from(cut)));
        if self.invert {
            for clip in clips {
                clip.inverted = !clip.inverted;
            }
        }
    }
}

impl FromArgMatches for OrderedClips {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let ClipArgs { clip_plane, clip_ball, invert } = ClipArgs::from_arg_matches(matches)?;
        let placed =
            |name, cuts: Vec<Cut>| matches.indices_of(name).into_iter().flatten().zip(cuts);
        let mut cuts: Vec<_> =
            placed("clip_plane", clip_plane).chain(placed("clip_ball", clip_ball)).collect();
        cuts.sort_by_key(|&(place, _)| place);
        Ok(Self { cuts: cuts.into_iter().map(|(_, cut)| cut).collect(), invert })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|clips| *self = clips)
    }
}

impl clap::Args for OrderedClips {
    fn augment_args(command: clap::Command) -> clap::Command {
        ClipArgs::augment_args(command)
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        ClipArgs::augment_args_for_update(command)
    }
}
