extends RefCounted
## Follows one view's camera from frame to frame. Godot gives the sky no velocity, nor under FSR 2 anything that stands
## still, so the blur works theirs out from the camera.

## A view that has not been drawn for more frames than this has lost track of its camera.
const LONGEST_GAP_FRAMES: int = 2
## Godot keeps an object's velocity for one more frame after it has stopped, so a jump spoils two.
const FRAMES_IN_A_CUT: int = 2

var previous_clip_from_clip := Projection.IDENTITY
## The depth that something infinitely far away would have.
var sky_depth: float = 0.0

var _frames_to_skip: int = 1
var _was_paused: bool = false
var _frame: int
var _transform: Transform3D
var _projection: Projection


func cut() -> void:
	_frames_to_skip = FRAMES_IN_A_CUT


## Returns whether this frame is to be blurred. A blur that guesses leaves its own first frame sharp.
func advance(scene: RenderSceneData, layer: int, guesses_jumps: bool) -> bool:
	var transform := scene.get_cam_transform()
	var projection := scene.get_view_projection(layer)
	var tree := Engine.get_main_loop() as SceneTree
	var is_paused := tree != null and tree.paused
	if is_paused and not _was_paused:
		cut()
	if guesses_jumps:
		_frames_to_skip = mini(_frames_to_skip, FRAMES_IN_A_CUT - 1)
	var is_blurred := _frames_to_skip == 0 and Engine.get_frames_drawn() - _frame <= LONGEST_GAP_FRAMES
	var previous := _with_centre_of(_projection, projection)
	previous_clip_from_clip = Projection.IDENTITY
	# Rounding must not blur a still picture.
	if is_blurred and (transform != _transform or projection != previous):
		var previous_view_from_view := Projection(_transform.affine_inverse() * transform)
		previous_clip_from_clip = previous * previous_view_from_view * projection.inverse()
	sky_depth = 0.0 if _is_orthogonal(projection) else projection.z.z / projection.z.w
	_frames_to_skip = maxi(_frames_to_skip - 1, 0)
	_was_paused = is_paused
	_frame = Engine.get_frames_drawn()
	_transform = transform
	_projection = projection
	return is_blurred


## By the names that the push constants have for them. The shaders take the matrix's rows for x, y and w.
func numbers() -> Dictionary:
	var named := {"sky_depth 0": sky_depth}
	for nth in 12:
		named["previous_clip_from_clip %d" % nth] = previous_clip_from_clip[nth % 4][[0, 1, 3][nth >> 2]]
	return named


## TAA and FSR 2 jitter the projection's centre, and Godot does not say by how much. With one centre for both frames,
## the jitter cancels.
static func _with_centre_of(previous: Projection, current: Projection) -> Projection:
	var column := 3 if _is_orthogonal(current) else 2
	previous[column] = Vector4(current[column].x, current[column].y, previous[column].z, previous[column].w)
	return previous


static func _is_orthogonal(projection: Projection) -> bool:
	return projection.z.w == 0.0
