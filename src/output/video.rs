//! Writes GIF directly, and MP4 and WebM through ffmpeg. Frames are written as they come, so memory stays flat.

use std::fs::File;
use std::io::{BufWriter, ErrorKind, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use anyhow::{Context, Result, anyhow, bail, ensure};
use quantette::deps::palette::cast;

use super::encoded::Encoded;
use super::pending::{PendingFile, cannot_write};
use super::{Srgb, extension};

pub const VIDEO_EXTENSIONS: [&str; 3] = ["gif", "mp4", "webm"];

pub fn is_video(path: &Path) -> bool {
    VIDEO_EXTENSIONS.contains(&&*extension(path))
}

/// Players slow down any GIF frame that is shorter than 2/100 s.
const FASTEST_GIF_FPS: f64 = 50.0;

enum Encoder {
    Gif(gif::Encoder<BufWriter<File>>),
    Ffmpeg(Ffmpeg),
}

pub struct Video {
    // Before `pending`, so that an abandoned ffmpeg has stopped when its file is removed.
    encoder: Encoder,
    pending: PendingFile,
    path: PathBuf,
    size: [u32; 2],
    fps: f64,
    frames: u32,
    gif_centiseconds: f64,
}

impl Video {
    /// Only a WebM can have alpha.
    pub fn new(path: &Path, size: [u32; 2], fps: f64, has_alpha: bool, pixel_aspect: f32) -> Result<Self> {
        let pending = PendingFile::new(path)?;
        let start = || -> Result<Encoder> {
            if extension(path) != "gif" {
                return Ffmpeg::start(&extension(path), pending.temporary_path(), size, fps, has_alpha, pixel_aspect)
                    .map(Encoder::Ffmpeg);
            }
            if pixel_aspect != 1.0 {
                log::warn!(
                    "a GIF has square pixels, so these frames will look squeezed; .mp4 and .webm keep their shape"
                );
            }
            if fps > FASTEST_GIF_FPS {
                log::warn!("a GIF plays at most {FASTEST_GIF_FPS} frames a second, so some frames are left out");
            }
            let mut encoder = gif::Encoder::new(
                BufWriter::new(pending.file().try_clone()?),
                size[0].try_into()?,
                size[1].try_into()?,
                &[],
            )?;
            encoder.set_repeat(gif::Repeat::Infinite)?;
            Ok(Encoder::Gif(encoder))
        };
        let encoder = start().with_context(|| cannot_write(path))?;
        Ok(Self { encoder, pending, path: path.to_owned(), size, fps, frames: 0, gif_centiseconds: 0.0 })
    }

    pub fn push(&mut self, picture: &Encoded) -> Result<()> {
        // The encoder would take the bytes as they come, and garble every later frame.
        ensure!(picture.size() == self.size, "{}: a frame has another size than the video", cannot_write(&self.path));
        self.frames += 1;
        match (&mut self.encoder, picture) {
            (Encoder::Ffmpeg(ffmpeg), _) => ffmpeg.push(picture.bytes()),
            (Encoder::Gif(_), Encoded::WithAlpha(_)) => Err(anyhow!("a GIF cannot hold alpha")),
            (Encoder::Gif(encoder), Encoded::Opaque(picture)) => {
                // Delays are whole hundredths; taking each from the running total keeps the overall speed.
                let delay = (f64::from(self.frames) * 100.0 / self.fps).round() - self.gif_centiseconds;
                if delay < 2.0 && self.frames > 1 {
                    return Ok(());
                }
                let mut frame = gif_frame(picture)?;
                frame.delay = delay.max(2.0) as u16;
                self.gif_centiseconds += f64::from(frame.delay);
                encoder.write_frame(&frame).map_err(anyhow::Error::from)
            }
        }
        .with_context(|| cannot_write(&self.path))
    }

    /// A video with no frames leaves no file.
    pub fn finish(self) -> Result<()> {
        if self.frames == 0 {
            return Ok(());
        }
        match self.encoder {
            Encoder::Gif(encoder) => {
                encoder.into_inner().map_err(anyhow::Error::from).and_then(|mut file| Ok(file.flush()?))
            }
            Encoder::Ffmpeg(mut ffmpeg) => ffmpeg.wait().and_then(|()| {
                ensure!(self.pending.temporary_path().metadata()?.len() > 0, "ffmpeg wrote nothing");
                Ok(())
            }),
        }
        .with_context(|| cannot_write(&self.path))?;
        self.pending.finish()
    }
}

/// Each frame gets its own palette by Wu's method. The gif crate's method would dull small saturated objects.
fn gif_frame(picture: &Srgb) -> Result<gif::Frame<'static>> {
    let pixels = quantette::ImageRef::new(picture.width, picture.height, cast::from_array_slice(&picture.pixels));
    let pixels = pixels.map_err(|error| anyhow!("{error}"))?;
    let (palette, indices) =
        quantette::Pipeline::new().ditherer(None).input_image(pixels).output_srgb8_indexed_image().into_parts();
    Ok(gif::Frame::from_palette_pixels(
        picture.width as u16,
        picture.height as u16,
        indices,
        cast::into_component_vec(palette),
        None,
    ))
}

