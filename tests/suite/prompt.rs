//! The prompt, driven through a pseudo-terminal. Every wait is for something on the screen.

use std::io::{Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

use crate::support::{program, root};

const UP: &str = "\x1b[A";
const CONTROL_C: &str = "\x03";
/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(30);

struct Terminal {
    screen: vt100::Parser,
    keys: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
    child: Box<dyn Child + Send + Sync>,
    _master: Box<dyn MasterPty + Send>,
}

impl Terminal {
    fn open(home: &Path) -> Terminal {
        Terminal::with(home, ("TERM", "xterm"))
    }

    fn with(home: &Path, (variable, value): (&str, &str)) -> Terminal {
        let pair = native_pty_system()
            .openpty(PtySize { rows: 400, cols: 80, ..PtySize::default() })
            .unwrap();
        let mut command = CommandBuilder::new(program("ellone"));
        command.env_clear();
        [("HOME", home.to_str().unwrap()), ("TERM", "xterm"), (variable, value)]
            .iter()
            .for_each(|(name, value)| command.env(name, value));
        command.cwd(root());
        let child = pair.slave.spawn_command(command).unwrap();
        let (mut reader, (sender, output)) = (pair.master.try_clone_reader().unwrap(), channel());
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(count @ 1..) = reader.read(&mut buffer)
                && sender.send(buffer[..count].to_vec()).is_ok()
            {}
        });
        let mut terminal = Terminal {
            screen: vt100::Parser::new(400, 80, 0),
            keys: pair.master.take_writer().unwrap(),
            output,
            child,
            _master: pair.master,
        };
        terminal.press("", "leave.\n>");
        terminal
    }

    fn text(&self) -> String {
        self.screen
            .screen()
            .contents()
            .lines()
            .map(str::trim_end)
            .collect::<Vec<_>>()
            .join("\n")
            .trim_end()
            .to_owned()
    }

    /// Types `keys`, and waits until the screen has changed and ends with `ending`.
    #[track_caller]
    fn press(&mut self, keys: &str, ending: &str) -> &mut Self {
        let before = self.text();
        self.keys.write_all(keys.as_bytes()).unwrap();
        while self.text() == before || !self.text().ends_with(ending) {
            let Ok(bytes) = self.output.recv_timeout(PATIENCE) else {
                panic!("waited for {ending:?} on:\n{}", self.text())
            };
            self.screen.process(&bytes);
        }
        self
    }

    #[track_caller]
    fn shows(&mut self, words: &str) -> &mut Self {
        assert!(self.text().contains(words), "no {words:?} on:\n{}", self.text());
        self
    }

    fn leave(&mut self, keys: &str) {
        self.keys.write_all(keys.as_bytes()).unwrap();
        assert!(self.child.wait().unwrap().success());
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
    }
}

fn session(test: impl FnOnce(&mut Terminal)) {
    test(&mut Terminal::open(tempfile::tempdir().unwrap().path()));
}

#[test]
fn results_are_kept_and_outlive_errors() {
    session(|terminal| {
        terminal.press("x = 20; x + 1\r", "\n21\n>").press("ans * 2\r", "\n42\n>");
        terminal.press("x = 0; oops\r", "unknown name `oops`\n>").press("x\r", "\n20\n>");
        terminal.press("fn f(n) = g(n) / n\r", "is called\n>").shows("`g` is not defined yet");
        terminal.press("fn g(n) = 8\rf(2)\r", "\n4\n>").press("fn g(n) = 6\rf(2)\r", "\n3\n>");
        terminal
            .press("f(0)\r", "here\n───╯\n>")
            .shows("<entry 5>:1:16")
            .shows("1 │ fn f(n) = g(n) / n");
    });
}

