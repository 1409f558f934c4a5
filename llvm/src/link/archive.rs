//! Archives of objects, as `ar` writes them.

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
        let (header, later) = rest.split_at_checked(HEADER_BYTES)?;
        let size: usize = str::from_utf8(&header[SIZE]).ok()?.trim().parse().ok()?;
        members.push(later.get(..size)?);
        rest = later.get(size.next_multiple_of(2)..).unwrap_or_default();
    }
    Some(members)
}
