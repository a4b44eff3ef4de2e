"""A heater circles over an L-shaped plate whose rim is kept cold, solved with scikit-fem.

python heat.py                       # in a window, with a slider for the heater's power
python heat.py --frames heat.gif     # or a folder; neither needs a display
"""

import argparse
from typing import Any

import numpy as np
import skfem
from scipy.sparse.linalg import splu
from skfem.models.poisson import laplace, mass

import vinea

TIME_STEP = 0.01
DIFFUSIVITY = 0.2

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--frames", help="a folder or a .gif file, in place of the window")
parser.add_argument("--steps", type=int, default=1000)
arguments = parser.parse_args()

basis = skfem.Basis(skfem.MeshTri.init_lshaped().refined(3), skfem.ElementTriP2())
inner = basis.complement_dofs(basis.get_dofs())
M = mass.assemble(basis)
backward_euler = splu(
    (M + TIME_STEP * DIFFUSIVITY * laplace.assemble(basis))[inner][:, inner].tocsc()
)
T = basis.zeros()


def heater(time: float) -> Any:
    """The heat source at each node."""
    x, y = basis.doflocs
    return np.exp(
        -30 * ((x - 0.55 * np.cos(3 * time + 3)) ** 2 + (y - 0.55 * np.sin(3 * time + 3)) ** 2)
    )


def solve(live: vinea.Live) -> str:
    """Takes the steps, changing T in place."""
    power = 10.0
    step = 0
    while step < arguments.steps:
        step += 1
        time = step * TIME_STEP
        power = live.parameter("power", power, 0, 20)
        T[inner] = backward_euler.solve((M @ (T + TIME_STEP * power * heater(time)))[inner])
        live.plot("hottest", T.max())
        if not live.show(time=time):
            break
    return f"finished after {step} steps, at power {power:g}"


view = vinea.wrap(basis, {"T": T}).view("T", edges=True, cmap="inferno", range=(0, 0.8)).warp()
# The steps are so quick that frames which kept to a budget of time would skip most of them.
print(vinea.run(solve, view, frames=arguments.frames, every=1))
