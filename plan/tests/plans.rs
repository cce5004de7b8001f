//! The plan's own logic, with no device. Plans are run on a model of a host, which tracks what each image holds.

use std::collections::{HashMap, HashSet};

use glam::UVec2;
use vblur_plan::barriers::{Barrier, Use};
use vblur_plan::constants::{TILE_CLASSES, TILE_WORDS};
use vblur_plan::given::{Area, Given, Input};
use vblur_plan::settings::{BlurSettings, Filter, Quality};
use vblur_plan::steps::{
    Bindings, Buffer, Compute, DRAW_BYTES, Format, Image, OwnImage, Plan, Render, Specialization, Step,
};
use vblur_plan::{Planner, Request, Setup, Shader};

const SIZE: UVec2 = UVec2::new(640, 360);
const FILTERS: [Filter; 5] = [Filter::Off, Filter::Camera, Filter::Object, Filter::Reconstruct, Filter::Layered];

#[derive(Clone, Debug)]
struct Frame {
    setup: Setup,
    given: Given,
    settings: BlurSettings,
}

impl Frame {
    fn with(change: impl FnOnce(&mut Self)) -> Self {
        let given = Given {
            images: vec![Input::Colour, Input::Depth, Input::Velocity, Input::Paths, Input::Output],
            previous_clip_from_clip: Some(glam::Mat4::IDENTITY.to_cols_array_2d()),
            velocity_scale: [1.0; 2],
            ..Given::default()
        };
        let setup = Setup::new(SIZE, Default::default(), 1 << 16, false);
        let mut frame = Self { setup, given, settings: BlurSettings::default() };
        change(&mut frame);
        frame
    }

    /// Each bit of `choices` turns one option on.
    fn chosen(filter: Filter, choices: u32) -> Self {
        let is_on = |bit: u32| choices >> bit & 1 == 1;
        Self::with(|Self { setup, given, settings }| {
            settings.quality = if is_on(13) { Quality::Fast } else { Quality::Full };
            setup.forced_reduction = Some(2);
            settings.guess_jumps = is_on(14);
            (settings.filter, settings.antialiased, settings.show_check) = (filter, is_on(0), is_on(1) && is_on(2));
            (settings.blurs_alpha, settings.show_tiles) = (is_on(3), is_on(4));
            settings.camera_amount = if is_on(5) && filter != Filter::Layered { 0.5 } else { 1.0 };
            given.picture_rect = is_on(6).then(|| Area::whole(SIZE / (1 + u32::from(is_on(7)))));
            given.render_rect = is_on(8).then(|| Area::whole(SIZE / 2));
            let optional = [(9, Input::PreviousColour), (10, Input::PreviousVelocity), (11, Input::SharpMask)];
            let hidden = [Input::HiddenColour, Input::HiddenDepth, Input::HiddenPaths].map(|input| (12, input));
            given.images.extend(optional.into_iter().chain(hidden).filter(|it| is_on(it.0)).map(|it| it.1));
        })
    }

    fn request(&self) -> vblur_plan::Result<Request> {
        Request::new(&self.setup, self.given.clone(), &self.settings)
    }

    fn plan(&self, planner: &mut Planner) -> Plan {
        planner.plan(&self.request().unwrap())
    }
}

fn passes(plan: &Plan) -> impl Iterator<Item = (&'static str, &Bindings)> {
    plan.steps.iter().filter_map(|step| match step {
        Step::Swap(..) => None,
        Step::Compute(pass) => Some((pass.name, &pass.bindings)),
        Step::Render(pass) => Some((pass.name, &pass.bindings)),
    })
}

fn constant(bindings: &Bindings, field: &str) -> Option<u32> {
    let (_, at) = bindings.block.fields.iter().find(|(name, _)| *name == field)?;
    Some(bytemuck::pod_read_unaligned(&bindings.constants[*at..][..4]))
}

fn looks_back(plan: &Plan) -> bool {
    passes(plan).any(|(_, bindings)| constant(bindings, "has_history") == Some(1))
}

