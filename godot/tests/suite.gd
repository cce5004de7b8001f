extends SceneTree
## Runs the `test_` methods of a script that extends this. Arguments after `--` pick tests by name. VBLUR_PICTURES names
## a folder for the pictures that were scored. The truth is the mean of many instants, drawn without the effect.

const Effect := preload("res://addons/vblur/vblur_effect.gd")
const Stage := preload("stage.gd")

const MSAA := {msaa_3d = Viewport.MSAA_4X}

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
