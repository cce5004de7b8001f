//! A cart on a round track. Space switches between vblur, Bevy's own motion blur and none.

use std::f32::consts::{FRAC_PI_2, TAU};
use std::time::Duration;

use bevy::post_process::motion_blur::MotionBlur;
use bevy::prelude::*;
use vblur_bevy::{CameraCut, Vblur, VblurPlugin};

const TRACK_RADIUS: f32 = 12.0;
const WHEEL_RADIUS: f32 = 0.45;
const SPEED: f32 = 14.0;

#[derive(Resource, Default)]
struct Choices {
    blur: usize,
    stands_still: bool,
}

#[derive(Component)]
struct Cart;

/// Radians a second, about its own z axis.
#[derive(Component)]
struct Spins(f32);

fn main() -> AppExit {
    App::new()
        .add_plugins((DefaultPlugins, VblurPlugin))
        .init_resource::<Choices>()
        // A slow machine plays it slowly, and shows the frames that a quick one would.
        .insert_resource(Time::<Virtual>::from_max_delta(Duration::from_secs(1) / 40))
        .insert_resource(ClearColor(Color::srgb(0.55, 0.72, 0.9)))
        .insert_resource(GlobalAmbientLight { brightness: 500.0, ..default() })
        .add_systems(Startup, set_up)
        .add_systems(Update, (read_keys, choose_blur.run_if(resource_changed::<Choices>), animate).chain())
        .run()
}

fn read_keys(keys: Res<ButtonInput<KeyCode>>, mut choices: ResMut<Choices>, mut cuts: MessageWriter<CameraCut>) {
    if keys.just_pressed(KeyCode::Space) {
        choices.blur = (choices.blur + 1) % 3;
    }
    if keys.just_pressed(KeyCode::KeyC) {
        choices.stands_still = !choices.stands_still;
        cuts.write(CameraCut::All);
    }
}

/// Both get the same exposure and the same number of taps.
fn choose_blur(
    mut commands: Commands,
    choices: Res<Choices>,
    camera: Single<Entity, With<Camera3d>>,
    mut label: Single<&mut Text>,
) {
    let mut camera = commands.entity(*camera);
    camera.remove::<(Vblur, MotionBlur)>();
    let (name, _) = match choices.blur {
        0 => ("vblur", camera.insert(Vblur { shutter_degrees: 360.0, ..default() })),
        1 => ("Bevy's blur", camera.insert(MotionBlur { shutter_angle: 1.0, samples: 8 })),
        _ => ("No blur", &mut camera),
    };
    label.0 = format!("{name}\nSpace: switch the blur\nC: switch the camera");
}

fn animate(
    time: Res<Time>,
    choices: Res<Choices>,
    mut cart: Single<&mut Transform, With<Cart>>,
    mut camera: Single<&mut Transform, (With<Camera3d>, Without<Cart>)>,
    mut spinning: Query<(&mut Transform, &Spins), (Without<Cart>, Without<Camera3d>)>,
) {
    let lap = Quat::from_rotation_y(time.elapsed_secs() * SPEED / TRACK_RADIUS);
    **cart = Transform::from_translation(lap * Vec3::Z * TRACK_RADIUS).with_rotation(lap);
    **camera = if choices.stands_still {
        Transform::from_xyz(0.0, 2.5, TRACK_RADIUS + 7.0).looking_at(Vec3::Y, Vec3::Y)
    } else {
        **cart * Transform::from_xyz(2.0, 1.3, 4.6).looking_at(Vec3::Y * 0.9, Vec3::Y)
    };
    for (mut place, spins) in &mut spinning {
        place.rotation = Quat::from_rotation_z(spins.0 * time.elapsed_secs());
    }
}

