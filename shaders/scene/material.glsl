layout(set = 1, binding = BIND_MATERIAL) uniform MaterialUniforms {
    vec4 base_colour_factor;
    vec3 emissive_factor;
    float alpha_cutoff;
    float metallic_factor;
    float roughness_factor;
    float normal_scale;
    float occlusion_strength;
    vec2 base_colour_texels;
    float transmission_factor;
    uint is_blended;
    // Colour and roughness.
    vec4 sheen_factors;
    vec4 specular_factor;
    // Strength and roughness.
    vec4 coat_factors;
    // For each map, two rows of a 2x3 transform. The first row's w says which uv set it applies to.
    vec4 uv_rows[2 * MAP_COUNT];
};

layout(set = 1, binding = MAP_BASE_COLOUR) uniform sampler2D base_colour_map;
layout(set = 1, binding = MAP_METALLIC_ROUGHNESS) uniform sampler2D metallic_roughness_map;
layout(set = 1, binding = MAP_NORMAL) uniform sampler2D normal_map;
layout(set = 1, binding = MAP_OCCLUSION) uniform sampler2D occlusion_map;
layout(set = 1, binding = MAP_EMISSIVE) uniform sampler2D emissive_map;
layout(set = 1, binding = MAP_TRANSMISSION) uniform sampler2D transmission_map;
layout(set = 1, binding = MAP_SHEEN) uniform sampler2D sheen_map;
layout(set = 1, binding = MAP_CLEAR_COAT) uniform sampler2D coat_map;

vec2 uv_of(int map, vec4 uv_sets) {
    vec3 uv = vec3(uv_rows[2 * map].w > 0.0 ? uv_sets.zw : uv_sets.xy, 1.0);
    return vec2(dot(uv_rows[2 * map].xyz, uv), dot(uv_rows[2 * map + 1].xyz, uv));
}
