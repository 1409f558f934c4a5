//! What refinements know of the library. Each test finds its functions in the library's source, so
//! a new contract or attribute is tested as soon as it is written.

use fastrand::Rng;
use wyec_core::{
    Binder, BinderId, Contract, DataId, Definition, Head, Inner, Law, Program, TypeId,
};
use wyec_driver::{Aim, Checked, Compilation, Dialect};
use wyec_source::{SourceMap, Span};

use crate::support::Folder;

const SAMPLES: usize = 24;

/// A program that has a refinement, and puts every public name of the library in a list. Only a
/// function without requirements may go there.
fn whole_library() -> (Compilation, Checked) {
    let mut source = "let index (a: Array int) -> (i: int | i > 0) -> int = a.[i];\n".to_owned();
    let modules = wyec_wye::MODULES.map(|(module, text)| (format!("{module}."), text));
    for (prefix, text) in modules
        .into_iter()
        .chain([(String::new(), wyec_wye::PRELUDE)])
    {
        for definition in text
            .lines()
            .filter_map(|line| line.strip_prefix("pub let "))
        {
            let name = prefix.clone() + definition.split([' ', ':']).next().unwrap();
            source += &format!("let use_{} () = [{name}];\n", name.replace('.', "_"));
        }
    }
    let mut compilation = Compilation::default();
    let checked = compilation.check_types(Dialect::Wye, "main.wye", source.as_bytes(), &|_| {
        Err(String::new())
    });
    (compilation, checked.expect("the library has no type error"))
}

/// Checks the library as if it were the user's. Gives each error with its place.
fn errors_in_library(solver: &str, edit: impl Fn(&mut Binder)) -> Vec<(Span, String)> {
    let (mut compilation, mut checked) = whole_library();
    for binder in &mut checked.core.binders {
        binder.is_trusted = false;
        edit(binder);
    }
    compilation.solver = solver.parse().unwrap();
    compilation.prove(&mut checked, Aim::Verify);
    let errors = compilation.diagnostics.take().into_iter();
    errors
        .map(|error| {
            let place = compilation.sources.location(error.cause.span);
            (error.cause.span, format!("{place}: {}", error.title))
        })
        .collect()
}

#[test]
fn the_library_keeps_its_promises_and_requires_nothing() {
    for solver in ["z3", "cvc5"] {
        assert_eq!(errors_in_library(solver, |_| {}), []);
    }
}

#[test]
fn only_what_cannot_be_proved_is_trusted() {
    let (compilation, checked) = whole_library();
    // Each is checked against the promises of the others, whether or not those are kept.
    let errors = errors_in_library("z3", |binder| {
        binder.law.take_if(|law| *law == Law::Trusted);
    });
    for (function, definition) in with_law(&checked.core, |law| law == Law::Trusted) {
        let body = definition.value.span;
        let is_broken = errors.iter().any(|(span, text)| {
            let is_inside = span.file == body.file && body.range().contains(&span.range().start);
            is_inside && text.ends_with("Broken promise")
        });
        let place = compilation.sources.location(function.span);
        assert!(
            is_broken,
            "{place}: `{}` needs no `@trusted`",
            function.name
        );
    }
}

/// The functions that have such a law. There are some.
fn with_law(program: &Program, is_wanted: fn(Law) -> bool) -> Vec<(&Binder, &Definition)> {
    let mut found = Vec::new();
    for definition in program
        .statements
        .iter()
        .flat_map(|statement| statement.definitions())
    {
        if let Some(binder) = definition.pattern.binder()
            && program.binders[binder].law.is_some_and(is_wanted)
        {
            found.push((&program.binders[binder], definition));
        }
    }
    assert!(!found.is_empty());
    found
}

/// Writes Wye about the library's functions. Each type variable stands for `int`.
struct Writer<'a> {
    program: &'a Program,
    sources: &'a SourceMap,
    rng: Rng,
}

