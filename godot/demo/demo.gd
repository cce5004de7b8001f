extends Node3D
## Drive round and knock over crates. The blur is the effect in the WorldEnvironment's compositor. The game never tells
## it of a spawn, a respawn or a change of camera.

const Car := preload("car.gd")
const Menu := preload("menu.gd")
const Shapes := preload("shapes.gd")
const SharpMask := preload("sharp_mask.gd")
const Track := preload("track.gd")

const HELP := "Crates: %d      Arrows: drive    C: camera    R: respawn    Space: slow motion    Esc: menu"
const MOST_CRATES: int = 6

var _car := Car.new()
var _mask := SharpMask.new(Car.LAYER)
var _menu: Menu
var _shot: int = 0
var _chase_basis := Basis()
var _score: int = 0
var _seconds_to_crate: float = 0.0
## Each crate's velocity, which is zero until it is hit.
var _crates: Dictionary[Node3D, Vector3] = {}

@onready var _blur: VblurEffect = $WorldEnvironment.compositor.compositor_effects[0]
@onready var _camera: Camera3D = $Camera


func _ready() -> void:
	_menu = Menu.new(_blur, _mask)
	_menu.position = Vector2(12.0, 40.0)
	for node: Node in [Track.new(), _car, _mask, _menu]:
		add_child(node)
	move_child($Loading, -1)
	set_process(false)
	await _blur.warm_up()
	$Loading.hide()
	set_process(true)


func _process(delta: float) -> void:
	_car.drive(delta)
	_move_crates(delta)
	_move_camera(delta)
	_mask.render_target_update_mode = SubViewport.UPDATE_ALWAYS if _blur.sharp_mask else SubViewport.UPDATE_DISABLED
	$Help.text = HELP % _score


func _unhandled_key_input(event: InputEvent) -> void:
	if not event.is_pressed() or event.is_echo():
		return
	match (event as InputEventKey).keycode:
		KEY_C:
			_shot = (_shot + 1) % 3
		KEY_R:
			_car.respawn()
			_chase_basis = _car.basis
		KEY_SPACE:
			Engine.time_scale = 0.1 if Engine.time_scale == 1.0 else 1.0
		KEY_ESCAPE:
			_menu.visible = not _menu.visible


func _move_camera(delta: float) -> void:
	_chase_basis = _chase_basis.slerp(_car.basis.orthonormalized(), 1.0 - exp(-5.0 * delta)).orthonormalized()
	var behind := _car.position + _chase_basis * Vector3(0.0, 2.8, 6.5)
	var alongside := _car.position + _chase_basis * Vector3(4.0, 1.0, -1.5)
	var by_the_road := Track.pose_at(snappedf(Track.angle_of(_car.position), TAU / 5.0)) * Vector3(9.0, 2.0, 0.0)
	_camera.look_at_from_position([behind, alongside, by_the_road][_shot], _car.position + Vector3.UP)


func _move_crates(delta: float) -> void:
	_seconds_to_crate -= delta
	if _seconds_to_crate < 0.0:
		_seconds_to_crate = 0.6
		var ahead := Track.pose_at(Track.angle_of(_car.position) + 0.4) * Vector3(randf_range(-4.0, 4.0), 0.6, 0.0)
		_crates[Shapes.box(self, Vector3.ONE * 1.2, ahead, Color.from_hsv(randf(), 0.7, 1.0))] = Vector3.ZERO
	if _crates.size() > MOST_CRATES:
		var oldest: Node3D = _crates.keys()[0]
		_crates.erase(oldest)
		oldest.queue_free()
	for crate in _crates:
		if _crates[crate] != Vector3.ZERO:
			_crates[crate] += Vector3.DOWN * 20.0 * delta
			crate.position += _crates[crate] * delta
			crate.rotate(Vector3(0.6, 0.0, 0.8), 12.0 * delta)
		elif crate.position.distance_to(_car.position) < 2.4:
			_crates[crate] = (crate.position - _car.position) * 3.0 - _car.basis.z * _car.speed + Vector3.UP * 8.0
			_score += 1
