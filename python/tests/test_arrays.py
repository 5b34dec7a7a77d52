"""Arrays out of scenes, and into them."""

import gc

import numpy as np
import pandas as pd
import pytest
import tifffile

import cellwright as cw

SQUARE = [[0, 0], [1, 0], [1, 1], [0, 1]]
CORNER = np.vstack([np.zeros(3), np.eye(3)])


def test_arrays_are_read_only_views_that_outlive_their_scene():
    scene = cw.grid(cells=(2, 2, 2)).set("height = y")

    def reads():
        return [scene.positions, scene.faces, scene.attribute("height"), scene.boundaries().items]

    first, copies = reads(), [array.copy() for array in reads()]
    assert np.shares_memory(scene.positions, scene.objects[0].positions)
    for array, again in zip(first, reads(), strict=True):
        assert np.shares_memory(array, again) and not array.flags.owndata
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0
        with pytest.raises(ValueError):
            array.flags.writeable = True
    scene = array = again = None
    gc.collect()
    _ = [cw.grid(cells=(2, 2, 2)).transform(scale=9) for _ in range(20)]
    assert all(map(np.array_equal, first, copies))


def test_cells_of_each_dimension():
    block = cw.grid(cells=(2, 1, 1))
    assert [block.cells(dim).shape for dim in range(4)] == [(12, 1), (20, 2), (11, 4), (2, 8)]
    for scene, axes in ((block, [1, 3, 4]), (block.tetrahedralize(), [1, 2, 3])):
        corners = scene.positions[scene.cells()]
        volumes = np.linalg.det(corners[:, axes] - corners[:, :1]) / (1 if scene is block else 6)
        assert volumes == pytest.approx(scene.table()["measure"])
    faces, signs = divmod(block.boundaries().items, 2)
    assert sorted(signs[faces == np.bincount(faces).argmax()]) == [0, 1]
    assert cw.simplex(dim=4).cells().tolist() == [[0, 1, 2, 3, 4]]


def test_polygons_of_several_sizes():
    faces = [[0, 1, 2, 3], [1, 4, 2]]
    scene = cw.Scene.from_arrays([*SQUARE, [2, 0.5]], faces, edges=[[0, 2]], name="kite")
    assert scene.faces.tolist() == faces and scene.faces[-1].tolist() == faces[1]
    assert scene.table()["measure"].tolist() == [1, 0.5] and len(scene.edges) == 7
    assert scene.faces[::-1].tolist() == scene.faces[[1, 0]].tolist() == faces[::-1]
    again = cw.Scene.from_arrays(scene.positions, scene.faces)
    assert again.faces.offsets.tolist() == [0, 4, 7] and scene.objects[0].name == "kite"


def test_arrays_of_any_layout_are_copied():
    points = np.asfortranarray(np.repeat(CORNER, 2, axis=0).astype(">f4"))[::2]
    faces = np.array([[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]], ">u2")
    scene = cw.Scene.from_arrays(points, faces)
    points[:], faces[:] = 0, 0
    assert scene.info()["enclosed_volume"] == pytest.approx(1 / 6)
    assert len(scene.loop(levels=1).faces) == 16


