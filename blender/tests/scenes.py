"""A small shot like an artist's: 29.97 fps, two view layers, a grade, and AgX with an exposure."""

import bpy
import numpy as np

IS_5 = bpy.app.version >= (5, 0)


def checkered(name, first, second):
    material = bpy.data.materials.new(name)
    if not IS_5:
        material.use_nodes = True
    nodes, links = material.node_tree.nodes, material.node_tree.links
    checker, surface = nodes.new("ShaderNodeTexChecker"), nodes["Principled BSDF"]
    checker.inputs["Color1"].default_value, checker.inputs["Color2"].default_value = (*first, 1), (*second, 1)
    surface.inputs["Base Color"].default_value, surface.inputs["Emission Strength"].default_value = (0, 0, 0, 1), 1
    surface.inputs["Specular IOR Level"].default_value = 0
    links.new(checker.outputs["Color"], surface.inputs["Emission Color"])
    return material


def add_cube(collection, material, scale, location, speed=(0, 0, 0), spin=0):
    bpy.ops.mesh.primitive_cube_add()
    cube = bpy.context.object
    for old in cube.users_collection:
        old.objects.unlink(cube)
    collection.objects.link(cube)
    cube.data.materials.append(material)
    cube.scale = scale
    for frame in range(-2, 9):
        cube.location = np.add(location, np.multiply(speed, frame - 2))
        cube.rotation_euler = (0, 0, spin * frame)
        cube.keyframe_insert("location", frame=frame)
        cube.keyframe_insert("rotation_euler", frame=frame)


def compositor(scene):
    return scene.compositing_node_group if IS_5 else scene.node_tree


def set_format(image, file_format):
    if IS_5:
        image.media_type = {"FFMPEG": "VIDEO", "OPEN_EXR_MULTILAYER": "MULTI_LAYER_IMAGE"}.get(file_format, "IMAGE")
    image.file_format = file_format


def build(scene, folder):
    render = scene.render
    render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 16, False
    render.resolution_x, render.resolution_y, render.fps, render.fps_base = 128, 72, 30, 1.001
    render.film_transparent, render.filepath = True, str(folder / "out/####")
    scene.frame_start, scene.frame_end = 1, 3
    # Until a format has been chosen, its colour space is blank, which no script can put back.
    set_format(render.image_settings, "PNG")
    scene.view_settings.view_transform, scene.view_settings.exposure = "AgX", 0.7
    bpy.ops.object.camera_add(location=(0, 0, 12))
    scene.camera = bpy.context.object

    # One layer's name begins as the other's does.
    layers = [scene.view_layers[0], scene.view_layers.new("ViewLayer.001")]
    back, front = collections = [bpy.data.collections.new(name) for name in ["Back", "Front"]]
    for collection in collections:
        scene.collection.children.link(collection)
    add_cube(back, checkered("wall", (0.05, 0.1, 0.3), (0.3, 0.4, 0.3)), (6, 4, 0.1), (0, 0, -2))
    add_cube(back, checkered("box", (2, 0.3, 0.1), (0.2, 0, 0)), (0.7, 0.7, 0.7), (-1.5, 0.6, 0), (1.6, 0.3, 0))
    add_cube(front, checkered("bar", (0.2, 1.5, 0.4), (0, 0.1, 0)), (1.4, 0.25, 0.2), (1.5, -0.4, 2), (-0.3, 0, 0), 0.8)
    for layer, left_out in zip(layers, ["Front", "Back"]):
        layer.layer_collection.children[left_out].exclude = True

    if IS_5:
        tree = scene.compositing_node_group = bpy.data.node_groups.new("Grade", "CompositorNodeTree")
        tree.interface.new_socket("Image", in_out="OUTPUT", socket_type="NodeSocketColor")
    else:
        scene.use_nodes = True
        tree = scene.node_tree
        tree.nodes.clear()
    over, grade = tree.nodes.new("CompositorNodeAlphaOver"), tree.nodes.new("CompositorNodeHueSat")
    for layer, socket in zip(layers, [socket for socket in over.inputs if socket.type == "RGBA"]):
        source = tree.nodes.new("CompositorNodeRLayers")
        source.name = source.layer = layer.name
        tree.links.new(source.outputs["Image"], socket)
    grade.inputs["Hue"].default_value, grade.inputs["Saturation"].default_value = 0.6, 0.7
    tree.links.new(over.outputs[0], grade.inputs["Image"])
    output = tree.nodes.new("NodeGroupOutput" if IS_5 else "CompositorNodeComposite")
    tree.links.new(grade.outputs[0], output.inputs[0])
    scene.vblur.use = True
    return scene


def add_vector_blur(scene):
    tree = compositor(scene)
    for layer in scene.view_layers:
        layer.use_pass_z = layer.use_pass_vector = True
        source, blur = tree.nodes[layer.name], tree.nodes.new("CompositorNodeVecBlur")
        blur.inputs["Shutter"].default_value = scene.render.motion_blur_shutter
        tree.links.new(blur.outputs[0], source.outputs["Image"].links[0].to_socket)
        for name, socket in [("Image", "Image"), ("Depth", "Z"), ("Vector", "Speed")]:
            tree.links.new(source.outputs[name], blur.inputs.get(socket) or blur.inputs[name])


def state(scene):
    """Every setting of the scene, its view layers and their parts, and the compositor's links."""
    found = {}

    def read(owner, path):
        for each in owner.bl_rna.properties:
            value = getattr(owner, each.identifier)
            if each.type == "POINTER" and each.identifier not in ("rna_type", "depsgraph", "point_cache"):
                if value is None or isinstance(value, bpy.types.ID):
                    found[f"{path}.{each.identifier}"] = value
                elif path.count(".") < 3:
                    read(value, f"{path}.{each.identifier}")
            elif each.type not in ("COLLECTION", "POINTER"):
                found[f"{path}.{each.identifier}"] = np.array(value).tolist()

    read(scene, "scene")
    for number, layer in enumerate(scene.view_layers):
        read(layer, f"layer{number}")
    links = compositor(scene).links
    found["links"] = sorted((link.from_node.name, link.from_socket.name, link.to_node.name) for link in links)
    found["handlers"] = len(bpy.app.handlers.render_cancel)
    found["engines"] = [engine for engine in bpy.types.RenderEngine.__subclasses__() if engine.is_registered]
    return found
