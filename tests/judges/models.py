"""glTF files that are built here, and owe nothing to our own writer."""

import base64
import io
import json
from pathlib import Path

import numpy as np
from PIL import Image

TYPES = {"i1": 5120, "u1": 5121, "i2": 5122, "u2": 5123, "u4": 5125, "f4": 5126}
SHAPES = {1: "SCALAR", 2: "VEC2", 3: "VEC3", 4: "VEC4", 16: "MAT4"}
SQUARE = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]])
# Rows from the top: red and green, then blue and yellow.
QUARTERS = np.array([[[255, 0, 0], [0, 255, 0]], [[0, 0, 255], [255, 255, 0]]], "u1")


def address(data, kind="application/octet-stream"):
    return f"data:{kind};base64,{base64.b64encode(data).decode()}"


def turn(axis, angle):
    return [*(np.sin(angle / 2) * np.array(axis) / np.linalg.norm(axis)), np.cos(angle / 2)]


class Builder:
    def __init__(self):
        self.json, self.bytes = {"asset": {"version": "2.0"}}, b""

    def add(self, kind, **entry):
        self.json.setdefault(kind, []).append(entry)
        return len(self.json[kind]) - 1

    def array(self, rows, kind="f4", **fields):
        rows = np.array(rows, kind).reshape(len(rows), -1)
        view = self.add("bufferViews", buffer=0, byteOffset=len(self.bytes), byteLength=rows.nbytes)
        self.bytes += rows.tobytes() + bytes(-rows.nbytes % 4)
        fields |= {"min": rows.min(0).tolist(), "max": rows.max(0).tolist(), "count": len(rows)}
        shape = SHAPES[rows.shape[1]]
        return self.add(
            "accessors", bufferView=view, componentType=TYPES[kind], type=shape, **fields
        )

    def texture(self, pixels):
        file = io.BytesIO()
        Image.fromarray(pixels).save(file, "png")
        return self.add(
            "textures", source=self.add("images", uri=address(file.getvalue(), "image/png"))
        )

    def square(self, shift=0, material=None, **attributes):
        attributes["POSITION"] = self.array(SQUARE + shift)
        primitive = {"attributes": attributes, "indices": self.array([0, 1, 2, 0, 2, 3], "u2")}
        return primitive if material is None else primitive | {"material": material}

    def animation(self, name, times, *channels):
        samplers = [
            {"input": self.array(times), "output": self.array(values), "interpolation": how}
            for _, values, how in channels
        ]
        targets = [{"sampler": i, "target": c[0]} for i, c in enumerate(channels)]
        self.add("animations", name=name, samplers=samplers, channels=targets)

    def save(self, name, *extensions):
        self.json["buffers"] = [{"byteLength": len(self.bytes), "uri": address(self.bytes)}]
        if extensions:
            self.json["extensionsUsed"] = extensions
        Path(name).write_text(json.dumps(self.json))
        return name

    def save_one(self, name, primitives, *extensions):
        self.add(
            "scenes", nodes=[self.add("nodes", mesh=self.add("meshes", primitives=primitives))]
        )
        return self.save(name, *extensions)


