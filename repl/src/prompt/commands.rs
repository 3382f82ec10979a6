//! The commands that begin with a colon.

use std::path::Path;

use clap::Parser;
use ellone::syntax::{self, printable};
use ellone::{Session, Source};
use ellone_diagnostics::words::wrap;

use super::{Next, Prompt};
use crate::arguments::Format;
use crate::grammar::Grammar;
use crate::output::Output;
use crate::{files, scripts};

struct PromptCommand {
    /// The name, and then what it takes.
    usage: &'static str,
    help: &'static str,
    run: fn(&Prompt, &str),
}

const COMMANDS: &[PromptCommand] = &[
    PromptCommand {
        usage: "help [NAME]",
        help: "this page, or what a function does",
        run: |prompt, name| prompt.help(name),
    },
    PromptCommand {
        usage: "vars",
        help: "list the variables and functions",
        run: |prompt, _| prompt.vars(),
    },
    PromptCommand {
        usage: "load FILE",
        help: "run a script here",
        run: |prompt, file| prompt.load(file),
    },
    PromptCommand { usage: "reset", help: "forget all variables", run: |prompt, _| prompt.reset() },
    PromptCommand {
        usage: "tokens TEXT",
        help: "show how a text is split",
        run: |prompt, text| prompt.tokens(text),
    },
    PromptCommand {
        usage: "tree TEXT",
        help: "show its syntax tree",
        run: |prompt, text| prompt.tree(text),
    },
    PromptCommand {
        usage: "trace TEXT",
        help: "show each move of the parser",
        run: |prompt, text| prompt.grammar(["parse", "--", text].map(str::to_owned).into()),
    },
    PromptCommand {
        usage: "grammar [VERB]",
        help: "the workbench, as `ellone grammar`",
        run: |prompt, line| prompt.workbench(line),
    },
    PromptCommand { usage: "quit", help: "leave; so does Ctrl-D", run: |_, _| {} },
];

#[derive(Parser)]
#[command(name = ":grammar", no_binary_name = true, about = None, long_about = None)]
struct AtPrompt {
    #[command(flatten)]
    grammar: Grammar,
    #[arg(long, global = true, value_enum)]
    format: Option<Format>,
}

const INTRODUCTION: &str = "\
Type a sum or a statement. The last result is `ans`. `use float` gives floats.
  0.1 + 0.2;  2 ^ 100;  7 div 2;  7 % 2     let x = 5;  x += 1
  if x > 3 then \"big\" else \"small\"          fn area(w, h) = w * h
  for i in 1..=3 { print(f\"{i / 3:.2}\") }   while x > 0 { x -= 1 }
  xs = [1, 2];  xs.push(3);  xs[0]          m = [\"a\": 1];  m?.b ?? 0
Tab completes, or after an error brings up the corrected entry. Ctrl-C stops.";

impl PromptCommand {
    fn name(&self) -> &'static str {
        self.usage.split(' ').next().unwrap_or("")
    }
}

pub fn names() -> impl Iterator<Item = &'static str> {
    COMMANDS.iter().map(PromptCommand::name)
}

/// The command that an entry is, without its colon. Some need none, unless a variable has the name.
pub fn recognize<'a>(entry: &'a str, session: &Session) -> Option<&'a str> {
    let entry = entry.trim();
    let is_free = |word: &str| session.variables().iter().all(|(name, _)| *name != word);
    match entry.trim_end_matches("()").split_once(' ').unwrap_or((entry.trim_end_matches("()"), ""))
    {
        _ if entry.starts_with(':') => Some(&entry[1..]),
        (word @ ("exit" | "quit"), "") if is_free(word) => Some("quit"),
        ("help", topic) if (topic.is_empty() || syntax::is_name(topic)) && is_free("help") => {
            Some(entry.trim_end_matches("()"))
        }
        _ => None,
    }
}

