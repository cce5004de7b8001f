//! The subcommands, and what they say when something is wrong.

use serde_json::Value;
use tempfile::tempdir;

use crate::support::*;

#[test]
fn wrong_usage_exits_with_2_and_says_what_to_do() {
    let folder = tempdir().unwrap();
    for (options, words) in [
        ("--size 0x10", "at least 1"),
        ("--size 30000x10", "too large"),
        ("--size 9000x9000", "too large"),
        ("--fps 0", "fps is 0"),
        ("--shutter NaN", "shutter angle"),
        ("--shutter -5", "shutter angle"),
        ("--samples 0", "samples is 0"),
        ("--method smear", "reconstruct"),
        ("--method stretch", "this scene has none"),
        ("--method object --view tiles", "no tiles"),
        ("--background red", "hexadecimal"),
        ("--frames 5..5", "at least one frame"),
        ("--frames 0..3", "%04d"),
        ("--velocity v.txt", ".flo"),
        ("--animation Jump", "\"loop\""),
        ("--camera 7", "\"circling\""),
        ("--device abacus", "the devices are 0"),
    ] {
        run(&mut vblur(folder.path(), &format!("render orbits --out a.png {options}"))).expect_failure(2, &[words]);
    }
    assert!(files_in(folder.path()).is_empty());
}

#[test]
fn a_missing_file_or_scene_is_named() {
    let folder = tempdir().unwrap();
    let empty = folder.path();
    run(&mut vblur(empty, "render gone.glb --out a.png")).expect_failure(1, &["gone.glb", "no such file"]);
    run(&mut vblur(empty, "orbitz")).expect_failure(1, &["orbitz", "orbits, corridor"]);
}

/// Only on Linux can a display be absent, and does the loader obey these variables for every user.
#[cfg(target_os = "linux")]
#[test]
fn a_missing_driver_layer_or_display_is_named() {
    let folder = tempdir().unwrap();
    let (empty, render) = (folder.path(), "render orbits --out a.png --validate");
    run(&mut vblur(empty, "")).expect_failure(1, &["no display", "vblur render"]);
    run(vblur(empty, render).env("VK_LAYER_PATH", empty)).expect_failure(1, &["vulkan-validationlayers"]);
    let no_driver = empty.join("none.json");
    run(vblur(empty, render).env("VK_ICD_FILENAMES", &no_driver).env("VK_DRIVER_FILES", &no_driver))
        .expect_failure(1, &["no Vulkan driver"]);
}

#[test]
fn info_lists_the_machine_or_a_scene_and_completions_know_the_flags() {
    let folder = tempdir().unwrap();
    let machine = succeed(folder.path(), "info").stdout;
    assert!(machine.contains("Devices\n  0  ") && machine.contains("swarm"), "{machine}");
    assert_eq!(machine.contains("VK_LAYER_KHRONOS_validation"), can_validate(), "{machine}");
    let chase = run(&mut vblur(folder.path(), "info chase")).stdout;
    assert!(chase.contains("0  \"loop\": 15.000 s") && chase.contains("1  \"behind\""), "{chase}");
    let swarm = run(&mut vblur(folder.path(), "info swarm")).stdout;
    assert!(swarm.split(' ').nth(2).unwrap().parse::<u32>().unwrap() >= 500_000, "{swarm}");
    assert!(run(&mut vblur(folder.path(), "completions bash")).stdout.contains("--camera-motion"));
}

#[test]
fn two_passes_give_the_same_bytes_as_multiple_render_targets() {
    let folder = tempdir().unwrap();
    let render = |options: &str| {
        succeed(folder.path(), &format!("render chase --frame 15 --size 320x180 --out a.exr {options}"));
        std::fs::read(folder.path().join("a.exr")).unwrap()
    };
    for method in ["object", "reconstruct"] {
        assert!(render(&format!("--method {method}")) == render(&format!("--method {method} --two-pass")), "{method}");
    }
}

#[test]
fn camera_taps_and_separation_place_the_copies() {
    let (folder, mut model) = (tempdir().unwrap(), Model::flat());
    model.patch(WHITE, [0.0; 3], [1.0, 40.0]);
    model.slide(CAMERA, [20.0, 0.0, 0.0]);
    std::fs::write(folder.path().join("bar.glb"), model.glb()).unwrap();
    succeed(
        folder.path(),
        "render bar.glb --frame 15 --size 256x144 --background 000000 --method camera --taps-each-way 2 --separation 0.5 --out a.png",
    );
    let row = &read_png(folder.path().join("a.png"))[72 * 256..73 * 256];
    assert_eq!(
        (0..256).filter(|&x| row[x][0] > 60).collect::<Vec<_>>(),
        [107, 108, 117, 118, 127, 128, 137, 138, 147, 148]
    );
}

