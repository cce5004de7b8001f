extends Node3D
## A round road, with kerbs, trees and arches to streak past.

const Shapes := preload("shapes.gd")

const RADIUS: float = 70.0
const HALF_WIDTH: float = 6.0
const GROUND := """shader_type spatial;
uniform float radius;
uniform float half_width;
varying vec2 place;
void vertex() { place = VERTEX.xz; }
void fragment() {
	float across = abs(length(place) - radius), along = atan(place.y, place.x) * radius;
	float speckle = fract(sin(dot(floor(place * 3.0), vec2(12.99, 78.23))) * 43758.5);
	speckle = mix(speckle, 0.5, min(3.0 * length(fwidth(place)), 1.0));
	bool is_odd = mod(along, TAU * radius / 120.0) < TAU * radius / 240.0;
	vec3 road = across < 0.12 && is_odd ? vec3(0.8) : vec3(0.05 + 0.03 * speckle);
	vec3 kerb = is_odd ? vec3(0.85) : vec3(0.7, 0.03, 0.02), grass = vec3(0.07, 0.2, 0.03) * (0.8 + 0.4 * speckle);
	ALBEDO = across < half_width ? road : across < half_width + 1.0 ? kerb : grass;
	ROUGHNESS = 1.0;
}"""


## On the road's middle line, facing along it.
static func pose_at(angle: float) -> Transform3D:
	var turn := Basis(Vector3.UP, angle)
	return Transform3D(turn, turn * Vector3.RIGHT * RADIUS)


static func angle_of(place: Vector3) -> float:
	return atan2(-place.z, place.x)


func _ready() -> void:
	var plane := PlaneMesh.new()
	plane.size = Vector2.ONE * 2000.0
	var paint := ShaderMaterial.new()
	paint.shader = Shader.new()
	paint.shader.code = GROUND
	paint.set_shader_parameter("radius", RADIUS)
	paint.set_shader_parameter("half_width", HALF_WIDTH)
	Shapes.add(self, plane, Vector3.ZERO, Color.WHITE).material_override = paint
	var random := RandomNumberGenerator.new()
	random.seed = 1
	for nth in 90:
		var side := (1.0 if nth % 2 else -1.0) * random.randf_range(13.0, 26.0)
		var foot := pose_at(TAU * nth / 90.0) * Vector3(side, 0.0, 0.0)
		var height := random.randf_range(4.0, 9.0)
		var green := Color.from_hsv(random.randf_range(0.2, 0.4), 0.7, 0.45)
		Shapes.drum(self, Vector2(0.25, 0.3), 2.0, foot + Vector3.UP, Color.SADDLE_BROWN)
		Shapes.drum(self, Vector2(0.0, 0.3 * height), height, foot + Vector3.UP * (1.5 + height / 2.0), green)
	for nth in 10:
		var arch := Node3D.new()
		arch.transform = pose_at(TAU * (nth + 0.5) / 10.0)
		add_child(arch)
		for side: float in [-8.0, 8.0]:
			Shapes.box(arch, Vector3(0.6, 6.0, 0.6), Vector3(side, 3.0, 0.0), Color.WHITE_SMOKE)
		Shapes.box(arch, Vector3(17.0, 1.2, 0.7), Vector3.UP * 6.0, Color.from_hsv(nth / 10.0, 0.8, 0.9))
