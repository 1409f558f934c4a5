//! Checks closed Mono: scopes of variables and joins, and types.

use rustc_hash::FxHashSet;

use crate::*;

pub fn verify(program: &Program) -> Result<(), String> {
    let reachable = program.reachable();
    for &id in &reachable.constants {
        let constant = &program.constants[id];
        let parts = constant
            .parts()
            .iter()
            .copied()
            .map(Atom::Constant)
            .collect();
        let value = match *constant {
            Constant::Construct(_, variant, _) => Value::Construct(variant, parts),
            Constant::Partial(_, function, _) => Value::Partial(function, parts),
            Constant::Int(_) | Constant::Float(_) | Constant::String(_) => continue,
        };
        if is_well_typed(program, &value, constant.ty()) != Some(true) {
            return Err(format!(
                "a constant of type {} is ill typed",
                program.types.name(constant.ty())
            ));
        }
    }
    for &id in &reachable.functions {
        verify_function(program, id)?;
    }
    Ok(())
}

pub fn verify_function(program: &Program, id: FunctionId) -> Result<(), String> {
    let function = &program.functions[id];
    let mut verifier = Verifier {
        program,
        function,
        bound: FxHashSet::default(),
        in_scope: FxHashSet::default(),
        joins: FxHashSet::default(),
    };
    let outcome = verifier.block(Function::ENTRY);
    outcome.map_err(|problem| format!("in `{}`: {problem}", function.name))
}

struct Verifier<'a> {
    program: &'a Program,
    function: &'a Function,
    bound: FxHashSet<VarId>,
    in_scope: FxHashSet<VarId>,
    joins: FxHashSet<BlockId>,
}

fn require(holds: bool, problem: &'static str) -> Result<(), &'static str> {
    if holds { Ok(()) } else { Err(problem) }
}

fn have_types(program: &Program, atoms: &[Atom], types: impl IntoIterator<Item = TypeId>) -> bool {
    atoms.iter().map(|&atom| program.type_of(atom)).eq(types)
}

fn types_of(program: &Program, variables: &[VarId]) -> Vec<TypeId> {
    variables
        .iter()
        .map(|&var| program.variables[var].ty)
        .collect()
}

impl Verifier<'_> {
    fn bind(&mut self, var: VarId) -> Result<(), &'static str> {
        require(
            self.bound.insert(var) && self.in_scope.insert(var),
            "a variable is bound twice",
        )
    }

    fn read(&self, mut atoms: impl Iterator<Item = Atom>) -> Result<(), &'static str> {
        require(
            atoms.all(|atom| atom.var().is_none_or(|var| self.in_scope.contains(&var))),
            "a variable is out of scope",
        )
    }

    fn block(&mut self, id: BlockId) -> Result<(), &'static str> {
        let block = &self.function.blocks[id];
        for &parameter in &block.parameters {
            self.bind(parameter)?;
        }
        for (var, value) in &block.lets {
            self.read(value.operands())?;
            let fits = is_well_typed(self.program, value, self.program.variables[*var].ty);
            require(fits == Some(true), "a `let` is ill typed")?;
            self.bind(*var)?;
        }
        self.exit(&block.exit)?;
        for var in block.bound() {
            self.in_scope.remove(&var);
        }
        Ok(())
    }

    fn exit(&mut self, exit: &Exit) -> Result<(), &'static str> {
        self.read(exit.operands().iter().copied())?;
        let gives =
            |types: &[TypeId]| have_types(self.program, exit.operands(), types.iter().copied());
        match exit {
            Exit::Unreachable => Ok(()),
            Exit::Return(_) => require(gives(&[self.function.result]), "a result is ill typed"),
            Exit::Fail(_) => require(
                gives(&[TypeId::STRING, TypeId::INT]),
                "a failure is ill typed",
            ),
            Exit::Jump(target, _) => {
                require(self.joins.contains(target), "a join is out of scope")?;
                let types = types_of(self.program, &self.function.blocks[*target].parameters);
                require(gives(&types), "a jump is ill typed")
            }
            Exit::Join { scope, body } => {
                self.joins.insert(*body);
                self.block(*scope)?;
                self.joins.remove(body);
                self.block(*body)
            }
            Exit::Switch {
                scrutinee,
                cases,
                default,
            } => {
                self.keys(self.program.type_of(*scrutinee), cases, default.is_some())?;
                for case in exit.children() {
                    self.block(case)?;
                }
                Ok(())
            }
        }
    }

    /// A switch has a default exactly if its keys leave something out.
    fn keys(
        &self,
        ty: TypeId,
        cases: &[(i64, BlockId)],
        has_default: bool,
    ) -> Result<(), &'static str> {
        let keys: FxHashSet<i64> = cases.iter().map(|case| case.0).collect();
        require(keys.len() == cases.len(), "a switch has a key twice")?;
        if ty == TypeId::INT {
            return require(has_default, "a switch has the wrong cases");
        }
        let variants = self.program.types.variants(ty).len();
        require(
            keys.iter().all(|&key| (key as usize) < variants),
            "a switch is ill typed",
        )?;
        require(
            has_default == (keys.len() < variants),
            "a switch has the wrong cases",
        )
    }
}

