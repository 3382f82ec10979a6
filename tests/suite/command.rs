//! The command, without a terminal.

use std::fs;
use std::io::Read;

use crate::support::{command, ellone, files, finish, root};

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    "\u{FEFF}".encode_utf16().chain(text.encode_utf16()).flat_map(to_bytes).collect()
}

#[test]
fn every_example_runs() {
    for path in [files("examples", "ell"), files("tests/programs", "ell")].concat() {
        let ran = ellone(&[path.strip_prefix(root()).unwrap().to_str().unwrap()], "");
        let name = path.file_stem().unwrap().to_str().unwrap();
        let shown = if name == "mistakes" {
            Some(ran).filter(|ran| ran.status == 1 && ran.out.is_empty()).unwrap().err
        } else {
            ran.quietly()
        };
        insta::assert_snapshot!(name, shown);
    }
}

#[test]
fn a_script_comes_from_a_pipe_an_argument_or_a_file() {
    assert_eq!(finish(command(root()).env("TERM", "dumb"), b"1 + 1\n").quietly(), "2\n");
    assert_eq!(ellone(&["-e", "-2 ^ 2"], "").quietly(), "-4\n");
    assert_eq!(
        ellone(&["-", "a", "-b", "check"], "#!/usr/bin/env ellone\nargs").quietly(),
        "[\"a\", \"-b\", \"check\"]\n"
    );
    assert_eq!(ellone(&["-e", "args", "fix", "b"], "").quietly(), "[\"fix\", \"b\"]\n");
    assert_eq!(
        ellone(&["run", "-", "--set", "x=2", "--", "--set"], "[x] + args").quietly(),
        "[2, \"--set\"]\n"
    );
    assert_eq!(ellone(&[], "").quietly(), "");
    ellone(&[], "if true then\n").fails(1, "needs a statement");
}

#[test]
fn trouble_is_status_two() {
    ellone(&["nowhere.ell"], "").fails(2, "cannot read nowhere.ell: No such file or directory\n");
    ellone(&["examples"], "").fails(2, "cannot read examples");
    ellone(&["1+2"], "").fails(2, "ellone -e '1+2'");
    ellone(&["grammar", "sums.bnf"], "").fails(2, "the verbs are check, sets,");
    ellone(&["--nonsense"], "").fails(2, "--nonsense");
    ellone(&["--max-memory", "lots"], "").fails(2, "such as 64M");
    ellone(&["--set", "if=1"], "").fails(2, "price=9.5");
    ellone(&["--set", "who=Bob", "-e", "who"], "").fails(2, "--set 'who=\"Bob\"'");
    ellone(&["check", "examples/mistakes.ell", "nowhere.ell"], "").fails(2, "`totl`");
}

#[test]
fn help_version_and_completions() {
    assert!(ellone(&["--help"], "").quietly().contains("ellone -e '2 ^ 100'"));
    assert_eq!(
        ellone(&["--version"], "").quietly(),
        format!("ellone {}\n", env!("CARGO_PKG_VERSION"))
    );
    assert!(ellone(&["completions", "bash"], "").quietly().contains("--max-steps"));
}

#[test]
fn check_runs_nothing_and_writes_json_as_its_result() {
    assert_eq!(ellone(&["check", "-", "--set", "x=0"], "print(1 / x)").quietly(), "");
    let ran = ellone(&["--format", "json", "check", "-"], "let a = (1 + 2");
    let report: serde_json::Value = serde_json::from_str(&ran.out).unwrap();
    assert_eq!((ran.status, ran.err.as_str()), (1, ""));
    assert_eq!(report["fix"], serde_json::json!([{"start": 14, "end": 14, "text": ")"}]));
    ellone(&["check", "-"], "for i in 0..1 do i").fails(0, "warning[unused-value]");
}