struct Ffmpeg {
    child: Child,
    messages: File,
}

impl Ffmpeg {
    fn start(
        container: &str,
        output: &Path,
        [width, height]: [u32; 2],
        fps: f64,
        has_alpha: bool,
        pixel_aspect: f32,
    ) -> Result<Self> {
        let messages = tempfile::tempfile()?;
        let codec = if container == "mp4" {
            "-c:v libx264 -crf 16 -movflags +faststart"
        } else {
            "-c:v libvpx-vp9 -crf 22 -b:v 0"
        };
        // Newer versions take a stream's colour tags from its frames, and older ones from the options.
        const TAGS: &str = "setparams=color_primaries=bt709:color_trc=iec61966-2-1:colorspace=bt709:range=tv";
        let (given, stored) = if has_alpha { ("rgba", "yuva420p") } else { ("rgb24", "yuv420p") };
        let shape = if pixel_aspect == 1.0 { String::new() } else { format!(",setsar={pixel_aspect}") };
        // Without `-xerror`, some versions exit with success after failing to end the file.
        let options = format!(
            "-v error -xerror -y -f rawvideo -pix_fmt {given} -s {width}x{height} -r {fps} -i - \
             -vf pad=ceil(iw/2)*2:ceil(ih/2)*2:color=black@0,scale=out_color_matrix=bt709,format={stored},{TAGS}{shape} \
             -pix_fmt {stored} -colorspace bt709 -color_primaries bt709 -color_trc iec61966-2-1 -fflags +bitexact {codec} -f {container}"
        );
        // The prefix keeps a name with a colon or a dash from being read as a protocol or an option.
        let mut destination = std::ffi::OsString::from("file:");
        destination.push(output);
        let mut command = Command::new("ffmpeg");
        command
            .args(options.split(' '))
            .arg(destination)
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(messages.try_clone()?);
        // In a group of its own it does not see Ctrl-C, and so can finish the frames that it has.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        #[cfg(windows)]
        {
            const CREATE_NEW_PROCESS_GROUP: u32 = 0x200;
            std::os::windows::process::CommandExt::creation_flags(&mut command, CREATE_NEW_PROCESS_GROUP);
        }
        match command.spawn() {
            Ok(child) => Ok(Self { child, messages }),
            Err(error) if error.kind() == ErrorKind::NotFound => {
                bail!(
                    ".{container} needs ffmpeg, which is not on the PATH; install it, or write a .gif or numbered .png files"
                )
            }
            Err(error) => Err(error).context("ffmpeg did not start"),
        }
    }

    fn push(&mut self, bytes: &[u8]) -> Result<()> {
        let written = self.child.stdin.as_mut().is_some_and(|pipe| pipe.write_all(bytes).is_ok());
        if written { Ok(()) } else { self.wait().and(Err(anyhow!("ffmpeg stopped early"))) }
    }

    fn wait(&mut self) -> Result<()> {
        let status = self.child.wait()?;
        let mut said = Vec::new();
        self.messages.rewind()?;
        self.messages.read_to_end(&mut said)?;
        // On Windows the text may be in a legacy code page, and its lines end in CR LF.
        let said = String::from_utf8_lossy(&said).trim().replace('\r', "");
        if !status.success() {
            bail!("ffmpeg failed ({status}): {said}");
        }
        if !said.is_empty() {
            log::warn!("ffmpeg said: {said}");
        }
        Ok(())
    }
}

impl Drop for Ffmpeg {
    fn drop(&mut self) {
        // Both do nothing if it has already finished.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
