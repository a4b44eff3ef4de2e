//! From a scene and a mesh to a drawing: the geometry of each layer, ready for the renderer.
//!
//! A layer falls into parts, and each part is kept under a recipe that lists all it depends on.
//! Dragging a plane therefore remakes one cap, and a new time step only what its fields touch.

mod drawing;
mod engine;
mod hint;
mod legend;
mod make;
mod merge;
mod recipe;
mod submesh;
mod swarm;
mod warp;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

pub(crate) use drawing::{Drawing, Drawn, Geometry, Part, Role};
pub(crate) use engine::{Engine, Work};
pub(crate) use hint::{CLIPPED_AWAY, cut_misses, why_empty};
pub(crate) use legend::Legend;
pub(crate) use make::trace_lines;

use crate::index::{Cache, Indexed, Timeline};
use crate::mesh::BoxError;
use crate::scene::{Content, Layer, Scene, Warp};
use crate::tracery::{Order, Tracery};
use make::{Made, Maker};
use recipe::Recipe;
use submesh::Chosen;
use swarm::Swarm;
use warp::Warped;

/// What is kept from one drawing to the next.
#[derive(Default)]
pub(crate) struct Stage {
    engine: Engine,
    parts: Vec<(Recipe, Made)>,
    /// By the topology's stamp and the order.
    traceries: Vec<((u64, Order), Arc<Tracery>)>,
    chosen: Option<Arc<Chosen>>,
    /// The indices of the warped mesh and of the solid tracery.
    warped: View<Warp>,
    thinned: View<Order>,
    /// By the identity of their layers.
    swarms: Vec<(u64, Swarm)>,
}

/// The cache of a view of the mesh, for as long as the mesh and the view's setting stay the same.
struct View<T>(Option<(Vec<u64>, T, Cache)>);

impl<T> Default for View<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T: PartialEq + Clone> View<T> {
    fn cache(&mut self, mesh: &Indexed, setting: &T, fresh: impl FnOnce() -> Cache) -> Cache {
        let stamps = mesh.cache().stamps();
        self.0.take_if(|(known, before, _)| *known != stamps || before != setting);
        self.0.get_or_insert_with(|| (stamps, setting.clone(), fresh())).2.clone()
    }
}

/// A mesh to draw.
#[derive(Clone, Copy)]
pub(crate) struct Subject<'a, 't> {
    pub mesh: &'a Indexed<'a>,
    /// The series that the mesh is the scene's step of.
    pub timeline: Option<&'a Timeline<'t>>,
    /// Once this is set, the drawing is incomplete and must be dropped.
    pub cancelled: &'a AtomicBool,
    /// The time of a mesh that belongs to a running solver.
    pub clock: Option<f64>,
}

impl<'a> Subject<'a, '_> {
    /// A mesh alone.
    pub fn of(mesh: &'a Indexed<'a>) -> Self {
        static NEVER: AtomicBool = AtomicBool::new(false);
        Self { mesh, timeline: None, cancelled: &NEVER, clock: None }
    }
}

impl Stage {
    /// A stage that may use a device's compute shaders.
    #[cfg(feature = "render")]
    pub fn on(gpu: &crate::gpu::Gpu) -> Self {
        Self { engine: Engine::on(gpu), ..Self::default() }
    }

    /// Makes what the scene's visible layers need. A layer that cannot be made has an error in
    /// place of parts, and the others are drawn all the same.
    pub fn update(&mut self, subject: Subject, scene: &Scene) -> Drawing {
        let start = Instant::now();
        let mut drawing = self.as_shown(subject.mesh, scene, |stage, mesh| {
            stage.draw(Subject { mesh, ..subject }, scene)
        });
        if let Some(Err(error)) = scene.warp.as_ref().map(|warp| subject.mesh.channel(&warp.by)) {
            drawing.error = Some(error.to_string());
        }
        drawing.error = self.check_submesh(subject.mesh, scene).err().or(drawing.error);
        drawing.duration = start.elapsed();
        drawing
    }

    /// Says why the mesh has no such part as the scene chooses. All of it is then shown.
    pub fn check_submesh(&mut self, mesh: &Indexed, scene: &Scene) -> Result<(), String> {
        Chosen::of(mesh, &scene.submesh, &mut self.chosen).map(drop)
    }

    /// Runs `work` on the mesh as the scene shows it: the chosen part, warped.
    pub fn as_shown<R>(
        &mut self,
        mesh: &Indexed,
        scene: &Scene,
        work: impl FnOnce(&mut Self, &Indexed) -> R,
    ) -> R {
        match Chosen::of(mesh, &scene.submesh, &mut self.chosen) {
            Ok(Some(chosen)) => chosen.show(mesh, |part| self.as_warped(part, scene, work)),
            _ => self.as_warped(mesh, scene, work),
        }
    }

