#version 450
// Shades a mesh and writes its motion, into as many targets as the pass has.
#include "scene/common.glsl"
#include "scene/material.glsl"
#include "scene/shading.glsl"
#include "scene/targets.glsl"

layout(constant_id = 1) const int COVER = COVER_ALL;
const bool TRANSMITS = (FEATURES & DRAW_TRANSMITS) != 0;

// At a multisampled edge the pixel centre may lie outside the triangle, where an extrapolated normal would sparkle.
// Only the normal uses centroid sampling: lavapipe 22 gets its perspective correction wrong, which a normalised
// direction tolerates but the other inputs do not.
layout(location = 0) centroid in vec3 view_normal;
layout(location = 1) in vec4 uv_sets;
layout(location = 2) in vec4 vertex_colour;
layout(location = 3) in vec3 view_position;
#if defined(VELOCITY) || defined(PATHS)
layout(location = 4) in vec3 clip_positions[INSTANTS];
#endif

const float SOLID_ALPHA = 0.98;
// A moving translucent surface with at least this alpha writes the pixel's motion. Below it, the surface behind does.
const float DENSE_ALPHA = 0.5;
const float VISIBLE_ALPHA = 0.002;
// The fraction of light that glass does not reflect at normal incidence.
const float UNREFLECTED = 0.96;

vec4 map_or_white(sampler2D image, int map) {
    return (FEATURES >> map & 1) != 0 ? texture(image, uv_of(map, uv_sets)) : vec4(1.0);
}

vec3 unit_or_zero(vec3 v) {
    v /= max(max(abs(v.x), abs(v.y)), max(abs(v.z), 1e-30));
    return v * inversesqrt(dot(v, v) + 1e-30);
}

// Flat where the mesh has no normals. Tangents come from the derivatives of position and uv.
vec3 shading_normal(out vec3 facet, out vec3 plain_normal) {
    vec3 across = dFdx(view_position), down = dFdy(view_position);
    facet = unit_or_zero(cross(unit_or_zero(down), unit_or_zero(across)));
    vec3 normal = view_normal == vec3(0.0) ? facet : unit_or_zero(view_normal) * (gl_FrontFacing ? 1.0 : -1.0);
    plain_normal = normal;
    if ((FEATURES >> MAP_NORMAL & 1) != 0) {
        vec2 uv = uv_of(MAP_NORMAL, uv_sets), uv_across = dFdx(uv), uv_down = dFdy(uv);
        float handedness = sign(uv_across.x * uv_down.y - uv_down.x * uv_across.y);
        vec3 along_u = (across * uv_down.y - down * uv_across.y) * handedness;
        vec3 against_v = (across * uv_down.x - down * uv_across.x) * handedness;
        vec3 tilt = (texture(normal_map, uv).xyz * 2.0 - 1.0) * vec3(normal_scale, normal_scale, 1.0);
        normal = unit_or_zero(tilt.x * unit_or_zero(along_u - normal * dot(normal, along_u)) +
                              tilt.y * unit_or_zero(against_v - normal * dot(normal, against_v)) + tilt.z * normal);
    }
    return normal;
}

