//! Files that `vblur render` writes: their contents, and that they appear whole or not at all.

use std::fs;
use std::path::Path;
use std::process::Command;

use tempfile::{TempDir, tempdir};

use crate::support::*;

fn folder_with_box() -> TempDir {
    let (folder, mut model) = (tempdir().unwrap(), Model::flat());
    let mover = model.patch(WHITE, [0.0; 3], [30.0; 2]);
    let glow = serde_json::json!({ "KHR_materials_emissive_strength": { "emissiveStrength": 4 } });
    *model.material(mover) = serde_json::json!({ "pbrMetallicRoughness": { "baseColorFactor": [0, 0, 0, 1] }, "emissiveFactor": [1.0, 0.125, 0.0], "extensions": glow });
    model.slide(mover, [6.0, -2.0, 0.0]);
    fs::write(folder.path().join("box.glb"), model.glb()).unwrap();
    folder
}

fn middle_of_exr(path: &Path) -> [f32; 3] {
    let image = exr::prelude::read_first_rgba_layer_from_file(
        path,
        |_, _| [0.0; 3],
        |middle, at, (red, green, blue, _): (f32, f32, f32, f32)| {
            if (at.x(), at.y()) == (128, 72) {
                *middle = [red, green, blue];
            }
        },
    );
    image.unwrap().layer_data.channel_data.pixels.map(|value| (value * 20.0).round() / 20.0)
}

#[test]
fn png_is_clamped_srgb_exr_is_linear_and_velocity_is_in_pixels() {
    let folder = folder_with_box();
    succeed(folder.path(), "render box.glb --size 256x144 --frames 14..16 --out seq/%04d.PNG --velocity seq/%d.flo");
    assert_eq!(files_in(&folder.path().join("seq")), ["0014.PNG", "0015.PNG", "14.flo", "15.flo"]);
    assert_eq!(read_png(folder.path().join("seq/0015.PNG"))[72 * 256 + 128], [255, 188, 0]);
    let flo = fs::read(folder.path().join("seq/15.flo")).unwrap();
    let words = flo.as_chunks::<4>().0;
    assert_eq!(
        (f32::from_le_bytes(words[0]), u32::from_le_bytes(words[1]), u32::from_le_bytes(words[2])),
        (202_021.25, 256, 144)
    );
    assert_eq!(words.len(), 3 + 2 * 256 * 144);
    assert_eq!([3, 4].map(|word| f32::from_le_bytes(words[word + 2 * (72 * 256 + 128)]).round()), [6.0, 2.0]);

    succeed(folder.path(), "render box.glb --size 256x144 --frame 15 --out a.exr --velocity v.exr");
    assert_eq!(
        [middle_of_exr(&folder.path().join("a.exr")), middle_of_exr(&folder.path().join("v.exr"))],
        [[4.0, 0.5, 0.0], [6.0, 2.0, 0.0]]
    );
}

#[test]
fn videos_are_tagged_as_srgb_and_keep_a_fractional_rate() {
    let folder = folder_with_box();
    for name in ["a.mp4", "a.webm"] {
        succeed(folder.path(), &format!("render box.glb --size 64x36 --frames 0..3 --fps 30000/1001 --out {name}"));
        let fields = "stream=color_space,color_transfer,color_primaries,r_frame_rate";
        let probed =
            run(Command::new("ffprobe").args(["-show_entries", fields, "-of", "csv", name]).current_dir(&folder));
        assert!(probed.stdout.starts_with("stream,bt709,iec61966-2-1,bt709,30000/1001"), "{}", probed.stdout);
    }
}

#[test]
fn videos_hold_every_frame_whatever_their_name() {
    let folder = folder_with_box();
    // Windows allows no colon in a name.
    for name in ["a.gif", if cfg!(windows) { "-x&$(y)%d.mp4" } else { "-x:$(y)%d.mp4" }, "b.webm"] {
        succeed(folder.path(), &format!("render box.glb --size 65x37 --frames 10..17 --out={name}"));
        assert_eq!(video_frames(&folder.path().join(name)), 7, "{name}");
    }
}

#[test]
fn without_ffmpeg_gif_works_and_mp4_says_why_not() {
    let folder = folder_with_box();
    // The rest of the PATH stays, because Windows finds libraries on it.
    let path = std::env::var_os("PATH").unwrap();
    let has_ffmpeg = |folder: &Path| folder.join("ffmpeg").with_extension(std::env::consts::EXE_EXTENSION).exists();
    let path = std::env::join_paths(std::env::split_paths(&path).filter(|folder| !has_ffmpeg(folder))).unwrap();
    let without = |name: &str| {
        run(vblur(folder.path(), &format!("render box.glb --size 32x18 --frames 0..2 --out {name}")).env("PATH", &path))
    };
    assert_eq!(without("a.gif").code, Some(0));
    without("a.mp4").expect_failure(1, &["a.mp4", "needs ffmpeg"]);
    assert_eq!(files_in(folder.path()), ["a.gif", "box.glb"]);
}

