extends RefCounted
## The blur of one view of one viewport: it owns the images, and carries out the generated passes.

const DRAWS_BYTES: int = Passes.TILE_CLASSES * Passes.DRAW_BYTES


class Settings:
	## The first word of a key of Passes.FRAMES.
	var view: String
	var reduction: int
	var blurs_alpha: bool
	var guess_jumps: bool
	var mask: RID
	## Godot has yet to draw transparent things, and to resolve MSAA for the last time.
	var is_early: bool
	var clock_seconds: float
	## The effect's own part of the facts that Sums takes.
	var numbers: Dictionary = {}


var _pipelines: Pipelines
var _device: RenderingDevice
var _camera := Camera.new()
var _clock_seconds: float = 0.0
var _has_previous: bool = false
var _is_rehearsal: bool = false
var _are_draws_stale: bool = false

# The kind of frame and the size that the images were made for.
var _purpose: Array
# The images by name, and the buffers "tiles" and "draws".
var _owned: Dictionary[String, RID] = {}

# This frame's images of Godot's, specialization constants, and numbers by name.
var _given: Dictionary[String, RID] = {}
var _switches: Dictionary
var _sums: Dictionary = {}


## Frees the views that these viewports' buffers hold under a key.
static func forget(known_buffers: Array[WeakRef], key: StringName) -> void:
	for known in known_buffers:
		if known.get_ref() != null:
			known.get_ref().remove_meta(key)


func _init(pipelines: Pipelines) -> void:
	_pipelines = pipelines
	_device = pipelines.device


func _notification(what: int) -> void:
	if what == NOTIFICATION_PREDELETE:
		for rid: RID in _owned.values():
			if rid.is_valid():
				RenderingServer.call_on_render_thread(_device.free_rid.bind(rid))


func cut() -> void:
	_camera.cut()


func draw(buffers: RenderSceneBuffersRD, scene: RenderSceneData, layer: int, settings: Settings) -> void:
	var seconds := settings.clock_seconds - _clock_seconds
	_clock_seconds = settings.clock_seconds
	var is_shut: bool = settings.numbers.shutter_degrees + settings.numbers.exposure_seconds == 0.0
	var is_blurred := _camera.advance(scene, layer, settings.guess_jumps) and (not is_shut or settings.view != "blur")
	if is_blurred:
		# A frame that is drawn by force, or with no scene tree, has no step of its own.
		_blur(buffers, layer, settings, seconds if seconds > 0.0 else _sums.get("seconds", 1.0 / 60.0))
	_has_previous = is_blurred


## Draws with every pipeline that such a frame can need.
func rehearse(buffers: RenderSceneBuffersRD, settings: Settings) -> void:
	_is_rehearsal = true
	_blur(buffers, 0, settings, 1.0)


func _blur(buffers: RenderSceneBuffersRD, layer: int, settings: Settings, seconds: float) -> void:
	# Godot resolves velocity to the mean of its samples, which at an edge is a motion that nothing has.
	var msaa := buffers.get_msaa_3d() != RenderingServer.VIEWPORT_MSAA_DISABLED
	_given = {
		"colour": buffers.get_color_layer(layer),
		"output": buffers.get_color_layer(layer, msaa and settings.is_early),
		"depth": buffers.get_depth_layer(layer, msaa),
		"velocity": buffers.get_velocity_layer(layer, msaa),
		"sharp_mask": settings.mask,
	}
	_switches = {
		Passes.SPEC_BLURS_ALPHA: settings.blurs_alpha,
		Passes.SPEC_REVERSED_DEPTH: true,
		Passes.SPEC_SHARES_TILES: _pipelines.shares_tiles,
		Passes.SPEC_REDUCTION: settings.reduction,
	}
	var kind := "%s %d" % [settings.view, settings.reduction]
	var words := {
		msaa = msaa, alpha = settings.blurs_alpha, guess = settings.guess_jumps, mask = settings.mask.is_valid()
	}
	for word: String in words:
		kind += " " + word if words[word] else ""
	var frame: Dictionary = Passes.FRAMES[kind]
	var purpose := [frame.images, buffers.get_internal_size(), settings.reduction]
	_has_previous = _has_previous and purpose == _purpose
	_work_out_sums(buffers, settings, seconds)
	if purpose != _purpose:
		_purpose = purpose
		_make_images(frame.images)
	for place: int in frame.steps:
		if not _pipelines.has_failed:
			_carry_out(Passes.STEPS[place])


