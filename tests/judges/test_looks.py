"""Colours, UVs and counts in MeshLab, trimesh and assimp."""

from pathlib import Path

import numpy as np
import pymeshlab
import pytest
import trimesh
from kit import assimp, call, meshlab, run, validate
from models import QUARTERS, SQUARE, Builder, flag, poster
from PIL import Image
from pytest import approx


def corner_uvs(mesh):
    if mesh.has_wedge_tex_coord():
        return mesh.wedge_tex_coord_matrix()
    return mesh.vertex_tex_coord_matrix()[mesh.face_matrix().ravel()]


def material_of(path):
    (mesh,) = trimesh.load(path, force="scene").geometry.values()
    return mesh.visual.material


def textured(statements, **images):
    for name, pixels in images.items():
        Image.fromarray(pixels).save(name.replace("_", "."))
    Path("m.mtl").write_text(f"newmtl a\n{statements}\n")
    Path("m.obj").write_text(
        "mtllib m.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 0 1\nusemtl a\nf 1/1 2/2 3/3\n"
    )
    call("convert m.obj a.glb")
    validate("a.glb")
    return material_of("a.glb")


@pytest.mark.parametrize("target", ["a.ply", "a.ply --ascii", "a.obj"])
def test_a_texture_lies_where_it_did(target):
    call(f"convert {poster()} {target}")
    path = target.split()[0]
    lab = meshlab(path)
    assert (lab.face_number(), lab.texture_number()) == (2, 1)
    assert corner_uvs(lab) == approx(lab.vertex_matrix()[lab.face_matrix().ravel(), :2], abs=1e-6)

    mesh = trimesh.load(path, process=False)
    assert mesh.visual.uv == approx(mesh.vertices[:, :2], abs=1e-6)
    assert (np.array(mesh.visual.material.image.convert("RGB")) == QUARTERS).all()

    (mesh,) = assimp(path)["meshes"]
    places = np.reshape(mesh["vertices"], (-1, 3))
    assert np.reshape(mesh["texturecoords"][0], (-1, 2)) == approx(places[:, :2], abs=1e-6)
    assert len(mesh["faces"]) == 2


@pytest.mark.parametrize("path", ["a.ply", "a.off"])
def test_material_colours_are_seen(path):
    call(f"convert {flag()} {path}")

    def wanted(places):
        return np.where(places[:, :1] < 1.5, [255, 0, 0], [0, 0, 188])

    lab = meshlab(path)
    assert (lab.vertex_number(), lab.face_number()) == (8, 4)
    assert 255 * lab.vertex_color_matrix()[:, :3] == approx(wanted(lab.vertex_matrix()))
    if path == "a.ply":
        mesh = trimesh.load(path, process=False)
        assert (mesh.visual.vertex_colors[:, :3] == wanted(mesh.vertices)).all()
        (mesh,) = assimp(path)["meshes"]
        colors = 255 * np.reshape(mesh["colors"][0], (-1, 4))[:, :3]
        assert colors == approx(wanted(np.reshape(mesh["vertices"], (-1, 3))), abs=0.01)