#[test]
fn an_unfinished_entry_goes_on_and_is_recalled_whole() {
    session(|terminal| {
        terminal
            .press("(1 +\r", "> (1 +\n…")
            .press("2", "> (1 +\n… 2")
            .press(")\r", "… 2)\n3\n>")
            .press(UP, "3\n> (1 +\n… 2)")
            .press("\x7f\x7f5)\r", "\n6\n>");
        terminal.press("if false then\r1\r", "to run it)").press("else 2\r", "else 2\n2\n>");
        terminal.press("if true then\r7\r", "to run it)").press("\r", "\n7\n>");
        terminal.press("[1,\r", "> [1,\n…").press("\x7f2]\r", "> [1,2]\n[1, 2]\n>");
        terminal.press("else 3\r", "`else`\n>").shows("this `else` has no `if`");
        terminal.press("1 + then\r", "found `then`\n>");
    });
}

#[test]
fn a_paste_runs_as_a_script_and_typing_ahead_is_kept() {
    session(|terminal| {
        terminal.press(
            "\x1b[200~twice(1)\nif false then 0\nelse 5\nfn twice(x) {\n\t2 * x\n}\nans + \
             1\n\x1b[201~\r",
            "\n2\n5\n6\n>",
        );
        terminal.press("a = 1\ra += 1\rfor i in 0..300000 do a += 1\ra\r", "\n300002\n>");
    });
}

#[test]
fn tab_completes_and_corrects() {
    session(|terminal| {
        terminal.press("order = [\"total\": 5, \"to go\": 6]\r", "6]\n>");
        terminal
            .press("orde\t.tot\t + order[\"to \t", "> order.total + order[\"to go\"]")
            .press("\r", "\n11\n>");
        terminal
            .press("if true t\t", "> if true then")
            .press(" facto\t(", "factorial(  factorial(n)")
            .press("3)\r", "\n6\n>");
        terminal.press(":va\t\r", "ans = 6\norder = [\"total\": 5, \"to go\": 6]\n>");
        terminal
            .press("x = 2 ** 3; x\r", "> (Tab brings up the corrected entry)")
            .press("\t", "> x = 2 ^ 3; x")
            .press("\r", "\n8\n>");
        terminal.press("* 2\r", "corrected entry)").press("\t", "> ans * 2").press("\r", "\n16\n>");
        terminal
            .press("200 - 15%\r", "suggested entry)")
            .shows("perhaps: 200 * (1 - 15 / 100)\n  or: 200 - (15 / 100)");
        terminal.press("\t\r", "\n170\n>");
    });
}

#[test]
fn other_spellings_of_a_calculation_are_answered_at_once() {
    session(|terminal| {
        for (entry, reading, result) in [
            ("2**10", "2 ^ 10", "1024"),
            ("2pi > 6", "2 * pi > 6", "true"),
            ("√π > 2", "sqrt(pi) > 2", "false"),
            ("5!", "factorial(5)", "120"),
            ("round(sin(30°), 3)", "round(sin(30 * pi / 180), 3)", "0.5"),
            ("80 * 15%", "80 * (15 / 100)", "12"),
            ("15% of 80", "(15 / 100 * 80)", "12"),
            ("2+2=", "2+2", "4"),
            ("5.", "5.0", "5"),
        ] {
            terminal.press(
                &format!("{entry}\r"),
                &format!("> {entry}\nread as {reading}\n{result}\n>"),
            );
        }
        terminal.press("1/2pi\r", "suggested entry)").shows("perhaps: 1/(2 * pi)\n  or: 1/2 * pi");
    });
}

