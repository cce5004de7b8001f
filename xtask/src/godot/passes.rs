//! The steps of every kind of frame, as GDScript constants. A number in them may be the name of a sum.

use std::collections::{BTreeMap, HashSet};

use serde_json::{Value, json};
use vblur_plan::constants::{SHARED_CONSTANTS, SPEC_OWN};
use vblur_plan::steps::{Bindings, Buffer, Compute, DRAW_BYTES, Format, Image, Plan, Step, Vertices};
use vblur_plan::{HALVED_FROM, QUARTERED_FROM, Shader};

use super::constant;
use super::trials::{Kind, SWITCHES, Trial, explain, trials};

/// Godot's `DataFormat`.
fn data_format(format: Format) -> u32 {
    match format {
        Format::Rg16Float => 82,
        Format::Rgba16Float => 96,
        Format::R32Float => 99,
        Format::Rg32Uint => 100,
        Format::Rgba32Uint => 106,
        Format::Rgba32Float => 108,
    }
}

fn bindings_of(step: &Step) -> &Bindings {
    match step {
        Step::Compute(pass) => &pass.bindings,
        Step::Render(pass) => &pass.bindings,
        Step::Swap(..) => unreachable!(),
    }
}

fn compute_of(step: &Step) -> &Compute {
    let Step::Compute(pass) = step else { unreachable!() };
    pass
}

fn explained(trials: &[Trial], what: &str, number: impl Fn(&Plan) -> f64) -> Value {
    explain(trials, number).unwrap_or_else(|| panic!("nothing in xtask/src/godot/sums.rs gives {what}"))
}

/// The words of a step's push constants that are not zero, by their byte offsets.
fn push_constants(trials: &[Trial], nth: usize) -> Value {
    let Bindings { constants, block, .. } = bindings_of(&trials[0].plan.steps[nth]);
    let (mut integers, mut floats) = (Vec::new(), Vec::new());
    for at in (0..constants.len()).step_by(4) {
        let (field, start) = *block.fields.iter().rfind(|field| field.1 <= at).unwrap();
        let bits =
            |plan: &Plan| u32::from_le_bytes(*bindings_of(&plan.steps[nth]).constants[at..].first_chunk().unwrap());
        if block.name == "AdaptConstants" && ["previous_clip_from_clip", "sky_depth"].contains(&field) {
            // These come from the add-on's camera.
            floats.push(json!([at, format!("{field} {}", (at - start) / 4)]));
        } else if trials.iter().any(|trial| bits(&trial.plan) != 0) {
            // A word that never changes is given by its bits.
            match explain(trials, |plan| bits(plan).into()) {
                Some(integer) => integers.push(json!([at, integer])),
                None => floats.push(json!([at, explained(trials, field, |plan| f32::from_bits(bits(plan)).into())])),
            }
        }
    }
    json!({ "bytes": constants.len(), "integers": integers, "floats": floats })
}

fn place_in(list: &mut Vec<Value>, item: Value) -> usize {
    list.iter().position(|known| *known == item).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}

fn image_name(image: &Image) -> &'static str {
    match image {
        Image::Own(image) => image.name,
        Image::Given(input) => input.name(),
    }
}

#[derive(Default)]
pub struct Description {
    pub shaders: HashSet<Shader>,
    frames: BTreeMap<String, Value>,
    images: Vec<Value>,
    blocks: Vec<Value>,
    steps: Vec<Value>,
}

impl Description {
    pub fn of_every_kind() -> Self {
        let mut description = Self::default();
        for (view, reduction) in ["blur", "tiles", "check"].into_iter().flat_map(|view| [1, 2, 4].map(|it| (view, it)))
        {
            for bits in 0..1 << SWITCHES.len() {
                let switches @ [_, _, guesses, has_mask] = [0, 1, 2, 3].map(|nth| bits >> nth & 1 == 1);
                if view != "check" || (reduction == 1 && !guesses && !has_mask) {
                    description.add_frame(Kind { view, reduction, switches });
                }
            }
        }
        description
    }

