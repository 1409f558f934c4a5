//! The command line and the environment.

use core::cell::Cell;

use wyec_abi::Site;

use crate::failure;
use crate::global::Global;
use crate::platform::host;
use crate::platform::process::Invocation;
use crate::values::string::Text;

static INVOCATION: Global<Cell<Option<Invocation>>> = Global(Cell::new(None));

/// Until this is called, there are no arguments and no variables.
pub fn remember(invocation: Invocation) {
    INVOCATION.set(Some(invocation));
}

/// The value of a variable.
pub fn find(name: &[u8]) -> Option<&'static [u8]> {
    if let Some(host) = host::services() {
        return (host.variable)(name);
    }
    let mut entries = INVOCATION.get()?.environment();
    entries.find_map(|entry| value_if_named(entry, name))
}

/// A name is not empty, and ends at the first `=` after its start.
fn value_if_named<'a>(entry: &'a [u8], name: &[u8]) -> Option<&'a [u8]> {
    let length = 1 + entry.iter().skip(1).position(|&byte| byte == b'=')?;
    if entry.get(..length)? == name {
        entry.get(length + 1..)
    } else {
        None
    }
}

pub fn argument_count() -> i64 {
    let with_name = INVOCATION.get().map_or(0, Invocation::argument_count);
    with_name.saturating_sub(1) as i64
}

pub fn argument(index: i64, site: Site) -> Text {
    let invocation = INVOCATION.get();
    let bytes = invocation.and_then(|invocation| invocation.argument(index as usize + 1));
    as_text(bytes.unwrap_or_default(), b"a command-line argument", site)
}

pub fn has_variable(name: &Text) -> bool {
    find(name.bytes()).is_some()
}

pub fn variable(name: &Text, site: Site) -> Text {
    let bytes = find(name.bytes()).unwrap_or_default();
    as_text(bytes, b"an environment variable", site)
}

fn as_text(bytes: &[u8], what: &[u8], site: Site) -> Text {
    match core::str::from_utf8(bytes) {
        Ok(text) => Text::new(text),
        Err(_) => failure::fail(&[what, b" is not valid UTF-8"], Some(site)),
    }
}
