//! The definitions so far, and what each kind of entry does.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use wyec_core::{BinderId, TypeNames};
use wyec_driver::{Checked, Compilation, Dialect, Language};
use wyec_llvm::Target;
use wyec_source::{SourceMap, Span, SyntaxFault, decode};

use super::languages::{self, Definition, Purpose, VALUE};
use super::pieces::Draft;
use super::runner::Runner;
use crate::arguments::{Codegen, Emit, General};
use crate::back_end::BackEnd;
use crate::failure::{Failure, say};
use crate::input::Input;
use crate::{output, report};

pub struct Session<'a> {
    language: Language,
    dialect: Dialect,
    runner: Runner<'a>,
    definitions: Vec<Definition>,
    /// In λF, how much the entries that are kept print when they run again.
    printed: usize,
}

fn print_line(line: &str) -> Result<(), Failure> {
    output::print(format!("{line}\n").as_bytes())
}

impl<'a> Session<'a> {
    pub fn new(language: Language, general: &'a General) -> Result<Session<'a>, Failure> {
        let dialect = language
            .dialect(general.dialect.as_deref().unwrap_or(""))
            .map_err(Failure::Call)?;
        let runner = Runner {
            general,
            dialect,
            entries: SourceMap::default(),
            folders: vec![PathBuf::new()],
            store: BTreeMap::new(),
        };
        Ok(Session {
            language,
            dialect,
            runner,
            definitions: Vec::new(),
            printed: 0,
        })
    }

    /// Whether the text does not parse as it is, and might with more.
    pub fn is_unfinished(&self, text: &str) -> bool {
        let dialect = self.dialect;
        let as_expression = (
            languages::opening(dialect) + text,
            languages::closing(dialect, Purpose::Keep),
        );
        let ends: &[&str] = match dialect {
            _ if !languages::may_define(dialect, text) => &[],
            Dialect::LambdaScript => &["in ()"],
            Dialect::Wye => &["", ";"],
            _ => &[""],
        };
        let readings: Vec<(String, String)> = ends
            .iter()
            .map(|&end| (text.to_owned(), end.to_owned()))
            .chain([as_expression])
            .collect();
        readings.iter().all(|(start, end)| {
            self.syntax_fault(&format!("{}\n{end}", start.trim_end_matches([';', '\n'])))
                .is_some()
        }) && readings
            .iter()
            .any(|(start, _)| self.syntax_fault(start) == Some(SyntaxFault::CutShort))
    }

    fn syntax_fault(&self, text: &str) -> Option<SyntaxFault> {
        let mut compilation = Compilation::default();
        compilation.infer(self.dialect, "", text.as_bytes(), &|_| Err(String::new()));
        compilation
            .diagnostics
            .take()
            .into_iter()
            .find_map(|diagnostic| diagnostic.syntax)
    }

    pub fn enter(&mut self, text: &str) -> Result<(), Failure> {
        let as_expression = languages::opening(self.dialect)
            + text.trim_end_matches(';')
            + "\n"
            + &languages::closing(self.dialect, Purpose::Keep);
        if languages::may_define(self.dialect, text) && self.syntax_fault(&as_expression).is_some()
        {
            let entry = self.add_entry(None, text);
            return self.define(entry, true);
        }
        let entry = self.add_expression(text)?;
        self.run_entry(entry)
    }

    /// A program of a language that has no top-level definitions is run.
    pub fn load(&mut self, file: &Path) -> Result<(), Failure> {
        let input = Input::read_as(file, Some(self.language), self.runner.general)?;
        report::supervise(self.runner.general, false, |compilation| {
            input
                .check_types(compilation)
                .map(|_| drop(compilation.diagnostics.take()))
        })?;
        let text = decode(&input.bytes).text;
        let mut entry = self.add_entry(Some(&input.path), &text);
        if text.starts_with("#!") || text.starts_with("#lang") {
            entry.start = text.find('\n').unwrap_or(text.len()) as u32;
        }
        self.runner
            .folders
            .splice(..0, file.parent().map(Path::to_owned));
        if let Dialect::Wye | Dialect::Yil = self.dialect {
            self.define(entry, false)
        } else {
            self.run_entry(entry)
        }
    }

    pub fn show_type(&mut self, text: &str) -> Result<(), Failure> {
        if !self.dialect.has_types() {
            return Err(Failure::Call("this language is untyped".to_owned()));
        }
        let entry = self.add_expression(text)?;
        print_line(&format!(
            "{} : {}",
            text.trim(),
            self.type_of(&self.definitions, entry)?
        ))
    }

    pub fn show_llvm(&mut self, text: &str) -> Result<(), Failure> {
        let entry = self.add_expression(text)?;
        let codegen = Codegen {
            level: 0,
            debug: false,
            target: Target::HOST,
            cpu: "generic".to_owned(),
            check_heap: false,
            count_heap: false,
            skip: Vec::new(),
        };
        let (back_end, ty) = (
            BackEnd::new(&codegen)?,
            self.type_of(&self.definitions, entry)?,
        );
        let draft = self.program(&self.definitions, entry, Purpose::Compile(&ty));
        output::print(&self.runner.compile(&draft, None, |compilation, checked| {
            back_end.generate(compilation, checked, Emit::LlvmIr)
        })?)
    }

    fn add_entry(&mut self, path: Option<&str>, text: &str) -> Span {
        let numbered = format!("<entry {}>", self.runner.entries.files().count() + 1);
        let text = decode(text.as_bytes()).text;
        Span::new(
            self.runner
                .entries
                .add(path.unwrap_or(&numbered), text.clone()),
            0,
            text.len(),
        )
    }

    fn add_expression(&mut self, text: &str) -> Result<Span, Failure> {
        match text.trim_end().trim_end_matches(';') {
            "" => Err(Failure::Call("an expression must follow".to_owned())),
            text => Ok(self.add_entry(None, text)),
        }
    }

    fn program(&self, definitions: &[Definition], expression: Span, purpose: Purpose<'_>) -> Draft {
        let start = languages::with_definitions(self.dialect, &self.runner.entries, definitions)
            .glue(&languages::opening(self.dialect));
        start
            .piece(&self.runner.entries, expression)
            .glue(&languages::closing(self.dialect, purpose))
    }

    /// Nothing is kept unless all of the entry is right.
    fn define(&mut self, entry: Span, shows_values: bool) -> Result<(), Failure> {
        let mut new = languages::definitions(self.dialect, &self.runner.entries, entry);
        if new
            .extract_if(.., |definition| definition.is_main(self.dialect))
            .count()
            > 0
            && shows_values
        {
            say("The start of a program is left out here. Enter its body to run that.\n");
        }
        let is_replaced = |old: &&Definition| {
            new.iter()
                .any(|new| new.names.iter().any(|name| old.names.contains(name)))
        };
        let all: Vec<Definition> = self
            .definitions
            .iter()
            .filter(|old| !is_replaced(old))
            .chain(&new)
            .cloned()
            .collect();
        let draft = languages::with_definitions(self.dialect, &self.runner.entries, &all).glue(
            if let Dialect::LambdaScript = self.dialect {
                "()"
            } else {
                ""
            },
        );

        let mut variables =
            self.runner
                .compile(&draft, Some(entry), |_, Checked { core, file, .. }| {
                    let binders = core
                        .statements
                        .iter()
                        .flat_map(|statement| statement.definitions())
                        .flat_map(|definition| definition.pattern.binders());
                    let describe = |binder: BinderId| {
                        let wyec_core::Binder { name, span, ty, .. } = &core.binders[binder];
                        let origin = draft
                            .origin(span.range())
                            .filter(|origin| span.file == file && origin.file == entry.file)?;
                        let is_method = core.types.instances.values().any(|instance| {
                            instance.methods.iter().any(|method| method.1 == binder)
                        });
                        let is_written =
                            self.runner.entries[origin.file].text[origin.range()] == **name;
                        (is_written && !is_method).then(|| {
                            (
                                origin,
                                name.clone(),
                                TypeNames::new(&core.types).show_constrained(*ty),
                                core.types.as_function(*ty).is_some(),
                            )
                        })
                    };
                    Ok(binders.filter_map(describe).collect::<Vec<_>>())
                })?;
        variables.sort();
        for (space, name) in new
            .iter()
            .filter_map(|definition| definition.names.first())
            .filter(|name| name.0 != "value")
        {
            print_line(&format!("{space} {name}"))?;
        }
        for (place, name, ty, is_function) in variables {
            let value = if is_function || !shows_values {
                String::new()
            } else {
                format!(" = {}", self.value_of(&all, place, &ty)?)
            };
            print_line(&format!("{name}{value} : {ty}"))?;
        }
        self.definitions = all;
        Ok(())
    }

    fn run_entry(&mut self, entry: Span) -> Result<(), Failure> {
        let draft = self.program(&self.definitions, entry, Purpose::Keep);
        match self.dialect {
            Dialect::LambdaF(_) => {
                let mut printed = Vec::new();
                self.runner.compile(&draft, Some(entry), |_, _| Ok(()))?;
                let outcome = self.runner.run(&draft, &mut printed);
                output::print(printed.get(self.printed..).unwrap_or_default())?;
                outcome?;
                if self.runner.entries[entry.file].text.contains("define") {
                    self.definitions.push(Definition {
                        piece: entry,
                        names: Vec::new(),
                    });
                    self.printed = printed.len();
                }
                Ok(())
            }
            Dialect::While(_) => {
                let (ty, mut printed) = (self.type_of(&[], entry)?, Vec::new());
                self.runner.run(&draft, &mut printed)?;
                for line in String::from_utf8_lossy(&printed).lines() {
                    match line.split_once(" = ") {
                        None => print_line(&format!("{line} : {ty}"))?,
                        Some((name, value))
                            if self
                                .runner
                                .store
                                .insert(name.to_owned(), value.to_owned())
                                .as_deref()
                                != Some(value) =>
                        {
                            print_line(line)?
                        }
                        Some(_) => {}
                    }
                }
                Ok(())
            }
            Dialect::Wye | Dialect::LambdaScript | Dialect::Yil => {
                let ty = self.type_of(&self.definitions, entry)?;
                print_line(&format!(
                    "{} : {ty}",
                    self.value_of(&self.definitions, entry, &ty)?
                ))
            }
        }
    }

    fn type_of(&self, definitions: &[Definition], expression: Span) -> Result<String, Failure> {
        self.runner.compile(
            &self.program(definitions, expression, Purpose::Keep),
            Some(expression),
            |_, checked| {
                let own = checked
                    .core
                    .binders
                    .iter()
                    .rfind(|binder| &*binder.name == VALUE);
                Ok(own.map_or_else(
                    || checked.types().trim_end().to_owned(),
                    |binder| TypeNames::new(&checked.core.types).show_constrained(binder.ty),
                ))
            },
        )
    }

    fn value_of(
        &self,
        definitions: &[Definition],
        expression: Span,
        ty: &str,
    ) -> Result<String, Failure> {
        let draft = self.program(definitions, expression, Purpose::Show(ty));
        if let Dialect::Wye = self.dialect {
            let tuple = self
                .runner
                .run(&draft, &mut io::stdout())?
                .unwrap_or_default();
            return Ok(tuple
                .strip_prefix('(')
                .and_then(|rest| rest.strip_suffix(",)"))
                .unwrap_or(&tuple)
                .to_owned());
        }
        // The others print it, in their last line.
        let mut printed = Vec::new();
        let outcome = self.runner.run(&draft, &mut printed);
        let printed = String::from_utf8_lossy(&printed);
        let (effects, value) = match self.dialect {
            _ if outcome.is_err() => (&*printed, ""),
            Dialect::LambdaScript => ("", printed.split_once(": ").map_or("", |line| line.1)),
            _ if ty.contains("->") => (&*printed, "<function>"),
            _ => printed.split_at(printed.trim_end().rfind('\n').map_or(0, |at| at + 1)),
        };
        output::print(effects.as_bytes())
            .and(outcome)
            .map(|_| value.trim_end().to_owned())
    }
}
