use ellone_diagnostics::words::printable;
use serde_json::Value;
use unicode_width::UnicodeWidthStr;

use super::escaped;

/// A wider cell sticks out of its column; else one huge name would pad every row.
const WIDEST_COLUMN: usize = 500;

/// Rows of text under a heading: a trace, a table or some sets.
#[derive(Clone, Debug, Default)]
pub struct Grid {
    /// The names of the columns.
    pub heading: Vec<String>,
    /// The cells.
    pub rows: Vec<Vec<String>>,
}

impl Grid {
    pub(crate) fn new<S: Into<String>>(heading: impl IntoIterator<Item = S>) -> Grid {
        Grid { heading: heading.into_iter().map(Into::into).collect(), rows: Vec::new() }
    }

    fn lines(&self) -> impl Iterator<Item = &Vec<String>> + Clone {
        std::iter::once(&self.heading).chain(&self.rows)
    }

    fn widths(&self) -> Vec<usize> {
        (0..self.heading.len())
            .map(|column| {
                self.lines().map(|row| printable(&row[column]).width()).max().unwrap_or(0)
            })
            .collect()
    }

    /// The width of [`text`](Self::text), in columns.
    pub(crate) fn width(&self) -> usize {
        self.widths().iter().map(|width| width + 3).sum::<usize>().saturating_sub(3)
    }

    /// Aligned columns.
    pub fn text(&self) -> String {
        let widths: Vec<usize> =
            self.widths().into_iter().map(|width| width.min(WIDEST_COLUMN)).collect();
        let line = |row: &Vec<String>| {
            let cells = row.iter().map(|cell| printable(cell)).zip(&widths).map(|(cell, width)| {
                format!("{cell}{}", " ".repeat(width.saturating_sub(cell.width())))
            });
            cells.collect::<Vec<_>>().join(" │ ").trim_end().to_owned() + "\n"
        };
        let rule = widths.iter().map(|&width| "─".repeat(width)).collect::<Vec<_>>().join("─┼─");
        format!("{}{rule}\n{}", line(&self.heading), self.rows.iter().map(line).collect::<String>())
    }

    pub(crate) fn markdown(&self) -> String {
        let code = |cell: &String| {
            let longest_run = cell.split(|c| c != '`').map(str::len).max().unwrap_or(0);
            let (fence, space) = (
                "`".repeat(longest_run + 1),
                if longest_run > 0 || cell.ends_with('\\') { " " } else { "" },
            );
            // A backslash before the bar would undo its escape.
            let text = printable(cell).replace("\\|", "\\\u{2060}|").replace('|', "\\|");
            if cell.is_empty() {
                String::new()
            } else {
                format!("{fence}{space}{text}{space}{fence}")
            }
        };
        let line = |row: &Vec<String>| {
            format!("| {} |\n", row.iter().map(code).collect::<Vec<_>>().join(" | "))
        };
        format!(
            "{}|{}\n{}",
            line(&self.heading),
            "---|".repeat(self.heading.len()),
            self.rows.iter().map(line).collect::<String>()
        )
    }

    /// A cell that a spreadsheet would take for a formula gets the apostrophe that marks text.
    pub(crate) fn csv(&self) -> String {
        let guarded = |cell: &String| {
            format!(
                "{}{}",
                if cell.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" },
                printable(cell)
            )
        };
        let mut writer = csv::Writer::from_writer(Vec::new());
        // Rows of one length cannot fail to be written to memory.
        let _ = self.lines().try_for_each(|row| writer.write_record(row.iter().map(guarded)));
        String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
    }

    /// `class` names the style of the cell in a row and column.
    pub(crate) fn html(&self, class: impl Fn(usize, usize) -> &'static str) -> String {
        let heading: String =
            self.heading.iter().map(|cell| format!("<th>{}</th>", escaped(cell))).collect();
        let rows = self.rows.iter().enumerate().map(|(row, cells)| {
            let cells = cells.iter().enumerate().map(|(column, cell)| match class(row, column) {
                "" => format!("<td>{}</td>", escaped(cell)),
                class => format!("<td class=\"{class}\">{}</td>", escaped(cell)),
            });
            format!("<tr>{}</tr>\n", cells.collect::<String>())
        });
        format!(
            "<div class=\"scroll\"><table><thead><tr>{heading}</tr></thead><tbody>\n{}</tbody></\
             table></div>\n",
            rows.collect::<String>()
        )
    }

    /// An object for each row, with the columns' names as its keys.
    pub(crate) fn json(&self) -> Value {
        self.rows
            .iter()
            .map(|row| {
                self.heading
                    .iter()
                    .cloned()
                    .zip(row.iter().map(|cell| cell.trim_start()))
                    .collect::<Value>()
            })
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::Grid;

    #[test]
    fn one_huge_cell_does_not_pad_the_other_rows() {
        let mut grid = Grid::new(["a", "b"]);
        grid.rows = vec![vec!["x".to_owned(), "y".to_owned()]; 100];
        grid.rows[0][0] = "x".repeat(100_000);
        let text = grid.text();
        assert!(text.contains(&grid.rows[0][0]) && text.len() < 200_000, "{}", text.len());
    }
}
