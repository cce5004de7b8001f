class_name VblurEffect
extends CompositorEffect
## Motion blur for the Forward+ renderer, from vblur's [code]reconstruct[/code] filter.
##
## Add it to the [Compositor] of a [WorldEnvironment] or a [Camera3D]. It runs in the game, and not in the editor's
## viewports. One effect may serve any number of viewports.

enum Quality {
	## Filters every pixel.
	FULL,
	## From 1280x720 up, filters long streaks at half size, or at a quarter for 4K. What is still or slow stays as sharp.
	FAST,
}

enum DebugView {
	OFF,
	## Tints the tiles that are blurred: green where one motion covers a tile, and red where motions meet.
	TILES,
	## Four panels: velocity, and in red what it fails to explain, above depth and the tiles.
	CHECK,
}

static var _has_warned: bool = false

@export var quality: Quality = Quality.FAST
## How long the shutter is open: 360 is the whole of a usual frame, and 0 turns the blur off.
@export_range(0.0, 720.0, 1.0, "or_greater", "degrees") var shutter_degrees: float = 180.0:
	set(value):
		shutter_degrees = _within(value, 0.0, 1e6, shutter_degrees)
## If this is above 0, it is used in place of the angle, so that streaks are as long at any frame rate. It is time on
## the player's clock, so slow motion has shorter streaks.
@export_range(0.0, 0.05, 0.0001, "or_greater", "suffix:s") var exposure_seconds: float = 0.0:
	set(value):
		exposure_seconds = _within(value, 0.0, 1e6, exposure_seconds)
## No streak is longer than this share of the picture's longer side.
@export_range(0.0, 0.5, 0.005) var longest_streak: float = 0.5:
	set(value):
		longest_streak = _within(value, 0.0, 1.0, longest_streak)
## About how many taps a pixel takes on a long streak. More are smoother and slower.
@export_range(1, 64, 1, "or_greater") var samples: int = 16:
	set(value):
		samples = clampi(value, 1, 256)
## Scales the blur that the camera's motion causes.
@export_range(0.0, 2.0, 0.01, "or_greater") var camera_amount: float = 1.0:
	set(value):
		camera_amount = _within(value, 0.0, 16.0, camera_amount)
## Scales the blur from the camera's turning and zooming, on top of [member camera_amount].
@export_range(0.0, 2.0, 0.01, "or_greater") var camera_rotation_amount: float = 1.0:
	set(value):
		camera_rotation_amount = _within(value, 0.0, 16.0, camera_rotation_amount)
## Scales the blur of the objects' own motion.
@export_range(0.0, 2.0, 0.01, "or_greater") var object_amount: float = 1.0:
	set(value):
		object_amount = _within(value, 0.0, 16.0, object_amount)
## Leaves sharp whatever seems to have jumped, as at a spawn, a teleport or a cut. A real start from rest is then
## blurred from its second frame.
@export var guess_jumps: bool = true
## Stretched over the picture. Where its red channel is 1 a surface stays sharp, and 0.5 halves its streaks.
@export var sharp_mask: Texture2D
## Blurs before transparent materials are drawn, so that labels, glass and most particles stay sharp.
@export var transparents_stay_sharp: bool = false:
	set(value):
		transparents_stay_sharp = value
		access_resolved_color = value
		effect_callback_type = EFFECT_CALLBACK_TYPE_PRE_TRANSPARENT if value else EFFECT_CALLBACK_TYPE_POST_TRANSPARENT
## Blurs alpha too. Turn it on for a viewport with a transparent background.
@export var blurs_alpha: bool = false
@export var debug_view: DebugView = DebugView.OFF

var _can_run: bool = RenderingServer.get_current_rendering_method() == "forward_plus"
var _pipelines := Pipelines.new()
var _game := Game.new()
var _mask: RID
# Only in the copy that warms up: the size of the picture that it stands in for.
var _rehearsed_size: Vector2i
# A viewport's buffers own its views under this key, so that the views are freed with the viewport.
var _views_key := StringName("vblur_%d" % absi(get_instance_id()))
var _known_buffers: Array[WeakRef] = []


func _init() -> void:
	effect_callback_type = EFFECT_CALLBACK_TYPE_POST_TRANSPARENT
	needs_motion_vectors = _can_run
	if _can_run:
		RenderingServer.frame_pre_draw.connect(_before_drawing)
	elif not _has_warned:
		_has_warned = true
		push_warning("vblur needs the Forward+ renderer, so there is no motion blur with this one.")


