//! The solver's part of the cache.

use wyec_driver::Memory;

use super::{Cache, Slot, program_stamp};

/// The cache is opened only once there is a question.
pub struct Answers;

fn slot(program: &str, opening: &str) -> Option<Slot<'static>> {
    let inputs = ("answers", program_stamp(program), opening);
    Some(Cache::of_user()?.slot(inputs))
}

impl Memory for Answers {
    fn recall(&self, program: &str, opening: &str) -> Option<String> {
        String::from_utf8(slot(program, opening)?.read()?).ok()
    }

    fn keep(&self, program: &str, opening: &str, conversation: &str) {
        if let Some(slot) = slot(program, opening) {
            slot.write(conversation.as_bytes());
        }
    }
}
