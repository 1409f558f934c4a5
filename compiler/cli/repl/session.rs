//! The definitions so far, and what each kind of entry does.

use std::io;
use std::path::Path;
use std::rc::Rc;

use wyec_core::BinderId;
use wyec_driver::{Checked, Dialect, Language, Listing};
use wyec_front::Start;
use wyec_source::{Span, decode};
use wyec_while::Outcome;

use super::entries::{self, Definition};
use super::pieces::Draft;
use super::programs::{self, Purpose, VALUE, ValueType};
use super::runner::{Runner, interrupted, interruptibly};
use crate::arguments::{Codegen, Emit, General};
use crate::back_end::BackEnd;
use crate::failure::{Failure, say};
use crate::input::Input;
use crate::output::{print, print_line};
use crate::{report, signals};

pub struct Session<'a> {
    language: Language,
    dialect: Dialect,
    runner: Runner<'a>,
    definitions: Vec<Definition>,
    /// In λF, how much the entries that are kept print when they run again.
    printed: usize,
    /// In While, the value of each location.
    store: wyec_while::Store,
}

/// Where definitions come from. Those of a file are listed without their values.
#[derive(Clone, Copy, PartialEq)]
enum Origin {
    Typed,
    Loaded,
}

/// One that an entry defines.
struct Variable {
    name: Rc<str>,
    /// Where its name is among the entries.
    place: Span,
    ty: ValueType,
}

