"""Makes the caches in this folder with Blender 5, and writes where Blender has their points. Run it with `bpy` installed."""

import json
import math
from pathlib import Path

import bpy

FOLDER: Path = Path(__file__).parent.resolve()
FRAMES: range = range(1, 7)
HIDDEN_FROM: int = 4


def add_cube(name: str, colors: list[tuple[float, float, float]]) -> bpy.types.Object:
    bpy.ops.mesh.primitive_cube_add(size=0.5)
    cube: bpy.types.Object = bpy.context.object
    cube.name = name
    for index, color in enumerate(colors):
        material: bpy.types.Material = bpy.data.materials.new(f"{name}{index}")
        material.node_tree.nodes["Principled BSDF"].inputs["Base Color"].default_value = (*color, 1)
        cube.data.materials.append(material)
        cube.data.polygons[index].material_index = index
    return cube


def build() -> list[bpy.types.Object]:
    """An arm that turns, with a hand on it, and a lamp that goes out."""
    bpy.ops.wm.read_factory_settings(use_empty=True)
    scene: bpy.types.Scene = bpy.context.scene
    scene.frame_start, scene.frame_end, scene.render.fps = FRAMES[0], FRAMES[-1], 25
    arm, hand, lamp = add_cube("arm", [(1, 0, 0), (0, 0, 1)]), add_cube("hand", [(0, 1, 0)]), add_cube("lamp", [])
    hand.parent, hand.location, hand.scale, lamp.location = arm, (1, 0, 0.5), (-1, 0.5, 1), (0, 0.2, 0.1)
    lamp.data.color_attributes.new("paint", "BYTE_COLOR", "CORNER").data.foreach_set("color", [1, 1, 0, 1] * 24)
    for frame in FRAMES:
        arm.rotation_euler, arm.location = (0.1 * frame, 0, math.pi / 4 * frame), (0, 0, 0.2 * frame)
        lamp.hide_render = frame >= HIDDEN_FROM
        for owner, path in [(arm, "rotation_euler"), (arm, "location"), (lamp, "hide_render")]:
            owner.keyframe_insert(path, frame=frame)
    return [arm, hand, lamp]


def points_at(frame: int, objects: list[bpy.types.Object]) -> list[list[float]]:
    bpy.context.scene.frame_set(frame)
    shown: list[bpy.types.Object] = [own for own in objects if not own.hide_render]
    places = (own.matrix_world @ vertex.co for own in shown for vertex in own.data.vertices)
    return [[round(part, 5) for part in (x, z, -y)] for x, y, z in places]


def main() -> None:
    objects: list[bpy.types.Object] = build()
    (FOLDER / "arm.json").write_text(json.dumps([points_at(frame, objects) for frame in FRAMES]))
    bpy.ops.wm.alembic_export(
        filepath=str(FOLDER / "arm.abc"), face_sets=True, vcolors=True, orcos=False, as_background_job=False
    )
    bpy.ops.wm.usd_export(filepath=str(FOLDER / "arm.usdz"), export_animation=True, convert_world_material=False)


main()