    fn add_frame(&mut self, kind: Kind) {
        let mut trials = trials(kind);
        for trial in &mut trials {
            // The add-on has no conventions to get wrong, so it gives no verdict.
            let is_verdict =
                |step: &Step| matches!(step, Step::Compute(it) if it.bindings.buffer == Some(Buffer::Evidence));
            trial.plan.steps.retain(|step| !is_verdict(step));
        }
        let (trials, plan) = (&trials[..], &trials[1].plan);
        assert!(trials.iter().all(|trial| trial.plan.steps.len() == plan.steps.len()));
        assert_eq!(explained(trials, "the tile buffer's size", |plan| plan.tile_bytes as f64), "tile_bytes");
        let images = Vec::from_iter(plan.images.iter().enumerate().map(|(nth, image)| {
            let size = [0, 1].map(|axis| explained(trials, image.name, |plan| plan.images[nth].size[axis].into()));
            place_in(&mut self.images, json!({ "name": image.name, "format": data_format(image.format), "size": size }))
        }));
        let steps = Vec::from_iter((0..plan.steps.len()).map(|nth| {
            let step = self.step(trials, nth);
            place_in(&mut self.steps, step)
        }));
        let switches = SWITCHES.iter().zip(kind.switches).filter(|it| it.1).map(|it| format!(" {}", it.0));
        let name = format!("{} {}{}", kind.view, kind.reduction, String::from_iter(switches));
        self.frames.insert(name, json!({ "images": images, "steps": steps }));
    }

    fn shader(&mut self, shader: Shader) -> String {
        self.shaders.insert(shader);
        shader.name()
    }

    fn pass(&mut self, name: &str, trials: &[Trial], nth: usize) -> Value {
        let images = bindings_of(&trials[1].plan.steps[nth]).images.iter();
        let images = Vec::from_iter(images.map(|(at, image)| json!([at, image_name(image)])));
        json!({ "name": name, "images": images, "block": place_in(&mut self.blocks, push_constants(trials, nth)) })
    }

    fn step(&mut self, trials: &[Trial], nth: usize) -> Value {
        match &trials[1].plan.steps[nth] {
            Step::Swap(first, second) => json!({ "swap": [first.name, second.name] }),
            Step::Compute(compute) => {
                let mut pass = self.pass(compute.name, trials, nth);
                let dispatches = compute.dispatches.iter().enumerate().map(|(which, (pipeline, _))| {
                    let count = |plan: &Plan, axis: usize| compute_of(&plan.steps[nth]).dispatches[which].1[axis];
                    let groups = [0, 1, 2].map(|axis| explained(trials, "workgroups", |plan| count(plan, axis).into()));
                    let own = pipeline.specialization[SPEC_OWN as usize];
                    json!({ "shaders": [self.shader(pipeline.shader)], "own": own, "groups": groups })
                });
                pass["dispatches"] = dispatches.collect();
                pass
            }
            Step::Render(render) => {
                let mut pass = self.pass(render.name, trials, nth);
                pass["targets"] = render.targets.iter().map(image_name).collect();
                pass["clears"] = render.clears.into();
                let draws = render.draws.iter().map(|(pipeline, vertices)| {
                    let shaders = [pipeline.vertex, pipeline.fragment].map(|shader| self.shader(shader));
                    let own = pipeline.specialization[SPEC_OWN as usize];
                    let mut draw = json!({ "shaders": shaders, "own": own, "blends": pipeline.blends });
                    draw["keeps_alpha"] = pipeline.fragment.keeps_alpha().into();
                    if let Vertices::OfClass(class) = vertices {
                        draw["indirect_at"] = (u64::from(*class) * DRAW_BYTES).into();
                    }
                    draw
                });
                pass["draws"] = draws.collect();
                pass
            }
        }
    }

    pub fn script(&self) -> String {
        let is_wanted = |name: &str| {
            ["BIND_TILES", "BIND_LINEAR_SAMPLER", "TILE_CLASSES"].contains(&name) || name.starts_with("SPEC_")
        };
        let others =
            [("DRAW_BYTES", DRAW_BYTES as u32), ("HALVED_FROM", HALVED_FROM), ("QUARTERED_FROM", QUARTERED_FROM)];
        let numbers = SHARED_CONSTANTS.iter().filter(|(name, _)| is_wanted(name)).chain(&others);
        [
            numbers.map(|(name, value)| format!("const {name}: int = {value}\n")).collect(),
            constant("Each kind of frame, as places in IMAGES and STEPS.", "FRAMES", json!(self.frames)),
            constant("The images that the add-on makes.", "IMAGES", json!(self.images)),
            constant("Blocks of push constants.", "BLOCKS", json!(self.blocks)),
            constant("Swaps, compute passes and render passes.", "STEPS", json!(self.steps)),
        ]
        .join("\n")
    }
}
