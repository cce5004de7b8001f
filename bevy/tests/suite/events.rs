//! What happens in a game must leave no bad frame. Each test holds a camera with the blur against one without.

use bevy::camera::visibility::NoFrustumCulling;
use bevy::mesh::VertexAttributeValues;
use bevy::mesh::morph::{MeshMorphWeights, MorphAttributes};
use bevy::mesh::skinning::{SkinnedMesh, SkinnedMeshInverseBindposes};
use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;
use vblur_bevy::{CameraCut, Vblur};

use crate::picture::{WHOLE, assert_like, part};
use crate::stage::{CARRIED, FRAME, MOVER, SIZE, SKY, Stage};

struct Game {
    stage: Stage,
    cameras: [Entity; 2],
}

impl Game {
    fn new(blur: Vblur, msaa: Msaa) -> Self {
        let mut stage = Stage::new();
        let cameras = [stage.camera(SIZE, (blur, msaa)), stage.camera(SIZE, msaa)];
        stage.settle();
        Self { stage, cameras }
    }

    fn rest(&mut self) {
        (0..4).for_each(|_| self.stage.show(0.0));
    }

    /// Returns whether that part is blurred in each frame.
    fn play<const N: usize>(&mut self, part: Rect, mut change: impl FnMut(&mut Stage, usize)) -> [bool; N] {
        std::array::from_fn(|frame| {
            change(&mut self.stage, frame);
            self.stage.step();
            self.stage.picture(self.cameras[0]).psnr(&self.stage.picture(self.cameras[1]), part) < 60.0
        })
    }
}

/// Returns its one joint, which is also its parent.
fn add_skin(stage: &mut Stage, place: Vec3) -> Entity {
    let mesh = Mesh::from(Rectangle::new(0.8, 0.8))
        .with_inserted_attribute(Mesh::ATTRIBUTE_JOINT_INDEX, VertexAttributeValues::Uint16x4(vec![[0; 4]; 4]))
        .with_inserted_attribute(Mesh::ATTRIBUTE_JOINT_WEIGHT, vec![[1.0, 0.0, 0.0, 0.0]; 4]);
    let inverse_bindposes = stage.world().add_asset(SkinnedMeshInverseBindposes::from(vec![Mat4::IDENTITY]));
    let (joint, paint) = (
        stage.world().spawn((Transform::from_translation(place), Visibility::default())).id(),
        stage.paint(Vec3::ONE, 2.0),
    );
    stage
        .mesh(mesh, paint, Vec3::ZERO)
        .insert((SkinnedMesh { inverse_bindposes, joints: vec![joint] }, ChildOf(joint)));
    joint
}

fn zoom(stage: &mut Stage) {
    for mut lens in stage.world().query::<&mut Projection>().iter_mut(stage.world()) {
        *lens = Projection::Perspective(PerspectiveProjection { fov: 0.6, ..default() });
    }
}

#[test]
fn jumps_are_sharp() {
    let jumps: [(&str, fn(&mut Stage)); 9] = [
        ("a spawn", |it| _ = it.quad(Vec2::ONE, vec3(-1.0, 1.0, -3.0), Vec3::ONE, 2.0)),
        ("a skin's spawn", |it| _ = add_skin(it, vec3(1.5, 0.9, -3.0))),
        ("another skin's spawn", |it| _ = add_skin(it, vec3(-2.3, -0.2, -3.0))),
        ("a teleport", |it| it.place(it.mover).translation += vec3(2.0, 0.5, 0.0)),
        ("a step", |it| it.place(it.mover).translation.x -= 0.3),
        ("a teleport into the distance", |it| it.place(it.mover).translation += vec3(1.0, 0.0, -1.8)),
        ("a respawn", |it| it.place(it.rig).translation += vec3(1.5, 0.2, 0.5)),
        ("a cut", |it| it.place(it.rig).rotate_y(0.4)),
        ("a scope", zoom),
    ];
    for msaa in [Msaa::Off, Msaa::Sample4] {
        let mut game = Game::new(default(), msaa);
        for (name, jump) in jumps {
            game.rest();
            let blurred = game.play(WHOLE, |stage, frame| {
                if frame == 0 {
                    jump(stage);
                }
            });
            assert_eq!(blurred, [false; 4], "{name} with {msaa:?}");
        }
    }
}

