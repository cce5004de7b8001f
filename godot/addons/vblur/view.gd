extends RefCounted
## The blur of one view of one viewport: it owns the images, and carries out the generated passes.

const Camera := preload("camera.gd")
const Constants := preload("constants.gd")
const Passes := preload("generated/passes.gd")
const Pipelines := preload("pipelines.gd")

const DRAWS_BYTES: int = Passes.TILE_CLASSES * Passes.DRAW_BYTES

var _pipelines: Pipelines
var _device: RenderingDevice
var _camera := Camera.new()
var _has_history: bool = false

# The size and the kind of frame that the images were made for.
var _size: Vector2i
var _kind: String
# The images by name, and the buffers "tiles" and "draws".
var _owned: Dictionary[String, RID] = {}

# This frame's images of Godot's, push constants and setting.
var _given: Dictionary[String, RID] = {}
var _blocks: Dictionary
var _blurs_alpha: bool
var _has_new_draws: bool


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
			RenderingServer.call_on_render_thread(_device.free_rid.bind(rid))


func cut() -> void:
	_camera.cut()


func draw(buffers: RenderSceneBuffersRD, scene: RenderSceneData, layer: int, settings: Constants.Settings) -> void:
	var motion := _camera.advance(scene, layer)
	if motion == null or (settings.shutter_degrees == 0.0 and settings.view == "blur"):
		_has_history = false
		return
	motion.has_fsr2_marker = buffers.get_scaling_3d_mode() == RenderingServer.VIEWPORT_SCALING_3D_MODE_FSR2

	# Godot resolves velocity to the mean of its samples, which at an edge is a motion that nothing has.
	var msaa := buffers.get_msaa_3d() != RenderingServer.VIEWPORT_MSAA_DISABLED
	_given = {
		"colour": buffers.get_color_layer(layer),
		"depth": buffers.get_depth_layer(layer, msaa),
		"velocity": buffers.get_velocity_layer(layer, msaa),
	}
	_blurs_alpha = settings.blurs_alpha
	var kind := settings.view + (" msaa" if msaa else "") + (" alpha" if _blurs_alpha else "")
	if kind != _kind or buffers.get_internal_size() != _size:
		_start_afresh(buffers.get_internal_size(), kind)
	_blocks = Constants.blocks(_size, settings, motion, _has_history)
	_has_history = not settings.scales_motion()

	for place: int in Passes.FRAMES[kind]:
		var step: Dictionary = Passes.STEPS[place]
		if step.has("swap"):
			_swap(step.swap[0], step.swap[1])
			continue
		_device.draw_command_begin_label("vblur " + step.name, Color.WHITE)
		if step.has("dispatches"):
			_compute(step)
		else:
			_render(step)
		_device.draw_command_end_label()


func _start_afresh(size: Vector2i, kind: String) -> void:
	for rid: RID in _owned.values():
		_device.free_rid(rid)
	_size = size
	_kind = kind
	_has_history = false
	var indirect := RenderingDevice.STORAGE_BUFFER_USAGE_DISPATCH_INDIRECT
	_owned = {
		"tiles": _device.storage_buffer_create(Constants.tile_bytes(size)),
		"draws": _device.storage_buffer_create(DRAWS_BYTES, PackedByteArray(), indirect),
	}


func _image(name: String) -> RID:
	if _given.has(name):
		return _given[name]
	if not _owned.has(name):
		var format := RDTextureFormat.new()
		format.format = Passes.IMAGES[name]
		format.width = _size.x
		format.height = _size.y
		format.usage_bits = (
			RenderingDevice.TEXTURE_USAGE_SAMPLING_BIT | RenderingDevice.TEXTURE_USAGE_COLOR_ATTACHMENT_BIT
		)
		_owned[name] = _device.texture_create(format, RDTextureView.new())
		_device.set_resource_name(_owned[name], "vblur " + name)
	return _owned[name]


