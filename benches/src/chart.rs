//! Draws `docs/performance.svg` from the tables in `docs/performance.md`.

use std::error::Error;
use std::fmt::Write;
use std::fs;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const DOCS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs");
const TOP: usize = 78;
const BOTTOM: usize = 486;

/// A bar chart: a group of bars for each row of a table, with a bar for each of some columns.
struct Panel<'a> {
    left: usize,
    title: &'a str,
    /// The table's name in the page, and how many of its rows to draw.
    table: (&'a str, usize),
    /// Each bar's column, label and colour.
    bars: &'a [(&'a str, &'a str, &'a str)],
    /// The column that the others are divided by, if they are not ratios already.
    over: Option<&'a str>,
    /// The pixels for a ratio of 1.
    scale: f64,
}

const PANELS: [Panel<'_>; 3] = [
    Panel {
        left: 10,
        title: "Time, relative to the fastest other library",
        table: ("tiers", 12),
        bars: &[
            ("baseline", "pack-io, baseline CPU", "#8fb8de"),
            ("AVX-512", "pack-io, AVX-512", "#1f5c99"),
        ],
        over: None,
        scale: 100.0,
    },
    Panel {
        left: 490,
        title: "Size, relative to pack-io",
        table: ("sizes", 5),
        bars: &[
            ("pack-io", "pack-io", "#1f5c99"),
            ("postcard", "postcard", "#5a9e6f"),
            ("bitcode", "bitcode", "#d9a441"),
            ("wincode", "wincode", "#c9663d"),
            ("rkyv", "rkyv", "#8c6bb1"),
        ],
        over: Some("pack-io"),
        scale: 110.0,
    },
    Panel {
        left: 910,
        title: "A batch, relative to bitcode",
        table: ("batches", 9),
        bars: &[
            ("Bytes", "size", "#1f5c99"),
            ("Decode", "decoding time", "#5a9e6f"),
            ("Encode", "encoding time", "#d9a441"),
        ],
        over: None,
        scale: 60.0,
    },
];

/// Returns the cells of the table that follows `<!-- name -->`, its header first.
fn table<'a>(page: &'a str, name: &str) -> Vec<Vec<&'a str>> {
    let marker = format!("<!-- {name} -->");
    let lines = page
        .lines()
        .skip_while(|line| *line != marker)
        .skip(1)
        .take_while(|line| line.starts_with('|'));
    let cells =
        |line: &'a str| line.split('|').skip(1).map(|cell| cell.trim().trim_matches('*')).collect();
    lines.filter(|line| !line.starts_with("|-")).map(cells).collect()
}

impl Panel<'_> {
    fn draw(&self, page: &str, svg: &mut String) -> Result<()> {
        let (Self { left, title, scale, .. }, axis) = (self, self.left + 112);
        let table = table(page, self.table.0);
        let (header, rows) = table.split_first().ok_or("a table is missing")?;
        let number = |row: &[&str], column: &str| -> Result<f64> {
            Ok(row[header.iter().position(|name| *name == column).ok_or("a column is missing")?]
                .parse()?)
        };
        writeln!(
            svg,
            r#"<text x="{left}" y="22" font-size="14" font-weight="bold">{title}</text>"#
        )?;
        let mut x = *left;
        for (_, label, colour) in self.bars {
            writeln!(
                svg,
                r#"<rect x="{x}" y="37" width="10" height="10" fill="{colour}"/><text x="{}" y="46">{label}</text>"#,
                x + 14
            )?;
            x += 26 + 7 * label.len();
        }
        let one = axis as f64 + scale;
        writeln!(
            svg,
            r#"<path d="M{one} {} V{BOTTOM}" stroke="silver"/><text x="{one}" y="{}" text-anchor="middle">1</text>"#,
            TOP - 5,
            TOP - 9
        )?;
        for (place, row) in rows.iter().take(self.table.1).enumerate() {
            let top = TOP + place * (BOTTOM - TOP) / self.table.1;
            writeln!(
                svg,
                r#"<text x="{left}" y="{}">{}</text>"#,
                top + 7 * self.bars.len() + 2,
                row[0]
            )?;
            for (bar, (column, _, colour)) in self.bars.iter().enumerate() {
                let ratio =
                    number(row, column)? / self.over.map_or(Ok(1.0), |over| number(row, over))?;
                let (y, width) = (top + 13 * bar, ratio * scale);
                writeln!(
                    svg,
                    r#"<rect x="{axis}" y="{y}" width="{width:.1}" height="12" fill="{colour}"/>"#
                )?;
                writeln!(
                    svg,
                    r#"<text x="{:.1}" y="{}" font-size="11">{ratio:.2}</text>"#,
                    axis as f64 + width + 4.0,
                    y + 10
                )?;
            }
        }
        Ok(())
    }
}

fn chart() -> Result<String> {
    let page = fs::read_to_string(format!("{DOCS}/performance.md"))?;
    let mut svg = String::from(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="1270" height="495" font-family="sans-serif" font-size="12">"#,
    );
    writeln!(svg, r#"<rect width="1270" height="495" fill="white"/>"#)?;
    PANELS.iter().try_for_each(|panel| panel.draw(&page, &mut svg))?;
    Ok(svg + "</svg>\n")
}

fn main() -> Result<()> {
    Ok(fs::write(format!("{DOCS}/performance.svg"), chart()?)?)
}

#[test]
fn the_chart_shows_the_current_tables() {
    let drawn = fs::read_to_string(format!("{DOCS}/performance.svg")).unwrap();
    assert!(drawn.lines().eq(chart().unwrap().lines()), "run `cargo run --bin chart`");
}
