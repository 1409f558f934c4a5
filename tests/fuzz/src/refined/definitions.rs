//! Constants and functions, local or at the top level, with contracts or without.

use super::facts::{CALLEES, ELEMENT_TYPES, FORGETFUL_CALLEES};
use super::rule::{Belief, Kind, Rule, rule};
use super::terms::{Filling, Term, Writer};
use crate::program::replaceable;

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub kind: Kind,
    /// In terms of the variables before it.
    belief: Belief,
    is_global: bool,
}

impl Variable {
    pub fn local(name: String, kind: Kind, belief: Belief) -> Variable {
        Variable {
            name,
            kind,
            belief,
            is_global: false,
        }
    }

    pub fn mention(&self) -> Term {
        let belief = match self.kind {
            // A formula cannot say at which type it means it.
            Kind::Open => self.belief.clone(),
            _ => Belief::Exactly(self.kind.measure(&self.name)),
        };
        Term {
            code: self.name.clone(),
            belief,
        }
    }
}

/// Its formulas have a hole for each parameter, so that a call is the use of a rule.
#[derive(Clone)]
pub struct Function {
    name: String,
    pub holes: Vec<String>,
    result: Kind,
    belief: Belief,
    need: Option<String>,
    /// Its type with its refinements, and without.
    signature: String,
    bare_type: String,
    is_global: bool,
}

/// The code that follows a definition.
type Rest<'a, 'r> = &'a mut dyn FnMut(&mut Writer<'r>) -> Term;

impl<'r> Writer<'r> {
    pub fn any_kind(&mut self) -> Kind {
        use Kind::*;
        self.pick(&[Int, Int, Bool, List, Array, Open])
    }

