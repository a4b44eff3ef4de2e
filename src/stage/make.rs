//! Makes the geometry of one recipe.

use std::sync::Arc;

use super::engine::{Engine, Work};
use super::hint::summary;
use super::legend;
use super::recipe::{Piece, Recipe};
use super::swarm::Swarm;
use super::{Geometry, Subject};
use crate::extract::{Arrow, Clip, Extraction, Note, Probe, Selection, Surface};
use crate::index::{FieldError, Indexed, Quantity, quantile};
use crate::mesh::{BoxError, Element, Point};
use crate::notation::count;
use crate::scene::{Colour, Content, Lines};
use crate::trace::{Seeds, Settings, Trace, TraceError, Tracer};
use crate::tracery::Tracery;

/// Particles in each streakline.
const STREAK_PARTICLES: usize = 200;

#[derive(Clone)]
pub(super) struct Made {
    pub geometry: Arc<Geometry>,
    pub scale: Option<Quantity>,
    pub has_invalid: bool,
    pub caption: Option<String>,
    pub verdict: Option<String>,
    pub notes: Vec<String>,
}

pub(super) struct Maker<'a, 't> {
    pub subject: Subject<'a, 't>,
    pub recipe: &'a Recipe,
    pub tracery: Option<&'a Tracery>,
}

