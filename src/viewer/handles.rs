//! Knobs in the picture for dragging planes, balls, lines and seeds.
//!
//! They are painted flat on top, so they are never hidden and always of a size to hit.

use egui::{Color32, CursorIcon, Id, Painter, Pos2, Rect, Response, Sense, Stroke, Ui, Vec2};
use glam::{DVec2, DVec3};

use super::controls::landmark;
use super::picture_area::PictureArea;
use crate::mesh::{Bounds, Point};
use crate::scene::{Clip, Cut};
use crate::trace::plane_axes;

pub(super) const CLIP: Color32 = Color32::from_rgb(255, 122, 26);
pub(super) const LAYER: Color32 = Color32::from_rgb(226, 60, 120);
pub(super) const PLOT: Color32 = Color32::from_rgb(20, 160, 240);

/// The length of a normal's arrow, in points.
const ARROW: f64 = 70.0;

/// The cosine of the angle within which a tilted normal snaps to an axis: about five degrees.
const SNAP: f64 = 0.996;

/// A normal whose picture is shorter than this share of it points too nearly at the eye to be
/// dragged along.
const LEAST_FORESHORTENING: f64 = 0.25;

/// A ball's rim is drawn in so many straight pieces.
const RIM_PIECES: u8 = 64;

// The numbers of an object's knobs. Those of its points follow.
const MOVE_KNOB: usize = 0;
const SHAPE_KNOB: usize = 1;
const FIRST_POINT_KNOB: usize = 2;

// The radii of knobs, in points. The one that is dragged most is the largest.
const PLANE_KNOB_RADIUS: f32 = 8.0;
const POINT_KNOB_RADIUS: f32 = 7.0;
const SHAPE_KNOB_RADIUS: f32 = 5.5;

/// A press within so many points of a knob's rim still takes it.
const KNOB_MARGIN: f32 = 4.0;

pub(super) struct Handles<'a> {
    ui: &'a Ui,
    area: &'a PictureArea,
    painter: Painter,
    bounds: Bounds,
    name: &'static str,
    colour: Color32,
    /// Gives the place on the mesh that is seen at a position in the picture.
    surface: &'a dyn Fn(DVec2) -> Option<DVec3>,
}

impl<'a> Handles<'a> {
    pub fn new(
        ui: &'a Ui,
        area: &'a PictureArea,
        bounds: Bounds,
        name: &'static str,
        colour: Color32,
    ) -> Self {
        Self {
            ui,
            area,
            painter: ui.painter_at(area.response.rect),
            bounds,
            name,
            colour,
            surface: &|_| None,
        }
    }

    /// Lets [`point_on_surface`](Self::point_on_surface) follow what is drawn.
    pub fn over(self, surface: &'a dyn Fn(DVec2) -> Option<DVec3>) -> Self {
        Self { surface, ..self }
    }

    pub fn clip(&self, clip: &mut Clip) {
        let side = clip.sign();
        self.cut(&mut clip.cut, side);
    }

    /// `side` turns a plane's arrow towards what is removed.
    pub fn cut(&self, cut: &mut Cut, side: f64) {
        match cut {
            Cut::Plane { normal, distance } => self.plane(normal, distance, side),
            Cut::Ball { centre, radius } => self.ball(centre, radius),
        }
    }

    /// A square of seeds, which can be moved and tilted.
    pub fn square(&self, centre: &mut Point, normal: &mut Point, side: f64) {
        let middle = DVec3::from(*centre);
        let [u, v] = plane_axes((*normal).into()).map(|axis| axis * side / 2.0);
        self.path([u + v, u - v, -u - v, v - u, u + v].map(|corner| middle + corner), 1.5);
        if let Some(tilted) = self.tilt(middle, DVec3::from(*normal).normalize_or(DVec3::Z)) {
            *normal = tilted.into();
        }
        self.point(0, centre);
    }

    pub fn line(&self, ends: [&mut Point; 2]) {
        self.path(ends.each_ref().map(|end| DVec3::from(**end)), 2.0);
        for (number, end) in ends.into_iter().enumerate() {
            self.point(number, end);
        }
    }

    pub fn plane(&self, normal: &mut Point, distance: &mut f64, side: f64) {
        let length = DVec3::from(*normal).length();
        let unit = DVec3::from(*normal) / length;
        self.path(self.section(unit, *distance / length), 1.5);

        // While the plane tilts, it turns about the point where the drag began.
        let memory = Id::unique((self.name, "pivot"));
        let centre = self.bounds.centre();
        let nearest = centre + unit * (*distance / length - unit.dot(centre));
        let pivot = self.ui.data(|data| data.get_temp(memory)).unwrap_or(nearest);
        if let Some(tilted) = self.tilt(pivot, side * unit) {
            self.ui.data_mut(|data| data.insert_temp(memory, pivot));
            *normal = (side * tilted + 0.0).into();
            *distance = side * tilted.dot(pivot);
        } else {
            self.ui.data_mut(|data| data.remove::<DVec3>(memory));
        }

        if let Some(knob) = self.knob(MOVE_KNOB, pivot, PLANE_KNOB_RADIUS, "Drag to move the plane")
        {
            let projection = &self.area.projection;
            let in_view = projection.view_normal(unit);
            let mut on_screen = DVec2::new(in_view.x, -in_view.y);
            if on_screen.length() < LEAST_FORESHORTENING {
                // Seen from the front, the plane comes nearer as the pointer goes down.
                on_screen = DVec2::Y * in_view.z.signum();
            }
            let points = drag(&knob).dot(on_screen) / on_screen.length_squared();
            let along = unit.dot(projection.world_from_view() * in_view);
            *distance += length * along * points * projection.unit_at(pivot);
        }
    }

