"""Prints a Markdown table of Vinea beside VTK, on what a user waits for.

Both read the same files and use all cores. Surfaces must agree in area, or the run
stops. Needs a Unix, and the packages gmsh, numpy and vtk.

    python -B benches/peers.py target/release/vinea
"""

import argparse
import json
import math
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any, NamedTuple

import bored_cube
import numpy as np
import vtk
from bored_cube import Floats, from_vtk, to_vtk

RUNS = 3
STRIDE = 0.05
OFFSETS = [STRIDE * step for step in range(9)]
SWEEP = f"--sweep={STRIDE},{len(OFFSETS)}"

# A child's peak memory starts at its parent's, so a small process stands between.
LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
seconds = time.perf_counter() - start
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(1e3 * seconds, peak / (2**20 if sys.platform == "darwin" else 2**10))
"""


class Row(NamedTuple):
    task: str
    vtk: float
    vinea: float
    unit: str = "ms"


@dataclass
class Steps:
    """The milliseconds and the area of each step of an extraction."""

    times: list[float]
    areas: list[float]

    @property
    def first(self) -> float:
        return self.times[0]

    @property
    def dragged(self) -> float:
        return median(self.times[1:])

    def __add__(self, other: "Steps") -> "Steps":
        times, areas = np.add(self.times, other.times), np.add(self.areas, other.areas)
        return Steps(list(times), list(areas))

    def check_against(self, other: "Steps") -> None:
        for own, theirs in zip(self.areas, other.areas, strict=True):
            if not math.isclose(own, theirs, rel_tol=0.01):
                sys.exit(f"the areas differ: {own} and {theirs}")


def update(algorithm: Any) -> float:
    """The milliseconds that a VTK algorithm takes to run anew."""
    algorithm.Modified()
    start = perf_counter()
    algorithm.Update()
    return 1e3 * (perf_counter() - start)


def area(surface: Any) -> float:
    sizes = vtk.vtkCellSizeFilter()
    sizes.SetInputData(surface)
    sizes.Update()
    return float(from_vtk(sizes.GetOutput().GetCellData().GetArray("Area")).sum())


def drag(algorithm: Any, place: Callable[[float], object]) -> Steps:
    steps = Steps([], [])
    for offset in OFFSETS:
        place(offset)
        steps.times.append(update(algorithm))
        steps.areas.append(area(algorithm.GetOutput()))
    return steps


def read(path: Path) -> tuple[Any, float]:
    reader = vtk.vtkXMLGenericDataObjectReader()
    reader.SetFileName(str(path))
    time = update(reader)
    return reader.GetOutput(), time


def regular_grid(cache: Path) -> Path:
    path, side, spacing = cache / "grid-200.vti", 200, 0.01
    if not path.exists():
        image = vtk.vtkImageData()
        image.SetDimensions(side, side, side)
        image.SetSpacing(spacing, spacing, spacing)
        z, y, x = spacing * np.indices((side, side, side), dtype=np.float64)
        values = bored_cube.pressure(x, y, z).astype(np.float32).ravel()
        bored_cube.save(image, {"pressure": values}, path)
    return path


def gyroid(path: Path) -> Any:
    """Saves and returns the level zero on a grid of 100³ points, with its height."""
    side = 100
    image = vtk.vtkImageData()
    image.SetDimensions(side, side, side)
    image.SetOrigin(-1, -1, -1)
    image.SetSpacing([2 / (side - 1)] * 3)
    z, y, x = 2 * np.indices((side, side, side), dtype=np.float64) / (side - 1) - 1
    values = to_vtk(bored_cube.pressure(x, y, z).ravel(), deep=True)
    image.GetPointData().SetScalars(values)
    contour = vtk.vtkFlyingEdges3D()
    contour.SetInputData(image)
    contour.SetValue(0, 0)
    contour.ComputeScalarsOff()
    contour.Update()
    surface = contour.GetOutput()
    heights = from_vtk(surface.GetPoints().GetData())[:, 2].copy()
    bored_cube.save(surface, {"pressure": heights}, path)
    return surface


def frame_times(surface: Any, samples: int, frames: int) -> list[float]:
    """VTK's milliseconds for each frame of an orbit round a surface."""
    mapper, actor = vtk.vtkPolyDataMapper(), vtk.vtkActor()
    mapper.SetInputData(surface)
    actor.SetMapper(mapper)
    renderer, window = vtk.vtkRenderer(), vtk.vtkRenderWindow()
    renderer.AddActor(actor)
    renderer.GetActiveCamera().SetPosition(3, 2, 2)
    renderer.ResetCamera()
    window.SetOffScreenRendering(True)
    window.SetMultiSamples(samples)
    window.SetSize(1280, 800)
    window.AddRenderer(renderer)
    times = []
    for _ in range(frames):
        start = perf_counter()
        renderer.GetActiveCamera().Azimuth(360 / frames)
        window.Render()
        window.WaitForCompletion()
        times.append(1e3 * (perf_counter() - start))
    window.Finalize()
    return times


