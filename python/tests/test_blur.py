"""`blur` and `blur_sequence`, against `vblur apply` and exact answers."""

import re

import numpy as np
import OpenEXR
import png
import pytest
import vblur


def write_exr(path, **channels):
    OpenEXR.File({}, {name: np.ascontiguousarray(values) for name, values in channels.items()}).write(str(path))


def write_flo(path, flow):
    path.write_bytes(b"PIEH" + np.array(flow.shape[1::-1], "<i4").tobytes() + flow.astype("<f4").tobytes())


def write_colour(path, colour):
    height, width, channels = colour.shape
    if colour.dtype == np.float32:
        return write_exr(path, **{"RGBA"[:channels]: colour})
    mode = f"{'RGBA'[:channels]};{8 * colour.itemsize}"
    png.from_array(colour.reshape(height, width * channels), mode).save(path)


def read_colour(path):
    if path.suffix == ".exr":
        return next(iter(OpenEXR.File(str(path)).channels().values())).pixels
    width, height, rows, info = png.Reader(bytes=path.read_bytes()).read()
    return np.array(list(rows), f"uint{info['bitdepth']}").reshape(height, width, -1)


def as_type(frame, dtype, channels):
    colour = np.dstack([frame.sharp / 255, np.where(frame.depth < np.median(frame.depth), 1, 0.5)])[..., :channels]
    return (colour * (3 if dtype == np.float32 else np.iinfo(dtype).max)).astype(dtype)


@pytest.mark.parametrize("channels", [3, 4])
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32])
def test_a_picture_equals_applys(frames, tmp_path, command, dtype, channels):
    frame, kind = frames[1], "exr" if dtype == np.float32 else "png"
    colour = as_type(frame, dtype, channels)
    write_colour(tmp_path / f"in.{kind}", colour)
    write_flo(tmp_path / "a.flo", frame.flow)
    write_exr(tmp_path / "z.exr", Z=frame.depth)
    command(f"apply in.{kind} --vectors a.flo --depth z.exr --shutter 300 --out out.{kind}")
    blurred = vblur.blur(colour, flow=frame.flow, depth=frame.depth, shutter=300)
    assert blurred.dtype == dtype and not np.array_equal(blurred, colour)
    np.testing.assert_array_equal(blurred, read_colour(tmp_path / f"out.{kind}")[..., :channels])


@pytest.mark.parametrize(
    ("settings", "options"),
    [
        ({}, ""),
        ({"method": "reconstruct", "samples": 9}, "--method reconstruct --samples 9"),
        ({"shutter_position": "end", "estimates": "all"}, "--shutter-position end --estimates all"),
    ],
)
def test_a_sequence_with_no_last_flow_equals_applys(frames, tmp_path, command, settings, options):
    colours, flows, depths = ([getattr(frame, name) for frame in frames] for name in ["sharp", "flow", "depth"])
    for number, frame in enumerate(frames):
        write_colour(tmp_path / f"{number}.png", frame.sharp)
        write_exr(tmp_path / f"{number}.exr", Z=frame.depth)
    for number, flow in enumerate(flows[:2]):
        write_flo(tmp_path / f"{number}.flo", flow)
    command(f"apply %d.png --vectors %d.flo --depth %d.exr --out out%d.png {options}")
    blurred = vblur.blur_sequence(np.stack(colours), iter(flows[:2]), depth=depths, **settings)
    np.testing.assert_array_equal(blurred, [read_colour(tmp_path / f"out{number}.png")[..., :3] for number in range(3)])
    assert not np.array_equal(blurred[1], vblur.blur(colours[1], flows[1], depth=depths[1], **settings))