    /// Runs `work` on the mesh, warped if the scene says so and it has the field.
    fn as_warped<R>(
        &mut self,
        mesh: &Indexed,
        scene: &Scene,
        work: impl FnOnce(&mut Self, &Indexed) -> R,
    ) -> R {
        let Some((warp, Ok(warped))) =
            scene.warp.as_ref().map(|warp| (warp, Warped::new(mesh, warp)))
        else {
            return work(self, mesh);
        };
        let cache = self.warped.cache(mesh, warp, || mesh.cache().moved());
        work(self, &Indexed::unchanged(&warped, &cache))
    }

    fn draw(&mut self, subject: Subject, scene: &Scene) -> Drawing {
        // What is stale goes first, to make room. A hidden layer's parts stay, so that showing it
        // again is instant.
        let recipes = |layer| Recipe::of_layer(layer, scene, subject).unwrap_or_default();
        let wanted: Vec<_> = scene.layers.iter().flat_map(recipes).collect();
        self.parts.retain(|(known, _)| wanted.iter().any(|(recipe, _)| recipe == known));
        let times = subject.timeline.map(Timeline::times).filter(|times| times.len() > 1);
        let mut drawing = Drawing {
            bounds: subject.mesh.bounds(),
            clips: scene.active_clips(),
            time: times.and_then(|times| times.get(scene.step).copied()).or(subject.clock),
            ..Drawing::default()
        };
        for layer in &scene.layers {
            let mut drawn = Drawn { id: layer.id.0, ..Drawn::default() };
            match layer.visible.then(|| self.draw_layer(subject, scene, layer, &mut drawn)) {
                None => {}
                Some(Err(error)) => {
                    (drawn.parts, drawn.error) = (Vec::new(), Some(error.to_string()))
                }
                Some(Ok(())) if drawn.parts.iter().all(|part| part.geometry.is_empty()) => {
                    drawn.notes.push(why_empty(&layer.content, subject.mesh));
                }
                Some(Ok(())) => {
                    let is_gone = hint::is_clipped_away(&drawing, layer, &drawn);
                    drawn.notes.extend(is_gone.then(|| CLIPPED_AWAY.into()));
                }
            }
            drawing.layers.push(drawn);
        }
        self.swarms.retain(|known| scene.layers.iter().any(|layer| layer.id.0 == known.0));
        drawing.legends = Legend::of_layers(subject.mesh, scene, &drawing.layers);
        drawing
    }

    fn draw_layer(
        &mut self,
        subject: Subject,
        scene: &Scene,
        layer: &Layer,
        drawn: &mut Drawn,
    ) -> Result<(), BoxError> {
        for (recipe, role) in Recipe::of_layer(layer, scene, subject)? {
            if subject.cancelled.load(Relaxed) {
                break;
            }
            let known = self.parts.iter().find(|(known, _)| *known == recipe);
            let made = match known {
                Some((_, made)) => made.clone(),
                None => {
                    let made = self.make(subject, &recipe, drawn.id)?;
                    self.parts
                        .extend((!subject.cancelled.load(Relaxed)).then(|| (recipe, made.clone())));
                    made
                }
            };
            for note in &made.notes {
                if !drawn.notes.contains(note) {
                    drawn.notes.push(note.clone());
                }
            }
            drawn.verdict = drawn.verdict.take().or_else(|| made.verdict.clone());
            drawn.caption = drawn.caption.take().or_else(|| made.caption.clone());
            drawn.parts.push(Part {
                geometry: made.geometry.clone(),
                role,
                scale: made.scale.clone(),
                has_invalid: made.has_invalid,
            });
        }
        Ok(())
    }

    fn make(&mut self, subject: Subject, recipe: &Recipe, layer: u64) -> Result<Made, BoxError> {
        if let Some(time) = recipe.clock {
            if !self.swarms.iter().any(|known| known.0 == layer) {
                self.swarms.push((layer, Swarm::default()));
            }
            let (_, swarm) =
                self.swarms.iter_mut().find(|known| known.0 == layer).expect("it was just added");
            return Ok(Maker { subject, recipe, tracery: None }.carry(swarm, time)?);
        }
        let Content::Tracery { order, solid, .. } = recipe.content else {
            return Maker { subject, recipe, tracery: None }.make(&mut self.engine);
        };
        let (mesh, topology) = (subject.mesh, subject.mesh.cache().topology_stamp());
        self.traceries.retain(|(key, _)| key.0 == topology);
        let tracery =
            self.traceries.iter().find(|(key, _)| key.1 == order).map(|known| known.1.clone());
        let tracery = tracery.unwrap_or_else(|| {
            let tracery = Arc::new(Tracery::new(mesh, order));
            self.traceries.push(((topology, order), tracery.clone()));
            tracery
        });
        if !solid || recipe.piece == recipe::Piece::Ghosts {
            return Maker { subject, recipe, tracery: Some(&tracery) }.make(&mut self.engine);
        }
        let view = tracery.view(mesh.mesh());
        let cache = self.thinned.cache(mesh, &order, || Indexed::new(&view).cache().clone());
        let mesh = &Indexed::unchanged(&view, &cache);
        Maker { subject: Subject { mesh, ..subject }, recipe, tracery: Some(&tracery) }
            .make(&mut self.engine)
    }
}
