extends SceneTree
## The add-on's tests, which scripts/godot runs. The truth is the mean of many instants, drawn without the effect.
## Arguments after `--` pick tests by name. VBLUR_PICTURES names a folder for the pictures that were scored.

const Constants := preload("res://addons/vblur/constants.gd")
const Effect := preload("res://addons/vblur/vblur_effect.gd")
const Expected := preload("generated/expected.gd")
const Shot := preload("shot.gd")
const Stage := preload("stage.gd")

const MSAA := {msaa_3d = Viewport.MSAA_4X}
const FSR2 := {scaling_3d_mode = Viewport.SCALING_3D_MODE_FSR2, scaling_3d_scale = 0.67}
## Each way of rendering, with the least PSNR of the sky, the wall, the mover and the carried box. Those
## that jitter vary with the frame that they start in.
var modes := {
	"plain": [{}, [41.5, 36.3, 33.4, 100.0]],
	"msaa": [MSAA, [41.5, 36.3, 31.8, 100.0]],
	"taa": [{use_taa = true}, [25.8, 32.9, 26.6, 33.0]],
	"fsr2": [FSR2, [34.5, 34.0, 28.0, 27.0]],
	"fsr2 msaa": [FSR2.merged(MSAA), [32.0, 33.5, 27.0, 26.5]],
	"scaled": [{scaling_3d_scale = 0.7}, [33.7, 33.7, 30.8, 20.2]],
}
var failures := 0


func _initialize() -> void:
	for method in get_method_list():
		var name: String = method.name
		if name.begins_with("test_") and Array(OS.get_cmdline_user_args()).all(name.contains):
			print("test ", name.trim_prefix("test_"))
			await call(name)
			for stage in root.get_children():
				stage.free()
	quit(1 if failures > 0 else 0)


func expect(is_met: bool, words: String) -> void:
	if not is_met:
		failures += 1
		print("test   FAILED: ", words)


func staged(effect: CompositorEffect, options := {}) -> Stage:
	var stage := Stage.new(effect, options)
	root.add_child(stage)
	return stage


## Draws every stage at each time.
func show(times: Array) -> void:
	for time: float in times:
		await process_frame
		for stage in root.get_children():
			stage.time = time
		await RenderingServer.frame_post_draw


func truth(shutter_frames := 0.5, options := {}) -> Image:
	const INSTANTS := 24
	var stage := staged(null, MSAA.merged(options))
	var sum := PackedFloat32Array()
	sum.resize(stage.size.x * stage.size.y * 4)
	await show([0])
	for nth in INSTANTS:
		await show([((nth + 0.5) / INSTANTS - 0.5) * shutter_frames])
		var values := stage.picture().get_data().to_float32_array()
		for at in sum.size():
			sum[at] += values[at] / INSTANTS
	var mean := Image.create_from_data(stage.size.x, stage.size.y, false, Image.FORMAT_RGBAF, sum.to_byte_array())
	stage.free()
	return mean


func psnr(picture: Image, wanted: Image, part := Rect2(0, 0, 1, 1)) -> float:
	var area := Rect2i(part.position * Vector2(wanted.get_size()), part.size * Vector2(wanted.get_size()))
	var ours := picture.get_region(area).get_data().to_float32_array()
	var theirs := wanted.get_region(area).get_data().to_float32_array()
	var squares := 1e-12
	for at in ours.size():
		squares += (ours[at] - theirs[at]) ** 2
	return -10.0 * log(squares / (3 * area.get_area())) / log(10.0)


func expect_like(picture: Image, wanted: Image, least_db: float, name: String, part := Rect2(0, 0, 1, 1)) -> void:
	var db := psnr(picture, wanted, part)
	expect(db >= least_db, "%s is at %.1f dB, not %.1f" % [name, db, least_db])
	if OS.has_environment("VBLUR_PICTURES"):
		print("test   %s: %.1f dB" % [name, db])
		picture.save_exr(OS.get_environment("VBLUR_PICTURES").path_join(name + ".exr"))
		wanted.save_exr(OS.get_environment("VBLUR_PICTURES").path_join(name + " wanted.exr"))


