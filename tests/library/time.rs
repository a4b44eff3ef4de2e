//! Series, pathlines and streaklines.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use vinea::Point;
use vinea::index::Timeline;
use vinea::mesh::{BoxError, Series, SharedMesh};
use vinea::trace::{Direction, Settings, Stop, Tracer};

use crate::assert_near;
use crate::meshes::{Cube, KINDS};
use crate::surfaces::distance;
use crate::tracing::settings;

/// A flow on a mesh that has another shape, size and position at every step.
struct Changing {
    velocity: fn(Point, f64) -> [f64; 3],
    loads: AtomicUsize,
}

fn changing(velocity: fn(Point, f64) -> [f64; 3]) -> Changing {
    Changing { velocity, loads: AtomicUsize::new(0) }
}

impl Series for Changing {
    fn times(&self) -> &[f64] {
        &[0.0, 0.3, 1.0, 1.2, 2.0, 3.0]
    }
    fn load(&self, step: usize) -> Result<SharedMesh<'_>, BoxError> {
        self.loads.fetch_add(1, Relaxed);
        let time = self.times()[step];
        let cube = Cube::new(KINDS[step % 5], 2 + step as u32)
            .warped()
            .moved(|[x, y, z]| [x, y + 0.01 * time, z]);
        Ok(Arc::new(cube.with(|point| (self.velocity)(point, time))))
    }
}

#[test]
fn pathlines_follow_a_rotation_that_speeds_up() {
    let series = changing(|[x, y, _], t| [t * (0.5 - y), t * (x - 0.5), 0.1]);
    let exact =
        |t: f64| [0.5 + 0.3 * (t * t / 2.0).cos(), 0.5 + 0.3 * (t * t / 2.0).sin(), 0.2 + 0.1 * t];
    let timeline = Timeline::with_capacity(&series, 2);
    let path = Tracer::new("f", Settings::default())
        .pathlines(&timeline, &[exact(0.0), [5.0; 3]], 0.0)
        .unwrap();
    assert_eq!((path[0].stop, path[0].duration(), path[1].stop), (Stop::Time, 3.0, Stop::Outside));
    assert!(path[0].samples.iter().all(|sample| distance(sample.point, exact(sample.time)) < 1e-5));
    assert_eq!(series.loads.load(Relaxed), 6);

    let both = settings(|s| (s.direction, s.time) = (Direction::Both, Some(1.4)));
    let path = Tracer::new("f", both).pathlines(&timeline, &[exact(1.5)], 1.5).unwrap();
    assert!(
        distance(path[0].samples[0].point, exact(0.1)) < 1e-5
            && distance(path[0].end(), exact(2.9)) < 1e-5
    );
}

#[test]
fn a_pathline_from_rest_ends_on_the_boundary() {
    let series = changing(|_, t| [t, 0.0, 0.0]);
    let path = Tracer::new("f", Settings::default())
        .pathlines(&Timeline::new(&series), &[[0.02, 0.5, 0.5]], 0.0)
        .unwrap();
    assert_eq!(path[0].stop, Stop::Boundary);
    assert_near(path[0].end()[0], 1.0, 1e-9);
    assert_near(path[0].duration(), 1.4, 1e-8);
}

#[test]
fn a_streakline_joins_particles_of_all_ages() {
    let series = changing(|_, t| [0.4, 0.1 * t, 0.0]);
    let tracer = Tracer::new("f", Settings::default());
    for (end, alive, stop) in [(2.0, 21, Stop::Time), (3.0, 15, Stop::Boundary)] {
        let lines = tracer
            .streaklines(&Timeline::new(&series), &[[0.11, 0.1, 0.5]], [0.0, end], 21)
            .unwrap();
        assert_eq!((lines[0].samples.len(), lines[0].stop), (alive, stop));
        for sample in &lines[0].samples {
            let age = sample.time;
            let released = end - sample.time;
            assert!(
                distance(
                    sample.point,
                    [0.11 + 0.4 * age, 0.1 + 0.05 * (end * end - released * released), 0.5]
                ) < 1e-9
            );
        }
    }
}

#[test]
fn steps_load_on_demand_into_a_bounded_cache() {
    let series = changing(|_, _| [0.0; 3]);
    let timeline = Timeline::with_capacity(&series, 2);
    let loads_after = |step| timeline.step(step).map(|_| series.loads.load(Relaxed)).unwrap();
    assert_eq!([0, 1, 0, 2, 0, 1].map(loads_after), [1, 2, 2, 3, 3, 4]);
    assert_eq!(timeline.step(6).err().unwrap().to_string(), "there is no step 6; the last is 5");
}
