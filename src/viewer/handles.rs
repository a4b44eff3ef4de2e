//! Knobs in the picture for dragging planes, balls, lines and seeds.
//!
//! They are painted flat on top, so they are never hidden and always of a size to hit.

use egui::{Color32, CursorIcon, Id, Painter, Pos2, Rect, Response, Sense, Stroke, Ui, Vec2};
use glam::{DVec2, DVec3};

use super::canvas::View;
use super::controls::landmark;
use crate::mesh::{Bounds, Point};
use crate::scene::{Content, Cut, Selection};
use crate::trace::{Seeds, plane_axes};

pub(super) const CLIP: Color32 = Color32::from_rgb(255, 122, 26);
pub(super) const LAYER: Color32 = Color32::from_rgb(226, 60, 120);
pub(super) const PROBE: Color32 = Color32::from_rgb(20, 160, 240);

/// The length of a normal's arrow, in points.
const ARROW: f64 = 70.0;

/// The cosine of the angle within which a tilted normal snaps to an axis.
const SNAP: f64 = 0.996;

pub(super) struct Handles<'a> {
    ui: &'a Ui,
    view: &'a View,
    painter: Painter,
    bounds: Bounds,
    name: &'static str,
    colour: Color32,
}

impl<'a> Handles<'a> {
    pub fn new(
        ui: &'a Ui,
        view: &'a View,
        bounds: Bounds,
        name: &'static str,
        colour: Color32,
    ) -> Self {
        Self { ui, view, painter: ui.painter_at(view.response.rect), bounds, name, colour }
    }

    pub fn content(&self, content: &mut Content) {
        match content {
            Content::Slice { cut } => self.cut(cut, 1.0),
            Content::Shrunken { elements: Selection::Slab { normal, distance, .. } } => {
                self.plane(normal, distance, 1.0)
            }
            Content::Traces { seeds, .. } | Content::Trails { seeds, .. } => self.seeds(seeds),
            _ => {}
        }
    }

    /// `side` turns a plane's arrow towards what is removed.
    pub fn cut(&self, cut: &mut Cut, side: f64) {
        match cut {
            Cut::Plane { normal, distance } => self.plane(normal, distance, side),
            Cut::Ball { centre, radius } => self.ball(centre, radius),
        }
    }

    fn seeds(&self, seeds: &mut Seeds) {
        match seeds {
            Seeds::Points { points } if points.len() <= 32 => {
                points.iter_mut().enumerate().for_each(|(i, point)| self.point(i, point))
            }
            Seeds::Line { from, to, .. } => self.line([from, to]),
            Seeds::Ball { centre, radius, .. } => self.ball(centre, radius),
            Seeds::Grid { centre, normal, size, .. } => {
                let ([u, v], middle) = (
                    plane_axes((*normal).into()).map(|axis| axis * *size / 2.0),
                    DVec3::from(*centre),
                );
                self.path([u + v, u - v, -u - v, v - u, u + v].map(|corner| middle + corner), 1.5);
                if let Some(tilted) = self.tilt(middle, DVec3::from(*normal).normalize_or(DVec3::Z))
                {
                    *normal = tilted.into();
                }
                self.point(0, centre);
            }
            _ => {}
        }
    }

    pub fn line(&self, ends: [&mut Point; 2]) {
        self.path(ends.each_ref().map(|end| DVec3::from(**end)), 2.0);
        ends.into_iter().enumerate().for_each(|(i, end)| self.point(i, end));
    }

    fn plane(&self, normal: &mut Point, distance: &mut f64, side: f64) {
        let length = DVec3::from(*normal).length();
        let (unit, centre) = (DVec3::from(*normal) / length, self.bounds.centre());
        self.path(self.section(unit, *distance / length), 1.5);
        // While the plane tilts, it turns about the point where the drag began.
        let (memory, nearest) = (
            Id::unique((self.name, "pivot")),
            centre + unit * (*distance / length - unit.dot(centre)),
        );
        let pivot = self.ui.data(|data| data.get_temp(memory)).unwrap_or(nearest);
        if let Some(tilted) = self.tilt(pivot, side * unit) {
            self.ui.data_mut(|data| data.insert_temp(memory, pivot));
            (*normal, *distance) = ((side * tilted + 0.0).into(), side * tilted.dot(pivot));
        } else {
            self.ui.data_mut(|data| data.remove::<DVec3>(memory));
        }
        if let Some(knob) = self.knob(0, pivot, 8.0, "Drag to move the plane") {
            let seen = (self.view.lens.view_from_world * unit).truncate() * DVec2::new(1.0, -1.0);
            // Seen from the front, the plane comes nearer as the pointer goes down.
            let seen = if seen.length() < 0.25 {
                DVec2::Y * (self.view.lens.view_from_world * unit).z.signum()
            } else {
                seen
            };
            *distance += length * drag(&knob).dot(seen) / seen.length_squared()
                * self.view.lens.unit_at(pivot);
        }
    }

