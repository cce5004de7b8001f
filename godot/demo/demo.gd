extends Node3D
## A fan and a ring of boxes. The blur itself is the effect in the WorldEnvironment's compositor.

const HELP := "B: blur %s    Up, Down: shutter %d°    V: debug view    C: cut    Space: pause"

var _seconds: float = 0.0
var _is_paused: bool = false
var _camera_turn: float = 0.0
var _fan := Node3D.new()
var _ring := Node3D.new()

@onready var _blur: VblurEffect = $WorldEnvironment.compositor.compositor_effects[0]


func _ready() -> void:
	add_child(_fan)
	add_child(_ring)
	_fan.position.y = 2.0
	for nth in 5:
		var turn := Basis(Vector3.BACK, TAU * nth / 5.0)
		_add_box(_fan, Vector3(0.3, 1.3, 0.06), Transform3D(turn, turn * Vector3(0.0, 0.85, 0.0)), Color.GOLD)
	for nth in 8:
		var turn := Basis(Vector3.UP, TAU * nth / 8.0)
		var paint := Color.from_hsv(nth / 8.0, 0.8, 0.9)
		_add_box(_ring, Vector3.ONE * 0.7, Transform3D(turn, turn * Vector3(3.0, 0.35, 0.0)), paint)
		_add_box(self, Vector3(0.25, 2.0, 0.25), Transform3D(turn, turn * Vector3(4.6, 1.0, 0.0)), Color.WHITE_SMOKE)
	for nth in 15 * 15:
		var place := Vector3(nth % 15 - 7, -0.05, floori(nth / 15.0) - 7) * 2.0
		_add_box(
			self, Vector3(2.0, 0.2, 2.0), Transform3D(Basis(), place), Color.DIM_GRAY if nth % 2 else Color.DARK_GRAY
		)


func _process(delta: float) -> void:
	_seconds += 0.0 if _is_paused else delta
	_fan.rotation.z = 14.0 * _seconds
	_ring.rotation.y = -5.0 * _seconds
	var eye := Vector3(0.0, 3.5, 9.0).rotated(Vector3.UP, _camera_turn + 0.7 * sin(1.5 * _seconds))
	$Camera.look_at_from_position(eye, Vector3(0.0, 1.4, 0.0))
	$Help.text = HELP % ["on" if _blur.enabled else "off", _blur.shutter_degrees]


func _unhandled_key_input(event: InputEvent) -> void:
	if not event.is_pressed():
		return
	match (event as InputEventKey).keycode:
		KEY_B:
			_blur.enabled = not _blur.enabled
		KEY_UP:
			_blur.shutter_degrees += 45.0
		KEY_DOWN:
			_blur.shutter_degrees -= 45.0
		KEY_V:
			_blur.debug_view = (_blur.debug_view + 1) % VblurEffect.DebugView.size() as VblurEffect.DebugView
		KEY_C:
			_camera_turn += 2.5
			_blur.camera_cut()
		KEY_SPACE:
			_is_paused = not _is_paused


func _add_box(parent: Node, size: Vector3, place: Transform3D, paint: Color) -> void:
	var mesh := BoxMesh.new()
	mesh.size = size
	mesh.material = StandardMaterial3D.new()
	mesh.material.albedo_color = paint
	var box := MeshInstance3D.new()
	box.mesh = mesh
	box.transform = place
	parent.add_child(box)
