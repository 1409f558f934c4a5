//! Which of LLVM's passes run.
//!
//! Its standard list is made for C: it cleans up after a front end that has optimized nothing, and
//! goes over the code again after each round of inlining. What we give it is in SSA form, and has
//! been through our own inliner. So a large program gets each pass that matters once, and only
//! functions that compute on arrays or numbers get the passes for loops and vectors.

use inkwell::basic_block::BasicBlock;
use inkwell::module::Module;
use inkwell::passes::PassBuilderOptions;
use inkwell::support::LLVMString;
use inkwell::targets::TargetMachine;
use inkwell::values::{FunctionValue, InstructionOpcode, InstructionValue, Operand};
use rustc_hash::FxHashMap;

use crate::OptimizationLevel;

#[derive(Clone, Copy, Debug)]
pub enum Passes {
    Nothing,
    /// Those whose time is in proportion to a function's length.
    Linear,
    Lean,
    /// LLVM's own list for the level.
    Standard,
}

const COMBINE: &str = "instcombine<max-iterations=1;no-verify-fixpoint>";
const TIDY: &str = "simplifycfg<switch-range-to-icmp>";
/// It also moves out what the arms of a branch have in common, and turns switches into tables.
const TIDY_FULLY: &str = "simplifycfg<forward-switch-cond;switch-range-to-icmp;switch-to-lookup;\
     no-keep-loops;hoist-common-insts;sink-common-insts;speculate-unpredictables>";

const FIRST: &[&str] = &["lower-expect", "simplifycfg", "early-cse"];
const INLINING: &str = "cgscc(inline,function-attrs),elim-avail-extern,globaldce";
const FOR_ALL: &[&str] = &[
    "sroa",
    "early-cse<memssa>",
    "jump-threading",
    "correlated-propagation",
    COMBINE,
    "loop-mssa(loop-rotate,licm)",
    TIDY_FULLY,
    "tailcallelim",
];
const FOR_NUMBERS: &[&str] = &[
    "constraint-elimination",
    "loop-mssa(licm,simple-loop-unswitch)",
    "loop(loop-idiom,indvars,loop-deletion,loop-unroll-full)",
    "gvn",
    // An inner loop may have a constant number of rounds only now that the outer one is written
    // out. Without this second try, `nbody` runs 7% more instructions.
    COMBINE,
    TIDY,
    "loop(indvars,loop-unroll-full)",
    "early-cse<memssa>",
    COMBINE,
    "jump-threading",
    "correlated-propagation",
    "dse",
    "loop-mssa(licm)",
    TIDY,
    "loop(loop-rotate)",
    "loop-vectorize",
    TIDY_FULLY,
    "slp-vectorizer",
    "vector-combine",
    "loop-unroll<O2>",
    COMBINE,
    "loop-mssa(licm)",
    "div-rem-pairs",
    TIDY,
];

impl Passes {
    pub fn run(
        self,
        module: &Module<'_>,
        machine: &TargetMachine,
        level: OptimizationLevel,
    ) -> Result<(), LLVMString> {
        let vectorizes = level >= OptimizationLevel::O2;
        let options = || {
            let options = PassBuilderOptions::create();
            options.set_loop_vectorization(vectorizes);
            options.set_loop_slp_vectorization(vectorizes);
            options
        };
        let [first, for_all, for_numbers] =
            [FIRST, FOR_ALL, FOR_NUMBERS].map(|list| list.join(","));
        let list = match self {
            Passes::Nothing => return Ok(()),
            Passes::Linear => format!("function({first},{COMBINE})"),
            Passes::Lean => format!("function({first}),{INLINING},function({for_all})"),
            Passes::Standard => format!("default<{level:?}>"),
        };
        module.run_passes(&list, machine, options())?;
        if matches!(self, Passes::Lean) && vectorizes {
            for function in module.get_functions() {
                if is_numeric(function) {
                    function.run_passes(&for_numbers, machine, options())?;
                }
            }
        }
        Ok(())
    }
}

/// Whether it computes with floats, or has a loop and either indexes memory or never reads it.
fn is_numeric(function: FunctionValue<'_>) -> bool {
    let mut indexes = false;
    let mut loads = false;
    for block in function.get_basic_block_iter() {
        for instruction in block.get_instructions() {
            match instruction.get_opcode() {
                InstructionOpcode::FAdd | InstructionOpcode::FSub | InstructionOpcode::FMul => {
                    return true;
                }
                InstructionOpcode::GetElementPtr => indexes |= has_variable_index(instruction),
                InstructionOpcode::Load => loads |= !is_on_the_way_to_failure(block),
                _ => {}
            }
        }
    }
    (indexes || !loads) && has_loop(function)
}

fn is_on_the_way_to_failure(block: BasicBlock<'_>) -> bool {
    let end = block.get_terminator();
    end.is_some_and(|end| end.get_opcode() == InstructionOpcode::Unreachable)
}

fn has_variable_index(address: InstructionValue<'_>) -> bool {
    let mut indices = address.get_operands().skip(1).flatten();
    indices.any(|index| match index {
        Operand::Value(value) => value.is_int_value() && !value.into_int_value().is_const(),
        Operand::Block(_) => false,
    })
}

/// Takes away each block that nothing leads to any more. A loop is what remains.
fn has_loop(function: FunctionValue<'_>) -> bool {
    let mut ways_in: FxHashMap<BasicBlock<'_>, usize> = FxHashMap::default();
    for next in function.get_basic_block_iter().flat_map(successors) {
        *ways_in.entry(next).or_default() += 1;
    }
    let mut free = function.get_basic_blocks();
    free.retain(|block| !ways_in.contains_key(block));
    while let Some(block) = free.pop() {
        for next in successors(block) {
            let ways = ways_in.get_mut(&next).expect("it has been counted");
            *ways -= 1;
            if *ways == 0 {
                free.push(next);
            }
        }
    }
    ways_in.values().any(|&ways| ways > 0)
}

fn successors(block: BasicBlock<'_>) -> impl Iterator<Item = BasicBlock<'_>> {
    let end = block.get_terminator().into_iter();
    end.flat_map(InstructionValue::get_operands)
        .filter_map(|operand| operand?.block())
}