@pytest.mark.parametrize(
    ("vectors", "position", "rows"),
    [
        ({"flow": (0, 16)}, "centre", (28, 36)),
        ({"flow": (0, 16)}, "start", (32, 40)),
        ({"back_flow": (0, 16)}, "start", (24, 32)),
        ({"flow": (0, 16), "back_flow": (0, -16)}, "end", (24, 32)),
    ],
)
def test_an_edge_becomes_a_ramp_where_the_flow_takes_it(vectors, position, rows):
    colour = np.zeros((64, 8, 3))
    colour[32:] = 1
    flows = {name: np.broadcast_to(vector, (64, 8, 2)) for name, vector in vectors.items()}
    ramp = np.interp(np.arange(64) + 0.5, rows, (0, 1))
    np.testing.assert_allclose(vblur.blur(colour, **flows, shutter_position=position)[:, 4, 0], ramp, atol=0.02)


def test_a_mask_keeps_its_part_sharp_and_disparity_may_stand_for_depth(frames):
    frame = frames[1]
    mask = np.zeros((90, 160), bool)
    mask[:, :80] = True
    blurred = vblur.blur(frame.sharp, frame.flow, depth=frame.depth)
    masked = vblur.blur(frame.sharp, frame.flow, depth=frame.depth, sharp_mask=mask)
    assert np.array_equal(masked[:, :80], frame.sharp[:, :80]) and np.array_equal(masked[:, 110:], blurred[:, 110:])
    assert not np.array_equal(masked, blurred)
    assert np.array_equal(vblur.blur(frame.sharp, frame.flow, depth=1 / frame.depth, inverse_depth=True), blurred)


class Tensor:
    def __init__(self, array):
        self.array = array

    def __array__(self, dtype=None, copy=None):
        return self.array


def unaligned(array):
    return np.frombuffer(b"." + array.tobytes(), array.dtype, offset=1).reshape(array.shape)


@pytest.mark.parametrize(
    "disguised",
    [
        np.asfortranarray,
        lambda array: array[::-1, ::-1].copy()[::-1, ::-1],
        lambda array: np.repeat(array, 2, axis=1)[:, ::2],
        lambda array: array.astype(">f4"),
        lambda array: array.astype(np.float64),
        np.ndarray.tolist,
        unaligned,
        memoryview,
        Tensor,
    ],
)
def test_any_layout_gives_the_same_picture(frames, disguised):
    frame = frames[1]
    colour = as_type(frame, np.float32, 3)
    blurred = vblur.blur(disguised(colour), disguised(frame.flow), depth=disguised(frame.depth))
    assert blurred.dtype == np.asarray(disguised(colour)).dtype and blurred.flags.writeable
    np.testing.assert_array_equal(blurred, vblur.blur(colour, frame.flow, depth=frame.depth[..., None]))


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float16, np.float32])
def test_no_motion_changes_nothing_at_any_size(dtype):
    random = np.random.default_rng(0)
    for height, width in [(1, 1), (1, 37), (40, 2), (17, 33)]:
        colour = (random.random((height, width, 3)) * (65535 if dtype == np.uint16 else 255)).astype(dtype)
        np.testing.assert_array_equal(vblur.blur(colour, np.zeros((height, width, 2), int)), colour)


COLOUR, FLOW = np.zeros((6, 8, 3), np.uint8), np.full((6, 8, 2), 2.0)


@pytest.mark.parametrize(
    ("wrong", "error", "says"),
    [
        ({"colour": COLOUR[..., 0]}, ValueError, "colour must have the shape"),
        ({"colour": COLOUR[:0]}, ValueError, "colour must have the shape"),
        ({"colour": COLOUR.transpose(2, 0, 1)}, ValueError, "colour .* moveaxis"),
        ({"colour": COLOUR.astype(int)}, TypeError, "colour must hold"),
        ({"colour": "a.png"}, TypeError, "colour must be an array"),
        ({"colour": np.zeros((1, 40000, 3)), "flow": np.zeros((1, 40000, 2))}, ValueError, "colour: it is too large"),
        ({"flow": None}, TypeError, "give flow"),
        ({"flow": FLOW[:3]}, ValueError, r"flow must have the shape \(6, 8, 2\)"),
        ({"flow": [[1, 2], [3]]}, TypeError, "flow cannot be made an array"),
        ({"back_flow": FLOW * 1j}, TypeError, "back_flow must be an array of real numbers"),
        ({"depth": COLOUR}, ValueError, r"depth must have the shape \(6, 8\)"),
        ({"shutter": -1}, ValueError, "shutter must be from"),
        ({"shutter": float("nan")}, ValueError, "shutter must be from"),
        ({"shutter": "180"}, TypeError, "shutter must be a number"),
        ({"samples": 2.5}, TypeError, "samples must be a whole number"),
        ({"method": "camera"}, ValueError, "method must be one of"),
        ({"estimates": ["sky", "fog"]}, ValueError, "estimates must be one of"),
        ({"inverse_depth": "no"}, TypeError, "inverse_depth must be True or False"),
        ({"shuter": 90}, TypeError, "did you mean 'shutter'"),
    ],
)
def test_a_wrong_argument_is_named(wrong, error, says):
    with pytest.raises(error, match=says.replace(" .* ", ".*")):
        vblur.blur(**{"colour": COLOUR, "flow": FLOW, **wrong})


