//! The settings of traces: where they start, and how they are integrated.

use egui::{CollapsingHeader, Ui};

use super::clips;
use crate::scene::Lines;
use crate::trace::{Direction, Integrator, Seeds, Settings};
use crate::viewer::server::Summary;
use crate::viewer::{controls, presets};

fn name(seeds: &Seeds) -> &'static str {
    match seeds {
        Seeds::Auto { .. } => "Where the flow is fast",
        Seeds::Points { .. } => "Points",
        Seeds::Line { .. } => "Along a line",
        Seeds::Ball { .. } => "In a ball",
        Seeds::Grid { .. } => "On a plane",
        Seeds::Boundary { .. } => "On a tagged boundary",
    }
}

pub(super) fn pattern(ui: &mut Ui, seeds: &mut Seeds, summary: &Summary) {
    let (bounds, size) = (summary.bounds, summary.bounds.diagonal());
    controls::menu(ui, "Seeds", name(seeds), |ui| {
        let (centre, count, [from, to]) =
            (bounds.centre().into(), seeds.count().max(30), presets::line(summary));
        let patterns = [
            Seeds::Auto { count },
            Seeds::Ball { centre, radius: 0.1 * size, count },
            Seeds::Line { from, to, count },
            Seeds::Grid { centre, normal: [0.0, 0.0, 1.0], size: 0.3 * size, count },
            Seeds::Points { points: vec![centre] },
        ];
        for pattern in patterns
            .into_iter()
            .chain(summary.tags.first().map(|&(tag, _)| Seeds::Boundary { tag, count }))
        {
            let entry = ui.selectable_label(name(&pattern) == name(seeds), name(&pattern));
            controls::landmark(ui, format_args!("{}", name(&pattern)), entry.rect);
            if entry.clicked() && name(&pattern) != name(seeds) {
                *seeds = pattern;
            }
        }
    });
    let count = match seeds {
        Seeds::Points { points } => return point_list(ui, points, size),
        Seeds::Auto { count } => count,
        Seeds::Line { from, to, count } => {
            controls::vector(ui, "From", from, size);
            controls::vector(ui, "To", to, size);
            count
        }
        Seeds::Ball { centre, radius, count } => {
            clips::ball(ui, centre, radius, bounds);
            count
        }
        Seeds::Grid { centre, normal, size: side, count } => {
            controls::vector(ui, "Centre", centre, size);
            clips::direction(ui, normal);
            controls::slider(ui, "Side", side, 0.0..=size);
            count
        }
        Seeds::Boundary { tag, count } => {
            let current = summary
                .tags
                .iter()
                .find(|known| known.0 == *tag)
                .map_or(tag.to_string(), |known| known.1.clone());
            controls::menu(ui, "Tag", &current, |ui| {
                summary
                    .tags
                    .iter()
                    .for_each(|(known, name)| drop(ui.selectable_value(tag, *known, name)))
            });
            count
        }
    };
    controls::count(ui, "Number", count, 1..=200_000);
}

fn point_list(ui: &mut Ui, points: &mut Vec<[f64; 3]>, size: f64) {
    const LISTED: usize = 8;
    for (number, point) in points.iter_mut().enumerate().take(LISTED) {
        controls::vector(ui, &format!("Point {}", number + 1), point, size);
    }
    controls::row(ui, "", |ui| {
        if ui.button("+ Point").clicked() {
            points.push(points.last().map_or([0.0; 3], |&[x, y, z]| [x + 0.03 * size, y, z]));
        }
        if points.len() > 1 && ui.button("− Point").clicked() {
            points.pop();
        }
    });
    let more = if points.len() > LISTED {
        format!("{} points in all. ", points.len())
    } else {
        String::new()
    };
    ui.small(format!("{more}Drop or open a .csv file to take its points."));
}

pub(super) fn integration(
    ui: &mut Ui,
    lines: &mut Lines,
    settings: &mut Settings,
    summary: &Summary,
) {
    if summary.times.len() != 1 {
        controls::choice(
            ui,
            "Lines",
            lines,
            &[(Lines::Stream, "Stream"), (Lines::Path, "Path"), (Lines::Streak, "Streak")],
        );
    }
    CollapsingHeader::new("Integration and limits").show_unindented(ui, |ui| {
        let directions = [
            (Direction::Forward, "Forward"),
            (Direction::Backward, "Backward"),
            (Direction::Both, "Both"),
        ];
        controls::choice(ui, "Direction", &mut settings.direction, &directions);
        let integrators = [
            (Integrator::DormandPrince, "Adaptive"),
            (Integrator::Rk4, "RK4"),
            (Integrator::Euler, "Euler"),
        ];
        controls::choice(ui, "Method", &mut settings.integrator, &integrators);
        controls::optional(ui, "Time step", &mut settings.time_step, 0.01, "by the elements");
        let unlimited = if settings.time.is_some() { "no limit" } else { "to suit the mesh" };
        controls::optional(
            ui,
            "Length",
            &mut settings.length,
            summary.bounds.diagonal(),
            unlimited,
        );
        controls::optional(ui, "Time", &mut settings.time, 1.0, "no limit");
        let mut least = Some(settings.least_speed).filter(|&speed| speed > 0.0);
        controls::optional(ui, "Least speed", &mut least, 0.01, "none");
        settings.least_speed = least.unwrap_or(0.0);
        controls::count(ui, "Steps", &mut settings.max_steps, 10..=1_000_000);
    });
}