    /// Does the work with only the top level in scope.
    pub fn at_top_level<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let variables = self.variables.clone();
        let functions = self.functions.clone();
        let requirements = self.requirements.take();
        self.variables.retain(|variable| variable.is_global);
        self.functions.retain(|function| function.is_global);
        let result = work(self);
        self.variables = variables;
        self.functions = functions;
        self.requirements = requirements;
        result
    }

    /// Writes a term that may use the variable, and gives a belief that does not mention it.
    pub fn with_variable(&mut self, variable: Variable, rest: Rest<'_, 'r>) -> Term {
        self.variables.push(variable.clone());
        let term = rest(self);
        self.variables.pop();
        let belief = term.belief.rewritten(|formula| match &variable.belief {
            _ if !formula.contains(&variable.name) => Some(formula.to_owned()),
            Belief::Exactly(measure) => {
                Some(formula.replace(&variable.kind.measure(&variable.name), measure))
            }
            Belief::Only(_) | Belief::Nothing => None,
        });
        Term { belief, ..term }
    }

    /// The type of a constant or a result.
    pub fn annotation(&mut self, kind: Kind, subject: &str, condition: Option<&str>) -> String {
        let element = self.fresh("'t");
        let mut text = kind.type_text(&element);
        if let Some(condition) = condition {
            text = format!("({subject}: {text} | {condition})");
        }
        if kind == Kind::Open && self.chance(50) {
            text += &format!(" where Few {element}");
        }
        text
    }

    /// Defines a constant of any kind, for the rest to use.
    pub fn with_constant(&mut self, rest: Rest<'_, 'r>) -> Term {
        let kind = self.any_kind();
        self.with_constant_of(kind, rest)
    }

    fn with_constant_of(&mut self, kind: Kind, rest: Rest<'_, 'r>) -> Term {
        if self.chance(30) {
            let (mut variable, definition) = self.at_top_level(|this| this.constant(kind));
            variable.is_global = true;
            self.top_level.push(definition);
            return self.with_variable(variable, rest);
        }
        let (variable, definition) = self.constant(kind);
        let term = self.with_variable(variable, rest);
        block(&definition, term)
    }

    fn constant(&mut self, kind: Kind) -> (Variable, String) {
        let Term { code, mut belief } = self.operand(kind);
        let name = self.fresh(kind.letters());
        let subject = self.fresh(kind.letters());
        let definition = if self.chance(40)
            && let Some((condition, conveyed)) = self.claim(kind, &belief, &subject)
        {
            belief = conveyed;
            let annotation = self.annotation(kind, &subject, Some(&condition));
            format!("let {name}: {annotation} = {code};")
        } else if self.chance(20) {
            format!("let ({name}, _) = ({code}, 0);")
        } else {
            format!("let {name} = {code};")
        };
        (Variable::local(name, kind, belief), definition)
    }

    /// Gives the measure of a new constant, and its definition. An open list gets a type here.
    pub fn definition_at_one_type(&mut self, kind: Kind, value: &Term) -> (String, String) {
        let name = self.fresh(kind.letters());
        let ty = kind.type_text(self.pick(&ELEMENT_TYPES));
        let definition = format!("let {name}: {ty} = {}; ", value.code);
        (kind.measure(&name), definition)
    }

    /// Writes one thing twice, and believes that both have one measure. That is false where the
    /// second has another variable, and may be where it has another type.
    pub fn twins(&mut self, result: Kind) -> Term {
        let kind = self.any_kind();
        let compare = &mut |this: &mut Self| {
            let first = this.operand(kind);
            let mut second = first.clone();
            if this.chance_to_cheat(30)
                && let Some(code) = this.with_another_variable(&first.code)
            {
                second.code = code;
            }
            let (left, first) = this.definition_at_one_type(kind, &first);
            let (right, second) = this.definition_at_one_type(kind, &second);
            let (code, measure) = match (result, kind) {
                (Kind::Bool, _) => (format!("{left} == {right}"), "true"),
                (_, Kind::Bool) => (format!("if {left} == {right} then 0 else 1"), "0"),
                _ => (format!("{left} - {right}"), "0"),
            };
            let comparison = Term {
                code: format!("({{ {first}{second}{code} }})"),
                belief: Belief::Exactly(measure.to_owned()),
            };
            this.claimed(result, comparison)
        };
        if self.chance(60) {
            self.with_constant_of(kind, compare)
        } else {
            compare(self)
        }
    }

    /// Defines a function, and calls it. The arguments may call it too.
    pub fn with_function(&mut self, result: Kind) -> Term {
        let count = self.rng.usize(1..=3);
        let parameters: Vec<Kind> = (0..count).map(|_| self.pick(&Kind::CLOSED)).collect();
        let is_global = self.chance(50);
        let (function, definition) = if is_global {
            self.at_top_level(|this| this.function(&parameters, result))
        } else {
            self.function(&parameters, result)
        };
        let function = Function {
            is_global,
            ..function
        };
        self.functions.push(function.clone());
        let call = self.call(&function);
        self.functions.pop();
        if is_global {
            self.top_level.push(definition);
            call
        } else {
            block(&definition, call)
        }
    }

    /// Also gives its definition. It always has a refinement, so that its checks are asked about.
    pub fn function(&mut self, kinds: &[Kind], result: Kind) -> (Function, String) {
        let outer = self.variables.len();
        for &kind in kinds {
            let name = self.fresh(kind.letters());
            self.variables
                .push(Variable::local(name, kind, Belief::Nothing));
        }
        let outer_requirements = self
            .requirements
            .replace((self.variables.len(), Vec::new()));
        let body = self.term(result);
        let own_requirements = std::mem::replace(&mut self.requirements, outer_requirements);
        let (_, requirements) = own_requirements.expect("they have been put back");
        let need = (!requirements.is_empty()).then(|| requirements.join(" && "));

        let subject = self.fresh(result.letters());
        let claim = self.claim(result, &body.belief, &subject);
        let (promise, belief) = claim.unwrap_or(("true".to_owned(), Belief::Nothing));
        let parameters = self.variables.split_off(outer);

        let mut signature = String::new();
        let mut bare_type = String::new();
        for (position, Variable { name, kind, .. }) in parameters.iter().enumerate() {
            let ty = kind.type_text("");
            signature += &match &need {
                Some(need) if position == kinds.len() - 1 => {
                    format!("({name}: {ty} | «{need}») -> ")
                }
                _ => format!("({name}: {ty}) -> "),
            };
            bare_type += &format!("{ty} -> ");
        }
        signature += &self.annotation(result, &subject, Some(&promise));
        bare_type += &result.type_text("");

        let name = self.fresh("f");
        let definition = format!("let {name} {signature} = {};", body.code);
        let definition = self.settle_doubts(&definition);
        let function = Function {
            name,
            holes: (0..kinds.len()).map(|at| hole(kinds[at], at)).collect(),
            result,
            belief: belief.rewritten(|formula| Some(with_holes(formula, &parameters))),
            need: need.map(|need| with_holes(&need, &parameters)),
            signature,
            bare_type,
            is_global: false,
        };
        (function, definition)
    }

    pub fn function_for(&mut self, result: Kind) -> Option<Function> {
        let mut functions = self.functions.iter();
        functions.rfind(|own| own.result == result).cloned()
    }

    pub fn call(&mut self, function: &Function) -> Term {
        self.call_with(function, Filling::new())
    }

    /// The filling may have some of the arguments.
    pub fn call_with(&mut self, function: &Function, filling: Filling) -> Term {
        let mut need = function.need.as_deref();
        // The type of a polymorphic function cannot be written again inside an expression.
        let callee = if function.result == Kind::Open {
            CALLEES[0]
        } else if self.chance_to_cheat(10) {
            need = None;
            self.pick(FORGETFUL_CALLEES)
        } else {
            self.pick(CALLEES)
        };
        let callee = callee
            .replace("$signature", &function.signature)
            .replace("$bare", &function.bare_type)
            .replace("$f", &function.name);

        let arguments: Vec<String> = function.holes.iter().map(|own| format!("${own}")).collect();
        let (last, earlier) = arguments.split_last().expect("it has a parameter");
        let partial = format!("({callee}) {}", earlier.join(" "));
        let code = match self.rng.u8(..6) {
            0 => format!("{last} |> {partial}"),
            1 if function.result != Kind::Open => format!("{{ let #p = {partial}; #p {last} }}"),
            _ => format!("{partial} {last}"),
        };
        let belief = match &function.belief {
            Belief::Exactly(measure) => Belief::Exactly(measure.as_str()),
            Belief::Only(condition) => Belief::Only(condition.as_str()),
            Belief::Nothing => Belief::Nothing,
        };
        let rule = Rule {
            belief,
            need,
            ..rule(function.result, &code)
        };
        self.by_rule(&rule, function.result, filling)
    }
}

fn hole(kind: Kind, position: usize) -> String {
    format!("{}{position}", kind.letters())
}

fn with_holes(formula: &str, parameters: &[Variable]) -> String {
    let mut formula = formula.to_owned();
    for (position, Variable { name, kind, .. }) in parameters.iter().enumerate() {
        formula = formula.replace(&kind.measure(name), &format!("${}", hole(*kind, position)));
    }
    formula
}

fn block(definition: &str, result: Term) -> Term {
    Term {
        code: format!("({{ {} {} }})", replaceable("", definition), result.code),
        belief: result.belief,
    }
}
