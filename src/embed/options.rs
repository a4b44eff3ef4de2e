//! How a solver is watched.

use std::ffi::OsString;
use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use super::log::Logged;
use crate::parallel::Ranks;
use crate::scene::Scene;
use crate::{Error, Threads};

/// The share of a solver's time that frames take by default: within the noise of its own timings.
const USUAL_BUDGET: f64 = 0.05;

/// A solver that stands still for longer than this seems to have hung.
const USUAL_TIME_LIMIT: Duration = Duration::from_secs(3);

/// A solver's frames are few and far apart, so a movie shows ten a second.
const USUAL_MOVIE_INTERVAL: Duration = Duration::from_millis(100);

pub(super) type InterruptHook = Arc<dyn Fn() -> bool + Send + Sync>;
pub(super) type WarningHook = Arc<dyn Fn(&str) + Send + Sync>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Output {
    /// A window, or else frames if there is no display and a folder is given.
    Window,
    /// Frames in the folder, or in memory if there is none.
    Frames,
    Off,
}

/// How a solver is watched. The default is a window, with a budget of 5 %.
///
/// ```
/// use vinea::embed::{Monitor, MonitorOptions};
/// use vinea::{grid::Structured, scene::Scene};
///
/// let mut scene = Scene::default();
/// scene.size = Some([160, 100]);
/// let mut monitor = Monitor::new(MonitorOptions::default().scene(scene).in_memory().every(1))?;
/// monitor.show(&Structured::uniform([3; 3], [0.0; 3], [1.0; 3])?)?;
/// let picture = monitor.take_picture().expect("each call makes a frame");
/// assert_eq!(picture.pixels().len(), 160 * 100);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
#[non_exhaustive]
pub struct MonitorOptions {
    pub(super) title: String,
    pub(super) scene: Scene,
    pub(super) output: Output,
    pub(super) folder: Option<PathBuf>,
    pub(super) movie: Option<PathBuf>,
    pub(super) movie_interval: Duration,
    pub(super) extracts: bool,
    pub(super) budget: f64,
    pub(super) every: Option<u64>,
    pub(super) paused: bool,
    pub(super) logged: Vec<Logged>,
    pub(super) log_file: Option<PathBuf>,
    pub(super) threads: Threads,
    ranks: Ranks,
    /// In bytes, if the environment has set it.
    gather_limit: Option<u64>,
    pub(super) time_limit: Duration,
    pub(super) is_strict: bool,
    pub(super) interrupt: Option<InterruptHook>,
    pub(super) on_warning: WarningHook,
}

crate::debug::debug_by!(MonitorOptions { title, scene, output, folder, budget, every, threads });

// Options may cross `catch_unwind` in spite of their hooks, since a panic leaves none half-changed.
impl std::panic::UnwindSafe for MonitorOptions {}
impl std::panic::RefUnwindSafe for MonitorOptions {}

impl Default for MonitorOptions {
    fn default() -> Self {
        Self {
            title: "Solver".into(),
            scene: Scene::default(),
            output: Output::Window,
            folder: None,
            movie: None,
            movie_interval: USUAL_MOVIE_INTERVAL,
            extracts: false,
            budget: USUAL_BUDGET,
            every: None,
            paused: false,
            logged: Vec::new(),
            log_file: None,
            threads: Threads::default(),
            ranks: Ranks::default(),
            gather_limit: None,
            time_limit: USUAL_TIME_LIMIT,
            is_strict: false,
            interrupt: None,
            // Unlike `eprintln!`, this does not panic if the log is on the disk that is full.
            on_warning: Arc::new(|warning| drop(writeln!(std::io::stderr(), "vinea: {warning}"))),
        }
    }
}

impl MonitorOptions {
    /// The window's title.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// What to show, for example from [`Scene::load`]. With no layers it gets suitable ones.
    pub fn scene(self, scene: Scene) -> Self {
        Self { scene, ..self }
    }

    /// Opens no window, and writes `frame_0000.png` and so on to a folder, in the scene's size.
    /// The first of them removes the frames of an earlier run.
    pub fn frames(self, folder: impl Into<PathBuf>) -> Self {
        Self { output: Output::Frames, ..self.frames_without_display(folder) }
    }

