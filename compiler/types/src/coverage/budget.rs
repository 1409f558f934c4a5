//! How much work the check of one match may take.

/// These are limits on time and memory, far above what people write, and not tuned.
const STEPS_PER_MATCH: usize = 20_000_000;
const STEPS_PER_ARM: usize = 1000;
/// What it costs to make a node of a space or of a matrix, which takes memory as well as time.
const STEPS_PER_NODE: usize = 20;

pub struct Budget {
    pub left: usize,
}

#[derive(Debug)]
pub struct Exhausted;

impl Budget {
    pub fn for_arms(count: usize) -> Budget {
        Budget {
            left: STEPS_PER_MATCH + STEPS_PER_ARM * count,
        }
    }

    pub fn spend(&mut self, steps: usize) -> Result<(), Exhausted> {
        let is_enough = steps <= self.left;
        self.left = self.left.saturating_sub(steps);
        if is_enough { Ok(()) } else { Err(Exhausted) }
    }

    pub fn spend_on_nodes(&mut self, count: usize) -> Result<(), Exhausted> {
        self.spend(STEPS_PER_NODE * count)
    }
}