impl Writer<'_> {
    fn module(&self, function: &Binder) -> &str {
        self.sources[function.span.file]
            .name
            .trim_matches(['<', '>'])
    }

    fn text(&self, span: Span) -> &str {
        &self.sources[span.file].text[span.range()]
    }

    fn name(&self, binder: BinderId) -> &str {
        &self.program.binders[binder].name
    }

    fn parameters(&self, mut ty: TypeId) -> (Vec<TypeId>, TypeId) {
        let mut parameters = Vec::new();
        while let Some((parameter, result)) = self.program.types.as_function(ty) {
            parameters.push(parameter);
            ty = result;
        }
        (parameters, ty)
    }

    /// A list, an array, a string or bytes, made without the functions that are being tested.
    fn sized(&mut self, ty: TypeId, length: usize) -> String {
        if ty == TypeId::STRING {
            let characters = (0..length).map(|_| ['a', 'a', ' ', 'é', '😀'][self.rng.usize(..5)]);
            return format!("\"{}\"", characters.collect::<String>());
        }
        if ty == TypeId::BYTES {
            return format!("(Bytes.from_string \"{}\")", "a".repeat(length));
        }
        let element = self.program.types.arguments(ty)[0];
        // Each int is a byte too.
        let elements: Vec<String> = (0..length)
            .map(|_| self.value(element).replace('-', ""))
            .collect();
        if self.program.types.head(ty) == Some(Head::Data(DataId::LIST)) {
            return format!("(nothing + [{}])", elements.join(", "));
        }
        let pushes: String = elements
            .iter()
            .map(|own| format!(" |> Array.push {own}"))
            .collect();
        format!("(Array.make 0 0{pushes})")
    }

    fn length(&mut self) -> usize {
        let most = [2, 6, 40][self.rng.usize(..3)];
        self.rng.usize(..most)
    }

    fn value(&mut self, ty: TypeId) -> String {
        match self.program.types.head(ty) {
            None | Some(Head::Int) => format!("({})", self.rng.i32(-3..10)),
            Some(Head::Data(DataId::BOOL)) => self.rng.bool().to_string(),
            Some(Head::Data(DataId::ORDERING)) => {
                ["Less", "Equal", "Greater"][self.rng.usize(..3)].to_owned()
            }
            Some(Head::String | Head::Data(DataId::LIST | DataId::ARRAY)) => {
                let length = self.length();
                self.sized(ty, length)
            }
            Some(Head::Function) => self.function(ty),
            Some(other) => panic!("this test cannot yet make a value of a {other:?} type"),
        }
    }

    /// It keeps no rule, so as an order it contradicts itself.
    fn function(&mut self, ty: TypeId) -> String {
        let (parameters, result) = self.parameters(ty);
        let names: Vec<String> = (0..parameters.len())
            .map(|index| format!("p{index}"))
            .collect();
        let [first, second, third] = [(); 3].map(|()| self.value(result));
        format!(
            "(\\{} -> match scramble ({},) {{ 0 => {first}, 1 => {second}, _ => {third} }})",
            names.join(" "),
            names.join(", "),
        )
    }

    /// A bool: whether a call on some arguments keeps the contract.
    fn keeps_promise(&mut self, function: &Binder, mut contract: &Contract) -> String {
        let module = self.module(function).to_owned();
        // A contract says `length` for its own module's, and `Par` has none.
        let measured = if module == "Par" { "Array" } else { &module };
        let mut text = format!("{{ let length = {measured}.length; ");
        let mut call = format!("{module}.{}", function.name);
        while let Some([parameter, result]) = contract.function() {
            let value = self.value(self.program.binders[parameter.subject].ty);
            // A negative length is a run-time error, after which nothing is promised.
            let is_length = module == "Par" && self.name(parameter.subject) == "n";
            let value = if is_length {
                format!("abs {value}")
            } else {
                value
            };
            text += &format!("let {} = {value}; ", self.name(parameter.subject));
            call += &format!(" {}", self.name(parameter.subject));
            contract = result;
        }
        assert!(
            contract.has_conditions(),
            "`{}` promises nothing",
            function.name
        );
        format!("{text}{} }}", self.meets(contract, &call))
    }

    /// A bool: whether the value of the code meets the contract of a result.
    fn meets(&self, contract: &Contract, code: &str) -> String {
        if let Inner::Payloads(payloads) = &contract.inner {
            let mut arms = String::new();
            for (variant, part) in payloads {
                let variant = &self.program.types.variant(*variant).name;
                arms += &format!("{variant} with held => {}, ", self.meets(part, "held"));
            }
            return format!("match {code} {{ {arms}_ => true }}");
        }
        let (Inner::Nothing, [condition]) = (&contract.inner, &contract.conditions[..]) else {
            panic!("this test cannot yet read such a promise")
        };
        // The place of a condition may end inside the brackets of its last operand.
        let condition = self.text(condition.span);
        let unclosed = condition.matches('(').count() - condition.matches(')').count();
        let subject = self.name(contract.subject);
        format!(
            "{{ let {subject} = {code}; {condition}{} }}",
            ")".repeat(unclosed)
        )
    }

    /// A bool: whether it counts the elements of something.
    fn counts(&mut self, function: &Binder) -> String {
        let length = self.length();
        let argument = self.sized(self.parameters(function.ty).0[0], length);
        format!(
            "{}.{} {argument} == {length}",
            self.module(function),
            function.name
        )
    }

    /// A bool: whether a call with a proved index gives what one with a checked index does.
    fn agrees_unchecked(&mut self, function: &Binder) -> String {
        let length = 1 + self.length();
        let mut arguments = Vec::new();
        for ty in self.parameters(function.ty).0 {
            arguments.push(match self.program.types.head(ty) {
                Some(Head::Int) => self.rng.usize(..length).to_string(),
                Some(Head::Data(DataId::ARRAY)) => self.sized(ty, length),
                _ => self.value(ty),
            });
        }
        let call = match (&*function.name, &arguments[..]) {
            ("array.[index]", [array, index]) => format!("{array}.[{index}]"),
            (name, _) => format!("{}.{name} {}", self.module(function), arguments.join(" ")),
        };
        format!("{{ let proved: (text: string | true) = show ({call}); proved == show ({call}) }}")
    }
}

