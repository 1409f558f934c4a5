//! The entry of an export: a constant that is computed anew for each call from the host.
//!
//! The back end stores C's arguments in a row of words, which `host_int` and `host_float` read.
//!
//! ```text
//! export let mean (xs: Array float | Array.length xs > 0) -> float = ...;
//! int stats_mean(const double *xs, size_t xs_length, double *result);
//!
//! let mean = {
//!   let xs = take_array (host_int 0) (host_int 1) "xs";
//!   if Array.length xs > 0 then () else error "`mean` requires Array.length xs > 0";
//!   let result = host_int 2;
//!   if result != 0 then () else error "the pointer for the result is null";
//!   give_float result (mean xs)
//! };
//! ```

use wyec_core::*;
use wyec_source::SourceMap;

use super::interface::{Crossing, Element, Export, Value, condition_text};
use crate::typed::Typed;

const WORD: CType = CType::Integer(Integer {
    bits: 64,
    is_signed: true,
});

pub fn add(program: &mut Program, export: &Export, sources: &SourceMap) {
    let mut contracts = take_parameter_contracts(program, export.binder).into_iter();
    let mut entry = Entry {
        typed: Typed::new(program, export.span),
        words: Vec::new(),
        statements: Vec::new(),
    };
    let mut arguments = Vec::new();
    for parameter in &export.parameters {
        let contract = contracts.next();
        let variable = match &contract {
            Some(contract) => contract.subject,
            None => entry.typed.new_variable(&parameter.name),
        };
        let value = entry.argument(&parameter.name, parameter.value);
        arguments.push(entry.bind(variable, value));
        if let Some(contract) = contract {
            entry.hold_to(contract, &export.name, sources);
        }
    }
    let result = if arguments.is_empty() {
        entry.typed.variable(export.binder)
    } else {
        let function = ExprKind::Variable(export.binder);
        entry.typed.call(function, arguments, export.result.ty)
    };
    entry.give(result, export.result);

    let Entry {
        mut typed,
        words,
        statements,
    } = entry;
    let body = ExprKind::Block(statements, Box::new(typed.unit()));
    let constant = typed.new_variable(&export.name);
    let statement = typed.define(constant, typed.expr(body, TypeId::UNIT));
    program.binders[constant].linkage = Linkage::Entry(words.into());
    program.statements.push(statement);
}

fn definition_of(program: &mut Program, binder: BinderId) -> &mut Definition {
    let statements = program.statements.iter_mut();
    let mut definitions = statements.flat_map(Statement::definitions_mut);
    let definition = definitions.find(|own| own.pattern.binders().contains(&binder));
    definition.expect("it is at the top level")
}

/// The definition has no more need of them, now that it has been proved.
fn take_parameter_contracts(program: &mut Program, function: BinderId) -> Vec<Contract> {
    let mut rest = definition_of(program, function).contract.take();
    let mut contracts = Vec::new();
    while let Some(Inner::Function(parts)) = rest.map(|rest| rest.inner) {
        let [parameter, result] = *parts;
        contracts.push(parameter);
        rest = Some(result);
    }
    contracts
}

/// The function that stands for a refined alias gives back its argument. This has it test that
/// first, unless it does already.
fn make_alias_test(program: &mut Program, alias: BinderId, name: &str, sources: &SourceMap) {
    let Some(contract) = take_parameter_contracts(program, alias).into_iter().next() else {
        return;
    };
    let Binder { ty, span, .. } = program.binders[alias];
    let subject = contract.subject;
    let mut test = Entry {
        typed: Typed::new(program, span),
        words: Vec::new(),
        statements: Vec::new(),
    };
    test.hold_to(contract, name, sources);
    let given = test.typed.variable(subject);
    let own_type = given.ty;
    let parameter = test.typed.binding(subject, own_type);
    let body = ExprKind::Block(test.statements, Box::new(given));
    let body = Box::new(test.typed.expr(body, own_type));
    let function = test.typed.expr(ExprKind::Lambda(vec![parameter], body), ty);
    definition_of(program, alias).value = function;
}

struct Entry<'a> {
    typed: Typed<'a>,
    /// The parameters of the C function so far.
    words: Vec<CType>,
    statements: Vec<Statement>,
}