def test_volumes_clouds_and_a_fourth_dimension():
    faces = [[0, 2, 1], [0, 1, 3], [1, 2, 3], [0, 3, 2]]
    for cells in ({"tetra": [[0, 1, 2, 3]]}, {"polyhedron": [faces]}):
        assert cw.Scene.from_arrays(CORNER, cells=cells).info()["measure"] == pytest.approx(1 / 6)
    assert cw.Scene.from_arrays(CORNER).info()["cells"] == [4]
    assert cw.Scene.from_arrays([]).positions.shape == (0, 3)
    line = cw.Scene.from_arrays([[0] * 4, [1] * 4], edges=[[0, 1]])
    assert line.table()["measure"].tolist() == [2]


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        ({"points": np.zeros(6)}, "not (6,)"),
        ({"points": np.zeros((3, 20))}, "not (3, 20)"),
        ({"points": [[0, 0], [0]]}, "not all of one length"),
        ({"points": [["a", "b"]]}, "real numbers"),
        ({"points": np.zeros((3, 3), complex)}, "real numbers"),
        ({"points": [[0, 0], [0, np.nan]]}, "row 1 of `points` has nan"),
        ({"points": [[np.inf, 0]]}, "has inf"),
        ({"points": np.ma.masked_equal(SQUARE, 1)}, "masked"),
        ({"faces": [[0, 1, 2], [0, 1, 4]]}, "row 1 of `faces` uses point 4 of 4"),
        ({"faces": [[0, 1, -1]]}, "point -1"),
        ({"faces": [[0, 1, 2**32 + 2]]}, "point 4294967298"),
        ({"faces": [[1, 2, 3, 4]]}, "count from 0"),
        ({"faces": [[0.0, 1.0, 2.0]]}, "whole numbers"),
        ({"faces": [[0, 1, 2], [0, 1]]}, "row 1 of `faces` has 2 points"),
        ({"faces": [0, 1, 2]}, "a row for each cell"),
        ({"faces": "abc"}, "a row for each cell"),
        ({"edges": [[0, 1, 2]]}, "3 points, not 2"),
        ({"cells": {"tetra": [[0, 1, 2]]}}, "3 points, not 4"),
        ({"cells": {"tet": [[0, 1, 2, 3]]}}, "tetra"),
        ({"cells": [[0, 1, 2, 3]]}, "a dict"),
    ],
)
def test_bad_arrays_are_refused(arrays, message):
    with pytest.raises(cw.UsageError) as caught:
        cw.Scene.from_arrays(**{"points": SQUARE, **arrays})
    assert message in str(caught.value)


@pytest.mark.parametrize("dtype", [*"bBhHiIqQfd", ">f8"])
def test_an_attribute_keeps_its_numbers(dtype):
    values = np.arange(12, dtype=dtype).reshape(6, 2)
    stored = cw.cube().with_attribute("a", values).attribute("a")
    assert np.array_equal(stored, values) and stored.dtype == values.dtype.newbyteorder("=")


def test_stages_see_and_carry_attributes_from_arrays():
    cube = cw.cube()
    cube = cube.with_attribute("mass", np.full(6, 2.0), amount=True)
    cube = cube.with_attribute("side", pd.Series(["top", "", "é", "b", "b", "b"]))
    cube = cube.with_attribute("out", cube.positions).with_attribute("long", np.ones(12, bool))
    assert [list(cube.attributes(dim)) for dim in range(3)] == [["out"], ["long"], ["mass", "side"]]
    assert len(cube.select("side == 'b'").faces) == 3
    assert cube.catmull_clark(levels=2).attribute("mass").sum() == pytest.approx(12)
    doubled = cube.with_attribute("mass", 2 * cube.attribute("mass"))
    assert doubled.triangulate().attribute("mass").sum() == pytest.approx(24)
    turned = cube.transform(rotate=(10, 20, 30))
    assert turned.attribute("out") == pytest.approx(turned.positions)
    assert cube.with_attribute("uv", np.zeros((24, 2)), "corners").attribute("uv").shape == (24, 2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("a", np.zeros(5)), "5 rows, and there are 4 vertices, 6 edges, 4 faces"),
        (("a", np.zeros(4)), "say which, with `dim`"),
        (("a", np.zeros(6), 2), "6 rows, for 4 faces"),
        (("a", np.zeros(4), 3), "`dim` takes a whole number from 0 to 2"),
        (("a", [0, 1, np.nan, 2], 0), "row 2 of `a` has nan"),
        (("a", np.zeros(4, complex), 0), "real numbers or texts"),
        (("a", ["x", None, "y", "z"], 0), "one text in each row"),
        (("a", [b"\xff"] * 4, 0), "valid Unicode"),
        (("a", pd.Series([4, 3, 2, 1]).sort_values(), 0), "not in the order"),
        (("a", 3.0), "one value"),
        (("", np.zeros(4), 0), "name"),
    ],
)
def test_bad_attributes_are_refused(arguments, message):
    with pytest.raises(cw.UsageError) as caught:
        cw.simplex(dim=3).boundary().with_attribute(*arguments)
    assert message in str(caught.value)