#[test]
fn errors_are_capped() {
    let script = "oops\n".repeat(150);
    let count = |flags: &[&str]| {
        ellone(&[&["--format", "short"], flags].concat(), &script).err.matches(": error: ").count()
    };
    assert_eq!(
        [count(&[]), count(&["--max-errors", "3"]), count(&["--max-errors", "0"])],
        [100, 3, 150]
    );
    ellone(&[], &script).fails(1, "50 more not shown");
}

#[test]
fn colours_are_chosen_by_the_flag() {
    assert!(!ellone(&["-e", "oops"], "").err.contains('\x1b'));
    assert!(
        finish(command(root()).args(["--color", "always", "-e", "oops"]).env("NO_COLOR", "1"), b"")
            .err
            .contains('\x1b')
    );
}

#[test]
fn data_comes_in_and_goes_out_as_json() {
    let script = [
        "--input",
        "-",
        "--set",
        "price=price * 2",
        "-e",
        "print(to_json([id, price, input[\"a b\"]]))",
    ];
    let json = r#"{"id": 123456789012345678901234567890, "price": 9.5, "a b": "é"}"#;
    for bytes in [
        json.into(),
        format!("\u{FEFF}{json}").into(),
        utf16(json, u16::to_le_bytes),
        utf16(json, u16::to_be_bytes),
    ] {
        assert_eq!(
            ellone(&script, bytes).quietly(),
            "[123456789012345678901234567890,19.0,\"é\"]\n"
        );
    }
    ellone(&script, "{\"id\": 1,\n  \"price\" 2}").fails(2, "<stdin>:2:11");
    ellone(&script, "[1]").fails(2, "must hold a JSON object");
}

#[test]
fn encodings_are_read_and_kept() {
    let (broken, mended) = ("# é\r\nprint(\"€\"  # ü\r\n", "# é\r\nprint(\"€\")  # ü\r\n");
    let legacy = |text: &str| text.chars().map(|c| if c == '€' { 0x80 } else { c as u8 }).collect();
    type Encode<'a> = &'a dyn Fn(&str) -> Vec<u8>;
    let encodings: [Encode; 4] = [
        &|text| format!("\u{FEFF}{text}").into(),
        &|text| utf16(text, u16::to_le_bytes),
        &|text| utf16(text, u16::to_be_bytes),
        &legacy,
    ];
    let folder = tempfile::tempdir().unwrap();
    for (index, encode) in encodings.into_iter().enumerate() {
        let ran = ellone(&[], encode(mended));
        assert_eq!(
            (ran.out.as_str(), ran.status, ran.err.contains("Windows-1252")),
            ("€\n", 0, index == 3)
        );
        fs::write(folder.path().join("a.ell"), encode(broken)).unwrap();
        assert_eq!(finish(command(folder.path()).args(["fix", "a.ell", "--write"]), b"").status, 0);
        assert_eq!(fs::read(folder.path().join("a.ell")).unwrap(), encode(mended));
    }
    let ran = ellone(&["--format", "short"], b"\x7fELF\x02\x01\0\0\xff");
    assert_eq!(
        (ran.status, ran.err.lines().count(), ran.err.contains("not a text file")),
        (1, 1, true)
    );
}

#[test]
fn fix_reports_what_it_cannot_mend() {
    let ran = ellone(&["fix", "-"], "fn f() {\r\n\tprint(1) # one\r\nf()\r\nlet x = 1 2");
    assert_eq!(ran.out, "fn f() {\r\n\tprint(1) # one\r\n}\r\nf()\r\nlet x = 1 2");
    ran.fails(1, "<stdin>:5:10");
}