#[test]
fn ctrl_c_keeps_the_finished_frames_and_leaves_nothing_broken() {
    for name in ["%04d.png", "a.gif", "a.mp4"] {
        let folder = folder_with_box();
        let mut command = vblur(
            folder.path(),
            &format!("render box.glb --size 64x36 --frames 0..100000 --out out/{name} --velocity flow/%d.flo"),
        );
        let child = spawn_in_group(&mut command);
        wait_until("three frames are done", || folder.path().join("flow/2.flo").exists());
        interrupt(&child);
        let output = child.wait_with_output().unwrap();
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(1) && said.contains("interrupted"), "{name}, {}: {said}", output.status);

        let (out, finished) = (folder.path().join("out"), files_in(&folder.path().join("flow")).len());
        let frames: usize = files_in(&out)
            .iter()
            .map(|file| {
                if name.ends_with("png") {
                    read_png(out.join(file)).len() / (64 * 36)
                } else {
                    video_frames(&out.join(file))
                }
            })
            .sum();
        assert_eq!(frames, finished, "{name}");
    }
}

#[cfg(unix)]
#[test]
fn a_full_disk_is_named_and_the_old_file_survives() {
    let folder = tempdir().unwrap();
    for name in ["a.png", "a.exr", "a.gif", "a.mp4", "a.webm"] {
        fs::write(folder.path().join(name), "old").unwrap();
        // A limit on file size fails a write just as a full disk does.
        let arguments = ["render", "corridor", "--method", "off", "--size", "640x360", "--out", name];
        let limited = ["-c", "trap '' XFSZ; ulimit -f 4; exec \"$@\"", "sh", PROGRAM];
        run(Command::new("sh")
            .args(limited)
            .args(arguments)
            .env("MESA_SHADER_CACHE_DISABLE", "true")
            .current_dir(&folder))
        .expect_failure(1, &["could not write", name]);
        assert_eq!(fs::read(folder.path().join(name)).unwrap(), b"old");
    }
    assert_eq!(files_in(folder.path()), ["a.exr", "a.gif", "a.mp4", "a.png", "a.webm"]);
}

#[test]
fn an_unwritable_place_is_named() {
    let folder = tempdir().unwrap();
    fs::create_dir(folder.path().join("folder.png")).unwrap();
    fs::write(folder.path().join("a.png"), "old").unwrap();
    run(&mut vblur(folder.path(), "render orbits --out folder.png")).expect_failure(1, &["folder.png", "not a file"]);
    run(&mut vblur(folder.path(), "render orbits --out a.png/b.png")).expect_failure(1, &["a.png/b.png", "folder"]);
    assert_eq!(files_in(folder.path()), ["a.png", "folder.png"]);
}

#[test]
fn the_pipeline_cache_is_kept_and_a_damaged_one_is_replaced() {
    let folder = tempdir().unwrap();
    let render = || {
        let mut command = vblur(folder.path(), "render orbits --method off --size 16x9 --out a.png");
        succeed_with(command.env("XDG_CACHE_HOME", folder.path()));
    };
    render();
    let cache = folder.path().join("vblur").join(&files_in(&folder.path().join("vblur"))[0]);
    let mut damaged = fs::read(&cache).unwrap();
    damaged[8] ^= 0xff;
    fs::write(&cache, &damaged).unwrap();
    render();
    assert_ne!(fs::read(&cache).unwrap()[8], damaged[8]);
}

#[test]
fn a_frame_that_fails_in_the_background_fails_the_run_and_keeps_the_others_whole() {
    let folder = tempfile::tempdir().unwrap();
    for blocked in [2, 19] {
        let _ = std::fs::remove_dir_all(folder.path().join("out"));
        std::fs::create_dir_all(folder.path().join(format!("out/{blocked}.png"))).unwrap();
        let arguments = "render sprites --frames 0..20 --size 64x36 --out out/%d.png --sharp out/sharp.gif";
        run(&mut vblur(folder.path(), arguments)).expect_failure(1, &[&format!("out/{blocked}.png")]);
        let names = files_in(&folder.path().join("out"));
        assert!(names.contains(&"sharp.gif".into()) && names.iter().all(|name| !name.ends_with(".part")), "{names:?}");
        (0..blocked)
            .for_each(|frame| assert_eq!(read_png(folder.path().join(format!("out/{frame}.png"))).len(), 64 * 36));
    }
}
