//! The results as a Markdown table: wyec's own figures, and their ratios to each peer's.

use crate::contenders::CONTENDERS;
use crate::measure::Usage;

pub struct Row<'a> {
    pub name: &'a str,
    /// In the order of [`CONTENDERS`].
    pub usages: Vec<Usage>,
}

impl Row<'_> {
    /// A contender's time over that of the faster of OCaml and GHC.
    pub fn against_better(&self, contender: usize) -> f64 {
        self.usages[contender].seconds / self.usages[1].seconds.min(self.usages[2].seconds)
    }
}

pub fn table(rows: &[Row<'_>]) -> String {
    let mut lines: Vec<Vec<String>> = vec![vec!["workload".to_owned()]];
    lines.extend(
        rows.iter()
            .map(|row| row.name)
            .chain(["geometric mean"])
            .map(|name| vec![name.to_owned()]),
    );
    add_columns(&mut lines, rows, "CPU seconds", |usage| usage.seconds);
    let ratios: Vec<f64> = rows.iter().map(|row| row.against_better(0)).collect();
    let cells = ratios
        .iter()
        .copied()
        .chain([geometric_mean(&ratios)])
        .map(|ratio| format!("{ratio:.2}"));
    lines
        .iter_mut()
        .zip(["/ better".to_owned()].into_iter().chain(cells))
        .for_each(|(line, cell)| line.insert(2, cell));
    add_columns(&mut lines, rows, "peak MiB", |usage| usage.mebibytes);

    markdown(lines)
}

/// A line for each pair of a name with its seconds, and a peer with its own.
pub fn duels(duels: &[(String, f64, &str, f64)]) -> String {
    let line = |(name, own, peer, other): &(String, f64, &str, f64)| {
        vec![
            name.clone(),
            format!("{own:.2}"),
            (*peer).to_owned(),
            format!("{other:.2}"),
            format!("{:.2}", own / other),
        ]
    };
    let heading = ["", "CPU seconds", "against", "its seconds", "ratio"]
        .map(str::to_owned)
        .to_vec();
    markdown(
        [heading]
            .into_iter()
            .chain(duels.iter().map(line))
            .collect(),
    )
}

/// The first line is the heading, and the first column is aligned to the left.
fn markdown(mut lines: Vec<Vec<String>>) -> String {
    let widths: Vec<usize> = (0..lines[0].len())
        .map(|column| {
            lines
                .iter()
                .map(|line| line[column].chars().count())
                .max()
                .unwrap_or(0)
        })
        .collect();
    let rule = widths
        .iter()
        .enumerate()
        .map(|(column, &width)| "-".repeat(width - 1) + if column == 0 { "-" } else { ":" });
    lines.insert(1, rule.collect());
    let render = |line: &Vec<String>| {
        let cells = line.iter().zip(&widths).enumerate();
        let cells = cells.map(|(column, (cell, &width))| {
            if column == 0 {
                format!("| {cell:<width$} ")
            } else {
                format!("| {cell:>width$} ")
            }
        });
        cells.collect::<String>() + "|\n"
    };
    lines.iter().map(render).collect()
}

fn add_columns(lines: &mut [Vec<String>], rows: &[Row<'_>], unit: &str, figure: fn(&Usage) -> f64) {
    let mut add = |heading: String, values: Vec<f64>, mean: Option<f64>| {
        let cells = values
            .into_iter()
            .map(Some)
            .chain([mean])
            .map(|value| value.map_or(String::new(), |value| format!("{value:.2}")));
        lines
            .iter_mut()
            .zip([heading].into_iter().chain(cells))
            .for_each(|(line, cell)| line.push(cell));
    };
    add(
        unit.to_owned(),
        rows.iter().map(|row| figure(&row.usages[0])).collect(),
        None,
    );
    for (index, peer) in CONTENDERS.iter().enumerate().skip(1) {
        let ratios: Vec<f64> = rows
            .iter()
            .map(|row| figure(&row.usages[0]) / figure(&row.usages[index]))
            .collect();
        let mean = geometric_mean(&ratios);
        add(format!("/ {}", peer.name), ratios, Some(mean));
    }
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
            usages: times
                .map(|seconds| Usage {
                    seconds,
                    mebibytes: 1.0,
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
