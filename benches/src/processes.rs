//! The command as a process.

use std::io::Write;
use std::path::PathBuf;
use std::process::Command;

use crate::measure::{heading, process, python, race, ratios, root};

pub fn binary() -> PathBuf {
    let target = root().join("target");
    let built = Command::new(env!("CARGO"))
        .args(["build", "-q", "--release", "--bin", "ellone", "--target-dir"])
        .arg(&target)
        .current_dir(root())
        .status();
    assert!(built.unwrap().success());
    target.join("release/ellone")
}

pub fn start() {
    heading(&["Process", "Ellone", "÷ `lua5.4 -e`"]);
    ratios(
        "`ellone -e 'print(1+2)'`",
        &race(
            1000,
            [process(binary(), &["-e", "print(1+2)"]), process("lua5.4", &["-e", "print(1+2)"])],
        ),
    );
}

pub fn integers() {
    heading(&["Computed and printed", "Ellone", "÷ CPython", "÷ bc"]);
    let cases = [
        ("3 ^ 500000", "3 ** 500000", "3 ^ 500000"),
        (
            "factorial(20000)",
            "math.factorial(20000)",
            "f = 1; for (i = 2; i <= 20000; i++) f *= i; f",
        ),
    ];
    for (own, in_python, in_bc) in cases {
        let mut script = tempfile::NamedTempFile::new().unwrap();
        writeln!(script, "{in_bc}").unwrap();
        let in_python =
            format!("import math, sys; sys.set_int_max_str_digits(0); print({in_python})");
        let contestants = [
            process(binary(), &["-e", own]),
            process(python(), &["-S", "-c", &in_python]),
            process("bc", &[script.path().to_str().unwrap()]),
        ];
        ratios(&format!("`{own}`"), &race(5, contestants));
    }
}

pub fn exact() {
    let path = |extension| root().join(format!("benches/programs/invoices.{extension}"));
    let (own, in_python) = (path("ell"), path("py"));
    let with = |module| process(python(), &["-S", in_python.to_str().unwrap(), module]);
    let contestants =
        [process(binary(), &[own.to_str().unwrap()]), with("fractions"), with("decimal")];
    heading(&["Work", "Ellone", "÷ CPython's `fractions`", "÷ `decimal`"]);
    ratios("20,000 invoices of ten lines", &race(5, contestants));
}
