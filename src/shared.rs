// Constants that host and shaders share. build.rs includes this file and hands each one to GLSL as a macro.

macro_rules! shared_constants {
    ($($(#[$doc:meta])* $name:ident = $value:expr;)*) => {
        $($(#[$doc])* #[allow(dead_code)] pub(crate) const $name: u32 = $value;)*
        #[allow(dead_code)]
        pub(crate) const SHARED_CONSTANTS: &[(&str, u32)] = &[$((stringify!($name), $name)),*];
    };
}

shared_constants! {
    // Bindings of the passes that work on whole pictures.
    BIND_COLOUR = 0;
    BIND_DEPTH = 1;
    BIND_VELOCITY = 2;
    BIND_PREVIOUS_VELOCITY = 3;
    BIND_PATH = 4;
    BIND_HIDDEN_COLOUR = 5;
    BIND_HIDDEN_DEPTH = 6;
    BIND_HIDDEN_PATH = 7;
    BIND_PREVIOUS_COLOUR = 8;
    BIND_SECOND_COLOUR = BIND_PREVIOUS_COLOUR;
    BIND_MASK = BIND_PREVIOUS_COLOUR;
    BIND_SPARSE = 9;
    /// The one buffer; every binding before it is an image.
    BIND_TILES = 10;
    BIND_LINEAR_SAMPLER = 11;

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
    ENVIRONMENT_BANDS = 8;
    ENVIRONMENT_BAND_WIDTH = 256;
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
    COVER_TRANSLUCENT_MOVER = 4;
    /// The translucent part again, as what it lets through in each channel.
    COVER_TINT = 5;
    /// All that shows at all, for the motion of a translucent layer.
    COVER_VISIBLE = 6;
    /// All that stops most of the light.
    COVER_SHADOW = 7;

    // Specialization constants of the blur's shaders. Each shader gives the first a meaning of its own.
    SPEC_OWN = 0;
    SPEC_HAS_HIDDEN_LAYER = 1;
    SPEC_BLURS_ALPHA = 2;
    SPEC_SHARES_TILES = 3;
    SPEC_REVERSED_DEPTH = 4;
    SPEC_SHOWN_PASS = 5;
    SPEC_COUNT = 6;

    // The pass of a tiled filter whose result is shown.
    SHOWS_RESOLVE = 0;
    SHOWS_SCAN = 1;
    SHOWS_SPREAD = 2;
    SHOWS_SEEDS = 3;
    SHOWS_GATHER = 4;

    // Which motion a velocity image holds.
    COVERS_EVERYTHING = 0;
    COVERS_MOVERS = 1;
    COVERS_OWN_MOTION = 2;
    COVERS_NOTHING = 3;
    COVERS_ALL_BUT_SKY = 4;
    // The bits of the adapting pass's own specialization constant.
    ADAPTS_MASK = 1;
    ADAPTS_WITHOUT_DEPTH = 2;

    /// The check looks at a grid with this many pixels a side.
    CHECK_GRID = 96;
    // Its trials, in order. Each leaves four sums for each row of the grid; a mismatch and its square take two.
    /// The mismatch of the pixels that have a velocity if that is ignored, their number, and the others' change.
    CHECK_CHANGE = 0;
    /// The pixels that move no more than jitter would, and their velocity.
    CHECK_DRIFT = 1;
    /// The votes for the order of depths, and those against.
    CHECK_DEPTH = 2;
    /// The mismatch with velocity multiplied by a factor, and that factor.
    CHECK_FIRST_FACTOR = 3;
    CHECK_SCALES = 33;
    /// The mismatch with a fraction of a pixel added to velocity, and that shift.
    CHECK_FIRST_SHIFT = CHECK_FIRST_FACTOR + 4 * CHECK_SCALES;
    CHECK_SHIFTS_A_SIDE = 7;
    CHECK_TRIALS = CHECK_FIRST_SHIFT + CHECK_SHIFTS_A_SIDE * CHECK_SHIFTS_A_SIDE;

    TILE_GROUP_SIDE = 8;
    MOVERS_PER_TILE = 4;
    SEEDS_PER_SLOT = 4;
    /// The 32-bit words that a tile takes; `tiles.glsl` lays them out.
    TILE_WORDS = 128;
    // A tile's class is its kind, plus `TILE_SHORT` where its streaks are short.
    TILE_STILL = 0;
    TILE_SHORT = 1;
    TILE_UNIFORM = 2;
    TILE_COMPLEX = 4;
    /// Complex, with moving surfaces in the hidden layer too.
    TILE_LAYERED = 6;
    /// Uniform, with taps that fall outside the picture and into the previous frame's.
    TILE_BORDER = 8;
    TILE_CLASSES = 10;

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
