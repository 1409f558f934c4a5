//! The protocols by which threads meet. They know nothing of cells or of tasks, and reach the
//! machine only through `primitives`. `tests/scheduler` gives them other primitives, with which
//! loom tries every order of their steps, under the weakest ordering that each asks for.

mod deque;
mod lock;
mod primitives;
mod progress;
mod rest;

pub use deque::Deque;
pub use lock::Lock;
pub use progress::{Progress, Stage};
pub use rest::{Call, Rest};
