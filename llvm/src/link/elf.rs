//! Just enough of ELF, for 64 bits and with the low bytes first, as on both targets.

use crate::Architecture;

const MAGIC: &[u8] = b"\x7fELF";
const SECTION_HEADER_BYTES: usize = 64;

/// The numbers of some kinds of section.
pub mod kind {
    pub const INIT_ARRAY: u32 = 14;
    pub const FINI_ARRAY: u32 = 15;
}

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Object,
    SharedLibrary,
    Other,
}

pub struct Elf<'a>(&'a [u8]);

pub struct Section {
    pub kind: u32,
    pub is_thread_local: bool,
}

/// The number in so many bytes at an offset. None beyond the end.
pub fn number(bytes: &[u8], offset: usize, width: usize) -> Option<usize> {
    let mut word = [0; 8];
    word[..width].copy_from_slice(bytes.get(offset..offset.checked_add(width)?)?);
    usize::try_from(u64::from_le_bytes(word)).ok()
}

impl<'a> Elf<'a> {
    pub fn new(bytes: &'a [u8]) -> Option<Elf<'a>> {
        bytes.starts_with(MAGIC).then_some(Elf(bytes))
    }

    pub fn form(&self) -> Form {
        match number(self.0, 16, 2) {
            Some(1) => Form::Object,
            Some(3) => Form::SharedLibrary,
            _ => Form::Other,
        }
    }

    /// None for any that is not a target's.
    pub fn architecture(&self) -> Option<Architecture> {
        const WIDE_AND_LITTLE_ENDIAN: usize = 0x0102;
        match (number(self.0, 4, 2)?, number(self.0, 18, 2)?) {
            (WIDE_AND_LITTLE_ENDIAN, 62) => Some(Architecture::X86_64),
            (WIDE_AND_LITTLE_ENDIAN, 183) => Some(Architecture::Aarch64),
            _ => None,
        }
    }

    /// None if the file is cut short.
    pub fn sections(&self) -> Option<Vec<Section>> {
        const THREAD_LOCAL: usize = 0x400;
        let table = self.0.get(number(self.0, 40, 8)?..)?;
        let count = match number(self.0, 60, 2)? {
            // A number that does not fit there is the size of the first section.
            0 => number(table, 32, 8)?,
            count => count,
        };
        let table = table.get(..count.checked_mul(SECTION_HEADER_BYTES)?)?;
        let section = |header| {
            Some(Section {
                kind: number(header, 4, 4)? as u32,
                is_thread_local: number(header, 8, 8)? & THREAD_LOCAL != 0,
            })
        };
        table.chunks(SECTION_HEADER_BYTES).map(section).collect()
    }
}