func _work_out_sums(buffers: RenderSceneBuffersRD, settings: Settings, seconds: float) -> void:
	var facts := {
		width = buffers.get_internal_size().x,
		height = buffers.get_internal_size().y,
		reduction = settings.reduction,
		shares_tiles = float(_pipelines.shares_tiles),
		# FSR 2 leaves a marker as the velocity of everything that has no motion of its own.
		has_fsr2_marker = float(buffers.get_scaling_3d_mode() == RenderingServer.VIEWPORT_SCALING_3D_MODE_FSR2),
		has_previous = float(_has_previous),
		seconds = seconds,
		previous_seconds = _sums.get("seconds", seconds),
		previous_usual_seconds = _sums.get("usual_seconds", seconds),
		was_weighed = _sums.get("is_weighed", 0.0),
	}
	_sums = Sums.worked_out(facts.merged(settings.numbers)).merged(_camera.numbers())


## The passes give each number as it is, or as the name of a sum.
func _integer(number: Variant) -> int:
	return int(_sums[number]) if number is String else number


func _make_images(places: Array) -> void:
	for rid: RID in _owned.values():
		_device.free_rid(rid)
	var indirect := RenderingDevice.STORAGE_BUFFER_USAGE_DISPATCH_INDIRECT
	_owned = {
		"tiles": _device.storage_buffer_create(_integer("tile_bytes")),
		"draws": _device.storage_buffer_create(DRAWS_BYTES, PackedByteArray(), indirect),
	}
	for place: int in places:
		var image: Dictionary = Passes.IMAGES[place]
		var format := RDTextureFormat.new()
		format.format = image.format
		format.width = _integer(image.size[0])
		format.height = _integer(image.size[1])
		format.usage_bits = (
			RenderingDevice.TEXTURE_USAGE_SAMPLING_BIT | RenderingDevice.TEXTURE_USAGE_COLOR_ATTACHMENT_BIT
		)
		_owned[image.name] = _device.texture_create(format, RDTextureView.new())
	for name in _owned:
		if _pipelines.checked(_owned[name], "its " + name).is_valid():
			_device.set_resource_name(_owned[name], "vblur " + name)


func _image(name: String) -> RID:
	return _given[name] if _given.has(name) else _owned[name]


func _carry_out(step: Dictionary) -> void:
	if step.has("swap"):
		var kept := _owned[step.swap[0]]
		_owned[step.swap[0]] = _owned[step.swap[1]]
		_owned[step.swap[1]] = kept
		return
	_device.draw_command_begin_label("vblur " + step.name, Color.WHITE)
	if step.has("dispatches"):
		_compute(step, _uniforms(step), _push_constants(Passes.BLOCKS[step.block]))
	else:
		_render(step, _uniforms(step), _push_constants(Passes.BLOCKS[step.block]))
	_device.draw_command_end_label()


func _push_constants(block: Dictionary) -> PackedByteArray:
	var bytes := PackedByteArray()
	bytes.resize(block.bytes)
	for word: Array in block.integers:
		bytes.encode_u32(word[0], _integer(word[1]))
	for word: Array in block.floats:
		bytes.encode_float(word[0], _sums[word[1]])
	return bytes


## Godot takes from these what a shader declares. An image that the step does not list is never read.
func _uniforms(step: Dictionary) -> Array[RDUniform]:
	var uniforms: Array[RDUniform] = []
	for binding in Passes.BIND_TILES:
		uniforms.append(_uniform(RenderingDevice.UNIFORM_TYPE_TEXTURE, binding, _image(step.images[0][1])))
	for listed: Array in step.images:
		uniforms[listed[0]] = _uniform(RenderingDevice.UNIFORM_TYPE_TEXTURE, listed[0], _image(listed[1]))
	uniforms.append(_uniform(RenderingDevice.UNIFORM_TYPE_STORAGE_BUFFER, Passes.BIND_TILES, _owned["tiles"]))
	uniforms.append(
		_uniform(RenderingDevice.UNIFORM_TYPE_SAMPLER, Passes.BIND_LINEAR_SAMPLER, _pipelines.linear_sampler())
	)
	return uniforms


