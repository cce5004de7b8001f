//! Compresses and writes frames on other threads while the next is drawn. Only a few frames are queued at a time.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};

use anyhow::{Context, Result, anyhow};

use super::encoded::Encoded;
use super::video::Video;

const MOST_THREADS: usize = 8;
/// The limit on the total pixels of all queued frames. A single larger frame is still allowed.
const MOST_PIXELS: u64 = 1 << 23;

/// For one sequence of files, or one video.
#[derive(Default)]
pub struct WriteQueue {
    running: VecDeque<JoinHandle<Result<()>>>,
    video: Option<Arc<Mutex<Video>>>,
}

impl WriteQueue {
    pub fn for_video(video: Video) -> Self {
        Self { running: VecDeque::new(), video: Some(Arc::new(Mutex::new(video))) }
    }

    pub fn is_for_video(&self) -> bool {
        self.video.is_some()
    }

    /// Blocks while the queue is full, and fails if an earlier write failed.
    pub fn write_file(&mut self, size: [u32; 2], write: impl FnOnce() -> Result<()> + Send + 'static) -> Result<()> {
        let threads = thread::available_parallelism().map_or(1, usize::from).min(MOST_THREADS);
        let fitting = MOST_PIXELS / (u64::from(size[0]) * u64::from(size[1])).max(1);
        self.start((fitting as usize).clamp(1, threads), write)
    }

    /// Video frames are written one at a time, because they must stay in order. This one is shown `times` times.
    pub fn add_to_video(&mut self, times: u64, frame: impl FnOnce() -> Result<Encoded> + Send + 'static) -> Result<()> {
        let video = self.video.clone().context("no video is open")?;
        self.start(1, move || {
            let (frame, mut video) = (frame()?, video.lock().unwrap_or_else(PoisonError::into_inner));
            (0..times).try_for_each(|_| video.push(&frame))
        })
    }

    fn start(&mut self, most: usize, job: impl FnOnce() -> Result<()> + Send + 'static) -> Result<()> {
        self.wait_until(most - 1)?;
        self.running.push_back(thread::Builder::new().spawn(job).context("could not start a thread to write with")?);
        Ok(())
    }

    fn wait_until(&mut self, left: usize) -> Result<()> {
        let oldest = self.running.drain(..self.running.len().saturating_sub(left));
        oldest.map(|job| job.join().map_err(|_| anyhow!("writing a frame failed"))?).fold(Ok(()), Result::and)
    }

    /// Waits for every frame. Even after an error, a video is finalised with the frames that it has.
    pub fn finish(mut self) -> Result<()> {
        let written = self.wait_until(0);
        let video = self.video.take().and_then(Arc::into_inner).and_then(|video| video.into_inner().ok());
        written.and(video.map_or(Ok(()), Video::finish))
    }
}

impl Drop for WriteQueue {
    /// Waits for the writers, so that no file is left half written.
    fn drop(&mut self) {
        let _ = self.wait_until(0);
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

    use super::*;

    #[test]
    fn slow_writing_holds_back_drawing_and_a_failure_is_not_lost() {
        for (size, most) in [([64, 64], MOST_THREADS), ([7680, 4320], 1)] {
            let (mut queue, written) = (WriteQueue::default(), Arc::new(AtomicUsize::new(0)));
            for queued in 1..=40 {
                let count = written.clone();
                let write = move || {
                    thread::sleep(std::time::Duration::from_millis(2));
                    if count.fetch_add(1, SeqCst) == 39 { Err(anyhow!("the disk is full")) } else { Ok(()) }
                };
                queue.write_file(size, write).unwrap();
                assert!(queued - written.load(SeqCst) <= most);
            }
            assert_eq!(queue.finish().unwrap_err().to_string(), "the disk is full");
        }
    }
}