func are_same(a: Stage, b: Stage) -> bool:
	return a.picture().get_data() == b.picture().get_data()


func test_the_constants_are_those_of_the_library() -> void:
	for case: Dictionary in Expected.CASES:
		var size := Vector2i(case.size[0], case.size[1])
		var settings := Constants.Settings.new()
		for name: String in ["shutter_degrees", "samples", "camera_amount", "object_amount"]:
			settings.set(name, case[name])
		expect(Constants.tile_bytes(size) == case.tile_bytes, "the tile buffer at %s" % size)
		var blocks := Constants.blocks(size, settings, Constants.CameraMotion.new(), true)
		for block: String in blocks:
			var wanted := Marshalls.base64_to_raw(case[block])
			expect(blocks[block].size() == wanted.size(), "the size of " + block)
			for at in range(0, wanted.size(), 4):
				# Floats may differ in their rounding, and in the sign of zero.
				var ours: float = blocks[block].decode_float(at)
				var is_alike := absf(ours - wanted.decode_float(at)) <= 1e-6 * absf(ours)
				expect(is_alike, "byte %d of %s at %s" % [at, block, size])


func test_every_way_of_rendering_comes_close_to_the_truth() -> void:
	var wanted := await truth()
	for mode: String in modes:
		var stage := staged(Effect.new(), modes[mode][0])
		await show(range(-6, 1))
		for nth in Stage.PARTS.size():
			var part: String = Stage.PARTS.keys()[nth]
			expect_like(stage.picture(), wanted, modes[mode][1][nth], mode + " " + part, Stage.PARTS[part])
		stage.free()


func test_path_traced_scenes_score_what_is_published() -> void:
	var data := ProjectSettings.globalize_path("res://").path_join("../tests/data")
	var names := DirAccess.get_files_at(data.path_join("scenes"))
	var means := [0.0, 0.0]
	for name in names:
		var wanted := Image.load_from_file(data.path_join("truth").path_join(name.get_basename() + ".png"))
		var shots: Array[Shot] = []
		for effect: CompositorEffect in [null, Effect.new()]:
			shots.append(Shot.new(data.path_join("scenes").path_join(name), wanted.get_size(), effect))
			root.add_child(shots[-1])
		await show([12, 12, 13, 14, 15])
		for nth in shots.size():
			means[nth] += psnr(shots[nth].picture(), Shot.as_floats(wanted)) / names.size()
			shots[nth].free()
	print("test   %.1f dB without the effect, and %.1f dB with it" % means)
	var page := FileAccess.get_file_as_string(data.path_join("../../docs/figures.md"))
	var published := page.get_slice("| Godot, with the add-on |", 1).get_slice("|", 0).to_float()
	expect(absf(means[1] - published) < 0.5, "docs/figures.md says %.1f dB" % published)


func test_a_still_scene_keeps_its_bits() -> void:
	for mode: String in modes:
		var pair := [staged(Effect.new(), modes[mode][0]), staged(null, modes[mode][0])]
		await show([0.3, 0.3, 0.3, 0.3, 0.3])
		expect(are_same(pair[0], pair[1]), mode)
		pair.map(func(stage: Stage) -> void: stage.free())


func test_a_cut_and_a_pause_are_sharp_and_blur_goes_on_after_them() -> void:
	var effect := Effect.new()
	var blurred := staged(effect)
	var sharp := staged(null)
	await show([-2, -1, 0])
	effect.camera_cut()
	for frame in 3:
		await show([-5])
		expect(are_same(blurred, sharp), "frame %d of a cut to a still shot is blurred" % frame)
	await show([-4])
	expect(not are_same(blurred, sharp), "there is no blur after a cut")
	blurred.plays = true
	sharp.plays = true
	for is_paused: bool in [true, false]:
		paused = is_paused
		for frame in 3:
			await RenderingServer.frame_post_draw
			expect(are_same(blurred, sharp) == is_paused, "frame %d with paused at %s" % [frame, is_paused])


