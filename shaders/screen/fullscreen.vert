#version 450
// One triangle that covers the viewport, on the far plane of a reversed depth buffer.

void main() {
    gl_Position = vec4(vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 4.0 - 1.0, 0.0, 1.0);
}