#[test]
fn what_is_shown_again_just_inside_the_picture_is_sharp() {
    let mut game = Game::new(default(), Msaa::Off);
    let pool = |stage: &mut Stage, frame| {
        *stage.get(stage.mover) = if frame == 3 { Visibility::Hidden } else { Visibility::Visible };
        stage.place(stage.mover).translation.x = if frame < 4 { 3.9 } else { 3.2 };
    };
    assert_eq!(game.play(WHOLE, pool), [false; 7]);
}

#[test]
fn a_skin_that_takes_over_from_another_is_sharp() {
    let mut game = Game::new(default(), Msaa::Off);
    for place in [vec3(-2.7, 0.0, -3.0), vec3(2.0, 0.9, -3.0), vec3(-2.2, 0.0, -3.0), vec3(-1.0, 0.0, -3.0)] {
        let replace = |stage: &mut Stage, frame| {
            let skins = stage.world().query_filtered::<Entity, With<SkinnedMesh>>().single(stage.world());
            match (frame, skins) {
                (0, Ok(skin)) => _ = stage.world().despawn(skin),
                (1, _) => _ = add_skin(stage, place),
                _ => {}
            }
        };
        assert_eq!(game.play(WHOLE, replace), [false; 5], "at {place}");
    }
}

#[test]
fn skins_and_morphs_blur_as_a_rigid_mover_does_and_are_sharp_at_rest() {
    let mut game = Game::new(default(), Msaa::Sample4);
    *game.stage.get(game.stage.mover) = Visibility::Hidden;
    let (start, speed) = (vec3(-1.5, 0.0, -4.0), Vec3::X * 0.5);
    let pictures = ["rigid", "skin", "morph"].map(|kind| {
        let stage = &mut game.stage;
        let (mut mesh, paint) = (Mesh::from(Rectangle::new(0.8, 0.8)), stage.paint(Vec3::ONE, 2.0));
        let moved = match kind {
            "rigid" => stage.mesh(mesh, paint, start).id(),
            "skin" => add_skin(stage, start),
            _ => {
                mesh.set_morph_targets(vec![MorphAttributes::new(speed, Vec3::ZERO, Vec3::ZERO); 4]);
                stage.mesh(mesh, paint, start).insert(MeshMorphWeights::Value { weights: vec![0.0] }).id()
            }
        };
        // It starts out of sight, and comes down into view.
        for height in [9.0, 0.1, 0.0] {
            stage.place(moved).translation.y = height;
            stage.settle();
        }
        let slide = |stage: &mut Stage, frame: usize| match kind {
            "morph" => *stage.get(moved) = MeshMorphWeights::Value { weights: vec![frame as f32 + 1.0] },
            _ => stage.place(moved).translation += speed,
        };
        assert_eq!(game.play(MOVER, slide), [false, true, true], "{kind}");
        let picture = game.stage.picture(game.cameras[0]);
        assert_eq!(game.play(WHOLE, |_, _| {}), [false; 3], "{kind}");
        game.stage.world().despawn(moved);
        picture
    });
    assert_like(&pictures[1], &pictures[0], MOVER, 60.0);
    assert_like(&pictures[2], &pictures[0], MOVER, 60.0);
}

#[test]
fn what_the_camera_carries_is_sharp_when_it_moves_in_jerks() {
    let mut game = Game::new(default(), Msaa::Off);
    let jerk = |stage: &mut Stage, frame| {
        if [0, 1, 4, 6, 9].contains(&frame) {
            stage.place(stage.rig).rotate_y(0.06);
        }
    };
    assert_eq!(game.play(CARRIED.inflate(0.005), jerk), [false; 11]);
    assert_eq!(game.play(SKY, jerk), [true; 2]);
}

#[test]
fn a_followed_car_that_moves_only_in_physics_ticks_is_sharp() {
    let mut game = Game::new(default(), Msaa::Off);
    let tick = |stage: &mut Stage, frame| {
        if [0, 2, 5, 7, 10].contains(&frame) {
            for it in [stage.rig, stage.mover] {
                stage.place(it).translation.x += 0.3;
            }
        }
    };
    assert_eq!(game.play(part(0.44, 0.42, 0.12, 0.16), tick), [false; 12]);
}

