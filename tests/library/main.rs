//! Tests of the library through its public interface. One binary, since each costs a link.

mod arbitrary;
mod bulk;
mod cell_data;
mod clipping;
mod compatibility;
mod conformance;
mod contact;
mod domains;
#[cfg(feature = "render")]
mod embedding;
mod exactness;
mod foreign_arrays;
mod formulas;
mod levels;
mod measurements;
mod meshes;
mod own_types;
mod parallel;
#[cfg(feature = "render")]
mod patches;
#[cfg(feature = "render")]
mod pictures;
mod pipeline;
mod scenes;
mod seams;
mod shapes;
mod surface_data;
mod surfaces;
mod thinning;
mod time;
mod tracing;

/// Property tests that are quick and the same on every run.
fn seeded(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1995),
        failure_persistence: None,
        ..Default::default()
    }
}

/// Asserts that `found` is within a relative `tolerance` of `expected`.
#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    let error = (found - expected).abs() / if expected == 0.0 { 1.0 } else { expected.abs() };
    assert!(error <= tolerance, "found {found}, expected {expected}: off by {error:.2e}");
}
