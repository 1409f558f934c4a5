//! The README's chart, as SVG: a bar for each workload's time over the better peer's, and a mark
//! for Rust's.

use crate::contenders::{RUST, WYEC};
use crate::report::{Row, geometric_mean};

const LEFT: f64 = 130.0;
const TOP: f64 = 56.0;
const PLOT_WIDTH: f64 = 480.0;
const ROW_HEIGHT: f64 = 22.0;
/// The plot reaches at least this far, so that the line at 1 stands inside it.
const LEAST_RANGE: f64 = 1.2;
const BAR_COLOR: &str = "#6ea8dc";
const MARK_COLOR: &str = "#b7410e";
const TITLE: &str = "CPU time over the faster of OCaml and GHC (shorter is better)";

struct Bar<'a> {
    name: &'a str,
    own: f64,
    rust: f64,
    font_weight: &'static str,
}

pub fn draw(rows: &[Row<'_>]) -> String {
    let bars = bars(rows);
    let ratios = bars.iter().flat_map(|bar| [bar.own, bar.rust]);
    let scale = PLOT_WIDTH / ratios.fold(LEAST_RANGE, f64::max);
    let peers = LEFT + scale;
    let bottom = TOP + ROW_HEIGHT * bars.len() as f64;

    let mut svg = heading(peers, bottom + 10.0);
    for (index, bar) in bars.iter().enumerate() {
        svg += &draw_bar(bar, TOP + ROW_HEIGHT * index as f64, scale);
    }
    svg += &format!(r#"<path d="M{peers:.0} 50V{bottom}" stroke="black" stroke-dasharray="4 3"/>"#);
    svg + "\n</svg>\n"
}

/// From the shortest to the longest, and then their mean.
fn bars<'a>(rows: &[Row<'a>]) -> Vec<Bar<'a>> {
    let mut bars = Vec::new();
    for row in rows {
        bars.push(Bar {
            name: row.name,
            own: row.against_better(WYEC),
            rust: row.against_better(RUST),
            font_weight: "normal",
        });
    }
    bars.sort_by(|one, other| one.own.total_cmp(&other.own));
    let mean = |contender| {
        let ratios: Vec<f64> = rows
            .iter()
            .map(|row| row.against_better(contender))
            .collect();
        geometric_mean(&ratios)
    };
    bars.push(Bar {
        name: "geometric mean",
        own: mean(WYEC),
        rust: mean(RUST),
        font_weight: "bold",
    });
    bars
}

/// The start of the picture, with its title and its legend. `peers` is where a ratio of 1 stands.
fn heading(peers: f64, height: f64) -> String {
    let width = LEFT + PLOT_WIDTH + 60.0;
    let size = format!(r#"width="{width}" height="{height}""#);
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="13">
<rect width="100%" height="100%" fill="white"/>
<text x="12" y="22" font-weight="bold">{TITLE}</text>
<rect x="{LEFT}" y="34" width="12" height="12" fill="{BAR_COLOR}"/><text x="148" y="45">wyec</text>
<circle cx="210" cy="40" r="4" fill="{MARK_COLOR}"/><text x="220" y="45">hand-written Rust</text>
<text x="{peers:.0}" y="45" text-anchor="middle">1.00</text>
"#
    )
}

fn draw_bar(bar: &Bar<'_>, top: f64, scale: f64) -> String {
    let Bar {
        name,
        own,
        rust,
        font_weight,
    } = bar;
    let length = own * scale;
    let mark = rust * scale;
    let figure = PLOT_WIDTH + 16.0;
    [
        format!(r#"<g transform="translate({LEFT} {top})" font-weight="{font_weight}">"#),
        format!(r#"<text x="-8" y="14" text-anchor="end">{name}</text>"#),
        format!(r#"<rect y="2" width="{length:.0}" height="16" fill="{BAR_COLOR}"/>"#),
        format!(r#"<circle cx="{mark:.0}" cy="10" r="4" fill="{MARK_COLOR}"/>"#),
        format!(r#"<text x="{figure:.0}" y="14">{own:.2}</text>"#),
        "</g>\n".to_owned(),
    ]
    .concat()
}
