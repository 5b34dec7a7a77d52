"""Scenes between processes, and from one release to the next."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from dask.distributed import Client, LocalCluster
from pyvista.examples import cells

import cellwright as cw

DECAY = {"time": 1, "morphogens": {"a": {"initial": 1, "rate": "-a"}}}


def test_a_pickle_keeps_all_of_a_scene(checkout):
    scenes = [
        cw.read(checkout / "examples/house.obj"),
        cw.divide(cells=9, frames=3),
        cw.simplex(dim=5),
        cw.Scene.from_arrays([]),
        cw.Scene.from_pyvista(cells.QuadraticTetrahedron()),
    ]
    assert pickle.loads(pickle.dumps(scenes)) == scenes
    part = pickle.loads(pickle.dumps(scenes[0].objects[-1]))
    assert np.array_equal(part.positions, scenes[0].objects[-1].positions)
    with pytest.raises(cw.Error, match="pickle"):
        pickle.loads(pickle.dumps(scenes[0]).replace(b"FLIP", b"FLOP"))


def test_a_stored_pickle_opens_and_its_run_goes_on():
    """It is of `cw.grid(cells=(2, 1)).tissue(DECAY, frames=2)`."""
    scene = pickle.loads(Path(__file__).with_name("version-1.pickle").read_bytes())
    assert [frame.time for frame in scene.frames] == [0, 1]
    assert scene.tissue(time=2).attribute("a") == pytest.approx([np.exp(-2)] * 2, rel=1e-3)


def test_a_sweep_runs_on_a_cluster_of_processes():
    def left(scene, time):
        import os

        return os.getpid(), scene.tissue(DECAY, time=time)

    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **options) as cluster, Client(cluster) as client:
        start, workers = client.scatter(cw.grid(cells=(3, 3))), client.nthreads()
        futures = [client.submit(left, start, t, workers=w) for t, w in enumerate(workers, 1)]
        processes, scenes = zip(*client.gather(futures), strict=True)
        assert len(set(processes)) == 2
        for time, scene in enumerate(scenes, 1):
            assert scene.attribute("a") == pytest.approx(np.exp(-time), rel=1e-3)
        assert len(client.submit(cw.Scene.loop, client.submit(cw.icosphere)).result().faces) > 20
        with pytest.raises(cw.UsageError, match="`rings`"):
            client.submit(cw.torus, rings=-1).result()
        with pytest.raises(FileNotFoundError, match="nowhere"):
            client.submit(cw.read, "nowhere.obj").result()