def test_arrays_are_the_worlds_whatever_the_nodes_do():
    scene = cw.cube().merge(cw.torus(), cw.icosphere(), translate=(5, 0, 0), scale=2)
    assert np.ptp(scene.positions, axis=0) == pytest.approx(np.ptp(scene.info()["bounds"], axis=0))
    for dim in range(3):
        x = scene.table(dim)["x"]
        marked = scene.with_attribute("was", x, dim)
        assert len(marked.objects) == 3 and np.array_equal(marked.attribute("was"), x)
        assert marked.set("off = was - x", dim=dim).attribute("off") == pytest.approx(0, abs=1e-9)
    assert np.array_equal(scene.with_positions(-scene.positions).positions, -scene.positions)


def test_an_edit_names_what_it_loses():
    cube = cw.cube()
    with pytest.warns(cw.CellwrightWarning, match="`normal`"):
        assert cube.normals().with_positions(cube.positions * 2).info()["attributes"] == []
    with pytest.warns(cw.CellwrightWarning, match="only the last frame"):
        cw.divide(cells=3, frames=2).with_attribute("a", [1, 2, 3])
    with pytest.warns(cw.CellwrightWarning, match="hierarchy"):
        thrice = cube.merge(cube, cube, translate=(3, 0, 0)).with_attribute("a", np.arange(18))
    assert thrice.attribute("a").tolist() == list(range(18))


@pytest.mark.parametrize("dim", [0, 1, 2])
def test_a_table_has_the_columns_of_a_csv_file(dim):
    scene = cw.divide(cells=12).measure().set("kind = if(x > 0, 'east', 'west')", dim=dim)
    scene = scene.with_attribute("measure", np.ones(12), 2)
    scene.write("cells.csv", dim=dim)
    pd.testing.assert_frame_equal(
        pd.DataFrame(scene.table(dim)), pd.read_csv("cells.csv"), check_dtype=False
    )


@pytest.mark.parametrize("shape", [(6, 8), (3, 6, 8)])
def test_a_label_image_gives_what_its_file_would(shape):
    labels = np.zeros(shape, np.uint16)
    labels[..., :2, :5], labels[..., 2:, 1:] = 7, 300
    spacing = (0.5, 2, 3)[: len(shape)]
    scene = cw.Scene.from_labels(labels, spacing=spacing)
    table = scene.table()
    assert table["label"].tolist() == [7, 300]
    assert table["measure"] == pytest.approx(np.bincount(labels.flat)[[7, 300]] * np.prod(spacing))
    areas = pd.DataFrame(table).set_index("label").measure
    assert np.array_equal(scene.with_attribute("area", areas).attribute("area"), areas)
    with pytest.raises(cw.UsageError, match="not in the order"):
        scene.with_attribute("area", areas[::-1])
    tifffile.imwrite("labels.tif", labels, photometric="minisblack")
    assert np.array_equal(scene.positions, cw.read("labels.tif", spacing=spacing).positions)
    with pytest.raises(cw.UsageError, match="whole numbers"):
        cw.Scene.from_labels(labels / 2)


def test_a_table_doubts_the_measures_of_curved_cells():
    points = [[0, 0], [1, 0], [0, 1], [0.5, -0.3], [0.5, 0.5], [0, 0.5]]
    with pytest.warns(cw.CellwrightWarning, match="curved"):
        cw.Scene.from_arrays(points, cells={"triangle6": [range(6)]}).table()
