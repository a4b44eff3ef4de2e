//! What lasts from `catalyst_initialize` to `catalyst_finalize`.

use std::io::Write;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use vinea::embed::{Monitor, MonitorOptions, Verdict};
use vinea::io::blueprint::{Channels, Node};
use vinea::scene::Scene;

use super::conduit::{Conduit, NodePointer};
use crate::status::{BAD_ARGUMENT, Failure, Result};

/// Where frames go if there is no display, and the environment names no other place.
const FALLBACK_FRAMES: &str = "vinea-frames";

/// The variable that names the one channel to show.
const CHANNEL_VARIABLE: &str = "VINEA_CHANNEL";

/// After so many different messages a solver's log has had enough.
const MAX_MESSAGES: usize = 20;

pub struct Session {
    conduit: Conduit,
    channel: Option<String>,
    watch: Watch,
}

enum Watch {
    /// A window belongs to the thread that opens it, which must be the one that executes.
    Planned(Box<MonitorOptions>),
    Open(Box<Monitor>),
    Ended,
}

/// Prints a message, unless that has been done before.
pub fn tell_once(message: &str) {
    static TOLD: Mutex<Vec<String>> = Mutex::new(Vec::new());
    let mut told = TOLD.lock().unwrap_or_else(PoisonError::into_inner);
    if told.len() < MAX_MESSAGES && !told.iter().any(|before| before == message) {
        told.push(message.into());
        // One write keeps the line whole among those of other ranks. A full disk is no reason to stop.
        let _ = std::io::stderr().write_all(format!("vinea: {message}\n").as_bytes());
    }
}

impl Session {
    pub fn new(parameters: &NodePointer) -> Result<Self> {
        let conduit = Conduit::find()?;
        let catalyst = conduit.tree(parameters, c"catalyst")?;
        let mut options = MonitorOptions::default().frames_without_display(FALLBACK_FRAMES);
        let scripts =
            Scripts::read(&catalyst).map_err(|error| Failure::new(BAD_ARGUMENT, error))?;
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
        Ok(Self {
            conduit,
            channel: std::env::var(CHANNEL_VARIABLE).ok().filter(|name| !name.is_empty()),
            watch: Watch::Planned(Box::new(options.with_environment()?)),
        })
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