vec3 shade(vec3 base, vec2 finish, vec4 finish_texel, float transmission, out vec3 from_lights) {
    from_lights = vec3(0.0);
    vec3 emitted = emissive_factor * map_or_white(emissive_map, MAP_EMISSIVE).rgb;
    if ((FEATURES & DRAW_LIT) == 0) {
        return (base + emitted) * glow_gain;
    }
    float occlusion = mix(1.0, map_or_white(occlusion_map, MAP_OCCLUSION).r, occlusion_strength);
    bool orthographic = clip_from_view[3][3] != 0.0;
    vec3 to_eye = orthographic ? vec3(0.0, 0.0, 1.0) : unit_or_zero(-view_position);
    mat3 to_world = mat3(world_from_view);
    vec3 facet, plain_normal, if_clear, normal = shading_normal(facet, plain_normal);
    vec3 diffuse = base * (1.0 - finish.x) * (1.0 - transmission), reflectance = mix(DIELECTRIC, base, finish.x);
    if ((FEATURES & DRAW_SPECULAR_GLOSSINESS) != 0) {
        // This older model's map has the specular colour, and glossiness in alpha.
        reflectance = specular_factor.rgb * finish_texel.rgb;
        diffuse *= 1.0 - max(reflectance.r, max(reflectance.g, reflectance.b));
        finish.y = 1.0 - (1.0 - roughness_factor) * finish_texel.a;
    }
    vec4 sheen = sheen_factors * vec4(map_or_white(sheen_map, MAP_SHEEN).rgb, 1.0);
    vec2 coat = coat_factors.xy * vec2(map_or_white(coat_map, MAP_CLEAR_COAT).r, 1.0);
    Surface surface = Surface(to_world * view_position, to_world * facet, to_world * plain_normal, to_world * normal,
                              to_world * to_eye, diffuse, reflectance, finish.y, sheen, coat);
    vec3 from_sun, ambient = ambient_light(surface, from_sun);
    from_lights = direct_light(surface, from_sun, if_clear);
    return emitted * glow_gain + from_lights + occlusion * ambient;
}

bool is_covered(float coverage, float alpha, bool moves) {
    switch (COVER) {
        case COVER_CUTOUT: return alpha >= alpha_cutoff;
        case COVER_SOLID_PART: return alpha >= SOLID_ALPHA;
        case COVER_TINT:
        case COVER_TRANSLUCENT_PART: return alpha < SOLID_ALPHA;
        case COVER_DENSE_MOVING: return alpha >= DENSE_ALPHA && moves;
        case COVER_VISIBLE: return coverage >= VISIBLE_ALPHA;
        case COVER_SHADOW: return alpha >= (TRANSMITS || is_blended != 0u ? DENSE_ALPHA : alpha_cutoff);
        default: return true;
    }
}

// A texture without mipmaps aliases, and a blur that sees one sample per pixel cannot undo that. During the exposure
// the pixel sweeps across the surface, so this averages the texture along the part of that sweep within the pixel.
vec4 swept_base_colour(vec2 travel_px) {
    const int MOST_TAPS = 6;
    vec2 uv = uv_of(MAP_BASE_COLOUR, uv_sets), sweep_px = clamp(travel_px, -1.0, 1.0);
    vec2 sweep_uv = dFdx(uv) * sweep_px.x + dFdy(uv) * sweep_px.y;
    int taps = clamp(int(length(sweep_uv * base_colour_texels) + 0.5), 1, MOST_TAPS);
    vec4 sum = vec4(0.0);
    for (int i = 0; i < taps; i++) {
        sum += textureLod(base_colour_map, uv + sweep_uv * ((i + 0.5) / taps - 0.5), 0.0);
    }
    return sum / taps;
}

// Tests a cut-out's alpha at each of Vulkan's standard sample positions. Alpha to coverage would take the same samples
// for every surface, and so leave gaps where two edges overlap.
int samples_inside_cutout() {
    const vec2 POSITIONS[MULTISAMPLES] = vec2[](vec2(-2, -6), vec2(6, -2), vec2(-6, 2), vec2(2, 6));
    vec2 uv = uv_of(MAP_BASE_COLOUR, uv_sets);
    mat2 uv_from_px = mat2(dFdx(uv), dFdy(uv));
    vec2 alpha_slope = vec2(dFdx(vertex_colour.a), dFdy(vertex_colour.a));
    int mask = 0;
    for (int i = 0; i < MULTISAMPLES; i++) {
        vec2 offset_px = POSITIONS[i] / 16.0;
        float alpha = base_colour_factor.a * clamp(vertex_colour.a + dot(alpha_slope, offset_px), 0.0, 1.0);
        alpha *= (FEATURES >> MAP_BASE_COLOUR & 1) != 0 ? texture(base_colour_map, uv + uv_from_px * offset_px).a : 1.0;
        mask |= int(alpha >= alpha_cutoff) << i;
    }
    return mask;
}