fn suits_operator(program: &Program, operator: Operator, operands: &[Atom], ty: TypeId) -> bool {
    let mut sorts = operator.operands().to_vec();
    if operator.takes_site() {
        sorts.push(Sort::Int);
    }
    if sorts.len() != operands.len() {
        return false;
    }
    // All that have an element must agree on it.
    let mut shared = None;
    let mut agrees = |element: TypeId| *shared.get_or_insert(element) == element;
    let mut fits = |sort: Sort, ty: TypeId| match (sort, &program.types.all[ty]) {
        (Sort::Element, _) => agrees(ty),
        (Sort::Array, Type::Array(element)) | (Sort::Box, Type::Box(element)) => agrees(*element),
        (Sort::Task, &Type::Function(TypeId::UNIT, result)) => {
            matches!(program.types.all[result], Type::Box(element) if agrees(element))
        }
        (Sort::List, Type::Data(data)) => {
            data.notation == Notation::List && agrees(data.variants[1].fields[0])
        }
        (Sort::Big, Type::Big) | (Sort::Buffer, Type::Array(_)) => true,
        (Sort::Address | Sort::Outputs, Type::Data(_)) => true,
        _ => TypeId::of(sort) == Some(ty),
    };
    fits(operator.result(), ty)
        && std::iter::zip(sorts, operands).all(|(sort, &atom)| fits(sort, program.type_of(atom)))
}

fn is_well_typed(program: &Program, value: &Value, ty: TypeId) -> Option<bool> {
    let types = &program.types;
    let fields = |ty, variant: u32| Some(&types.variants(ty).get(variant as usize)?.fields);
    Some(match value {
        Value::Atom(atom) => program.type_of(*atom) == ty,
        Value::Global(global) => program.global_type(*global) == ty,
        Value::Operate(operator, operands) => suits_operator(program, *operator, operands, ty),
        Value::Construct(variant, atoms) => {
            have_types(program, atoms, fields(ty, *variant)?.iter().copied())
        }
        Value::Field { of, variant, index } => {
            *fields(program.type_of(*of), *variant)?.get(*index as usize)? == ty
        }
        Value::Partial(callee, arguments) | Value::Call(callee, arguments) => {
            let callee = &program.functions[*callee];
            let parameters = types_of(program, callee.parameters());
            let (given, missing) = parameters.split_at_checked(arguments.len())?;
            missing.is_empty() == matches!(value, Value::Call(..))
                && have_types(program, arguments, given.iter().copied())
                && types.split(ty, missing.len())? == (missing.to_vec(), callee.result)
        }
        Value::Apply(callee, arguments) => {
            let (parameters, result) = types.split(program.type_of(*callee), arguments.len())?;
            !arguments.is_empty() && result == ty && have_types(program, arguments, parameters)
        }
    })
}
