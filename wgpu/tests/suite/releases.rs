//! Features only add. With all of them on, clippy checks that each module takes its own release's types.

macro_rules! takes {
    ($module:ident, $feature:literal, $wgpu:ident) => {
        #[cfg(feature = $feature)]
        const _: fn(&::$wgpu::Device, &::$wgpu::Queue, vblur_wgpu::Conventions) -> vblur_wgpu::$module::Blur =
            vblur_wgpu::$module::Blur::new;
    };
}

takes!(v29, "wgpu-29", wgpu_29);
takes!(v30, "wgpu-30", wgpu_30);
takes!(v31, "wgpu-31", wgpu);

#[test]
fn each_package_has_its_own_apis_clip_space_and_a_blur_may_cross_threads() {
    fn is_shareable<T: Send + Sync>() {}
    is_shareable::<vblur_wgpu::Blur>();
    assert!(vblur_wgpu::Conventions::default().clip_y_up && !vblur::Conventions::default().clip_y_up);
}
