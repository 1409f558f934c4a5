//! Writes random Wye programs that are well typed and end.
//!
//! Functions only call earlier ones, and recurse only through the folds of a small library or on a part of their first
//! argument. Values are strings, lists, trees, tuples, variants and closures, shared at random, to exercise counting.

use fastrand::Rng;

const LIBRARY: &str = r#"
type Tree 'a = Leaf | Tip with 'a | Node with (Tree 'a, 'a, Tree 'a);
let map f xs = match xs { [] => [], x :: rest => f x :: map f rest };
let fold f acc xs = match xs { [] => acc, x :: rest => fold f (f acc x) rest };
let take n xs = match xs { x :: rest if n > 0 => x :: take (n - 1) rest, _ => [] };
let opaque n x = if n == 0 then x else opaque (n - 1) x;
let say x = { print x; x };
"#;

#[derive(Clone, PartialEq)]
enum Type {
    Int,
    Bool,
    Float,
    Text,
    List(Box<Type>),
    Tree(Box<Type>),
    Option(Box<Type>),
    Pair(Box<Type>, Box<Type>),
    Function(Box<Type>, Box<Type>),
}

impl Type {
    fn written(&self) -> String {
        match self {
            Type::Int => "int".into(),
            Type::Bool => "bool".into(),
            Type::Float => "float".into(),
            Type::Text => "string".into(),
            Type::List(element) => format!("[{}]", element.written()),
            Type::Tree(element) => format!("(Tree {})", element.written()),
            Type::Option(element) => format!("(Option {})", element.written()),
            Type::Pair(a, b) => format!("({}, {})", a.written(), b.written()),
            Type::Function(a, b) => format!("({} -> {})", a.written(), b.written()),
        }
    }

    fn holds_function(&self) -> bool {
        self.written().contains("->")
    }
}

fn function(parameter: &Type, result: &Type) -> Type {
    Type::Function(Box::new(parameter.clone()), Box::new(result.clone()))
}

pub struct Generator {
    rng: Rng,
    /// The few types of this program, so that variables often fit.
    types: Vec<Type>,
    /// Expressions that may be used here: variables, and recursive calls that lack only their last argument.
    scope: Vec<(String, Type)>,
    names: usize,
}

pub fn program(seed: u64) -> String {
    let mut generator =
        Generator { rng: Rng::with_seed(seed), types: vec![Type::Int, Type::Text], scope: Vec::new(), names: 0 };
    for _ in 0..5 {
        let ty = generator.new_type();
        generator.types.push(ty);
    }
    let mut text = LIBRARY.to_owned();
    for _ in 0..5 {
        text += &generator.definition();
    }
    text += "let Main = {\n";
    for _ in 0..8 {
        let (name, ty) = (generator.name(), generator.any_type());
        let value = generator.call(&ty, 3).unwrap_or_else(|| generator.expr(&ty, 3));
        text += &format!("  let {name}: {} = say (opaque 1 {value});\n", ty.written());
        generator.scope.push((name, ty));
    }
    let survivors: Vec<String> =
        generator.scope.iter().rev().take(8).step_by(3).map(|(name, _)| name.clone()).collect();
    text + &format!("  print ({})\n}};\n", survivors.join(", "))
}

impl Generator {
    fn any_type(&mut self) -> Type {
        self.rng.choice(&self.types).unwrap().clone()
    }

    fn new_type(&mut self) -> Type {
        let (a, b) = (Box::new(self.any_type()), Box::new(self.any_type()));
        match self.rng.u8(..10) {
            0..=2 => Type::List(a),
            3..=4 => Type::Tree(a),
            5 => Type::Option(a),
            6 => Type::Pair(a, b),
            7..=8 => Type::Function(a, b),
            _ => Type::Float,
        }
    }

    fn name(&mut self) -> String {
        self.names += 1;
        format!("v{}", self.names)
    }

    fn bind(&mut self, ty: &Type) -> String {
        let name = self.name();
        self.scope.push((name.clone(), ty.clone()));
        name
    }

    fn scoped(&mut self, write: impl FnOnce(&mut Self) -> String) -> String {
        let outer = self.scope.len();
        let text = write(self);
        self.scope.truncate(outer);
        text
    }

    /// A function of two parameters. If the first is a list or a tree, it may call itself on the parts.
    fn definition(&mut self) -> String {
        let containers: Vec<Type> =
            self.types.iter().filter(|ty| matches!(ty, Type::List(_) | Type::Tree(_))).cloned().collect();
        let first = self.rng.choice(containers).unwrap_or(Type::Int);
        let (name, second) = (self.name(), self.any_type());
        let result = if self.rng.bool() { first.clone() } else { self.any_type() };
        let rest = function(&second, &result);
        let text = self.scoped(|this| {
            let (a, b) = (this.bind(&first), this.bind(&second));
            let base = this.expr(&result, 2);
            let (Type::List(element) | Type::Tree(element)) = &first else {
                return format!("let {name} {a} {b}: {} = {base};\n", function(&first, &rest).written());
            };
            let (value, mut parts) = (this.bind(element), vec![this.bind(&first)]);
            let mut pattern = format!("{value} :: {}", parts[0]);
            if matches!(first, Type::Tree(_)) {
                parts.push(this.bind(&first));
                pattern = format!("Node with ({}, {value}, {})", parts[0], parts[1]);
            }
            for part in parts {
                this.scope.extend([
                    (format!("{name} {part}"), rest.clone()),
                    (format!("({name} {part} {b})"), result.clone()),
                ]);
            }
            let step = this.expr(&result, 3);
            format!(
                "let {name} {a} {b}: {} = match {a} {{ {pattern} => {step}, _ => {base} }};\n",
                function(&first, &rest).written()
            )
        });
        self.scope.push((name, function(&first, &rest)));
        text
    }

    /// A recent variable of the type, if there is one.
    fn variable(&mut self, ty: &Type) -> Option<String> {
        let fitting: Vec<&String> =
            self.scope.iter().rev().filter(|entry| entry.1 == *ty).map(|entry| &entry.0).take(4).collect();
        self.rng.choice(fitting).map(|name| format!("({name})"))
    }

    /// Something in scope, with as many arguments as it takes to give the type.
    fn call(&mut self, ty: &Type, depth: u32) -> Option<String> {
        let mut calls = Vec::new();
        for (name, callee) in &self.scope {
            let (mut parameters, mut rest) = (Vec::new(), callee);
            while let Type::Function(parameter, result) = rest {
                parameters.push((**parameter).clone());
                rest = result;
                calls.extend((rest == ty).then(|| (name.clone(), parameters.clone())));
            }
        }
        let (name, parameters) = self.rng.choice(calls)?;
        Some(format!("({name} {})", parameters.iter().map(|ty| self.expr(ty, depth)).collect::<Vec<_>>().join(" ")))
    }

    /// An atom.
    fn expr(&mut self, ty: &Type, depth: u32) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.variable(ty).unwrap_or_else(|| self.literal(ty, 0)) };
        let other = self.any_type();
        let text = match self.rng.u8(..20) {
            0..=1 => self.variable(ty),
            2..=5 => self.call(ty, depth),
            6..=7 => Some(format!(
                "(if {} then {} else {})",
                self.literal(&Type::Bool, depth + 1),
                self.expr(ty, depth),
                self.expr(ty, depth)
            )),
            8..=10 => {
                let scrutinee = self.variable(&other).unwrap_or_else(|| self.expr(&other, depth));
                let arms: String = (0..self.rng.u8(1..4)).map(|_| self.arm(&other, ty, depth)).collect();
                Some(format!("(match {scrutinee} {{ {arms} _ => {} }})", self.expr(ty, depth)))
            }
            11 => Some(self.scoped(|this| {
                let value = this.expr(&other, depth);
                format!("({{ let {}: {} = {value}; {} }})", this.bind(&other), other.written(), this.expr(ty, depth))
            })),
            12 => {
                let (step, list) = (function(ty, &function(&other, ty)), Type::List(Box::new(other)));
                Some(format!(
                    "(fold {} {} (take 3 {}))",
                    self.literal(&step, depth),
                    self.expr(ty, depth),
                    self.expr(&list, depth)
                ))
            }
            13 => Some(format!("({} {})", self.rng.choice(["say", "opaque 1"]).unwrap(), self.expr(ty, depth))),
            _ => None,
        };
        text.unwrap_or_else(|| self.literal(ty, depth + 1))
    }

    /// One of the ways to make a value of the type. At depth 0 there is no choice that goes deeper in the same type.
    fn literal(&mut self, ty: &Type, depth: u32) -> String {
        let (choice, depth) = if depth == 0 { (0, 0) } else { (self.rng.u8(..5), depth - 1) };
        let other = self.any_type();
        match (ty, choice) {
            (Type::Int, 0) => format!("({})", self.rng.i64(-2..5)),
            (Type::Int, _) => format!(
                "(({} {} {}) % 1009)",
                self.expr(ty, depth),
                self.rng.choice(["+", "-", "*"]).unwrap(),
                self.expr(ty, depth)
            ),
            (Type::Float, 0) => format!("{}.5", self.rng.u8(..3)),
            (Type::Float, _) => format!("({} - to_float {})", self.expr(ty, depth), self.expr(&Type::Int, depth)),
            (Type::Bool, 1) => format!(
                "({} {} {})",
                self.literal(ty, depth),
                self.rng.choice(["&&", "||"]).unwrap(),
                self.literal(ty, depth)
            ),
            (Type::Bool, 2) if !other.holds_function() => {
                format!("(compare {} {} == Less)", self.expr(&other, depth), self.expr(&other, depth))
            }
            (Type::Bool, 3) if !other.holds_function() || self.rng.u8(..20) == 0 => {
                format!("({} == {})", self.expr(&other, depth), self.expr(&other, depth))
            }
            (Type::Bool, _) => format!("({} < {})", self.expr(&Type::Int, depth), self.expr(&Type::Int, depth)),
            (Type::Text, 0) => format!("\"{}\"", self.rng.char('a'..='c')),
            (Type::Text, 1 | 2) => format!("(show {})", self.expr(&Type::Int, depth)),
            (Type::Text, _) => format!("({} + {})", self.expr(ty, depth), self.literal(ty, depth.min(1))),
            (Type::List(element), 0) => {
                format!("[{}]", (0..self.rng.u8(..4)).map(|_| self.expr(element, depth) + ", ").collect::<String>())
            }
            (Type::List(element), 1) => {
                format!(
                    "(map {} {})",
                    self.expr(&function(&other, element), depth),
                    self.expr(&Type::List(Box::new(other)), depth)
                )
            }
            (Type::List(_), 2) => format!("(take 2 {} + {})", self.expr(ty, depth), self.expr(ty, depth)),
            (Type::List(element), _) => format!("({} :: {})", self.expr(element, depth), self.expr(ty, depth)),
            (Type::Tree(_), 0) if self.rng.bool() => "Leaf".into(),
            (Type::Tree(element), 0) => format!("(Tip with {})", self.expr(element, depth)),
            (Type::Tree(element), _) => format!(
                "(Node with ({}, {}, {}))",
                self.expr(ty, depth),
                self.expr(element, depth),
                self.expr(ty, depth)
            ),
            (Type::Option(_), _) if self.rng.u8(..3) == 0 => "None".into(),
            (Type::Option(element), _) => format!("(Some with {})", self.expr(element, depth)),
            (Type::Pair(a, b), _) => format!("({}, {})", self.expr(a, depth), self.expr(b, depth)),
            (Type::Function(parameter, result), _) => {
                self.scoped(|this| format!("(\\{} -> {})", this.bind(parameter), this.expr(result, depth)))
            }
        }
    }

    fn arm(&mut self, scrutinee: &Type, result: &Type, depth: u32) -> String {
        self.scoped(|this| {
            let pattern = this.pattern(scrutinee, 3, true);
            let guard =
                if this.rng.u8(..4) == 0 { format!(" if {}", this.literal(&Type::Bool, 1)) } else { String::new() };
            format!("{pattern}{guard} => {}, ", this.expr(result, depth))
        })
    }

    fn pattern(&mut self, ty: &Type, depth: u32, binds: bool) -> String {
        let choice = if depth == 0 { 0 } else { self.rng.u8(..10) };
        let depth = depth.saturating_sub(1);
        let inner = match (ty, choice) {
            (_, 0..=1) | (Type::Function(..) | Type::Bool, _) => "_".to_owned(),
            (_, 2) if self.rng.bool() => format!("~{}", self.pattern(ty, depth, false)),
            (_, 2) => format!("{} | {}", self.pattern(ty, depth, false), self.pattern(ty, depth, false)),
            (Type::Int | Type::Float | Type::Text, _) => self.literal(ty, 0),
            (Type::List(_), 3) => "[]".into(),
            (Type::List(element), _) => {
                format!("{} :: {}", self.pattern(element, depth, binds), self.pattern(ty, depth, binds))
            }
            (Type::Tree(_), 3) => "Leaf".into(),
            (Type::Tree(element), 4) => format!("Tip with {}", self.pattern(element, depth, binds)),
            (Type::Tree(element), _) => {
                format!(
                    "Node with ({}, {}, {})",
                    self.pattern(ty, depth, binds),
                    self.pattern(element, depth, binds),
                    self.pattern(ty, depth, binds)
                )
            }
            (Type::Option(_), 3) => "None".into(),
            (Type::Option(element), _) => format!("Some with {}", self.pattern(element, depth, binds)),
            (Type::Pair(a, b), _) => format!("({}, {})", self.pattern(a, depth, binds), self.pattern(b, depth, binds)),
        };
        if binds && (inner == "_" || self.rng.u8(..4) == 0) {
            format!("({} @ {inner})", self.bind(ty))
        } else {
            format!("({inner})")
        }
    }
}
