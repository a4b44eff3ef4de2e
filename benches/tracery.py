"""Prints a Markdown table of how far `vinea thin` thins meshes, and how fast.

The five meshes have about the sizes of those in Table 1 of the tracery paper.
Needs the packages gmsh, numpy and vtk.

    python -B benches/tracery.py target/release/vinea
"""

import argparse
import json
import subprocess
from pathlib import Path

import bored_cube

# The paper's number of elements, and an edge length that gives about as many.
SIZES = {727: 0.45, 12_529: 0.143, 57_924: 0.083, 300_082: 0.047, 821_544: 0.0334}
ORDERS = "forward", "reverse", "best"
RUNS = 3


def thin(vinea: Path, mesh: Path, order: str) -> dict[str, float]:
    """The report of the fastest run. Its time leaves out reading the file."""
    command = [str(vinea), "thin", str(mesh), "--order", order, "--json"]
    reports: list[dict[str, float]] = [
        json.loads(subprocess.check_output(command)) for _ in range(RUNS)
    ]
    return min(reports, key=lambda report: report["ms"])


def print_row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("vinea", type=Path, help="a release build of the program")
    parser.add_argument(
        "--cache", type=Path, default=bored_cube.CACHE, help="where meshes are kept"
    )
    args = parser.parse_args()

    names = [order.capitalize() for order in ORDERS]
    times = [f"{name}, ns an element" for name in names]
    header = ["Paper's elements", "Elements", *names, "Bound", *times]
    print_row(*header)
    print("|" + "--:|" * len(header))
    for published, size in SIZES.items():
        mesh = bored_cube.tetrahedra(args.cache, size)
        reports = [thin(args.vinea.resolve(), mesh, order) for order in ORDERS]
        elements = reports[0]["elements"]
        print_row(
            f"{published:,}",
            f"{elements:,}",
            *(f"{report['ratio']:.2f}" for report in reports),
            f"{reports[0]['bound']:.2f}",
            *(f"{1e6 * report['ms'] / elements:,.0f}" for report in reports),
        )


if __name__ == "__main__":
    main()