## Leaves this frame and the next sharp, in one viewport or in all. With [member guess_jumps], only a cut that looks
## like the motion before it needs this.
func camera_cut(viewport: Viewport = null) -> void:
	var target := RenderingServer.viewport_get_render_target(viewport.get_viewport_rid()) if viewport else RID()
	RenderingServer.call_on_render_thread(_cut_views.bind(target))


## Builds the pipelines of both qualities for a viewport, by default the main one, so that its first frames do not
## stall. Await it behind a loading screen, once the other settings and the viewport's MSAA are set.
func warm_up(viewport: Viewport = null) -> void:
	var tree := Engine.get_main_loop() as SceneTree
	if not _can_run or tree == null:
		return
	viewport = viewport if viewport else tree.root
	# Some drivers finish a pipeline only when it first draws, so a copy of the effect draws a tiny scene.
	var copy: VblurEffect = duplicate()
	copy.enabled = true
	copy._pipelines = _pipelines
	copy._rehearsed_size = Vector2(viewport.get("size")) * viewport.scaling_3d_scale
	var camera := Camera3D.new()
	camera.compositor = Compositor.new()
	camera.compositor.compositor_effects = [copy]
	var stage := SubViewport.new()
	stage.size = Vector2i(64, 64)
	stage.own_world_3d = true
	stage.msaa_3d = viewport.msaa_3d
	stage.render_target_update_mode = SubViewport.UPDATE_ALWAYS
	stage.add_child(camera)
	tree.root.add_child.call_deferred(stage, false, Node.INTERNAL_MODE_BACK)
	for frame in 3:
		await tree.process_frame
	stage.queue_free()


func _before_drawing() -> void:
	_game.follow(enabled and guess_jumps and _rehearsed_size == Vector2i.ZERO)
	_mask = sharp_mask.get_rid() if sharp_mask else RID()


func _render_callback(type: int, render_data: RenderData) -> void:
	var buffers := render_data.get_render_scene_buffers() as RenderSceneBuffersRD
	if not _can_run or _pipelines.has_failed or buffers == null:
		return
	# The inspector shows these as choices, but the blur cannot do without them.
	var is_early := type != EFFECT_CALLBACK_TYPE_POST_TRANSPARENT
	if not needs_motion_vectors or (is_early and not access_resolved_color):
		needs_motion_vectors = true
		access_resolved_color = is_early
		return
	var size := buffers.get_internal_size()
	if size.x * size.y == 0:
		return
	var settings := _settings()
	settings.is_early = is_early
	if _rehearsed_size != Vector2i.ZERO:
		for each: Quality in Quality.values():
			settings.reduction = _reduction(each, _rehearsed_size)
			View.new(_pipelines).rehearse(buffers, settings)
		return
	settings.reduction = _reduction(quality, size)
	var views := _views_of(buffers)
	for layer in buffers.get_view_count():
		if layer == views.size():
			views.append(View.new(_pipelines))
		views[layer].draw(buffers, render_data.get_render_scene_data(), layer, settings)


func _settings() -> View.Settings:
	var settings := View.Settings.new()
	settings.view = ["blur", "tiles", "check"][debug_view]
	settings.blurs_alpha = blurs_alpha
	settings.clock_seconds = _game.clock_seconds
	for name: String in ["samples", "shutter_degrees", "exposure_seconds", "longest_streak"]:
		settings.numbers[name] = get(name)
	# The check judges the motion as Godot gives it.
	var is_check := debug_view == DebugView.CHECK
	for name: String in ["camera_amount", "camera_rotation_amount", "object_amount"]:
		settings.numbers[name] = 1.0 if is_check else get(name)
	settings.guess_jumps = guess_jumps and not is_check
	settings.mask = RenderingServer.texture_get_rd_texture(_mask) if _mask.is_valid() and not is_check else RID()
	return settings


func _reduction(wanted: Quality, size: Vector2i) -> int:
	if wanted == Quality.FULL or debug_view == DebugView.CHECK or size.x * size.y < Passes.HALVED_FROM:
		return 1
	return 2 if size.x * size.y < Passes.QUARTERED_FROM else 4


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


func _cut_views(target: RID) -> void:
	for known in _known_buffers:
		var buffers: RenderSceneBuffersRD = known.get_ref()
		if buffers != null and target in [RID(), buffers.get_render_target()]:
			for view in _views_of(buffers):
				view.cut()


static func _within(value: float, least: float, most: float, fallback: float) -> float:
	return fallback if is_nan(value) else clampf(value, least, most)
