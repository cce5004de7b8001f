//! Installs the libraries, moves the install, and builds and runs C and C++ against it.

// It relies on pkg-config and LeakSanitizer.
#![cfg(target_os = "linux")]

use std::path::{Path, PathBuf};
use std::process::Command;

const STRICT: [&str; 4] = ["-Wall", "-Wextra", "-Werror", "-fsanitize=address"];

#[track_caller]
fn run(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}; scripts/test installs it"));
    let [out, err] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    assert!(output.status.success(), "{command:?}: {}\n{out}{err}", output.status);
    out.into_owned()
}

fn cmake_build(source: &str, build: &Path, definitions: &[String]) {
    run(Command::new("cmake").args(["-S", source, "-B"]).arg(build).args(definitions));
    run(Command::new("cmake").arg("--build").arg(build));
}

fn install(scratch: &Path) -> PathBuf {
    // The tests' own build folder, so that nothing is built twice.
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap().display();
    let definitions = [
        format!("-DVBLUR_CARGO_TARGET_DIR={target}"),
        "-DCMAKE_BUILD_TYPE=Debug".into(),
        "-DCMAKE_INSTALL_LIBDIR=lib".into(),
    ];
    cmake_build(".", &scratch.join("library"), &definitions);
    run(Command::new("cmake")
        .current_dir(scratch)
        .args(["--install", "library", "--prefix"])
        .arg(scratch.join("first")));
    std::fs::rename(scratch.join("first"), scratch.join("moved")).unwrap();
    scratch.join("moved")
}

#[test]
fn programs_build_against_an_install_and_run_clean() {
    let scratch = Path::new(env!("CARGO_TARGET_TMPDIR")).join("c");
    drop(std::fs::remove_dir_all(&scratch));
    let prefix = install(&scratch);
    let sanitized = |program: &str| {
        let mut command = Command::new(scratch.join(program));
        command.env("LD_LIBRARY_PATH", prefix.join("lib")).env("LSAN_OPTIONS", "suppressions=tests/leaks.txt");
        command
    };

    let [host, keep_drivers] = ["example/host.c", "tests/keep_drivers.c"].map(|source| {
        let object = scratch.join(source.replace('/', "_")).with_extension("o");
        run(Command::new("cc").args(["-c", source, "-o"]).arg(&object));
        object
    });

    // C99 and the static library, through CMake.
    let definitions = [
        format!("-DCMAKE_PREFIX_PATH={}", prefix.display()),
        format!("-DCMAKE_C_FLAGS=-std=c99 -pedantic {}", STRICT.join(" ")),
        format!("-DCMAKE_C_STANDARD_LIBRARIES=\"{}\"", keep_drivers.display()),
    ];
    cmake_build("example", &scratch.join("static"), &definitions);
    assert!(run(sanitized("static/embed").arg("--validate")).contains("###"));

    // C++ and the shared library, through pkg-config, whose answer is words for a shell.
    let compile = r#"eval "c++ \"\$@\" $(pkg-config --cflags --libs vblur vulkan)""#;
    let mut shell = Command::new("sh");
    shell.env("PKG_CONFIG_PATH", prefix.join("lib/pkgconfig")).args(["-c", compile, "sh"]).args(STRICT);
    run(shell.args(["-std=c++14", "tests/misuse.cpp", "-o"]).args([&scratch.join("misuse"), &host, &keep_drivers]));
    assert_eq!(run(&mut sanitized("misuse")), env!("CARGO_PKG_VERSION"));

    let mut compile = Command::new("cc");
    compile.args(STRICT).arg("tests/old_instances.c").arg(keep_drivers).arg("-o").arg(scratch.join("old_instances"));
    run(compile.arg("-I").arg(prefix.join("include")).arg("-L").arg(prefix.join("lib")).args(["-lvblur", "-lvulkan"]));
    assert_eq!(run(&mut sanitized("old_instances")), "");
}
