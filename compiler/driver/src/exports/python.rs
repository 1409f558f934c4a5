//! The Python module over a shared library: `support.py`, and then a class for each type of handle
//! and a function for each export.
//!
//! ```text
//! def mean(xs: _typing.Iterable[float]) -> float:
//!     _result = _ctypes.c_double()
//!     _check(_library.stats_mean(*_buffer("d", xs), _ctypes.byref(_result)))
//!     return _result.value
//! ```

use super::GENERATED;
use super::interface::{Crossing, ERROR, Element, Export, FREE, Interface};
use super::names::Scope;

const SUPPORT: &str = include_str!("support.py");
const EXCEPTION: &str = "Error";

/// `library` is the name of the shared library's file, in the module's folder.
pub fn python_module(interface: &Interface, library: &str) -> String {
    let mut scope = Scope::of_python();
    let words = SUPPORT.split(|character: char| !character.is_alphanumeric() && character != '_');
    for word in words.filter(|word| word.starts_with('_')) {
        if !scope.has(word) {
            scope.take(word);
        }
    }
    for word in [EXCEPTION, "_result", "_length"] {
        scope.take(word);
    }
    let classes = interface
        .handles
        .iter()
        .map(|handle| scope.take(&handle.name));
    let module = Module {
        interface,
        classes: classes.collect(),
        reserved: scope.clone(),
    };

    let mut public = vec![EXCEPTION.to_owned()];
    let mut definitions = String::new();
    for (handle, class) in interface.handles.iter().zip(&module.classes) {
        let about = docstring(&[format!("A handle to a `{}`.", handle.written)], "    ");
        definitions += &format!("\n\nclass {class}(_Handle):\n{about}\n    __slots__ = ()\n");
        public.push(class.clone());
    }
    for export in &interface.exports {
        let name = scope.take(&export.name);
        definitions += &module.function(&name, export);
        public.push(name);
    }
    let support = SUPPORT
        .replace("$ERROR", &interface.symbol(ERROR))
        .replace("$FREE", &interface.symbol(FREE))
        .replace("$LIBRARY", &format!("\"{}\"", escaped(library)));
    format!(
        "# {GENERATED} from {}, and replaced by each build.\n{}\n{support}{definitions}\n\n\
         __all__ = {public:?}\n",
        escaped(&interface.file),
        docstring(&interface.comment, ""),
    )
}

struct Module<'a> {
    interface: &'a Interface,
    /// One for each type of handle.
    classes: Vec<String>,
    /// The names that the body of a function may need.
    reserved: Scope,
}

