//! The results as a Markdown table: wyec's own figures, and their ratios to each peer's.

use crate::contenders::{CONTENDERS, GHC, OCAML, WYEC};
use crate::measure::Usage;
use crate::workloads::Set;

pub struct Row<'a> {
    pub name: &'a str,
    pub set: Set,
    /// In the order of [`CONTENDERS`]. None for one that has no program.
    pub usages: Vec<Option<Usage>>,
}

impl Row<'_> {
    fn usage(&self, contender: usize) -> &Usage {
        self.usages[contender].as_ref().expect("it took part")
    }

    /// A contender's time over that of the faster of OCaml and GHC.
    pub fn against_better(&self, contender: usize) -> f64 {
        let better = self.usage(OCAML).seconds.min(self.usage(GHC).seconds);
        self.usage(contender).seconds / better
    }
}

/// A heading, and the cells below it.
pub type Column = Vec<String>;

/// The rows are of one set, and there is at least one.
pub fn table(rows: &[Row<'_>]) -> String {
    let mut names = vec!["workload".to_owned()];
    names.extend(rows.iter().map(|row| row.name.to_owned()));
    names.push("geometric mean".to_owned());

    let seconds = |usage: &Usage| usage.seconds;
    let memory = |usage: &Usage| usage.mebibytes;
    let mut columns = vec![names, own_column("CPU seconds", rows, seconds)];
    if rows[0].set == Set::Tuned {
        columns.push(ratio_column("better", rows, |row| row.against_better(WYEC)));
    }
    columns.extend(peer_columns(rows, seconds));
    columns.push(own_column("peak MiB", rows, memory));
    columns.extend(peer_columns(rows, memory));
    markdown(&columns)
}

pub fn figures(heading: &str, values: impl IntoIterator<Item = f64>) -> Column {
    let mut column = vec![heading.to_owned()];
    column.extend(values.into_iter().map(|value| format!("{value:.2}")));
    column
}

/// wyec's figures, which have no mean.
fn own_column(unit: &str, rows: &[Row<'_>], figure: fn(&Usage) -> f64) -> Column {
    let mut column = figures(unit, rows.iter().map(|row| figure(row.usage(WYEC))));
    column.push(String::new());
    column
}

fn ratio_column(peer: &str, rows: &[Row<'_>], ratio: impl Fn(&Row<'_>) -> f64) -> Column {
    figures_with_mean(&format!("/ {peer}"), rows.iter().map(ratio).collect())
}

pub fn figures_with_mean(heading: &str, mut ratios: Vec<f64>) -> Column {
    ratios.push(geometric_mean(&ratios));
    figures(heading, ratios)
}

fn peer_columns(rows: &[Row<'_>], figure: fn(&Usage) -> f64) -> Vec<Column> {
    let mut columns = Vec::new();
    for (index, peer) in CONTENDERS.iter().enumerate() {
        if index != WYEC && rows[0].usages[index].is_some() {
            let ratio = |row: &Row<'_>| figure(row.usage(WYEC)) / figure(row.usage(index));
            columns.push(ratio_column(peer.name, rows, ratio));
        }
    }
    columns
}

/// One of our times against another.
pub struct Duel {
    name: String,
    seconds: f64,
    peer: &'static str,
    peer_seconds: f64,
}

impl Duel {
    pub fn new(name: &str, seconds: f64, peer: &'static str, peer_seconds: f64) -> Duel {
        Duel {
            name: name.to_owned(),
            seconds,
            peer,
            peer_seconds,
        }
    }
}

/// A table with a line for each.
pub fn duels(duels: &[Duel]) -> String {
    duels_in("seconds", duels)
}

/// The same for times in another unit.
pub fn duels_in(unit: &str, duels: &[Duel]) -> String {
    let mut names = vec![String::new()];
    names.extend(duels.iter().map(|duel| duel.name.clone()));
    let mut peers = vec!["against".to_owned()];
    peers.extend(duels.iter().map(|duel| duel.peer.to_owned()));
    markdown(&[
        names,
        figures(unit, duels.iter().map(|duel| duel.seconds)),
        peers,
        figures(
            &format!("its {unit}"),
            duels.iter().map(|duel| duel.peer_seconds),
        ),
        figures(
            "ratio",
            duels.iter().map(|duel| duel.seconds / duel.peer_seconds),
        ),
    ])
}

/// The first column is aligned to the left, and the others to the right.
pub fn markdown(columns: &[Column]) -> String {
    let mut lines = vec![String::new(); columns[0].len()];
    let mut rule = String::new();
    for (index, column) in columns.iter().enumerate() {
        let width = column
            .iter()
            .map(|cell| cell.chars().count())
            .max()
            .unwrap_or(0);
        let is_first = index == 0;
        for (line, cell) in lines.iter_mut().zip(column) {
            *line += &if is_first {
                format!("| {cell:<width$} ")
            } else {
                format!("| {cell:>width$} ")
            };
        }
        rule += &format!("| {:->width$} ", if is_first { "-" } else { ":" });
    }
    lines.insert(1, rule);
    lines.iter().map(|line| format!("{line}|\n")).collect()
}

pub fn geometric_mean(values: &[f64]) -> f64 {
    (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_line_has_the_geometric_means_of_the_ratios() {
        let row = |name, times: [f64; 4]| Row {
            name,
            set: Set::Tuned,
            usages: times
                .map(|seconds| {
                    Some(Usage {
                        seconds,
                        wall: seconds,
                        mebibytes: 1.0,
                    })
                })
                .into(),
        };
        let table = table(&[
            row("a", [1.0, 2.0, 1.0, 1.0]),
            row("b", [1.0, 8.0, 1.0, 0.25]),
        ]);
        let cells: Vec<&str> = table
            .lines()
            .last()
            .unwrap()
            .split('|')
            .map(str::trim)
            .collect();
        assert_eq!(
            cells[1..8],
            ["geometric mean", "", "1.00", "0.25", "1.00", "2.00", ""]
        );
    }
}
