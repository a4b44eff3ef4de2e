"""Pictures, against their properties."""

import io
import re
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pytest

import vinea
from samples import SMALL, colourful, movie_frames, pixels, python

LAYERS: dict[str, Callable[[vinea.View], vinea.View]] = {
    "surface": lambda view: view.surface().clip(radius=0.6),
    "slice": lambda view: view.slice("x", isolines=5),
    "isosurface": lambda view: view.isosurface(2, 4),
    "volume": lambda view: view.volume(2, 4),
    "shrunken": lambda view: view.shrink(0.4),
    "traces": lambda view: view.streamlines("u", 20, tubes=True, length=1),
    "trails": lambda view: view.trails("u", 100),
    "glyphs": lambda view: view.glyphs("u", 100),
    "tracery": lambda view: view.tracery(),
    "outline": lambda view: view.outline(colour="#ff0000", width=3),
    "lower-elements": lambda view: view.lower_elements(),
}


@pytest.mark.parametrize("kind", LAYERS)
def test_a_layer_is_drawn_and_extracted(mesh: vinea.Mesh, kind: str) -> None:
    if kind == "lower-elements":
        fields = {"T": mesh["T"]}
        mesh = vinea.Mesh(
            mesh.points, tetra=[[0, 4, 20, 100]], triangle=[[4, 24, 124]], fields=fields
        )
    view = LAYERS[kind](mesh.view("T").settings(legends=False, axes=False))
    assert view.scene["layers"][-1]["content"]["kind"] == kind
    assert colourful(view.picture(SMALL)) > 0.002
    assert len(view.extract().points) > 2


def test_the_readable_kinds_include_those_above(mesh: vinea.Mesh) -> None:
    with pytest.raises(ValueError, match="unknown variant") as refusal:
        mesh.view().layer("none")
    assert set(re.findall("`(.+?)`", str(refusal.value))) >= set(LAYERS)
    generic = mesh.view("T").layer("isosurface", of="T", levels=np.arange(2, 5, 2), opacity=0.5)
    assert generic.scene == mesh.view("T").isosurface(2, 4, opacity=0.5).scene


def test_a_cloud_is_drawn_where_it_is_dense(mesh: vinea.Mesh) -> None:
    view = mesh.view("z").settings(legends=False, axes=False).camera(0, 0, orthographic=True)
    picture = view.volume_rendering(opacities=[(0.5, 0), (0.6, 1)], resolution=16).picture(SMALL)
    assert colourful(picture[:70]) > 0.1 > 100 * colourful(picture[90:])


def test_quality_and_a_transparent_background(mesh: vinea.Mesh) -> None:
    view = mesh.view("T").settings(legends=False, axes=False, transparent=True)
    draft = view.picture(SMALL, quality="draft")[..., 3]
    best = view.picture(SMALL, quality="best")[..., 3]
    assert (best[0, 0], best[80, 120]) == (0, 255)
    assert len(np.unique(best)) > len(np.unique(draft))


def test_a_view_is_never_changed(mesh: vinea.Mesh) -> None:
    view = mesh.view("T")
    before = view.scene
    view.clip("x").isosurface(1).warp("u").colours("turbo").camera(zoom=2).settings(theme="dark")
    view.scene["layers"][0]["colour"]["field"] = "u"
    assert view.scene == before


def test_a_picture_is_the_same_on_every_way_out(mesh: vinea.Mesh) -> None:
    view = mesh.view("T", edges=True).clip("y").settings(size=SMALL)
    picture = view.picture()
    view.save(Path("a.png"))
    assert picture.shape == (160, 240, 3)
    assert colourful(picture) > 0.1
    np.testing.assert_array_equal(pixels("a.png"), picture)
    np.testing.assert_array_equal(pixels(io.BytesIO(view._repr_png_())), picture)
    view.save("scene.toml")
    np.testing.assert_array_equal(mesh.view().load("scene.toml").picture(), picture)

    mesh.save("mesh.vtu")
    drawn = python("-m", "vinea", "render", "mesh.vtu", "--scene", "scene.toml", "-o", "b.png")
    assert (drawn.returncode, drawn.stderr) == (0, "")
    np.testing.assert_array_equal(pixels("b.png"), picture)


def test_colours_and_changes_reach_the_picture() -> None:
    values = np.zeros((3, 3))
    view = vinea.Grid({"a": values}).view("a", cmap="blue-red", range=(0, 1))

    def is_red(view: vinea.View) -> bool:
        red, _, blue = view.picture(SMALL)[80, 110]
        return red > blue

    assert not is_red(view)
    assert is_red(view.colours("blue-red_r"))
    assert is_red(view.surface(color=(255, 0, 0)))
    values[:] = 1
    assert is_red(view)
    assert view.settings(theme="dark").picture(SMALL)[0, 0].max() < 80


def test_the_camera(mesh: vinea.Mesh) -> None:
    view = mesh.view("x").settings(legends=False, axes=False).camera(-90, 0, orthographic=True)
    near = view.picture(SMALL)
    assert colourful(view.camera(zoom=0.5).picture(SMALL)) == pytest.approx(
        colourful(near) / 4, 0.1
    )
    left, right = near[80, [70, 170]].astype(int)
    assert left[2] > left[1]
    assert right[1] > right[2]
    moved = view.camera(target=(0, 0, 0), height=4).scene["camera"]
    assert (moved["target"], moved["height"]) == ([0, 0, 0], 4)


def test_a_flat_mesh_is_lifted_and_keeps_its_surface_below_a_flow() -> None:
    grid = vinea.Grid(shape=(5, 5), spacing=0.25)
    lifted = grid.view("x").warp(factor=2).extract()
    assert lifted.points[:, 2] == pytest.approx(2 * lifted.points[:, 0])
    assert 0 < grid.view("0 * x").warp().scene["camera"]["elevation"] < 90
    plain = grid.view("x").picture(SMALL)
    arrows = grid.view("x").glyphs("vec(1, y)", 30).picture(SMALL)
    assert 0.5 * colourful(plain) < colourful(arrows) < 0.99 * colourful(plain)


def test_a_movie_of_a_series_holds_its_colour_bar_still(series: vinea.Mesh) -> None:
    series.view("T").save("flow.gif", SMALL)
    greens = [frame[80, 110, 1] for frame in movie_frames("flow.gif")]
    assert len(greens) == 3
    assert greens[0] < greens[1] < greens[2]


def test_a_movie_of_a_mesh_turns_it(mesh: vinea.Mesh) -> None:
    mesh.view("T").save("turn.apng", SMALL, orbit=4)
    frames = movie_frames("turn.apng")
    assert len({frame.tobytes() for frame in frames}) == 4
    assert min(map(colourful, frames)) > 0.1

    near = mesh.view("T").settings(legends=False, axes=False).camera(20, 30)
    near.save("near.apng", SMALL, orbit=3)
    near.camera(zoom=0.5).save("far.apng", SMALL, orbit=3)
    for close, far in zip(movie_frames("near.apng"), movie_frames("far.apng"), strict=True):
        assert colourful(far) == pytest.approx(colourful(close) / 4, 0.2)


def test_a_layer_can_stay_unwarped() -> None:
    sheet = vinea.Grid({"height": np.ones((3, 3))}).view("height").warp(factor=2)
    assert sheet.surface().extract().points[:, 2] == pytest.approx(2)
    assert sheet.surface(warped=False).extract().points[:, 2] == pytest.approx(0)