def puppet():
    """All that glTF can carry: a skinned and morphed ribbon, a lamp that swings, a grove of
    instances, a camera, variants, and a second scene that shares the lamp."""
    b = Builder()
    heights = np.repeat(np.linspace(0, 2, 9), 2)
    places = np.stack([np.tile([-0.2, 0.2], 9), heights, 0 * heights], 1)
    strip = [v for i in range(0, 16, 2) for v in (i, i + 1, i + 3, i, i + 3, i + 2)]
    joints = np.tile([0, 1, 0, 0], (18, 1)) * (heights > 0)[:, None]
    weights = np.stack([1 - heights / 2, heights / 2, 0 * heights, 0 * heights], 1)
    joints[heights == 2], weights[heights == 2] = [1, 0, 0, 0], [1, 0, 0, 0]
    plain, gold = (
        b.add("materials", name=name, pbrMetallicRoughness={}) for name in ("plain", "gold")
    )
    ribbon = {
        "attributes": {
            "POSITION": b.array(places),
            "NORMAL": b.array([[0, 0, 1]] * 18),
            "JOINTS_0": b.array(joints, "u1"),
            "WEIGHTS_0": b.array(weights),
        },
        "indices": b.array(strip, "u2"),
        "targets": [
            {"POSITION": b.array(places * [1, 0, 0])},
            {"POSITION": b.array(places[:, [2, 2, 1]] ** 2 / 4)},
        ],
        "material": plain,
        "extensions": {
            "KHR_materials_variants": {"mappings": [{"material": gold, "variants": [1]}]}
        },
    }
    ribbon = b.add("meshes", name="ribbon", primitives=[ribbon], weights=[0.5, 0])
    square = b.add("meshes", name="square", primitives=[b.square(material=plain)])

    elbow = b.add("nodes", name="elbow", translation=[0, 1, 0], rotation=turn([0, 0, 1], 0.2))
    hip = b.add("nodes", name="hip", translation=[3, 0, 0], children=[elbow])
    inverses = np.tile(np.eye(4).ravel(), (2, 1))
    inverses[1, 13] = -1
    skin = b.add("skins", joints=[hip, elbow], inverseBindMatrices=b.array(inverses))
    body = b.add("nodes", name="body", mesh=ribbon, skin=skin)
    light = {"KHR_lights_punctual": {"light": 0}}
    lamp = b.add("nodes", name="lamp", mesh=square, scale=[-1, 2, 1], extensions=light)
    rows = {
        "TRANSLATION": b.array([[x, 0, -3] for x in range(40)]),
        "ROTATION": b.array([turn([0, 1, 0], x / 7) for x in range(40)]),
    }
    instancing = {"EXT_mesh_gpu_instancing": {"attributes": rows}}
    grove = b.add("nodes", name="grove", mesh=square, scale=[0.1] * 3, extensions=instancing)
    camera = b.add("cameras", type="perspective", perspective={"yfov": 0.7, "znear": 0.1})
    eye = b.add("nodes", name="eye", camera=camera, translation=[0, 1, 8])
    spare = b.add("meshes", name="spare", primitives=[b.square(7)])
    b.add("scenes", name="wings", nodes=[lamp, b.add("nodes", name="prop", mesh=spare)])
    b.json["scene"] = b.add("scenes", name="stage", nodes=[hip, body, lamp, grove, eye])
    b.json["extensions"] = {
        "KHR_lights_punctual": {"lights": [{"type": "point", "intensity": 3}]},
        "KHR_materials_variants": {"variants": [{"name": "day"}, {"name": "feast"}]},
    }

    slopes = [
        [0, 0, 0],
        [0, 0, 0],
        [4, 0, 0],
        [0, 3, 0],
        [1, 1, 1],
        [0, -2, 0],
        [1, 0, 0],
        [2, 0, 0],
        [0, 0, 0],
    ]
    b.animation(
        "bow",
        [0, 1, 2],
        (
            {"node": elbow, "path": "rotation"},
            [turn([1, 0, 1], a) for a in (0, 1.4, -0.5)],
            "LINEAR",
        ),
        ({"node": body, "path": "weights"}, [0, 0, 1, 0.5, 0, 1], "LINEAR"),
        ({"node": lamp, "path": "translation"}, slopes, "CUBICSPLINE"),
        ({"node": grove, "path": "scale"}, [[0.1] * 3, [0.2] * 3, [0.3] * 3], "STEP"),
    )
    b.animation(
        "swing",
        [0, 2],
        ({"node": lamp, "path": "rotation"}, [turn([0, 0, 1], a) for a in (0, 2)], "LINEAR"),
    )
    pointer = {
        "KHR_animation_pointer": {
            "pointer": f"/materials/{gold}/pbrMetallicRoughness/roughnessFactor"
        }
    }
    b.animation("tarnish", [0, 1], ({"path": "pointer", "extensions": pointer}, [0, 1], "LINEAR"))
    used = [
        "KHR_lights_punctual",
        "KHR_materials_variants",
        "KHR_animation_pointer",
        "EXT_mesh_gpu_instancing",
    ]
    return b.save("puppet.gltf", *used)


def poster():
    """A unit square that shows `QUARTERS` upright, through its second UV set and a transform."""
    b = Builder()
    transform = {"offset": [0, 1], "scale": [0.25, 0.5], "rotation": np.pi / 2}
    slot = {
        "index": b.texture(QUARTERS),
        "texCoord": 1,
        "extensions": {"KHR_texture_transform": transform},
    }
    material = b.add(
        "materials", pbrMetallicRoughness={"baseColorTexture": slot, "metallicFactor": 0}
    )
    sets = {
        "TEXCOORD_0": b.array(np.zeros((4, 2))),
        "TEXCOORD_1": b.array(SQUARE[:, [1, 0]] * [4, 2]),
    }
    return b.save_one("poster.gltf", [b.square(0, material, **sets)], "KHR_texture_transform")


def flag():
    """A red square and, from x = 2, one that is half blue in linear light."""
    b = Builder()
    colors = [{"baseColorFactor": c, "metallicFactor": 0} for c in ([1, 0, 0, 1], [0, 0, 0.5, 1])]
    squares = [
        b.square(np.array([2 * i, 0, 0]), b.add("materials", pbrMetallicRoughness=c))
        for i, c in enumerate(colors)
    ]
    return b.save_one("flag.gltf", squares)
