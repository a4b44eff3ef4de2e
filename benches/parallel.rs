//! What a frame costs each rank, and how much rank 0 is sent: `cargo bench --bench parallel`.
//!
//! The ranks are threads that take turns, and each one's time counts only while it has the turn.
//! That is what it would take on a core of its own, but for the time that messages travel.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Condvar, Mutex};
use std::time::{Duration, Instant};

use vinea::BoxError;
use vinea::embed::{Monitor, MonitorOptions};
use vinea::grid::{ArrayField, Structured};
use vinea::index::{IndexCache, Indexed};
use vinea::mesh::Revision;
use vinea::parallel::{Communicator, Ranks};
use vinea::pipeline::{Pipeline, Snapshot};
use vinea::scene::{Content, Cut, Layer, Scene};

/// Each figure is the median of so many frames, after a first one that finds the seams.
const FRAMES: u64 = 3;

/// The right to compute, which one rank has at a time.
#[derive(Default)]
struct Turn {
    is_taken: Mutex<bool>,
    is_free: Condvar,
}

/// What one rank has spent.
#[derive(Clone, Copy, Default)]
struct Cost {
    time: Duration,
    received_bytes: usize,
    messages: usize,
}

struct Meter {
    turn: Arc<Turn>,
    since: Mutex<Instant>,
    cost: Mutex<Cost>,
}

impl Meter {
    fn take_turn(&self) {
        let is_taken = self.turn.is_taken.lock().unwrap();
        *self.turn.is_free.wait_while(is_taken, |is_taken| *is_taken).unwrap() = true;
        *self.since.lock().unwrap() = Instant::now();
    }

    fn give_turn(&self) {
        self.cost.lock().unwrap().time += self.since.lock().unwrap().elapsed();
        *self.turn.is_taken.lock().unwrap() = false;
        self.turn.is_free.notify_one();
    }

    fn measure(&self, work: impl FnOnce()) -> Cost {
        self.take_turn();
        work();
        self.give_turn();
        std::mem::take(&mut self.cost.lock().unwrap())
    }
}

struct Channels {
    rank: usize,
    to: Vec<Sender<Vec<u8>>>,
    from: Vec<Mutex<Receiver<Vec<u8>>>>,
    meter: Arc<Meter>,
}

impl Communicator for Channels {
    fn rank(&self) -> usize {
        self.rank
    }

    fn size(&self) -> usize {
        self.to.len()
    }

    fn send(&self, to: usize, message: &[u8]) -> Result<(), BoxError> {
        self.meter.cost.lock().unwrap().messages += 1;
        Ok(self.to[to].send(message.to_vec())?)
    }

    fn receive(&self, from: usize) -> Result<Vec<u8>, BoxError> {
        self.meter.give_turn();
        let message = self.from[from].lock().unwrap().recv();
        self.meter.take_turn();
        self.meter.cost.lock().unwrap().received_bytes += message.as_ref().map_or(0, Vec::len);
        Ok(message?)
    }
}

/// One rank's costs, frame by frame.
struct Costs {
    /// Of the geometry alone, as an export.
    geometry: Vec<Cost>,
    /// Of a monitor's frame, with its picture.
    frames: Vec<Cost>,
    triangles: usize,
}

fn scene() -> Scene {
    let mut scene = Scene::default();
    let slice = Content::slice(Cut::Plane { normal: [0.1, 0.2, 1.0], distance: 0.6 });
    let level = Content::isosurface("T", [0.09]);
    scene.layers.extend([slice, level].map(|content| Layer::new(content).coloured_by("T")));
    scene.layers.push(Layer::new(Content::outline()));
    scene
}

