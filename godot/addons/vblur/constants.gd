extends RefCounted
## The numbers that depend on a frame's size and settings. A test holds them to those of vblur's Rust library.

const Passes := preload("generated/passes.gd")

const BLOCK_BYTES: Dictionary[String, int] = {"AdaptConstants": 128, "BlurConstants": 128, "KeepConstants": 32}
## Beyond this side, tiles, reach and the spacing of taps grow with the picture, so a pixel's cost stays the same.
const BASE_SIDE_PX: float = 640.0
const LARGEST_TILE_PX: int = 64
const DEFAULT_SAMPLES: float = 16.0
## What FSR 2 leaves as the velocity of everything that has no motion of its own.
const FSR2_MARKER := Vector2(-1.0, -1.0)


class Settings:
	var shutter_degrees: float = 180.0
	var samples: int = 16
	var camera_amount: float = 1.0
	var object_amount: float = 1.0
	var blurs_alpha: bool = false
	## The first word of a key of Passes.FRAMES.
	var view: String = "blur"

	## Scaled velocity does not lead back to where a point was, so such a frame neither uses history nor is any.
	func scales_motion() -> bool:
		return camera_amount != 1.0 or object_amount != 1.0


## What the blur needs to know of the camera.
class CameraMotion:
	var previous_clip_from_clip := Projection.IDENTITY
	## The depth that something infinitely far away would have.
	var sky_depth: float = 0.0
	var has_fsr2_marker: bool = false


static func tile_px(size: Vector2i) -> int:
	return mini(8 * ceili(maxi(size.x, size.y) / (1.5 * BASE_SIDE_PX)), LARGEST_TILE_PX)


static func tile_count(size: Vector2i) -> Vector2i:
	return Vector2i((Vector2(size) / tile_px(size)).ceil())


static func tile_bytes(size: Vector2i) -> int:
	var count := tile_count(size)
	return Passes.TILE_CLASSES * Passes.DRAW_BYTES + count.x * count.y * 4 * Passes.TILE_WORDS


## The bytes of each block of push constants, by its name.
static func blocks(size: Vector2i, settings: Settings, camera: CameraMotion, has_history: bool) -> Dictionary:
	var side: float = maxi(size.x, size.y)
	var density := settings.samples / DEFAULT_SAMPLES
	var adapt := {
		previous_clip_from_clip = camera.previous_clip_from_clip,
		render_size = size,
		picture_size = size,
		# Godot's velocity is in uv, and points back to the previous position.
		px_from_stored = -Vector2(size),
		unwritten_velocity = FSR2_MARKER if camera.has_fsr2_marker else Vector2.ZERO,
		camera_amount = settings.camera_amount,
		object_amount = settings.object_amount,
		coverage = Passes.COVERS_MOVERS if camera.has_fsr2_marker else Passes.COVERS_ALL_BUT_SKY,
		sky_depth = camera.sky_depth,
	}
	var blur := {
		side_ends_frames = Vector2(-0.5, 0.5) * settings.shutter_degrees / 360.0,
		end_px = size,
		tile_count = tile_count(size),
		px_from_velocity = Vector2.ONE,
		tile_px = tile_px(size),
		samples = settings.samples,
		tap_spacing = maxf(side / BASE_SIDE_PX, 1.0) / (density * maxf(density, 1.0)),
		reach_px = maxf(side / 4.0, 16.0),
		object_amount = settings.object_amount,
		has_history = int(has_history and not settings.scales_motion()),
	}
	return {
		"AdaptConstants": _packed("AdaptConstants", adapt),
		"BlurConstants": _packed("BlurConstants", blur),
		"KeepConstants": _packed("KeepConstants", {factor = Vector4.ONE, source_scale = Vector2.ONE}),
	}


## A field that is not given is zero.
static func _packed(block: String, fields: Dictionary) -> PackedByteArray:
	var bytes := PackedByteArray()
	bytes.resize(BLOCK_BYTES[block])
	for field: String in fields:
		var at: int = Passes.OFFSETS[block][field]
		for number: Variant in _numbers_of(fields[field]):
			if number is int:
				bytes.encode_s32(at, number)
			else:
				bytes.encode_float(at, number)
			at += 4
	return bytes


static func _numbers_of(value: Variant) -> Array:
	match typeof(value):
		TYPE_VECTOR2, TYPE_VECTOR2I:
			return [value.x, value.y]
		TYPE_VECTOR4:
			return [value.x, value.y, value.z, value.w]
		TYPE_PROJECTION:
			# The shaders take the rows for x, y and w.
			var numbers := []
			for row: int in [0, 1, 3]:
				numbers.append_array([value.x[row], value.y[row], value.z[row], value.w[row]])
			return numbers
	return [value]
