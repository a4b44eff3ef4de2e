//! What lasts from `catalyst_initialize` to `catalyst_finalize`.

use std::path::Path;

use vinea::embed::{Monitor, MonitorOptions, Verdict};
use vinea::io::blueprint::{Channels, Node};
use vinea::parallel::Ranks;
use vinea::scene::Scene;

use super::conduit::{Conduit, NodePointer};
use super::messages::{set_rank, tell_once};
use crate::communicator::{Communicator, together};
use crate::mpi;
use crate::status::{Failure, Result};

/// Where frames go if there is no display, and the environment names no other place.
const FALLBACK_FRAMES: &str = "vinea-frames";

/// The variable that names the one channel to show.
const CHANNEL_VARIABLE: &str = "VINEA_CHANNEL";

pub struct Session {
    conduit: Conduit,
    channel: Option<String>,
    watch: Watch,
    communicator: Option<Communicator>,
}

enum Watch {
    /// A window belongs to the thread that opens it, which must be the one that executes.
    Planned(Box<MonitorOptions>),
    Open(Box<Monitor>),
    Ended,
}

impl Session {
    pub fn new(parameters: &NodePointer) -> Result<Self> {
        let conduit = Conduit::find()?;
        let catalyst = conduit.tree(parameters, c"catalyst")?;
        let mut session = Self {
            conduit,
            channel: std::env::var(CHANNEL_VARIABLE).ok().filter(|name| !name.is_empty()),
            watch: Watch::Ended,
            communicator: find_communicator(&catalyst)?,
        };
        let ranks = session.communicator.as_ref().map(Communicator::ranks).transpose()?;
        let ranks = ranks.unwrap_or_default();
        set_rank(ranks.rank());
        let options = together(Some(&ranks), || read_options(&catalyst, ranks.clone()))?;
        session.watch = Watch::Planned(Box::new(options));
        Ok(session)
    }

    pub fn execute(&mut self, parameters: &NodePointer) -> Result {
        self.watch = match std::mem::replace(&mut self.watch, Watch::Ended) {
            Watch::Planned(options) => Watch::Open(Box::new(Monitor::new(*options)?)),
            other => other,
        };
        let Watch::Open(monitor) = &mut self.watch else { return Ok(()) };
        let state = self.conduit.tree(parameters, c"catalyst/state")?;
        let mut clocks = ["time", "timestep", "cycle"].into_iter();
        if let Some(time) = clocks.find_map(|name| state.get(name)?.number().ok()) {
            monitor.set_time(time);
        }
        if !monitor.frame_is_due() {
            return Ok(());
        }
        let tree = self.conduit.tree(parameters, c"catalyst/channels");
        let verdict = show(monitor, tree, self.channel.as_deref())?;
        // Catalyst cannot tell a solver to stop, so the button ends the watch alone.
        if verdict.is_stop() {
            self.watch = Watch::Ended;
        }
        Ok(())
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.watch = Watch::Ended;
        if let Some(communicator) = self.communicator.take() {
            communicator.release();
        }
    }
}

/// The ranks that the solver names, or else all, if MPI is running.
fn find_communicator(catalyst: &Node) -> Result<Option<Communicator>> {
    if !mpi::is_running() {
        return Ok(None);
    }
    let Some(given) = catalyst.get("mpi_comm") else { return mpi::duplicate(None).map(Some) };
    let number = given.number().map_err(Failure::argument)?;
    // A handle has 32 bits, which solvers pass with a sign or without.
    if !(f64::from(i32::MIN)..=f64::from(u32::MAX)).contains(&number) {
        return Err(Failure::argument(format!(
            "catalyst/mpi_comm is {number}, and no Fortran handle"
        )));
    }
    mpi::duplicate(Some(number as i64 as i32)).map(Some)
}

fn read_options(catalyst: &Node, ranks: Ranks) -> Result<MonitorOptions> {
    let mut options =
        MonitorOptions::default().among(ranks).frames_without_display(FALLBACK_FRAMES);
    let scripts = Scripts::read(catalyst).map_err(Failure::argument)?;
    if let Some(path) = scripts.scene {
        options = options.scene(Scene::load(path)?);
    }
    if !scripts.others.is_empty() {
        tell_once(&format!(
            "ParaView's scripts and pipelines are not run ({}); Vinea shows the scene that one \
             .toml script or VINEA_SCENE names, or else chooses one",
            scripts.others.join(", ")
        ));
    }
    Ok(options.with_environment()?)
}

/// A fault in the nodes goes through the monitor too, so that every rank hears of it.
fn show(monitor: &mut Monitor, tree: Result<Node>, only: Option<&str>) -> Result<Verdict> {
    let read = match &tree {
        Ok(tree) => Channels::read(tree, only).map_err(|error| error.to_string()),
        Err(failure) => Err(failure.to_string()),
    };
    match read {
        Ok(channels) => {
            channels.notes.iter().for_each(|note| tell_once(note));
            Ok(channels.lend(|mesh| monitor.show_with(|| mesh))?)
        }
        Err(cause) => Ok(monitor.show_with(|| Err::<&dyn vinea::Mesh3d, _>(cause))?),
    }
}

/// What the solver has asked ParaView to run.
#[derive(Default)]
struct Scripts<'n> {
    scene: Option<&'n str>,
    others: Vec<&'n str>,
}

impl<'n> Scripts<'n> {
    fn read(catalyst: &'n Node) -> std::result::Result<Self, vinea::io::Error> {
        let listed = |name| catalyst.get(name).map_or(&[][..], Node::children);
        let mut scripts = Self::default();
        for script in listed("scripts").iter().chain(listed("pipelines")) {
            let file = script.get("filename").unwrap_or(script).text()?;
            let is_scene =
                Path::new(file).extension().is_some_and(|end| end.eq_ignore_ascii_case("toml"));
            if is_scene && scripts.scene.is_none() {
                scripts.scene = Some(file);
            } else {
                scripts.others.push(file);
            }
        }
        Ok(scripts)
    }
}
