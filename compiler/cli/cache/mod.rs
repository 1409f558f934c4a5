//! The cache, in which a build keeps what it has made under a hash of all that went into it.
//!
//! It is only ever a saving. Whatever goes wrong with it, the entry is missing and is made again.
//! `key` makes the hashes, and `store` keeps the files.

mod answers;
mod key;
mod store;

use std::env;
use std::hash::Hash;
use std::path::PathBuf;
use std::sync::OnceLock;

use wyec_source::count;

pub use self::answers::Answers;
use self::key::Key;
pub use self::key::program_stamp;
use self::store::Store;
use crate::failure::Failure;
use crate::output::print_line;

const MEBIBYTE: u64 = 1 << 20;
const DEFAULT_MEBIBYTES: u64 = 512;

pub struct Cache {
    store: Store,
    /// It stands for this very wyec.
    own_build: Key,
}

impl Cache {
    /// None if it is switched off, or cannot be used safely.
    pub fn of_user() -> Option<&'static Cache> {
        static CACHE: OnceLock<Option<Cache>> = OnceLock::new();
        CACHE.get_or_init(Cache::open).as_ref()
    }

    fn open() -> Option<Cache> {
        let setting = env::var("WYEC_CACHE_MIB").ok();
        let mebibytes = setting.and_then(|text| text.parse().ok());
        let limit = mebibytes.unwrap_or(DEFAULT_MEBIBYTES);
        if limit == 0 {
            return None;
        }
        Some(Cache {
            own_build: key::own_build()?,
            store: Store::open(folder()?, limit.saturating_mul(MEBIBYTE))?,
        })
    }

    /// The place of whatever is made from these inputs. They start with a word for its kind.
    pub fn slot(&self, inputs: impl Hash) -> Slot<'_> {
        Slot {
            store: &self.store,
            key: Key::of((self.own_build, inputs)),
        }
    }
}

pub struct Slot<'a> {
    store: &'a Store,
    key: Key,
}

impl Slot<'_> {
    pub fn read(&self) -> Option<Vec<u8>> {
        self.store.read(self.key)
    }

    pub fn write(&self, bytes: &[u8]) {
        // It will be made again.
        let _ = self.store.write(self.key, bytes);
    }
}

/// What the slot holds, or else what `make` gives, which the slot then keeps.
pub fn kept_or<E>(
    slot: Option<Slot<'_>>,
    make: impl FnOnce() -> Result<Vec<u8>, E>,
) -> Result<Vec<u8>, E> {
    let Some(slot) = slot else {
        return make();
    };
    match slot.read() {
        Some(bytes) => Ok(bytes),
        None => make().inspect(|bytes| slot.write(bytes)),
    }
}

/// As the XDG specification has it, a relative path counts as none.
pub fn folder() -> Option<PathBuf> {
    let absolute = |name| {
        let path = PathBuf::from(env::var_os(name)?);
        path.is_absolute().then_some(path)
    };
    let caches = absolute("XDG_CACHE_HOME").or_else(|| Some(absolute("HOME")?.join(".cache")))?;
    Some(caches.join("wyec"))
}

/// `wyec clean`.
pub fn clean() -> Result<(), Failure> {
    let Some(folder) = folder() else {
        return print_line("There is no cache, since neither XDG_CACHE_HOME nor HOME is set.");
    };
    let place = folder.display();
    let (files, bytes) = store::empty(&folder)
        .map_err(|error| Failure::Call(format!("cannot clean {place}: {error}")))?;
    let mebibytes = bytes as f64 / MEBIBYTE as f64;
    let files = count(files, "file");
    print_line(&format!(
        "Removed {files} ({mebibytes:.1} MiB) from {place}."
    ))
}