impl Prompt<'_> {
    pub(super) fn obey(&self, line: &str) -> Next {
        let (name, argument) = line
            .split_once(char::is_whitespace)
            .map_or((line, ""), |(name, rest)| (name, rest.trim()));
        let mut matching = COMMANDS.iter().filter(|command| command.name().starts_with(name));
        match (matching.next(), matching.next()) {
            _ if name == "exit" => return Next::Quit,
            (Some(command), None) if command.name() == "quit" => return Next::Quit,
            (Some(command), None)
                if argument.is_empty() && command.usage.ends_with(char::is_uppercase)
                    || !argument.is_empty() && command.usage == command.name() =>
            {
                self.output.trouble(&format!("write :{}", command.usage));
            }
            (Some(command), None) => (command.run)(self, argument),
            _ => _ = self.output.trouble(&format!("there is no command :{name}; :help lists them")),
        }
        Next::Continue
    }

    fn help(&self, topic: &str) {
        let topic = topic.trim_start_matches(':');
        let help = self.engine.help(topic);
        let is_variable =
            self.state.borrow().session.variables().iter().any(|(name, _)| *name == topic);
        let command = COMMANDS.iter().find(|command| command.name() == topic);
        let signature = self.state.borrow().session.signature(topic);
        let text = match (help, signature, command) {
            _ if topic.is_empty() => self.overview(),
            (Some(help), usage, _) if !is_variable => {
                format!("{}\n{}", usage.as_deref().unwrap_or(topic), self.wrapped("  ", help))
            }
            (Some(help), None, _) => format!(
                "{topic} is a variable here, which hides a built-in:\n{}",
                self.wrapped("  ", help)
            ),
            (_, Some(signature), _) => signature,
            (.., Some(command)) => format!(":{}\n  {}", command.usage, command.help),
            _ => format!("There is no function `{}`; :help lists the built-ins.", printable(topic)),
        };
        self.output.line(&text);
    }

    fn overview(&self) -> String {
        let commands =
            COMMANDS.iter().map(|command| format!("  :{:<16}{}\n", command.usage, command.help));
        let builtins = self.wrapped("Built-ins: ", &self.engine.names().join(" "));
        format!("{INTRODUCTION}\n{}{builtins}", commands.collect::<String>())
    }

    fn wrapped(&self, lead: &str, text: &str) -> String {
        /// Longer lines are hard to read.
        const WIDEST: usize = 100;
        wrap(lead, "  ", text, self.width().min(WIDEST) - 1)
    }

    fn vars(&self) {
        let session = &self.state.borrow().session;
        let mut variables = session.variables();
        variables.retain(|(name, value)| {
            !matches!((*name, format!("{value:.4}").as_str()), ("ans", "nil") | ("args", "[]"))
        });
        for (name, value) in &variables {
            let room = self.width().saturating_sub(name.chars().count() + 5).max(20);
            self.output.line(&match session.signature(name) {
                Some(signature) if signature.starts_with(&format!("{name}(")) => {
                    format!("fn {signature}")
                }
                Some(signature) => format!("{name} = {signature}"),
                None => format!("{name} = {value:.room$}"),
            });
        }
        if variables.is_empty() {
            self.output.line("(no variables yet)");
        }
    }

    fn load(&self, file: &str) {
        let file = file.trim_matches(['"', '\'']).replace("\\ ", " ");
        let in_home =
            file.strip_prefix("~/").zip(std::env::home_dir()).map(|(rest, home)| home.join(rest));
        match files::read(
            in_home.as_deref().unwrap_or(Path::new(&file)),
            self.options.max_source_size,
        ) {
            Ok(source) => _ = self.evaluate(source, self.options.numbers(), Output::report),
            Err(unread) => _ = unread.report(self.output),
        }
    }

    fn reset(&self) {
        let fresh = scripts::session(&self.engine, Vec::new(), self.options, self.output);
        self.state.borrow_mut().session = fresh.unwrap_or_else(|_| self.engine.session());
        self.start_up();
    }

    fn tokens(&self, text: &str) {
        for token in syntax::tokens(text) {
            let place = format!("{:?}", token.span.range());
            self.output.line(&format!(
                "{place:<9} {:<15} {}",
                format!("{:?}", token.kind),
                printable(&text[token.span.range()])
            ));
        }
    }

    fn workbench(&self, line: &str) {
        match shlex::split(if line.is_empty() { "check" } else { line }) {
            Some(words) => self.grammar(words),
            None => _ = self.output.trouble("a quote is never closed"),
        }
    }

    fn grammar(&self, words: Vec<String>) {
        match AtPrompt::try_parse_from(words) {
            Ok(command) => _ = command.grammar.run(command.format, self.options, self.output),
            Err(error) => self.output.aside(&error.to_string()),
        }
    }

    fn tree(&self, text: &str) {
        let (tree, errors) = syntax::parse(Source::new("<text>", text));
        self.output.report(&errors);
        self.output.write(tree.map(|tree| tree.to_string()).unwrap_or_default().as_bytes());
    }
}
