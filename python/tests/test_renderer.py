"""`Renderer`, against `vblur render` and geometry."""

import re

import numpy as np
import png
import pytest
import vblur

SIZE = (160, 90)
PIXELS = np.stack(np.meshgrid(*map(np.arange, SIZE)), -1)


def carried(frame, following):
    """Where each pixel's point is in the next picture if it stands still, and its depth there."""
    rays = np.dstack([PIXELS, np.ones(SIZE[::-1])]) @ np.linalg.inv(frame.intrinsics).T
    depth = np.minimum(frame.depth, 1e9)[..., None]
    points = rays * (np.dstack([depth**0, depth**0, depth]) if frame.is_orthographic else depth)
    step = np.linalg.inv(following.pose) @ frame.pose
    moved = points @ step[:3, :3].T + step[:3, 3]
    on_plane = moved[..., :2] / (1 if frame.is_orthographic else moved[..., 2:])
    return on_plane @ following.intrinsics[:2, :2].T + following.intrinsics[:2, 2], moved[..., 2]


@pytest.fixture
def cards(tmp_path):
    """Writes a scene of squares that face the camera, each given as its half side, place and speed a frame."""
    import base64
    import json

    def write(squares, camera):
        corners = [[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, -1, 0], [1, 1, 0], [-1, 1, 0]]
        tracks = [[place, np.add(place, np.multiply(speed, 30))] for _, place, speed in squares]
        data = np.concatenate([np.ravel(corners), [0, 1], np.ravel(tracks)]).astype("<f4").tobytes()
        layout = [(0, 6, "VEC3"), (72, 2, "SCALAR"), *((80 + 24 * nth, 2, "VEC3") for nth in range(len(squares)))]
        channels = [{"sampler": nth, "target": {"node": nth, "path": "translation"}} for nth in range(len(squares))]
        document = {
            "asset": {"version": "2.0"},
            "buffers": [{"byteLength": len(data), "uri": "data:;base64," + base64.b64encode(data).decode()}],
            "bufferViews": [{"buffer": 0, "byteLength": len(data)}],
            "accessors": [
                {"bufferView": 0, "componentType": 5126, "byteOffset": at, "count": count, "type": kind}
                for at, count, kind in layout
            ],
            "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
            "cameras": [camera],
            "nodes": [*({"mesh": 0, "scale": [half] * 3} for half, *_ in squares), {"camera": 0}],
            "animations": [
                {"samplers": [{"input": 1, "output": 2 + nth} for nth in range(len(squares))], "channels": channels}
            ],
        }
        (tmp_path / "cards.gltf").write_text(json.dumps(document))
        return tmp_path / "cards.gltf"

    return write


# One unit is one pixel.
FLAT = {"type": "orthographic", "orthographic": {"xmag": 80, "ymag": 45, "znear": 1, "zfar": 500}}


def test_a_frame_equals_renders(tmp_path, command):
    command(
        "render orbits --frame 15 --size 160x90 --fps 24 --shutter 1/30 --no-shadows --tone-map agx "
        "--background transparent --out blurred.png --sharp sharp.png --flow a.flo"
    )
    settings = {"shutter": "1/30", "shadows": False, "tone_map": "agx", "background": "transparent"}
    frame = vblur.Renderer("orbits", size=SIZE, fps=24, **settings).frame(15)
    for name in ["blurred", "sharp"]:
        rows = png.Reader(bytes=(tmp_path / f"{name}.png").read_bytes()).read()[2]
        np.testing.assert_array_equal(getattr(frame, name), np.array(list(rows)).reshape(90, 160, 4))
    np.testing.assert_array_equal(frame.flow.ravel(), np.fromfile(tmp_path / "a.flo", "<f4")[3:])


def test_floats_are_linear_light():
    bytes_, floats = (
        vblur.Renderer("chase", size=SIZE, dtype=dtype).frame(15).blurred for dtype in ["uint8", "float32"]
    )
    assert (bytes_.dtype, floats.dtype) == (np.uint8, np.float32)
    encoded = np.where(floats <= 0.0031308, 12.92 * floats, 1.055 * floats ** (1 / 2.4) - 0.055).clip(0, 1)
    np.testing.assert_allclose(255 * encoded, bytes_, atol=0.7)


def test_every_option_of_render_is_a_setting(command):
    options = set(re.findall(r"^ +(?:-\w, )?--([a-z-]+)", command("render --help"), re.MULTILINE))
    about_files = {"out", "frame", "frames", "sharp", "depth", "flow", "velocity", "view", "validate", "help"}
    wanted = {option.replace("-", "_").removeprefix("no_") for option in options - about_files}
    assert wanted == {name.removeprefix("no_") for name in vblur.RenderSettings.__annotations__}


@pytest.mark.parametrize(
    ("scene", "settings"),
    [
        ("drive", {}),
        ("pan", {"shake": 2, "seed": 5}),
        ("drive", {"turntable": 3, "object_motion": 0.5}),
        ("drive", {"eye": (1, 2, 8, 10, -10), "shake": 1}),
    ],
)
def test_depth_carried_by_intrinsics_and_pose_gives_the_flow_of_still_things(data, scene, settings):
    renderer = vblur.Renderer(data / f"scenes/{scene}.glb", size=SIZE, method="off", **settings)
    frame, following = renderer.frame(15), renderer.frame(16)
    assert np.abs(frame.flow).max() > 0.5 and np.linalg.det(frame.pose) == pytest.approx(1)
    np.testing.assert_allclose(carried(frame, following)[0] - PIXELS, frame.flow, atol=0.02)


