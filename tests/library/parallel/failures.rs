//! Whatever goes wrong on one rank ends the call on all, and the next call works.

use std::panic::{AssertUnwindSafe, catch_unwind};

use vinea::extract::Extraction;
use vinea::grid::ArrayField;
use vinea::index::{IndexCache, Indexed};
use vinea::parallel::{ParallelError, Ranks};
use vinea::pipeline::{Pipeline, Snapshot};
use vinea::scene::{Content, Layer, Scene};
use vinea::{BoxError, Mesh3d, Threads};

use super::threads::on_ranks;
use crate::assert_near;
use crate::meshes::{Cube, Kind};

/// A unit cube for each rank, in a row.
pub fn cube(ranks: &Ranks) -> Cube {
    Cube::new(Kind::Hexahedra, 2).moved(|[x, y, z]| [x + ranks.rank() as f64, y, z])
}

fn area(
    ranks: &Ranks,
    mesh: &dyn Mesh3d,
    before: impl Fn(&Indexed) -> Result<(), BoxError> + Sync,
) -> Result<f64, BoxError> {
    Indexed::joined(ranks, mesh, &mut IndexCache::default(), |whole| {
        before(whole)?;
        Ok(Extraction::new(whole).boundary().area())
    })
}

fn assert_still_works(ranks: &Ranks) {
    let found = area(ranks, &cube(ranks).mesh(), |_| Ok(())).unwrap();
    let whole = 2.0 + 4.0 * ranks.size() as f64;
    assert_near(found, if ranks.rank() == 0 { whole } else { 0.0 }, 1e-12);
}

#[test]
fn an_error_or_a_panic_on_one_rank_reaches_all() {
    on_ranks(5, |ranks| {
        let mesh = cube(&ranks).mesh();
        for culprit in [0, 3] {
            let is_culprit = ranks.rank() == culprit;
            let fail = |_: &Indexed| if is_culprit { Err("no memory".into()) } else { Ok(()) };
            let told = if is_culprit { String::new() } else { format!("rank {culprit}: ") };
            assert_eq!(
                area(&ranks, &mesh, fail).unwrap_err().to_string(),
                format!("{told}no memory")
            );

            let panic = |_: &Indexed| {
                assert!(!is_culprit, "a bug");
                Ok(())
            };
            match catch_unwind(AssertUnwindSafe(|| area(&ranks, &mesh, panic))) {
                Ok(result) => {
                    assert_eq!(result.unwrap_err().to_string(), format!("{told}a panic: a bug"))
                }
                Err(_) => assert!(is_culprit),
            }
            assert_still_works(&ranks);
        }
    });
}

#[test]
fn an_inner_failure_leaves_the_outer_work_and_an_outer_one_ends_both() {
    on_ranks(4, |ranks| {
        let fail = || if ranks.rank() == 2 { Err("no file".into()) } else { Ok(()) };
        assert!(ranks.together(|| Ok(ranks.together(fail).is_err())).unwrap());
        let outer = ranks.together(|| -> Result<(), BoxError> {
            fail()?;
            let inner = ranks.together(|| Ok(()));
            unreachable!("rank 2 has left, so {inner:?} is no place to go on from")
        });
        assert!(outer.unwrap_err().to_string().ends_with("no file"));
        assert_still_works(&ranks);
    });
}

#[test]
fn ranks_that_make_different_calls_are_told_so() {
    on_ranks(3, |ranks| {
        let stray = |whole: &Indexed| {
            if ranks.rank() == 1 {
                whole.range("x")?;
            }
            Ok(())
        };
        let error = area(&ranks, &cube(&ranks).mesh(), stray).unwrap_err();
        assert!(matches!(error.downcast_ref(), Some(ParallelError::OutOfStep(_))), "{error}");
        assert_still_works(&ranks);
    });
}

#[test]
fn too_much_geometry_is_refused_on_all_ranks() {
    on_ranks(3, |ranks| {
        let limit = if ranks.rank() == 0 { 2000 } else { u64::MAX };
        let error = area(&ranks.clone().with_gather_limit(limit), &cube(&ranks).mesh(), |_| Ok(()));
        let error = error.unwrap_err();
        let is_too_large =
            matches!(error.downcast_ref(), Some(ParallelError::TooLarge { limit: 2000, .. }));
        assert!(is_too_large && error.to_string().contains("VINEA_GATHER_LIMIT"), "{error}");
        assert_still_works(&ranks);
    });
}

#[test]
fn what_would_depend_on_the_partition_is_refused() {
    on_ranks(2, |ranks| {
        let components = 1 + ranks.rank();
        let field = ArrayField::on_vertices("f", components, vec![0.0; 27 * components]);
        let mesh = cube(&ranks).mesh().with_array(field).unwrap();
        let error = area(&ranks, &mesh, |_| Ok(())).unwrap_err().to_string();
        assert_eq!(error, "field \"f\" has 1 component on one rank and 2 on another");

        let mut scene = Scene::default();
        scene.layers.push(Layer::new(Content::tracery()));
        let thin = |whole: &Indexed| {
            Pipeline::new().export(Snapshot::of(whole), &scene, &Default::default())?;
            Ok(())
        };
        let error = area(&ranks, &cube(&ranks).mesh(), thin).unwrap_err().to_string();
        assert_eq!(error, "a tracery cannot be shown by several ranks");
    });
}

#[test]
fn workers_leave_the_communicator_to_the_calling_thread() {
    on_ranks(3, |ranks| assert_still_works(&ranks.with_threads(Threads::new(2))));
}

#[test]
fn a_rank_that_has_gone_is_an_error_and_no_hang() {
    on_ranks(2, |ranks| {
        if ranks.rank() == 0 {
            let error = area(&ranks, &cube(&ranks).mesh(), |_| Ok(())).unwrap_err();
            assert!(
                matches!(error.downcast_ref(), Some(ParallelError::Communicator(_))),
                "{error}"
            );
        }
    });
}