impl<'a> Session<'a> {
    pub fn new(language: Language, general: &'a General) -> Result<Session<'a>, Failure> {
        let dialect = general.dialect_of(language)?;
        Ok(Session {
            language,
            dialect,
            runner: Runner::new(general, dialect),
            definitions: Vec::new(),
            printed: 0,
            store: wyec_while::Store::new(),
        })
    }

    pub fn is_unfinished(&self, text: &str) -> bool {
        entries::is_unfinished(self.dialect, text)
    }

    pub fn enter(&mut self, text: &str) -> Result<(), Failure> {
        if entries::is_definitions(self.dialect, text) {
            let entry = self.add_entry(text);
            self.define(entry, Origin::Typed)
        } else {
            let entry = self.add_expression(text)?;
            self.run_entry(entry)
        }
    }

    /// A program of a language that has no top-level definitions is run.
    pub fn load(&mut self, file: &Path) -> Result<(), Failure> {
        let input = Input::read_as(file, Some(self.language), self.runner.general)?;
        report::supervise(self.runner.general, |compilation| {
            input.check_types(compilation)?;
            // Its warnings are shown when it is checked again, with the session.
            compilation.diagnostics.take();
            Ok(())
        })?;
        let mut entry = self.add_text(&input.path, &input.bytes);
        // A line such as `#!...` would be an error in the middle of a program.
        entry.start = match entries::start(self.dialect, &self.runner.entries, entry.file) {
            Start::Definition(offset) | Start::Other(offset) => offset,
            Start::Nothing => entry.end,
        };
        self.runner.loaded.insert(0, input.path);
        match self.dialect {
            Dialect::Wye | Dialect::Yil => self.define(entry, Origin::Loaded),
            Dialect::LambdaScript | Dialect::While(_) | Dialect::LambdaF(_) => {
                self.run_entry(entry)
            }
        }
    }

    pub fn show_type(&mut self, text: &str) -> Result<(), Failure> {
        if !self.dialect.has_types() {
            return Err(Failure::Call("this language is untyped".to_owned()));
        }
        let entry = self.add_expression(text)?;
        let ty = self.type_of(entry)?;
        print_line(&format!("{} : {}", text.trim(), ty.text))
    }

    pub fn show_llvm(&mut self, text: &str) -> Result<(), Failure> {
        let entry = self.add_expression(text)?;
        let back_end = BackEnd::new(&Codegen::unoptimized(), None)?;
        let purpose = Purpose::Compile(self.type_of(entry)?.shape);
        let draft = self.program(&self.definitions, entry, purpose);
        let code = self.runner.compile(&draft, None, |compilation, checked| {
            back_end.generate(compilation, checked, Emit::LlvmIr)
        })?;
        print(&code)
    }

    fn add_text(&mut self, path: &str, bytes: &[u8]) -> Span {
        let text = decode(bytes).text;
        let length = text.len();
        Span::new(self.runner.entries.add(path, text), 0, length)
    }

    fn add_entry(&mut self, text: &str) -> Span {
        let number = self.runner.entries.files().count() + 1;
        self.add_text(&format!("<entry {number}>"), text.as_bytes())
    }

    fn add_expression(&mut self, text: &str) -> Result<Span, Failure> {
        match text.trim_end().trim_end_matches(';') {
            "" => Err(Failure::Call("an expression must follow".to_owned())),
            text => Ok(self.add_entry(text)),
        }
    }

    fn program(&self, definitions: &[Definition], expression: Span, purpose: Purpose) -> Draft {
        programs::of_expression(
            self.dialect,
            &self.runner.entries,
            definitions,
            expression,
            purpose,
        )
    }

    /// Nothing is kept unless all of the entry is right.
    fn define(&mut self, entry: Span, origin: Origin) -> Result<(), Failure> {
        let (mains, new): (Vec<Definition>, Vec<Definition>) =
            entries::definitions(self.dialect, &self.runner.entries, entry)
                .into_iter()
                .partition(|definition| definition.is_main(self.dialect));
        if !mains.is_empty() && origin == Origin::Typed {
            say("The start of a program is left out here. Enter its body to run that.\n");
        }
        let mut all = self.definitions.clone();
        all.retain(|old| !new.iter().any(|new| new.replaces(old)));
        all.extend_from_slice(&new);

        let draft = programs::of_definitions(self.dialect, &self.runner.entries, &all);
        let variables = self.runner.compile(&draft, Some(entry), |_, checked| {
            Ok(self.variables(&checked, &draft, entry))
        })?;
        for line in new.iter().filter_map(Definition::announcement) {
            print_line(&line)?;
        }
        for Variable { name, place, ty } in variables {
            if ty.is_function() || origin == Origin::Loaded {
                print_line(&format!("{name} : {}", ty.text))?;
            } else {
                let value = self.value_of(&all, place, &ty)?;
                print_line(&format!("{name} = {value} : {}", ty.text))?;
            }
        }
        self.definitions = all;
        Ok(())
    }

    /// Those that the entry defines at the top level, in its order.
    fn variables(&self, checked: &Checked, draft: &Draft, entry: Span) -> Vec<Variable> {
        let core = &checked.core;
        let is_method = |binder: BinderId| {
            let mut methods = core
                .types
                .instances
                .values()
                .flat_map(|instance| &instance.methods);
            methods.any(|&(_, method)| method == binder)
        };
        let definitions = core
            .statements
            .iter()
            .flat_map(|statement| statement.definitions());
        let mut variables = Vec::new();
        for id in definitions.flat_map(|definition| definition.pattern.binders()) {
            let binder = &core.binders[id];
            // Front ends make up variables too. Those are not where their names are written.
            if binder.span.file == checked.file
                && let Some(place) = draft.origin(binder.span.range())
                && place.file == entry.file
                && self.runner.entries.text(place) == &*binder.name
                && !is_method(id)
            {
                let ty = ValueType::new(&core.types, binder.ty);
                variables.push(Variable {
                    name: binder.name.clone(),
                    place,
                    ty,
                });
            }
        }
        variables.sort_by_key(|variable| variable.place);
        variables
    }

    fn run_entry(&mut self, entry: Span) -> Result<(), Failure> {
        match self.dialect {
            Dialect::LambdaF(dialect) => self.run_lambda_f(entry, dialect),
            Dialect::While(dialect) => self.run_while(entry, dialect),
            Dialect::Wye | Dialect::LambdaScript | Dialect::Yil => {
                let ty = self.type_of(entry)?;
                let value = self.value_of(&self.definitions, entry, &ty)?;
                print_line(&format!("{value} : {}", ty.text))
            }
        }
    }

    /// The program prints its own values. An entry is kept whole if any part of it is a definition.
    fn run_lambda_f(
        &mut self,
        entry: Span,
        dialect: wyec_lambda_f::Dialect,
    ) -> Result<(), Failure> {
        let draft = self.program(&self.definitions, entry, Purpose::Keep);
        self.runner.compile(&draft, Some(entry), |_, _| Ok(()))?;
        let mut printed = Vec::new();
        let outcome = self.runner.run(&draft, &mut printed);
        print(printed.get(self.printed..).unwrap_or_default())?;
        outcome?;
        if wyec_lambda_f::has_definitions(entry.file, &self.runner.entries[entry.file], dialect) {
            self.definitions.push(Definition::nameless(entry, ""));
            self.printed = printed.len();
        }
        Ok(())
    }

    /// Shows the value, and the locations that have changed.
    fn run_while(&mut self, entry: Span, dialect: wyec_while::Dialect) -> Result<(), Failure> {
        let ty = self.type_of(entry)?;
        let entries = &self.runner.entries;
        let outcome = interruptibly(|| {
            let store = self.store.clone();
            wyec_while::evaluate(
                entry.file,
                &entries[entry.file],
                dialect,
                store,
                signals::has_arrived,
            )
        });
        let (value, store) = match outcome {
            Outcome::Done(value, store) => (value, store),
            Outcome::Stuck(stop) => {
                return Err(Failure::at(&stop.message, &entries.location(stop.span)));
            }
            Outcome::Interrupted => return Err(interrupted()),
        };
        print_line(&format!("{value} : {}", ty.text))?;
        for (name, value) in &store {
            if self.store.get(name) != Some(value) {
                print_line(&format!("{name} = {value}"))?;
            }
        }
        self.store = store;
        Ok(())
    }

    fn type_of(&self, expression: Span) -> Result<ValueType, Failure> {
        let draft = self.program(&self.definitions, expression, Purpose::Keep);
        self.runner.compile(&draft, Some(expression), |_, checked| {
            let binders = &checked.core.binders;
            let holder = match checked.listing {
                Listing::Whole(result) => Some(&binders[result]),
                Listing::Named(_) => binders.iter().rfind(|binder| &*binder.name == VALUE),
                Listing::Nothing => None,
            };
            Ok(match holder {
                Some(holder) => ValueType::new(&checked.core.types, holder.ty),
                None => ValueType::unknown(),
            })
        })
    }

    /// Runs the expression, lets it print, and gives its value as text.
    fn value_of(
        &self,
        definitions: &[Definition],
        expression: Span,
        ty: &ValueType,
    ) -> Result<String, Failure> {
        let draft = self.program(definitions, expression, Purpose::Show(ty.shape));
        if let Dialect::Wye = self.dialect {
            let shown = self
                .runner
                .run(&draft, &mut io::stdout())?
                .unwrap_or_default();
            return Ok(programs::wye_value(&shown).to_owned());
        }
        let mut printed = Vec::new();
        if let Err(failure) = self.runner.run(&draft, &mut printed) {
            print(&printed)?;
            return Err(failure);
        }
        let printed = String::from_utf8_lossy(&printed);
        let (effects, value) = match self.dialect {
            Dialect::LambdaScript => ("", &*printed),
            _ if ty.is_function() => (&*printed, "<function>"),
            // The program that we have made prints the value last, on a line of its own.
            _ => printed.split_at(printed.trim_end().rfind('\n').map_or(0, |at| at + 1)),
        };
        print(effects.as_bytes())?;
        Ok(value.trim_end().to_owned())
    }
}
