//! Meshes that reach from -1 to 1.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3};

use crate::scene::data::{Primitive, Vertex};

/// Adds a grid to a mesh. Seen from outside, u runs right and v down; `surface` gives position and normal.
fn with_grid(mut mesh: Primitive, columns: u32, rows: u32, surface: impl Fn(Vec2) -> (Vec3, Vec3)) -> Primitive {
    let first = mesh.vertices.len() as u32;
    for (row, column) in (0..=rows).flat_map(|row| (0..=columns).map(move |column| (row, column))) {
        let uv = Vec2::new(column as f32 / columns as f32, row as f32 / rows as f32);
        let (position, normal) = surface(uv);
        mesh.vertices.push(Vertex {
            position: position.into(),
            normal: normal.into(),
            uv_sets: [uv.x, uv.y, 0.0, 0.0],
            colour: [1.0; 4],
        });
    }
    for corner in (0..rows).flat_map(|row| (0..columns).map(move |column| first + row * (columns + 1) + column)) {
        let below = corner + columns + 1;
        for triangle in [[corner, below, corner + 1], [corner + 1, below, below + 1]] {
            let [a, b, c] = triangle.map(|index| Vec3::from(mesh.vertices[index as usize].position));
            // Triangles at a pole have no area.
            if (b - a).cross(c - a).length() > 1e-6 {
                mesh.indices.extend(triangle);
            }
        }
    }
    Primitive { has_normals: true, ..mesh }
}

fn with_face(mesh: Primitive, centre: Vec3, right: Vec3, up: Vec3) -> Primitive {
    with_grid(mesh, 1, 1, |uv| (centre + right * (2.0 * uv.x - 1.0) + up * (1.0 - 2.0 * uv.y), right.cross(up)))
}

fn outward(u: f32) -> Vec3 {
    Vec3::new((u * TAU).sin(), 0.0, (u * TAU).cos())
}

/// Faces +z.
pub fn square() -> Primitive {
    with_face(Primitive::default(), Vec3::ZERO, Vec3::X, Vec3::Y)
}

/// A level square, in cells that shrink towards the middle. On some drivers a huge clipped triangle has such imprecise
/// depth that anything just above it would z-fight.
pub fn ground() -> Primitive {
    let cubed = |uv: Vec2| (2.0 * uv - 1.0).map(|place| place.powi(3));
    let mut mesh = with_grid(Primitive::default(), 16, 16, |uv| (Vec3::new(cubed(uv).x, 0.0, cubed(uv).y), Vec3::Y));
    for Vertex { position: [x, _, z], uv_sets, .. } in &mut mesh.vertices {
        *uv_sets = [(*x + 1.0) / 2.0, (*z + 1.0) / 2.0, 0.0, 0.0];
    }
    mesh
}

pub fn cube() -> Primitive {
    [Vec3::X, Vec3::Y, Vec3::Z, Vec3::NEG_X, Vec3::NEG_Y, Vec3::NEG_Z].into_iter().fold(
        Primitive::default(),
        |mesh, normal| {
            let up = if normal.y == 0.0 { Vec3::Y } else { Vec3::NEG_Z };
            with_face(mesh, normal, up.cross(normal), up)
        },
    )
}

pub fn sphere(columns: u32, rows: u32) -> Primitive {
    with_grid(Primitive::default(), columns, rows, |uv| {
        let point = outward(uv.x) * (uv.y * PI).sin() + Vec3::Y * (uv.y * PI).cos();
        (point, point)
    })
}

/// Upright and capped, with radius 1 at the bottom: a cylinder, or with a smaller top a cone.
pub fn column(sides: u32, top_radius: f32) -> Primitive {
    let mesh = with_grid(Primitive::default(), sides, 1, |uv| {
        let radius = top_radius + (1.0 - top_radius) * uv.y;
        (
            outward(uv.x) * radius + Vec3::Y * (1.0 - 2.0 * uv.y),
            (outward(uv.x) * 2.0 + Vec3::Y * (1.0 - top_radius)).normalize(),
        )
    });
    let mesh = with_grid(mesh, sides, 1, |uv| (outward(uv.x) * top_radius * uv.y + Vec3::Y, Vec3::Y));
    with_grid(mesh, sides, 1, |uv| (outward(uv.x) * (1.0 - uv.y) - Vec3::Y, Vec3::NEG_Y))
}

/// A flat ring with an outer radius of 1. Its u runs around it and its v outwards.
pub fn ring(sides: u32, inner_radius: f32) -> Primitive {
    with_grid(Primitive::default(), sides, 1, |uv| {
        (outward(uv.x) * (inner_radius + (1.0 - inner_radius) * uv.y), Vec3::Y)
    })
}
