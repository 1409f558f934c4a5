//! Random signatures, which wyec and gcc must pass in the same way on both targets.
//!
//! Each side has the same values written into its source, and compares them with what arrives.

use std::fmt::Write;

use fastrand::Rng;

use crate::support::{FOREIGN_SYSTEM, FOREIGN_TARGET, Folder};

const FUNCTIONS: usize = 60;
/// Enough to go past the registers for ints and for floats.
const MOST_PARAMETERS: usize = 24;

/// A type and one of its values, in both languages.
struct Value {
    wye_type: String,
    wye: String,
    c_type: String,
    c: String,
}

impl Value {
    fn new([wye_type, wye, c_type, c]: [&str; 4]) -> Value {
        Value {
            wye_type: wye_type.to_owned(),
            wye: wye.to_owned(),
            c_type: c_type.to_owned(),
            c: c.to_owned(),
        }
    }

    fn integer(rng: &mut Rng, bits: u32, is_signed: bool) -> Value {
        let any = rng.i64(..);
        let high_bits = rng
            .choice([0, -1, i64::MAX, i64::MIN + 1, any, any])
            .unwrap();
        let number = if is_signed {
            high_bits >> (64 - bits)
        } else {
            (high_bits as u64 >> (64 - bits)) as i64
        };
        let (letter, prefix) = if is_signed { ("i", "") } else { ("u", "u") };
        let c_type = format!("{prefix}int{bits}_t");
        // This leaves other bits above a narrow result, where C allows any.
        let noise = if bits < 64 { "+ noise" } else { "" };
        let c = format!("({c_type})({:#x}ull {noise})", number);
        Value::new([&format!("{letter}{bits}"), &number.to_string(), &c_type, &c])
    }

    fn float(rng: &mut Rng, wye_type: &str, c_type: &str) -> Value {
        let number = format!("{:?}", f64::from(rng.i16(..)) / 8.0);
        Value::new([wye_type, &number, c_type, &number])
    }

    fn bool(rng: &mut Rng) -> Value {
        let truth = rng.bool().to_string();
        Value::new(["bool", &truth, "bool", &truth])
    }

    fn pointer(rng: &mut Rng) -> Value {
        let address = rng.u64(..1 << 47);
        let wye = format!("(Pointer.from_address {address})");
        Value::new(["Pointer", &wye, "void *", &format!("(void *){address}")])
    }

    fn for_export(rng: &mut Rng) -> Value {
        match rng.u8(..8) {
            0..3 => Value::float(rng, "float", "double"),
            3 => Value::bool(rng),
            4 => Value::pointer(rng),
            _ => Value {
                wye_type: "int".to_owned(),
                ..Value::integer(rng, 64, true)
            },
        }
    }

    /// One that C only passes, perhaps as two arguments.
    fn lent(rng: &mut Rng) -> Value {
        let [a, b] = [rng.u8(..), rng.u8(..)];
        let (wye_type, wye, c) = match rng.u8(..4) {
            0 => ("string", format!("\"é{a}\""), format!("\"é{a}\"")),
            1 => (
                "Bytes",
                format!("Bytes.from_list [{a}, {b}]"),
                format!("(uint8_t[]){{{a}, {b}}}, 2"),
            ),
            2 => (
                "Array int",
                format!("Array.make 1 {a}"),
                format!("(int64_t[]){{{a}}}, 1"),
            ),
            _ => (
                "Array float",
                format!("Array.make 1 {a}.5"),
                format!("(double[]){{{a}.5}}, 1"),
            ),
        };
        Value::new([wye_type, &wye, "", &c])
    }

    fn for_extern(rng: &mut Rng) -> Value {
        match rng.u8(..10) {
            0..2 => Value::float(rng, "f64", "double"),
            2..4 => Value::float(rng, "f32", "float"),
            4 => Value::bool(rng),
            5 => Value::pointer(rng),
            _ => {
                let bits = 8 << rng.u8(..4);
                let is_signed = rng.bool();
                Value::integer(rng, bits, is_signed)
            }
        }
    }
}

