//! The README's chart, as SVG: a bar for each workload's time over the better peer's, and a mark
//! for Rust's.

use std::fmt::Write;

use crate::report::{Row, geometric_mean};

const LEFT: f64 = 130.0;
const TOP: f64 = 56.0;
const PLOT_WIDTH: f64 = 480.0;
const ROW_HEIGHT: f64 = 22.0;
const RUST: usize = 3;

pub fn draw(rows: &[Row<'_>]) -> String {
    let ratios = |contender: usize| {
        rows.iter()
            .map(|row| row.against_better(contender))
            .collect::<Vec<f64>>()
    };
    let mut bars: Vec<(&str, f64, f64)> = rows
        .iter()
        .map(|row| (row.name, row.against_better(0), row.against_better(RUST)))
        .collect();
    bars.sort_by(|one, other| one.1.total_cmp(&other.1));
    bars.push((
        "geometric mean",
        geometric_mean(&ratios(0)),
        geometric_mean(&ratios(RUST)),
    ));
    let scale = PLOT_WIDTH
        / bars
            .iter()
            .fold(1.2, |most: f64, bar| most.max(bar.1).max(bar.2));
    let (width, bottom, peers) = (
        LEFT + PLOT_WIDTH + 60.0,
        TOP + ROW_HEIGHT * bars.len() as f64,
        LEFT + scale,
    );

    let mut svg = format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" font-family="sans-serif" font-size="13">
<rect width="100%" height="100%" fill="white"/>
<text x="12" y="22" font-weight="bold">CPU time over the faster of OCaml and GHC (shorter is better)</text>
<rect x="{LEFT}" y="34" width="12" height="12" fill="#6ea8dc"/><text x="148" y="45">wyec</text>
<circle cx="210" cy="40" r="4" fill="#b7410e"/><text x="220" y="45">hand-written Rust</text>
<text x="{peers:.0}" y="45" text-anchor="middle">1.00</text>
"##,
        height = bottom + 10.0
    );
    for (index, (name, own, rust)) in bars.iter().enumerate() {
        let (top, weight) = (
            TOP + ROW_HEIGHT * index as f64,
            if index == rows.len() {
                "bold"
            } else {
                "normal"
            },
        );
        let _ = writeln!(
            svg,
            r##"<g transform="translate({LEFT} {top})" font-weight="{weight}"><text x="-8" y="14" text-anchor="end">{name}</text><rect y="2" width="{:.0}" height="16" fill="#6ea8dc"/><circle cx="{:.0}" cy="10" r="4" fill="#b7410e"/><text x="{:.0}" y="14">{own:.2}</text></g>"##,
            own * scale,
            rust * scale,
            PLOT_WIDTH + 16.0,
        );
    }
    svg + &format!(
        "<path d=\"M{peers:.0} 50V{bottom}\" stroke=\"black\" stroke-dasharray=\"4 3\"/>\n</svg>\n"
    )
}
