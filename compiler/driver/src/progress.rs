//! Which pass is running, and what the earlier ones did and how long they took.

use std::fmt::Display;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::Optimization;

static LATEST: Mutex<Option<&str>> = Mutex::new(None);

#[derive(Default)]
pub struct Progress {
    starts: Vec<(&'static str, Instant)>,
    counts: Vec<(Optimization, usize)>,
    /// The passes after which the program is wanted as text.
    listed_passes: Vec<String>,
    listings: String,
}

impl Progress {
    /// Ends the pass that was running, if any.
    pub fn start(&mut self, pass: &'static str) {
        self.starts.push((pass, Instant::now()));
        if let Ok(mut latest) = LATEST.lock() {
            *latest = Some(pass);
        }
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
        let now = Instant::now();
        let mut timings = Vec::new();
        for (index, &(pass, start)) in self.starts.iter().enumerate() {
            let end = self.starts.get(index + 1).map_or(now, |&(_, next)| next);
            timings.push((pass, end - start));
        }
        timings
    }

    pub(crate) fn count(&mut self, optimization: Optimization, count: usize) {
        self.counts.push((optimization, count));
    }

    /// How often each optimization that has run fired.
    pub fn counts(&self) -> &[(Optimization, usize)] {
        &self.counts
    }

    /// Asks for the program as it stands after each of these passes, of [`crate::pass_names`].
    pub fn ask_for_listings(&mut self, passes: &[String]) {
        self.listed_passes = passes.to_vec();
    }

    pub(crate) fn list_after(&mut self, pass: &str, program: &impl Display) {
        if self.listed_passes.iter().any(|listed| listed == pass) {
            self.listings += &format!("# after {pass}\n{program}\n");
        }
    }

    /// Those that were asked for and whose passes have run, each under a heading.
    pub fn listings(&self) -> &str {
        &self.listings
    }
}