    /// Draws an arrow, and gives its new direction while its tip is dragged.
    fn tilt(&self, foot: DVec3, direction: DVec3) -> Option<DVec3> {
        let projection = &self.area.projection;
        let seen = projection.view_normal(direction);
        let tip = foot + projection.world_from_view() * seen * ARROW * projection.unit_at(foot);
        self.path([foot, tip], 2.5);
        let hint = "Drag to tilt; it snaps to the axes, except with Shift";
        let knob = self.knob(SHAPE_KNOB, tip, SHAPE_KNOB_RADIUS, hint)?;
        let pointer = self.area.within(knob.interact_pointer_pos()?);
        let offset = (pointer - projection.project(foot)?) / ARROW * DVec2::new(1.0, -1.0);

        // The tip stays on the half of the sphere on which the drag began.
        let memory = Id::unique((self.name, "half"));
        if knob.drag_started() {
            let half = seen.z.signum();
            self.ui.data_mut(|data| data.insert_temp(memory, half));
        }
        let half = self.ui.data(|data| data.get_temp(memory)).unwrap_or(1.0);
        let depth = half * (1.0 - offset.length_squared()).max(0.0).sqrt();
        let tilted = (projection.view_from_world().transpose() * offset.extend(depth)).normalize();
        let as_seen = (tilted / projection.stretch).normalize().abs();
        let axis = as_seen.max_position();
        let snaps = as_seen[axis] > SNAP && !self.ui.input(|input| input.modifiers.shift);
        Some(if snaps { DVec3::AXES[axis] * tilted[axis].signum() } else { tilted })
    }

    pub fn ball(&self, centre: &mut Point, radius: &mut f64) {
        let projection = &self.area.projection;
        let middle = DVec3::from(*centre);
        let [right, up] = [0, 1].map(|row| projection.turn.row(row));
        let rim = |piece: u8| {
            let turn = f64::from(piece) / f64::from(RIM_PIECES) * std::f64::consts::TAU;
            middle + *radius * (right * turn.cos() + up * turn.sin())
        };
        self.path((0..=RIM_PIECES).map(rim), 1.5);
        if let Some(knob) =
            self.knob(SHAPE_KNOB, rim(0), SHAPE_KNOB_RADIUS, "Drag to change the radius")
        {
            *radius = (*radius + drag(&knob).x * projection.unit_at(middle)).max(0.0);
        }
        self.point(0, centre);
    }

    /// A point that moves across the picture, but not out of a flat mesh.
    pub fn point(&self, number: usize, point: &mut Point) {
        let position = DVec3::from(*point);
        let Some(knob) =
            self.knob(FIRST_POINT_KNOB + number, position, POINT_KNOB_RADIUS, "Drag to move")
        else {
            return;
        };
        let projection = &self.area.projection;
        let in_view = DVec3::new(drag(&knob).x, -drag(&knob).y, 0.0) * projection.unit_at(position);
        let shift = projection.world_from_view() * in_view;
        *point = (position + DVec3::select(self.bounds.flat_axes(), DVec3::ZERO, shift)).into();
    }

    /// A point that jumps onto the surface under the pointer, and beside that moves as any other.
    pub fn point_on_surface(&self, number: usize, point: &mut Point) {
        self.point(number, point);
        let knob = Id::unique((self.name, FIRST_POINT_KNOB + number));
        if self.ui.ctx().is_being_dragged(knob)
            && self.ui.input(|input| input.pointer.is_decidedly_dragging())
            && let Some(pointer) = self.ui.ctx().pointer_interact_pos()
            && let Some(place) = (self.surface)(self.area.within(pointer))
        {
            *point = place.into();
        }
    }

    /// Marks a point that cannot be dragged.
    pub fn dot(&self, point: DVec3) {
        if let Some(position) = self.area.project(point) {
            self.painter.circle_filled(position, 3.0, self.colour);
        }
    }

    /// Draws a knob, and responds while it is dragged.
    fn knob(&self, number: usize, at: DVec3, radius: f32, hint: &str) -> Option<Response> {
        let position = self.area.project(at)?;
        let area = Rect::from_center_size(position, Vec2::splat(2.0 * (radius + KNOB_MARGIN)))
            .intersect(self.area.response.rect);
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
            points.into_iter().map(|point| self.area.project(point)).collect();
        for run in points.split(Option::is_none) {
            self.painter
                .line(run.iter().flatten().copied().collect(), Stroke::new(width, self.colour));
        }
    }

    /// The closed outline of a plane within the mesh's box.
    fn section(&self, normal: DVec3, distance: f64) -> Vec<DVec3> {
        // The box is grown a little, so that a plane in one of its sides still has an outline.
        let corners = self.bounds.grown(0.01 * self.bounds.diagonal()).corners();
        // The bits of a corner's number say at which end of each axis it is.
        let edges =
            (0..8).flat_map(|from| [1, 2, 4].map(|bit| [corners[from], corners[from | bit]]));
        let crossing = |[a, b]: [DVec3; 2]| {
            let [from, to] = [a, b].map(|corner| normal.dot(corner) - distance);
            ((from <= 0.0) != (to <= 0.0)).then(|| a.lerp(b, from / (from - to)))
        };
        let mut points: Vec<DVec3> = edges.filter_map(crossing).collect();
        let middle = points.iter().sum::<DVec3>() / points.len() as f64;
        let [u, v] = plane_axes(normal);
        let angle = |point: &DVec3| (*point - middle).dot(v).atan2((*point - middle).dot(u));
        points.sort_by(|a, b| angle(a).total_cmp(&angle(b)));
        points.extend(points.first().copied());
        points
    }
}

fn drag(knob: &Response) -> DVec2 {
    DVec2::new(knob.drag_delta().x.into(), knob.drag_delta().y.into())
}
