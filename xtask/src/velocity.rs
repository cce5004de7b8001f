//! `velocity.glsl` in HLSL and WGSL. People paste these and read them, so they are translated word for word, with their
//! comments, which a shader compiler would not do. `wgpu/tests` runs all three.

use regex_lite::Regex;

const VELOCITY_GLSL: &str = include_str!("../../shaders/velocity.glsl");

/// Each pattern with its replacement, in order.
type Rules = &'static [(&'static str, &'static str)];

const HLSL: Rules = &[
    (r"\buvec(\d)", "uint$1"),
    (r"\bvec(\d)", "float$1"),
    ("floatBitsToUint", "asuint"),
    (r"return packHalf2x16\((.*)\);", "uint2 halves = f32tof16($1);\n    return halves.x | halves.y << 16;"),
];

const WGSL: Rules = &[
    (r"\buvec(\d)", "vec${1}u"),
    (r"\bvec(\d)\b", "vec${1}f"),
    (r"\buint\b", "u32"),
    (r"(?m)^    (?:const )?\w+ (\w+) =", "    let $1 ="),
    (r"(?m)^(\w+) (\w+)(\([^)]*\)) \{", "fn $2$3 -> $1 {"),
    (r"\b(vec\df) (\w+)([,)])", "$2: $1$3"),
    (r"return (\w+) \? (\w+) : (.*);", "return select($3, $2, $1);"),
    (r"floatBitsToUint\((\de-?\d+)\)", "bitcast<u32>(${1}f)"),
    ("floatBitsToUint", "bitcast<u32>"),
    ("packHalf2x16", "pack2x16float"),
];

fn translated(rules: Rules) -> String {
    let apply = |text: String, (pattern, replacement): &(&str, &str)| {
        Regex::new(pattern).unwrap().replace_all(&text, *replacement).into_owned()
    };
    let with_y_up = VELOCITY_GLSL.replace("Y_DOWN = 1.0", "Y_DOWN = -1.0");
    format!("// Generated from velocity.glsl by scripts/generate.\n{}", rules.iter().fold(with_y_up, apply))
}

pub fn files() -> Vec<(String, String)> {
    let files =
        [("shaders/velocity.hlsl", HLSL), ("shaders/velocity.wgsl", WGSL), ("wgpu/src/generated/velocity.wgsl", WGSL)];
    files.map(|(path, rules)| (path.into(), translated(rules))).into()
}
