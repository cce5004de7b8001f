//! A real window on a private X server, driven by xdotool.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use tempfile::TempDir;

use crate::support::*;

/// Stops a process when the test ends, however it ends.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        // Asked politely, Xvfb removes its socket.
        if self.0.try_wait().is_ok_and(|status| status.is_none()) {
            let _ = Command::new("bash").args(["-c", &format!("kill {}", self.0.id())]).status();
            let _ = self.0.wait();
        }
    }
}

struct Desktop {
    program: Running,
    _server: Running,
    display: String,
    window: String,
    folder: TempDir,
}

impl Desktop {
    /// The folder holds `box.glb`, a red box that moves; `still.glb`; and `cut.glb`.
    fn open(arguments: &str) -> Self {
        let (folder, mut model) = (tempfile::tempdir().unwrap(), Model::flat());
        let mover = model.patch(RED, [0.0; 3], [20.0; 2]);
        fs::write(folder.path().join("still.glb"), model.glb()).unwrap();
        model.slide(mover, [12.0, 0.0, 0.0]);
        fs::write(folder.path().join("box.glb"), model.glb()).unwrap();
        fs::write(folder.path().join("cut.glb"), &model.glb()[..99]).unwrap();

        let xvfb = Command::new("Xvfb")
            .args(["-displayfd", "1", "-noreset", "-screen", "0", "1024x768x24"])
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn();
        let (mut server, mut number) = (Running(xvfb.expect("this test needs Xvfb")), String::new());
        BufReader::new(server.0.stdout.take().unwrap()).read_line(&mut number).unwrap();
        let (display, log) = (format!(":{}", number.trim()), File::create(folder.path().join("log")).unwrap());
        // A GPU would otherwise finish the picture as `--studio` does.
        let finish = ["--no-antialias", "--no-ground", "--tone-map=none"]
            .into_iter()
            .filter(|_| !arguments.contains("--tone-map"));
        let program = Running(
            vblur(folder.path(), arguments)
                .args(finish)
                .arg("--validate")
                .env("DISPLAY", &display)
                .stderr(log)
                .spawn()
                .unwrap(),
        );
        let mut desktop = Self { program, _server: server, display, window: String::new(), folder };
        wait_until("the window has drawn a frame", || {
            desktop.window = desktop.xdotool("search --name vblur.-");
            !desktop.window.is_empty()
        });
        desktop.xdotool(&format!("windowfocus --sync {}", desktop.window));
        desktop
    }

    fn xdotool(&self, arguments: &str) -> String {
        let output = Command::new("xdotool").args(arguments.split(' ')).env("DISPLAY", &self.display).output();
        String::from_utf8_lossy(&output.expect("this test needs xdotool").stdout).trim().into()
    }

    fn log(&self) -> String {
        fs::read_to_string(self.folder.path().join("log")).unwrap()
    }

    fn title(&self) -> String {
        self.xdotool(&format!("getwindowname {}", self.window))
    }

    #[track_caller]
    fn wait_for_title(&self, words: &str) {
        wait_until(words, || self.title().contains(words));
    }

    fn resize(&self, width: u32, height: u32) {
        self.xdotool(&format!("windowsize {} {width} {height}", self.window));
    }

    fn screenshot(&self) -> Vec<[u8; 3]> {
        let path = self.folder.path().join("vblur-0001.png");
        self.xdotool("key p");
        wait_until("the screenshot is saved", || path.exists());
        let pixels = read_png(&path);
        fs::remove_file(path).unwrap();
        pixels
    }

    /// What `vblur render` gives for the frame that the window starts paused on.
    fn rendered(&self, options: &str) -> Vec<[u8; 3]> {
        succeed(self.folder.path(), &format!("render box.glb --frame 15 --out expected.png {options}"));
        read_png(self.folder.path().join("expected.png"))
    }

    #[track_caller]
    fn wait_for_picture(&self, expected: &[[u8; 3]]) {
        wait_until("the picture is as expected", || {
            Some(self.screenshot()).is_some_and(|shown| shown.len() == expected.len() && psnr(&shown, expected) > 60.0)
        });
    }

    /// `None` once the program has ended.
    fn resident_kb(&self) -> Option<f64> {
        let status = fs::read_to_string(format!("/proc/{}/status", self.program.0.id())).ok()?;
        status.lines().find_map(|line| line.strip_prefix("VmRSS:")?.trim().strip_suffix(" kB")?.parse().ok())
    }

