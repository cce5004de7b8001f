extends SubViewport
## Draws the meshes of some render layers white on black, as the main camera sees them. Its texture is a sharp mask.

var _camera := Camera3D.new()


func _init(layers: int) -> void:
	render_target_update_mode = UPDATE_ALWAYS
	_camera.cull_mask = layers
	_camera.physics_interpolation_mode = PHYSICS_INTERPOLATION_MODE_OFF
	# This picture must not be blurred by the world's own compositor.
	_camera.compositor = Compositor.new()
	# Thick white fog hides the meshes' own colours.
	_camera.environment = Environment.new()
	_camera.environment.background_mode = Environment.BG_COLOR
	_camera.environment.fog_enabled = true
	_camera.environment.fog_light_color = Color.WHITE
	_camera.environment.fog_density = 100.0
	_camera.environment.fog_sky_affect = 0.0
	add_child(_camera)
	# After the game has moved its camera.
	process_priority = 100


func _process(_delta: float) -> void:
	var main := get_parent().get_viewport()
	size = main.size
	_camera.global_transform = main.get_camera_3d().get_camera_transform()
	_camera.fov = main.get_camera_3d().fov
