// Boxes that circle and tumble over a chequered floor, inside a box that is the sky.

struct Instant {
    clip_from_world: mat4x4f,
    seconds: f32,
}

// Now, and one frame ago.
@group(0) @binding(0) var<uniform> instants: array<Instant, 2>;

const SKY = 0u;
const FLOOR = 1u;
const PILLARS = 6u;

fn turned(point: vec2f, radians: f32) -> vec2f {
    return point * cos(radians) + vec2f(-point.y, point.x) * sin(radians);
}

// Where a point of the unit cube is, for one of the boxes.
fn placed(box: u32, point: vec3f, seconds: f32) -> vec3f {
    if box == SKY {
        return point * 60.0;
    } else if box == FLOOR {
        return point * vec3f(14.0, 0.1, 14.0) - vec3f(0.0, 0.1, 0.0);
    } else if box <= FLOOR + PILLARS {
        let foot = turned(vec2f(4.6, 0.0), 1.047 * f32(box));
        return point * vec3f(0.18, 1.1, 0.18) + vec3f(foot.x, 1.1, foot.y);
    }
    let nth = f32(box - FLOOR - PILLARS);
    let tumbled = turned(point.xy * 0.42, seconds * 1.5 * nth);
    let around = turned(vec2f(tumbled.x + 0.9 + 0.5 * nth, point.z * 0.42), seconds * (6.5 - 0.6 * nth) + 2.4 * nth);
    return vec3f(around.x, tumbled.y + 0.4 + 0.3 * nth, around.y);
}

struct Vertex {
    @builtin(position) position: vec4f,
    // Both stay undivided: the fragment shader turns them into velocity.
    @location(0) clip_now: vec4f,
    @location(1) clip_previous: vec4f,
    @location(2) on_cube: vec3f,
    @location(3) @interpolate(flat) box_and_face: vec2u,
}

@vertex
fn vertex(@builtin(vertex_index) index: u32, @builtin(instance_index) box: u32) -> Vertex {
    let face = index / 6u;
    let corner = vec2f(f32((0x32u >> (index % 6u)) & 1u), f32((0x2cu >> (index % 6u)) & 1u)) * 2.0 - 1.0;
    let on_face = vec3f(corner, f32(face & 1u) * 2.0 - 1.0);
    let point = select(select(on_face, on_face.yzx, face >= 2u), on_face.zxy, face >= 4u);
    let now = instants[0].clip_from_world * vec4f(placed(box, point, instants[0].seconds), 1.0);
    let previous = instants[1].clip_from_world * vec4f(placed(box, point, instants[1].seconds), 1.0);
    return Vertex(now, now, previous, point, vec2u(box, face));
}

// From 0 to 1, and grey where its squares grow smaller than a pixel.
fn chequer(place: vec3f) -> f32 {
    let wave = clamp(cos(place * 3.14159) / (3.0 * fwidth(place) + 1e-4), vec3f(-1.0), vec3f(1.0));
    return 0.5 + 0.5 * wave.x * wave.y * wave.z;
}

struct Targets {
    @location(0) colour: vec4f,
    @location(1) velocity: vec2f,
}

@fragment
fn fragment(in: Vertex) -> Targets {
    let box = in.box_and_face.x;
    let pattern = chequer(in.on_cube * select(2.0, 12.0, box == FLOOR));
    let paint = 0.5 + 0.48 * cos(1.9 * f32(box) + vec3f(0.0, 2.1, 4.2));
    var colour = paint * paint * (0.55 + 0.45 * pattern) * (1.0 - 0.18 * f32(in.box_and_face.y / 2u));
    if box == SKY {
        colour = mix(vec3f(0.7, 0.78, 0.88), vec3f(0.1, 0.25, 0.7), saturate(2.0 * normalize(in.on_cube).y));
    } else if box == FLOOR {
        colour = vec3f(0.08 + 0.3 * pattern);
    }
    return Targets(vec4f(colour, 1.0), vblur_velocity_uv(in.clip_now, in.clip_previous));
}
