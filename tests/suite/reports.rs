//! The four formats, on sources that are hard to draw.

use ellone::{Color, Diagnostic, Engine, Format, Source};
use unicode_width::UnicodeWidthStr;

const FORMATS: [Format; 4] = [Format::Rich, Format::Plain, Format::Short, Format::Json];

fn first_error(name: &str, text: &str) -> Diagnostic {
    Engine::new().eval::<()>(Source::new(name, text)).unwrap_err().diagnostics()[0].clone()
}

#[test]
fn each_format() {
    let error = first_error("a.ell", &format!("{}let a = (1 + 2\n", "\n".repeat(11)));
    insta::assert_snapshot!(FORMATS.map(|format| error.render(format, Color::Never)).concat());
}

#[test]
fn colours_change_nothing_else() {
    let error = first_error("a.ell", &format!("fn f(x) = 1 / x{}f(0)", "\n".repeat(1200)));
    for format in [Format::Rich, Format::Plain, Format::Short] {
        let colored = error.render(format, Color::Always);
        assert!(colored.contains('\x1b'));
        let stripped: String = colored
            .split('\x1b')
            .enumerate()
            .map(|(index, part)| if index == 0 { part } else { part.split_once('m').unwrap().1 })
            .collect();
        let lines =
            |text: &str| text.lines().map(|line| line.trim_end().to_owned()).collect::<Vec<_>>();
        assert_eq!(lines(&stripped), lines(&error.render(format, Color::Never)));
    }
    assert!(error.render(Format::Rich, Color::Never).contains("\n 1201 │ f(0)\n"));
}

#[test]
fn all_formats_agree_on_the_place() {
    let long = format!("let s = \"{}\" + oops + \"{}\"", "é".repeat(50_000), "x".repeat(50_000));
    let cases = [
        ("\"日本😀\" +\toops", 1, 9),
        ("1\r2\r\n\x0C\u{85}\u{2028}oops", 3, 4),
        ("let x = (1\n\n", 1, 11),
        (&long, 1, 50_014),
    ];
    for (text, line, column) in cases {
        let error = first_error("a.ell", text);
        for format in FORMATS {
            let report = error.render(format, Color::Never);
            let place = if format == Format::Json {
                format!("\"line\":{line},\"column\":{column},")
            } else {
                format!("a.ell:{line}:{column}")
            };
            assert!(report.contains(&place) && report.len() < 1500, "{place} in {report}");
        }
    }
}

#[test]
fn carets_line_up() {
    for before in ["\t\t", "\"日本語\" + ", "\"👩‍👩‍👧 ❤️ 👍🏽\" +\t", "\"e\u{301}\" + "]
    {
        for (format, caret) in [(Format::Plain, '^'), (Format::Rich, '─')] {
            let report =
                first_error("a.ell", &format!("{before}oops")).render(format, Color::Never);
            let mut lines = report.lines().skip(1).skip_while(|line| !line.contains("oops"));
            let (source, marks) = (lines.next().unwrap(), lines.next().unwrap());
            assert_eq!(
                source[..source.find("oops").unwrap()].width(),
                marks[..marks.find(caret).unwrap()].width(),
                "{report}"
            );
        }
    }
}

#[test]
fn control_characters_never_get_through() {
    let nasty = "\x1b[2J\x07\x7f\u{9b}\u{202E}";
    for text in [
        format!("\"{nasty}\" + 1"),
        format!("error(\"{nasty}\\n\")"),
        format!("1 {nasty}"),
        format!("print('{nasty}')"),
    ] {
        for format in FORMATS {
            let report = first_error(&format!("{nasty}\n.ell"), &text).render(format, Color::Never);
            assert!(!report.contains(['\x1b', '\x07', '\x7f', '\u{9b}', '\u{202E}']), "{report:?}");
            assert!(matches!(format, Format::Rich | Format::Plain) || report.lines().count() == 1);
        }
    }
}

#[test]
fn two_marks_on_a_long_line_of_wide_bytes() {
    for length in 18..24 {
        let error =
            first_error("a.ell", &format!("{}({} * ^ 7", "ÿ".repeat(length), "ÿ".repeat(110)));
        let error = error.with_related(ellone::Span::new(2 * length, 2 * length + 1), "far away");
        let report = error.render(Format::Rich, Color::Never);
        assert!(
            report.contains("far away")
                && report.contains(&format!("a.ell:1:{}", error.position().column)),
            "{report}"
        );
    }
}

#[test]
fn reports_fit_any_terminal() {
    let long = format!(
        "let total = {} + (oops * 2 && {}",
        ["price"; 12].join(" + "),
        ["1"; 40].join(" + ")
    );
    for text in ["if 1 < 2 && true print(200 - 15%, 1/2pi", &long, "fn f(x) =\n\t\t1 / x\nf(0)"] {
        let error = Engine::new().eval::<()>(Source::new("a.ell", text)).unwrap_err();
        for width in [40, 60, 80, 132] {
            let screen = ellone_diagnostics::Screen { color: Color::Never, width: Some(width) };
            let mut reports = screen.compact_reports(error.diagnostics()).unwrap_or_default();
            for format in [Format::Rich, Format::Plain] {
                reports
                    .extend(error.diagnostics().iter().map(|found| screen.report(found, format)));
            }
            assert!(
                reports.lines().all(|line| line.width() <= width),
                "{width} columns:\n{reports}"
            );
        }
    }
}

#[test]
fn a_suggestion_is_worded_unlike_a_fix() {
    let [certain, doubtful] = ["2pi", "1/2pi"].map(|text| first_error("a.ell", text));
    insta::assert_snapshot!(
        FORMATS
            .map(|format| certain.render(format, Color::Never)
                + &doubtful.render(format, Color::Never))
            .concat()
    );
}
