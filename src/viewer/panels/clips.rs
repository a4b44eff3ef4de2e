//! The list of clips, and the exact numbers of a plane or a ball.

use egui::Ui;
use glam::DVec3;

use super::commands::Command;
use super::{Entry, entry, heading};
use crate::index::Span;
use crate::mesh::{Bounds, Point};
use crate::notation::significant;
use crate::scene::{Clip, Cut};
use crate::viewer::app::App;
use crate::viewer::controls;

impl App {
    pub(super) fn clips(&mut self, ui: &mut Ui) {
        heading(ui, "Clips", |ui| {
            self.command_button(ui, "+ Ball", Command::AddBall);
            self.command_button(ui, "+ Plane", Command::AddPlane);
        });
        let mut removed = None;
        for (number, clip) in self.scene.clips.iter_mut().enumerate() {
            let (title, detail) = describe(clip);
            match ui
                .push_id(number, |ui| {
                    entry(ui, &mut clip.enabled, title, &detail, number == self.clip)
                })
                .inner
            {
                // A second click folds the settings away.
                Some(Entry::Selected) => {
                    self.clip = if self.clip == number { usize::MAX } else { number }
                }
                Some(Entry::Removed) => removed = Some(number),
                None => {}
            }
        }
        if let Some(number) = removed {
            self.scene.clips.remove(number);
            self.clip = self.clip.min(self.scene.clips.len().saturating_sub(1));
        }
        if let Some(clip) = self.scene.clips.get_mut(self.clip) {
            ui.push_id("clip", |ui| {
                cut(ui, &mut clip.cut, self.reply.summary.bounds);
                controls::checkbox(ui, &mut clip.inverted, "Keep the other side");
            });
        }
    }
}

fn describe(clip: &Clip) -> (&'static str, String) {
    match clip.cut {
        Cut::Plane { normal, distance } => {
            let axis = DVec3::from(normal).abs().max_position();
            let along_axis = normal.iter().filter(|&&part| part != 0.0).count() == 1;
            let relation = if (normal[axis] > 0.0) != clip.inverted { "≤" } else { "≥" };
            let kept = format!(
                "keeps {} {relation} {}",
                ["x", "y", "z"][axis],
                significant(distance / normal[axis], 4)
            );
            ("Plane", if along_axis { kept } else { "tilted".into() })
        }
        Cut::Ball { radius, .. } => ("Ball", format!("radius {}", significant(radius, 4))),
    }
}

pub(super) fn cut(ui: &mut Ui, cut: &mut Cut, bounds: Bounds) {
    match cut {
        Cut::Plane { normal, distance } => plane(ui, normal, distance, bounds),
        Cut::Ball { centre, radius } => ball(ui, centre, radius, bounds),
    }
}

pub(super) fn ball(ui: &mut Ui, centre: &mut Point, radius: &mut f64, bounds: Bounds) {
    controls::vector(ui, "Centre", centre, bounds.diagonal());
    controls::slider(ui, "Radius", radius, 0.0..=bounds.diagonal());
    *radius = radius.max(0.0);
}

pub(super) fn plane(ui: &mut Ui, normal: &mut Point, distance: &mut f64, bounds: Bounds) {
    let before = DVec3::from(*normal);
    let range = Span::of_finite(bounds.corners().map(|corner| corner.dot(before)));
    controls::slider(ui, "Distance", distance, range.min..=range.max);
    direction(ui, normal);
    if DVec3::from(*normal) != before {
        // It turns about its point nearest the middle of the mesh, so that it stays in view.
        let pivot = bounds.centre()
            + before * (*distance - before.dot(bounds.centre())) / before.length_squared();
        *distance = pivot.dot((*normal).into()) + 0.0;
    }
}

/// A normal by its components or as an axis. It is never left zero.
pub(super) fn direction(ui: &mut Ui, normal: &mut Point) {
    let before = *normal;
    controls::vector(ui, "Normal", normal, 2.0);
    let axes = [
        ([1., 0., 0.], "x"),
        ([-1., 0., 0.], "−x"),
        ([0., 1., 0.], "y"),
        ([0., -1., 0.], "−y"),
        ([0., 0., 1.], "z"),
        ([0., 0., -1.], "−z"),
    ];
    ui.scope(|ui| {
        ui.spacing_mut().interact_size.x = 20.0;
        controls::choice(ui, "", normal, &axes);
    });
    if *normal == [0.0; 3] {
        *normal = before;
    }
}