const HELPERS: &str = r#"
let nothing: [int] = [];
let scramble x = String.fold (\sum code -> (sum * 31 + code) % 1009) 0 (show x) % 3;
let check claim holds = if holds then IO.put "." else print claim;
"#;

/// Runs some claims about each function that has such a law. Gives the program and their number.
fn test_claims(
    is_wanted: fn(Law) -> bool,
    claim: fn(&mut Writer<'_>, &Binder, &Definition) -> String,
) -> (Folder, usize) {
    let (compilation, checked) = whole_library();
    let mut writer = Writer {
        program: &checked.core,
        sources: &compilation.sources,
        rng: Rng::with_seed(13),
    };
    let mut source = HELPERS.to_owned();
    let mut calls = Vec::new();
    for (function, definition) in with_law(&checked.core, is_wanted) {
        for _ in 0..SAMPLES {
            let claim = claim(&mut writer, function, definition);
            let name = format!("claim{}", calls.len());
            source += &format!("let {name} () = {claim};\n");
            calls.push(format!("check {claim:?} ({name} ())"));
        }
    }
    let folder = Folder::with_main(&format!("{source}let Main = {{ {} }};", calls.join(";\n")));
    assert_eq!(
        folder.wyec("run main.wye -O0").output(),
        ".".repeat(calls.len())
    );
    (folder, calls.len())
}

#[test]
fn each_trusted_promise_holds_on_random_arguments() {
    test_claims(
        |law| law == Law::Trusted,
        |writer, function, definition| {
            writer.keeps_promise(function, definition.contract.as_ref().unwrap())
        },
    );
}

#[test]
fn each_length_counts_the_elements() {
    test_claims(
        |law| law == Law::Length,
        |writer, function, _| writer.counts(function),
    );
}

#[test]
fn each_unchecked_operation_does_what_its_function_does() {
    let (folder, claims) = test_claims(
        |law| matches!(law, Law::Unchecked(_)),
        |writer, function, _| writer.agrees_unchecked(function),
    );
    let core = folder.wyec("build main.wye --emit core -o -").output();
    assert_eq!(core.matches("unchecked").count(), claims);
}

#[test]
fn each_copy_without_checks_does_what_its_function_does() {
    let (compilation, checked) = whole_library();
    let mut writer = Writer {
        program: &checked.core,
        sources: &compilation.sources,
        rng: Rng::with_seed(14),
    };
    let mut source = HELPERS.to_owned();
    let mut claims = Vec::new();
    for (function, _) in with_law(&checked.core, |law| law == Law::UncheckedCopy) {
        if &*function.name == "check_span" {
            continue;
        }
        let mut call = format!("{}.{}", writer.module(function), function.name);
        for ty in writer.parameters(function.ty).0 {
            call += &match checked.core.types.head(ty) {
                Some(Head::Int) => " 1".to_owned(),
                Some(Head::Function) => format!(" {}", writer.value(ty)),
                _ if ty == TypeId::BYTES => " (Bytes.init 9 (\\i -> i))".to_owned(),
                _ => format!(" {}", writer.sized(ty, 9)),
            };
        }
        let name = format!("proved{}", claims.len());
        source += &format!("let {name} (_: ()) -> (text: string | true) = show ({call});\n");
        claims.push(format!("check {call:?} ({name} () == show ({call}))"));
    }
    let folder = Folder::with_main(&format!("{source}let Main = {{ {} }};", claims.join(";\n")));
    let checks = |options: &str| {
        let mono = folder.wyec(&format!("build main.wye -O0 --emit mono -o - {options}"));
        mono.output().matches("= check_index").count()
    };
    // Each call is there twice, and one of those is proved.
    assert_eq!(2 * checks(""), checks("--skip proofs"));
    assert_eq!(
        folder.wyec("run main.wye -O0").output(),
        ".".repeat(claims.len())
    );
}
