//! The road from source text to Low: which passes run, and in what order. It touches no file, and
//! the only process that it starts is the solver.
//!
//! The passes recurse over the program, so they need a stack of [`STACK_BYTES`].

mod arms;
pub mod exports;
pub mod harness;
mod language;
mod optimization;
mod passes;
mod progress;
mod runner;
mod typed;

use wyec_core::{BinderId, ExprKind, Node, Operator, Primitive, TypeNames};
use wyec_project::{Files, OnlyReading, Project, Record, Recorder};
use wyec_source::{Diagnostic, Diagnostics, FileId, SourceMap, Span};

use crate::arms::Arms;
use crate::runner::{Runner, verified};

pub use language::{Dialect, Language};
pub use optimization::Optimization;
pub use passes::pass_names;
pub use progress::Progress;
pub use runner::verifies;
pub use wyec_front::{Listing, Translation};
pub use wyec_refine::{Aim, Memory, Obligations, RemainingCheck, Solver};
pub use wyec_wye::{ReadFile, SyntaxTrees};

/// Enough for the deepest nesting that the front ends accept. Only the part that is used costs
/// memory.
pub const STACK_BYTES: usize = 1 << 30;

/// One compilation: its sources, and what has been found in them so far.
#[derive(Default)]
pub struct Compilation {
    pub sources: SourceMap,
    pub diagnostics: Diagnostics,
    /// The main file's project, those of the files that it imports, and all that they depend on.
    pub projects: Vec<Project>,
    /// Whether any of the user's files has an `extern`.
    pub has_externs: bool,
    /// What was read, and what was looked for in vain.
    pub record: Record,
    /// If there are any, only what has changed since they were made is parsed.
    pub trees: Option<SyntaxTrees>,
    pub progress: Progress,
    pub solver: Solver,
    pub has_debug_info: bool,
    pub reports_copies: bool,
    /// The solver is missing or broken. That is among the errors, though it is no fault of the
    /// program.
    pub has_no_solver: bool,
}

/// A program with no errors, as typed Core.
pub struct Checked {
    pub core: wyec_core::Program,
    pub file: FileId,
    pub listing: Listing,
    /// Only after a proof with [`Aim::ListChecks`].
    pub remaining_checks: Vec<RemainingCheck>,
    not_runnable: Option<Diagnostic>,
    proves_divisors: bool,
}

impl Checked {
    /// For a build that starts somewhere else.
    fn leave_out_main(&mut self) {
        let Listing::Named(top_level) = &self.listing else {
            return;
        };
        let binders = &self.core.binders;
        let is_main = |binder: &BinderId| {
            &*binders[*binder].name == wyec_wye::MAIN && top_level.contains(binder)
        };
        self.core.statements.retain(|statement| {
            let bound = statement.definitions()[0].pattern.binders();
            !bound.iter().any(is_main)
        });
        self.not_runnable = None;
    }

    /// A line for each top-level variable with its type, or the type of the whole program.
    pub fn types(&self) -> String {
        let line = |binder: BinderId| {
            TypeNames::new(&self.core.types).show(self.core.binders[binder].ty) + "\n"
        };
        match &self.listing {
            Listing::Named(binders) => binders
                .iter()
                .map(|&binder| format!("{} : {}", self.core.binders[binder].name, line(binder)))
                .collect(),
            Listing::Whole(binder) => line(*binder),
            Listing::Nothing => String::new(),
        }
    }
}

/// A monomorphic program, optimized as far as it will be.
pub struct Monomorphic {
    pub mono: wyec_mono::Program,
    file: FileId,
}

/// Each step gives nothing if the program is rejected, and then `diagnostics` says why.
impl Compilation {
    /// `bytes` are those of the file that the user calls `path`, and `read` gives those of the
    /// files that it imports.
    pub fn check(
        &mut self,
        dialect: Dialect,
        path: &str,
        bytes: &[u8],
        read: ReadFile,
    ) -> Option<Checked> {
        let mut checked = self.check_types(dialect, path, bytes, read)?;
        self.prove(&mut checked, Aim::Verify).map(|()| checked)
    }

    /// As [`Compilation::check`], but the refinements are left for [`Compilation::prove`].
    pub fn check_types(
        &mut self,
        dialect: Dialect,
        path: &str,
        bytes: &[u8],
        read: ReadFile,
    ) -> Option<Checked> {
        self.check_types_among(dialect, path, bytes, &OnlyReading(read))
    }

    /// As [`Compilation::check_types`], where there may be links and projects.
    pub fn check_types_among(
        &mut self,
        dialect: Dialect,
        path: &str,
        bytes: &[u8],
        files: &dyn Files,
    ) -> Option<Checked> {
        let (file, translation) = self.infer_among(dialect, path, bytes, files)?;
        self.elaborate(file, translation)
    }

    /// The first half of [`Compilation::check_types`]. It gives all the types that it can find,
    /// whatever the errors.
    pub fn infer(
        &mut self,
        dialect: Dialect,
        path: &str,
        bytes: &[u8],
        read: ReadFile,
    ) -> Option<(FileId, Translation)> {
        self.infer_among(dialect, path, bytes, &OnlyReading(read))
    }

