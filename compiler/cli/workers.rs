//! Does pieces of work on several threads, as they are handed out.
//!
//! Under `make -j`, each thread but the first works only once it has a token from make's jobserver,
//! so that all of make's jobs together keep to its limit.

use std::num::NonZeroUsize;
use std::panic::resume_unwind;
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::thread;

use jobserver::{Acquired, Client, HelperThread};

/// Eight times what LLVM has under clang. Only the part that is used costs memory.
const STACK_BYTES: usize = 64 << 20;

static JOBSERVER: OnceLock<Client> = OnceLock::new();

/// It must come before any file is opened: make may name descriptors that it has not passed on.
pub fn meet_jobserver() {
    // SAFETY: nothing in this process owns a descriptor yet.
    if let Ok(client) = unsafe { Client::from_env_ext(true) }.client {
        JOBSERVER.get_or_init(|| client);
    }
}

#[derive(Clone, Copy)]
pub struct Workers {
    /// As `-j` gives it.
    pub wanted: Option<NonZeroUsize>,
}

impl Workers {
    /// `supply` hands out so many pieces, on this thread, which then joins in the work. The results
    /// are in the order of the pieces.
    pub fn map<P: Send, R: Send, E>(
        self,
        count: usize,
        supply: impl FnOnce(&mut dyn FnMut(P)) -> Result<(), E>,
        work: impl Fn(P) -> R + Sync,
    ) -> Result<Vec<R>, E> {
        let threads = self.wanted.or(thread::available_parallelism().ok());
        let helpers = threads.map_or(1, usize::from).min(count).saturating_sub(1);
        let (tokens, asker) = self.ask_for_tokens(helpers).unzip();
        let (sender, queue) = channel();
        let queue = Mutex::new(queue);
        let drain = || {
            let mut results = Vec::new();
            while let Some((index, piece)) = next(&queue) {
                results.push((index, work(piece)));
            }
            results
        };
        let help = || match tokens.as_ref().map(next) {
            // The work was done before any token came.
            Some(None) => Vec::new(),
            _token => drain(),
        };

        let mut results = thread::scope(|scope| {
            // A thread that cannot be started leaves its share to the others.
            let start = |_| {
                let builder = thread::Builder::new().stack_size(STACK_BYTES);
                builder.spawn_scoped(scope, help).ok()
            };
            let helpers: Vec<_> = (0..helpers).map_while(start).collect();
            let mut indices = 0_usize..;
            // The queue is closed when this closure is dropped, however `supply` ends.
            supply(&mut move |piece| {
                sender
                    .send((indices.next(), piece))
                    .expect("the queue is there");
            })?;
            let mut results = drain();
            drop(asker);
            for helper in helpers {
                results.extend(helper.join().unwrap_or_else(|panic| resume_unwind(panic)));
            }
            Ok(results)
        })?;
        results.sort_by_key(|&(index, _)| index);
        Ok(results.into_iter().map(|(_, result)| result).collect())
    }

    /// None if no tokens are needed. They stop coming when the thread that asks for them is dropped.
    fn ask_for_tokens(self, count: usize) -> Option<(Mutex<Receiver<Acquired>>, HelperThread)> {
        if self.wanted.is_some() || count == 0 {
            return None;
        }
        let (sender, tokens) = channel();
        let pass_on = move |token| {
            if let Ok(token) = token {
                // One that nobody takes goes back to make.
                let _ = sender.send(token);
            }
        };
        let asker = JOBSERVER.get()?.clone().into_helper_thread(pass_on).ok()?;
        for _ in 0..count {
            asker.request_token();
        }
        Some((Mutex::new(tokens), asker))
    }
}

/// Waits for it. None once all have been taken and the sender is gone.
fn next<T>(queue: &Mutex<Receiver<T>>) -> Option<T> {
    let queue = queue.lock().unwrap_or_else(PoisonError::into_inner);
    queue.recv().ok()
}
