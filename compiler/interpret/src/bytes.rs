//! `Bytes`, and the operators on them.

use std::ops::Range;
use std::rc::Rc;

use rpds::Vector;
use wyec_core::BytesOperator;

use crate::hash::hash_bytes;
use crate::value::Value;
use crate::{Outcome, memory};

const CHUNK_BYTES: usize = 128;

/// A change copies one chunk, and shares the others with the old value.
#[derive(Clone, Default)]
pub struct Bytes {
    chunks: Vector<[u8; CHUNK_BYTES]>,
    length: usize,
}

impl Bytes {
    pub fn to_vec(&self) -> Vec<u8> {
        self.part(0..self.length)
    }

    fn part(&self, range: Range<usize>) -> Vec<u8> {
        let mut part = Vec::with_capacity(range.len());
        while part.len() < range.len() {
            let at = range.start + part.len();
            let rest_of_chunk = &self.chunks[at / CHUNK_BYTES][at % CHUNK_BYTES..];
            part.extend(rest_of_chunk.iter().take(range.end - at));
        }
        part
    }

    fn get(&self, index: usize) -> u8 {
        self.chunks[index / CHUNK_BYTES][index % CHUNK_BYTES]
    }

    fn has_at(&self, start: usize, part: &[u8]) -> bool {
        let fits = start <= self.length && part.len() <= self.length - start;
        fits && part
            .iter()
            .zip(start..)
            .all(|(&byte, index)| self.get(index) == byte)
    }

    fn changed(&self, index: usize, byte: u8) -> Bytes {
        let mut new = self.clone();
        new.chunks[index / CHUNK_BYTES][index % CHUNK_BYTES] = byte;
        new
    }

    pub fn appended(&self, mut more: &[u8]) -> Bytes {
        let mut new = self.clone();
        while !more.is_empty() {
            let used = new.length % CHUNK_BYTES;
            if used == 0 {
                new.chunks.push_back_mut([0; CHUNK_BYTES]);
            }
            let (fitting, rest) = more.split_at(more.len().min(CHUNK_BYTES - used));
            new.chunks[new.length / CHUNK_BYTES][used..][..fitting.len()].copy_from_slice(fitting);
            new.length += fitting.len();
            more = rest;
        }
        new
    }
}

pub fn on_bytes<'p>(operator: BytesOperator, operands: &[Value<'p>]) -> Outcome<Value<'p>> {
    use BytesOperator::*;
    let first = || operands[0].as_bytes();
    let contents = |position: usize| operands[position].as_bytes().to_vec();
    let size = |position: usize| operands[position].int() as usize;
    let byte = |position: usize| u8::try_from(size(position)).expect("it has been checked");
    let new = |bytes| Value::Bytes(Rc::new(bytes));
    Ok(match operator {
        BytesNew => {
            memory::require_room(size(0))?;
            Value::bytes(&[])
        }
        BytesMake => {
            // They are there twice while they are put into chunks.
            memory::require_room(size(0).saturating_mul(2))?;
            Value::bytes(&vec![byte(1); size(0)])
        }
        BytesLength => Value::Int(first().length as i64),
        BytesRead => Value::Int(first().get(size(1)).into()),
        BytesWrite => new(first().changed(size(1), byte(2))),
        BytesPush | BytesPut => new(first().appended(&[byte(1)])),
        BytesSlice => Value::bytes(&first().part(size(1)..size(2))),
        BytesAppend => new(first().appended(&contents(1))),
        BytesAppendString => new(first().appended(operands[1].str().as_bytes())),
        BytesCompare => Value::ordering(contents(0).cmp(&contents(1))),
        BytesFind => {
            let part = contents(1);
            let found = (size(2)..=first().length).find(|&index| first().has_at(index, &part));
            Value::Int(found.map_or(-1, |index| index as i64))
        }
        BytesOccurs => Value::bool(first().has_at(size(2), &contents(1))),
        BytesToString => Value::string(String::from_utf8(contents(0)).unwrap_or_default()),
        BytesToStringLossy => Value::string(String::from_utf8_lossy(&contents(0))),
        HashBytes => hash_bytes(&operands[0], &contents(1)),
    })
}
