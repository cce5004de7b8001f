//! Where operating systems, shells and file systems differ.

use std::fs;

use tempfile::tempdir;

use crate::support::footage::*;
use crate::support::*;

const SMALL: &str = "render orbits --method off --size 32x18";

#[test]
fn the_manual_and_the_help_use_no_single_quotes_which_cmd_exe_passes_on() {
    let pages = files_in("docs".as_ref()).into_iter().filter(|name| name.ends_with(".md"));
    let pages = pages.map(|name| format!("docs/{name}")).chain(["README.md".into()]);
    let helps = ["", "render", "apply", "compare", "bench", "info"]
        .map(|command| run(&mut vblur(".".as_ref(), &format!("{command} --help"))).stdout);
    for text in pages.map(|page| fs::read_to_string(page).unwrap()).chain(helps) {
        let quoted: Vec<&str> = text.lines().filter(|line| line.contains("vblur ") && line.contains(" '")).collect();
        assert!(quoted.is_empty(), "{quoted:?}");
    }
}

#[test]
fn names_with_spaces_and_other_scripts_work_in_and_out() {
    let folder = tempdir().unwrap();
    let shot = folder.path().join("prise n° 2 撮影");
    Cards(vec![Card::wall(WHITE)]).save(&shot, 14..=15);
    let mut command = vblur(folder.path(), "apply --allow-still");
    succeed_with(command.arg(shot.join("####.exr")).arg("--out").arg(shot.join("flou é/####.png")));
    assert_eq!(files_in(&shot.join("flou é")), ["0014.png", "0015.png"]);
}

#[test]
fn two_outputs_that_the_system_takes_for_one_file_are_refused() {
    let folder = tempdir().unwrap();
    let ran = run(&mut vblur(folder.path(), &format!("{SMALL} --out a.png --sharp A.png")));
    if cfg!(target_os = "linux") {
        assert_eq!(files_in(folder.path()), ["A.png", "a.png"]);
    } else {
        ran.expect_failure(2, &["the same file"]);
    }
}

#[cfg(windows)]
#[test]
fn single_quotes_from_cmd_exe_and_another_letter_case_find_the_frames() {
    let folder = tempdir().unwrap();
    Cards(vec![Card::wall(WHITE)]).save(&folder.path().join("shot"), 14..=15);
    succeed(folder.path(), r"apply 'SHOT\####.EXR' --allow-still --out 'out/####.png'");
    assert_eq!(files_in(&folder.path().join("out")), ["0014.png", "0015.png"]);
}

#[cfg(windows)]
#[test]
fn a_file_that_a_viewer_holds_open_costs_no_work() {
    use std::os::windows::fs::OpenOptionsExt;
    const FILE_SHARE_READ: u32 = 1;
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("a.png"), "old").unwrap();
    let _viewer = fs::File::options().read(true).share_mode(FILE_SHARE_READ).open(folder.path().join("a.png")).unwrap();
    let ran = run(&mut vblur(folder.path(), &format!("{SMALL} --out a.png")));
    let kept = files_in(folder.path()).pop().unwrap();
    ran.expect_failure(1, &["a.png", "open in another program", &kept]);
    assert_eq!(read_png(folder.path().join(kept)).len(), 32 * 18);
}

#[cfg(target_os = "linux")]
#[test]
fn a_drive_with_no_fsync_keeps_the_file_and_one_that_loses_data_fails() {
    let (build, folder) = (tempdir().unwrap(), tempdir().unwrap());
    fs::write(build.path().join("drive.c"), "#include <errno.h>\nint fsync(int file) { errno = ANSWER; return -1; }")
        .unwrap();
    for (answer, is_written) in [("EIO", false), ("ENOSPC", false), ("ENOTSUP", true), ("EINVAL", true)] {
        let compile = format!("-shared -fPIC -DANSWER={answer} drive.c -o drive.so");
        assert_eq!(run(std::process::Command::new("cc").args(compile.split(' ')).current_dir(&build)).code, Some(0));
        fs::write(folder.path().join("a.png"), "old").unwrap();
        let mut command = vblur(folder.path(), &format!("{SMALL} --out a.png"));
        let ran = run(command.env("LD_PRELOAD", build.path().join("drive.so")));
        assert_eq!(ran.code == Some(0), is_written, "{answer}: {}", ran.stderr);
        assert_eq!(fs::read(folder.path().join("a.png")).unwrap() != b"old", is_written, "{answer}");
        assert_eq!(files_in(folder.path()), ["a.png"]);
    }
}

#[cfg(unix)]
#[test]
fn what_ffmpeg_prints_is_passed_on_and_only_its_failure_costs_the_video() {
    use std::os::unix::fs::PermissionsExt;
    let (tools, folder) = (tempdir().unwrap(), tempdir().unwrap());
    let render_with = |script: &str| {
        let (ffmpeg, path) = (tools.path().join("ffmpeg"), std::env::var("PATH").unwrap());
        fs::write(&ffmpeg, format!("#!/bin/sh\nPATH=${{PATH#*:}}\n{script}")).unwrap();
        fs::set_permissions(&ffmpeg, fs::Permissions::from_mode(0o755)).unwrap();
        let mut command = vblur(folder.path(), &format!("{SMALL} --frames 0..3 --out a.mp4"));
        run(command.env("PATH", format!("{}:{path}", tools.path().display())))
    };
    render_with("cat >/dev/null; echo no such encoder >&2; exit 1").expect_failure(1, &["a.mp4", "no such encoder"]);
    render_with("cat >/dev/null").expect_failure(1, &["a.mp4", "wrote nothing"]);
    assert!(files_in(folder.path()).is_empty());
    let ran = render_with(r#"printf 'remarque \351\r\n' >&2; exec ffmpeg "$@""#);
    assert!(ran.code == Some(0) && ran.stderr.contains("ffmpeg said: remarque"), "{}", ran.stderr);
    assert_eq!(video_frames(&folder.path().join("a.mp4")), 3);
}

#[cfg(unix)]
#[test]
fn under_nohup_a_closed_terminal_does_not_end_the_run() {
    let folder = tempdir().unwrap();
    let mut command = std::process::Command::new("nohup");
    command.arg(PROGRAM).args(SMALL.split(' ')).args(["--frames", "0..100000", "--out", "%d.png"]);
    let mut child = spawn_in_group(command.current_dir(&folder).stdout(std::process::Stdio::null()));
    wait_until("a frame is written", || folder.path().join("0.png").exists());
    // SAFETY: sending a signal touches no memory.
    assert_eq!(unsafe { libc::kill(child.id() as i32, libc::SIGHUP) }, 0);
    let later = folder.path().join(format!("{}.png", files_in(folder.path()).len() + 50));
    wait_until("it has gone on or ended", || later.exists() || child.try_wait().unwrap().is_some());
    assert!(later.exists());
    interrupt(&child);
    child.wait().unwrap();
}
