//! Writing files, as `IO.write_file` promises: a failure leaves the old contents, and the file
//! keeps its links, its owner and its permissions.

use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, ErrorKind, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::{FileExt, MetadataExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

use rustix::fs::{PROC_SUPER_MAGIC, XattrFlags};
use tempfile::NamedTempFile;

/// These two are Linux's limits.
const MOST_LINKS: usize = 40;
const MOST_ATTRIBUTE_BYTES: usize = 64 << 10;

pub fn append(path: &str, bytes: &[u8]) -> io::Result<()> {
    let mut file = File::options().create(true).append(true).open(path)?;
    file.write_all(bytes)
}

pub fn replace(path: &str, bytes: &[u8]) -> io::Result<()> {
    let mut old = match File::options().write(true).open(path) {
        Ok(old) => old,
        Err(error) if error.kind() == ErrorKind::NotFound => return create(path, bytes),
        Err(error) => return Err(error),
    };
    let metadata = old.metadata()?;
    if !metadata.is_file() {
        return old.write_all(bytes);
    }
    let is_known_otherwise = metadata.nlink() != 1 || is_our_output(&metadata);
    if !is_known_otherwise
        && let Some((mut new, real)) = successor(path, 0o600)
        && copy_attributes(&old, new.as_file()).is_ok()
    {
        new.as_file_mut().write_all(bytes)?;
        if metadata.len() > 0 {
            new.as_file().sync_data()?;
        }
        if new.persist(real).is_ok() {
            return Ok(());
        }
    }
    overwrite(&mut old, metadata.len(), bytes)
}

fn create(path: &str, bytes: &[u8]) -> io::Result<()> {
    if let Some((mut new, real)) = successor(path, 0o666) {
        new.as_file_mut().write_all(bytes)?;
        if new.persist(real).is_ok() {
            return Ok(());
        }
    }
    fs::write(path, bytes)
}

fn is_our_output(file: &Metadata) -> bool {
    let is_same = |own: rustix::fs::Stat| (own.st_dev, own.st_ino) == (file.dev(), file.ino());
    [io::stdout().as_fd(), io::stderr().as_fd()]
        .iter()
        .any(|stream| rustix::fs::fstat(stream).is_ok_and(is_same))
}

/// A new file, and the path at the end of any links, whose place it is to take. A link in `/proc`
/// stands for an open file, which has no place.
fn successor(path: &str, mode: u32) -> Option<(NamedTempFile, PathBuf)> {
    let mut path = Path::new(".").join(path);
    for _ in 0..MOST_LINKS {
        let folder = path.parent()?;
        let Ok(target) = fs::read_link(&path) else {
            let new = tempfile::Builder::new()
                .prefix(".wye-")
                .permissions(Permissions::from_mode(mode))
                .tempfile_in(folder);
            return Some((new.ok()?, path));
        };
        if rustix::fs::statfs(folder).ok()?.f_type == PROC_SUPER_MAGIC {
            return None;
        }
        path = folder.join(target);
    }
    None
}

fn copy_attributes(old: &File, new: &File) -> io::Result<()> {
    let wanted = old.metadata()?;
    let present = new.metadata()?;
    if (present.uid(), present.gid()) != (wanted.uid(), wanted.gid()) {
        fchown(new, Some(wanted.uid()), Some(wanted.gid()))?;
    }
    // It may have an access control list from its folder.
    let _ = rustix::fs::fremovexattr(new, "system.posix_acl_access");
    let mut names = vec![0; MOST_ATTRIBUTE_BYTES];
    let length = match rustix::fs::flistxattr(old, &mut names[..]) {
        Err(rustix::io::Errno::NOTSUP) => 0,
        outcome => outcome?,
    };
    let names = names[..length].split(|&byte| byte == 0);
    for name in names.filter(|name| !name.is_empty()) {
        let mut value = vec![0; MOST_ATTRIBUTE_BYTES];
        let length = rustix::fs::fgetxattr(old, name, &mut value[..])?;
        rustix::fs::fsetxattr(new, name, &value[..length], XattrFlags::empty())?;
    }
    new.set_permissions(wanted.permissions())
}

/// No old byte changes until the new ones are known to fit.
fn overwrite(file: &mut File, old_size: u64, bytes: &[u8]) -> io::Result<()> {
    let size = bytes.len() as u64;
    if size > largest_file_bytes() {
        return Err(io::Error::from_raw_os_error(libc::EFBIG));
    }
    let (start, rest) = bytes.split_at(size.min(old_size) as usize);
    // The kernel's own files seem empty, and not all of them can be written at an offset.
    let grown = match old_size {
        0 => file.write_all(rest),
        _ => file.write_all_at(rest, old_size),
    };
    if grown.is_err() {
        let _ = file.set_len(old_size);
        return grown;
    }
    file.write_all(start)?;
    if rest.is_empty() {
        file.set_len(size)?;
    }
    Ok(())
}

fn largest_file_bytes() -> u64 {
    let mut limit = libc::rlimit {
        rlim_cur: libc::RLIM_INFINITY,
        rlim_max: libc::RLIM_INFINITY,
    };
    // SAFETY: the record outlives the call.
    unsafe { libc::getrlimit(libc::RLIMIT_FSIZE, &mut limit) };
    limit.rlim_cur
}
