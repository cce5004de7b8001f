"""The extension, against Blender's own renders."""

import json
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import bpy
import numpy as np
import OpenEXR
import pytest
from PIL import Image
from scenes import IS_5, add_vector_blur, compositor, set_format, state


def pictures(folder):
    return {path.name: np.asarray(Image.open(path), int) for path in sorted(folder.iterdir())}


def animate(scene, folder, operator=None):
    """With vblur, which must leave the scene as it was; or with the operator."""
    scene.render.filepath = str(folder / "####")
    if operator:
        operator(animation=True)
    else:
        before = state(scene)
        assert bpy.ops.vblur.render_animation() == {"FINISHED"}
        assert state(scene) == before
    return folder


def assert_within_a_level(ours, theirs):
    assert ours.keys() == theirs.keys() and ours
    for name, picture in ours.items():
        assert picture.shape == theirs[name].shape and np.abs(picture - theirs[name]).max() <= 1, name


def psnr(picture, truth):
    return -10 * np.log10(np.mean(((picture - truth)[..., :3] / 255) ** 2))


@contextmanager
def watching(scene, on_sharp_frame=lambda frame: None):
    """Lists the frames that Cycles renders."""
    frames = []

    def note(*_):
        if scene.render.engine == "CYCLES":
            frames.append(scene.frame_current)
            on_sharp_frame(scene.frame_current)

    bpy.app.handlers.render_post.append(note)
    try:
        yield frames
    finally:
        bpy.app.handlers.render_post.remove(note)


def probe(movie):
    command = ["ffprobe", "-v", "error", "-count_frames", "-show_streams", "-of", "json", movie]
    return json.loads(subprocess.check_output(command))["streams"][0]


def as_movie(scene):
    set_format(scene.render.image_settings, "FFMPEG")
    scene.render.ffmpeg.format, scene.render.ffmpeg.codec = "MPEG4", "H264"
    scene.render.ffmpeg.constant_rate_factor, scene.render.ffmpeg.gopsize = "PERC_LOSSLESS", 7


def from_frame_0(scene):
    scene.frame_start, scene.frame_end = 0, 1


def with_a_step(scene):
    scene.frame_end, scene.frame_step, scene.render.use_persistent_data = 5, 2, True


def with_a_border(scene):
    render = scene.render
    render.use_border, render.border_min_x, render.border_max_y, render.resolution_percentage = True, 0.3, 0.8, 75


def in_stereo(scene):
    scene.render.use_multiview, scene.camera.data.stereo.interocular_distance, scene.frame_end = True, 0.5, 1


def with_a_stamp_and_no_compositor(scene):
    render = scene.render
    render.use_stamp, render.use_compositing, render.use_stamp_date, render.use_stamp_render_time = (
        True,
        False,
        False,
        False,
    )
    scene.view_layers[0].use = False


def with_the_outputs_own_colour_management(scene):
    image = scene.render.image_settings
    image.color_management = "OVERRIDE"
    image.view_settings.view_transform, image.view_settings.exposure = "Standard", -1


def with_wide_pixels(scene):
    scene.render.pixel_aspect_x = 2


def with_freestyle(scene):
    scene.render.use_freestyle, scene.frame_end = True, 1
    for layer in scene.view_layers:
        layer.use_freestyle = True
        layer.freestyle_settings.linesets.new("lines").linestyle.alpha = 0.5


def with_a_cut(scene):
    scene.timeline_markers.new("first", frame=0).camera = first = scene.camera
    bpy.ops.object.camera_add(location=(2, 0, 8))
    scene.timeline_markers.new("second", frame=3).camera, scene.camera = bpy.context.object, first


def with_a_fall_that_is_not_baked(scene):
    bpy.ops.mesh.primitive_cube_add(location=(0, 1, 3), size=1)
    bpy.ops.rigidbody.object_add()
    scene.gravity, scene.frame_end = (0, -60, 0), 5


@pytest.mark.parametrize(
    "change",
    [
        lambda scene: None,
        from_frame_0,
        with_a_step,
        with_a_border,
        in_stereo,
        with_a_stamp_and_no_compositor,
        with_the_outputs_own_colour_management,
        with_wide_pixels,
        with_freestyle,
        with_a_cut,
        with_a_fall_that_is_not_baked,
    ],
)
def test_with_a_shutter_of_0_the_output_is_blenders_own(scene, tmp_path, change):
    change(scene)
    scene.render.motion_blur_shutter = 0
    ours = pictures(animate(scene, tmp_path / "ours"))
    assert_within_a_level(ours, pictures(animate(scene, tmp_path / "own", bpy.ops.render.render)))


