//! The files that are generated from the plan and the shaders. The test fails if one is stale, and `scripts/generate`
//! runs it to renew them.

mod godot;
mod velocity;

use std::path::Path;

#[test]
fn generated_files_are_fresh() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut stale = Vec::new();
    for (file, text) in velocity::files().into_iter().chain(godot::files()) {
        if std::env::var_os("VBLUR_RENEW").is_some() {
            std::fs::write(root.join(file), &text).unwrap();
        }
        if std::fs::read_to_string(root.join(file)).unwrap_or_default() != text {
            stale.push(file);
        }
    }
    assert!(stale.is_empty(), "run scripts/generate to renew {stale:?}");
}