func test_viewports_that_share_an_effect_or_are_resized_blur_as_new_ones_do() -> void:
	var shared := Effect.new()
	var small := {size = Vector2i(101, 77)}
	var stages := [staged(shared), staged(Effect.new()), staged(shared, MSAA), staged(Effect.new(), MSAA.merged(small))]
	stages[2].box_speed = -1.0
	stages[3].box_speed = -1.0
	await show([-4, -3])
	stages[2].size = small.size
	await show([-2, -1, 0])
	expect(are_same(stages[0], stages[1]), "the first viewport")
	expect(are_same(stages[2], stages[3]), "the resized viewport")


func test_the_settings_do_what_they_say() -> void:
	var effect := Effect.new()
	var stage := staged(effect, MSAA)
	var sharp := staged(null, MSAA)
	for settings: Dictionary in [{camera_amount = 0.0}, {object_amount = 0.0}, {shutter_degrees = 0.0}]:
		for name: String in settings:
			effect.set(name, settings[name])
		for each: Stage in [stage, sharp]:
			each.camera_speed = float(not settings.has("object_amount"))
			each.box_speed = float(not settings.has("camera_amount"))
		await show([-2, -1, 0])
		expect(are_same(stage, sharp), "%s leaves blur" % settings)
		effect.camera_amount = 1.0
		effect.object_amount = 1.0
	var wanted := await truth(1.0)
	effect.shutter_degrees = 360.0
	effect.samples = 32
	await show([-2, -1, 0])
	expect_like(stage.picture(), wanted, 30.7, "a whole frame's shutter")


func test_a_transparent_background_blurs_in_alpha() -> void:
	var effect := Effect.new()
	effect.blurs_alpha = true
	var wanted := await truth(0.5, {transparent_bg = true})
	var stage := staged(effect, MSAA.merged({transparent_bg = true}))
	await show([-2, -1, 0])
	expect_like(stage.picture(), wanted, 34.1, "transparent", Stage.PARTS.mover)


func test_the_debug_views_show_tiles_and_little_mismatch() -> void:
	var effect := Effect.new()
	var stage := staged(effect)
	effect.debug_view = Effect.DebugView.TILES
	await show([-2, -1, 0])
	var tint := stage.picture().get_pixel(128, 8)
	expect(tint.g > tint.b and tint.g > tint.r, "the sky is not tinted green")
	effect.debug_view = Effect.DebugView.CHECK
	await show([-2, -1, 0])
	var panels := stage.picture()
	var reds := range(128, 256).filter(func(x: int) -> bool: return panels.get_pixel(x, 4).r > 0.3)
	expect(reds.is_empty(), "the sky does not match the previous frame's")
	expect(panels.get_pixel(128 + 64 - 14, 40).r > 0.9, "what the box uncovers is not red")
	expect(panels.get_pixel(103, 72 + 60).r > panels.get_pixel(40, 72 + 60).r, "what is near is not bright")


func test_it_frees_what_it_made() -> void:
	var device := RenderingServer.get_rendering_device()
	var settled := func() -> int:
		await show([-2, -1, 0, 1])
		return device.get_memory_usage(device.MEMORY_TEXTURES) + device.get_memory_usage(device.MEMORY_BUFFERS)
	# With TAA, Godot holds a velocity buffer whether or not the effect asks for one.
	var stage := staged(null, {use_taa = true})
	var without: int = await settled.call()
	var effect := Effect.new()
	stage.camera.compositor = Compositor.new()
	stage.camera.compositor.compositor_effects = [effect]
	var with_one: int = await settled.call()
	expect(with_one > without + 1000000, "the effect holds no memory")
	var second := staged(effect, {use_taa = true})
	await settled.call()
	second.free()
	expect(await settled.call() == with_one, "a viewport that was freed leaves memory behind")
	stage.camera.compositor = null
	effect = null
	expect(await settled.call() == without, "an effect that was freed leaves memory behind")
