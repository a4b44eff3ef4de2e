//! All that a picture shows as one surface, with the work of the shaders done for good.

use glam::DVec3;

use super::{Drawing, Geometry, Role};
use crate::extract::{Extraction, Surface};
use crate::index::Indexed;
use crate::scene::{Clip, Scene};

impl Drawing {
    /// Each quantity in the picture is a field of the result, and NaN on the other layers. Traces
    /// and arrows become segments; ghosts are left out.
    pub fn merged(&self, scene: &Scene, mesh: &Indexed) -> Surface {
        let mut all = Surface::default();
        for (layer, part) in self.parts(scene).filter(|(_, part)| part.role != Role::Ghost) {
            let clips: Vec<Clip> = self.trimming(layer, part).map(|(_, clip)| *clip).collect();
            let mut surface = plain(&part.geometry);
            if surface.centres.is_empty() {
                let clipped = clips
                    .iter()
                    .try_fold(Extraction::new(mesh), |all, &clip| all.clipped(clip.into()));
                surface = clipped
                    .expect("planes and balls name no field")
                    .with_accuracy(scene.accuracy)
                    .trim_all(surface);
            } else {
                surface = shrunken(surface, layer.shrink, &clips);
            }
            let column = self
                .legends
                .iter()
                .position(|legend| part.scale.as_ref() == Some(&legend.default.quantity));
            let row = |point: usize| {
                let value = surface.values(point).first().copied();
                (0..self.legends.len())
                    .map(move |k| value.filter(|_| column == Some(k)).unwrap_or(f64::NAN))
            };
            surface.values = (0..surface.points.len()).flat_map(row).collect();
            (surface.width, surface.columns) = (
                self.legends.len(),
                self.legends.iter().map(|legend| (legend.title.clone(), 1)).collect(),
            );
            all.append(surface);
        }
        all
    }
}

fn plain(geometry: &Geometry) -> Surface {
    let mut surface = Surface { width: 1, ..Surface::default() };
    let mut line = |samples: &mut dyn Iterator<Item = ([f64; 3], f64)>| {
        let first = surface.points.len() as u32;
        samples.for_each(|(point, value)| {
            surface.points.push(point);
            surface.values.push(value);
        });
        surface.segments.extend((first + 1..surface.points.len() as u32).map(|end| [end - 1, end]));
    };
    match geometry {
        Geometry::Traces(traces) => traces.iter().for_each(|trace| {
            line(&mut trace.samples.iter().map(|sample| (sample.point, sample.value)))
        }),
        Geometry::Arrows(arrows, spacing) => {
            let longest = arrows
                .iter()
                .map(|arrow| DVec3::from(arrow.vector).length())
                .fold(f64::MIN_POSITIVE, f64::max);
            for arrow in arrows {
                let tip = DVec3::from(arrow.point) + DVec3::from(arrow.vector) / longest * *spacing;
                line(&mut [arrow.point, tip.into()].into_iter().map(|point| (point, arrow.value)));
            }
        }
        _ => return geometry.surface().cloned().unwrap_or_default(),
    }
    surface
}

fn shrunken(mut surface: Surface, shrink: f64, clips: &[Clip]) -> Surface {
    let centres = std::mem::take(&mut surface.centres);
    for (point, &centre) in surface.points.iter_mut().zip(&centres) {
        *point = DVec3::from(*point).lerp(centre.into(), shrink).into();
    }
    surface.retaining(|point| clips.iter().all(|clip| clip.beyond(centres[point].into()) <= 0.0))
}