    /// Writes frames to a folder only if there is no display for a window.
    pub fn frames_without_display(self, folder: impl Into<PathBuf>) -> Self {
        Self { folder: Some(folder.into()), ..self }
    }

    /// Opens no window, and makes the frames a [`Movie`](crate::render::Movie), beside any folder of
    /// them. The file is written by `finish`, or else as the monitor is dropped.
    pub fn movie(self, path: impl Into<PathBuf>) -> Self {
        Self { output: Output::Frames, movie: Some(path.into()), ..self }
    }

    /// How long the [`movie`](Self::movie) shows each frame: a tenth of a second by default.
    pub fn movie_interval(self, interval: Duration) -> Self {
        Self { movie_interval: interval, ..self }
    }

    /// Opens no window and writes no frames, but keeps the newest for
    /// [`Monitor::take_picture`](super::Monitor::take_picture).
    pub fn in_memory(self) -> Self {
        Self { output: Output::Frames, folder: None, ..self }
    }

    /// Makes a monitor that does nothing, and needs no graphics driver.
    pub fn off(self) -> Self {
        Self { output: Output::Off, ..self }
    }

    /// Writes each frame's geometry too, as `frame_0000.vtp` and so on.
    pub fn with_extracts(self) -> Self {
        Self { extracts: true, ..self }
    }

    /// Takes a measurement at each frame. The window plots it, and without one it is written to
    /// `measurements.csv` in the folder of frames.
    pub fn logging(mut self, measurement: Logged) -> Self {
        self.logged.push(measurement);
        self
    }

    /// Writes the measurements to this CSV file, with a window or without.
    pub fn log_file(self, path: impl Into<PathBuf>) -> Self {
        Self { log_file: Some(path.into()), ..self }
    }

    /// The share of the solver's wall time that frames may take. They are skipped to keep to it.
    pub fn time_budget(self, share: f64) -> Self {
        Self { budget: share, ..self }
    }

    /// Makes a frame at every `calls`th call, whatever that costs.
    pub fn every(self, calls: u64) -> Self {
        Self { every: Some(calls.max(1)), ..self }
    }

    /// Starts paused, at the first call.
    pub fn paused(self) -> Self {
        Self { paused: true, ..self }
    }

