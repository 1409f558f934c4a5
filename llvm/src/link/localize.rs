//! Makes the symbols of an object its own, so that two libraries that each hold the runtime can be
//! linked into one program.
//!
//! ELF wants the local symbols first. So those that change move up, and each relocation gets its
//! symbol's new number.
//!
//! ```text
//! 0 local a   1 stats_mean   2 memcpy   3 undefined malloc
//! 0 local a   1 local memcpy   2 stats_mean   3 undefined malloc
//! ```

use super::elf::{Elf, SYMBOL_BYTES, Section, kind, number};

/// Where a symbol has its binding, in the high four bits, and then its visibility and its section.
const BINDING: usize = 4;
const VISIBILITY: usize = 5;
const SECTION: usize = 6;
/// The sections of symbols that are still to be found, or to be given room.
const NO_SECTION: [usize; 2] = [0, 0xfff2];

const RELOCATION_BYTES: usize = 24;
const SYMBOL_OF_RELOCATION: usize = 12;

/// Leaves only the `kept` ones of the symbols that it defines visible. The object is one that lld
/// has written, with no groups of sections. None if it is not as expected.
pub fn localize(object: &mut [u8], kept: &[String]) -> Option<()> {
    let sections = Elf::new(object)?.sections()?;
    let table = sections
        .iter()
        .find(|section| section.kind == kind::SYMBOLS)?;
    let names = object
        .get(sections.get(table.link)?.bytes.clone())?
        .to_vec();

    let mut locals = Vec::new();
    let mut globals = Vec::new();
    let symbols = object
        .get_mut(table.bytes.clone())?
        .chunks_exact_mut(SYMBOL_BYTES);
    for (index, symbol) in symbols.enumerate() {
        let name = names
            .get(number(symbol, 0, 4)?..)?
            .split(|&byte| byte == 0)
            .next()?;
        let is_defined = !NO_SECTION.contains(&number(symbol, SECTION, 2)?);
        if is_defined && !kept.iter().any(|own| own.as_bytes() == name) {
            symbol[BINDING] &= 0x0f;
            symbol[VISIBILITY] &= !0x03;
        }
        match symbol[BINDING] >> 4 {
            0 => locals.push(index),
            _ => globals.push(index),
        }
    }
    put(object, table.first_global_field(), locals.len())?;

    let order = [locals, globals].concat();
    let mut new_numbers = vec![0; order.len()];
    for (new, &old) in order.iter().enumerate() {
        new_numbers[old] = new;
    }
    for section in &sections {
        match section.kind {
            kind::SYMBOLS => reorder(object, section, SYMBOL_BYTES, &order)?,
            kind::SECTIONS_OF_SYMBOLS => reorder(object, section, 4, &order)?,
            kind::RELOCATIONS => {
                for relocation in section.bytes.clone().step_by(RELOCATION_BYTES) {
                    let field = relocation + SYMBOL_OF_RELOCATION;
                    put(object, field, *new_numbers.get(number(object, field, 4)?)?)?;
                }
            }
            _ => {}
        }
    }
    Some(())
}

/// `order` has the old number of each new entry.
fn reorder(object: &mut [u8], section: &Section, width: usize, order: &[usize]) -> Option<()> {
    let entries = object.get_mut(section.bytes.clone())?;
    let old = entries.to_vec();
    for (entry, &index) in entries.chunks_exact_mut(width).zip(order) {
        entry.copy_from_slice(old.get(index * width..(index + 1) * width)?);
    }
    Some(())
}

/// Writes a number of four bytes.
fn put(object: &mut [u8], offset: usize, value: usize) -> Option<()> {
    let bytes = u32::try_from(value).ok()?.to_le_bytes();
    object
        .get_mut(offset..offset + bytes.len())?
        .copy_from_slice(&bytes);
    Some(())
}
