//! Draws the chart from the tables in `docs/performance.md`.

use std::fmt::Write;

use crate::Result;
use crate::page::Table;

const TOP: usize = 78;
const BOTTOM: usize = 640;

/// A bar chart: a group of bars for each row of a table, with a bar for each of some columns.
struct Panel<'a> {
    left: usize,
    title: &'a str,
    /// The table's name in the page.
    table: &'a str,
    /// Each bar's label and colour, and the columns of which it shows the highest.
    bars: &'a [(&'a str, &'a str, &'a [&'a str])],
    /// The column that the others are divided by, if they are not ratios already.
    over: Option<&'a str>,
    /// The pixels for a ratio of 1.
    scale: f64,
}

const PANELS: [Panel<'_>; 3] = [
    Panel {
        left: 10,
        title: "Time over the fastest other library, in the worse build",
        table: "headline",
        bars: &[
            ("pack-io, no AVX-512", "#8fb8de", &["baseline", "baseline, LTO", "AVX2", "AVX2, LTO"]),
            ("pack-io, AVX-512", "#1f5c99", &["AVX-512", "AVX-512, LTO"]),
        ],
        over: None,
        scale: 100.0,
    },
    Panel {
        left: 490,
        title: "Size, relative to pack-io",
        table: "sizes",
        bars: &[
            ("pack-io", "#1f5c99", &["pack-io"]),
            ("postcard", "#5a9e6f", &["postcard"]),
            ("bitcode", "#d9a441", &["bitcode"]),
            ("wincode", "#c9663d", &["wincode"]),
            ("rkyv", "#8c6bb1", &["rkyv"]),
        ],
        over: Some("pack-io"),
        scale: 100.0,
    },
    Panel {
        left: 890,
        title: "A batch, relative to bitcode, on the worse tier",
        table: "batches",
        bars: &[
            ("size", "#1f5c99", &["Bytes"]),
            ("decoding time", "#5a9e6f", &["Decode", "Decode, baseline"]),
            ("encoding time", "#d9a441", &["Encode", "Encode, baseline"]),
        ],
        over: None,
        scale: 46.0,
    },
];

impl Panel<'_> {
    fn draw(&self, page: &str, svg: &mut String) -> Result<()> {
        let (Self { left, title, scale, .. }, axis) = (self, self.left + 140);
        let table = Table::find(page, &format!("<!-- {} -->", self.table), "")?;
        let number =
            |row: &str, column: &str| -> Result<f64> { Ok(table.cell(row, column)?.parse()?) };
        let rows: Vec<&str> =
            table.names().filter(|row| number(row, self.bars[0].2[0]).is_ok()).collect();
        writeln!(
            svg,
            r#"<text x="{left}" y="22" font-size="14" font-weight="bold">{title}</text>"#
        )?;
        let mut x = *left;
        for (label, colour, _) in self.bars {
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
        for (place, row) in rows.iter().enumerate() {
            let top = TOP + place * (BOTTOM - TOP) / rows.len();
            writeln!(
                svg,
                r#"<text x="{left}" y="{}">{row}</text>"#,
                top + 7 * self.bars.len() + 2
            )?;
            for (bar, (_, colour, columns)) in self.bars.iter().enumerate() {
                let highest = columns.iter().try_fold(0.0, |most, column| {
                    number(row, column).map(|number| number.max(most))
                })?;
                let ratio = highest / self.over.map_or(Ok(1.0), |over| number(row, over))?;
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

pub fn draw(page: &str) -> Result<String> {
    let size = format!(r#"width="1270" height="{}""#, BOTTOM + 9);
    let mut svg = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="12">"#
    );
    writeln!(svg, r#"<rect {size} fill="white"/>"#)?;
    PANELS.iter().try_for_each(|panel| panel.draw(page, &mut svg))?;
    Ok(svg + "</svg>\n")
}