    fn expect_clean_exit(mut self) {
        wait_until("the program has ended", || self.program.0.try_wait().unwrap().is_some());
        assert!(
            self.program.0.wait().unwrap().success() && self.log().ends_with("validation: 0 errors, 0 warnings\n"),
            "{}",
            self.log()
        );
    }
}

#[test]
fn toggle_pause_resize_hide_and_quit() {
    let desktop = Desktop::open("--size 480x270");
    desktop.wait_for_title("orbits - object | camera -");
    for (key, title) in [
        ("Tab", "- camera -"),
        ("Tab", "- object -"),
        ("t", "- layered | reference -"),
        ("x", "- layered -"),
        ("5", "- reconstruct -"),
        ("space", "paused"),
    ] {
        desktop.xdotool(&format!("key {key}"));
        desktop.wait_for_title(title);
    }
    let frozen = desktop.screenshot();
    assert!(desktop.screenshot() == frozen);
    desktop.xdotool("key 1");
    desktop.wait_for_title("- off -");
    assert!(desktop.screenshot() != frozen, "a paused frame should keep its blur");

    desktop.xdotool("key h space");
    desktop.resize(700, 401);
    wait_until("the picture fills the window", || desktop.screenshot().len() == 700 * 401);
    desktop.xdotool(&format!("windowunmap --sync {0} windowmap --sync {0} windowfocus --sync {0}", desktop.window));
    desktop.xdotool("key Escape");
    desktop.expect_clean_exit();
}

#[test]
fn the_window_shows_what_render_writes_refines_the_reference_splits_and_flies() {
    let desktop = Desktop::open("box.glb --frame 15 --size 256x144");
    desktop.xdotool("key h");
    let [object, reference, layered] = ["object", "reference", "layered --steps auto"]
        .map(|method| desktop.rendered(&format!("--size 256x144 --method {method}")));
    desktop.wait_for_picture(&object);
    desktop.xdotool("key 7");
    desktop.wait_for_picture(&reference);

    desktop.xdotool("key 3 x");
    let split_at = |split: usize| -> Vec<_> {
        (0..object.len()).map(|i| if i % 256 < split { object[i] } else { layered[i] }).collect()
    };
    desktop.wait_for_picture(&split_at(128));
    for step in ["mousemove 128 100", "mousedown 1", "mousemove 64 100", "mouseup 1"] {
        desktop.xdotool(step);
        // Gives each step a frame of its own.
        desktop.screenshot();
    }
    desktop.wait_for_picture(&split_at(64));

    desktop.xdotool("key x keydown d");
    wait_until("the camera has moved", || {
        Some(desktop.screenshot()).is_some_and(|shown| shown[72 * 256 + 128] != object[72 * 256 + 128])
    });
    desktop.xdotool("keyup d key r");
    desktop.wait_for_picture(&object);
    desktop.xdotool("key Escape");
    desktop.expect_clean_exit();
}

/// The other tests compare the window with `render`, and would pass if both were wrong alike.
#[test]
fn each_method_gives_the_box_its_exact_ramps_in_the_window() {
    let desktop = Desktop::open("box.glb --frame 15 --size 256x144 --shutter 720 --steps 1 --background 000000");
    desktop.xdotool("key h");
    // The box is 40 px wide, and travels 24 px in the exposure.
    fn covered(x: f32, shifts: impl ExactSizeIterator<Item = f32>) -> f32 {
        let count = shifts.len() as f32;
        shifts.filter(|shift| (x + shift).abs() < 20.0).count() as f32 / count
    }
    let centred: fn(f32) -> f32 = |x| covered(x, (0..240).map(|nth| (nth as f32 - 119.5) / 10.0));
    let trailing = |x| if x < -32.0 { 0.0 } else { covered(x, (0..12).map(|tap| 2.0 * tap as f32)) };
    for (key, method, exact, most) in [
        (3, "object", trailing as fn(f32) -> f32, 0.01),
        (5, "reconstruct", centred, 0.05),
        (6, "layered", centred, 0.03),
        (7, "reference", centred, 0.02),
    ] {
        desktop.xdotool(&format!("key {key}"));
        desktop.wait_for_title(&format!("- {method} -"));
        let error = || {
            let shown = desktop.screenshot();
            let level = |x: usize| ((f32::from(shown[72 * 256 + x][0]) / 255.0 + 0.055) / 1.055).powf(2.4);
            let errors = (0..256).map(|x| (level(x) - exact(x as f32 - 127.5)).abs());
            if shown.len() == 256 * 144 { errors.fold(0.0, f32::max) } else { f32::INFINITY }
        };
        // The panel takes a frame to go, and the reference several to refine.
        let errors = Vec::from_iter((0..20).map(|_| error()).take_while(|error| *error > most));
        assert!(errors.len() < 20, "{method} is off by {errors:?}");
    }
    desktop.xdotool("key Escape");
    desktop.expect_clean_exit();
}