#[test]
fn each_view_shows_its_buffer() {
    let (folder, mut model) = (tempdir().unwrap(), Model::flat());
    let mover = model.patch([0.5; 3], [0.0; 3], [30.0, 40.0]);
    model.slide(mover, [13.0, 0.0, 0.0]);
    std::fs::write(folder.path().join("box.glb"), model.glb()).unwrap();
    // Just left, just reached, and never touched.
    let view = |name: &str, method: &str| {
        succeed(
            folder.path(),
            &format!(
                "render box.glb --frame 15 --size 256x144 --background 000000 --method {method} --view {name} --out a.png"
            ),
        );
        let pixels = read_png(folder.path().join("a.png"));
        [96, 156, 10].map(|x| pixels[72 * 256 + x])
    };
    let near = |a: [u8; 3], b: [u8; 3]| (0..3).all(|channel| a[channel].abs_diff(b[channel]) < 6);
    let (white, red, black) = ([255; 3], [255, 0, 0], [0; 3]);
    let [now, before] = [view("velocity", "layered"), view("previous-velocity", "off")];
    assert!(
        near(now[0], white) && near(now[1], red) && near(before[0], red) && near(before[1], white),
        "{now:?} {before:?}"
    );
    let [left, reached, untouched] = view("taken", "object");
    assert!(left[0] > left[2] && reached[2] > reached[0] && untouched[0] == untouched[2]);
    assert_eq!(view("sharp", "layered"), [black, [188; 3], black]);
    assert!(matches!(view("depth", "off"), [[0, 0, 0], [100..=200, ..], [0, 0, 0]]));
    let error = view("error", "off");
    assert!(error[0][0] > 200 && error[2] == black && view("error", "reference") == [black; 3], "{error:?}");
    let tiles = view("tiles", "reconstruct");
    assert!(tiles[0][0] > tiles[0][1] + 50 && tiles[2] == black, "{tiles:?}");
    let reach = view("reach", "reconstruct");
    assert!(reach[0] != black && reach[2] == black, "{reach:?}");
    for dimmed in ["movers", "seeds"].map(|name| view(name, "layered")) {
        assert!(dimmed[1] != [188; 3] && dimmed[1] != black && dimmed[2] == black, "{dimmed:?}");
    }
}

#[test]
fn bench_prints_its_fields_and_the_blurs_fit_their_memory() {
    let folder = tempdir().unwrap();
    let bench = |method: &str| -> Value {
        serde_json::from_str(
            &succeed(folder.path(), &format!("bench corridor --size 1920x1080 --runs 1 --json --method {method}"))
                .stdout,
        )
        .unwrap()
    };
    let off = bench("off");
    assert!(off["device"].is_string() && off["blur_ms"] == 0.0, "{off}");
    for (method, pass, most_bytes) in [("reconstruct", "gather", 64e6), ("layered", "hidden layer", 140e6)] {
        let report = bench(method);
        let bytes = report["gpu_memory_bytes"].as_f64().unwrap() - off["gpu_memory_bytes"].as_f64().unwrap();
        assert!(bytes > 1e6 && bytes <= most_bytes, "{method} takes {bytes} bytes");
        let [frame_ms, blur_ms, pass_ms] =
            [&report["frame_ms"], &report["blur_ms"], &report["passes"][pass]].map(|ms| ms.as_f64().unwrap());
        assert!(frame_ms >= blur_ms && blur_ms >= pass_ms && pass_ms > 0.0, "{report}");
    }
}

#[test]
fn compare_writes_every_method_and_reports_the_psnr_of_its_own_pictures() {
    let folder = tempdir().unwrap();
    let table = succeed(folder.path(), "compare sprites --size 192x108 --out out").stdout;
    assert!(table.contains("trails the frame by design"), "{table}");
    let out = folder.path().join("out");
    let report: Value = serde_json::from_slice(&std::fs::read(out.join("compare.json")).unwrap()).unwrap();
    let rows = report["methods"].as_array().unwrap();
    assert_eq!(rows.len(), 7);
    for row in rows {
        let method = row["method"].as_str().unwrap();
        let measured = psnr(&read_png(out.join(format!("{method}.png"))), &read_png(out.join("reference.png")));
        assert!(
            (row["psnr"].as_f64().unwrap() - measured).abs() < 0.01
                && row["flip"].is_number()
                && row["frame_ms"].is_number(),
            "{row}"
        );
        assert_eq!(read_png(out.join(format!("{method}-error.png"))).len(), 192 * 108);
    }
    assert!(read_png(out.join("sheet.png")).len() > 7 * 192 * 108);
}
