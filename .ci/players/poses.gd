# Writes to poses.json where Godot's import of an export has every vertex. Its arguments are the export, a clip and frames.
extends SceneTree

const FPS: float = 30.0


func _initialize() -> void:
	var words: PackedStringArray = OS.get_cmdline_user_args()
	var scene: Node = load("res://%s.glb" % words[0]).instantiate()
	root.add_child(scene)
	await process_frame
	var shown: MeshInstance3D = scene.find_children("*", "MeshInstance3D", true, false)[0]
	var poses: Array = []
	for frame: String in words.slice(2):
		var points: PackedVector3Array
		if words[0].begins_with("openvat"):
			points = from_texture(shown.mesh, words[0], int(frame))
		else:
			var player: AnimationPlayer = scene.find_children("*", "AnimationPlayer", true, false)[0]
			player.play(words[1])
			player.seek(int(frame) / FPS, true)
			points = as_animated(shown)
		poses.append(Array(points).map(func(point: Vector3) -> Array: return [point.x, point.y, point.z]))
	FileAccess.open("res://poses.json", FileAccess.WRITE).store_string(JSON.stringify(poses))
	quit()


# Only the first surface, as the OpenVAT plug-in has it.
func from_texture(mesh: Mesh, name: String, frame: int) -> PackedVector3Array:
	var remap: Dictionary = JSON.parse_string(FileAccess.get_file_as_string("res://%s-remap_info.json" % name))["os-remap"]
	var low: Vector3 = Vector3(remap["Min"][0], remap["Min"][1], remap["Min"][2])
	var high: Vector3 = Vector3(remap["Max"][0], remap["Max"][1], remap["Max"][2])
	var image: Image = load("res://%s_vat.exr" % name).get_image()
	var arrays: Array = mesh.surface_get_arrays(0)
	var points: PackedVector3Array = arrays[Mesh.ARRAY_VERTEX]
	for index: int in points.size():
		var texel: Vector2i = Vector2i(arrays[Mesh.ARRAY_TEX_UV2][index] * Vector2(image.get_size()))
		var color: Color = image.get_pixel(texel.x, texel.y + frame)
		var offset: Vector3 = low + Vector3(color.r, color.g, color.b) * (high - low)
		points[index] += Vector3(offset.x, offset.z, -offset.y)
	return points


func as_animated(shown: MeshInstance3D) -> PackedVector3Array:
	var all: PackedVector3Array = []
	for surface: int in shown.mesh.get_surface_count():
		var arrays: Array = shown.mesh.surface_get_arrays(surface)
		var points: PackedVector3Array = skinned(shown, arrays) if shown.skin else morphed(shown, surface, arrays)
		for index: int in arrays[Mesh.ARRAY_INDEX]:
			all.append(points[index])
	return all


func morphed(shown: MeshInstance3D, surface: int, arrays: Array) -> PackedVector3Array:
	var rest: PackedVector3Array = arrays[Mesh.ARRAY_VERTEX]
	var points: PackedVector3Array = rest.duplicate()
	var shapes: Array = shown.mesh.surface_get_blend_shape_arrays(surface)
	for shape: int in shapes.size():
		for index: int in points.size():
			points[index] += (shapes[shape][Mesh.ARRAY_VERTEX][index] - rest[index]) * shown.get_blend_shape_value(shape)
	return points


func skinned(shown: MeshInstance3D, arrays: Array) -> PackedVector3Array:
	var skeleton: Skeleton3D = shown.get_node(shown.skeleton)
	var matrices: Array[Transform3D] = []
	for bind: int in shown.skin.get_bind_count():
		var bone: int = skeleton.find_bone(shown.skin.get_bind_name(bind))
		matrices.append(skeleton.global_transform * skeleton.get_bone_global_pose(bone) * shown.skin.get_bind_pose(bind))
	var points: PackedVector3Array = arrays[Mesh.ARRAY_VERTEX]
	var bones: PackedInt32Array = arrays[Mesh.ARRAY_BONES]
	var weights: PackedFloat32Array = arrays[Mesh.ARRAY_WEIGHTS]
	var each: int = bones.size() / points.size()
	for index: int in points.size():
		var sum: Vector3 = Vector3.ZERO
		for slot: int in range(each * index, each * (index + 1)):
			sum += matrices[bones[slot]] * points[index] * weights[slot]
		points[index] = sum
	return points
