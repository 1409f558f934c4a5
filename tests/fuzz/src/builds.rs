//! The ways in which a program is built.

use fastrand::Rng;
use wyec_driver::Optimization;

pub const FOREIGN: &str = if cfg!(target_arch = "aarch64") {
    "x86_64"
} else {
    "aarch64"
};

#[derive(Clone, Copy, PartialEq)]
pub enum Heap {
    /// As a user's program has it.
    Plain,
    /// The same code, with counts of the cells made and freed.
    Counting,
    /// Other code, which also stops at a use after free.
    Checking,
}

#[derive(Clone, Copy)]
pub struct Build {
    pub level: u8,
    pub heap: Heap,
    pub skipped: Option<Optimization>,
    pub has_debug_info: bool,
    pub reports_copies: bool,
    /// It is divided into units of this size, as a large program is.
    pub unit_size: Option<u32>,
    /// It is for the other architecture.
    pub is_foreign: bool,
}

impl Build {
    pub fn at_level(level: u8) -> Build {
        Build {
            level,
            heap: Heap::Counting,
            skipped: None,
            has_debug_info: false,
            reports_copies: false,
            unit_size: None,
            is_foreign: false,
        }
    }

    /// A build costs far more than a new program, which is also more likely to find something. So
    /// each round has one optimized build, and only every eighth has one at `-O0` too. That one
    /// comes first, and the two report their copies.
    pub fn for_round(round: u64) -> Vec<Build> {
        let mut rng = Rng::with_seed(round);
        let mut optimized = Build::at_level(2);
        match round % 10 {
            1 => optimized.level = 3,
            3 => optimized.level = 1,
            5 | 9 => optimized.skipped = rng.choice(Optimization::ALL),
            7 => optimized.has_debug_info = true,
            4 | 8 => optimized.unit_size = rng.choice([30, 300]),
            _ => {}
        }
        let mut builds = vec![optimized];
        if round % 8 == 2 {
            let unoptimized = Build {
                has_debug_info: rng.u8(..4) == 0,
                ..Build::at_level(0)
            };
            builds.insert(0, unoptimized);
        }
        let is_pair = builds.len() == 2;
        for build in &mut builds {
            build.reports_copies = is_pair;
            build.is_foreign = rng.u8(..10) == 0;
            build.heap = match rng.u8(..5) {
                0 => Heap::Plain,
                1 => Heap::Checking,
                _ => Heap::Counting,
            };
        }
        builds
    }

    /// The options of `wyec build`.
    pub fn options(&self) -> Vec<String> {
        let mut options = vec![format!("-O{}", self.level)];
        match self.heap {
            Heap::Plain => {}
            Heap::Counting => options.push("--count-heap".to_owned()),
            Heap::Checking => options.push("--check-heap".to_owned()),
        }
        if let Some(optimization) = self.skipped {
            options.push(format!("--skip={}", optimization.name()));
        }
        if self.has_debug_info {
            options.push("-g".to_owned());
        }
        if self.reports_copies {
            options.push("--report-copies".to_owned());
        }
        if let Some(size) = self.unit_size {
            options.push(format!("--unit-size={size}"));
        }
        if self.is_foreign {
            options.push(format!("--target={FOREIGN}"));
        }
        options
    }
}
