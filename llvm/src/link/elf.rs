//! Just enough of ELF, for 64 bits and with the low bytes first, as on both targets.

use std::ops::Range;

use crate::Architecture;

const MAGIC: &[u8] = b"\x7fELF";
const SECTION_HEADER_BYTES: usize = 64;
pub const SYMBOL_BYTES: usize = 24;

/// The numbers of some kinds of section.
pub mod kind {
    pub const SYMBOLS: u32 = 2;
    pub const RELOCATIONS: u32 = 4;
    pub const INIT_ARRAY: u32 = 14;
    pub const FINI_ARRAY: u32 = 15;
    /// In a file with very many sections, that of each symbol.
    pub const SECTIONS_OF_SYMBOLS: u32 = 18;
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
    /// Where its contents are in the file, if it has any.
    pub bytes: Range<usize>,
    /// The index of a section that it needs. For symbols, that has their names.
    pub link: usize,
    /// Where its header is in the file.
    header: usize,
}

impl Section {
    /// Where the header of a table of symbols has the number of the first that is not local.
    pub fn first_global_field(&self) -> usize {
        self.header + 44
    }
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

    /// Whether the section is a table of symbols with an `ifunc`, whose code the loader chooses.
    pub fn has_indirect_function(&self, section: &Section) -> bool {
        /// Where a symbol has its type, in the low four bits.
        const TYPE: usize = 4;
        const INDIRECT_FUNCTION: u8 = 10;
        let contents = self.0.get(section.bytes.clone()).unwrap_or_default();
        let mut symbols = contents.chunks_exact(SYMBOL_BYTES);
        section.kind == kind::SYMBOLS
            && symbols.any(|symbol| symbol[TYPE] & 0x0f == INDIRECT_FUNCTION)
    }

    /// None if the file is cut short.
    pub fn sections(&self) -> Option<Vec<Section>> {
        const THREAD_LOCAL: usize = 0x400;
        let start = number(self.0, 40, 8)?;
        let table = self.0.get(start..)?;
        let count = match number(self.0, 60, 2)? {
            // A number that does not fit there is the size of the first section.
            0 => number(table, 32, 8)?,
            count => count,
        };
        let table = table.get(..count.checked_mul(SECTION_HEADER_BYTES)?)?;
        let section = |(index, header)| {
            let offset = number(header, 24, 8)?;
            Some(Section {
                bytes: offset..offset.checked_add(number(header, 32, 8)?)?,
                link: number(header, 40, 4)?,
                header: start + index * SECTION_HEADER_BYTES,
                kind: number(header, 4, 4)? as u32,
                is_thread_local: number(header, 8, 8)? & THREAD_LOCAL != 0,
            })
        };
        table
            .chunks(SECTION_HEADER_BYTES)
            .enumerate()
            .map(section)
            .collect()
    }
}