    /// The time after which the geometry of a frame is cut short: 3 s by default.
    ///
    /// The limit grows to ten times what the last whole frame took, and doubles after one that was
    /// cut short. Frames that [`every`](Self::every), `finish` or the user ask for have none.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: limit.max(Duration::from_millis(1)), ..self }
    }

    /// The threads that frames are made on. By default a monitor has one for each core.
    pub fn threads(self, threads: Threads) -> Self {
        Self { threads, ..self }
    }

    /// Says that each of these ranks lends a partition of the mesh.
    ///
    /// Making the monitor, `show`, `frame_is_due` and `finish` are then collective, and an error on one
    /// rank is one on all. Rank 0 draws, writes and warns, and its scene, output and pace count. All
    /// ranks must [log](Self::logging) the same. Unless [`threads`](Self::threads) gives a number,
    /// each rank works on [its own](Ranks::with_threads).
    pub fn among(self, ranks: Ranks) -> Self {
        Self { ranks, ..self }
    }

    /// Whether each frame's geometry is made for a file, which is in rank 0's folder.
    pub(super) fn writes_extracts(&self) -> bool {
        self.extracts && (self.folder.is_some() || !self.ranks.is_root())
    }

    pub(super) fn ranks(&self) -> Ranks {
        match self.gather_limit {
            Some(bytes) => self.ranks.clone().with_gather_limit(bytes),
            None => self.ranks.clone(),
        }
    }

    /// The options of a rank that leaves all output, and all verdicts on trouble, to rank 0.
    pub(super) fn silent(&self) -> Self {
        Self {
            folder: None,
            movie: None,
            log_file: None,
            is_strict: false,
            on_warning: Arc::new(|_| ()),
            ..self.clone()
        }
    }

    /// Asks `hook` ten times a second while Vinea waits: in a pause, in `finish`, and in
    /// [`run`](super::run()). True closes the window and stops the solver, as for Ctrl+C in an
    /// interpreter. The hook is called on the thread that opened the window.
    pub fn interrupted_by(self, hook: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Self { interrupt: Some(Arc::new(hook)), ..self }
    }

    /// Gives each kind of warning once to `hook`, and not to the standard error stream. It is never
    /// called on a worker.
    pub fn on_warning(self, hook: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self { on_warning: Arc::new(hook), ..self }
    }

    /// Makes a frame that fails an error of `show`, and not a warning. The monitor stays usable.
    pub fn strict(self) -> Self {
        Self { is_strict: true, ..self }
    }

    /// Lets the environment override these options, so that a batch job needs no rebuild.
    ///
    /// | Variable | Sets |
    /// |---|---|
    /// | `VINEA_SCENE` | [`scene`](Self::scene), from this file |
    /// | `VINEA_FRAMES` | [`frames`](Self::frames) |
    /// | `VINEA_MOVIE` | [`movie`](Self::movie) |
    /// | `VINEA_EVERY` | [`every`](Self::every) |
    /// | `VINEA_THREADS` | The number of [`threads`](Self::threads), unless they are serial |
    /// | `VINEA_GATHER_LIMIT` | The [limit](Ranks::with_gather_limit) on what rank 0 gathers, in megabytes |
    /// | `VINEA_OFF` | [`off`](Self::off), if it is 1 |
    pub fn with_environment(self) -> Result<Self, Error> {
        self.with_variables(|name| std::env::var_os(name).filter(|value| !value.is_empty()))
    }

    fn with_variables(mut self, get: impl Fn(&str) -> Option<OsString>) -> Result<Self, Error> {
        let unfit = |variable, cause| Error::Environment { variable, cause };
        let text = |variable| Some(get(variable)?.to_string_lossy().trim().to_lowercase());
        let count = |variable| match text(variable).map(|text| (text.parse::<usize>(), text)) {
            None => Ok(None),
            Some((Ok(count @ 1..), _)) => Ok(Some(count)),
            Some((_, text)) => Err(unfit(variable, format!("{text:?} is no whole number above 0"))),
        };
        match text("VINEA_OFF").as_deref() {
            None | Some("0" | "false" | "no") => {}
            Some("1" | "true" | "yes") => return Ok(self.off()),
            Some(other) => return Err(unfit("VINEA_OFF", format!("{other:?} is neither 0 nor 1"))),
        }
        if let Some(path) = get("VINEA_SCENE") {
            self.scene =
                Scene::load(path).map_err(|error| unfit("VINEA_SCENE", error.to_string()))?;
        }
        if let Some(folder) = get("VINEA_FRAMES") {
            self = self.frames(folder);
        }
        if let Some(path) = get("VINEA_MOVIE") {
            self = self.movie(path);
        }
        if let Some(calls) = count("VINEA_EVERY")? {
            self = self.every(calls as u64);
        }
        if let Some(threads) = count("VINEA_THREADS")? {
            self.threads = self.threads.resized(threads);
        }
        if let Some(megabytes) = count("VINEA_GATHER_LIMIT")? {
            self.gather_limit = Some((megabytes as u64).saturating_mul(1_000_000));
        }
        Ok(self)
    }
}

#[test]
fn the_environment_wins_and_a_bad_value_is_named() {
    let with = |variables: &[(&str, &str)]| {
        let get = |name: &str| variables.iter().find(|own| own.0 == name).map(|own| own.1.into());
        MonitorOptions::default().every(3).with_variables(get)
    };
    let options = with(&[("VINEA_FRAMES", "Out"), ("VINEA_EVERY", " 20 ")]).unwrap();
    assert_eq!(options.output, Output::Frames);
    assert_eq!((options.folder, options.every), (Some("Out".into()), Some(20)));
    assert_eq!(with(&[("VINEA_OFF", "1"), ("VINEA_SCENE", "absent")]).unwrap().output, Output::Off);
    for variable in ["VINEA_OFF", "VINEA_SCENE", "VINEA_EVERY", "VINEA_THREADS"] {
        assert!(with(&[(variable, "-2")]).unwrap_err().to_string().starts_with(variable));
    }
}
