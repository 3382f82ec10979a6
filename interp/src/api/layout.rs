//! A result as the prompt shows it: fitted to the terminal's width, and cut if it is huge.

use ellone_diagnostics::Color;
use unicode_width::UnicodeWidthStr;

use crate::runtime::machine::Budget;
use crate::runtime::value::{Decimal, Value, abridged};

/// A result is cut after this many lines, or a single value after as many lines' worth.
const MAX_LINES: usize = 40;
/// One item of a list or map is cut after this many lines' worth.
const ITEM_LINES: usize = 4;
const INDENT: usize = 2;

/// The lines of `value`, ending with a note if some of it was left out.
pub fn lay_out(value: &Value, width: usize, color: Color) -> String {
    let mut page = Page { lines: vec![String::new()], width: width.max(20), is_cut: false };
    page.write(value, 0);
    match short_ratio(value) {
        Some(ratio) if color == Color::Always => page.put(&format!(" \x1b[2m= {ratio}\x1b[0m")),
        Some(ratio) => page.put(&format!(" = {ratio}")),
        None => {}
    }
    if page.is_cut {
        let size = match value {
            Value::List(list) => format!("{} items; ", list.len()),
            Value::Map(map) => format!("{} entries; ", map.len()),
            Value::Text(text) => format!("{} characters; ", text.len()),
            _ => String::new(),
        };
        page.lines.push(format!("(shortened: {size}`print(ans)` shows it whole)"));
    }
    page.lines.join("\n")
}

/// `1/3`, for a fraction that prints rounded and has few digits in this form.
fn short_ratio(value: &Value) -> Option<String> {
    const LONGEST: usize = 16;
    let (Value::Fraction(fraction), (above, below)) = (value, value.as_small_ratio()?) else {
        return None;
    };
    let (_, is_all) = Decimal::printed(&mut Budget::unlimited(), fraction).ok()?;
    Some(format!("{above}/{below}")).filter(|ratio| !is_all && ratio.len() <= LONGEST)
}

struct Page {
    lines: Vec<String>,
    width: usize,
    is_cut: bool,
}

impl Page {
    fn put(&mut self, text: &str) {
        if let Some(line) = self.lines.last_mut() {
            *line += text;
        }
    }

    fn new_line(&mut self, indent: usize) {
        self.lines.push(" ".repeat(indent));
    }

    /// The value on one line, if that fits in what is left of this one with a comma after it.
    fn fitting(&self, value: &Value) -> Option<String> {
        let room = self.width.saturating_sub(self.lines.last().map_or(0, |line| line.width()) + 1);
        Some(abridged(value, room).text).filter(|text| text.width() <= room)
    }

    fn write(&mut self, value: &Value, indent: usize) {
        if let Some(text) = self.fitting(value) {
            return self.put(&text);
        }
        let entries: Box<dyn Iterator<Item = (Option<&Value>, &Value)>> = match value {
            Value::List(list) if indent < self.width / 2 => {
                Box::new(list.iter().map(|item| (None, item)))
            }
            Value::Map(map) if indent < self.width / 2 && map.len() > 0 => {
                Box::new(map.iter().map(|(key, item)| (Some(key), item)))
            }
            _ => {
                let start =
                    abridged(value, self.width * if indent == 0 { MAX_LINES } else { ITEM_LINES });
                self.is_cut |= start.is_cut;
                return self.put(&start.text);
            }
        };
        self.put("[");
        let mut may_share_line = false;
        for (key, item) in entries {
            let is_simple = key.is_none() && !item.holds_values();
            if may_share_line
                && is_simple
                && self.fitting(item).is_some_and(|text| self.fitting_after_space(&text))
            {
                self.put(" ");
            } else {
                self.new_line(indent + INDENT);
                if self.lines.len() > MAX_LINES {
                    self.put("…");
                    self.is_cut = true;
                    break;
                }
            }
            if let Some(key) = key {
                self.write(key, indent + INDENT);
                self.put(": ");
            }
            self.write(item, indent + INDENT);
            self.put(",");
            may_share_line = is_simple;
        }
        self.new_line(indent);
        self.put("]");
    }

    fn fitting_after_space(&self, text: &str) -> bool {
        self.lines.last().map_or(0, |line| line.width()) + text.width() + 2 <= self.width
    }
}
