//! A switch of Mono chooses by a variant's index. In Low it looks at a tag, an immediate or a
//! shape.

use rustc_hash::FxHashSet;
use wyec_mono::TypeId;

use super::Lowering;
use super::layout::{Form, VariantLayout};
use crate::*;

impl Lowering<'_> {
    /// The keys are ints, or the indices of variants.
    pub(super) fn switch(
        &mut self,
        value: &[Atom],
        ty: TypeId,
        mut keyed: Vec<(i64, BlockId)>,
        mut default: Option<BlockId>,
    ) -> Exit {
        let variants = self.layouts.variants(ty);
        let taken: FxHashSet<i64> = keyed.iter().map(|&(key, _)| key).collect();
        let others: Vec<usize> = (0..variants.len())
            .filter(|&index| !taken.contains(&(index as i64)))
            .collect();
        // Later passes know more in a case than in the rest.
        if let [only] = others[..]
            && let Some(block) = default.take()
        {
            keyed.push((only as i64, block));
        }

        let mut cases = Vec::new();
        for (key, block) in keyed {
            let Some(variant) = variants.get(key as usize) else {
                cases.push((Case::Int(key), block));
                continue;
            };
            let case = match variant.form {
                Form::Inline => Case::Int(key),
                Form::Immediate(number) => Case::Immediate(number),
                Form::Cell(shape) => Case::Cell(shape),
            };
            if !matches!(case, Case::Cell(_)) {
                self.assume_rest_immediate(block, value, variant);
            }
            cases.push((case, block));
        }

        let other_forms = || others.iter().map(|&index| variants[index].form);
        let otherwise = default.map(|block| Otherwise {
            block,
            may_be_immediate: other_forms().any(|form| matches!(form, Form::Immediate(_))),
            may_be_cell: other_forms().any(|form| matches!(form, Form::Cell(_))),
        });
        let is_untagged = variants.len() == 1 && matches!(variants[0].form, Form::Inline);
        let scrutinee = if is_untagged { Atom::Int(0) } else { value[0] };
        Exit::Switch {
            scrutinee,
            cases,
            otherwise,
        }
    }

    /// Notes in the block that the references of `value` which the variant does not use need no
    /// count.
    fn assume_rest_immediate(&mut self, block: BlockId, value: &[Atom], variant: &VariantLayout) {
        let function = self.writing();
        for (slot, &word) in value.iter().enumerate() {
            if let Atom::Var(var) = word
                && function.is_counted(word)
                && !variant.places().any(|used| used == slot)
            {
                function.blocks[block]
                    .statements
                    .push(Statement::AssumeImmediate(var));
            }
        }
    }
}
