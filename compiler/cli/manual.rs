//! The manual page and the shells' completions, both made from the definition of the command line.

use std::io::{self, Write};

use clap::{Command, CommandFactory};
use clap_complete::Shell;
use clap_mangen::Man;

use crate::arguments::Arguments;

const CLOSING_SECTIONS: &str = r"
.SH EXIT STATUS
0 for success; 1 for a rejected program, a failed test or an unformatted file;
2 for a wrong call or a missing tool; 70 for a run-time error; 101 for a bug in wyec.
After \fBrun\fR has started the program, the status is the program's.
.SH ENVIRONMENT
.TP
.B XDG_CACHE_HOME
The cache is the folder wyec in this one, which by default is ~/.cache.
.TP
.B WYEC_CACHE_MIB
The most that the cache may hold, in MiB. The default is 512, and 0 switches it off.
.TP
.B WYE_STACK
The size of a compiled program's stack, such as 64M.
.TP
.B WYE_THREADS
How many threads a program that uses Par may run on.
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
    whole.render_title(page)?;
    whole.render_name_section(page)?;
    whole.render_synopsis_section(page)?;
    whole.render_options_section(page)?;
    for subcommand in command.get_subcommands() {
        write_subcommand(subcommand, page)?;
    }
    page.write_all(CLOSING_SECTIONS.trim_start().as_bytes())
}

/// The sections of its own page become the paragraphs of one section.
fn write_subcommand(subcommand: &Command, page: &mut Vec<u8>) -> io::Result<()> {
    let name = subcommand.get_name();
    let own = Man::new(
        subcommand
            .clone()
            .bin_name(format!("wyec {name}"))
            .disable_help_flag(true),
    );
    let mut sections = Vec::new();
    own.render_synopsis_section(&mut sections)?;
    own.render_description_section(&mut sections)?;
    own.render_options_section(&mut sections)?;

    writeln!(page, ".SH WYEC {}", name.to_uppercase())?;
    for line in String::from_utf8_lossy(&sections).lines() {
        let line = if line.starts_with(".SH") { ".PP" } else { line };
        writeln!(page, "{line}")?;
    }
    Ok(())
}