#[cfg(unix)]
#[test]
fn fix_keeps_permissions_and_links() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let (file, link) = (folder.path().join("a.ell"), folder.path().join("link.ell"));
    fs::write(&file, "print 1\n").unwrap();
    fs::set_permissions(&file, fs::Permissions::from_mode(0o751)).unwrap();
    symlink(&file, &link).unwrap();
    assert_eq!(
        finish(command(folder.path()).args(["fix", "--write", "link.ell"]), b"").quietly(),
        ""
    );
    assert_eq!(
        (
            fs::read_to_string(&file).unwrap().as_str(),
            file.metadata().unwrap().permissions().mode() & 0o777
        ),
        ("print(1)\n", 0o751)
    );
    assert!(link.is_symlink() && folder.path().read_dir().unwrap().count() == 2);
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let mut child = command(root()).args(["-e", "while true do print(1)"]).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 2]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let full = fs::OpenOptions::new().write(true).open("/dev/full").unwrap();
    finish(command(root()).args(["-e", "1"]).stdout(full), b"").fails(2, "No space left on device");
}

#[test]
fn output_stays_in_order_with_reports() {
    let both = tempfile::NamedTempFile::new().unwrap();
    let stream = || both.as_file().try_clone().unwrap();
    finish(
        command(root())
            .args(["--format", "short", "-e", "print(1); 1 / 0"])
            .stdout(stream())
            .stderr(stream()),
        b"",
    );
    assert_eq!(fs::read_to_string(both.path()).unwrap(), "1\n<-e>:1:13: error: division by zero\n");
}

#[test]
fn each_limit_has_a_flag() {
    let limits = [
        ("--max-steps", "100", "for i in 0..1000 do {}"),
        ("--max-memory", "64K", "x = [0] * 10000"),
        ("--max-depth", "5", "fn f(n) = if n > 0 then f(n - 1) else nil; f(9)"),
        ("--max-integer-bits", "100", "x = 2 ^ 200"),
        ("--max-nesting", "2", "x = [[[1]]]"),
        ("--max-source-size", "4", "x = 1"),
    ];
    for (flag, value, script) in limits {
        assert_eq!(ellone(&[], script).quietly(), "");
        ellone(&[flag, value], script).fails(1, flag);
    }
    ellone(&["--timeout", "0.05"], "while true do {}").fails(1, "--timeout");
}

#[test]
fn fix_applies_suggestions_only_when_asked() {
    let text = "print(2 ** 3, [1 2 3])\nx = 2 ** 3\n";
    let plain = ellone(&["fix", "-"], text);
    assert_eq!((plain.out.as_str(), plain.status), ("print(2 ^ 3, [1 2 3])\nx = 2 ^ 3\n", 1));
    assert!(plain.err.contains("perhaps: insert `,`"), "{}", plain.err);
    assert_eq!(
        ellone(&["fix", "--suggested", "-"], text).quietly(),
        "print(2 ^ 3, [1, 2, 3])\nx = 2 ^ 3\n"
    );
}

#[test]
fn a_strict_check_fails_on_a_warning() {
    assert_eq!(ellone(&["check", "-"], "print(1,000)").status, 0);
    ellone(&["check", "--strict", "-"], "print(1,000)").fails(1, "warning[split-number]");
    ellone(&["check", "--strict", "-"], "print(1_000)").quietly();
}

#[test]
fn output_and_checking_have_flags() {
    ellone(&["--max-output", "1K"], "while true do print(1)").fails(1, "--max-output");
    ellone(&["--max-check-memory", "1K"], "x = 1\n".repeat(9))
        .fails(1, "memory limit of 1024 bytes");
}

#[test]
fn a_closed_pipe_keeps_the_status() {
    for arguments in [&["check", "--format", "json", "-"][..], &["fix", "-"], &["-"]] {
        let mut child = command(root()).args(arguments).spawn().unwrap();
        drop(child.stdout.take());
        let script = if arguments == ["-"] { "print(1); 1 / 0" } else { "print(missing)" };
        std::io::Write::write_all(&mut child.stdin.take().unwrap(), script.as_bytes()).unwrap();
        assert_eq!(child.wait_with_output().unwrap().status.code(), Some(1), "{arguments:?}");
    }
}

