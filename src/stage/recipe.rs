//! The parts of a layer, each as the list of all that its geometry depends on.

use super::{Role, Subject};
use crate::extract::Accuracy;
use crate::index::{FieldError, Quantity};
use crate::scene::{Clip, Colour, Compute, Content, Layer, Lines, Scene};

#[derive(Clone, PartialEq)]
pub(super) struct Recipe {
    pub content: Content,
    pub colour: Colour,
    pub scale: Option<Quantity>,
    pub piece: Piece,
    pub accuracy: Accuracy,
    pub compute: Compute,
    /// Whether there are clips to meet, for a volume.
    pub clipped: bool,
    pub step: usize,
    /// The solver's time, for particles that are carried along with it.
    pub clock: Option<f64>,
    /// Those of the geometry and of the fields in use.
    stamps: Vec<u64>,
}

#[derive(Clone, PartialEq)]
pub(super) enum Piece {
    Body,
    /// Where a volume's level closes it; 0 for its first.
    Level(usize),
    Cap(Clip),
    /// Arrows on a cut.
    OnCut(Clip),
    WholeElements(Vec<Clip>),
    Ghosts,
}

impl Recipe {
    pub fn of_layer(
        layer: &Layer,
        scene: &Scene,
        Subject { mesh, clock, .. }: Subject,
    ) -> Result<Vec<(Self, Role)>, FieldError> {
        let mut stamps = vec![mesh.cache().geometry_stamp()];
        for quantity in layer.content.quantity().into_iter().chain(layer.colour.quantity()) {
            stamps.push(mesh.channel(quantity)?.stamp());
        }
        let all_clips = scene.active_clips();
        let clips = if layer.clipped { &all_clips[..] } else { &[] };
        let caps = || {
            clips
                .iter()
                .enumerate()
                .filter(|_| mesh.dimension() == 3)
                .map(|(i, &clip)| (Piece::Cap(clip), Role::Cap(i)))
        };

        let mut pieces = vec![(Piece::Body, Role::Body)];
        match layer.content {
            Content::Surface { whole_elements: true, .. } => {
                pieces = vec![(Piece::WholeElements(clips.into()), Role::Whole)]
            }
            Content::Surface { caps: true, .. } => pieces.extend(caps()),
            Content::Volume { .. } => {
                pieces.extend(
                    (0..layer.content.level_clips().len())
                        .map(|level| (Piece::Level(level), Role::Body)),
                );
                pieces.extend(caps());
            }
            Content::Tracery { solid, removed, .. } => {
                pieces.extend(caps().filter(|_| solid));
                pieces.extend(removed.then_some((Piece::Ghosts, Role::Ghost)));
            }
            Content::Glyphs { on_cuts: true, .. } if mesh.dimension() == 3 => {
                let on_caps = all_clips
                    .iter()
                    .enumerate()
                    .map(|(i, &clip)| (Piece::OnCut(clip), Role::Cap(i)));
                pieces = on_caps
                    .chain(scene.slices().map(|cut| (Piece::OnCut(cut.into()), Role::Body)))
                    .collect();
            }
            _ => {}
        }
        let recipe = |piece| Self {
            content: layer.content.clone(),
            colour: layer.colour.sampled(),
            scale: layer.scale_quantity(),
            piece,
            accuracy: scene.accuracy,
            compute: scene.compute,
            clipped: matches!(layer.content, Content::Volume { .. }) && !clips.is_empty(),
            step: if matches!(layer.content, Content::Traces { .. }) { scene.step } else { 0 },
            clock: clock.filter(|_| {
                matches!(layer.content, Content::Traces { lines: Lines::Path | Lines::Streak, .. })
            }),
            stamps: stamps.clone(),
        };
        Ok(pieces.into_iter().map(|(piece, role)| (recipe(piece), role)).collect())
    }
}
