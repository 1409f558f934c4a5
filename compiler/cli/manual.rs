//! The manual page and the shells' completions, both made from the definition of the command line.

use std::io::{self, Write};

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use crate::arguments::Arguments;

const CLOSING_SECTIONS: &str = r"
.SH EXIT STATUS
0 for success; 1 for a rejected program, a failed test or an unformatted file; 2 for a wrong call or a missing tool;
70 for a run-time error; 101 for a bug in wyec. After \fBrun\fR has started the program, the status is the program's.
.SH ENVIRONMENT
.TP
.B WYE_STACK
The size of a compiled program's stack, such as 64M.
.TP
.B NO_COLOR
Turns off colour, unless \fB\-\-color\fR says otherwise.
.SH FILES
.TP
.I /usr/share/doc/wyec
The manual and the examples.
";

pub fn completions(shell: Shell) -> Vec<u8> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "wyec", &mut script);
    script
}

/// One page, with a section for each subcommand.
pub fn page() -> Vec<u8> {
    let mut page = Vec::new();
    write_page(&mut page).expect("a vector accepts every write");
    page
}

fn write_page(page: &mut Vec<u8>) -> io::Result<()> {
    let command = Arguments::command();
    let whole = Man::new(command.clone());
    for section in [
        Man::render_title,
        Man::render_name_section,
        Man::render_synopsis_section,
        Man::render_options_section,
    ] {
        section(&whole, page)?;
    }
    for subcommand in command.get_subcommands() {
        let name = subcommand.get_name();
        let (part, mut text) = (
            Man::new(
                subcommand
                    .clone()
                    .bin_name(format!("wyec {name}"))
                    .disable_help_flag(true),
            ),
            Vec::new(),
        );
        for section in [
            Man::render_synopsis_section,
            Man::render_description_section,
            Man::render_options_section,
        ] {
            section(&part, &mut text)?;
        }
        writeln!(page, ".SH WYEC {}", name.to_uppercase())?;
        for line in String::from_utf8_lossy(&text).lines() {
            writeln!(
                page,
                "{}",
                if line.starts_with(".SH") { ".PP" } else { line }
            )?;
        }
    }
    page.write_all(CLOSING_SECTIONS.trim_start().as_bytes())
}
