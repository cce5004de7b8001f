//! The helper that writes velocity gives the analytic answer in each of its languages.

use std::process::Command;

use glam::{Vec2, Vec4};
use half::f16;
use wgpu::util::DeviceExt;

use crate::gpu::with_gpu;

/// Each reads two clip positions, and writes their velocity and a path over them.
const GLSL_MAIN: &str = "layout(binding = 0) buffer Words { vec4 words[]; };
    void main() { vec4 a = words[0], b = words[1]; words[0].xy = vblur_velocity_uv(a, b);
    words[1] = uintBitsToFloat(vblur_path(a, b, a, a, b, vec2(200.0, 100.0))); }";
const HLSL_MAIN: &str = "RWStructuredBuffer<float4> words;
    [numthreads(1, 1, 1)] void main() { float4 a = words[0], b = words[1]; words[0] = vblur_velocity_uv(a, b).xyxy;
    words[1] = asfloat(vblur_path(a, b, a, a, b, float2(200.0, 100.0))); }";
const WGSL_MAIN: &str = "@group(0) @binding(0) var<storage, read_write> words: array<vec4f>;
    @compute @workgroup_size(1) fn main() { let a = words[0]; let b = words[1]; words[0] = vblur_velocity_uv(a, b).xyxy;
    words[1] = bitcast<vec4f>(vblur_path(a, b, a, a, b, vec2f(200.0, 100.0))); }";

fn compiled(language: &str, source: String) -> Vec<u8> {
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("velocity.comp.{language}"));
    std::fs::write(&path, source).unwrap();
    let spirv = path.with_extension(format!("{language}.spv"));
    let ran = Command::new("glslangValidator").args(["-V", "-e", "main", "-o"]).args([&spirv, &path]).output();
    let ran = ran.expect("this test needs glslangValidator, which the Vulkan SDK and scripts/test install");
    assert!(ran.status.success(), "{}", String::from_utf8_lossy(&ran.stdout));
    std::fs::read(spirv).unwrap()
}

#[test]
fn glsl_hlsl_and_wgsl_give_the_analytic_velocity_and_path() {
    let glsl = compiled("glsl", ["#version 450\n", vblur::VELOCITY_GLSL, GLSL_MAIN].concat());
    let hlsl = compiled("hlsl", [vblur::VELOCITY_HLSL, HLSL_MAIN].concat());
    let wgsl = wgpu::ShaderSource::Wgsl([vblur_wgpu::VELOCITY_WGSL, WGSL_MAIN].concat().into());
    with_gpu(|gpu| {
        for (source, y_down) in
            [(wgpu::util::make_spirv(&glsl), 1.0), (wgpu::util::make_spirv(&hlsl), -1.0), (wgsl, -1.0)]
        {
            let module = &gpu.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
            let pipeline = gpu.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: None,
                layout: None,
                module,
                entry_point: None,
                compilation_options: Default::default(),
                cache: None,
            });
            // From 0.25, -0.5 to 0.5, 0.25 in normalised device coordinates.
            let clips = [Vec4::new(1.0, 0.5, 0.3, 2.0), Vec4::new(1.0, -2.0, 0.3, 4.0)];
            let (contents, usage) =
                (bytemuck::cast_slice(&clips), wgpu::BufferUsages::STORAGE | wgpu::BufferUsages::COPY_SRC);
            let words =
                gpu.device.create_buffer_init(&wgpu::util::BufferInitDescriptor { label: None, contents, usage });
            let entries = &[wgpu::BindGroupEntry { binding: 0, resource: words.as_entire_binding() }];
            let layout = &pipeline.get_bind_group_layout(0);
            let group = gpu.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries });
            let bytes = gpu.read_bytes(32, |encoder, buffer| {
                let mut pass = encoder.begin_compute_pass(&Default::default());
                pass.set_pipeline(&pipeline);
                pass.set_bind_group(0, &group, &[]);
                pass.dispatch_workgroups(1, 1, 1);
                drop(pass);
                encoder.copy_buffer_to_buffer(&words, 0, buffer, 0, None);
            });
            assert_eq!(bytemuck::pod_read_unaligned::<Vec2>(&bytes[..8]), Vec2::new(0.125, 0.375 * y_down));
            let path = bytemuck::pod_read_unaligned::<[[f16; 2]; 4]>(&bytes[16..]).map(|offset| offset.map(f32::from));
            assert_eq!([path[1], path[3]], [[-25.0, -37.5 * y_down]; 2]);
            assert!(path[0][0] > 0.0 && path[0][0] < 1e-6, "a path is never zero");
        }
    });
}
