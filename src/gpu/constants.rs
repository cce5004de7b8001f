//! Constants that the renderer and its shaders share, beside the blur's. `build.rs` hands each one to GLSL as a macro.

// Some are read only by shaders.
#![allow(dead_code)]

pub use vblur_plan::constants::*;

vblur_plan::shared_constants! {
    BIND_SECOND_COLOUR = BIND_PREVIOUS_COLOUR;

    // Bindings of the geometry passes: set 0 is the pass's, set 1 the material's, set 2 the mesh's.
    BIND_VIEW = 0;
    BIND_POSES = 1;
    BIND_LIGHTS = 2;
    BIND_CLOUDS = 3;
    BIND_SHADOWS = 4;
    BIND_CONTACT = 5;
    BIND_FRONT_DEPTH = 6;
    BIND_FRONT_PATH = 7;
    BIND_BLURRED = BIND_FRONT_DEPTH;
    BIND_HELD_SHADOWS = 8;
    BIND_SWEPT_SHADOWS = 9;
    BIND_ENVIRONMENT = 10;
    MAP_BASE_COLOUR = 0;
    MAP_METALLIC_ROUGHNESS = 1;
    MAP_NORMAL = 2;
    MAP_OCCLUSION = 3;
    MAP_EMISSIVE = 4;
    MAP_TRANSMISSION = 5;
    MAP_SHEEN = 6;
    MAP_CLEAR_COAT = 7;
    /// With the pass's own images this makes 16, which is all that a device has to allow.
    MAP_COUNT = 8;
    BIND_MATERIAL = MAP_COUNT;
    // What a draw asks of the mesh shaders, in the bits above those that say which maps it has.
    DRAW_LIT = 1 << MAP_COUNT;
    DRAW_DEFORMS = 2 << MAP_COUNT;
    DRAW_MOVES = 4 << MAP_COUNT;
    DRAW_SWEEPS_TEXTURE = 8 << MAP_COUNT;
    DRAW_TRANSMITS = 16 << MAP_COUNT;
    DRAW_CATCHES_SHADOWS = 32 << MAP_COUNT;
    DRAW_SWEPT_SHADOWS = 64 << MAP_COUNT;
    /// The surface is the floor, and tells `floor_shadows.frag` through alpha how much light it can lose.
    DRAW_MARKS_FLOOR = 128 << MAP_COUNT;
    DRAW_SHEEN = 256 << MAP_COUNT;
    DRAW_CLEAR_COAT = 512 << MAP_COUNT;
    DRAW_SPECULAR_GLOSSINESS = 1024 << MAP_COUNT;

    MAX_LIGHTS = 16;
    // What a scene's lights ask of the mesh shaders.
    LIGHTS_MANY = 1;
    LIGHTS_DIRECTIONAL = 2;
    LIGHTS_LAMPS = 4;
    LIGHTS_SHADOWED = 8;
    LIGHTS_ENVIRONMENT = 16;
    LIGHTS_ENVIRONMENT_SHOWN = 32;
    LIGHTS_PANORAMAS_SUN = 64;
    ENVIRONMENT_BANDS = 8;
    ENVIRONMENT_BAND_WIDTH = 256;
    ENVIRONMENT_LEAST_MIP_WIDTH = 16;
    /// Texels around the part of a shadow map that is looked up, for its filter to reach into.
    SHADOW_BORDER = 4;
    /// How many texels of a shadow map lie across one of a swept map.
    SWEPT_TEXEL = 2;

    /// Samples in a pixel of anti-aliased colour; every device has this many.
    MULTISAMPLES = 4;

    /// The most instants that one geometry pass places a vertex at: the frame's own and four on its path.
    MAX_INSTANTS = 5;

    // Which fragments of a material a draw keeps.
    COVER_ALL = 0;
    COVER_CUTOUT = 1;
    COVER_SOLID_PART = 2;
    COVER_TRANSLUCENT_PART = 3;
    COVER_DENSE_MOVING = 4;
    /// The translucent part again, as what it lets through in each channel.
    COVER_TINT = 5;
    /// All that shows at all, for the motion of a translucent layer.
    COVER_VISIBLE = 6;
    /// All that stops most of the light.
    COVER_SHADOW = 7;

    VIEW_VELOCITY = 0;
    VIEW_PREVIOUS_VELOCITY = 1;
    VIEW_TAKEN = 2;
    VIEW_DEPTH = 3;
    VIEW_ERROR = 4;

    TONE_MAP_NONE = 0;
    TONE_MAP_NEUTRAL = 1;
    TONE_MAP_AGX = 2;
    // What becomes of alpha in an 8-bit picture.
    ALPHA_DROPPED = 0;
    ALPHA_STRAIGHT = 1;
    ALPHA_CHEQUERED = 2;
}
