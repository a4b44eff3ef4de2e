//! What a reader finds in a file.

use std::path::PathBuf;
use std::sync::Arc;

use super::domain::Domain;
use super::error::{Place, Result};
use super::piece::{Piece, Variable};
use super::reading::Reading;

/// What a file, or one step of it, holds.
#[expect(clippy::large_enum_variant, reason = "there is one for each file")]
pub(super) enum Content {
    /// A mesh with its fields.
    Piece(Piece),
    /// Pieces that make one mesh. Those that follow one another under one block name are the
    /// partitions of that block.
    Pieces(Vec<Piece>),
    /// A mesh that other steps may share, and for each of its pieces the fields of this step.
    Domain(Domain, Vec<Vec<Variable>>),
    /// Other files, of any format, that make one mesh.
    Members(Vec<Member>),
    /// Time steps, in any order.
    Series(Vec<TimeStep>),
}

impl Content {
    /// A step at each of some times, which `build` makes from its index when it is asked for.
    pub(super) fn series(
        times: impl IntoIterator<Item = f64>,
        build: impl Fn(usize, &mut Reading) -> Result<Self> + Send + Sync + 'static,
    ) -> Self {
        let build = Arc::new(build);
        let step = |(index, time)| {
            let build = build.clone();
            TimeStep::new(time, move |reading| build(index, reading))
        };
        Self::Series(times.into_iter().enumerate().map(step).collect())
    }
}

/// Sorts steps by their times. Of several with one time, as after a restart, the last holds.
pub(super) fn sort_keeping_last<T>(steps: &mut Vec<T>, time: impl Fn(&T) -> f64) {
    steps.reverse();
    steps.sort_by(|a, b| time(a).total_cmp(&time(b)));
    steps.dedup_by(|a, b| time(a) == time(b));
}

/// A file that a collection names.
#[derive(Clone)]
pub(super) struct Member {
    pub(super) path: PathBuf,
    /// The name of the block that it is, unless it is a nameless partition.
    pub(super) block: Option<String>,
    /// Whether it is a further partition of the block before it, and not another of that name.
    pub(super) continues_block: bool,
    /// The part of the mesh that the collection says it is. A later member for the same part
    /// with the same fields comes from a restart, and replaces this one.
    pub(super) part: Option<String>,
    /// Its number among the partitions that it is one of, and how many those are. Only partitions
    /// go to different ranks, since other members may overlap, repeat or tag each other.
    pub(super) partition: [usize; 2],
    /// Where the collection names it.
    pub(super) place: Option<Place>,
}

impl Member {
    pub(super) fn new(path: PathBuf) -> Self {
        Self {
            path,
            block: None,
            continues_block: false,
            part: None,
            partition: [0, 1],
            place: None,
        }
    }

    /// Says that some members are the partitions of one mesh or block.
    pub(super) fn number_partitions(members: &mut [Self]) {
        let count = members.len();
        for (number, member) in members.iter_mut().enumerate() {
            member.partition = [number, count];
        }
    }
}

type Build = dyn Fn(&mut Reading) -> Result<Content> + Send + Sync;

/// A time step that is built when it is asked for.
#[derive(Clone)]
pub(super) struct TimeStep {
    pub(super) time: f64,
    /// Whether the file states the time. If not, it is merely the step's number.
    pub(super) is_timed: bool,
    pub(super) build: Arc<Build>,
    /// The files of this step alone, if it has any.
    pub(super) files: Vec<PathBuf>,
}

impl TimeStep {
    pub(super) fn new(
        time: f64,
        build: impl Fn(&mut Reading) -> Result<Content> + Send + Sync + 'static,
    ) -> Self {
        Self { time, is_timed: true, build: Arc::new(build), files: Vec::new() }
    }

    /// A step for which the file states no time.
    pub(super) fn counted(
        number: usize,
        build: impl Fn(&mut Reading) -> Result<Content> + Send + Sync + 'static,
    ) -> Self {
        Self { is_timed: false, ..Self::new(number as f64, build) }
    }

    /// A step that lies in files of its own.
    pub(super) fn of_members(time: f64, members: Vec<Member>) -> Self {
        let files = members.iter().map(|member| member.path.clone()).collect();
        Self { files, ..Self::new(time, move |_| Ok(Content::Members(members.clone()))) }
    }
}