func _swap(first: String, second: String) -> void:
	var kept := _image(first)
	_owned[first] = _image(second)
	_owned[second] = kept


## Godot takes from these what a shader declares. An image that the step does not list is never read.
func _uniforms(step: Dictionary) -> Array[RDUniform]:
	var uniforms: Array[RDUniform] = []
	for binding in Passes.BIND_TILES:
		uniforms.append(_uniform(RenderingDevice.UNIFORM_TYPE_TEXTURE, binding, _image(step.images[0][1])))
	for listed: Array in step.images:
		uniforms[listed[0]] = _uniform(RenderingDevice.UNIFORM_TYPE_TEXTURE, listed[0], _image(listed[1]))
	uniforms.append(_uniform(RenderingDevice.UNIFORM_TYPE_STORAGE_BUFFER, Passes.BIND_TILES, _owned["tiles"]))
	uniforms.append(
		_uniform(RenderingDevice.UNIFORM_TYPE_SAMPLER, Passes.BIND_LINEAR_SAMPLER, _pipelines.linear_sampler)
	)
	return uniforms


static func _uniform(type: RenderingDevice.UniformType, binding: int, rid: RID) -> RDUniform:
	var uniform := RDUniform.new()
	uniform.uniform_type = type
	uniform.binding = binding
	uniform.add_id(rid)
	return uniform


func _compute(step: Dictionary) -> void:
	var uniforms := _uniforms(step)
	var constants: PackedByteArray = _blocks[step.constants]
	_device.buffer_clear(_owned["tiles"], 0, Constants.tile_bytes(_size))
	for dispatch: Dictionary in step.dispatches:
		var pipeline := _pipelines.for_dispatch(dispatch, _blurs_alpha)
		var uniform_set := UniformSetCacheRD.get_cache(_pipelines.shader(dispatch.shaders), 0, uniforms)
		var groups := Vector2i((Vector2(Constants.tile_count(_size)) / dispatch.tiles_a_side).ceil())
		var list := _device.compute_list_begin()
		_device.compute_list_bind_compute_pipeline(list, pipeline)
		_device.compute_list_bind_uniform_set(list, uniform_set, 0)
		_device.compute_list_set_push_constant(list, constants, constants.size())
		_device.compute_list_dispatch(list, groups.x, groups.y, dispatch.layers)
		_device.compute_list_end()
	_has_new_draws = true


func _render(step: Dictionary) -> void:
	# Godot lets a draw list use a buffer in only one way, so the indirect draws get one of their own.
	if _has_new_draws and step.draws[0].has("indirect_at"):
		_device.buffer_copy(_owned["tiles"], _owned["draws"], 0, 0, DRAWS_BYTES)
		_has_new_draws = false
	var uniforms := _uniforms(step)
	var constants: PackedByteArray = _blocks[step.constants]
	var targets: Array[RID] = []
	targets.assign(step.targets.map(_image))
	var framebuffer := FramebufferCacheRD.get_cache_multipass(targets, [], 1)
	var flags := RenderingDevice.DRAW_CLEAR_COLOR_ALL if step.clears else RenderingDevice.DRAW_IGNORE_COLOR_ALL
	var list := _device.draw_list_begin(framebuffer, flags, PackedColorArray([Color(0.0, 0.0, 0.0, 0.0)]))
	for each: Dictionary in step.draws:
		_device.draw_list_bind_render_pipeline(
			list, _pipelines.for_draw(each, _blurs_alpha, framebuffer, targets.size())
		)
		_device.draw_list_bind_uniform_set(
			list, UniformSetCacheRD.get_cache(_pipelines.shader(each.shaders), 0, uniforms), 0
		)
		_device.draw_list_set_push_constant(list, constants, constants.size())
		if each.has("indirect_at"):
			_device.draw_list_draw_indirect(list, false, _owned["draws"], each.indirect_at)
		else:
			_device.draw_list_draw(list, false, 1, 3)
	_device.draw_list_end()