def test_the_camera_follows_opencv_also_when_it_is_orthographic(cards):
    wall = [(300, (0, 0, -100), (0, 0, 0))]
    lens = {"type": "perspective", "perspective": {"yfov": 2 * np.arctan(0.5), "znear": 1}}
    frame = vblur.Renderer(cards(wall, lens), size=SIZE, method="off").frame(3)
    np.testing.assert_allclose(frame.intrinsics, [[90, 0, 79.5], [0, 90, 44.5], [0, 0, 1]], atol=1e-4)
    np.testing.assert_allclose(frame.pose, np.diag([1, -1, -1, 1]), atol=1e-9)
    np.testing.assert_allclose(frame.depth, 100, rtol=1e-5)

    renderer = vblur.Renderer(cards(wall, FLAT), size=SIZE, method="off", shake=3)
    frame, following = renderer.frame(3), renderer.frame(4)
    assert frame.is_orthographic and np.abs(frame.flow).max() > 0.5
    np.testing.assert_allclose(carried(frame, following)[0] - PIXELS, frame.flow, atol=0.02)


@pytest.mark.parametrize("speed", [(7, 3), (1, 0), (-5.3, 2.6)])
def test_occlusion_is_what_a_square_covers_next_and_what_leaves_the_picture(cards, speed):
    start = np.array([0.1, 0.1]) - np.multiply(speed, 10)
    squares = [(15, (*start, -50), (*speed, 0)), (300, (0, 0, -100), (-2, 0, 0))]
    frame = vblur.Renderer(cards(squares, FLAT), size=SIZE, method="off").frame(10)
    places = (PIXELS - (79.5, 44.5)) * (1, -1)
    is_square = (np.abs(places - 0.1) < 15).all(-1)
    is_covered = (np.abs(places + (-2, 0) - 0.1 - speed) < 15).all(-1)
    np.testing.assert_array_equal(frame.occlusion, ~is_square & (is_covered | (PIXELS[..., 0] < 2)))


def test_occlusion_agrees_with_depth_in_perspective(data):
    renderer = vblur.Renderer(data / "scenes/drive.glb", size=SIZE, method="off")
    frame, following = renderer.frame(15), renderer.frame(16)
    places, depth = carried(frame, following)
    x, y = np.moveaxis(np.floor(places).astype(int), -1, 0)
    seen = np.stack([following.depth[(y + i).clip(0, 89), (x + j).clip(0, 159)] for i in (0, 1) for j in (0, 1)])
    is_outside = ((places < -0.5) | (places > np.subtract(SIZE, 0.5))).any(-1)
    is_hidden, is_seen = is_outside | (seen.max(0) < 0.9 * depth), ~is_outside & (seen.min(0) > 0.9 * depth)
    assert (is_hidden & ~is_outside).sum() > 20
    assert frame.occlusion[is_hidden].mean() > 0.99 and frame.occlusion[is_seen].mean() < 0.002


def test_the_shake_follows_its_seed_has_its_size_and_blurs(data):
    def shaken(seed, size=(8, 8)):
        return vblur.Renderer(data / "scenes/slide.glb", size=size, shake=2, seed=seed, object_motion=0)

    renderer, steady = shaken(1), vblur.Renderer(data / "scenes/slide.glb", size=(8, 8)).frame(0).pose
    turns = [np.linalg.inv(steady) @ renderer.frame(number).pose for number in range(0, 400, 7)]
    degrees = np.degrees([[turn[2, 1], turn[0, 2], turn[1, 0]] for turn in turns])
    np.testing.assert_allclose(np.sqrt((degrees**2).mean(0)), 2, rtol=0.25)
    first, again, other = (shaken(seed, SIZE).frame(7) for seed in (1, 1, 2))
    assert np.array_equal(first.blurred, again.blurred) and not np.allclose(first.pose, other.pose)
    assert np.diff(first.blurred.astype(int), axis=0).std() < 0.9 * np.diff(first.sharp.astype(int), axis=0).std()


@pytest.mark.parametrize(
    ("wrong", "error", "says"),
    [
        ({"scene": "missing.glb"}, FileNotFoundError, "missing.glb"),
        ({"scene": __file__}, ValueError, "test_renderer.py"),
        ({"scene": 3}, TypeError, "scene must be"),
        ({"size": 640}, ValueError, "size must be 2 numbers"),
        ({"size": (0, 4)}, ValueError, "`size`"),
        ({"tone_map": "--help"}, ValueError, "`tone_map`"),
        ({"camera": "nowhere"}, ValueError, "there is no camera"),
        ({"studio": "yes"}, TypeError, "studio must be True or False"),
        ({"shake": -1}, ValueError, "shake must be"),
        ({"dtype": int}, ValueError, "dtype must be"),
        ({"no_shadows": True}, TypeError, "did you mean shadows=False"),
        ({"tonemap": "agx"}, TypeError, "did you mean 'tone_map'"),
    ],
)
def test_a_wrong_argument_is_named(wrong, error, says):
    with pytest.raises(error, match=says):
        vblur.Renderer(**{"scene": "chase", **wrong})


def test_a_setting_with_no_effect_is_a_warning():
    with pytest.warns(vblur.InputWarning, match="layered ignores `two_pass`") as caught:
        renderer = vblur.Renderer("chase", two_pass=True)
    assert caught[0].filename == __file__
    with pytest.raises(ValueError, match="number must be from 0"):
        renderer.frame(-1)
