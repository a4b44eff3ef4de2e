"""Prints how Vinea's time and memory grow with ten times the elements.

Needs a Unix, and the packages gmsh, numpy and vtk.

    python -B benches/scale.py target/release/vinea
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any

import bored_cube
from peers import RUNS, SWEEP, whole_process

SIZES = 0.032, 0.0148
DRAGGED = {
    "Isolevel": ["--only=level", "--level=0"],
    "Plane": ["--only=cut", "--clip-plane=1,0.3,0.2,0"],
    "Ball's cap": ["--only=cut", "--clip-ball=1,1,1,1"],
}


def figures(vinea: Path, file: Path, scratch: Path) -> Iterator[tuple[str, float]]:
    def ask(command: str, *flags: str) -> Any:
        line = [str(vinea), command, str(file), "--json", *flags]
        return json.loads(subprocess.check_output(line))

    def extract(*flags: str) -> list[Any]:
        return [ask("extract", "--field=pressure", *flags) for _ in range(RUNS)]

    elements = ask("info")["elements"]
    yield "Elements", elements
    runs = extract("--only=boundary")
    yield "Read, ms", median(run["read_ms"] for run in runs)
    yield "First boundary, ms", median(run["results"][0]["ms"] for run in runs)
    for name, flags in DRAGGED.items():
        sweeps = [run["results"] for run in extract(*flags, SWEEP)]
        steps = [step for sweep in sweeps for step in sweep[1:]]
        yield f"{name}, first, ms", median(sweep[0]["ms"] for sweep in sweeps)
        yield f"{name}, dragged, ms", median(step["ms"] for step in steps)
        yield f"{name}, triangles", median(step["triangles"] for step in steps)
    picture = "--field=pressure", "--clip-plane=1,0,0,0", "-o", str(scratch / "a.png")
    commands = {
        "a dragged isolevel": ["extract", *DRAGGED["Isolevel"], SWEEP],
        "the boundary": ["extract", "--only=boundary"],
        "a PNG": ["render", *picture],
    }
    for name, (command, *flags) in commands.items():
        _, peak = whole_process(vinea, command, file, *flags)
        yield f"Peak for {name}, bytes an element", peak * 2**20 / elements


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    vinea = Path(sys.argv[1]).resolve()
    files = [bored_cube.tetrahedra(bored_cube.CACHE, size) for size in SIZES]
    with tempfile.TemporaryDirectory() as scratch:
        small, large = (dict(figures(vinea, file, Path(scratch))) for file in files)
    print("| | Small | Large | Factor |\n|---|--:|--:|--:|")
    for name, figure in small.items():
        factor = large[name] / figure
        print(f"| {name} | {figure:,.1f} | {large[name]:,.1f} | {factor:.1f} |")


if __name__ == "__main__":
    main()