#[derive(Default)]
struct Host {
    /// Each image that exists, and whether it has been drawn to.
    images: HashMap<OwnImage, bool>,
    /// What the last barrier made the tile buffer and the evidence buffer ready for.
    buffers: [Option<Use>; 2],
}

impl Host {
    fn wait(&mut self, buffer: Buffer, Barrier { from, to }: Barrier, wanted: Use) {
        // The CPU has read the evidence before it is written again.
        let last = self.buffers[buffer as usize].replace(to).filter(|last| *last != Use::ReadBack);
        assert!(last.is_none_or(|last| from.contains(&last)) && to == wanted, "{last:?} then {from:?} to {to:?}");
    }

    fn read(&self, bindings: &Bindings, frame: &Frame) {
        for (_, image) in &bindings.images {
            let is_there = match image {
                Image::Own(image) => self.images[image],
                Image::Given(input) => frame.given.has(*input) && *input != Input::Output,
            };
            assert!(is_there, "{image:?} is read in {frame:?}");
        }
    }

    fn carry_out(&mut self, plan: &Plan, frame: &Frame) {
        if plan.starts_afresh {
            *self = Self::default();
        }
        plan.images.iter().for_each(|&image| _ = self.images.entry(image).or_default());
        let mut outputs = 0;
        for step in &plan.steps {
            match step {
                Step::Swap(first, second) => {
                    assert_eq!((first.format, first.size), (second.format, second.size));
                    self.images.extend([(*first, self.images[second]), (*second, self.images[first])]);
                }
                Step::Compute(pass) => {
                    self.read(&pass.bindings, frame);
                    let (buffer, [before, after]) = (pass.bindings.buffer.unwrap(), Compute::ZEROING_BARRIERS);
                    self.wait(buffer, before, Use::Zeroed);
                    self.wait(buffer, after, Use::Computed);
                    let last = pass.dispatches.len() - 1;
                    (0..last).for_each(|nth| self.wait(buffer, pass.barrier_after(nth), Use::Computed));
                    let next = if buffer == Buffer::Tiles { Use::DrawnFrom } else { Use::ReadBack };
                    self.wait(buffer, pass.barrier_after(last), next);
                }
                Step::Render(pass) => {
                    self.read(&pass.bindings, frame);
                    assert!(pass.bindings.images.iter().all(|(_, image)| !pass.targets.contains(image)), "{frame:?}");
                    let has_tiles = plan.tile_bytes > 0 && self.buffers[0] == Some(Use::DrawnFrom);
                    assert!(pass.bindings.buffer.is_none() || has_tiles);
                    for target in pass.own_targets() {
                        assert!(pass.area.end().cmple(target.size).all());
                        assert!(self.images.insert(target, true).is_some(), "{target:?} was never made");
                    }
                    outputs += usize::from(pass.targets.contains(&Image::Given(Input::Output)));
                }
            }
        }
        assert_eq!(outputs, 1, "{frame:?}");
    }
}

#[test]
fn whatever_changes_between_frames_every_step_reads_only_what_has_been_written() {
    let mut state = 1u32;
    let mut next = move || {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        state >> 12
    };
    let (mut planner, mut host, mut filter, mut choices) = (Planner::default(), Host::default(), Filter::Off, 0);
    let mut shaders = HashSet::new();
    for _ in 0..20_000 {
        match next() % 8 {
            0 => filter = FILTERS[next() as usize % 5],
            1 => planner.cut(),
            2..6 => choices ^= 1 << (next() % 15),
            _ => {}
        }
        let frame = Frame::chosen(filter, choices);
        let plan = frame.plan(&mut planner);
        host.carry_out(&plan, &frame);
        shaders.extend(pipelines(&plan).map(|(shader, _)| shader));
    }
    let rarest = [Shader::AdaptHiddenFrag, Shader::CheckTrialsComp, Shader::JudgeCameraFrag, Shader::ComposeFrag];
    assert!(shaders.is_superset(&rarest.into()));
}

fn pipelines(plan: &Plan) -> impl Iterator<Item = (Shader, Specialization)> {
    plan.steps.iter().flat_map(|step| match step {
        Step::Swap(..) => Vec::new(),
        Step::Compute(pass) => pass.dispatches.iter().map(|(it, _)| (it.shader, it.specialization)).collect(),
        Step::Render(Render { draws, .. }) => draws.iter().map(|(it, _)| (it.fragment, it.specialization)).collect(),
    })
}