def print_table(rows: Iterator[Row]) -> None:
    print("| Task | VTK | Vinea | Times better |\n|---|--:|--:|--:|")
    for task, theirs, ours, unit in rows:
        figures = f"{theirs:.1f} {unit} | {ours:.1f} {unit} | {theirs / ours:.2f}"
        print(f"| {task} | {figures} |", flush=True)


def whole_process(*command: str | Path) -> list[float]:
    """The median milliseconds and peak MiB of a command."""
    launch = [sys.executable, "-c", LAUNCHER, *map(str, command)]
    runs = [subprocess.check_output(launch).split() for _ in range(RUNS)]
    return [median(map(float, column)) for column in zip(*runs, strict=True)]


class Comparison:
    def __init__(self, vinea: Path, file: Path, scratch: Path) -> None:
        self.vinea, self.file, self.scratch = vinea, file, scratch
        self.flow, _ = read(file)
        # Vinea's surfaces carry the one field that is named, so VTK's get no other.
        self.mesh = self.flow.NewInstance()
        self.mesh.ShallowCopy(self.flow)
        self.mesh.GetPointData().RemoveArray("velocity")

    def report(self, command: str, file: Path, *flags: str) -> Any:
        line = [str(self.vinea), command, str(file), "--json", *flags]
        return json.loads(subprocess.check_output(line))

    def extract(self, file: Path, kind: str, *flags: str) -> Steps:
        flags = f"--only={kind}", "--field=pressure", *flags
        results = self.report("extract", file, *flags)["results"]
        return Steps([r["ms"] for r in results], [r["area"] for r in results])

    def on_mesh(self, algorithm: Any) -> Any:
        algorithm.SetInputData(self.mesh)
        return algorithm

    def reading(self) -> Iterator[Row]:
        theirs = median(read(self.file)[1] for _ in range(RUNS))
        command = "extract", self.file, "--only=boundary"
        ours = median(self.report(*command)["read_ms"] for _ in range(RUNS))
        yield Row("Read a compressed `.vtu`", theirs, ours)

    def boundary(self) -> Iterator[Row]:
        times = []
        for _ in range(RUNS):
            faces = self.on_mesh(vtk.vtkGeometryFilter())
            theirs = Steps([update(faces)], [area(faces.GetOutput())])
            ours = self.extract(self.file, "boundary")
            ours.check_against(theirs)
            times.append((theirs.first, ours.first))
        yield Row("First boundary", *np.median(times, axis=0))

    def contours(self, source: Any, carries_fields: bool) -> Iterator[Any]:
        """Each of VTK's contour filters that may be the fastest, on its active scalars."""
        for with_tree in False, True:
            for contour in self.contour_filters():
                contour.SetInputData(source)
                contour.SetUseScalarTree(with_tree)
                # The normals of a plane or a ball are known, and not asked of VTK.
                contour.SetComputeNormals(not carries_fields)
                if isinstance(contour, vtk.vtkContour3DLinearGrid):
                    contour.SetInterpolateAttributes(carries_fields)
                yield contour

    def contour_filters(self) -> list[Any]:
        return [vtk.vtkContour3DLinearGrid()]

    def cutters(self) -> list[Any]:
        return [vtk.vtk3DLinearGridPlaneCutter(), vtk.vtkPlaneCutter()]

    def with_scalars(self, values: Floats) -> Any:
        """The mesh with one more array, which is the active one."""
        source = self.mesh.NewInstance()
        source.ShallowCopy(self.mesh)
        array = to_vtk(values, deep=True)
        array.SetName("distance")
        source.GetPointData().AddArray(array)
        source.GetPointData().SetActiveScalars("distance")
        return source

    def points(self) -> Floats:
        return from_vtk(self.mesh.GetPoints().GetData())

    def vtk_isolevels(self) -> list[Steps]:
        contours = self.contours(self.mesh, carries_fields=False)
        return [drag(each, partial(each.SetValue, 0)) for each in contours]

    def isolevel(self) -> Iterator[Row]:
        """Each row has whichever of VTK's ways is the fastest in it."""
        ways = self.vtk_isolevels()
        ours = self.extract(self.file, "level", "--level=0", SWEEP)
        ours.check_against(ways[0])
        yield Row("First isosurface", min(way.first for way in ways), ours.first)
        yield Row("Isolevel, dragged", min(way.dragged for way in ways), ours.dragged)
        whole = min(sum(way.times) for way in ways)
        yield Row(f"The whole drag of {len(OFFSETS)} levels", whole, sum(ours.times))

    def plane(self) -> Iterator[Row]:
        """VTK may also contour a stored distance, whose making is not timed."""
        normal = np.array([1, 0.3, 0.2])
        plane = vtk.vtkPlane()
        plane.SetNormal(normal)
        ways = []
        for cutter in map(self.on_mesh, self.cutters()):
            cutter.SetPlane(plane)
            ways.append(drag(cutter, lambda offset: plane.SetOrigin(offset, 0, 0)))
        source = self.with_scalars(self.points() @ normal)
        for contour in self.contours(source, carries_fields=True):
            ways.append(drag(contour, partial(contour.SetValue, 0)))
        theirs = min(ways, key=lambda way: way.dragged)
        ours = self.extract(self.file, "cut", "--clip-plane=1,0.3,0.2,0", SWEEP)
        ours.check_against(theirs)
        yield Row("Plane, dragged", theirs.dragged, ours.dragged)

    def ball(self) -> Iterator[Row]:
        """VTK's best way is to contour a stored distance and clip a kept boundary."""
        source = self.with_scalars(((self.points() - 1) ** 2).sum(axis=1))

        def cap(contour: Any) -> Steps:
            return drag(contour, lambda offset: contour.SetValue(0, (1 + offset) ** 2))

        faces, clip = vtk.vtkGeometryFilter(), vtk.vtkClipPolyData()
        faces.SetInputData(source)
        clip.SetInputConnection(faces.GetOutputPort())
        caps = map(cap, self.contours(source, carries_fields=True))
        theirs = min(caps, key=lambda way: way.dragged)
        theirs += drag(clip, lambda offset: clip.SetValue((1 + offset) ** 2))
        flags = "--clip-ball=1,1,1,1", SWEEP
        ours = self.extract(self.file, "cut", *flags)
        ours += self.extract(self.file, "boundary", *flags)
        ours.check_against(theirs)
        yield Row("Ball with its boundary, dragged", theirs.dragged, ours.dragged)

    def streamlines(self) -> Iterator[Row]:
        """The true lines are helices, against which Vinea's ends are checked."""
        count, length = 1000, 6
        ranges = (0.3, 0, -0.9), (0.9, math.tau, 0)
        radius, angle, z = np.random.default_rng(0).uniform(*ranges, (count, 3)).T

        def helices(time: Any) -> Any:
            turned = radius * np.exp(1j * (angle + time))
            return np.column_stack([turned.real, turned.imag, z + 0.02 * time])

        points, seeds = vtk.vtkPoints(), vtk.vtkPolyData()
        points.SetData(to_vtk(helices(0), deep=True))
        seeds.SetPoints(points)
        tracer = vtk.vtkStreamTracer()
        tracer.SetInputData(self.flow)
        tracer.SetSourceData(seeds)
        tracer.SetIntegratorTypeToRungeKutta45()
        tracer.SetMaximumPropagation(length)
        tracer.SetMaximumNumberOfSteps(100_000)
        tracer.SetComputeVorticity(False)
        theirs = median(update(tracer) for _ in range(RUNS))
        if tracer.GetOutput().GetNumberOfLines() != count:
            sys.exit("VTK has lost streamlines")

        table = self.scratch / "seeds.csv"
        np.savetxt(table, helices(0), delimiter=",")
        flags = "--field=velocity", f"--seeds={table}", f"--length={length}"
        reports = [self.report("trace", self.file, *flags) for _ in range(RUNS)]
        ends = [trace["end"] for trace in reports[0]["traces"]]
        error = np.abs(ends - helices(length / np.hypot(radius, 0.02))).max()
        if error > 1e-4:
            sys.exit(f"a streamline ends {error} from where it should")
        yield Row(f"{count} streamlines", theirs, median(r["ms"] for r in reports))

    def flying_edges(self) -> Iterator[Row]:
        file, contour = regular_grid(self.file.parent), vtk.vtkFlyingEdges3D()
        contour.SetInputData(read(file)[0])
        theirs = drag(contour, lambda level: contour.SetValue(0, level))
        ours = self.extract(file, "level", "--level=0", SWEEP)
        ours.check_against(theirs)
        yield Row("Isolevel on a 200³ grid, dragged", theirs.dragged, ours.dragged)

    def gradient(self) -> Iterator[Row]:
        """VTK takes its faster approximation, and is not timed as it picks a column."""
        slope = self.on_mesh(vtk.vtkGradientFilter())
        slope.FasterApproximationOn()
        theirs = median(update(slope) for _ in range(RUNS))
        arrays = slope.GetOutput().GetPointData()
        along_x = from_vtk(arrays.GetArray("Gradients"))[:, 0].copy()
        arrays.SetScalars(to_vtk(along_x, deep=True))
        contour = vtk.vtkContour3DLinearGrid()
        contour.SetInputData(slope.GetOutput())
        contour.ComputeNormalsOn()
        contour.InterpolateAttributesOff()
        contour.SetValue(0, 1)
        theirs += median(update(contour) for _ in range(RUNS))
        flags = "--only=level", "--level=1", "--field=grad(pressure)[0]"
        runs = [self.report("extract", self.file, *flags) for _ in range(RUNS)]
        results = [run["results"][0] for run in runs]
        # The two sides average the elements' gradients with different weights.
        if not math.isclose(
            results[0]["area"], area(contour.GetOutput()), rel_tol=0.05
        ):
            sys.exit("the levels of the gradient differ")
        yield Row("The level of a gradient", theirs, median(r["ms"] for r in results))

    def integral(self) -> Iterator[Row]:
        integrate = self.on_mesh(vtk.vtkIntegrateAttributes())
        theirs = median(update(integrate) for _ in range(RUNS))
        sums = integrate.GetOutput().GetPointData().GetArray("pressure")
        command = "measure", self.file, "--field=pressure"
        results = [self.report(*command)["results"][0] for _ in range(RUNS)]
        if abs(results[0]["integral"][0] - sums.GetValue(0)) > 1e-9:
            sys.exit("the integrals differ")
        yield Row("An integral", theirs, median(r["ms"] for r in results))

    def orbit(self) -> Iterator[Row]:
        """Frames of a gyroid. A draft is not smoothed, and VTK takes four samples."""
        file, frames = self.scratch / "gyroid.vtp", len(OFFSETS)
        surface = gyroid(file)
        for quality, samples in ("draft", 0), ("normal", 4):
            flags = "--style=patches", f"--orbit={frames}", f"--quality={quality}"
            out = f"--output={self.scratch / 'orbit.png'}"
            drawn = self.report("render", file, *flags, out)["frames"]
            ours = median(frame["draw_ms"] for frame in drawn[1:])
            theirs = median(frame_times(surface, samples, frames)[1:])
            yield Row(f"A frame of an orbit, `{quality}`", theirs, ours)

    def picture(self) -> Iterator[Row]:
        script, out = Path(__file__).with_name("vtk_picture.py"), self.scratch / "a.png"
        theirs = whole_process(sys.executable, script, self.file, out)
        if not out.exists():
            sys.exit("VTK has written no picture")
        flags = "--field=pressure", "--clip-plane=1,0,0,0", "--size=1280x800"
        ours = whole_process(self.vinea, "render", self.file, *flags, "-o", out)
        yield Row("File to PNG, whole process", theirs[0], ours[0])
        yield Row("Its peak memory", theirs[1], ours[1], "MiB")

    def rows(self) -> Iterator[Row]:
        yield from self.reading()
        yield from self.boundary()
        yield from self.isolevel()
        yield from self.plane()
        yield from self.ball()
        yield from self.streamlines()
        yield from self.flying_edges()
        yield from self.gradient()
        yield from self.integral()
        yield from self.orbit()
        yield from self.picture()


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("vinea", type=Path, help="a release build of the program")
    parser.add_argument("--size", type=float, default=0.032, help="the edge length")
    parser.add_argument("--shuffle", action="store_true", help="reorder the elements")
    parser.add_argument(
        "--cache", type=Path, default=bored_cube.CACHE, help="where meshes are kept"
    )
    args = parser.parse_args()

    vtk.vtkSMPTools.SetBackend("STDThread")
    file = bored_cube.tetrahedra(args.cache, args.size, args.shuffle)
    with tempfile.TemporaryDirectory() as scratch:
        comparison = Comparison(args.vinea.resolve(), file, Path(scratch))
        print(
            f"{comparison.mesh.GetNumberOfCells():,} tetrahedra,",
            f"VTK {vtk.vtkVersion.GetVTKVersion()},",
            f"{vtk.vtkSMPTools.GetEstimatedNumberOfThreads()} threads\n",
        )
        print_table(comparison.rows())


if __name__ == "__main__":
    main()