@pytest.mark.parametrize("position", ["CENTER", "START", "END"])
def test_it_is_nearer_to_cycles_blur_than_the_vector_blur_node_is(scene, tmp_path, position):
    scene.frame_start = scene.frame_end = 2
    scene.cycles.samples, scene.render.motion_blur_shutter, scene.render.motion_blur_position = 128, 0.6, position
    scene.render.use_motion_blur = True
    with watching(scene) as rendered:
        ours = pictures(animate(scene, tmp_path / "ours"))["0002.png"]
    assert rendered == [1, 2, 3]
    for each in scene.objects:
        each.cycles.motion_steps = 4
    truth = pictures(animate(scene, tmp_path / "truth", bpy.ops.render.render))["0002.png"]
    scene.render.use_motion_blur = False
    add_vector_blur(scene)
    node = pictures(animate(scene, tmp_path / "node", bpy.ops.render.render))["0002.png"]
    print(f"{position}: vblur {psnr(ours, truth):.1f} dB, Vector Blur {psnr(node, truth):.1f} dB")
    assert psnr(ours, truth) > max(psnr(node, truth) + 4, 41)


def test_a_movie_has_the_scenes_name_rate_and_frames(scene, tmp_path):
    scene.frame_end = 4
    blurred = pictures(animate(scene, tmp_path / "pictures"))
    as_movie(scene)
    with watching(scene) as rendered:
        (ours,) = animate(scene, tmp_path / "ours").iterdir()
    (own,) = animate(scene, tmp_path / "own", bpy.ops.render.render).iterdir()
    assert ours.name == own.name and rendered == [0, 1, 2, 3, 4, 5]
    assert (probe(ours)["r_frame_rate"], probe(ours)["nb_read_frames"]) == ("30000/1001", "4")

    def nearness(movie):
        raw = subprocess.check_output(
            ["ffmpeg", "-v", "error", "-i", movie, "-f", "rawvideo", "-pix_fmt", "rgb24", "-"]
        )
        return psnr(np.frombuffer(raw, np.uint8).reshape(4, 72, 128, 3), np.stack([*blurred.values()])[..., :3])

    assert nearness(ours) > nearness(own) + 6

    scene.render.filepath, scene.render.motion_blur_shutter, written = str(ours), 0, ours.read_bytes()
    scene.frame_start = 0
    with pytest.raises(RuntimeError, match="Only frames 1 to 4"):
        bpy.ops.vblur.blur_again()
    assert ours.read_bytes() == written
    scene.frame_start = 1
    bpy.ops.vblur.blur_again()
    assert nearness(ours) == pytest.approx(nearness(own), abs=0.5)


def test_an_image_equals_the_animations_frame_and_takes_another_shutter_with_no_render(scene, tmp_path):
    scene.frame_start = scene.frame_end = 2
    wanted = {}
    for shutter in [1.0, 0.5]:
        scene.render.motion_blur_shutter = shutter
        wanted[shutter] = pictures(animate(scene, tmp_path / f"{shutter}"))["0002.png"]
    scene.frame_set(2)
    scene.render.filepath = str(tmp_path / "still")
    assert not bpy.ops.vblur.blur_again.poll()
    before = state(scene)
    bpy.ops.vblur.render_image()
    assert state(scene) == before and not (tmp_path / "still.png").exists()
    bpy.data.images["Render Result"].save_render(str(tmp_path / "shown.png"))
    assert np.abs(np.asarray(Image.open(tmp_path / "shown.png"), int) - wanted[0.5]).max() <= 1

    scene.render.motion_blur_shutter = 1.0
    scene.frame_set(7)
    with watching(scene) as rendered:
        bpy.ops.vblur.blur_again(write_still=True)
    assert rendered == [] and scene.frame_current == 7
    assert np.array_equal(np.asarray(Image.open(tmp_path / "still.png")), wanted[1.0])
    assert not np.array_equal(wanted[0.5], wanted[1.0])
    scene.render.resolution_x = 64
    with pytest.raises(RuntimeError, match="size or its view layers have changed"):
        bpy.ops.vblur.blur_again()


