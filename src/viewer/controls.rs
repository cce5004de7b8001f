//! Everything that keys and the panel can change.

use std::path::PathBuf;

use super::flight::Steering;
use super::launch::Launch;
use super::playback::Playback;
use crate::render::environment::PanoramaFile;
use crate::render::settings::View;
use crate::{Method, RenderSettings};

const OPENING_CAPTION: &str = "These two are the classic blurs. Press T for the best, layered, beside the truth.";
const CAMERA_CAPTION: &str = "Camera blur sees only the camera's motion. Look for moving things that stay sharp, and for what the camera follows being smeared. Tab: object blur. T: the best.";
const OBJECT_CAPTION: &str = "Object blur smears each pixel along its own velocity. Look for hard front edges and see-through trails. Tab: camera blur. T: the best.";
const TRUTH_CAPTION: &str =
    "Left: layered. Right: the truth, from many drawings. Pause with Space for it to refine, and drag the line.";

/// What is shown.
#[derive(Clone, PartialEq)]
pub struct Selection {
    pub scene: PathBuf,
    pub animation: Option<String>,
    pub camera: Option<String>,
    pub turntable: Option<f64>,
}

impl Selection {
    pub fn short_name(&self) -> String {
        self.scene.file_name().unwrap_or_default().to_string_lossy().replace(char::is_control, " ")
    }
}

/// An action that needs the GPU or the disk, and so is deferred to the start of the next frame.
pub enum Request {
    Select(Selection),
    Open(PathBuf),
    Screenshot,
}

/// The panel's pages.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tab {
    Blur,
    Time,
    Look,
}

pub struct Notice {
    pub text: String,
    pub is_error: bool,
}

pub struct Controls {
    pub selection: Selection,
    pub environment: Option<PanoramaFile>,
    /// What is shown, and what to look for.
    pub caption: Option<&'static str>,
    pub guesses_cuts: bool,
    /// A file with no camera opens in the close framing.
    pub frames_closely: bool,
    /// Its size is the picture area's, before the render scale.
    pub settings: RenderSettings,
    pub playback: Playback,
    pub steering: Steering,
    pub split_shown: bool,
    pub split_method: Method,
    /// The split is the one that the demo opens with, which ends when a method is picked.
    pub is_opening_split: bool,
    /// From 0 at the left to 1 at the right.
    pub split_at: f32,
    pub frame_rate_cap: Option<f64>,
    pub full_resolution: bool,
    pub panel_shown: bool,
    pub tab: Tab,
    pub typed_path: String,
    pub notice: Option<Notice>,
    pub requests: Vec<Request>,
}

impl Controls {
    pub fn new(launch: &Launch) -> Self {
        let (animation, camera) = (launch.options.animation.clone(), launch.options.camera.clone());
        Self {
            guesses_cuts: !launch.options.no_guess_cuts,
            frames_closely: launch.is_studio,
            selection: Selection { scene: launch.name.clone(), animation, camera, turntable: launch.options.turntable },
            environment: launch.panorama.clone(),
            caption: launch.opens_split.then_some(OPENING_CAPTION),
            settings: launch.settings,
            playback: Playback::new(launch.paused_at, launch.settings.fps, launch.eye),
            steering: Steering::default(),
            split_shown: launch.split.is_some() || launch.opens_split,
            is_opening_split: launch.opens_split,
            split_method: launch.split.unwrap_or(if launch.opens_split { Method::Camera } else { Method::Layered }),
            split_at: 0.5,
            frame_rate_cap: None,
            full_resolution: false,
            panel_shown: true,
            tab: Tab::Blur,
            typed_path: String::new(),
            notice: None,
            requests: Vec::new(),
        }
    }

    pub fn set_method(&mut self, method: Method) {
        (self.settings, self.caption) = (self.settings.with_method(method), None);
        self.dismiss_error();
        if std::mem::take(&mut self.is_opening_split) {
            (self.split_shown, self.split_method) = (false, Method::Layered);
        }
    }

    /// Sets the split for the user. Once they change it, it no longer counts as the opening split.
    pub fn set_split(&mut self, is_shown: bool, method: Method) {
        if (is_shown, method) != (self.split_shown, self.split_method) {
            (self.is_opening_split, self.caption) = (false, None);
        }
        (self.split_shown, self.split_method) = (is_shown, method);
    }

    pub fn toggle_camera_and_object(&mut self) {
        self.set_method(if self.settings.method == Method::Camera { Method::Object } else { Method::Camera });
        self.caption = Some(if self.settings.method == Method::Camera { CAMERA_CAPTION } else { OBJECT_CAPTION });
    }

    pub fn show_best_against_truth(&mut self) {
        self.set_method(Method::Layered);
        self.set_split(true, Method::Reference);
        (self.settings.view, self.caption) = (View::Result, Some(TRUTH_CAPTION));
    }

    /// The user has gone on to something else.
    pub fn dismiss_error(&mut self) {
        self.notice.take_if(|notice| notice.is_error);
    }

    pub fn next_view(&mut self) {
        let mut later = View::ALL.into_iter().skip_while(|&view| view != self.settings.view).skip(1);
        self.settings.view = later.next().unwrap_or(View::Result);
    }

    /// The left side's settings, then the right's if there is a split.
    pub fn sides(&self) -> Vec<RenderSettings> {
        let right = self.split_shown.then(|| self.settings.with_method(self.split_method));
        let is_draft = !self.playback.paused;
        [self.settings].into_iter().chain(right).map(|side| RenderSettings { is_draft, ..side }).collect()
    }

    /// Shows the outcome of a request in the window, and on the terminal.
    pub fn report(&mut self, outcome: anyhow::Result<Option<String>>) {
        self.notice = match outcome {
            Ok(text) => text.inspect(|text| log::info!("{text}")).map(|text| Notice { text, is_error: false }),
            Err(error) => {
                log::error!("{error:#}");
                Some(Notice { text: format!("{error:#}"), is_error: true })
            }
        };
    }
}