void main() {
    vec4 projected[INSTANTS];
#if defined(VELOCITY) || defined(PATHS)
    for (int instant = 0; instant < INSTANTS; instant++) {
        projected[instant] = clip_positions[instant].xyzz;
    }
#endif
    vec2 travel_px = write_motion(projected);
    bool sweeps = (FEATURES & DRAW_SWEEPS_TEXTURE) != 0;
    vec4 base = sweeps ? swept_base_colour(travel_px) : map_or_white(base_colour_map, MAP_BASE_COLOUR);
    base *= base_colour_factor * (IS_ANTIALIASED ? clamp(vertex_colour, 0.0, 1.0) : vertex_colour);
    vec4 finish_texel = map_or_white(metallic_roughness_map, MAP_METALLIC_ROUGHNESS);
    vec2 finish = finish_texel.bg * vec2(metallic_factor, roughness_factor);
    // Coverage is how much of the pixel the surface fills. Glass lets light through even where it does.
    float coverage = TRANSMITS && is_blended == 0u ? step(alpha_cutoff, base.a) : clamp(base.a, 0.0, 1.0);
    float transmission = TRANSMITS ? transmission_factor * map_or_white(transmission_map, MAP_TRANSMISSION).r : 0.0;
    float passing = transmission * (1.0 - finish.x), alpha = TRANSMITS ? coverage * (1.0 - passing) : base.a;
#ifdef COLOUR
    vec3 from_lights, colour = shade(base.rgb, finish, finish_texel, transmission, from_lights);
    // Reject negative values and NaN. As unsigned bits both compare above infinity, which holds even under fast math.
    bvec3 is_light = lessThanEqual(floatBitsToUint(colour), uvec3(0x7f800000u));
    colour = mix(vec3(0.0), min(colour, LARGEST_HALF), is_light);
    // Glass only adds its own light here, because the draw just before has already tinted what is behind it.
    colour_target = COVER == COVER_TRANSLUCENT_PART ? vec4(colour, TRANSMITS ? 0.0 : 1.0) * coverage : vec4(colour, 1.0);
    if (COVER == COVER_TINT) {
        vec3 through = mix(vec3(1.0), passing * UNREFLECTED * clamp(base.rgb, 0.0, 1.0), coverage);
        colour_target = vec4(through, 1.0 - brightness(through));
    }
    if ((FEATURES & DRAW_CATCHES_SHADOWS) != 0) {
        colour_target = caught_shadow(mat3(world_from_view) * view_position, from_lights);
    }
    if ((FEATURES & DRAW_MARKS_FLOOR) != 0 && COVER != COVER_TRANSLUCENT_PART && COVER != COVER_TINT) {
        colour_target.a = 1.0 - min(FLOOR_ALPHA_GAIN * brightness(from_lights), LARGEST_HALF);
    }
#endif
#ifdef SWEPT_SHADOW
    swept_target = vec4(swept_terms.xy, 0.0, swept_terms.x > 0.0 ? gl_FragCoord.z : 0.0);
    // Only a view's first fragment in each texel passes the depth test.
    gl_FragDepth = swept_terms.z;
#endif
    if (COVER == COVER_SHADOW && TRANSMITS) {
        // Dark glass stops light as an opaque thing does.
        alpha = coverage * (1.0 - passing * min(max(base.r, max(base.g, base.b)), 1.0));
    }
#ifdef SAMPLE_MASK
    gl_SampleMask[0] = samples_inside_cutout();
#else
    // Discard comes last, because derivatives are undefined after it. For opaque materials it compiles away, which
    // preserves early depth testing.
    if ((COVER != COVER_ALL && !is_covered(coverage, alpha, travel_px != vec2(0.0))) || !belongs_to_layer()) {
        discard;
    }
#endif
}
