//! Ellone beside its peers. Each section does the same work in all of them, in turns, checks that
//! the results are equal, and prints a Markdown table. Arguments name the sections to run.

mod checking;
mod editing;
mod formula;
mod front_end;
mod grammars;
mod measure;
mod processes;
mod programs;
mod recovery;
mod rules;
mod scaling;
mod steps;

const SECTIONS: [(&str, fn()); 13] = [
    ("programs", programs::run),
    ("formula", formula::run),
    ("rules", rules::run),
    ("front-end", front_end::run),
    ("start", processes::start),
    ("integers", processes::integers),
    ("exact", processes::exact),
    ("scaling", scaling::run),
    ("steps", steps::run),
    ("checking", checking::run),
    ("editing", editing::run),
    ("grammar", grammars::run),
    ("recovery", recovery::run),
];

/// A flag, and what does one piece of work of a size.
type Child = (&'static str, fn(usize, usize));

const CHILDREN: [Child; 3] = [
    (measure::SCALING_CHILD, scaling::grow),
    (measure::CHECKING_CHILD, checking::fix),
    (measure::GRAMMAR_CHILD, grammars::check),
];

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).collect();
    if let [flag, index, size] = wanted.as_slice()
        && let Some((_, work)) = CHILDREN.iter().find(|(own, _)| own == flag)
    {
        work(index.parse().unwrap(), size.parse().unwrap());
        return print!("{}", std::fs::read_to_string("/proc/self/status").unwrap_or_default());
    }
    if let Some(unknown) =
        wanted.iter().find(|name| SECTIONS.iter().all(|(section, _)| section != name))
    {
        eprintln!(
            "there is no section `{unknown}`; they are {}",
            SECTIONS.map(|(name, _)| name).join(", ")
        );
        std::process::exit(2);
    }
    for (name, run) in SECTIONS
        .into_iter()
        .filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|wanted| wanted == name))
    {
        println!("\n## {name}\n");
        run();
    }
}
