//! Checks Low: scopes, the scalar of every word and, once they are explicit, the counts.

use rustc_hash::FxHashSet;

use crate::verify_counts::verify_counts;
use crate::*;

pub type Outcome = Result<(), &'static str>;

pub fn require(holds: bool, problem: &'static str) -> Outcome {
    if holds { Ok(()) } else { Err(problem) }
}

pub fn verify(program: &Program) -> Result<(), String> {
    let of_function = &program.function_signatures();
    let calls = Calls {
        signatures: &program.signatures,
        of_function,
    };
    for function in &program.functions {
        verify_function(program, function, &calls)
            .map_err(|problem| format!("in `{}`: {problem}", function.name))?;
    }
    Ok(())
}

fn verify_function(program: &Program, function: &Function, calls: &Calls<'_>) -> Outcome {
    let mut verifier = Verifier {
        program,
        calls,
        function,
        in_scope: FxHashSet::default(),
        joins: FxHashSet::default(),
    };
    verifier.check_call(function.signature, &atoms(function.parameters()))?;
    verifier.block(Function::ENTRY)?;
    if program.is_counted {
        verify_counts(function, calls)?;
    }
    Ok(())
}

struct Verifier<'a> {
    program: &'a Program,
    calls: &'a Calls<'a>,
    function: &'a Function,
    in_scope: FxHashSet<VarId>,
    joins: FxHashSet<BlockId>,
}

