//! A tree as box-drawing text, DOT, SVG and JSON.

use ellone_diagnostics::Outline;
use ellone_diagnostics::words::printable;
use ellone_grammar::Grammar;
use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use super::{CHARACTER_WIDTH, dot_escaped, escaped};
use crate::Tree;

const GAP: f64 = 14.0;
const LEVEL_HEIGHT: f64 = 46.0;

/// A node as it is drawn: an empty production has the child `ε`.
struct Drawn {
    label: String,
    is_leaf: bool,
    parent: Option<usize>,
    depth: usize,
    is_last: bool,
}

/// In depth-first order.
fn drawn(tree: &Tree, grammar: &Grammar) -> Vec<Drawn> {
    let mut result: Vec<Drawn> = Vec::new();
    let mut pending = vec![(0, None, 0, true)];
    while let Some((index, parent, depth, is_last)) = pending.pop() {
        let (node, own) = (&tree.nodes[index], Some(result.len()));
        let is_missing = node.symbol.nonterminal().is_some() && node.production.is_none();
        let label =
            printable(grammar.name(node.symbol)) + if is_missing { " (missing)" } else { "" };
        result.push(Drawn { label, is_leaf: node.production.is_none(), parent, depth, is_last });
        if node.production.is_some() && node.children.is_empty() {
            result.push(Drawn {
                label: "ε".to_owned(),
                is_leaf: true,
                parent: own,
                depth: depth + 1,
                is_last: true,
            });
        }
        pending.extend(
            node.children
                .clone()
                .rev()
                .map(|child| (child, own, depth + 1, child + 1 == node.children.end)),
        );
    }
    result
}

pub fn text(tree: &Tree, grammar: &Grammar) -> String {
    let mut outline = Outline::default();
    let lines = drawn(tree, grammar)
        .into_iter()
        .map(|node| outline.margin(node.depth, node.is_last) + &node.label + "\n");
    lines.collect()
}

/// Several trees are one graph, side by side.
pub fn dot(trees: &[Tree], grammar: &Grammar) -> String {
    let mut graph = String::from(
        "digraph tree {\n  ordering=out;\n  node [shape=plaintext];\n  edge [arrowhead=none];\n",
    );
    for (number, tree) in trees.iter().enumerate() {
        for (index, node) in drawn(tree, grammar).iter().enumerate() {
            let label = dot_escaped(&node.label);
            graph += &format!(
                "  t{number}n{index} [label=\"{label}\"{}];\n",
                if node.is_leaf { ", shape=box" } else { "" }
            );
            graph.extend(
                node.parent.map(|parent| format!("  t{number}n{parent} -> t{number}n{index};\n")),
            );
        }
    }
    graph + "}\n"
}

/// Each subtree gets a strip as wide as its label or its children need, and stands in its middle.
pub fn svg(trees: &[Tree], grammar: &Grammar) -> String {
    let (mut lines, mut labels, mut left, mut depth) = (String::new(), String::new(), GAP, 0);
    for tree in trees {
        let nodes = drawn(tree, grammar);
        let (mut strips, mut below) = (vec![0.0; nodes.len()], vec![0.0; nodes.len()]);
        for (index, node) in nodes.iter().enumerate().rev() {
            strips[index] = (node.label.width() as f64 * CHARACTER_WIDTH + GAP).max(below[index]);
            if let Some(parent) = node.parent {
                below[parent] += strips[index];
            }
        }
        let (mut middles, mut next_left) = (vec![0.0; nodes.len()], vec![0.0; nodes.len()]);
        for (index, node) in nodes.iter().enumerate() {
            let start = node.parent.map_or(left, |parent| next_left[parent]);
            (middles[index], next_left[index]) =
                (start + strips[index] / 2.0, start + (strips[index] - below[index]) / 2.0);
            let (x, y) = (middles[index], 22.0 + node.depth as f64 * LEVEL_HEIGHT);
            if let Some(parent) = node.parent {
                next_left[parent] += strips[index];
                lines += &format!(
                    "M{:.0} {:.0}L{x:.0} {:.0}",
                    middles[parent],
                    y - LEVEL_HEIGHT + 7.0,
                    y - 15.0
                );
            }
            let style = if node.is_leaf { " fill=\"#0b6b3a\" font-weight=\"bold\"" } else { "" };
            labels += &format!(
                "<text x=\"{x:.0}\" y=\"{y:.0}\"{style}>{}</text>\n",
                escaped(&node.label)
            );
            depth = depth.max(node.depth);
        }
        left += strips[0] + 3.0 * GAP;
    }
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{:.0}\" height=\"{:.0}\" \
         font-family=\"monospace\" font-size=\"14\" text-anchor=\"middle\">\n<rect width=\"100%\" \
         height=\"100%\" fill=\"white\"/>\n<path d=\"{lines}\" stroke=\"#889\" \
         fill=\"none\"/>\n{labels}</svg>\n",
        left - 2.0 * GAP,
        36.0 + depth as f64 * LEVEL_HEIGHT,
    )
}

/// A flat list, root first, so that no reader has to recurse as deep as the tree is.
pub fn json(tree: &Tree, grammar: &Grammar) -> Value {
    let nodes = tree.nodes.iter().map(|node| match node.production {
        Some(_) => json!({"symbol": grammar.name(node.symbol), "children": node.children.clone().collect::<Vec<_>>()}),
        None => json!({"symbol": grammar.name(node.symbol)}),
    });
    nodes.collect()
}
