extends SubViewport
## A world of its own: a striped sky over a striped wall, a box that crosses both, and one that the camera carries.

const SIZE := Vector2i(256, 144)
## Parts of the picture, as shares of it, at time 0.
const PARTS := {
	"sky": Rect2(0.05, 0.03, 0.9, 0.17),
	"wall": Rect2(0.05, 0.72, 0.5, 0.25),
	"mover": Rect2(0.3, 0.3, 0.4, 0.36),
	"carried": Rect2(0.765, 0.77, 0.08, 0.14),
}
const SKY := """shader_type sky;
void sky() { COLOR = vec3(0.1, 0.2, 0.4) + 0.5 * smoothstep(-0.4, 0.4, sin(40.0 * atan(EYEDIR.x, -EYEDIR.z))); }"""
const STRIPES := """shader_type spatial;
render_mode unshaded;
uniform vec3 paint;
uniform float stripes;
varying float across;
void vertex() { across = VERTEX.x; }
void fragment() { ALBEDO = paint * (0.15 + 0.85 * smoothstep(-0.4, 0.4, sin(across * stripes))); }"""

var camera := Camera3D.new()
## Each is a multiple of its usual speed.
var camera_speed := 1.0
var box_speed := 1.0
## In frames. While `plays`, it advances by itself, as a game's would.
var time := 0.0:
	set(value):
		time = value
		camera.rotation.y = 0.11 * camera_speed * time
		camera.position.x = -0.2 * camera_speed * time
		mover.position = Vector3(0.7, 0.2, 0.0) * box_speed * time + Vector3(0.0, 0.0, -4.0)
var plays := false

var mover: MeshInstance3D


## `options` are properties of the viewport.
func _init(effect: CompositorEffect, options := {}) -> void:
	size = SIZE
	own_world_3d = true
	use_hdr_2d = true
	render_target_update_mode = UPDATE_ALWAYS
	for name: String in options:
		set(name, options[name])
	add_child(camera)
	camera.fov = 50.0
	# So near that a sky which was taken to lie there would blur wrongly.
	camera.far = 9.0
	camera.environment = Environment.new()
	camera.environment.background_mode = Environment.BG_SKY
	camera.environment.sky = Sky.new()
	camera.environment.sky.sky_material = _material(SKY)
	camera.environment.sky.radiance_size = Sky.RADIANCE_SIZE_32
	camera.environment.reflected_light_source = Environment.REFLECTION_SOURCE_DISABLED
	if effect != null:
		camera.compositor = Compositor.new()
		camera.compositor.compositor_effects = [effect]
	add_quad(self, Vector2(30.0, 6.0), Vector3(0.0, -3.0, -6.0), Vector3(0.2, 0.8, 0.3), 7.0)
	add_quad(camera, Vector2(0.2, 0.2), Vector3(0.51, -0.32, -1.0), Vector3(0.9, 0.9, 0.2), 60.0)
	mover = add_quad(self, Vector2(1.0, 0.8), Vector3(0.0, 0.0, -4.0), Vector3(1.0, 0.2, 0.1), 12.0)


func _process(_delta: float) -> void:
	if plays:
		time += 1.0


## Linear light.
func picture() -> Image:
	var image := get_texture().get_image()
	image.convert(Image.FORMAT_RGBAF)
	return image


## A striped pane that the camera carries. It hides the wall, but is drawn with the transparent things.
func add_pane() -> void:
	var pane := add_quad(camera, Vector2(0.5, 0.15), Vector3(0.0, -0.33, -1.0), Vector3.ONE, 80.0)
	pane.material_override.shader.code = STRIPES.replace("{ ALBEDO", "{ ALPHA = 1.0; ALBEDO")


func add_quad(parent: Node, extent: Vector2, place: Vector3, paint: Vector3, stripes: float) -> MeshInstance3D:
	var quad := MeshInstance3D.new()
	quad.mesh = QuadMesh.new()
	quad.mesh.size = extent
	quad.position = place
	quad.material_override = _material(STRIPES)
	quad.material_override.set_shader_parameter("paint", paint)
	quad.material_override.set_shader_parameter("stripes", stripes)
	parent.add_child(quad)
	return quad


static func _material(code: String) -> ShaderMaterial:
	var material := ShaderMaterial.new()
	material.shader = Shader.new()
	material.shader.code = code
	return material
