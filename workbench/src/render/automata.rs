//! An LR automaton as DOT and SVG.

use ellone_diagnostics::words::shorten;
use unicode_width::UnicodeWidthStr;

use super::{CHARACTER_WIDTH, dot_escaped, escaped};

const LINE_HEIGHT: f64 = 19.0;
const PADDING: f64 = 9.0;
const ROW_GAP: f64 = 16.0;
/// Between columns, beside the room for the longest label.
const COLUMN_GAP: f64 = 70.0;
/// A longer line is cut, in characters.
const LONGEST_LINE: usize = 100;
const EXITS_PER_LINE: usize = 4;

/// One state. All arrows into a state have the same label.
pub struct StateBox {
    /// The kernel, and then its closure.
    pub lines: Vec<String>,
    pub kernel_size: usize,
    /// Labels and the states that they lead to.
    pub exits: Vec<(String, usize)>,
    pub has_conflict: bool,
}

pub fn dot(states: &[StateBox]) -> String {
    let mut graph = String::from(
        "digraph automaton {\n  rankdir=LR;\n  node [shape=box, fontname=monospace];\n",
    );
    for (number, state) in states.iter().enumerate() {
        let lines: String = state.lines.iter().map(|line| dot_escaped(line) + "\\l").collect();
        let style = if state.has_conflict { ", color=red" } else { "" };
        graph += &format!("  s{number} [label=\"State {number}\\n{lines}\"{style}];\n");
        for (label, target) in &state.exits {
            graph += &format!("  s{number} -> s{target} [label=\"{}\"];\n", dot_escaped(label));
        }
    }
    graph + "}\n"
}

/// A box in its place, with each line's colour.
#[derive(Default)]
struct Placed {
    lines: Vec<(String, &'static str)>,
    left: f64,
    top: f64,
    width: f64,
}

impl Placed {
    fn height(&self) -> f64 {
        self.lines.len() as f64 * LINE_HEIGHT + PADDING
    }
}

/// States stand in columns by their distance from the first. Only arrows to the next column are
/// drawn, so none crosses a box; the others are written at the foot of theirs.
pub fn svg(states: &[StateBox]) -> String {
    let (columns, depths) = columns(states);
    let mut placed: Vec<Placed> =
        (0..states.len()).map(|number| contents(states, number, &depths)).collect();
    let (mut left, mut height) = (PADDING, 0f64);
    for column in &columns {
        let width = column.iter().map(|&state| placed[state].width).fold(0.0, f64::max);
        let mut top = PADDING;
        for &state in column {
            (placed[state].left, placed[state].top, placed[state].width) = (left, top, width);
            top += placed[state].height() + ROW_GAP;
        }
        let labels = column
            .iter()
            .flat_map(|&state| &states[state].exits)
            .map(|(label, _)| text_width(label));
        (left, height) = (left + width + COLUMN_GAP + labels.fold(0.0, f64::max), height.max(top));
    }
    let mut shapes = String::new();
    let mut is_labelled = vec![false; states.len()];
    for (number, (state, own)) in states.iter().zip(&placed).enumerate() {
        shapes += &draw(own, state.has_conflict);
        for (label, target) in
            state.exits.iter().filter(|(_, target)| depths[*target] > depths[number])
        {
            let (x, y) = (own.left + own.width, own.top + own.height() / 2.0);
            let (end_x, end_y) = (placed[*target].left, placed[*target].top + LINE_HEIGHT);
            let (middle, straight) =
                (x + COLUMN_GAP / 2.0 - PADDING, x + COLUMN_GAP - 2.0 * PADDING);
            shapes += &format!(
                "<path d=\"M{x:.0} {y:.0}C{middle:.0} {y:.0} {middle:.0} {end_y:.0} {straight:.0} {end_y:.0}H{end_x:.0}m-7 -4l7 4l-7 4\" stroke=\"#667\" fill=\"none\"/>\n"
            );
            if !std::mem::replace(&mut is_labelled[*target], true) {
                let label = escaped(&shorten(label, LONGEST_LINE));
                shapes += &format!(
                    "<text x=\"{:.0}\" y=\"{:.0}\" text-anchor=\"end\" fill=\"#0b6b3a\" font-weight=\"bold\">{label}</text>\n",
                    end_x - PADDING,
                    end_y - 5.0
                );
            }
        }
    }
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{:.0}\" height=\"{height:.0}\" \
         font-family=\"monospace\" font-size=\"14\">\n<rect width=\"100%\" height=\"100%\" \
         fill=\"white\"/>\n{shapes}</svg>\n",
        left - COLUMN_GAP + PADDING,
    )
}

fn text_width(text: &str) -> f64 {
    shorten(text, LONGEST_LINE).width() as f64 * CHARACTER_WIDTH
}

/// The states at each distance, and the distance of each.
fn columns(states: &[StateBox]) -> (Vec<Vec<usize>>, Vec<usize>) {
    let mut depths = vec![usize::MAX; states.len()];
    let (mut columns, mut column) = (Vec::new(), vec![0]);
    depths[0] = 0;
    while !column.is_empty() {
        let mut next = Vec::new();
        for &(_, target) in column.iter().flat_map(|&state: &usize| &states[state].exits) {
            if depths[target] == usize::MAX {
                depths[target] = columns.len() + 1;
                next.push(target);
            }
        }
        columns.push(std::mem::replace(&mut column, next));
    }
    (columns, depths)
}

fn contents(states: &[StateBox], number: usize, depths: &[usize]) -> Placed {
    let state = &states[number];
    let title = format!("State {number}{}", if state.has_conflict { ": conflict" } else { "" });
    let mut lines = vec![(title, "#1a56b0")];
    for (index, line) in state.lines.iter().enumerate() {
        lines.push((
            shorten(line, LONGEST_LINE).into_owned(),
            if index < state.kernel_size { "#111" } else { "#667" },
        ));
    }
    let undrawn = state.exits.iter().filter(|(_, target)| depths[*target] <= depths[number]);
    let undrawn: Vec<String> = undrawn
        .map(|(label, target)| format!("{} → {target}", shorten(label, LONGEST_LINE / 5)))
        .collect();
    lines.extend(undrawn.chunks(EXITS_PER_LINE).map(|exits| (exits.join(",  "), "#0b6b3a")));
    let width = lines.iter().map(|(line, _)| text_width(line)).fold(0.0, f64::max) + 2.0 * PADDING;
    Placed { lines, width, ..Placed::default() }
}

fn draw(own: &Placed, has_conflict: bool) -> String {
    let Placed { left, top, width, .. } = *own;
    let (fill, stroke) = if has_conflict { ("#fde3e1", "#8f1408") } else { ("#f5f6f8", "#889") };
    let mut shapes = format!(
        "<rect x=\"{left:.0}\" y=\"{top:.0}\" width=\"{width:.0}\" height=\"{:.0}\" rx=\"5\" fill=\"{fill}\" stroke=\"{stroke}\"/>\n",
        own.height()
    );
    for ((line, colour), row) in own.lines.iter().zip(1..) {
        let (x, y) = (left + PADDING, top + f64::from(row) * LINE_HEIGHT);
        shapes += &format!(
            "<text x=\"{x:.0}\" y=\"{y:.0}\" fill=\"{colour}\" xml:space=\"preserve\">{}</text>\n",
            escaped(line)
        );
    }
    shapes
}
