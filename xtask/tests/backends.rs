//! wgpu turns the WGSL into the languages of Metal and Direct3D, which cannot be run here.

use naga::back::{hlsl, msl, pipeline_constants};
use naga::valid::{Capabilities, ValidationFlags, Validator};

#[test]
fn every_shader_translates_for_metal_and_direct3d() {
    let files = std::fs::read_dir("../wgpu/src/generated").unwrap().map(|entry| entry.unwrap().path());
    let shaders: Vec<_> =
        files.filter(|path| !path.ends_with("shaders.rs") && !path.ends_with("velocity.wgsl")).collect();
    assert_eq!(shaders.len(), vblur_plan::Shader::ALL.len());
    for path in shaders {
        let module = naga::front::wgsl::parse_str(&std::fs::read_to_string(&path).unwrap()).unwrap();
        let info =
            Validator::new(ValidationFlags::all(), Capabilities::SHADER_FLOAT16_IN_FLOAT32).validate(&module).unwrap();
        let (module, info) = pipeline_constants::process_overrides(&module, &info, None, &Default::default()).unwrap();
        let options = msl::Options { lang_version: (2, 2), ..Default::default() };
        let metal = msl::write_string(&module, &info, &options, &Default::default());
        assert!(metal.as_ref().is_ok_and(|(_, made)| made.entry_point_names[0].is_ok()), "{path:?}: {:?}", metal.err());
        let direct3d =
            hlsl::Writer::new(&mut String::new(), &Default::default(), &Default::default()).write(&module, &info, None);
        assert!(
            direct3d.as_ref().is_ok_and(|made| made.entry_point_names[0].is_ok()),
            "{path:?}: {:?}",
            direct3d.err()
        );
    }
}