impl Verifier<'_> {
    fn fit(&self, atoms: &[Atom], scalars: &[Scalar]) -> Outcome {
        let fits = |(&atom, &scalar)| self.function.scalar(atom).is_none_or(|own| own == scalar);
        require(
            atoms.len() == scalars.len() && atoms.iter().zip(scalars).all(fits),
            "a word has the wrong scalar",
        )
    }

    fn scalars(&self, variables: &[VarId]) -> Vec<Scalar> {
        variables
            .iter()
            .map(|&var| self.function.variables[var].scalar)
            .collect()
    }

    fn check_call(&self, signature: SignatureId, arguments: &[Atom]) -> Outcome {
        let parameters = &self.program.signatures[signature].parameters;
        let scalars: Vec<Scalar> = parameters.iter().map(|&(scalar, _)| scalar).collect();
        self.fit(arguments, &scalars)
    }

    fn read(&self, operands: Vec<(Atom, Ownership)>) -> Outcome {
        for var in operands.into_iter().filter_map(|(atom, _)| atom.var()) {
            require(self.in_scope.contains(&var), "a variable is out of scope")?;
        }
        Ok(())
    }

    fn bind(&mut self, variables: &[VarId]) -> Outcome {
        for &var in variables {
            require(self.in_scope.insert(var), "a variable is bound twice")?;
        }
        Ok(())
    }

    fn statement(&self, statement: &Statement) -> Outcome {
        let Program {
            shapes,
            globals,
            signatures,
            ..
        } = self.program;
        let reference = |atom| self.fit(&[atom], &[Scalar::Reference]);
        let results = match statement {
            Statement::Operate {
                operator, operands, ..
            } => {
                return self.fit(operands, &Scalar::of_operands(*operator));
            }
            Statement::Array {
                operation,
                element,
                operands,
                ..
            } => {
                return self.fit(operands, &operation.operands(element));
            }
            Statement::Overwrite { element, operands } => {
                let is_plain = element.references().count() == 0;
                require(is_plain, "a reference is overwritten")?;
                let write = ArrayOperation::Write(Readiness::Ready);
                return self.fit(operands, &write.operands(element));
            }
            Statement::Exchange { unless, pairs, .. } => {
                self.fit(&[Atom::Var(*unless)], &[Scalar::Int])?;
                for &[one, other] in pairs {
                    self.fit(&[Atom::Var(one)], &self.scalars(&[other]))?;
                }
                self.scalars(pairs.as_flattened())
            }
            Statement::Call {
                callee, arguments, ..
            } => {
                self.check_call(self.calls.signature(*callee), arguments)?;
                signatures[self.calls.signature(*callee)].results.clone()
            }
            Statement::Construct { shape, fields, .. } => {
                self.fit(fields, &shapes[*shape].fields)?;
                vec![Scalar::Reference]
            }
            Statement::Load {
                cell, shape, index, ..
            } => {
                reference(*cell)?;
                let field = shapes[*shape].fields.get(*index as usize);
                vec![*field.ok_or("a cell has no such field")?]
            }
            Statement::LoadCode { closure, .. } => {
                reference(*closure)?;
                vec![Scalar::Address]
            }
            Statement::Hole { cell, .. } => {
                reference(Atom::Var(*cell))?;
                vec![Scalar::Address]
            }
            Statement::IsUnique {
                reference: atom, ..
            } => {
                reference(*atom)?;
                vec![Scalar::Int]
            }
            Statement::ReadGlobal { global, .. } => vec![globals[*global].scalar],
            Statement::WriteGlobal { global, value } => {
                return self.fit(&[*value], &[globals[*global].scalar]);
            }
            Statement::Dup(atom) => return reference(*atom),
            Statement::Note(Note::Line(_) | Note::Blame(_)) => Vec::new(),
            Statement::Note(Note::Variable { shown, .. } | Note::Global(shown)) => {
                return self.fit(&shown.words, &self.program.shown_types[&shown.ty].words);
            }
            Statement::AssumeImmediate(var)
            | Statement::Note(Note::Keep(var) | Note::Forget(var))
            | Statement::Prefetch { reference: var, .. }
            | Statement::Preload(var)
            | Statement::Drop(var)
            | Statement::Release { cell: var, .. } => {
                return reference(Atom::Var(*var));
            }
            Statement::Free { token, .. } => {
                return self.fit(&[Atom::Var(*token)], &[Scalar::Address]);
            }
        };
        require(
            self.scalars(statement.results()) == results,
            "a result has the wrong scalar",
        )
    }

    fn block(&mut self, id: BlockId) -> Outcome {
        let Block {
            parameters,
            statements,
            exit,
        } = &self.function.blocks[id];
        self.bind(parameters)?;
        for statement in statements {
            self.read(statement.operands(self.calls))?;
            self.statement(statement)?;
            self.bind(statement.results())?;
        }
        self.read(self.function.exit_operands(exit, self.calls))?;
        self.exit(exit)?;
        for var in parameters
            .iter()
            .chain(statements.iter().flat_map(Statement::results))
        {
            self.in_scope.remove(var);
        }
        Ok(())
    }

    fn exit(&mut self, exit: &Exit) -> Outcome {
        let signatures = &self.program.signatures;
        let results = &signatures[self.function.signature].results;
        match exit {
            Exit::Return(atoms) => self.fit(atoms, results),
            Exit::TailCall(callee, arguments) => {
                let callee = self.calls.signature(*callee);
                self.check_call(callee, arguments)?;
                require(
                    signatures[callee].results == *results,
                    "a tail call has the wrong results",
                )
            }
            Exit::Loop(round) => self.check_call(self.function.signature, &round.arguments),
            Exit::Jump(target, arguments) => {
                require(self.joins.contains(target), "a join is out of scope")?;
                self.fit(
                    arguments,
                    &self.scalars(&self.function.blocks[*target].parameters),
                )
            }
            Exit::Join { scope, body } => {
                self.joins.insert(*body);
                self.block(*scope)?;
                self.joins.remove(body);
                self.block(*body)
            }
            Exit::Switch {
                scrutinee, cases, ..
            } => {
                for (case, _) in cases {
                    let scalar = match case {
                        Case::Int(_) => Scalar::Int,
                        Case::Immediate(_) | Case::Cell(_) => Scalar::Reference,
                    };
                    self.fit(&[*scrutinee], &[scalar])?;
                }
                exit.children()
                    .into_iter()
                    .try_for_each(|case| self.block(case))
            }
            Exit::Fail(operands) => self.fit(operands, &[Scalar::Reference, Scalar::Int]),
            Exit::Unreachable => Ok(()),
        }
    }
}
