//! One kind of file that `vblur render` writes. Frames are pipelined: one is drawn while the previous one is read back
//! and earlier ones are compressed.

use std::ops::Range;
use std::path::PathBuf;

use anyhow::Result;

use super::messages::wrong_usage;
use crate::footage::Direction;
use crate::gpu::download::PendingDownload;
use crate::gpu::encode::Encoding;
use crate::output::encoded::Encoded;
use crate::output::paths::resolved;
use crate::output::pattern::Pattern;
use crate::output::pending::PendingFile;
use crate::output::queue::WriteQueue;
use crate::output::video::{Video, is_video};
use crate::output::{extension, still};
use crate::render::headless::Surfaces;
use crate::render::settings::View;
use crate::render::time::FrameTime;
use crate::render::viewports::ViewportId;
use crate::{Method, Picture, RenderSettings, Renderer};

#[derive(Clone, Copy, PartialEq)]
pub enum Content {
    Blurred,
    Sharp,
    Depth,
    Flow,
    Velocity,
}

pub struct Sink {
    pub flag: &'static str,
    content: Content,
    pattern: Pattern,
    /// The file extension.
    kind: String,
    settings: RenderSettings,
    /// The frame most recently submitted to the GPU.
    drawing: Option<(u32, PendingDownload)>,
    queue: WriteQueue,
}

impl Sink {
    pub fn new(flag: &'static str, content: Content, pattern: Pattern, settings: &RenderSettings) -> Result<Self> {
        let kind = extension(pattern.as_written());
        if settings.transparent && ["gif", "mp4"].contains(&&*kind) {
            return Err(wrong_usage(format!(
                "{flag} {} cannot hold a transparent background; .webm, .png and .exr can",
                pattern.as_written().display()
            )));
        }
        let settings = match content {
            Content::Sharp => RenderSettings { view: View::Result, ..settings.with_method(Method::Off) },
            _ => *settings,
        };
        Ok(Self { flag, content, pattern, kind, settings, drawing: None, queue: WriteQueue::default() })
    }

    pub fn path(&self, frame: u32) -> PathBuf {
        if is_video(self.pattern.as_written()) {
            self.pattern.as_written().to_owned()
        } else {
            self.pattern.path(frame)
        }
    }

    /// It holds every file that these frames would replace, however many frames there are.
    pub fn files_to_replace(&self, frames: &Range<u32>) -> Vec<PathBuf> {
        let existing = Pattern::with_any_mark(&resolved(self.pattern.as_written())).existing_frames();
        let existing = existing.unwrap_or_default().into_iter().filter_map(|frame| u32::try_from(frame).ok());
        existing.filter(|frame| frames.contains(frame)).chain([frames.start]).map(|frame| self.path(frame)).collect()
    }

    pub fn open(&mut self, first_frame: u32) -> Result<()> {
        let (path, settings) = (self.path(first_frame), &self.settings);
        PendingFile::new(&path)?;
        if is_video(&path) {
            let has_alpha = settings.transparent && self.legend().is_none();
            self.queue = WriteQueue::for_video(Video::new(&path, settings.size, settings.fps, has_alpha, 1.0)?);
        }
        Ok(())
    }

    /// `times` are the frame's and the next one's. `surfaces` lets a frame's depth and velocity share a pass.
    pub fn write(
        &mut self,
        renderer: &mut Renderer,
        frame: u32,
        times: &[FrameTime; 2],
        surfaces: &mut Option<Surfaces>,
    ) -> Result<()> {
        let (path, settings) = (self.path(frame), &self.settings);
        match self.content {
            Content::Blurred | Content::Sharp => {
                let id = if self.content == Content::Sharp { ViewportId::Second } else { ViewportId::Main };
                let download = renderer.start(id, &times[0], settings, self.encoding().as_ref())?;
                self.queue_last(renderer)?;
                self.drawing = Some((frame, download));
                Ok(())
            }
            Content::Flow => {
                let flow = renderer.flow(times, settings)?;
                self.queue.write_file(settings.size, move || still::write_motion(&path, &flow, Direction::ToNext))
            }
            Content::Depth | Content::Velocity => {
                let drawn = surfaces.take().map_or_else(|| renderer.surfaces(&times[0], settings), Ok)?;
                let drawn = surfaces.insert(drawn);
                if self.content == Content::Depth {
                    let depth = renderer.depth_of(drawn)?;
                    return self.queue.write_file(settings.size, move || still::write_depth_exr(&path, &depth));
                }
                let velocity = renderer.velocity_of(drawn)?;
                self.queue
                    .write_file(settings.size, move || still::write_motion(&path, &velocity, Direction::FromPrevious))
            }
        }
    }

    /// Finishes writing. Even if the last frame fails, a video is finalised with the frames before it.
    pub fn close(mut self, renderer: &mut Renderer) -> Result<()> {
        let queued = self.queue_last(renderer);
        queued.and(self.queue.finish())
    }

    /// `None` for linear floats.
    fn encoding(&self) -> Option<Encoding> {
        let encoding = self.settings.encoding();
        // GIFs are not dithered: the palette is far coarser than the noise, which would only make the file larger.
        (self.kind != "exr").then_some(Encoding { dithers: encoding.dithers && self.kind != "gif", ..encoding })
    }

    fn legend(&self) -> Option<String> {
        self.settings.view.legend(self.settings.size.into())
    }

    fn queue_last(&mut self, renderer: &mut Renderer) -> Result<()> {
        let Some((frame, pending)) = self.drawing.take() else { return Ok(()) };
        let download = pending.wait(&mut renderer.frames)?;
        let (path, legend, RenderSettings { size: size @ [width, height], transparent, .. }) =
            (self.path(frame), self.legend(), self.settings);
        if self.kind == "exr" {
            return self.queue.write_file(size, move || {
                still::write_exr(&path, &Picture { width, height, pixels: download.texels::<[f32; 4]>() }, transparent)
            });
        }
        let encoded = move || Encoded::new(&download, transparent, legend.as_deref());
        if self.queue.is_for_video() {
            self.queue.add_to_video(1, encoded)
        } else {
            self.queue.write_file(size, move || encoded()?.write_png(&path, 1.0))
        }
    }
}