#[test]
fn numbers_are_exact_until_an_entry_says_otherwise() {
    let home = tempfile::tempdir().unwrap();
    let file = |name: &str, text: &str| {
        std::fs::write(home.path().join(name), text).unwrap();
        format!(":load ~/{name}\r")
    };
    let mut terminal = Terminal::open(home.path());
    terminal.shows("Numbers are exact").press("0.1 + 0.2\r", "\n0.3\n>");
    terminal.press("1 / 3\r", "\n0.3333333333333333 = 1/3\n>");
    assert!(terminal.screen.screen().cell(4, 21).unwrap().dim());
    terminal.press(&file("plain.ell", "type(1 / 4)"), "\n\"float\"\n>");
    terminal.press(
        "fn third(x) = x / 3\ruse float\r[third(1), 1 / 3].map(type)\r",
        "\n[\"fraction\", \"float\"]\n>",
    );
    terminal.press(&file("exact.ell", "use exact\ntype(1 / 4)"), "\n\"fraction\"\n>");
    terminal.press("use exact; oops\r", "`oops`\n>").press("0.1 * 3\r", "0004\n>");
    terminal.press("use exact\r0.1 * 3\r", "\n0.3\n>");
}

#[test]
fn a_new_built_in_gives_way_to_a_later_entry() {
    session(|terminal| {
        terminal.press("fn f() = [type(count), type(now), type(sum)]\rf()\r", "\"function\"]\n>");
        terminal
            .press("count = 1; now = 2; sum = 3\rf()\r", "\n[\"int\", \"int\", \"function\"]\n>");
        terminal.shows("an earlier function uses the predefined `sum`");
        terminal.press(
            "fn g() { lines += 1; sign(1, 2) }\rlines = 0; fn sign(a, b) = a + b\rg() + lines\r",
            "\n4\n>",
        );
    });
}

#[test]
fn a_startup_file_runs_first_and_again_after_a_reset() {
    let home = tempfile::tempdir().unwrap();
    let folder = home.path().join(".config/ellone");
    std::fs::create_dir_all(&folder).unwrap();
    std::fs::write(folder.join("startup.ell"), "rate = 0.1\nfn vat(x) = x * rate\nrate").unwrap();
    let mut terminal = Terminal::open(home.path());
    terminal.press("vat(3)\r", "\n0.3\n>").press("rate = 2; vat(3)\r", "\n6\n>");
    std::fs::write(folder.join("startup.ell"), "rate = 5\n1 / 0").unwrap();
    terminal.press(":reset\rrate\r", "\n5\n>").shows("startup.ell:2:3");
}

#[test]
fn holes_are_completed_and_coloured() {
    session(|terminal| {
        terminal.press("shop = [\"total\": 5]\r", "5]\n>");
        terminal.press("f\"a {sho\t?.t\t + 1:.1} b\"", "> f\"a {shop?.total + 1:.1} b\"");
        let colour = |column| terminal.screen.screen().cell(2, column).unwrap().fgcolor();
        let (text, number) = (vt100::Color::Idx(2), vt100::Color::Idx(6));
        assert_eq!([4, 7, 21, 27].map(colour), [text, vt100::Color::Default, number, text]);
        terminal.press("\r", "\n\"a 6.0 b\"\n>");
    });
}

#[test]
fn an_empty_line_after_an_operator_reports_it() {
    session(|terminal| {
        terminal.press("1 +\r", "> 1 +\n…").press("\r", "found the end of the input\n>");
    });
}

#[test]
fn reports_on_one_line_are_compact_and_fit() {
    session(|terminal| {
        let text = terminal.press("if 1 < 2 && true print(totl, 1 + * 2)\r", "entry)").text();
        assert_eq!(text.matches("error[").count(), 3, "{text}");
        assert!(text.lines().count() <= 2 + 12 + 1, "{text}");
        assert!((0..20).all(|row| !terminal.screen.screen().row_wrapped(row)), "{text}");
    });
}

#[test]
fn control_c_drops_an_entry_or_stops_a_run() {
    session(|terminal| {
        terminal.press("kept = 1\r[1,\r", "…").press(CONTROL_C, "\n>");
        terminal
            .press("print(\"go\"); sum(0..10 ^ 15)\r", "\ngo")
            .press(CONTROL_C, "the script was cancelled\n>");
        terminal.press("kept\r", "\n1\n>");
    });
}

