//! Gives a file new contents, so that a failure leaves the old ones.
//!
//! The bytes go to a new file in the same folder, which gets the old one's owner, permissions and
//! attributes, and then its name. Symbolic links are followed first, so they stay links.
//!
//! Where a new file cannot pass for the old one, the old one is written over: if it has a second
//! name, is a mount point, is in a folder that we may not write, or has an owner that we may not
//! give. All that can be refused for lack of room is then done before any old byte changes, and
//! only a crash can leave a mixture.
//!
//! Devices, pipes and our own standard streams have nothing to keep, and are simply written.

use alloc::ffi::CString;
use core::ffi::CStr;

use crate::platform::files::{Access, Error, File};
use crate::platform::folders::{self, Facts, Kind};
use crate::platform::process::{self, Clock};

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// What came of trying to put a new file in a path's place. Unless it is done, nothing has changed.
enum Exchange {
    Done,
    Impossible,
}

pub fn replace(path: &CStr, bytes: &[u8]) -> Result<(), Error> {
    // Opening it refuses a file that is read-only, which a rename would replace.
    match File::open(path, Access::Overwrite) {
        Ok(old) => old.close_after(|old| replace_existing(path, old, bytes)),
        Err(Error::NOT_FOUND) => create(path, bytes),
        Err(error) => Err(error),
    }
}

fn create(path: &CStr, bytes: &[u8]) -> Result<(), Error> {
    if let Some(real) = follow_links(path)
        && let Exchange::Done = exchange(&real, None, bytes)?
    {
        return Ok(());
    }
    // Most likely this fails too, and says why.
    File::open(path, Access::Replace)?.close_after(|file| file.write_all(bytes))
}

fn replace_existing(path: &CStr, old: &File, bytes: &[u8]) -> Result<(), Error> {
    let facts = old.facts()?;
    if facts.kind != Kind::File {
        return old.write_all(bytes);
    }
    if facts.names == 1
        && !is_our_output(&facts)
        && let Some(real) = follow_links(path)
        && let Exchange::Done = exchange(&real, Some((old, &facts)), bytes)?
    {
        return Ok(());
    }
    overwrite(old, facts.size, bytes)
}

/// What is printed later must still reach the file.
fn is_our_output(facts: &Facts) -> bool {
    [File::STANDARD_OUTPUT, File::STANDARD_ERROR]
        .iter()
        .any(|stream| {
            stream
                .facts()
                .is_ok_and(|own| own.identity == facts.identity)
        })
}

/// The path at the end of any links. None if one of those stands for a file that some process has
/// open, as `/dev/fd/3` does, and not for a name.
fn follow_links(path: &CStr) -> Option<CString> {
    let mut path = CString::from(path);
    for _ in 0..MOST_LINKS {
        let Ok(target) = folders::read_link(&path) else {
            return Some(path);
        };
        if folders::describes_processes(&beside(&path, b".")?) {
            return None;
        }
        path = match target.to_bytes() {
            [b'/', ..] => target,
            relative => beside(&path, relative)?,
        };
    }
    None
}

/// The path of a name in the same folder.
fn beside(path: &CStr, name: &[u8]) -> Option<CString> {
    let path = path.to_bytes();
    let last_slash = path.iter().rposition(|&byte| byte == b'/');
    let folder = &path[..last_slash.map_or(0, |at| at + 1)];
    CString::new([folder, name].concat()).ok()
}

fn exchange(path: &CStr, old: Option<(&File, &Facts)>, bytes: &[u8]) -> Result<Exchange, Error> {
    let access = match old {
        Some(_) => Access::NewAndPrivate,
        None => Access::New,
    };
    let Some((temporary, new)) = create_beside(path, access) else {
        return Ok(Exchange::Impossible);
    };
    let mut outcome = new.close_after(|new| fill(new, old, bytes));
    if matches!(outcome, Ok(Exchange::Done)) && folders::rename(&temporary, path).is_err() {
        outcome = Ok(Exchange::Impossible);
    }
    if !matches!(outcome, Ok(Exchange::Done)) {
        let _ = folders::remove(&temporary);
    }
    outcome
}

fn create_beside(path: &CStr, access: Access) -> Option<(CString, File)> {
    let mut number = process::nanoseconds(Clock::Real);
    loop {
        let name = [b".wye-", itoa::Buffer::new().format(number).as_bytes()].concat();
        let temporary = beside(path, &name)?;
        match File::open(&temporary, access) {
            Ok(file) => return Some((temporary, file)),
            Err(Error::EXISTS) => number += 1,
            Err(_) => return None,
        }
    }
}

fn fill(new: &File, old: Option<(&File, &Facts)>, bytes: &[u8]) -> Result<Exchange, Error> {
    if old.is_some_and(|(old, _)| new.take_attributes_of(old).is_err()) {
        return Ok(Exchange::Impossible);
    }
    new.write_all(bytes)?;
    // Or a loss of power could leave neither contents. A new file has none to lose, and is spared
    // the wait.
    if old.is_some_and(|(_, facts)| facts.size > 0) {
        new.wait_until_stored()?;
    }
    Ok(Exchange::Done)
}

/// What lies beyond the old contents is written first, and taken back if it does not fit.
fn overwrite(file: &File, old_size: u64, bytes: &[u8]) -> Result<(), Error> {
    if bytes.len() as u64 > process::largest_file_bytes() {
        return Err(Error::TOO_LARGE);
    }
    let (start, rest) = bytes.split_at(bytes.len().min(old_size as usize));
    if !rest.is_empty()
        && let Err(error) = file.write_all_at(old_size, rest)
    {
        let _ = file.set_size(old_size);
        return Err(error);
    }
    file.write_all_at(0, start)?;
    if rest.is_empty() {
        file.set_size(bytes.len() as u64)?;
    }
    Ok(())
}
