extends RefCounted
## What the effect learns from the scene tree, on the main thread: the time, and which meshes have just appeared.

const LONGEST_RUN_SECONDS: float = 1e8

## The sum of the frames' steps before Engine.time_scale. Unlike the system's clock, it follows --fixed-fps.
var clock_seconds: float = 0.0

# Nothing else tells a script the unscaled step.
var _timer: SceneTreeTimer
var _marks_arrivals: bool = false


func _notification(what: int) -> void:
	if what == NOTIFICATION_PREDELETE and _timer != null:
		_timer.time_left = 0.0


## Call it before each frame is drawn.
func follow(marks_arrivals: bool) -> void:
	var tree := Engine.get_main_loop() as SceneTree
	if tree == null:
		return
	if _timer == null:
		_timer = tree.create_timer(LONGEST_RUN_SECONDS, true, false, true)
	clock_seconds = LONGEST_RUN_SECONDS - _timer.time_left
	_marks_arrivals = marks_arrivals
	if marks_arrivals and not tree.node_added.is_connected(_watch):
		tree.node_added.connect(_watch)
		for node in tree.root.find_children("*", "GeometryInstance3D", true, false):
			_watch(node)


func _watch(node: Node) -> void:
	var mesh := node as GeometryInstance3D
	if mesh != null:
		var mark := _mark_arrival.bind(mesh.get_instance())
		mark.call()
		if not mesh.visibility_changed.is_connected(mark):
			mesh.visibility_changed.connect(mark)


## Godot takes a new mesh to have come from the world's origin, and one that is shown again from where it was hidden.
func _mark_arrival(instance: RID) -> void:
	if _marks_arrivals:
		RenderingServer.instance_teleport(instance)
