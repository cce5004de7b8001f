//! The checked-in header.

#[test]
fn the_header_is_what_cbindgen_writes() {
    let config = cbindgen::Config::from_file("cbindgen.toml").unwrap();
    let mut fresh = Vec::new();
    cbindgen::Builder::new().with_config(config).with_src("src/lib.rs").generate().unwrap().write(&mut fresh);
    if std::env::var_os("VBLUR_RENEW").is_some() {
        std::fs::write("include/vblur.h", &fresh).unwrap();
    }
    let checked_in = std::fs::read_to_string("include/vblur.h").unwrap();
    assert!(checked_in.lines().eq(str::from_utf8(&fresh).unwrap().lines()), "vblur.h is stale; run scripts/generate");
}
