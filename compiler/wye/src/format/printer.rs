//! Chooses line breaks, as in Oppen's "Prettyprinting" (1980): a group is on one line if it fits,
//! and otherwise all its own breaks are taken. Text is never touched, since a string or a comment
//! may span lines.

const WIDTH: usize = 120;
const INDENT: usize = 2;
/// Deeper nesting is not indented further, so the output stays in proportion to the input.
const MAX_INDENT: usize = 80;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gap {
    None,
    Space,
    Line,
    Blank,
}

#[derive(Clone, Copy)]
pub enum Item<'t> {
    Text(&'t str),
    /// A comment that ends its line. It may run past the margin.
    Remark(&'t str),
    /// Text that is there only if its group is broken.
    IfBroken(&'static str),
    /// The gap in a group that is on one line, and in one that is broken. Of adjacent gaps the
    /// largest counts.
    Break(Gap, Gap),
    /// Like the break before an `else`: a line in a broken group, unless the last line holds only
    /// closing brackets, and else a space.
    BreakOrJoin,
    Begin,
    End,
    Indent,
    Dedent,
}

pub fn print(items: &[Item<'_>]) -> String {
    let mut page = Page {
        text: String::new(),
        column: 0,
        indent: 0,
        gap: Gap::None,
    };
    // For each open group, whether it is broken.
    let mut groups = Vec::new();
    for (index, &item) in items.iter().enumerate() {
        let is_broken = groups.last().copied().unwrap_or(true);
        match item {
            Item::Begin => groups.push(is_broken && !fits(&items[index + 1..], page.next_column())),
            Item::End => {
                groups.pop();
            }
            Item::Indent => page.indent += INDENT,
            Item::Dedent => page.indent -= INDENT,
            Item::Break(flat, broken) => {
                page.gap = page.gap.max(if is_broken { broken } else { flat })
            }
            Item::BreakOrJoin => {
                let is_taken = is_broken && !page.has_only_closed();
                page.gap = page.gap.max(if is_taken { Gap::Line } else { Gap::Space })
            }
            Item::IfBroken(_) if !is_broken => {}
            Item::Text(text) | Item::Remark(text) | Item::IfBroken(text) => page.write(text),
        }
    }
    if !page.text.is_empty() {
        page.text.push('\n');
    }
    page.text
}

struct Page {
    text: String,
    column: usize,
    indent: usize,
    /// What is to come before the next text.
    gap: Gap,
}

impl Page {
    /// Where the next text will start.
    fn next_column(&self) -> usize {
        match self.gap {
            Gap::None => self.column,
            Gap::Space => self.column + 1,
            Gap::Line | Gap::Blank => self.indent.min(MAX_INDENT),
        }
    }

    /// Whether the last line starts at the present indentation, and holds only closing brackets.
    fn has_only_closed(&self) -> bool {
        let before = self.text.trim_end_matches([')', ']', '}']);
        let line_break = before.trim_end_matches(' ');
        let indent = before.len() - line_break.len();
        line_break.ends_with('\n') && indent == self.indent.min(MAX_INDENT)
    }

    fn write(&mut self, text: &str) {
        let start = self.next_column();
        if !self.text.is_empty() {
            match self.gap {
                Gap::None => {}
                Gap::Space => self.text.push(' '),
                Gap::Line => self.text += &format!("\n{:start$}", ""),
                Gap::Blank => self.text += &format!("\n\n{:start$}", ""),
            }
        }
        self.gap = Gap::None;
        self.text += text;
        self.column = match text.rsplit_once('\n') {
            Some((_, last_line)) => last_line.chars().count(),
            None => start + text.chars().count(),
        };
    }
}

/// Whether the group that starts here fits, with all that follows it up to the next place where a
/// line can break.
fn fits(items: &[Item<'_>], column: usize) -> bool {
    let mut line = Line {
        column,
        has_space: false,
    };
    let mut items = items.iter().copied();

    // The group itself, in which no line may end.
    let mut depth = 1;
    for item in items.by_ref() {
        match item {
            Item::Begin => depth += 1,
            Item::End if depth == 1 => break,
            Item::End => depth -= 1,
            Item::Break(Gap::Line | Gap::Blank, _) | Item::Remark(_) => return false,
            Item::Break(flat, _) => line.skip(flat),
            Item::BreakOrJoin => line.skip(Gap::Space),
            Item::Text(text) => {
                if !line.takes(text) || text.contains('\n') {
                    return false;
                }
            }
            Item::IfBroken(_) | Item::Indent | Item::Dedent => {}
        }
    }
    // What follows belongs to a group that is broken.
    for item in items {
        match item {
            Item::Break(_, Gap::Line | Gap::Blank) | Item::BreakOrJoin | Item::Remark(_) => {
                return true;
            }
            Item::Break(flat, _) => line.skip(flat),
            Item::Text(text) | Item::IfBroken(text) => {
                if !line.takes(text) {
                    return false;
                }
                if text.contains('\n') {
                    return true;
                }
            }
            Item::Begin | Item::End | Item::Indent | Item::Dedent => {}
        }
    }
    true
}

/// One that is being measured.
struct Line {
    column: usize,
    has_space: bool,
}

impl Line {
    fn skip(&mut self, gap: Gap) {
        self.has_space |= gap == Gap::Space;
    }

    /// Adds the first line of a text, and says whether there was room for it.
    fn takes(&mut self, text: &str) -> bool {
        if self.has_space {
            self.column += 1;
            self.has_space = false;
        }
        let first_line = text.chars().take_while(|&character| character != '\n');
        self.column += first_line.take(WIDTH + 1).count();
        self.column <= WIDTH
    }
}
