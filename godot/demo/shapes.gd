extends RefCounted
## Everything in the demo is built from plain meshes.


static func add(parent: Node, mesh: PrimitiveMesh, place: Vector3, paint: Color) -> MeshInstance3D:
	mesh.material = StandardMaterial3D.new()
	mesh.material.albedo_color = paint
	mesh.material.roughness = 0.6
	var shape := MeshInstance3D.new()
	shape.mesh = mesh
	shape.position = place
	parent.add_child(shape)
	return shape


static func box(parent: Node, size: Vector3, place: Vector3, paint: Color) -> MeshInstance3D:
	var mesh := BoxMesh.new()
	mesh.size = size
	return add(parent, mesh, place, paint)


## `radii` are those of its top and its bottom.
static func drum(parent: Node, radii: Vector2, height: float, place: Vector3, paint: Color) -> MeshInstance3D:
	var mesh := CylinderMesh.new()
	mesh.top_radius = radii.x
	mesh.bottom_radius = radii.y
	mesh.height = height
	mesh.radial_segments = 24
	mesh.rings = 0
	return add(parent, mesh, place, paint)
