//! Results as a picture.

use std::fmt::{self, Display, Formatter};

use crate::RowTimings;

const LINE: usize = 22;
const TOP: usize = 56;
/// Where a ratio of 1 lies, and how far from it a ratio of 2 does.
const PAR: f64 = 360.0;
const DOUBLING: f64 = 80.0;

/// Displays each row's ratio to its fastest peer as an SVG bar chart on a logarithmic scale.
pub struct Chart<'a>(pub &'a [RowTimings]);

fn x(ratio: f64) -> f64 {
    PAR + DOUBLING * ratio.log2().clamp(-2.5, 3.5)
}

impl Display for Chart<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let bars = self.0.iter().filter_map(|row| {
            let peer = row.fastest_peer()?;
            Some((row.row.name, row.ratio_to(peer)?, peer.entrant.name()))
        });
        let bottom = TOP + LINE * bars.clone().count();
        let height = bottom + 10;
        writeln!(
            f,
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="760" height="{height}" font-family="sans-serif" font-size="13">"#
        )?;
        writeln!(f, r#"<rect width="760" height="{height}" fill="white"/>"#)?;
        writeln!(
            f,
            r#"<text x="10" y="20" font-weight="bold">pack-io's time over the fastest peer's (left of 1: pack-io is faster)</text>"#
        )?;
        for tick in [0.25, 0.5, 1.0, 2.0, 4.0, 8.0] {
            let (x, stroke) = (x(tick), if tick == 1.0 { "black" } else { "lightgray" });
            writeln!(f, r#"<path d="M{x} {} V{bottom}" stroke="{stroke}"/>"#, TOP - 6)?;
            writeln!(f, r#"<text x="{x}" y="{}" text-anchor="middle">{tick}</text>"#, TOP - 12)?;
        }
        for (line, (name, ratio, peer)) in bars.enumerate() {
            let (y, end) = (TOP + LINE * line, x(ratio));
            let fill = if ratio <= 1.0 { "steelblue" } else { "chocolate" };
            let (left, width, label) = (end.min(PAR), (end - PAR).abs(), end.max(PAR) + 6.0);
            writeln!(f, r#"<text x="10" y="{}">{name}</text>"#, y + 13)?;
            writeln!(
                f,
                r#"<rect x="{left:.1}" y="{y}" width="{width:.1}" height="16" fill="{fill}"/>"#
            )?;
            writeln!(f, r#"<text x="{label:.1}" y="{}">{ratio:.2} of {peer}</text>"#, y + 13)?;
        }
        writeln!(f, "</svg>")
    }
}
