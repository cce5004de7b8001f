class_name VblurEffect
extends CompositorEffect
## Motion blur for the Forward+ renderer, from vblur's [code]reconstruct[/code] filter.
##
## Add it to the [Compositor] of a [WorldEnvironment] or a [Camera3D]. It runs in the game, and not in the editor's
## viewports. One effect may serve any number of viewports.

enum DebugView {
	OFF,
	## Tints the tiles that are blurred: green where one motion covers a tile, and red where motions meet.
	TILES,
	## Four panels: velocity, and in red what it fails to explain, above depth and the tiles.
	CHECK,
}

const Constants := preload("constants.gd")
const Pipelines := preload("pipelines.gd")
const View := preload("view.gd")

static var _has_warned: bool = false

## How long the shutter is open: 360 is the whole of a frame, and 0 turns the blur off.
@export_range(0.0, 720.0, 1.0, "or_greater", "degrees") var shutter_degrees: float = 180.0:
	set(value):
		shutter_degrees = _within(value, 0.0, 1e6, shutter_degrees)
## About how many taps a pixel takes on a long streak. More are smoother and slower.
@export_range(1, 64, 1, "or_greater") var samples: int = 16:
	set(value):
		samples = clampi(value, 1, 256)
## Scales the blur that the camera's motion causes.
@export_range(0.0, 2.0, 0.01, "or_greater") var camera_amount: float = 1.0:
	set(value):
		camera_amount = _within(value, 0.0, 16.0, camera_amount)
## Scales the blur of the objects' own motion.
@export_range(0.0, 2.0, 0.01, "or_greater") var object_amount: float = 1.0:
	set(value):
		object_amount = _within(value, 0.0, 16.0, object_amount)
## Blurs alpha too. Turn it on for a viewport with a transparent background.
@export var blurs_alpha: bool = false
@export var debug_view: DebugView = DebugView.OFF

var _can_run: bool = RenderingServer.get_current_rendering_method() == "forward_plus"
var _pipelines: Pipelines
# A viewport's buffers own its views under this key, so that the views are freed with the viewport.
var _views_key := StringName("vblur_%d" % absi(get_instance_id()))
var _known_buffers: Array[WeakRef] = []


func _init() -> void:
	effect_callback_type = EFFECT_CALLBACK_TYPE_POST_TRANSPARENT
	needs_motion_vectors = _can_run
	if not _can_run and not _has_warned:
		_has_warned = true
		push_warning("vblur needs the Forward+ renderer, so there is no motion blur with this one.")


## Call this in the frame in which the camera or a large object jumps. That frame and the next are left sharp,
## because their velocity is measured across the jump.
func camera_cut() -> void:
	RenderingServer.call_on_render_thread(_cut_views)


func _render_callback(_type: int, render_data: RenderData) -> void:
	var buffers := render_data.get_render_scene_buffers() as RenderSceneBuffersRD
	if not _can_run or buffers == null or buffers.get_internal_size().x * buffers.get_internal_size().y == 0:
		return
	# The inspector shows this as a choice, but the blur cannot do without it.
	if not needs_motion_vectors:
		needs_motion_vectors = true
		return
	if _pipelines == null:
		_pipelines = Pipelines.new()
	var settings := Constants.Settings.new()
	settings.shutter_degrees = shutter_degrees
	settings.samples = samples
	settings.blurs_alpha = blurs_alpha
	settings.view = ["blur", "tiles", "check"][debug_view]
	# The check judges the motion as Godot gives it.
	if debug_view != DebugView.CHECK:
		settings.camera_amount = camera_amount
		settings.object_amount = object_amount
	var views := _views_of(buffers)
	for layer in buffers.get_view_count():
		if layer == views.size():
			views.append(View.new(_pipelines))
		views[layer].draw(buffers, render_data.get_render_scene_data(), layer, settings)


func _notification(what: int) -> void:
	# The script's own methods can no longer be called here.
	if what == NOTIFICATION_PREDELETE:
		RenderingServer.call_on_render_thread(View.forget.bind(_known_buffers, _views_key))


func _views_of(buffers: RenderSceneBuffersRD) -> Array[View]:
	if not buffers.has_meta(_views_key):
		var views: Array[View] = []
		buffers.set_meta(_views_key, views)
		_known_buffers.assign(_known_buffers.filter(func(known: WeakRef) -> bool: return known.get_ref() != null))
		_known_buffers.append(weakref(buffers))
	return buffers.get_meta(_views_key)


func _cut_views() -> void:
	for known in _known_buffers:
		var buffers: RenderSceneBuffersRD = known.get_ref()
		if buffers != null:
			for view in _views_of(buffers):
				view.cut()


static func _within(value: float, least: float, most: float, fallback: float) -> float:
	return fallback if is_nan(value) else clampf(value, least, most)
