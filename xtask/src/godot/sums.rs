//! The numbers of a plan that depend on a frame's size and settings, which the add-on has to work out for itself.
//!
//! They are written in what Rust and GDScript have in common. The add-on gets their text, and `trials` runs them
//! against real plans. So the add-on cannot be generated while a plan has a number that none of them gives.

use vblur_plan::{constants, steps};

macro_rules! sums {
    (given $($input:ident),*; known $($module:ident::$known:ident),*; $($name:ident = $sum:expr;)*) => {
        /// A switch is 0 or 1.
        #[derive(Clone, Copy, Default)]
        pub struct Facts { $(pub $input: f64),* }

        /// Every fact and sum, by name.
        pub fn worked_out(Facts { $($input),* }: Facts) -> Vec<(&'static str, f64)> {
            $(const $known: f64 = $module::$known as f64;)*
            $(let $name: f64 = $sum;)*
            vec![$((stringify!($input), $input),)* $((stringify!($name), $name)),*]
        }

        pub fn script() -> String {
            let on_one_line = |text: &str| Vec::from_iter(text.split_whitespace()).join(" ");
            let constants = [$(format!("const {}: float = {}.0\n", stringify!($known), $module::$known)),*].concat();
            let inputs = [$(format!("\tvar {0}: float = facts.{0}\n", stringify!($input))),*].concat();
            let sums = [$(format!("\tvar {}: float = {}\n", stringify!($name), on_one_line(stringify!($sum)))),*];
            let names = [$(format!("\t\t{0} = {0},\n", stringify!($name))),*].concat();
            let head = "static func worked_out(facts: Dictionary) -> Dictionary:";
            format!("{constants}\n{head}\n{inputs}{}\treturn facts.merged({{\n{names}\t}})\n\n{PICK}", sums.concat())
        }
    };
}

const PICK: &str = "static func pick(is_first: bool, first: float, second: float) -> float:
\treturn first if is_first else second\n";

fn pick(is_first: bool, first: f64, second: f64) -> f64 {
    if is_first { first } else { second }
}

// GDScript has these built in.
fn minf(a: f64, b: f64) -> f64 {
    a.min(b)
}

fn maxf(a: f64, b: f64) -> f64 {
    a.max(b)
}

fn ceilf(value: f64) -> f64 {
    value.ceil()
}

fn clampf(value: f64, least: f64, most: f64) -> f64 {
    value.clamp(least, most)
}

// The plan's `tiling`, `clock` and `adapt` give the reasons.
sums! {
    given width, height, reduction, samples, shutter_degrees, exposure_seconds, longest_streak, camera_amount,
        object_amount, camera_rotation_amount, shares_tiles, has_fsr2_marker, has_previous, seconds, previous_seconds,
        previous_usual_seconds, was_weighed;
    known constants::COVERS_ALL_BUT_SKY, constants::COVERS_MOVERS, constants::TILE_CLASSES, constants::TILE_GROUP_SIDE,
        constants::TILE_WORDS, steps::DRAW_BYTES;

    small_width = ceilf(width / reduction);
    small_height = ceilf(height / reduction);
    small_from_full = 1.0 / reduction;
    side = maxf(small_width, small_height);
    tile_px = clampf(8.0 * ceilf(side / 960.0), pick(reduction > 1.0, 16.0, 0.0), 64.0);
    full_tile_px = tile_px * reduction;
    tiles_x = ceilf(small_width / tile_px);
    tiles_y = ceilf(small_height / tile_px);
    groups_x = ceilf(tiles_x / TILE_GROUP_SIDE);
    groups_y = ceilf(tiles_y / TILE_GROUP_SIDE);
    scans_x = pick(shares_tiles > 0.0, tiles_x, groups_x);
    scans_y = pick(shares_tiles > 0.0, tiles_y, groups_y);
    tile_bytes = TILE_CLASSES * DRAW_BYTES + tiles_x * tiles_y * 4.0 * TILE_WORDS;
    reach_px = minf(maxf(side / 4.0, 16.0), 0.5 * maxf(longest_streak * maxf(width, height), 1.0) / reduction);
    full_reach_px = reach_px * reduction;
    tap_spacing = maxf(side / 640.0, 1.0) / (samples / 16.0 * maxf(samples / 16.0, 1.0));

    usual_seconds = clampf(seconds, previous_usual_seconds / 1.2, previous_usual_seconds * 1.2);
    by_angle = shutter_degrees * pick(seconds > 1.3 * previous_usual_seconds, previous_usual_seconds / seconds, 1.0);
    closing_frames = pick(exposure_seconds > 0.0, minf(360.0 * exposure_seconds / seconds, 1e6), by_angle) / 720.0;
    opening_frames = -closing_frames;
    time_ratio = seconds / previous_seconds;

    packed_size = height * 65536.0 + width;
    noted_size = has_previous * packed_size;
    px_from_stored_x = -width;
    px_from_stored_y = -height;
    unwritten_velocity = -has_fsr2_marker;
    coverage = pick(has_fsr2_marker > 0.0, COVERS_MOVERS, COVERS_ALL_BUT_SKY);
    is_weighed = pick(camera_amount == 1.0 && object_amount == 1.0 && camera_rotation_amount == 1.0, 0.0, 1.0);
    has_history = has_previous * (1.0 - is_weighed) * (1.0 - was_weighed);
}
