//! The header of a library, for C and for C++.

use super::GENERATED;
use super::interface::{Crossing, ERROR, Element, Export, FREE, Interface};
use super::names::Scope;

const TEMPLATE: &str = include_str!("template.h");

pub fn header(interface: &Interface) -> String {
    let mut declarations = String::new();
    for handle in &interface.handles {
        let name = interface.symbol(&handle.name);
        declarations += &comment(&[format!("A handle to a `{}`.", handle.written)]);
        declarations += &format!("typedef struct {name} {name};\n\n");
    }
    for export in &interface.exports {
        declarations += &comment(&export.description());
        let symbol = interface.symbol(&export.name);
        declarations += &format!("int {symbol}({});\n\n", parameters(interface, export));
    }
    let origin = format!(
        "{GENERATED} from {}, and replaced by each build.",
        interface.file
    );
    let rest = TEMPLATE
        .replace("$GUARD", &format!("WYE_{}_H", interface.prefix))
        .replace("$ERROR", &interface.symbol(ERROR))
        .replace("$FREE", &interface.symbol(FREE))
        .replace("$DECLARATIONS\n", &declarations);
    format!(
        "/* {} */\n\n{}{rest}",
        inert(&origin),
        comment(&interface.comment)
    )
}

fn parameters(interface: &Interface, export: &Export) -> String {
    let mut scope = Scope::of_c();
    for handle in &interface.handles {
        scope.take(&interface.symbol(&handle.name));
    }
    let result = scope.take("result");
    let result_length = scope.take("result_length");
    let mut all = Vec::new();
    for parameter in &export.parameters {
        let name = scope.take(&parameter.name);
        let crossing = parameter.value.crossing;
        let constant = match crossing {
            Crossing::String | Crossing::Buffer(_) | Crossing::Handle(_) => "const ",
            _ => "",
        };
        all.extend(c_type(interface, crossing).map(|ty| format!("{constant}{ty}{name}")));
        if let Crossing::Buffer(_) = crossing {
            all.push(format!(
                "size_t {}",
                scope.take(&format!("{}_length", parameter.name))
            ));
        }
    }
    all.extend(c_type(interface, export.result.crossing).map(|ty| format!("{ty}*{result}")));
    if let Crossing::Buffer(_) = export.result.crossing {
        all.push(format!("size_t *{result_length}"));
    }
    if all.is_empty() {
        "void".to_owned()
    } else {
        all.join(", ")
    }
}

/// What stands before a name.
fn c_type(interface: &Interface, crossing: Crossing) -> Option<String> {
    let text = match crossing {
        Crossing::Nothing => return None,
        Crossing::Int => "int64_t ",
        Crossing::Float => "double ",
        Crossing::Bool => "bool ",
        Crossing::Pointer => "void *",
        Crossing::String => "char *",
        Crossing::Buffer(Element::Byte) => "uint8_t *",
        Crossing::Buffer(Element::Int) => "int64_t *",
        Crossing::Buffer(Element::Float) => "double *",
        Crossing::Handle(index) => {
            &format!("{} *", interface.symbol(&interface.handles[index].name))
        }
    };
    Some(text.to_owned())
}

fn comment(lines: &[String]) -> String {
    match lines {
        [] => String::new(),
        [only] => format!("/** {} */\n", inert(only)),
        _ => {
            let line = |text: &String| format!(" * {}", inert(text)).trim_end().to_owned() + "\n";
            format!("/**\n{} */\n", lines.iter().map(line).collect::<String>())
        }
    }
}

/// The text, with nothing that could end a comment or make a compiler warn of it.
fn inert(text: &str) -> String {
    let is_hidden = |character: char| {
        let turns_text = matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        character.is_control() || turns_text
    };
    text.replace(is_hidden, " ")
        .replace("*/", "* /")
        .replace("/*", "/ *")
        .replace("??/", "?? /")
}
