use super::{Function, MAX_DEPTH, Plan, Step, literal};

const OPENING: &str = r#"/* A recursive-descent recogniser.
 *
 * It reads terminals from standard input, with white space between them. It exits with 0 if they are
 * a sentence, 1 if not, and 2 if they are nested too deep. The empty word is the end of the input.
 */

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char word[LONGEST_WORD + 1];
static unsigned long position, depth;

static void reject(void) {
    if (word[0] == '\0') {
        fprintf(stderr, "unexpected end of the input\n");
    } else {
        fprintf(stderr, "unexpected terminal number %lu\n", position);
    }
    exit(1);
}

static void advance(void) {
    size_t length = 0;
    int next = getchar();
    while (isspace(next)) {
        next = getchar();
    }
    position++;
    for (; next != EOF && !isspace(next); next = getchar()) {
        if (next == '\0' || length + 1 == sizeof word) {
            fprintf(stderr, "word number %lu is no terminal\n", position);
            exit(1);
        }
        word[length++] = (char)next;
    }
    word[length] = '\0';
}

static int at(const char *wanted) {
    return strcmp(word, wanted) == 0;
}

static void expect(const char *wanted) {
    if (!at(wanted)) {
        reject();
    }
    advance();
}

static void call(void (*rule)(void)) {
    if (++depth > MAX_DEPTH) {
        fprintf(stderr, "the input is nested too deep\n");
        exit(2);
    }
    rule();
    depth--;
}

"#;

pub(super) fn program(plan: &Plan) -> String {
    let opening = OPENING
        .replace("LONGEST_WORD", &plan.longest_word.to_string())
        .replace("MAX_DEPTH", &MAX_DEPTH.to_string());
    let declarations: String = plan
        .functions
        .iter()
        .map(|function| format!("static void {}(void);\n", function.name))
        .collect();
    format!(
        "{opening}{declarations}{}\nint main(void) {{\n    advance();\n    call({});\n    expect(\"\");\n    return 0;\n}}\n",
        plan.functions.iter().map(function).collect::<String>(),
        plan.functions[0].name,
    )
}

fn function(function: &Function) -> String {
    let mut lines = Vec::new();
    for branch in &function.branches {
        let tests: Vec<String> =
            branch.on.iter().map(|word| format!("at({})", literal(word))).collect();
        lines.push(format!("if ({}) {{", tests.join(" || ")));
        lines.extend(branch.steps.iter().map(|step| match step {
            Step::Expect(word) => format!("    expect({});", literal(word)),
            Step::Call(name) => format!("    call({name});"),
        }));
        lines.push(if branch.repeats { "    continue;" } else { "    return;" }.to_owned());
        lines.push("}".to_owned());
    }
    lines.push("reject();".to_owned());
    let indented =
        |indent: &str| lines.iter().map(|line| format!("{indent}{line}\n")).collect::<String>();
    let body = if function.loops() {
        format!("    for (;;) {{\n{}    }}\n", indented("        "))
    } else {
        indented("    ")
    };
    format!("\nstatic void {}(void) {{\n{body}}}\n", function.name)
}
