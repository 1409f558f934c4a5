//! Folders, the names in them, and what the system records of a file.

use alloc::ffi::CString;
use alloc::vec::Vec;
use core::ffi::CStr;
use core::mem::MaybeUninit;

use rustix::fs::{self, FileType, Gid, Mode, OFlags, RawDir, Stat, Uid, XattrFlags};
use rustix::io::{Errno, retry_on_intr};

use super::files::{Error, File};

/// Linux allows no more for the value of an extended attribute, or for the list of their names.
const MOST_ATTRIBUTE_BYTES: usize = 64 << 10;
const ACCESS_CONTROL_LIST: &CStr = c"system.posix_acl_access";

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    File,
    Folder,
    Other,
}

pub struct Facts {
    pub kind: Kind,
    /// Its device and its number there.
    pub identity: (u64, u64),
    /// How many hard links it has.
    pub names: u64,
    pub size: u64,
    /// Since the start of 1970.
    pub modified_milliseconds: i64,
}

impl From<Stat> for Facts {
    // The types of the fields depend on the architecture.
    #[allow(clippy::unnecessary_cast)]
    fn from(stat: Stat) -> Facts {
        let whole_seconds = (stat.st_mtime as i64).saturating_mul(1000);
        Facts {
            kind: match FileType::from_raw_mode(stat.st_mode) {
                FileType::RegularFile => Kind::File,
                FileType::Directory => Kind::Folder,
                _ => Kind::Other,
            },
            identity: (stat.st_dev, stat.st_ino),
            names: stat.st_nlink as u64,
            size: stat.st_size as u64,
            modified_milliseconds: whole_seconds
                .saturating_add(stat.st_mtime_nsec as i64 / 1_000_000),
        }
    }
}

/// Those of the file at the end of any links.
pub fn facts(path: &CStr) -> Result<Facts, Error> {
    Ok(fs::stat(path)?.into())
}

/// Visits each name but `.` and `..`, in no order.
pub fn list(path: &CStr, visit: &mut dyn FnMut(&[u8])) -> Result<(), Error> {
    let flags = OFlags::RDONLY | OFlags::DIRECTORY | OFlags::CLOEXEC;
    let folder = retry_on_intr(|| fs::open(path, flags, Mode::empty()))?;
    let mut buffer = [MaybeUninit::uninit(); 4096];
    let mut entries = RawDir::new(folder, &mut buffer);
    while let Some(entry) = entries.next() {
        match entry?.file_name().to_bytes() {
            b"." | b".." => {}
            name => visit(name),
        }
    }
    Ok(())
}

pub fn make(path: &CStr) -> Result<(), Error> {
    Ok(fs::mkdir(path, Mode::from_raw_mode(0o777))?)
}

/// Removes a file, a link or an empty folder.
pub fn remove(path: &CStr) -> Result<(), Error> {
    match fs::unlink(path) {
        Err(Errno::ISDIR) => Ok(fs::rmdir(path)?),
        outcome => Ok(outcome?),
    }
}

pub fn rename(from: &CStr, to: &CStr) -> Result<(), Error> {
    Ok(fs::rename(from, to)?)
}

pub fn read_link(path: &CStr) -> Result<CString, Error> {
    Ok(fs::readlink(path, Vec::new())?)
}

/// Whether a folder is in `/proc`, wherever that is mounted.
pub fn describes_processes(folder: &CStr) -> bool {
    fs::statfs(folder).is_ok_and(|system| system.f_type == fs::PROC_SUPER_MAGIC)
}

impl File {
    pub fn facts(&self) -> Result<Facts, Error> {
        Ok(fs::fstat(self.descriptor())?.into())
    }

    /// Gives a new file the owner, the extended attributes and the permissions of another.
    pub fn take_attributes_of(&self, old: &File) -> Result<(), Error> {
        let new = self.descriptor();
        let old = old.descriptor();
        let wanted = fs::fstat(old)?;
        let present = fs::fstat(new)?;
        if (present.st_uid, present.st_gid) != (wanted.st_uid, wanted.st_gid) {
            let owner = Uid::from_raw(wanted.st_uid);
            fs::fchown(new, Some(owner), Some(Gid::from_raw(wanted.st_gid)))?;
        }

        // It may have one from its folder.
        let _ = fs::fremovexattr(new, ACCESS_CONTROL_LIST);
        let mut names = Vec::with_capacity(MOST_ATTRIBUTE_BYTES);
        let mut value = Vec::with_capacity(MOST_ATTRIBUTE_BYTES);
        let names: &[u8] = match fs::flistxattr(old, names.spare_capacity_mut()) {
            Ok((names, _)) => names,
            Err(Errno::NOTSUP) => &[],
            Err(error) => return Err(error.into()),
        };
        for name in names.split_inclusive(|&byte| byte == 0) {
            let name = CStr::from_bytes_with_nul(name).map_err(|_| Error::INVALID_NAME)?;
            let (value, _) = fs::fgetxattr(old, name, value.spare_capacity_mut())?;
            fs::fsetxattr(new, name, value, XattrFlags::empty())?;
        }
        Ok(fs::fchmod(new, Mode::from_raw_mode(wanted.st_mode))?)
    }
}
