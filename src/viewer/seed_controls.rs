//! Where particles start: the rows in the panel, and the handles in the picture.

use egui::Ui;
use glam::DVec3;

use super::handles::Handles;
use super::overview::MeshOverview;
use super::{controls, cut_controls, defaults};
use crate::mesh::Point;
use crate::trace::Seeds;

/// So many points have a row in the panel. The others come from a table, and stay as they are.
const LISTED_POINTS: usize = 8;

/// With more points than this, their knobs would hide the picture.
const DRAGGED_POINTS: usize = 32;

/// A pattern that replaces a few points gets at least so many seeds, to look like a pattern.
const LEAST_COUNT: usize = 30;

// A new ball or square of seeds has these shares of the mesh's diagonal, and so fits most channels.
const BALL_RADIUS: f64 = 0.1;
const SQUARE_SIDE: f64 = 0.3;

fn name(seeds: &Seeds) -> &'static str {
    match seeds {
        Seeds::Auto { .. } => "Where the flow is fast",
        Seeds::Points { .. } => "Points",
        Seeds::Line { .. } => "Along a line",
        Seeds::Ball { .. } => "In a sphere",
        Seeds::Grid { .. } => "On a plane",
        Seeds::Boundary { .. } => "On a tagged boundary",
    }
}

/// One of each pattern that the mesh allows, placed within it.
fn fresh_patterns(count: usize, overview: &MeshOverview) -> Vec<Seeds> {
    let size = overview.bounds.diagonal();
    let [from, to] = overview.seed_line.unwrap_or_else(|| defaults::line(overview.bounds));
    let centre = DVec3::from(from).midpoint(to.into()).into();
    let mut patterns = vec![
        Seeds::Auto { count },
        Seeds::Ball { centre, radius: BALL_RADIUS * size, count },
        Seeds::Line { from, to, count },
        Seeds::Grid { centre, normal: [0.0, 0.0, 1.0], size: SQUARE_SIDE * size, count },
        Seeds::Points { points: vec![centre] },
    ];
    patterns.extend(overview.tags.first().map(|&(tag, _)| Seeds::Boundary { tag, count }));
    patterns
}

pub(super) fn rows(ui: &mut Ui, seeds: &mut Seeds, overview: &MeshOverview) {
    controls::menu(ui, "Seeds", name(seeds), |ui| {
        for pattern in fresh_patterns(seeds.count().max(LEAST_COUNT), overview) {
            let is_current = name(&pattern) == name(seeds);
            if controls::list_item(ui, name(&pattern), is_current) && !is_current {
                *seeds = pattern;
            }
        }
    });
    let size = overview.bounds.diagonal();
    let count = match seeds {
        Seeds::Points { points } => return point_list(ui, points, size),
        Seeds::Auto { count } => count,
        Seeds::Line { from, to, count } => {
            controls::vector(ui, "From", from, size);
            controls::vector(ui, "To", to, size);
            count
        }
        Seeds::Ball { centre, radius, count } => {
            cut_controls::ball(ui, centre, radius, overview.bounds);
            count
        }
        Seeds::Grid { centre, normal, size: side, count } => {
            controls::vector(ui, "Centre", centre, size);
            cut_controls::direction(ui, "Normal", normal);
            controls::slider(ui, "Side", side, 0.0..=size);
            count
        }
        Seeds::Boundary { tag, count } => {
            tag_menu(ui, tag, &overview.tags);
            count
        }
    };
    controls::count(ui, "Number", count, 1..=200_000);
}

fn tag_menu(ui: &mut Ui, tag: &mut i32, tags: &[(i32, String)]) {
    let named = tags.iter().find(|(known, _)| known == tag);
    let current = named.map_or_else(|| tag.to_string(), |(_, name)| name.clone());
    controls::menu(ui, "Tag", &current, |ui| {
        for (known, name) in tags {
            ui.selectable_value(tag, *known, name);
        }
    });
}

fn point_list(ui: &mut Ui, points: &mut Vec<Point>, size: f64) {
    for (number, point) in (1..=LISTED_POINTS).zip(points.iter_mut()) {
        controls::vector(ui, &format!("Point {number}"), point, size);
    }
    controls::row(ui, "", |ui| {
        if ui.button("+ Point").clicked() {
            // A new point is put beside the last, where its knob can be taken hold of.
            points.push(points.last().map_or([0.0; 3], |&[x, y, z]| [x + 0.03 * size, y, z]));
        }
        if points.len() > 1 && ui.button("− Point").clicked() {
            points.pop();
        }
    });
    let advice = "Drop or open a .csv file to take its points.";
    if points.len() > LISTED_POINTS {
        controls::note(ui, &format!("{} points in all. {advice}", points.len()));
    } else {
        controls::note(ui, advice);
    }
}

pub(super) fn handles(handles: &Handles, seeds: &mut Seeds) {
    match seeds {
        Seeds::Points { points } if points.len() <= DRAGGED_POINTS => {
            for (number, point) in points.iter_mut().enumerate() {
                handles.point(number, point);
            }
        }
        Seeds::Line { from, to, .. } => handles.line([from, to]),
        Seeds::Ball { centre, radius, .. } => handles.ball(centre, radius),
        Seeds::Grid { centre, normal, size, .. } => handles.square(centre, normal, *size),
        Seeds::Points { .. } | Seeds::Auto { .. } | Seeds::Boundary { .. } => {}
    }
}
