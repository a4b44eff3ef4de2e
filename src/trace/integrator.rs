//! Explicit Runge–Kutta methods, as Butcher tableaux.
//!
//! Each tableau's last stage is the end of the step. That places the particle in its new element
//! and gives the next step its first slope.

use serde::{Deserialize, Serialize};

/// A method of integration.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Integrator {
    /// Dormand and Prince's method of order five, with adaptive steps.
    #[default]
    DormandPrince,
    /// The classical method of order four.
    Rk4,
    /// Euler's method, of order one.
    Euler,
}

/// The most slopes that a step needs.
pub(super) const STAGES: usize = 7;

pub(super) struct Tableau {
    /// For each stage after the first, the weights of the slopes before it.
    pub stages: &'static [&'static [f64]],
    /// The weights that estimate the step's error; empty for a method that does not adapt.
    pub error: &'static [f64],
    /// The longest step, as a share of the element's extent along the flow.
    pub reach: f64,
}

impl Integrator {
    pub(super) fn tableau(self) -> Tableau {
        match self {
            Self::Euler => Tableau { stages: &[&[1.0]], error: &[], reach: 0.05 },
            Self::Rk4 => Tableau {
                stages: &[
                    &[0.5],
                    &[0.0, 0.5],
                    &[0.0, 0.0, 1.0],
                    &[1. / 6., 1. / 3., 1. / 3., 1. / 6.],
                ],
                error: &[],
                reach: 0.2,
            },
            Self::DormandPrince => Tableau {
                stages: &[
                    &[1. / 5.],
                    &[3. / 40., 9. / 40.],
                    &[44. / 45., -56. / 15., 32. / 9.],
                    &[19372. / 6561., -25360. / 2187., 64448. / 6561., -212. / 729.],
                    &[9017. / 3168., -355. / 33., 46732. / 5247., 49. / 176., -5103. / 18656.],
                    &[35. / 384., 0., 500. / 1113., 125. / 192., -2187. / 6784., 11. / 84.],
                ],
                error: &[
                    71. / 57600.,
                    0.,
                    -71. / 16695.,
                    71. / 1920.,
                    -17253. / 339200.,
                    22. / 525.,
                    -1. / 40.,
                ],
                reach: 2.0,
            },
        }
    }
}