#[test]
fn a_rehearsal_has_every_image_and_pipeline_of_later_frames() {
    for (filter, choices) in FILTERS.into_iter().flat_map(|filter| (0..1 << 15).step_by(23).map(move |it| (filter, it)))
    {
        let rehearsed = Planner::rehearse(&Frame::chosen(filter, choices).request().unwrap());
        let (known, mut planner) = (HashSet::<_>::from_iter(rehearsed.iter().flat_map(pipelines)), Planner::default());
        // The last frame changes the size of any picture_rect.
        for choices in [choices, choices, choices ^ 1 << 7] {
            let plan = Frame::chosen(filter, choices).plan(&mut planner);
            assert!(plan.images.iter().all(|image| rehearsed[1].images.contains(image)), "{filter:?} {choices:b}");
            assert!(pipelines(&plan).all(|pipeline| known.contains(&pipeline)), "{filter:?} {choices:b}");
        }
    }
}

#[test]
fn history_lasts_until_a_cut_a_resize_or_another_filter() {
    let (usual, mut planner) = (Frame::with(|_| {}), Planner::default());
    let (wider, object) =
        (Frame::with(|it| it.setup.size.x += 1), Frame::with(|it| it.settings.filter = Filter::Object));
    let frames = [&usual, &usual, &wider, &wider, &object, &object].map(|frame| frame.plan(&mut planner));
    assert_eq!(frames.each_ref().map(looks_back), [false, true, false, true, false, true]);
    assert_eq!(frames.each_ref().map(|plan| plan.starts_afresh), [true, false, true, false, true, false]);
    planner.cut();
    let after_cut = object.plan(&mut planner);
    assert!(!looks_back(&after_cut) && !after_cut.starts_afresh);
}

#[test]
fn only_the_passes_that_the_inputs_need_are_planned() {
    let names = |change: fn(&mut Frame)| {
        Vec::from_iter(passes(&Frame::with(change).plan(&mut Planner::default())).map(|(name, _)| name)).join(", ")
    };
    assert_eq!(names(|_| {}), "edges, tiles, gather, resolve, keep colour");
    assert_eq!(names(|it| it.given.jitter_px[0] = 0.5), "adapt, edges, tiles, gather, resolve, keep colour");
    assert_eq!(names(|it| it.settings.antialiased = false), "tiles, gather, resolve, keep colour, keep velocity");
    assert_eq!(names(|it| it.given.images.push(Input::PreviousColour)), "edges, tiles, gather, resolve");
    assert_eq!(names(|it| it.given.extras.keeps_weights = true), "gather, resolve, keep colour");
    assert_eq!(names(|it| it.settings.filter = Filter::Camera), "camera blur");
    let fast_in_an_engine = |it: &mut Frame| {
        (it.settings.quality, it.setup.size, it.given.jitter_px) = (Quality::Fast, SIZE * 2, [0.5; 2]);
    };
    assert_eq!(names(fast_in_an_engine), "reduce, tiles, gather, resolve, compose");
}

#[test]
fn fast_reduces_large_pictures_and_then_needs_under_half_of_the_memory() {
    for ([width, height], widest, most_share) in
        [([1279, 720], 1279, 1.0), ([1281, 720], 641, 0.43), ([1920, 1080], 960, 0.43), ([3840, 2160], 960, 0.12)]
    {
        let [full, fast] = [Quality::Full, Quality::Fast].map(|quality| {
            let frame = Frame::with(|it| (it.setup.size, it.settings.quality) = (UVec2::new(width, height), quality));
            frame.plan(&mut Planner::default())
        });
        let bytes = |plan: &Plan| {
            let texel = |format| if matches!(format, Format::Rg16Float | Format::R32Float) { 4 } else { 8 };
            plan.tile_bytes as u32
                + plan.images.iter().map(|it| it.size.element_product() * texel(it.format)).sum::<u32>()
        };
        assert_eq!(fast.images.iter().map(|image| image.size.x).max(), Some(widest));
        assert!(bytes(&fast) as f32 <= most_share * bytes(&full) as f32, "{} {}", bytes(&fast), bytes(&full));
    }
}

