extends RefCounted
## The shaders, pipelines and sampler that an effect's views share. Each is made when first needed.

var device: RenderingDevice = RenderingServer.get_rendering_device()
var base64_spirv: Dictionary = Spirv.BASE64
## A whole workgroup searches each tile, as suits a GPU. A CPU driver is quicker with one thread for each.
var shares_tiles: bool = RenderingServer.get_video_adapter_type() != RenderingDevice.DEVICE_TYPE_CPU
## Once something could not be made, the effect leaves every picture as it is.
var has_failed: bool = false

var _sampler: RID
var _shaders: Dictionary[Array, RID] = {}
var _pipelines: Dictionary[Array, RID] = {}


func _notification(what: int) -> void:
	# Pipelines and uniform sets are freed with their shaders.
	if what == NOTIFICATION_PREDELETE:
		for rid: RID in _shaders.values() + [_sampler]:
			if rid.is_valid():
				RenderingServer.call_on_render_thread(device.free_rid.bind(rid))


## Everything that is made on the device goes through this.
func checked(made: RID, what: String) -> RID:
	if not made.is_valid() and not has_failed:
		has_failed = true
		push_warning("vblur could not make %s on this device, so there is no motion blur." % what)
	return made


func linear_sampler() -> RID:
	if not _sampler.is_valid():
		var state := RDSamplerState.new()
		state.mag_filter = RenderingDevice.SAMPLER_FILTER_LINEAR
		state.min_filter = RenderingDevice.SAMPLER_FILTER_LINEAR
		_sampler = checked(device.sampler_create(state), "a sampler")
	return _sampler


## The names are those of a compute shader, or of a vertex and a fragment shader.
func shader(names: Array) -> RID:
	if not _shaders.has(names) and not has_failed:
		var spirv := RDShaderSPIRV.new()
		var last := Marshalls.base64_to_raw(base64_spirv[names[-1]])
		if names.size() == 1:
			spirv.bytecode_compute = last
		else:
			spirv.bytecode_vertex = Marshalls.base64_to_raw(base64_spirv[names[0]])
			spirv.bytecode_fragment = last
		_shaders[names] = checked(
			device.shader_create_from_spirv(spirv, "vblur " + names[-1]), "the shader " + names[-1]
		)
	return _shaders.get(names, RID())


## `switches` are specialization constants by their ids.
func for_dispatch(dispatch: Dictionary, switches: Dictionary) -> RID:
	var key := [dispatch.shaders, dispatch.own, switches]
	if not _pipelines.has(key) and shader(dispatch.shaders).is_valid():
		var made := device.compute_pipeline_create(shader(dispatch.shaders), _specialization(dispatch.own, switches))
		_pipelines[key] = checked(made, "a pipeline of " + dispatch.shaders[-1])
	return _pipelines.get(key, RID())


func for_draw(draw: Dictionary, switches: Dictionary, framebuffer: RID, targets: int) -> RID:
	var format := device.framebuffer_get_format(framebuffer)
	var key := [draw, switches, format]
	if not _pipelines.has(key) and shader(draw.shaders).is_valid():
		var multisampling := RDPipelineMultisampleState.new()
		multisampling.sample_count = device.framebuffer_format_get_texture_samples(format)
		var made := device.render_pipeline_create(
			shader(draw.shaders),
			format,
			RenderingDevice.INVALID_FORMAT_ID,
			RenderingDevice.RENDER_PRIMITIVE_TRIANGLES,
			RDPipelineRasterizationState.new(),
			multisampling,
			RDPipelineDepthStencilState.new(),
			_blending(draw, targets),
			0,
			0,
			_specialization(draw.own, switches)
		)
		_pipelines[key] = checked(made, "a pipeline of " + draw.shaders[-1])
	return _pipelines.get(key, RID())


static func _blending(draw: Dictionary, targets: int) -> RDPipelineColorBlendState:
	var over := RDPipelineColorBlendStateAttachment.new()
	over.enable_blend = draw.blends
	over.write_a = not draw.keeps_alpha
	over.src_color_blend_factor = RenderingDevice.BLEND_FACTOR_ONE
	over.src_alpha_blend_factor = RenderingDevice.BLEND_FACTOR_ONE
	over.dst_color_blend_factor = RenderingDevice.BLEND_FACTOR_ONE_MINUS_SRC_ALPHA
	over.dst_alpha_blend_factor = RenderingDevice.BLEND_FACTOR_ONE_MINUS_SRC_ALPHA
	var attachments: Array[RDPipelineColorBlendStateAttachment] = []
	attachments.resize(targets)
	attachments.fill(over)
	var state := RDPipelineColorBlendState.new()
	state.attachments = attachments
	return state


static func _specialization(own: int, switches: Dictionary) -> Array[RDPipelineSpecializationConstant]:
	var values := switches.merged({Passes.SPEC_OWN: own})
	var constants: Array[RDPipelineSpecializationConstant] = []
	for id: int in values:
		var constant := RDPipelineSpecializationConstant.new()
		constant.constant_id = id
		constant.value = values[id]
		constants.append(constant)
	return constants