#[test]
fn a_start_from_rest_is_blurred_from_its_second_frame() {
    let mut game = Game::new(default(), Msaa::Off);
    assert_eq!(game.play(WHOLE, |stage, _| stage.place(stage.mover).translation.x += 0.4), [false, true, true]);
    game.rest();
    let flick = |stage: &mut Stage, frame: usize| stage.place(stage.rig).rotate_y([0.05, 0.15, 0.1][frame]);
    assert_eq!(game.play(WHOLE, flick), [false, true, true]);
}

#[test]
fn a_looping_particle_does_not_streak_back_to_its_emitter() {
    let mut game = Game::new(default(), Msaa::Off);
    let particle = game.stage.quad(Vec2::splat(0.3), vec3(-2.0, 1.2, -4.0), Vec3::ONE, 1.0).id();
    let fly = |stage: &mut Stage, frame| stage.place(particle).translation.x = -2.0 + 0.3 * (frame % 8) as f32;
    assert_eq!(game.play(part(0.0, 0.0, 0.14, 0.4), fly), [false; 20]);
    assert!(game.play::<4>(WHOLE, |stage, frame| fly(stage, frame + 4)).contains(&true));
}

#[test]
fn a_hitch_does_not_lengthen_the_blur() {
    let mut game = Game::new(default(), Msaa::Off);
    game.stage.camera_speed = 0.0;
    game.stage.run_up();
    let steady = game.stage.picture(game.cameras[0]);
    game.stage.pose(-7.0);
    game.stage.settle();
    (-6..=-3).for_each(|time| game.stage.show(time as f32));
    game.stage.world().insert_resource(TimeUpdateStrategy::ManualDuration(3 * FRAME));
    game.stage.show(0.0);
    assert_like(&game.stage.picture(game.cameras[0]), &steady, MOVER, 41.5);
}

#[test]
fn a_cut_by_hand_spares_other_cameras() {
    for (guess_jumps, after) in [(false, [false, true, true]), (true, [false, false, true])] {
        let mut game = Game::new(Vblur { guess_jumps, ..default() }, Msaa::Off);
        let [ours, other] = game.cameras;
        for (cut, wanted) in [(CameraCut::Of(ours), after), (CameraCut::All, after), (CameraCut::Of(other), [true; 3])]
        {
            game.stage.run_up();
            game.stage.world().write_message(cut);
            assert_eq!(game.play(WHOLE, |stage, frame| stage.pose(frame as f32 + 1.0)), wanted, "{cut:?}");
        }
    }
}

#[test]
fn without_the_guess_a_camera_that_is_switched_on_is_still_sharp() {
    let mut game = Game::new(Vblur { guess_jumps: false, ..default() }, Msaa::Off);
    let ours = game.cameras[0];
    game.stage.get::<Camera>(ours).is_active = false;
    game.stage.show(-9.0);
    game.stage.get::<Camera>(ours).is_active = true;
    assert_eq!(game.play(WHOLE, |stage, frame| stage.pose(frame as f32)), [false, true]);
}

#[test]
fn blades_that_come_out_from_behind_passing_posts_have_no_sharp_patch() {
    const SIZE: UVec2 = UVec2::new(512, 288);
    let mut stage = Stage::new();
    let cameras = [true, false].map(|guess_jumps| stage.camera(SIZE, Vblur { guess_jumps, ..default() }));
    let mill = stage.quad(vec2(3.0, 0.12), Vec3::ZERO, Vec3::X, 0.0).id();
    let fence = stage.world().spawn((Transform::default(), Visibility::default())).id();
    // Bevy gives what it has culled no velocity in its first frame back.
    for nth in -8..8 {
        let place = vec3(nth as f32 * 0.7, 0.0, -2.0);
        stage.quad(vec2(0.14, 3.0), place, Vec3::ONE, 0.1).insert((ChildOf(fence), NoFrustumCulling));
    }
    *stage.get(stage.mover) = Visibility::Hidden;
    stage.settle();
    for passer in [stage.rig, fence] {
        for frame in -8..8 {
            stage.place(passer).translation.x = 0.16 * frame as f32;
            *stage.place(mill) =
                Transform::from_xyz(0.0, 0.7, -5.5).with_rotation(Quat::from_rotation_z(0.3 * frame as f32));
            stage.step();
            if frame > -5 {
                assert_like(&stage.picture(cameras[0]), &stage.picture(cameras[1]), WHOLE, 70.0);
            }
        }
    }
}