impl Entry<'_> {
    /// Adds a parameter to the C function, and gives its value. That of a bool is an int.
    fn word(&mut self, ty: CType) -> Expr {
        let index = self.typed.int(self.words.len() as i64);
        self.words.push(ty);
        if ty == CType::Double {
            self.typed
                .operate(Operator::HostFloat, vec![index], TypeId::FLOAT)
        } else {
            self.typed
                .operate(Operator::HostInt, vec![index], TypeId::INT)
        }
    }

    /// Gives a mention of the variable.
    fn bind(&mut self, variable: BinderId, value: Expr) -> Expr {
        self.statements.push(self.typed.define(variable, value));
        self.typed.variable(variable)
    }

    /// Tests the contract's subject. `owner` is the name of what has the contract.
    fn hold_to(&mut self, contract: Contract, owner: &str, sources: &SourceMap) {
        if let Inner::Alias(mention) = contract.inner {
            let ExprKind::Variable(alias) = mention.kind else {
                unreachable!("an alias is mentioned by its name")
            };
            let name = condition_text(&mention, sources);
            make_alias_test(self.typed.program, alias, &name, sources);
            let subject = self.typed.variable(contract.subject);
            let ty = subject.ty;
            let tested = self.typed.call(mention.kind, vec![subject], ty);
            self.statements.push(self.typed.run(tested));
        }
        for condition in contract.conditions {
            let text = condition_text(&condition, sources);
            self.require(condition, &format!("`{owner}` requires {text}"));
        }
    }

    fn require(&mut self, condition: Expr, otherwise: &str) {
        let message = vec![self.typed.string(otherwise)];
        let fail = self
            .typed
            .call(ExprKind::Primitive(Primitive::Fail), message, TypeId::UNIT);
        let test = ExprKind::If(
            Box::new(condition),
            Box::new(self.typed.unit()),
            Box::new(fail),
        );
        self.statements
            .push(self.typed.run(self.typed.expr(test, TypeId::UNIT)));
    }

    fn is_not_zero(&mut self, int: Expr) -> Expr {
        let operands = vec![int, self.typed.int(0)];
        self.typed.operate(
            Operator::IntTest(Comparison::NotEqual),
            operands,
            TypeId::BOOL,
        )
    }

    fn argument(&mut self, name: &str, Value { ty, crossing }: Value) -> Expr {
        let name = self.typed.string(name);
        match crossing {
            Crossing::Nothing => self.typed.unit(),
            Crossing::Int => self.word(WORD),
            Crossing::Float => self.word(CType::Double),
            Crossing::Bool => {
                let number = self.word(CType::Bool);
                self.is_not_zero(number)
            }
            Crossing::Pointer => {
                let address = vec![self.word(CType::Address)];
                self.typed
                    .expr(ExprKind::Construct(self.only_variant(ty), address), ty)
            }
            Crossing::String => {
                let operands = vec![self.word(CType::Address), name];
                self.typed.operate(Operator::TakeString, operands, ty)
            }
            Crossing::Buffer(element) => {
                let operator = match element {
                    Element::Byte => Operator::TakeBytes,
                    Element::Int | Element::Float => Operator::TakeArray,
                };
                let operands = vec![self.word(CType::Address), self.word(WORD), name];
                self.typed.operate(operator, operands, ty)
            }
            Crossing::Handle(index) => {
                let operands = vec![
                    self.word(CType::Address),
                    self.typed.int(index as i64),
                    name,
                ];
                let list_type = self.typed.program.types.list(ty);
                let list = self
                    .typed
                    .operate(Operator::TakeHandle, operands, list_type);
                self.first_field(list, Variant::CONS)
            }
        }
    }

    /// Adds a parameter through which a result goes back.
    fn destination(&mut self) -> Expr {
        let variable = self.typed.new_variable("result");
        let address = self.word(CType::Address);
        let mention = self.bind(variable, address);
        let is_given = self.is_not_zero(mention);
        self.require(is_given, "the pointer for the result is null");
        self.typed.variable(variable)
    }

    fn give(&mut self, result: Expr, Value { ty, crossing }: Value) {
        let (operator, operands) = match crossing {
            Crossing::Nothing => return self.statements.push(self.typed.run(result)),
            Crossing::Int => (Operator::GiveInt, vec![self.destination(), result]),
            Crossing::Float => (Operator::GiveFloat, vec![self.destination(), result]),
            Crossing::Bool => (Operator::GiveBool, vec![self.destination(), result]),
            Crossing::Pointer => {
                let address = self.first_field(result, self.only_variant(ty));
                (Operator::GiveInt, vec![self.destination(), address])
            }
            Crossing::String => (Operator::GiveString, vec![self.destination(), result]),
            Crossing::Buffer(element) => {
                let operator = match element {
                    Element::Byte => Operator::GiveBytes,
                    Element::Int | Element::Float => Operator::GiveArray,
                };
                (
                    operator,
                    vec![self.destination(), self.destination(), result],
                )
            }
            Crossing::Handle(index) => {
                let list_type = self.typed.program.types.list(ty);
                let list = self.typed.expr(ExprKind::List(vec![result]), list_type);
                let index = self.typed.int(index as i64);
                (Operator::GiveHandle, vec![self.destination(), index, list])
            }
        };
        let given = self.typed.operate(operator, operands, TypeId::UNIT);
        self.statements.push(self.typed.run(given));
    }

    fn only_variant(&self, ty: TypeId) -> Variant {
        let Some(Head::Data(data)) = self.typed.program.types.head(ty) else {
            unreachable!("`Pointer` is a declared type")
        };
        Variant { data, index: 0 }
    }

    /// The value is known to be of that variant.
    fn first_field(&mut self, value: Expr, variant: Variant) -> Expr {
        let types = &mut self.typed.program.types;
        let arguments = types.arguments(value.ty).to_vec();
        let fields = types.fields(variant, &arguments);
        let first = self.typed.new_variable("");
        let wildcard = |&ty| self.typed.pattern(PatternKind::Wildcard, ty);
        let mut parts: Vec<Pattern> = fields.iter().map(wildcard).collect();
        parts[0] = self.typed.binding(first, fields[0]);
        let arm = Arm {
            pattern: self
                .typed
                .pattern(PatternKind::Construct(variant, parts), value.ty),
            body: self.typed.variable(first),
        };
        self.typed
            .expr(ExprKind::Match(Box::new(value), vec![arm]), fields[0])
    }
}
