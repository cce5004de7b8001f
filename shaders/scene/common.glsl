// What every geometry pass shares. All positions are in view space: the host subtracts the camera in double
// precision, so a scene far from the origin is as steady as one beside it.

// Instant 0 is the frame's own time. VELOCITY adds the previous frame. PATHS adds four instants: shutter open, halfway
// from there to the frame, halfway from the frame to shutter close, and shutter close.
#if defined(PATHS)
const int INSTANTS = MAX_INSTANTS;
#elif defined(VELOCITY)
const int INSTANTS = 2;
#else
const int INSTANTS = 1;
#endif

const float LARGEST_HALF = 65000.0;

// One bit for each map that the material has, and the DRAW_ bits.
layout(constant_id = 0) const int FEATURES = 0;
// The LIGHTS_ bits.
layout(constant_id = 2) const int LIGHTS = 0;
// Whether colour is multisampled. For the hidden layer, this refers to the front layer's pass.
layout(constant_id = 3) const bool IS_ANTIALIASED = false;
const bool MOVES = (FEATURES & DRAW_MOVES) != 0;

layout(set = 0, binding = BIND_VIEW) uniform ViewUniforms {
    // Covers the picture and its margin.
    mat4 clip_from_view;
    mat4 world_from_view;
    // For directions, at each instant. The sky is seen in perspective even by an orthographic camera.
    mat4 sky_clip_from_view[MAX_INSTANTS];
    // x is the lens's magnification at each instant, relative to instant 0.
    vec4 zooms[MAX_INSTANTS];
    // With alpha 1, this colour replaces the sky.
    vec4 background;
    // The colours from here on include the exposure. sky_gain scales the visible sky, and ambient_gain the light from
    // it.
    vec3 sky_gain;
    // The alpha of the sky or background. It is 0 when the picture needs an alpha channel.
    float backdrop_alpha;
    vec3 ambient_gain;
    // Multiplies what is emissive or unlit.
    float glow_gain;
    vec4 to_sun;
    vec4 sun_disc;
    vec4 below_horizon;
    vec2 viewport_px;
    vec2 picture_px;
    // For a swept shadow map: xy is what this view adds to a texel's coverage, and z rises from each view to the next.
    vec4 swept_terms;
    // How far `clip_from_view` moves the picture.
    vec4 jitter_ndc;
};

layout(push_constant) uniform DrawConstants {
    // Rows of the pose buffer: for each instance or joint, a 3x4 view_from_mesh for each instant.
    uint first_pose_row;
    uint instants_per_pose;
    // Two rows for each morph target in use: its index, then its weight at each instant.
    uint first_morph_row;
    uint morph_count;
    uint influences_per_vertex;
    uint first_vertex;
    uint vertex_count;
    // Sprites only.
    float shutter_frames;
    float longest_step_uv;
    float stretch;
};

layout(set = 0, binding = BIND_POSES, std430) readonly buffer Poses {
    vec4 pose_rows[];
};

// Multiply as `vec4(position, 1.0) * matrix`.
mat3x4 view_from_mesh_at(uint owner, int instant) {
    uint row = first_pose_row + 3u * (owner * instants_per_pose + instant);
    return mat3x4(pose_rows[row], pose_rows[row + 1u], pose_rows[row + 2u]);
}
