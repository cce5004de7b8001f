extends "suite.gd"
## How close the add-on comes to the truth, and what its settings do.

const Shot := preload("shot.gd")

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


func test_without_the_guess_a_cut_and_a_pause_are_sharp_and_blur_goes_on_after_them() -> void:
	var effect := Effect.new()
	effect.guess_jumps = false
	var blurred := staged(effect)
	var sharp := staged(null)
	await show(range(-4, 1))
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
	await show([-6, -5])
	stages[2].size = small.size
	await show(range(-4, 1))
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
		await show(range(-4, 1))
		expect(are_same(stage, sharp), "%s leaves blur" % settings)
		effect.camera_amount = 1.0
		effect.object_amount = 1.0
	var wanted := await truth(1.0)
	effect.shutter_degrees = 360.0
	effect.samples = 32
	await show(range(-4, 1))
	expect_like(stage.picture(), wanted, 30.7, "a whole frame's shutter")


func test_fast_comes_close_to_full_and_keeps_what_is_still() -> void:
	const LARGE := {size = Vector2i(1280, 720), transparent_bg = true}
	for blurs_alpha: bool in [false, true]:
		var effects: Array[Effect] = [Effect.new(), Effect.new(), null]
		effects[1].quality = Effect.Quality.FULL
		effects.slice(0, 2).map(func(effect: Effect) -> void: effect.blurs_alpha = blurs_alpha)
		var stages := effects.map(staged.bind(LARGE.merged(MSAA if blurs_alpha else {})))
		for stage: Stage in stages:
			stage.camera_speed = 0.02
		await show(range(-3, 1))
		var pictures := stages.map(func(stage: Stage) -> Image: return stage.picture())
		expect_like(pictures[0], pictures[1], 42.3, "fast mover, alpha %s" % blurs_alpha, Stage.PARTS.mover)
		expect_like(pictures[0], pictures[1], 70.0, "fast wall, alpha %s" % blurs_alpha, Stage.PARTS.wall)
		expect_like(pictures[0], pictures[2], 100.0, "fast carried, alpha %s" % blurs_alpha, Stage.PARTS.carried)
		expect(not are_same(stages[0], stages[1]), "the two qualities are the same")
		stages.map(func(stage: Stage) -> void: stage.free())


func test_an_exposure_time_is_the_same_in_slow_motion_and_with_time_stopped() -> void:
	var timed := Effect.new()
	timed.shutter_degrees = 0.0
	timed.exposure_seconds = 1.0 / 60.0
	var pair := [staged(timed), staged(Effect.new())]
	for scale: float in [1.0, 0.1, 0.0]:
		Engine.time_scale = scale
		await show(range(-12, 1))
		expect_like(pair[0].picture(), pair[1].picture(), 80.0, "a time scale of %s" % scale)
	Engine.time_scale = 1.0


func test_turning_and_the_longest_streak_can_be_limited() -> void:
	var effects := [Effect.new(), Effect.new()]
	effects[0].camera_rotation_amount = 0.0
	effects[1].longest_streak = 0.0
	var stages := [staged(effects[0]), staged(effects[1]), staged(null)]
	await show(range(-4, 1))
	var sharp: Image = stages[2].picture()
	expect_like(stages[0].picture(), sharp, 100.0, "the sky without turning", Stage.PARTS.sky)
	expect(psnr(stages[0].picture(), sharp, Stage.PARTS.wall) < 35.0, "travel is not blurred")
	expect_like(stages[1].picture(), sharp, 41.5, "streaks of one pixel")


func test_a_mask_of_any_size_keeps_its_part_sharp() -> void:
	var effect := Effect.new()
	effect.sharp_mask = ImageTexture.create_from_image(Image.create_from_data(1, 2, false, Image.FORMAT_L8, [0, 255]))
	var pair := [staged(effect), staged(null)]
	await show(range(-4, 1))
	expect_like(pair[0].picture(), pair[1].picture(), 100.0, "the masked wall", Stage.PARTS.wall)
	expect(psnr(pair[0].picture(), pair[1].picture(), Stage.PARTS.sky) < 30.0, "the sky is not blurred")


func test_transparents_stay_sharp_over_a_blurred_picture() -> void:
	const PANE := Rect2(0.4, 0.8, 0.2, 0.1)
	for options: Dictionary in [{}, MSAA]:
		var effects := [Effect.new(), Effect.new(), Effect.new(), null]
		effects[0].transparents_stay_sharp = true
		effects[1].effect_callback_type = CompositorEffect.EFFECT_CALLBACK_TYPE_PRE_TRANSPARENT
		var stages := effects.map(staged.bind(options))
		for stage: Stage in stages:
			stage.add_pane()
		await show(range(-5, 1))
		var pictures := stages.map(func(stage: Stage) -> Image: return stage.picture())
		expect(psnr(pictures[2], pictures[3], PANE) < 30.0, "the pane is sharp anyway")
		for nth in 2:
			expect_like(pictures[nth], pictures[3], 60.0, "the pane", PANE)
			expect_like(pictures[nth], pictures[2], 50.0, "the mover under early blur", Stage.PARTS.mover)
		stages.map(func(stage: Stage) -> void: stage.free())


func test_a_transparent_background_blurs_in_alpha() -> void:
	var effect := Effect.new()
	effect.blurs_alpha = true
	var wanted := await truth(0.5, {transparent_bg = true})
	var stage := staged(effect, MSAA.merged({transparent_bg = true}))
	await show(range(-4, 1))
	expect_like(stage.picture(), wanted, 34.1, "transparent", Stage.PARTS.mover)


func test_the_debug_views_show_tiles_and_little_mismatch() -> void:
	var effect := Effect.new()
	var stage := staged(effect)
	effect.debug_view = Effect.DebugView.TILES
	await show(range(-4, 1))
	var tint := stage.picture().get_pixel(128, 8)
	expect(tint.g > tint.b and tint.g > tint.r, "the sky is not tinted green")
	effect.debug_view = Effect.DebugView.CHECK
	await show(range(-4, 1))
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