    /// Draws an arrow, and gives its new direction while its tip is dragged.
    fn tilt(&self, foot: DVec3, direction: DVec3) -> Option<DVec3> {
        let lens = &self.view.lens;
        let tip = foot + direction * ARROW * lens.unit_at(foot);
        self.path([foot, tip], 2.5);
        let knob =
            self.knob(1, tip, 5.5, "Drag to tilt; it snaps to the axes, except with Shift")?;
        let offset = (self.view.within(knob.interact_pointer_pos()?) - lens.project(foot)?) / ARROW
            * DVec2::new(1.0, -1.0);
        // The tip stays on the half of the sphere on which the drag began.
        let half = Id::unique((self.name, "half"));
        if knob.drag_started() {
            self.ui.data_mut(|data| {
                data.insert_temp(half, (lens.view_from_world * direction).z.signum())
            });
        }
        let depth = self.ui.data(|data| data.get_temp(half)).unwrap_or(1.0)
            * (1.0 - offset.length_squared()).max(0.0).sqrt();
        let tilted = lens.view_from_world.transpose() * offset.extend(depth).normalize();
        let axis = tilted.abs().max_position();
        let snaps = tilted[axis].abs() > SNAP && !self.ui.input(|input| input.modifiers.shift);
        Some(if snaps { DVec3::AXES[axis] * tilted[axis].signum() } else { tilted })
    }

    fn ball(&self, centre: &mut Point, radius: &mut f64) {
        let (middle, [right, up]) =
            (DVec3::from(*centre), [0, 1].map(|row| self.view.lens.view_from_world.row(row)));
        let rim = |turn: f64| middle + *radius * (right * turn.cos() + up * turn.sin());
        self.path((0..=64).map(|i| rim(f64::from(i) / 64.0 * std::f64::consts::TAU)), 1.5);
        if let Some(knob) = self.knob(1, rim(0.0), 5.5, "Drag to change the radius") {
            *radius = (*radius + drag(&knob).x * self.view.lens.unit_at(middle)).max(0.0);
        }
        self.point(0, centre);
    }

    /// A point that moves across the picture, but not out of a flat mesh.
    fn point(&self, number: usize, point: &mut Point) {
        if let Some(knob) = self.knob(2 + number, (*point).into(), 7.0, "Drag to move") {
            let (lens, drag) = (&self.view.lens, drag(&knob));
            let shift = lens.view_from_world.transpose()
                * DVec3::new(drag.x, -drag.y, 0.0)
                * lens.unit_at((*point).into());
            *point = (DVec3::from(*point)
                + DVec3::select(self.bounds.flat_axes(), DVec3::ZERO, shift))
            .into();
        }
    }

    /// Draws a knob, and responds while it is dragged.
    fn knob(&self, number: usize, at: DVec3, radius: f32, hint: &str) -> Option<Response> {
        let position = self.view.project(at)?;
        let area = Rect::from_center_size(position, Vec2::splat(2.0 * radius + 8.0))
            .intersect(self.view.response.rect);
        let response = self.ui.interact(area, Id::unique((self.name, number)), Sense::drag());
        let grown = if response.hovered() || response.dragged() { 2.0 } else { 0.0 };
        self.painter.circle(
            position,
            radius + grown,
            self.colour,
            Stroke::new(2.0, Color32::WHITE),
        );
        landmark(self.ui, format_args!("{} knob {number}", self.name), area);
        Some(response.on_hover_cursor(CursorIcon::Grab).on_hover_text(hint))
            .filter(Response::dragged)
    }

    pub fn path(&self, points: impl IntoIterator<Item = DVec3>, width: f32) {
        let points: Vec<Option<Pos2>> =
            points.into_iter().map(|point| self.view.project(point)).collect();
        for run in points.split(Option::is_none) {
            self.painter
                .line(run.iter().flatten().copied().collect(), Stroke::new(width, self.colour));
        }
    }

    /// The closed outline of a plane within the mesh's box.
    fn section(&self, normal: DVec3, distance: f64) -> Vec<DVec3> {
        let corners = self.bounds.grown(0.01 * self.bounds.diagonal()).corners();
        let edges =
            (0..8).flat_map(|from| [1, 2, 4].map(|bit| [corners[from], corners[from | bit]]));
        let crossing = |[a, b]: [DVec3; 2]| {
            let [from, to] = [a, b].map(|corner| normal.dot(corner) - distance);
            ((from <= 0.0) != (to <= 0.0)).then(|| a.lerp(b, from / (from - to)))
        };
        let mut points: Vec<DVec3> = edges.filter_map(crossing).collect();
        let (middle, [u, v]) =
            (points.iter().sum::<DVec3>() / points.len() as f64, plane_axes(normal));
        let angle = |point: &DVec3| (*point - middle).dot(v).atan2((*point - middle).dot(u));
        points.sort_by(|a, b| angle(a).total_cmp(&angle(b)));
        points.extend(points.first().copied());
        points
    }
}

fn drag(knob: &Response) -> DVec2 {
    DVec2::new(knob.drag_delta().x.into(), knob.drag_delta().y.into())
}
