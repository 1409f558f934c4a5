//! Which pass is running, and how long the earlier ones took.

use std::sync::Mutex;
use std::time::{Duration, Instant};

static LATEST: Mutex<Option<&str>> = Mutex::new(None);

#[derive(Default)]
pub struct Progress {
    starts: Vec<(&'static str, Instant)>,
}

impl Progress {
    /// Ends the pass that was running, if any.
    pub fn start(&mut self, pass: &'static str) {
        self.starts.push((pass, Instant::now()));
        LATEST
            .lock()
            .into_iter()
            .for_each(|mut latest| *latest = Some(pass));
    }

    /// The pass that was last started anywhere in this process. It never waits, so a signal handler
    /// may ask.
    pub fn latest() -> Option<&'static str> {
        *LATEST.try_lock().ok()?
    }

    pub fn current(&self) -> Option<&'static str> {
        self.starts.last().map(|&(pass, _)| pass)
    }

    /// The last pass is taken to end now.
    pub fn timings(&self) -> Vec<(&'static str, Duration)> {
        let ends = self
            .starts
            .iter()
            .skip(1)
            .map(|&(_, start)| start)
            .chain([Instant::now()]);
        self.starts
            .iter()
            .zip(ends)
            .map(|(&(pass, start), end)| (pass, end - start))
            .collect()
    }
}