/// The shutter angle of each frame of a sequence.
fn angles<const N: usize>(exposure_seconds: Option<f32>, times: [f32; N]) -> [f32; N] {
    let mut planner = Planner::default();
    times.map(|seconds| {
        let frame = Frame::with(|it| {
            (it.settings.exposure_seconds, it.given.frame_seconds) = (exposure_seconds, Some(seconds))
        });
        let opening = constant(passes(&frame.plan(&mut planner)).next().unwrap().1, "side_ends_frames").unwrap();
        (f32::from_bits(opening) * -720.0).round()
    })
}

#[test]
fn an_exposure_time_holds_at_any_frame_rate_and_a_hitch_gets_a_usual_frames() {
    assert_eq!(angles(Some(0.01), [0.0, 0.02, 0.005, 0.1]), [0.0, 180.0, 720.0, 36.0]);
    assert_eq!(angles(None, [0.0, 0.02, 0.02, 0.2, 0.02, 0.022]), [180.0, 180.0, 180.0, 18.0, 180.0, 180.0]);
    // A lasting drop in the frame rate soon counts as usual.
    assert_eq!(angles(None, [0.01, 0.02, 0.02, 0.02, 0.02]), [180.0, 90.0, 108.0, 130.0, 180.0]);
}

#[test]
fn the_shorter_of_the_two_longest_streaks_holds() {
    for (share, px, reach_px) in [(0.1, 1000.0, 32.0), (0.1, 20.0, 10.0), (0.0, 20.0, 0.5)] {
        let frame =
            Frame::with(|it| (it.settings.longest_streak, it.settings.longest_streak_px) = (Some(share), Some(px)));
        let bits = constant(passes(&frame.plan(&mut Planner::default())).next().unwrap().1, "reach_px");
        assert_eq!(bits.map(f32::from_bits), Some(reach_px));
    }
}

#[test]
fn tiles_cover_the_picture_and_fit_their_buffer() {
    for ([width, height], tile_px, tiles) in
        [([1, 1], 8, 1), ([960, 541], 8, 120 * 68), ([1920, 1080], 16, 120 * 68), ([9000, 64], 64, 141)]
    {
        let plan = Frame::with(|it| it.setup.size = UVec2::new(width, height)).plan(&mut Planner::default());
        assert_eq!(constant(passes(&plan).next().unwrap().1, "tile_px"), Some(tile_px));
        assert_eq!(plan.tile_bytes, u64::from(TILE_CLASSES) * DRAW_BYTES + tiles * 4 * u64::from(TILE_WORDS));
    }
}

#[test]
fn one_call_names_whatever_is_wrong() {
    let refuses = |words: &str, change: fn(&mut Frame)| {
        let message = Frame::with(change).request().err().expect(words).to_string();
        assert!(message.contains(words), "{message}");
    };
    refuses("the shutter angle is NaN", |it| it.settings.shutter_degrees = f32::NAN);
    refuses("needs frame_seconds", |it| it.settings.exposure_seconds = Some(0.01));
    refuses("frame_seconds is -1", |it| it.given.frame_seconds = Some(-1.0));
    refuses("share is 2", |it| it.settings.longest_streak = Some(2.0));
    refuses("samples is 257", |it| it.settings.samples = Some(257));
    refuses("jitter_px is 17", |it| it.given.jitter_px[1] = 17.0);
    refuses("picture_rect is 641x361", |it| it.given.picture_rect = Some(Area::whole(SIZE + 1)));
    refuses("more than the tiled filters take", |it| it.setup.size = UVec2::splat(40_000));
    refuses("Reconstruct filter needs velocity", |it| it.given.images.retain(|input| *input != Input::Velocity));
    refuses("not the colour input", |it| it.given.same_as_output.push(Input::Colour));
    let bare = Frame::with(|it| it.given.images.clear());
    assert!(bare.request().is_err() && Request::before_images(&bare.setup, bare.given, &bare.settings).is_ok());
}
