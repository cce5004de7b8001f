//! The blur's shaders. Each host has them in its own language, compiled from the files named here.

macro_rules! shaders {
    ($($variant:ident = $file:literal $(with $($selector:ident)+)?;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Shader { $($variant),* }

        impl Shader {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// Its GLSL file under `shaders/`, and the macros that select this variant of it.
            pub fn source(self) -> (&'static str, &'static [&'static str]) {
                match self { $(Self::$variant => ($file, &[$($(stringify!($selector)),+)?])),* }
            }
        }
    };
}

shaders! {
    FullscreenVert = "screen/fullscreen.vert";
    CopyFrag = "blur/copy.frag";
    CameraFrag = "blur/camera.frag";
    ObjectFrag = "blur/object.frag";
    KeepFrag = "blur/keep.frag";
    TileVert = "blur/tile.vert" with HAS_NO_TAPS;
    ResolveVert = "blur/tile.vert";
    GrownTileVert = "blur/tile.vert" with HAS_NO_TAPS GROWN;
    SearchVert = "blur/search.vert";
    TintFrag = "blur/tint.frag";
    FindingsFrag = "blur/findings.frag";
    ReconstructEdgesFrag = "blur/edges.frag";
    ReconstructScanComp = "blur/scan.comp";
    ReconstructTurnsComp = "blur/turns.comp";
    ReconstructSpreadComp = "blur/spread.comp";
    ReconstructSeedsComp = "blur/seeds.comp";
    ReconstructClassifyComp = "blur/classify.comp";
    ReconstructUniformVert = "blur/uniform.vert";
    ReconstructUniformFrag = "blur/uniform.frag";
    ReconstructSearchFrag = "blur/search.frag";
    ReconstructResolveFrag = "blur/resolve.frag";
    ReduceFrag = "blur/fast/reduce.frag";
    ReduceDepthSamplesFrag = "blur/fast/reduce.frag" with MULTISAMPLED_DEPTH;
    ReduceVelocitySamplesFrag = "blur/fast/reduce.frag" with MULTISAMPLED_VELOCITY;
    ReduceSamplesFrag = "blur/fast/reduce.frag" with MULTISAMPLED_DEPTH MULTISAMPLED_VELOCITY;
    ResolveStreaksFrag = "blur/resolve.frag" with REDUCED;
    ResolveStreaksAlphaFrag = "blur/resolve.frag" with REDUCED WITH_ALPHA;
    ComposeFrag = "blur/fast/compose.frag";
    ComposeOverFrag = "blur/fast/compose.frag" with OVER;
    LayeredEdgesFrag = "blur/edges.frag" with LAYERED;
    LayeredScanComp = "blur/scan.comp" with LAYERED;
    LayeredSpreadComp = "blur/spread.comp" with LAYERED;
    LayeredSeedsComp = "blur/seeds.comp" with LAYERED;
    LayeredClassifyComp = "blur/classify.comp" with LAYERED;
    LayeredUniformVert = "blur/uniform.vert" with LAYERED;
    LayeredUniformFrag = "blur/uniform.frag" with LAYERED;
    LayeredSearchFrag = "blur/search.frag" with LAYERED;
    LayeredResolveFrag = "blur/resolve.frag" with LAYERED;
    AdaptVelocityFrag = "blur/adapt/adapt.frag";
    AdaptDepthSamplesFrag = "blur/adapt/adapt.frag" with MULTISAMPLED_DEPTH;
    AdaptVelocitySamplesFrag = "blur/adapt/adapt.frag" with MULTISAMPLED_VELOCITY;
    AdaptSamplesFrag = "blur/adapt/adapt.frag" with MULTISAMPLED_DEPTH MULTISAMPLED_VELOCITY;
    AdaptPathsFrag = "blur/adapt/adapt.frag" with LAYERED;
    AdaptHiddenFrag = "blur/adapt/hidden.frag";
    JudgeCameraFrag = "blur/jumps/camera.frag";
    JudgeCameraSamplesFrag = "blur/jumps/camera.frag" with MULTISAMPLED_DEPTH;
    CheckTrialsComp = "blur/check/trials.comp";
    CheckViewFrag = "blur/check/view.frag";
}

impl Shader {
    /// Whether a host must leave the target's alpha as it is. Only a blur in place has such a shader.
    pub fn keeps_alpha(self) -> bool {
        self == Self::ComposeOverFrag
    }

    /// The name of its compiled files, such as `COPY_FRAG`.
    pub fn name(self) -> String {
        let in_capitals = |letter: char| letter.is_uppercase().then_some('_').into_iter().chain(letter.to_uppercase());
        format!("{self:?}").chars().flat_map(in_capitals).skip(1).collect()
    }
}