#[test]
fn a_heavy_picture_is_at_full_resolution_when_paused() {
    const OPTIONS: &str = "--size 400x300 --method off --supersample 6 --tone-map agx --antialias --no-ground";
    let desktop = Desktop::open(&format!("still.glb {OPTIONS}"));
    desktop.xdotool("key h");
    // Whether the scale drops depends on the machine's speed, so `viewer/pacing.rs` tests that with given times.
    // Each screenshot waits for a frame, which gives it the chance to.
    (0..4).for_each(|_| drop(desktop.screenshot()));
    succeed(desktop.folder.path(), &format!("render still.glb {OPTIONS} --out expected.png"));
    desktop.xdotool("key space");
    desktop.wait_for_picture(&read_png(desktop.folder.path().join("expected.png")));
    desktop.wait_for_title("ms - paused");
    desktop.xdotool("key Escape");
    desktop.expect_clean_exit();
}

#[test]
fn a_bad_file_keeps_the_scene_and_a_scene_switch_is_not_motion() {
    let desktop = Desktop::open("orbits --frame 15 --size 640x600");
    // Keys that arrive before the field has focus are commands, so the names use none that matter, and it retries.
    fs::copy(desktop.folder.path().join("box.glb"), desktop.folder.path().join("job.glb")).unwrap();
    let open_until = |name: &str, opened: &dyn Fn() -> bool| {
        wait_until(name, || {
            desktop.xdotool(&format!("mousemove 100 78 sleep 0.5 click 1 sleep 1 key ctrl+a type {name}"));
            desktop.xdotool("key Return sleep 1");
            opened()
        });
    };
    // Esc closes the list of scenes, and leaves the window open.
    for step in ["mousemove 100 14", "click 1", "mousemove 101 14", "key Escape"] {
        desktop.xdotool(step);
        desktop.screenshot();
    }
    open_until("cut.glb", &|| desktop.log().contains("error: cut.glb: the file is truncated"));
    assert!(desktop.title().contains("orbits"));
    open_until("job.glb", &|| desktop.title().contains("job.glb"));
    desktop.wait_for_picture(&desktop.rendered("--size 360x600 --method object"));

    // The command that the panel copies renders the same picture.
    desktop.xdotool("mousemove 160 100 sleep 0.5 click 1");
    wait_until("the command is copied", || desktop.log().contains("copied: vblur "));
    let log = desktop.log();
    succeed(desktop.folder.path(), log.split("copied: vblur ").nth(1).unwrap().lines().next().unwrap());
    desktop.wait_for_picture(&read_png(desktop.folder.path().join("frame.png")));
    desktop.xdotool("key Escape");
    desktop.expect_clean_exit();
}

#[test]
fn two_hundred_resizes_and_switches_leave_no_message_and_flat_memory() {
    let desktop = Desktop::open("box.glb --size 320x200");
    desktop.xdotool("key h");
    let (mut next, mut memory) = (random(5), Vec::new());
    for round in 0..200 {
        desktop.resize(1 + (next() * 300.0) as u32, 1 + (next() * 200.0) as u32);
        desktop.xdotool(&format!("key {}", 1 + (next() * 7.0) as u32));
        // Waits for a frame at this size.
        desktop.screenshot();
        memory.extend((round % 100 == 99).then(|| desktop.resident_kb().unwrap()));
    }
    assert!(memory[1] < memory[0] * 1.1, "{memory:?} kB");
    desktop.xdotool("key Escape");
    desktop.expect_clean_exit();
}

#[test]
fn two_thousand_frames_leave_no_message_and_flat_memory() {
    let mut desktop = Desktop::open("box.glb --size 320x100 --method reconstruct --exit-after 2000");
    let mut memory = Vec::new();
    while desktop.program.0.try_wait().unwrap().is_none() {
        memory.extend(desktop.resident_kb());
        std::thread::sleep(std::time::Duration::from_millis(100));
    }
    let (early, late) = memory.split_at(memory.len() / 2);
    let peak = |sizes: &[f64]| sizes.iter().copied().fold(0.0, f64::max);
    assert!(peak(late) < peak(early) * 1.03, "{} then {} kB", peak(early), peak(late));
    desktop.expect_clean_exit();
}