def test_quads_with_a_seam_open_in_meshlab():
    Path("m.obj").write_text(
        "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 2 0 0\nv 2 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\n"
        "f 1/1 2/2 3/3 4/4\nf 2/1 5/2 6/3 3/4\n"
    )
    call("convert m.obj a.ply")
    lab = meshlab("a.ply")
    assert (lab.vertex_number(), lab.face_number()) == (6, 4)
    corners = lab.vertex_matrix()[lab.face_matrix()][:, :, :2]
    assert corner_uvs(lab) == approx((corners - corners.mean(1, keepdims=True) // 1).reshape(-1, 2))


@pytest.mark.parametrize(
    "source", ["prism ! write a.ply --triangles", "sds --time 1 ! boundary ! write a.ply"]
)
def test_solids_are_closed_in_each_program(source):
    run(source)
    mesh = trimesh.load("a.ply")
    assert mesh.is_volume
    assert meshlab("a.ply").face_number() == len(mesh.faces)
    assert sum(len(part["faces"]) for part in assimp("a.ply")["meshes"]) == len(mesh.faces)


@pytest.mark.parametrize("kind", ["tga", "bmp", "tiff", "gif"])
def test_other_images_reach_gltf(kind):
    material = textured(f"map_Kd t.{kind}", **{f"t_{kind}": QUARTERS})
    assert (np.array(material.baseColorTexture.convert("RGB")) == QUARTERS).all()


def test_the_maps_of_mtl_find_their_slots():
    grey = np.array([[0, 60], [200, 255]], "u1")
    normals = np.array([[[128, 128, 255], [180, 128, 244]]], "u1")
    material = textured(
        "map_Kd c.png\nmap_d g.png\nmap_Pr g.png\nmap_Pm h.png\nmap_Ke c.png\nmap_Bump n.png",
        c_png=QUARTERS,
        g_png=grey,
        h_png=255 - grey,
        n_png=normals,
    )
    assert (np.array(material.baseColorTexture) == np.dstack([QUARTERS, grey])).all()
    assert (
        np.array(material.metallicRoughnessTexture)[:, :, 1:3] == np.dstack([grey, 255 - grey])
    ).all()
    assert (np.array(material.normalTexture) == normals).all()
    assert (material.alphaMode, list(material.emissiveFactor)) == ("BLEND", [1, 1, 1])
    assert Path("n.png").read_bytes() in Path("a.glb").read_bytes()


def test_transparency_reaches_assimp_through_obj():
    b = Builder()
    leaf = np.dstack([QUARTERS, np.array([[0, 255], [255, 90]], "u1")])
    look = {"baseColorTexture": {"index": b.texture(leaf)}, "baseColorFactor": [1, 1, 1, 0.5]}
    material = b.add("materials", pbrMetallicRoughness=look, alphaMode="BLEND")
    b.save_one("leaf.gltf", [b.square(0, material, TEXCOORD_0=b.array(SQUARE[:, :2]))])
    call("convert leaf.gltf a.obj")
    found = {
        (p["key"], p["semantic"]): p["value"]
        for p in assimp("a.obj")["materials"][-1]["properties"]
    }
    opacity_map = 8
    assert found["$mat.opacity", 0] == 0.5
    assert (np.array(Image.open(found["$tex.file", opacity_map])) == leaf).all()
    call("convert a.obj a.glb")
    again = material_of("a.glb")
    assert again.alphaMode == "BLEND" and (np.array(again.baseColorTexture) == leaf).all()


@pytest.mark.parametrize("kind", ["stl", "off", "ply"])
def test_what_meshlab_paints_keeps_its_colour(kind):
    meshes = pymeshlab.MeshSet()
    meshes.create_cube()
    meshes.compute_color_by_function_per_face(r="248", g="128", b="0")
    meshes.save_current_mesh(f"m.{kind}", save_face_color=True)
    call(f"convert m.{kind} a.ply --triangles")
    colors = trimesh.load("a.ply", process=False).visual.face_colors[:, :3]
    assert colors == approx(np.tile([248, 128, 0], (12, 1)), abs=8)


def test_meshlabs_off_with_normals_and_colours():
    meshes = pymeshlab.MeshSet()
    meshes.create_sphere(subdiv=1)
    meshes.compute_color_by_function_per_vertex(x="100+100*x", y="7", z="0")
    meshes.save_current_mesh("m.off", save_vertex_color=True, save_vertex_normal=True)
    call("convert m.off a.ply")
    lab = meshlab("a.ply")
    assert lab.vertex_color_matrix() == approx(meshes.current_mesh().vertex_color_matrix())


def test_our_off_is_closed_in_each_program():
    run("torus ! triangulate ! write a.off")
    mesh = trimesh.load("a.off")
    assert mesh.is_volume and mesh.euler_number == 0
    assert (
        meshlab("a.off").face_number()
        == len(assimp("a.off")["meshes"][0]["faces"])
        == len(mesh.faces)
    )