fn set_up(mut commands: Commands, mut meshes: ResMut<Assets<Mesh>>, mut materials: ResMut<Assets<StandardMaterial>>) {
    commands.spawn(Camera3d::default());
    commands.spawn((Text::default(), TextColor::BLACK, Node { left: px(12), top: px(12), ..default() }));
    let sun = Transform::from_xyz(1.0, 3.0, 2.0).looking_at(Vec3::ZERO, Vec3::Y);
    commands.spawn((DirectionalLight { illuminance: 4000.0, ..default() }, sun));

    let mut shape = |mesh: Mesh, colour: Color, place: Transform| {
        (Mesh3d(meshes.add(mesh)), MeshMaterial3d(materials.add(colour)), place)
    };
    let flat = Transform::from_rotation(Quat::from_rotation_x(-FRAC_PI_2));
    commands.spawn(shape(Circle::new(200.0).into(), Color::srgb(0.35, 0.55, 0.25), flat));
    let road = Annulus::new(TRACK_RADIUS - 1.8, TRACK_RADIUS + 1.8).mesh().resolution(96).build();
    commands.spawn(shape(road, Color::srgb(0.3, 0.3, 0.32), flat.with_translation(Vec3::Y * 0.01)));
    for nth in 0..48_u8 {
        let around = Transform::from_rotation(Quat::from_rotation_y(f32::from(nth) / 48.0 * TAU));
        let at = |y: f32, out: f32| around * Transform::from_xyz(0.0, y, TRACK_RADIUS + out);
        commands.spawn(shape(Cuboid::new(0.7, 0.04, 0.15).into(), Color::WHITE, at(0.0, 1.5)));
        commands.spawn(shape(
            Cuboid::new(0.2, 2.4, 0.2).into(),
            Color::hsl(f32::from(nth) * 75.0, 0.8, 0.55),
            at(1.2, -2.6),
        ));
        if nth % 6 == 0 {
            commands.spawn(shape(Cylinder::new(0.05, 3.0).into(), Color::WHITE, at(1.5, 2.4)));
        }
    }

    let blades = |count: u8, length: f32| {
        let blade = move |nth: u8| Quat::from_rotation_z(f32::from(nth) / f32::from(count) * TAU);
        (0..count)
            .map(move |nth| Transform::from_translation(blade(nth) * Vec3::Y * length / 2.0).with_rotation(blade(nth)))
    };
    commands.spawn(shape(Cylinder::new(0.15, 4.0).into(), Color::WHITE, Transform::from_xyz(0.0, 2.0, -0.3)));
    let mill = commands.spawn((Spins(9.0), Transform::from_xyz(0.0, 4.0, 0.0), Visibility::default())).id();
    for place in blades(3, 2.6) {
        commands.spawn((shape(Cuboid::new(0.3, 2.6, 0.05).into(), Color::srgb(0.9, 0.2, 0.1), place), ChildOf(mill)));
    }

    let cart = commands.spawn((Cart, Transform::default(), Visibility::default())).id();
    for (size, place) in [(vec3(2.8, 0.5, 1.2), vec3(0.0, 0.65, 0.0)), (vec3(1.2, 0.45, 1.0), vec3(-0.3, 1.1, 0.0))] {
        let body =
            shape(Cuboid::from_size(size).into(), Color::srgb(0.95, 0.6, 0.05), Transform::from_translation(place));
        commands.spawn((body, ChildOf(cart)));
    }
    for (x, z) in [(-0.9, -0.72), (-0.9, 0.72), (0.9, -0.72), (0.9, 0.72)] {
        let hub = (Spins(-SPEED / WHEEL_RADIUS), Transform::from_xyz(x, WHEEL_RADIUS, z), Visibility::default());
        let wheel = commands.spawn((hub, ChildOf(cart))).id();
        commands
            .spawn((shape(Cylinder::new(WHEEL_RADIUS, 0.2).into(), Color::srgb(0.1, 0.1, 0.1), flat), ChildOf(wheel)));
        for place in blades(5, 0.36) {
            commands.spawn((shape(Cuboid::new(0.08, 0.36, 0.22).into(), Color::WHITE, place), ChildOf(wheel)));
        }
    }
}