    /// As [`Compilation::infer`], where there may be links and projects.
    pub fn infer_among(
        &mut self,
        dialect: Dialect,
        path: &str,
        bytes: &[u8],
        files: &dyn Files,
    ) -> Option<(FileId, Translation)> {
        self.progress.start("front-end");
        let name = path.rsplit('/').next().unwrap_or(path);
        let file = self
            .sources
            .add_bytes(path, name, bytes)
            .map_err(|error| self.diagnostics.push(*error))
            .ok()?;
        let recorder = Recorder::new(files);
        let (mut translation, projects) = dialect.translate(
            file,
            &recorder,
            self.trees.as_mut(),
            &mut self.sources,
            &mut self.diagnostics,
        );
        self.projects = projects;
        self.has_externs = translation.has_externs;
        self.record = recorder.finish();
        self.progress.start("infer");
        // The conversions that a fix would call are Wye's.
        let sources = matches!(dialect, Dialect::Wye).then_some(&self.sources);
        wyec_types::infer_with(&mut translation.program, sources, &mut self.diagnostics);
        Some((file, translation))
    }

    /// The second half.
    pub fn elaborate(&mut self, file: FileId, translation: Translation) -> Option<Checked> {
        let Translation {
            program: mut core,
            listing,
            not_runnable,
            proves_divisors,
            warn,
            after_inference,
            names,
            add_arms,
            has_externs: _,
        } = translation;
        if self.diagnostics.has_errors() {
            return None;
        }
        warn(&mut core, &self.sources, &mut self.diagnostics);
        self.progress.start("check-matches");
        let arms = Arms {
            sources: &self.sources,
            names: &names,
            add: add_arms,
        };
        wyec_types::elaborate_and_check(&mut core, Some(&arms), &mut self.diagnostics);
        after_inference(&mut core);
        verified(&core, wyec_core::verify);
        Some(Checked {
            core,
            file,
            listing,
            remaining_checks: Vec::new(),
            not_runnable,
            proves_divisors,
        })
    }

    /// What the solver would be asked.
    pub fn obligations(&mut self, checked: &Checked, aim: Aim) -> Option<Obligations> {
        self.progress.start("obligations");
        let obligations = wyec_refine::obligations(
            &checked.core,
            &self.sources,
            checked.proves_divisors,
            aim,
            &mut self.diagnostics,
        );
        (!self.diagnostics.has_errors()).then_some(obligations)
    }

    pub fn prove(&mut self, checked: &mut Checked, aim: Aim) -> Option<()> {
        let obligations = self.obligations(checked, aim)?;
        self.progress.start("solve");
        match obligations.settle(&mut checked.core, &self.solver, &mut self.diagnostics) {
            Ok(remaining) => checked.remaining_checks = remaining,
            Err(error) => {
                self.diagnostics.push(*error);
                self.has_no_solver = true;
            }
        }
        (!self.diagnostics.has_errors()).then_some(())
    }

    /// Gives Core with no polymorphism and no classes, which is what the interpreter runs.
    pub fn instantiate(&mut self, checked: Checked) -> Option<wyec_core::Program> {
        self.instantiate_by(wyec_mono::monomorphize, checked)
    }

    /// As [`Compilation::instantiate`], but the contracts stay, and the interpreter checks them.
    pub fn instantiate_with_contracts(
        &mut self,
        mut checked: Checked,
    ) -> Option<wyec_core::Program> {
        // To measure its list at each step would make `List.map` take quadratic time.
        checked.core.drop_trusted_contracts();
        checked.core.build_through_declarations();
        self.instantiate_by(wyec_mono::monomorphize_with_contracts, checked)
    }

    fn instantiate_by(
        &mut self,
        monomorphize: fn(wyec_core::Program) -> Result<wyec_core::Program, Box<Diagnostic>>,
        checked: Checked,
    ) -> Option<wyec_core::Program> {
        self.progress.start("monomorphize");
        let result = match checked.not_runnable {
            Some(error) => Err(Box::new(error)),
            None => monomorphize(checked.core),
        };
        result
            .map_err(|error| self.diagnostics.push(*error))
            .ok()
            .inspect(|core| verified(core, wyec_core::verify))
    }

    pub fn monomorphize(
        &mut self,
        checked: Checked,
        optimizations: &[Optimization],
    ) -> Option<Monomorphic> {
        let file = checked.file;
        let mut core = self.instantiate(checked)?;
        if optimizations.contains(&Optimization::Proofs) {
            self.progress
                .count(Optimization::Proofs, proved_operations(&mut core));
        }
        let debugging = self.has_debug_info.then(|| {
            let paths = self.sources.files().map(|file| file.path.clone()).collect();
            wyec_mono::Debugging::new(paths, !optimizations.contains(&Optimization::Simplify))
        });
        let runner = Runner {
            optimizations,
            progress: &mut self.progress,
        };
        passes::to_mono(core, &self.sources, debugging, self.reports_copies, runner)
            .map(|mono| Monomorphic { mono, file })
            .map_err(|error| self.diagnostics.push(*error))
            .ok()
    }

    pub fn lower(
        &mut self,
        program: &Monomorphic,
        optimizations: &[Optimization],
    ) -> Option<wyec_low::Program> {
        let too_many = |wyec_low::TooManyShapes { limit }| {
            let error = Diagnostic::error(
                "Too many kinds of value",
                Span::new(program.file, 0, 0),
                "this program is too large",
            )
            .note(format!(
                "Counting each instance of a type, a program may have {limit} variants that live \
                 on the heap."
            ));
            self.diagnostics.push(error);
        };
        let runner = Runner {
            optimizations,
            progress: &mut self.progress,
        };
        passes::to_low(&program.mono, runner).map_err(too_many).ok()
    }
}

/// How many operations have lost their checks to the solver.
fn proved_operations(core: &mut wyec_core::Program) -> usize {
    let mut count = 0;
    Node::visit_all(&mut core.statements, &mut |node| {
        if let Node::Expr(expr) = node
            && let ExprKind::Primitive(primitive) = expr.kind
            && let Primitive::Unchecked(_) | Primitive::Operator(Operator::Proved(_)) = primitive
        {
            count += 1;
        }
    });
    count
}