impl Module<'_> {
    fn function(&self, name: &str, export: &Export) -> String {
        let mut scope = self.reserved.clone();
        let mut parameters = Vec::new();
        let mut arguments = Vec::new();
        for parameter in &export.parameters {
            let name = scope.take(&parameter.name);
            if let Some((ty, argument)) = self.parameter(parameter.value.crossing, &name) {
                parameters.push(format!("{name}: {ty}"));
                arguments.push(argument);
            }
        }
        let mut body = docstring(&export.description(), "    ");
        let result = self.result(export.result.crossing);
        if let Some(Outcome { variable, .. }) = &result {
            body += &format!("    _result = {variable}()\n");
            arguments.push("_ctypes.byref(_result)".to_owned());
        }
        if let Crossing::Buffer(_) = export.result.crossing {
            body += "    _length = _Length()\n";
            arguments.push("_ctypes.byref(_length)".to_owned());
        }
        let symbol = self.interface.symbol(&export.name);
        body += &format!("    _check(_library.{symbol}({}))\n", arguments.join(", "));
        if let Some(Outcome { value, .. }) = &result {
            body += &format!("    return {value}\n");
        }
        let ty = result.map_or("None".to_owned(), |result| result.ty);
        format!("\n\ndef {name}({}) -> {ty}:\n{body}", parameters.join(", "))
    }

    /// Its type, and what is passed for it.
    fn parameter(&self, crossing: Crossing, name: &str) -> Option<(String, String)> {
        Some(match crossing {
            Crossing::Nothing => return None,
            Crossing::Int => (self.built_in("int"), format!("_int({name})")),
            Crossing::Float => (self.built_in("float"), format!("_ctypes.c_double({name})")),
            Crossing::Bool => (self.built_in("bool"), format!("_ctypes.c_bool({name})")),
            Crossing::Pointer => (self.built_in("int"), format!("_Address({name})")),
            Crossing::String => (self.built_in("str"), format!("_string({name})")),
            Crossing::Buffer(element) => {
                let (code, number) = numbers(element);
                let ty = format!("_typing.Iterable[{}]", self.built_in(number));
                (ty, format!("*_buffer({code:?}, {name})"))
            }
            Crossing::Handle(index) => {
                let class = &self.classes[index];
                (class.clone(), format!("_handle({class}, {name})"))
            }
        })
    }

    fn result(&self, crossing: Crossing) -> Option<Outcome> {
        let plain = |ty, variable, value: &str| (self.built_in(ty), variable, value.to_owned());
        let (ty, variable, value) = match crossing {
            Crossing::Nothing => return None,
            Crossing::Int => plain("int", "_ctypes.c_int64", "_result.value"),
            Crossing::Float => plain("float", "_ctypes.c_double", "_result.value"),
            Crossing::Bool => plain("bool", "_ctypes.c_bool", "_result.value"),
            Crossing::Pointer => plain("int", "_Address", "_result.value or 0"),
            Crossing::String => plain("str", "_Address", "_take_string(_result)"),
            Crossing::Buffer(Element::Byte) => {
                plain("bytes", "_Address", "_take_bytes(_result, _length.value)")
            }
            Crossing::Buffer(element) => {
                let (code, number) = numbers(element);
                let ty = format!("_typing.List[{}]", self.built_in(number));
                (
                    ty,
                    "_Address",
                    format!("_take_list({code:?}, _result, _length)"),
                )
            }
            Crossing::Handle(index) => {
                let class = &self.classes[index];
                (
                    class.clone(),
                    "_Address",
                    format!("_take_handle({class}, _result)"),
                )
            }
        };
        Some(Outcome {
            ty,
            variable,
            value,
        })
    }

    /// The name of one of Python's types, which an export may have taken.
    fn built_in(&self, name: &str) -> String {
        let mut exports = self.interface.exports.iter();
        if self.reserved.has(name) || exports.any(|export| export.name == name) {
            format!("_builtins.{name}")
        } else {
            name.to_owned()
        }
    }
}

/// How a result comes back.
struct Outcome {
    ty: String,
    /// The type of the variable that the library writes.
    variable: &'static str,
    /// What is made of that.
    value: String,
}

/// The code by which Python's `array` knows an element, and its type.
fn numbers(element: Element) -> (&'static str, &'static str) {
    match element {
        Element::Byte => ("B", "int"),
        Element::Int => ("q", "int"),
        Element::Float => ("d", "float"),
    }
}

fn docstring(lines: &[String], indent: &str) -> String {
    match lines {
        [] => String::new(),
        [only] => format!("{indent}\"\"\"{}\"\"\"\n", escaped(only)),
        _ => {
            let line = |text: &String| format!("{indent}{}", escaped(text)).trim_end().to_owned();
            let lines: Vec<String> = lines.iter().map(line).collect();
            format!(
                "{indent}\"\"\"{}\n{indent}\"\"\"\n",
                lines.join("\n").trim_start()
            )
        }
    }
}

/// For the inside of a string.
fn escaped(text: &str) -> String {
    let escape = |character: char| match character {
        '"' | '\\' => format!("\\{character}"),
        _ if character.is_control() => format!("\\x{:02x}", u32::from(character)),
        _ => character.to_string(),
    };
    text.chars().map(escape).collect()
}
