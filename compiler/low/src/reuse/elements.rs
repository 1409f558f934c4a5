//! Leaves out of each write to an array the plain words that were read from the same place.
//!
//! ```text
//! x = read.0(a, i); y = read.1(a, i)
//! b = write(a, i, x + 1, y)              ==>    b = write(a, i, x + 1, _)
//! ```

use rustc_hash::FxHashMap;

use crate::*;

#[derive(PartialEq)]
struct Place {
    array: Atom,
    index: Atom,
    word: u32,
}

pub fn keep_unchanged_words(function: &mut Function) {
    let mut read_from: FxHashMap<Atom, Place> = FxHashMap::default();
    for id in function.order() {
        for statement in &mut function.blocks[id].statements {
            let Statement::Array {
                result,
                operation,
                element,
                operands,
            } = statement
            else {
                continue;
            };
            match (*operation, &mut operands[..]) {
                // A write drops each reference that it replaces, so those are always written.
                (ArrayOperation::Read(word), &mut [array, index])
                    if element.words[word as usize] != Scalar::Reference =>
                {
                    read_from.insert(Atom::Var(*result), Place { array, index, word });
                }
                (ArrayOperation::Write(_), &mut [array, index, ref mut values @ ..]) => {
                    for (word, value) in (0..).zip(values) {
                        if read_from.get(value) == Some(&Place { array, index, word }) {
                            *value = Atom::Unused;
                        }
                    }
                }
                _ => {}
            }
        }
    }
}
