extends Node3D
## It drives itself until an arrow key is pressed.

const Shapes := preload("shapes.gd")
const Track := preload("track.gd")

## The render layer that only the car is on, for the sharp mask.
const LAYER: int = 2
const TOP_SPEED: float = 32.0
const WHEEL_RADIUS: float = 0.45

var speed: float = 0.0

var _drives_itself: bool = true
var _wheels: Array[Node3D] = []


func _ready() -> void:
	Shapes.box(self, Vector3(1.5, 0.45, 4.0), Vector3(0.0, 0.6, 0.0), Color.ORANGE_RED)
	Shapes.box(self, Vector3(0.4, 0.46, 4.02), Vector3(0.0, 0.6, 0.0), Color.WHITE)
	Shapes.box(self, Vector3(1.2, 0.45, 1.5), Vector3(0.0, 1.05, 0.2), Color.MIDNIGHT_BLUE)
	Shapes.box(self, Vector3(2.0, 0.06, 0.5), Vector3(0.0, 1.3, 1.85), Color.ORANGE_RED)
	for side: float in [-1.0, 1.0]:
		Shapes.box(self, Vector3(0.06, 0.5, 0.3), Vector3(0.6 * side, 1.05, 1.85), Color.BLACK)
		_add_wheel(Vector3(side, WHEEL_RADIUS, -1.3))
		_add_wheel(Vector3(side, WHEEL_RADIUS, 1.3))
	for mesh: MeshInstance3D in find_children("*", "MeshInstance3D", true, false):
		mesh.layers |= LAYER
	var name_tag := Label3D.new()
	name_tag.text = "Player 1"
	name_tag.billboard = BaseMaterial3D.BILLBOARD_ENABLED
	name_tag.pixel_size = 0.01
	name_tag.position.y = 2.2
	add_child(name_tag)
	respawn()


func respawn() -> void:
	transform = Track.pose_at(0.0)
	speed = 0.0


func drive(delta: float) -> void:
	var keys := Vector2(Input.get_axis("ui_right", "ui_left"), Input.get_axis("ui_down", "ui_up"))
	_drives_itself = _drives_itself and keys == Vector2.ZERO
	if _drives_itself:
		var angle := Track.angle_of(position)
		var aim := Track.pose_at(angle + 0.2) * Vector3(3.0 * sin(5.0 * angle), 0.0, 0.0)
		keys = Vector2(clampf(-0.3 * to_local(aim).x, -1.0, 1.0), 1.0)
	speed = move_toward(speed, TOP_SPEED * keys.y, 14.0 * delta)
	rotate_y(keys.x * clampf(0.15 * speed, -1.3, 1.3) * delta)
	position -= basis.z * speed * delta
	for wheel in _wheels:
		wheel.rotation.x = fmod(wheel.rotation.x - speed * delta / WHEEL_RADIUS, TAU)


func _add_wheel(place: Vector3) -> void:
	var wheel := Node3D.new()
	wheel.position = place
	add_child(wheel)
	_wheels.append(wheel)
	Shapes.drum(wheel, Vector2.ONE * WHEEL_RADIUS, 0.4, Vector3.ZERO, Color(0.1, 0.1, 0.1)).rotation.z = PI / 2.0
	for nth in 3:
		var turn := Basis(Vector3.RIGHT, TAU * nth / 3.0)
		Shapes.box(wheel, Vector3(0.42, 0.34, 0.1), turn * Vector3.UP * 0.17, Color.GOLD).basis = turn