def read_exr(path):
    parts = OpenEXR.File(str(path), separate_channels=True).parts
    manifests = {name: text for part in parts for name, text in part.header.items() if name.startswith("cryptomatte")}
    return {name: channel.pixels for part in parts for name, channel in part.channels.items()}, manifests


def test_the_users_passes_reach_the_compositor_and_the_file_and_ours_do_not(scene, tmp_path):
    layer, tree = scene.view_layers[0], compositor(scene)
    layer.use_pass_emit = layer.use_pass_normal = layer.use_pass_uv = layer.use_pass_cryptomatte_object = True
    layer.use_pass_mist = layer.use_pass_object_index = layer.cycles.denoising_store_passes = True
    layer.aovs.add().name = "my.mask"
    denoise = tree.nodes.new("CompositorNodeDenoise")
    for name, socket in [("Denoising Normal", "Normal"), ("Denoising Albedo", "Albedo"), ("Mist", "Image")]:
        tree.links.new(tree.nodes[layer.name].outputs[name], denoise.inputs[socket])
    set_format(scene.render.image_settings, "OPEN_EXR_MULTILAYER")
    scene.render.image_settings.color_management = "OVERRIDE"
    scene.render.image_settings.linear_colorspace_settings.name = "ACEScg"
    scene.render.image_settings.color_depth, scene.frame_end, scene.render.motion_blur_shutter = "32", 1, 0
    (ours, our_manifests), (own, own_manifests) = (
        read_exr(animate(scene, tmp_path / name, operator) / "0001.exr")
        for name, operator in [("ours", None), ("own", bpy.ops.render.render)]
    )
    assert ours.keys() == own.keys() and our_manifests == own_manifests and own_manifests
    for name, values in own.items():
        np.testing.assert_allclose(ours[name], values, rtol=1e-4, atol=1e-5, err_msg=name)

    scene.render.motion_blur_shutter = 0.5
    blurred = read_exr(animate(scene, tmp_path / "blurred") / "0001.exr")[0]
    emission = f"ViewLayer.{'Emission' if IS_5 else 'Emit'}.R"
    assert np.abs(blurred[emission] - own[emission]).max() > 0.5
    np.testing.assert_allclose(blurred[emission], blurred["ViewLayer.Combined.R"], atol=1e-3)
    assert np.array_equal(blurred["ViewLayer.Normal.X"], own["ViewLayer.Normal.X"])


@pytest.mark.parametrize("is_persistent", [False, True])
def test_without_overwrite_a_frame_that_exists_is_neither_rendered_nor_touched(scene, tmp_path, is_persistent):
    scene.frame_end, scene.render.use_overwrite, scene.render.use_persistent_data = 6, False, is_persistent
    for frame in (2, 3, 4, 6):
        (tmp_path / f"{frame:04}.png").write_text("mine")
    with watching(scene) as rendered:
        animate(scene, tmp_path)
    assert rendered == [0, 1, 2, 4, 5, 6]
    assert [path.read_bytes() == b"mine" for path in sorted(tmp_path.iterdir())] == [0, 1, 1, 1, 0, 1]


@pytest.mark.parametrize("is_movie", [False, True])
def test_a_cancelled_render_keeps_its_finished_frames_and_puts_everything_back(scene, tmp_path, is_movie):
    def press_escape(frame):
        if frame == 4:
            for handler in bpy.app.handlers.render_cancel:
                handler(scene)

    scene.frame_end, scene.render.use_persistent_data = 6, True
    if is_movie:
        as_movie(scene)
    before = state(scene)
    with watching(scene, press_escape) as rendered:
        assert bpy.ops.vblur.render_animation() == {"CANCELLED"}
    assert state(scene) == before and rendered == [0, 1, 2, 3, 4]
    files = sorted((tmp_path / "out").iterdir())
    if is_movie:
        assert [(file.name, probe(file)["nb_read_frames"]) for file in files] == [("0001-0006.mp4", "2")]
    else:
        assert [file.name for file in files] == ["0001.png", "0002.png"]
        assert not list(Path(bpy.app.tempdir).glob("vblur-*"))