static func _uniform(type: RenderingDevice.UniformType, binding: int, rid: RID) -> RDUniform:
	var uniform := RDUniform.new()
	uniform.uniform_type = type
	uniform.binding = binding
	uniform.add_id(rid)
	return uniform


func _compute(step: Dictionary, uniforms: Array[RDUniform], constants: PackedByteArray) -> void:
	_device.buffer_clear(_owned["tiles"], 0, _integer("tile_bytes"))
	for dispatch: Dictionary in step.dispatches:
		var pipeline := _pipelines.for_dispatch(dispatch, _switches)
		if _pipelines.has_failed:
			return
		var uniform_set := UniformSetCacheRD.get_cache(_pipelines.shader(dispatch.shaders), 0, uniforms)
		var groups: Array = dispatch.groups.map(_integer)
		var list := _device.compute_list_begin()
		_device.compute_list_bind_compute_pipeline(list, pipeline)
		_device.compute_list_bind_uniform_set(list, uniform_set, 0)
		_device.compute_list_set_push_constant(list, constants, constants.size())
		_device.compute_list_dispatch(list, groups[0], groups[1], groups[2])
		_device.compute_list_end()
	if _is_rehearsal:
		# Every class is about to draw its first tile. With these words that is the corner, so nothing reads astray.
		var ones := PackedInt32Array()
		ones.resize(int(Sums.TILE_WORDS))
		ones.fill(1)
		_device.buffer_update(_owned["tiles"], DRAWS_BYTES, 4 * ones.size(), ones.to_byte_array())
	_are_draws_stale = true


func _render(step: Dictionary, uniforms: Array[RDUniform], constants: PackedByteArray) -> void:
	var targets: Array[RID] = []
	targets.assign(step.targets.map(_image))
	var framebuffer := FramebufferCacheRD.get_cache_multipass(targets, [], 1)
	# Only the last step draws to Godot's picture. It has all its pipelines before it starts, or does nothing.
	var pipelines: Array = step.draws.map(_pipelines.for_draw.bind(_switches, framebuffer, targets.size()))
	if _pipelines.has_failed:
		return
	# Godot lets a draw list use a buffer in only one way, so the indirect draws get one of their own. It makes a wrong
	# barrier after a copy that no draw uses.
	if _are_draws_stale and step.draws.any(_is_indirect):
		_are_draws_stale = false
		_device.buffer_copy(_owned["tiles"], _owned["draws"], 0, 0, DRAWS_BYTES)
	var flags := RenderingDevice.DRAW_CLEAR_COLOR_ALL if step.clears else RenderingDevice.DRAW_IGNORE_COLOR_ALL
	if step.targets == ["output"]:
		flags = RenderingDevice.DRAW_DEFAULT_ALL
	var zeros := PackedColorArray(targets.map(func(_target: RID) -> Color: return Color(0.0, 0.0, 0.0, 0.0)))
	var list := _device.draw_list_begin(framebuffer, flags, zeros)
	for nth in pipelines.size():
		var each: Dictionary = step.draws[nth]
		_device.draw_list_bind_render_pipeline(list, pipelines[nth])
		_device.draw_list_bind_uniform_set(
			list, UniformSetCacheRD.get_cache(_pipelines.shader(each.shaders), 0, uniforms), 0
		)
		_device.draw_list_set_push_constant(list, constants, constants.size())
		if _is_indirect(each):
			_device.draw_list_draw_indirect(list, false, _owned["draws"], each.indirect_at)
		else:
			_device.draw_list_draw(list, false, 1, 3)
	_device.draw_list_end()


func _is_indirect(each: Dictionary) -> bool:
	return each.has("indirect_at") and not _is_rehearsal