#[test]
fn all_words_from_the_first_argument_on_are_the_scripts() {
    let words = |before: &[&str], after: &[&str]| {
        ellone(&[before, &["-e", "args"], after].concat(), "").quietly()
    };
    assert_eq!(words(&[], &["a", "--set", "-h", "-5"]), "[\"a\", \"--set\", \"-h\", \"-5\"]\n");
    assert_eq!(words(&["run"], &["check", "--help"]), "[\"check\", \"--help\"]\n");
    assert_eq!(words(&[], &["--set", "x=1", "-5", "-e"]), "[\"-5\", \"-e\"]\n");
    assert_eq!(words(&[], &["--", "-h", "--"]), "[\"-h\", \"--\"]\n");
}

#[test]
fn a_stray_byte_is_pointed_at_and_kept() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("a.ell");
    fs::write(&file, b"# Zo\xC3\xAB\nprint \"\xE2\x82\xAC\" # caf\xE9\n").unwrap();
    assert_eq!(finish(command(folder.path()).args(["fix", "--write", "a.ell"]), b"").status, 0);
    assert_eq!(fs::read(&file).unwrap(), b"# Zo\xC3\xAB\nprint(\"\xE2\x82\xAC\") # caf\xE9\n");
    let ran = finish(command(folder.path()).args(["--format", "short", "a.ell"]), b"");
    assert_eq!(ran.out, "€\n");
    ran.fails(0, "a.ell:2:17: warning: this file is UTF-8, except for the byte 0xE9 here");
}

#[test]
fn a_legacy_encoding_is_named() {
    let ran = ellone(&[], b"print(\"\xCF\xF0\xE8\xE2\xE5\xF2, \xEC\xE8\xF0\")");
    assert_eq!(ran.out, "Привет, мир\n");
    ran.fails(0, "it was read as Windows-1251");
}

#[test]
fn bad_json_gets_its_cause_named() {
    let texts = [
        ("{\"a\": 1, // one\n}", "1:10: error: this is not valid JSON: JSON has no comments"),
        ("{\"a\": 1 /* one */}", "no comments"),
        ("{\"a\": [1,\n]}", "1:9: error: this is not valid JSON: JSON allows no trailing comma"),
        ("{\"a\": 1,}", "trailing comma"),
        ("{\"a\": NaN}", "no NaN"),
        ("{\"a\": -Infinity}", "no NaN or Infinity"),
        ("```json\n{}\n```", "code fence"),
        ("{'a': 1}", "double quotes"),
    ];
    for (text, cause) in texts {
        ellone(&["--format", "short", "--input", "-", "-e", "1"], text).fails(2, cause);
    }
}

#[cfg(unix)]
#[test]
fn hard_links_are_minded() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let run = |arguments: &[&str]| finish(command(folder.path()).args(arguments), b"");
    fs::write(path("g.bnf"), "S -> a\n").unwrap();
    fs::hard_link(path("g.bnf"), path("page.html")).unwrap();
    run(&["grammar", "report", "g.bnf", "-o", "page.html"]).fails(2, "would overwrite");
    assert_eq!(fs::read_to_string(path("g.bnf")).unwrap(), "S -> a\n");

    fs::write(path("a.ell"), "print 1\n").unwrap();
    fs::hard_link(path("a.ell"), path("b.ell")).unwrap();
    // Not every file system has extended attributes.
    let has_attribute = xattr::set(path("a.ell"), "user.note", b"mine").is_ok();
    run(&["fix", "--write", "a.ell"]).fails(0, "its other hard link keeps the old text");
    assert_eq!(fs::read_to_string(path("a.ell")).unwrap(), "print(1)\n");
    if has_attribute {
        assert_eq!(xattr::get(path("a.ell"), "user.note").unwrap(), Some(b"mine".to_vec()));
    }
}

#[test]
fn a_command_before_a_text_draws_a_warning() {
    let ran = ellone(&["check", "-e", "args"], "");
    assert_eq!(ran.out, "[\"check\"]\n");
    assert!(ran.err.contains("`-e` runs its text, with `check` as an argument"), "{ran:#?}");
}