def test_ctrl_c_during_the_blur_stops_the_render_and_saves_no_blank_frame(scene, tmp_path, extension, monkeypatch):
    def interrupted(scene, options=extension.playback.blur_options):
        signal.raise_signal(signal.SIGINT)
        return options(scene)

    monkeypatch.setattr(extension.playback, "blur_options", interrupted)
    assert bpy.ops.vblur.render_animation() == {"CANCELLED"}
    assert [picture.min() > 0 for picture in pictures(tmp_path / "out").values()] == [True]
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_python_ends_cleanly_after_a_render(extension):
    code = f"""
import bpy
bpy.ops.preferences.addon_enable(module={extension.__name__!r})
scene = bpy.context.scene
scene.render.engine, scene.render.resolution_percentage, scene.cycles.samples, scene.vblur.use = "CYCLES", 2, 1, True
bpy.ops.vblur.render_image()
"""
    ran = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=60, check=True)
    assert "Not freed" not in ran.stdout + ran.stderr


def with_no_camera(scene):
    bpy.data.objects.remove(scene.camera)


def with_workbench(scene):
    scene.render.engine = "BLENDER_WORKBENCH"


def with_a_file_for_a_folder(scene):
    Path(scene.render.filepath).parent.touch()


def with_a_strip(scene):
    length = {"length": 3} if IS_5 else {"frame_end": 4}
    scene.sequence_editor_create().strips.new_effect("colour", "COLOR", channel=1, frame_start=1, **length)


def with_an_odd_movie(scene):
    as_movie(scene)
    scene.render.resolution_x = 127


@pytest.mark.parametrize(
    ("change", "says"),
    [
        (with_no_camera, "(?i)no camera"),
        (with_workbench, "Use Cycles or EEVEE"),
        (with_a_file_for_a_folder, "Cannot save in"),
        (with_a_strip, "Untick .* Sequencer"),
        (with_an_odd_movie, "divisible by 2"),
    ],
)
def test_an_error_says_why_and_puts_everything_back(scene, change, says):
    change(scene)
    before = state(scene)
    with pytest.raises(RuntimeError, match=says):
        bpy.ops.vblur.render_animation()
    assert state(scene) == before and bpy.ops.vblur.render_animation.poll()


def test_a_frame_that_cannot_be_blurred_is_not_saved(scene, tmp_path):
    def damage(frame):
        for file in Path(bpy.app.tempdir).glob("vblur-*/2.exr") if frame == 3 else []:
            file.write_text("damaged")

    before = state(scene)
    with watching(scene, damage), pytest.raises(RuntimeError, match="2.exr"):
        bpy.ops.vblur.render_animation()
    assert state(scene) == before and list(pictures(tmp_path / "out")) == ["0001.png"]


def test_the_tick_box_and_the_settings_are_saved_with_the_file(scene, tmp_path):
    scene.vblur.quality, scene.vblur.shadows = "HIGH", True
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
    scene.vblur.use = False
    assert not bpy.ops.vblur.render_image.poll()
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "shot.blend"))
    scene = bpy.context.scene
    assert (scene.vblur.use, scene.vblur.quality, scene.vblur.shadows) == (True, "HIGH", True)
    scene.render.filepath, scene.frame_end = "//beside/{blend_name}_##", 1
    bpy.ops.vblur.render_animation()
    assert list(pictures(tmp_path / "beside")) == ["shot_01.png"]


def test_eevee_is_blurred_as_cycles_is(scene, tmp_path):
    scene.frame_start = scene.frame_end = 2
    scene.cycles.samples, scene.render.use_motion_blur = 128, True
    truth = pictures(animate(scene, tmp_path / "truth", bpy.ops.render.render))["0002.png"]
    scene.render.engine, scene.eevee.taa_render_samples = "BLENDER_EEVEE" if IS_5 else "BLENDER_EEVEE_NEXT", 16
    ours = pictures(animate(scene, tmp_path / "ours"))["0002.png"]
    scene.render.use_motion_blur, scene.render.motion_blur_shutter = False, 0
    sharp = pictures(animate(scene, tmp_path / "sharp", bpy.ops.render.render))
    assert_within_a_level(pictures(animate(scene, tmp_path / "shut")), sharp)
    print(f"EEVEE: vblur {psnr(ours, truth):.1f} dB, no blur {psnr(sharp['0002.png'], truth):.1f} dB")
    assert psnr(ours, truth) > 41
