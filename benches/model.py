"""A model of our own for the manual's pictures: a toy windmill, with no camera, lights or floor."""

import base64
import json
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np


def turned(profile: list[tuple[float, float]], sides: int = 48) -> tuple[np.ndarray, np.ndarray]:
    """Positions and normals of the triangles that a profile of (radius, height), from the bottom up, sweeps round y."""
    corners = []
    for (r0, y0), (r1, y1) in pairwise(profile):
        out, up = np.array([y1 - y0, r0 - r1]) / np.hypot(y1 - y0, r0 - r1)
        for side in range(sides):
            for step, r, y in [(0, r0, y0), (1, r0, y0), (0, r1, y1), (0, r1, y1), (1, r0, y0), (1, r1, y1)]:
                x, z = np.sin((side + step) / sides * 2 * np.pi), np.cos((side + step) / sides * 2 * np.pi)
                corners.append([[r * x, y, r * z], [out * x, up, out * z]])
    return np.array(corners)[:, 0], np.array(corners)[:, 1]


def write_windmill(path: Path) -> None:
    data = bytearray()
    gltf: dict[str, Any] = {name: [] for name in ["accessors", "materials", "meshes", "nodes"]}

    def add(kind: str, item: dict[str, Any]) -> int:
        gltf[kind].append(item)
        return len(gltf[kind]) - 1

    def accessor(values: Any, kind: str) -> int:
        place = {"bufferView": 0, "byteOffset": len(data), "componentType": 5126, "count": len(values), "type": kind}
        data.extend(np.asarray(values, "<f4").tobytes())
        return add("accessors", place)

    def part(profile: list[tuple[float, float]], colour: list[float], **placing: Any) -> int:
        finish = {"baseColorFactor": [*colour, 1], "metallicFactor": 0, "roughnessFactor": 0.35}
        attributes = {name: accessor(values, "VEC3") for name, values in zip(["POSITION", "NORMAL"], turned(profile))}
        primitive = {"attributes": attributes, "material": add("materials", {"pbrMetallicRoughness": finish})}
        return add("nodes", {"mesh": add("meshes", {"primitives": [primitive]}), **placing})

    def about_z(turns: float) -> list[float]:
        return [0, 0, float(np.sin(np.pi * turns)), float(np.cos(np.pi * turns))]

    red, cream, blue = [0.75, 0.07, 0.04], [0.85, 0.8, 0.68], [0.04, 0.2, 0.55]
    part([(0, 0), (1.0, 0), (1.0, 0.1), (0.92, 0.18), (0, 0.18)], blue)
    part([(0.72, 0.18), (0.46, 1.9)], cream)
    part([(0, 0.75), (0.82, 0.75), (0.82, 0.82), (0, 0.82)], blue)
    part([(0, 1.9), (0.62, 1.9), (0.6, 2.05), (0.08, 2.6), (0, 2.62)], red)
    sail = [(0, 0), (0.04, 0), (0.04, 0.3), (0.2, 0.36), (0.26, 1.3), (0, 1.36)]
    sails = [part(sail, [red, blue][i % 2], scale=[1, 1, 0.12], rotation=about_z(i / 4 + 0.1)) for i in range(4)]
    hub = part([(0.07, -0.6), (0.07, 0), (0.14, 0), (0.1, 0.1), (0, 0.14)], cream, rotation=[0.7071, 0, 0, 0.7071])
    rotor = add("nodes", {"translation": [0, 2.05, 0.88], "children": [*sails, hub]})
    keys = {
        "input": accessor(np.arange(9) / 12, "SCALAR"),
        "output": accessor([about_z(k / 8) for k in range(9)], "VEC4"),
    }
    gltf["animations"] = [
        {"samplers": [keys], "channels": [{"sampler": 0, "target": {"node": rotor, "path": "rotation"}}]}
    ]
    gltf["buffers"] = [{"byteLength": len(data), "uri": "data:;base64," + base64.b64encode(data).decode()}]
    gltf["bufferViews"] = [{"buffer": 0, "byteLength": len(data)}]
    path.write_text(json.dumps({**gltf, "asset": {"version": "2.0"}}))