/// One of `split`³ blocks of a grid of `side`³ cells, whose level is a sphere of radius 0.3.
fn solve(ranks: Ranks, meter: &Meter, side: usize, split: usize) -> Costs {
    let digits = |number: usize, base: usize| {
        [number, number / base, number / base / base].map(|n| n % base)
    };
    let cells = side / split;
    let first = digits(ranks.rank(), split).map(|block| block * cells);
    let value = |point: usize| -> f64 {
        let offsets = digits(point, cells + 1).into_iter().zip(first);
        offsets.map(|(own, first)| ((first + own) as f64 / side as f64 - 0.5).powi(2)).sum()
    };
    let mut values = Vec::new();
    meter.measure(|| values.extend((0..(cells + 1).pow(3)).map(value)));
    let mesh = |step: u64| {
        let origin = first.map(|first| first as f64 / side as f64);
        let grid = Structured::uniform([cells + 1; 3], origin, [1.0 / side as f64; 3]).unwrap();
        let field = ArrayField::on_vertices("T", 1, &values).with_revision(step);
        grid.with_revision(Revision::new(0, 0)).with_array(field).unwrap()
    };

    let mut triangles = 0;
    let mut pipeline = Pipeline::new();
    let mut cache = IndexCache::default();
    let mut export = |step| {
        let exported = Indexed::joined(&ranks, &mesh(step), &mut cache, |whole| {
            Ok(pipeline.export(Snapshot::of(whole), &scene(), &Default::default())?)
        });
        let exported = exported.unwrap();
        triangles = (0..2).map(|layer| exported.layer(layer).triangles().len()).sum();
    };
    let geometry = (0..=FRAMES).map(|step| meter.measure(|| export(step))).collect();

    let options = MonitorOptions::default().scene(scene()).in_memory().every(1).strict();
    let mut monitor = None;
    meter.measure(|| monitor = Some(Monitor::new(options.among(ranks)).unwrap()));
    let mut monitor = monitor.unwrap();
    let frames = (0..=FRAMES).map(|step| meter.measure(|| _ = monitor.show(&mesh(step)).unwrap()));
    Costs { geometry, frames: frames.collect(), triangles }
}

fn run(side: usize, split: usize) -> Vec<Costs> {
    let size = split.pow(3);
    let mut senders = vec![Vec::new(); size];
    let mut receivers = Vec::new();
    for _ in 0..size {
        let from = senders.iter_mut().map(|to| {
            let (sender, receiver) = channel();
            to.push(sender);
            Mutex::new(receiver)
        });
        receivers.push(Vec::from_iter(from));
    }
    let turn = Arc::new(Turn::default());
    std::thread::scope(|scope| {
        let mut running = Vec::new();
        for (rank, (to, from)) in senders.into_iter().zip(receivers).enumerate() {
            let since = Mutex::new(Instant::now());
            let meter = Arc::new(Meter { turn: turn.clone(), since, cost: Mutex::default() });
            let ranks = Ranks::new(Channels { rank, to, from, meter: meter.clone() });
            running.push(scope.spawn(move || solve(ranks, &meter, side, split)));
        }
        running.into_iter().map(|rank| rank.join().unwrap()).collect()
    })
}

/// The median milliseconds of the frames after the first.
fn later(costs: &[Cost]) -> f64 {
    let mut times = Vec::from_iter(costs[1..].iter().map(|cost| cost.time));
    times.sort();
    1e3 * times[times.len() / 2].as_secs_f64()
}

fn main() {
    println!("In ms; \"other\" is the slowest of the other ranks.");
    println!(
        "| Cells | Ranks | Triangles | MB to rank 0 | Messages of rank 0 | Other | Rank 0, geometry | Rank 0, with picture | First frame: MB | Other | Rank 0, geometry |"
    );
    for (side, split) in [(64, 2), (128, 2), (128, 4), (256, 2), (256, 4), (512, 4)] {
        let all = run(side, split);
        let [root, others @ ..] = &all[..] else { unreachable!() };
        let slowest = |time: fn(&[Cost]) -> f64| {
            others.iter().map(|rank| time(&rank.frames)).fold(0.0, f64::max)
        };
        let first = |costs: &[Cost]| 1e3 * costs[0].time.as_secs_f64();
        println!(
            "| {side}³ | {} | {} | {:.1} | {} | {:.1} | {:.1} | {:.0} | {:.1} | {:.0} | {:.0} |",
            all.len(),
            root.triangles,
            root.frames[1].received_bytes as f64 / 1e6,
            root.frames[1].messages,
            slowest(later),
            later(&root.geometry),
            later(&root.frames),
            root.frames[0].received_bytes as f64 / 1e6,
            slowest(first),
            first(&root.geometry),
        );
    }
}
