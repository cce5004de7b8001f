extends SubViewport
## An animated glTF file, seen through its own camera.

const FRAMES_PER_SECOND := 30.0

## In frames.
var time := 0.0:
	set(value):
		time = value
		_player.play(_player.get_animation_list()[0])
		_player.seek(time / FRAMES_PER_SECOND, true)

var _player: AnimationPlayer


## The sRGB values of an 8-bit picture.
static func as_floats(image: Image) -> Image:
	image.convert(Image.FORMAT_RGBAF)
	return image


func _init(path: String, picture_size: Vector2i, effect: CompositorEffect) -> void:
	size = picture_size
	own_world_3d = true
	render_target_update_mode = UPDATE_ALWAYS
	anisotropic_filtering_level = ANISOTROPY_DISABLED
	var document := GLTFDocument.new()
	var state := GLTFState.new()
	state.set_handle_binary_image(GLTFState.HANDLE_BINARY_EMBED_AS_UNCOMPRESSED)
	document.append_from_file(path, state)
	# Godot bakes the animation at this rate.
	add_child(document.generate_scene(state, 4.0 * FRAMES_PER_SECOND))
	_player = find_children("*", "AnimationPlayer", true, false)[0]
	_player.callback_mode_process = AnimationMixer.ANIMATION_CALLBACK_MODE_PROCESS_MANUAL
	if effect != null:
		var camera: Camera3D = find_children("*", "Camera3D", true, false)[0]
		camera.compositor = Compositor.new()
		camera.compositor.compositor_effects = [effect]


func picture() -> Image:
	return as_floats(get_texture().get_image())