impl<'a> Maker<'a, '_> {
    pub fn make(&self, engine: &mut Engine) -> Result<Made, BoxError> {
        let Recipe { content, colour, piece, .. } = self.recipe;
        let mut scale = self.recipe.scale.clone();
        let (mesh, Recipe { compute, accuracy, .. }) = (self.subject.mesh, self.recipe);
        let drift = if let Content::Trails { of, seeds } = content {
            Some(Drift::new(mesh, of, seeds)?)
        } else {
            None
        };
        let work = match (content, piece, &drift) {
            (Content::Surface { .. } | Content::Tracery { .. }, Piece::Cap(clip), _) => {
                Some(Work::Cut(*clip))
            }
            (Content::Slice { cut }, ..) => Some(Work::Cut((*cut).into())),
            (Content::Isosurface { of, levels }, ..) => Some(Work::Levels(of, levels)),
            (Content::Trails { of, seeds }, _, Some(drift)) => {
                Some(Work::Particles(of, &drift.seeds, seeds.count(), drift.trail))
            }
            _ => None,
        };
        // A cap has no tags to show.
        let sampled = colour.quantity().filter(|quantity| !legend::is_tag(mesh, quantity));
        let offer = work
            .map(|work| engine.offer(mesh, work, sampled, *compute, accuracy.tolerance))
            .transpose()?;
        let (done, verdict, shortfall) = offer.map_or((None, None, None), |offer| {
            (offer.geometry, Some(offer.verdict), offer.shortfall)
        });
        let (geometry, notes) = match content {
            _ if let Some(geometry) = done => {
                scale.take_if(|_| sampled.is_none());
                let on_elements = content.quantity().filter(|of| {
                    content.has_levels()
                        && mesh.channel(of).is_ok_and(|channel| channel.degree == 0)
                });
                (
                    geometry,
                    on_elements
                        .map(|of| Note::Averaged(of.field.clone()).to_string())
                        .into_iter()
                        .chain(shortfall)
                        .collect(),
                )
            }
            Content::Trails { of, .. } if let Some(Drift { seeds, trail }) = drift => {
                // The renderer runs ten trails along each trace.
                let settings = Settings { time: Some(10.0 * trail), ..Settings::default() };
                let seeds = Vec::from_iter(seeds.iter().copied().step_by(if seeds.len() > 500 {
                    10
                } else {
                    1
                }));
                (Geometry::Traces(self.tracer(of, settings).streamlines(mesh, &seeds)?), Vec::new())
            }
            Content::Traces { lines, of, seeds, settings } => {
                let mut traces = self.traces(*lines, of, seeds, *settings)?;
                if *colour == Colour::Time {
                    traces
                        .iter_mut()
                        .flat_map(|trace| &mut trace.samples)
                        .for_each(|sample| sample.value = sample.time);
                }
                let notes = vec![summary(&traces)];
                (Geometry::Traces(traces), notes)
            }
            Content::Glyphs { of, count, .. } => {
                let (arrows, spacing) = match piece {
                    Piece::OnCut(clip) => self.arrows_on_cut(of, *count, (*clip).into())?,
                    _ => self.extraction()?.arrows(of, *count)?,
                };
                scale.take_if(|_| *colour == Colour::NormalComponent && *piece == Piece::Body);
                (Geometry::Arrows(arrows, spacing), Vec::new())
            }
            _ => {
                let mut surface = self.surface()?;
                scale.take_if(|_| surface.width == 0);
                if scale
                    .as_ref()
                    .is_some_and(|quantity| legend::is_tag(self.subject.mesh, quantity))
                {
                    legend::rank_tags(self.subject.mesh, &mut surface.values);
                }
                let notes = surface.notes().iter().map(ToString::to_string).collect();
                (Geometry::Surface(surface), notes)
            }
        };
        let caption = self.tracery.map(|tracery| {
            let (kept, elements) = (count(tracery.kept()), count(tracery.elements()));
            format!("Tracery: {kept} of {elements} elements, {:.2} times fewer", tracery.ratio())
        });
        let has_invalid = scale.is_some() && geometry.has_invalid();
        Ok(Made { geometry: Arc::new(geometry), scale, has_invalid, caption, verdict, notes })
    }

    fn plain(&self) -> Extraction<'a> {
        Extraction::new(self.subject.mesh)
            .with_accuracy(self.recipe.accuracy)
            .for_display(self.subject.cancelled)
    }

    fn extraction(&self) -> Result<Extraction<'a>, FieldError> {
        self.recipe
            .colour
            .quantity()
            .map_or_else(|| Ok(self.plain()), |quantity| self.plain().coloured_by(quantity))
    }

    fn surface(&self) -> Result<Surface, FieldError> {
        let Recipe { content, piece, clipped, .. } = self.recipe;
        let levels = content.level_clips();
        let clips = levels.len();
        let extraction = levels
            .into_iter()
            .try_fold(self.extraction()?.meeting_cuts(*clipped), Extraction::clipped)?;
        let kept =
            |element: &Element| self.tracery.is_none_or(|tracery| tracery.keeps(element.index()));
        Ok(match (piece, content) {
            (Piece::Level(level), _) => extraction.cap(*level),
            (Piece::Cap(clip), _) => extraction.clipped((*clip).into())?.cap(clips),
            (Piece::WholeElements(clips), _) => clips
                .iter()
                .try_fold(extraction, |all, &clip| all.clipped(clip.into()))?
                .whole_elements(),
            (Piece::Ghosts, _) => {
                self.plain().shrunken(0.0, Selection::Where(&|element| !kept(element)))
            }
            (_, Content::Tracery { solid: false, .. }) => {
                extraction.shrunken(0.0, Selection::Where(&kept))
            }
            (_, Content::Shrunken { elements }) => extraction.shrunken(0.0, (*elements).into()),
            (_, Content::Outline {}) => self.plain().boundary().outline(),
            (_, Content::LowerElements {}) => extraction.lower_elements(),
            (_, Content::Slice { cut }) => extraction.slice(&(*cut).into())?,
            (_, Content::Isosurface { levels, of }) => extraction.level(of, levels)?,
            _ => extraction.boundary(),
        })
    }

    /// Brings a layer's particles up to a solver's time.
    pub fn carry(&self, swarm: &mut Swarm, time: f64) -> Result<Made, FieldError> {
        let (Recipe { content, colour, scale, .. }, mesh) = (self.recipe, self.subject.mesh);
        if let Content::Traces { of, seeds, settings, .. } = content {
            swarm.advance(self.tracer(of, *settings), mesh, &seeds.points(mesh, of)?, time)?;
        }
        let geometry = Arc::new(Geometry::Surface(swarm.dots(*colour == Colour::Time)));
        Ok(Made {
            geometry,
            scale: scale.clone(),
            has_invalid: false,
            caption: None,
            verdict: None,
            notes: Vec::new(),
        })
    }

    fn tracer(&self, vectors: &Quantity, settings: Settings) -> Tracer<'a> {
        let tracer = Tracer::new(vectors, settings).until(self.subject.cancelled);
        self.recipe.colour.quantity().into_iter().fold(tracer, Tracer::coloured_by)
    }

    fn traces(
        &self,
        lines: Lines,
        vectors: &Quantity,
        seeds: &Seeds,
        mut settings: Settings,
    ) -> Result<Vec<Trace>, TraceError> {
        let (mesh, unasked) =
            (self.subject.mesh, matches!(seeds, Seeds::Auto { .. }) && lines == Lines::Stream);
        let seeds = seeds.points(mesh, vectors)?;
        // Left to itself, a picture ends its lines before they fill the room or wander in noise.
        if unasked && settings.time.is_none() && settings.length.is_none() {
            settings.length = Some(0.8 * mesh.bounds().diagonal());
            settings.least_speed =
                settings.least_speed.max(0.06 * usual_speed(mesh, vectors, &seeds)?);
        }
        let tracer = self.tracer(vectors, settings);
        trace_lines(&tracer, lines, self.subject, self.recipe.step, &seeds)
    }

    fn arrows_on_cut(
        &self,
        vectors: &Quantity,
        count: usize,
        clip: Clip,
    ) -> Result<(Vec<Arrow>, f64), FieldError> {
        let mesh = self.subject.mesh;
        mesh.vector(vectors)?;
        let cut =
            self.plain().carrying(Quantity { component: None, ..vectors.clone() })?.slice(&clip)?;
        let spacing = (cut.area() / count.max(1) as f64).sqrt();
        let mut arrows = cut.projected_arrows(spacing);
        if let Some(quantity) = self.recipe.colour.quantity() {
            let probe = Probe::scalar(mesh, quantity)?;
            arrows.iter_mut().for_each(|arrow| {
                arrow.value = probe.at(arrow.point).map_or(f64::NAN, |value| value[0])
            });
        }
        Ok((arrows, spacing))
    }
}