#[test]
fn history_is_private_and_shared_between_prompts() {
    let home = tempfile::tempdir().unwrap();
    let (mut first, mut second) = (Terminal::open(home.path()), Terminal::open(home.path()));
    first.press("[1,\r2]\r", "\n[1, 2]\n>");
    second.press("20 + 2\r", "\n22\n>");
    first.press("print(\"go\"); while true do {}\r", "\ngo");
    Terminal::open(home.path()).press(UP, "do {}").press(UP, "> 20 + 2").press(UP, "> [1,\n… 2]");
    if cfg!(target_os = "linux") {
        assert_eq!(
            home.path()
                .join(".local/state/ellone/history")
                .metadata()
                .unwrap()
                .permissions()
                .mode()
                & 0o777,
            0o600
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn the_first_releases_history_opens_whole() {
    let home = tempfile::tempdir().unwrap();
    let (released, path) =
        (root().join("tests/release/history"), home.path().join(".local/state/ellone/history"));
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::copy(&released, &path).unwrap();
    Terminal::open(home.path())
        .press(UP, "> fn f(x) {\n…   x * 2\n… }; f(21)")
        .press("\x10", "> len(\"a\\\\n\" +\n… \"é\\t\")")
        .press("\r", "\n5\n>");
    let (then, now) =
        (std::fs::read_to_string(released).unwrap(), std::fs::read_to_string(path).unwrap());
    assert_eq!(now, format!("{then}{}\n", then.lines().nth(2).unwrap()));
}

#[test]
fn a_missing_home_only_turns_history_off() {
    let folder = tempfile::tempdir().unwrap();
    Terminal::open(&folder.path().join("gone"))
        .press("1 + 1\r", "leave.\n> 1 + 1\n2\n>")
        .leave("quit\r");
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[test]
fn every_way_to_leave() {
    for keys in ["\x04", ":quit\r", ":q\r", "exit\r", "quit()\r"] {
        session(|terminal| terminal.leave(keys));
    }
}

#[test]
fn commands() {
    session(|terminal| {
        assert!(terminal.press("help\r", "add_months\n>").text().lines().count() <= 24 + 2);
        terminal.press(":help sqrt\r", "sqrt(x)\n  The square root.\n>");
        terminal
            .press(":load examples/grades.ell\rgrade(80)\r", "\"B\"\n>")
            .press(":reset\r:vars\r", "(no variables yet)\n>");
        terminal
            .press(":tokens a≤1\r", "4..5      Number          1\n>")
            .press(":tree 1 + 2 * 3\r", "+\n├─ 1\n└─ *\n   ├─ 2\n   └─ 3\n>");
        terminal
            .press(":trace 1 +* 2\r", "╯\n>")
            .shows("error: insert")
            .press(":grammar\r", "1 declared resolution.\n>");
        terminal.press(":nonsense\r", ":help lists them\n>");
    });
}

#[test]
fn large_results_fit_the_terminal() {
    session(|terminal| {
        terminal.press(
            "[\"a\": list(0..30), \"b\": 1]\r",
            "    21, 22, 23, 24, 25, 26, 27, 28, 29,\n  ],\n  \"b\": 1,\n]\n>",
        );
        terminal.press(
            "list(0..100000)\r",
            "(shortened: 100000 items; `print(ans)` shows it whole)\n>",
        );
    });
}

#[test]
fn highlighting_honours_no_color() {
    let home = tempfile::tempdir().unwrap();
    for (no_color, expected) in
        [("", (vt100::Color::Idx(5), true)), ("1", (vt100::Color::Default, false))]
    {
        let mut terminal = Terminal::with(home.path(), ("NO_COLOR", no_color));
        let screen = terminal.press("if (1)", "> if (1)").screen.screen();
        assert_eq!(
            (screen.cell(1, 2).unwrap().fgcolor(), screen.cell(1, 5).unwrap().underline()),
            expected
        );
    }
}
