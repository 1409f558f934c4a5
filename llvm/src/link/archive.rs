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