/// Where particles start, and the time in which a usual one covers a trail's length.
struct Drift {
    seeds: Vec<Point>,
    trail: f64,
}

impl Drift {
    fn new(mesh: &Indexed, vectors: &Quantity, seeds: &Seeds) -> Result<Self, FieldError> {
        let seeds = seeds.points(mesh, vectors)?;
        let trail = 0.035 * mesh.bounds().diagonal() / usual_speed(mesh, vectors, &seeds)?;
        Ok(Self { seeds, trail: if trail.is_normal() { trail } else { 1.0 } })
    }
}

fn usual_speed(mesh: &Indexed, vectors: &Quantity, seeds: &[Point]) -> Result<f64, FieldError> {
    let speeds =
        Probe::scalar(mesh, &Quantity { component: None, ..vectors.clone() })?.at_each(seeds);
    Ok(quantile(speeds.into_iter().flatten().flatten(), 0.5).unwrap_or(0.0))
}

/// Traces one kind of line for a step. In a flow that does not change, all kinds are the same.
pub(crate) fn trace_lines(
    tracer: &Tracer,
    lines: Lines,
    subject: Subject,
    step: usize,
    seeds: &[Point],
) -> Result<Vec<Trace>, TraceError> {
    let in_time = subject.timeline.filter(|timeline| timeline.times().len() > step.max(1));
    match (lines, in_time.map(|timeline| (timeline, timeline.times()))) {
        (Lines::Path, Some((timeline, times))) => tracer.pathlines(timeline, seeds, times[step]),
        (Lines::Streak, Some((timeline, times))) => {
            tracer.streaklines(timeline, seeds, [times[0], times[step]], STREAK_PARTICLES)
        }
        _ => Ok(tracer.streamlines(subject.mesh, seeds)?),
    }
}