/// Adds a C function and its `extern`. Gives a test of a call, in Wye.
fn add_extern(rng: &mut Rng, name: &str, wye: &mut String, c: &mut String) -> String {
    let result = Value::for_extern(rng);
    let mut wye_types = String::new();
    let mut arguments = String::new();
    let mut outputs = vec![result.wye.clone()];
    let mut parameters = Vec::new();
    let mut body = String::new();
    for index in 0..rng.usize(1..=MOST_PARAMETERS) {
        let value = Value::for_extern(rng);
        let is_written = outputs.len() < 8 && rng.u8(..6) == 0;
        let is_read = !is_written || rng.bool();
        let (direction, star) = match (is_read, is_written) {
            (_, false) => ("", ""),
            (true, true) => ("InOut", "*"),
            (false, true) => ("Out", "*"),
        };
        write!(wye_types, "{direction} {} -> ", value.wye_type).unwrap();
        parameters.push(format!("{} {star}p{index}", value.c_type));
        if is_read {
            write!(arguments, " {}", value.wye).unwrap();
            write!(body, "wrong += {star}p{index} != {}; ", value.c).unwrap();
        }
        if is_written {
            let mut others = std::iter::repeat_with(|| Value::for_extern(rng));
            let new = others.find(|new| new.c_type == value.c_type).unwrap();
            write!(body, "*p{index} = {}; ", new.c).unwrap();
            outputs.push(new.wye);
        }
    }
    if arguments.is_empty() {
        arguments += " ()";
    }
    let Value {
        wye_type, c_type, ..
    } = &result;
    let parameters = parameters.join(", ");
    writeln!(wye, "extern {name}: {wye_types}{wye_type};").unwrap();
    writeln!(
        c,
        "{c_type} {name}({parameters}) {{ {body}return {}; }}",
        result.c
    )
    .unwrap();
    format!(
        "{name}{arguments} == ({}) && mistakes () == 0",
        outputs.join(", ")
    )
}

#[test]
fn random_externs_agree_with_gcc() {
    let mut rng = Rng::with_seed(1);
    let mut wye = "extern mistakes: () -> i32;\n".to_owned();
    let mut c = "#include <stdbool.h>\n#include <stdint.h>\n\
                 volatile uint64_t noise = 0x5a5a5a5a00000000;\nstatic int wrong;\n\
                 int mistakes(void) { int count = wrong; wrong = 0; return count; }\n"
        .to_owned();
    let mut main = String::new();
    let mut expected = String::new();
    for number in 0..FUNCTIONS {
        let test = add_extern(&mut rng, &format!("f{number}"), &mut wye, &mut c);
        writeln!(main, "print ({number}, {test});").unwrap();
        writeln!(expected, "({number}, true)").unwrap();
    }
    let folder = Folder::with_main(&format!("{wye}let Main = {{\n{main}() }};"));
    folder.write("part.c", c);
    let cross = format!("{FOREIGN_SYSTEM}-gcc");
    for (compiler, flags) in [("gcc", "-O0"), ("gcc", "-O2"), (&cross, FOREIGN_TARGET)] {
        let run = format!("{compiler} -O1 -c part.c && wyec run main.wye {flags} --link part.o");
        assert_eq!(folder.shell(&run).output(), expected, "with {flags}");
    }
}

/// Adds an export. Gives a test of a call, in C.
fn add_export(rng: &mut Rng, name: &str, wye: &mut String) -> String {
    let result = Value::for_export(rng);
    let mut parameters = String::new();
    let mut tests = Vec::new();
    let mut arguments = String::new();
    for index in 0..rng.usize(1..=MOST_PARAMETERS) {
        let value = match rng.u8(..8) {
            0 => Value::lent(rng),
            _ => Value::for_export(rng),
        };
        write!(parameters, "(p{index}: {}) -> ", value.wye_type).unwrap();
        tests.push(format!("p{index} == {}", value.wye));
        write!(arguments, "{}, ", value.c).unwrap();
    }
    let Value {
        wye_type,
        c_type,
        c,
        ..
    } = &result;
    let body = format!(
        "if {} then {} else error \"wrong\"",
        tests.join(" && "),
        result.wye
    );
    writeln!(wye, "export let {name} {parameters}{wye_type} = {body};").unwrap();
    format!("{c_type} result; bool is_right = !main_{name}({arguments}&result) && result == {c};")
}

#[test]
fn random_exports_agree_with_gcc() {
    let mut rng = Rng::with_seed(2);
    let mut wye = String::new();
    let mut main = String::new();
    let mut expected = String::new();
    for number in 0..FUNCTIONS / 2 {
        let test = add_export(&mut rng, &format!("f{number}"), &mut wye);
        writeln!(main, "{{ {test} printf(\"{number} %d\\n\", is_right); }}").unwrap();
        writeln!(expected, "{number} 1").unwrap();
    }
    let folder = Folder::with_main(&wye);
    let includes = "#include <stdio.h>\n#include \"main.h\"";
    folder.write(
        "host.c",
        format!("{includes}\nint main(void) {{\n{main}}}\n"),
    );
    let architecture = FOREIGN_SYSTEM.split('-').next().unwrap();
    let (cross, emulator) = (
        format!("{FOREIGN_SYSTEM}-gcc"),
        format!("qemu-{architecture}"),
    );
    for (compiler, flags, runner) in [("gcc", "", ""), (&cross, FOREIGN_TARGET, &emulator)] {
        let run = format!(
            "wyec build main.wye --emit staticlib -O1 {flags} && \
             {compiler} -Wall -Werror -static host.c libmain.a && {runner} ./a.out"
        );
        assert_eq!(folder.shell(&run).output(), expected, "with {compiler}");
    }
}
