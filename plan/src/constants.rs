//! Constants that hosts and the blur's shaders share. Each reaches GLSL as a macro.

/// Declares `u32` constants, and `SHARED_CONSTANTS`, which lists them by name for the shader compiler.
#[macro_export]
macro_rules! shared_constants {
    ($($(#[$doc:meta])* $name:ident = $value:expr;)*) => {
        $($(#[$doc])* pub const $name: u32 = $value;)*
        pub const SHARED_CONSTANTS: &[(&str, u32)] = &[$((stringify!($name), $name)),*];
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
    BIND_MASK = BIND_PREVIOUS_COLOUR;
    BIND_SPARSE = 9;
    BIND_STREAKS = BIND_HIDDEN_COLOUR;
    BIND_STREAK_ALPHA = BIND_HIDDEN_DEPTH;
    BIND_MEMBERS = BIND_PATH;
    BIND_NOTES = BIND_PREVIOUS_VELOCITY;
    BIND_CAMERA_NOTES = BIND_HIDDEN_COLOUR;
    BIND_PREVIOUS_DEPTH = BIND_HIDDEN_DEPTH;
    /// The one buffer; every binding before it is an image.
    BIND_TILES = 10;
    BIND_LINEAR_SAMPLER = 11;

    // Specialization constants of the blur's shaders. Each shader gives the first a meaning of its own.
    SPEC_OWN = 0;
    SPEC_HAS_HIDDEN_LAYER = 1;
    SPEC_BLURS_ALPHA = 2;
    SPEC_SHARES_TILES = 3;
    SPEC_REVERSED_DEPTH = 4;
    SPEC_SHOWN_PASS = 5;
    SPEC_REDUCTION = 6;
    SPEC_COUNT = 7;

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
    ADAPTS_ANTIALIASED = 4;
    /// The camera's motion has to be worked out.
    ADAPTS_CAMERA = 8;
    ADAPTS_STRETCHED_MASK = 16;
    ADAPTS_JUMPS = 32;
    ADAPTS_RENDER_RECT = 64;
    /// The camera's motion may get other amounts than the objects'.
    ADAPTS_APART = 128;
    /// `notes.glsl` lays them out.
    CAMERA_NOTE_TEXELS = 7;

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
    TILE_WORDS = 136;
    // A tile's class is its kind, plus `TILE_SHORT` where its streaks are short.
    TILE_STILL = 0;
    TILE_SHORT = 1;
    TILE_UNIFORM = 2;
    TILE_COMPLEX = 4;
    /// Complex, with moving surfaces in the hidden layer too.
    TILE_LAYERED = 6;
    /// Uniform, with taps that fall outside the picture and into the previous frame's.
    TILE_BORDER = 8;
    /// To be composed at full size, a tile has a second class: this, plus the sum of what it has.
    TILE_COMPOSED = 10;
    HAS_SLOW_PIXELS = 1;
    HAS_STREAKS = 2;
    HAS_EDGES = 4;
    TILE_CLASSES = TILE_COMPOSED + 8;
}
