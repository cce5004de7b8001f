extends RefCounted
## The shaders, pipelines and sampler that an effect's views share. Each is made when first needed.

const Passes := preload("generated/passes.gd")
const Spirv := preload("generated/spirv.gd")

var device: RenderingDevice = RenderingServer.get_rendering_device()
var linear_sampler: RID

var _shaders: Dictionary[Array, RID] = {}
var _pipelines: Dictionary[Array, RID] = {}


func _init() -> void:
	var state := RDSamplerState.new()
	state.mag_filter = RenderingDevice.SAMPLER_FILTER_LINEAR
	state.min_filter = RenderingDevice.SAMPLER_FILTER_LINEAR
	linear_sampler = device.sampler_create(state)


func _notification(what: int) -> void:
	# Pipelines and uniform sets are freed with their shaders.
	if what == NOTIFICATION_PREDELETE:
		for rid: RID in _shaders.values() + [linear_sampler]:
			RenderingServer.call_on_render_thread(device.free_rid.bind(rid))


## The names are those of a compute shader, or of a vertex and a fragment shader.
func shader(names: Array) -> RID:
	if not _shaders.has(names):
		var spirv := RDShaderSPIRV.new()
		var last := Marshalls.base64_to_raw(Spirv.BASE64[names[-1]])
		if names.size() == 1:
			spirv.bytecode_compute = last
		else:
			spirv.bytecode_vertex = Marshalls.base64_to_raw(Spirv.BASE64[names[0]])
			spirv.bytecode_fragment = last
		_shaders[names] = device.shader_create_from_spirv(spirv, "vblur " + names[-1])
	return _shaders[names]


func for_dispatch(dispatch: Dictionary, blurs_alpha: bool) -> RID:
	var key := [dispatch, blurs_alpha]
	if not _pipelines.has(key):
		var constants := _specialization(dispatch.own, blurs_alpha)
		_pipelines[key] = device.compute_pipeline_create(shader(dispatch.shaders), constants)
	return _pipelines[key]


func for_draw(draw: Dictionary, blurs_alpha: bool, framebuffer: RID, targets: int) -> RID:
	var format := device.framebuffer_get_format(framebuffer)
	var key := [draw, blurs_alpha, format]
	if not _pipelines.has(key):
		_pipelines[key] = device.render_pipeline_create(
			shader(draw.shaders),
			format,
			RenderingDevice.INVALID_FORMAT_ID,
			RenderingDevice.RENDER_PRIMITIVE_TRIANGLES,
			RDPipelineRasterizationState.new(),
			RDPipelineMultisampleState.new(),
			RDPipelineDepthStencilState.new(),
			_blending(draw.blends, targets),
			0,
			0,
			_specialization(draw.own, blurs_alpha)
		)
	return _pipelines[key]


static func _blending(blends: bool, targets: int) -> RDPipelineColorBlendState:
	var over := RDPipelineColorBlendStateAttachment.new()
	over.enable_blend = blends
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


static func _specialization(own: int, blurs_alpha: bool) -> Array[RDPipelineSpecializationConstant]:
	var values: Dictionary[int, Variant] = {
		Passes.SPEC_OWN: own,
		Passes.SPEC_BLURS_ALPHA: blurs_alpha,
		Passes.SPEC_REVERSED_DEPTH: true,
	}
	var constants: Array[RDPipelineSpecializationConstant] = []
	for id in values:
		var constant := RDPipelineSpecializationConstant.new()
		constant.constant_id = id
		constant.value = values[id]
		constants.append(constant)
	return constants
