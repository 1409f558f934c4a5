//! Archives of objects, as `ar` writes them.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

const MAGIC: &[u8] = b"!<arch>\n";
/// That of an archive which only names its members.
const THIN_MAGIC: &[u8] = b"!<thin>\n";
const HEADER_BYTES: usize = 60;
/// Where a member's header has its size, in decimal.
const SIZE: std::ops::Range<usize> = 48..58;

/// The contents of the members that it holds itself. None unless it is a whole archive.
pub fn members(archive: &[u8]) -> Option<Vec<&[u8]>> {
    let mut members = Vec::new();
    if archive.starts_with(THIN_MAGIC) {
        return Some(members);
    }
    let mut rest = archive.strip_prefix(MAGIC)?;
    while !rest.is_empty() {
        let (contents, later) = split_member(rest)?;
        members.push(contents);
        rest = later;
    }
    Some(members)
}

/// The paths of the members that it only names, from its own folder. They are in the member `//`,
/// which comes after the index, as lines that end in `/`.
pub fn named_members(archive: &[u8]) -> Vec<&OsStr> {
    let mut rest = archive.strip_prefix(THIN_MAGIC).unwrap_or_default();
    while let Some((contents, later)) = split_member(rest) {
        if rest.starts_with(b"//") {
            let lines = contents.split(|&byte| byte == b'\n');
            let paths = lines.filter_map(|line| line.strip_suffix(b"/"));
            return paths.map(OsStr::from_bytes).collect();
        }
        rest = later;
    }
    Vec::new()
}

/// The contents of the first member, and the members after it.
fn split_member(members: &[u8]) -> Option<(&[u8], &[u8])> {
    let (header, rest) = members.split_at_checked(HEADER_BYTES)?;
    let size: usize = str::from_utf8(&header[SIZE]).ok()?.trim().parse().ok()?;
    let later = rest.get(size.next_multiple_of(2)..).unwrap_or_default();
    Some((rest.get(..size)?, later))
}

/// An archive of one object, with the index that tells a linker which `symbols` that defines.
pub fn of_one_object(object: &[u8], symbols: &[String]) -> Vec<u8> {
    let names: String = symbols.iter().map(|symbol| format!("{symbol}\0")).collect();
    let index_bytes = 4 * (1 + symbols.len()) + names.len();
    let object_at = MAGIC.len() + HEADER_BYTES + index_bytes.next_multiple_of(2);
    let mut index = (symbols.len() as u32).to_be_bytes().to_vec();
    index.extend((object_at as u32).to_be_bytes().repeat(symbols.len()));
    index.extend(names.as_bytes());

    let mut archive = MAGIC.to_vec();
    for (name, contents) in [("/", &index[..]), ("library.o/", object)] {
        let (time, owner, group, mode, size) = (0, 0, 0, 644, contents.len());
        let header = format!("{name:<16}{time:<12}{owner:<6}{group:<6}{mode:<8}{size:<10}`\n");
        archive.extend(header.as_bytes());
        archive.extend(contents);
        archive.resize(archive.len().next_multiple_of(2), b'\n');
    }
    archive
}