def test_a_wrong_frame_of_a_sequence_is_named():
    with pytest.raises(ValueError, match="flow has 1 frames, but colour has 3"):
        vblur.blur_sequence([COLOUR] * 3, [FLOW])
    with pytest.raises(ValueError, match=r"colour\[1\] is \(3, 8, 3\)"):
        vblur.blur_sequence([COLOUR, COLOUR[:3]], [FLOW] * 2)
    with pytest.raises(TypeError, match=r"depth\[1\] must be an array"):
        vblur.blur_sequence([COLOUR] * 2, [FLOW] * 2, depth=[FLOW[..., 0], None])
    assert vblur.blur_sequence([], []) == []


@pytest.mark.parametrize("spoilt", [lambda flow: flow * (1, -1), lambda flow: flow[..., ::-1], lambda flow: flow / 4])
def test_the_warning_about_wrong_flow_gives_a_formula_that_mends_it(frames, spoilt):
    colours, flows = [frame.sharp for frame in frames], np.stack([frame.flow for frame in frames])
    with pytest.warns(vblur.InputWarning, match="disagree") as caught:
        vblur.blur_sequence(colours, spoilt(flows))
    assert caught[0].filename == __file__
    formula = re.search("would fit with flow=(.*)", str(caught[0].message))[1]
    np.testing.assert_allclose(eval(formula, {"flow": spoilt(flows)}), flows, rtol=0.05)


def test_other_doubts_are_warnings_in_pythons_terms(frames):
    colours, flows, depths = (np.stack([getattr(one, name) for one in frames]) for name in ["sharp", "flow", "depth"])
    with pytest.warns(vblur.InputWarning, match=r"flow\[0\]: the picture changes, but the vectors are all zero"):
        vblur.blur_sequence(colours, 0 * flows)
    with pytest.warns(vblur.InputWarning, match=r"depth\[1\]: .* as with `inverse_depth`"):
        vblur.blur_sequence(colours, flows, depth=1 / depths)
    with pytest.warns(vblur.InputWarning, match=re.escape("give flow=flow * (160, 90)")):
        vblur.blur(colours[1], flows[1] / (160, 90))
    with pytest.warns(vblur.InputWarning, match="for 0.5 of a frame, give 180") as caught:
        vblur.blur(colours[1], flows[1], shutter=0.5)
    assert caught[0].filename == __file__
    flows[1, 40, 40] = np.nan
    with pytest.warns(vblur.InputWarning, match="1 NaN"):
        assert np.isfinite(vblur.blur(colours[1] / 255, flows[1])).all()


def test_unknown_disparity_is_filled_in_and_leaves_no_sharp_speck(frames):
    colour, flow, disparity = frames[1].sharp, np.full((90, 160, 2), 12.0), np.ones((90, 160))
    whole = vblur.blur(colour, flow, depth=disparity, inverse_depth=True)
    disparity[5::7, 5::7] = np.inf
    with pytest.warns(vblur.InputWarning, match="^depth: 299 NaN or infinite"):
        assert np.array_equal(vblur.blur(colour, flow, depth=disparity, inverse_depth=True), whole)
