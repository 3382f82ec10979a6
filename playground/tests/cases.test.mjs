// The language's own cases, on the 32-bit engine: each that runs must print what it does natively.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { ask, initSync } from "../target/bindings/engine.js";

initSync({ module: readFileSync("target/bindings/engine_bg.wasm") });

function run(text) {
  let output = "";
  globalThis.printLine = (line) => (output += `${line}\n`);
  const { refusal = "" } = JSON.parse(ask(JSON.stringify({ about: "script", wish: "run", text, host: "", data: "" })));
  return { output, hasFailed: refusal !== "" };
}

// Node's stack is large enough that Rust's own, in the module's memory, would end first.
test("large frames end in a diagnostic too", () => {
  assert.ok(run(`fn f(n) = ${"max(1, ".repeat(55)}f(n + 1)${")".repeat(55)}\nf(0)`).hasFailed);
});

const isExpectation = (line) => /^--[>!?~f|]( |$)/.test(line);

test("the cases print the same", () => {
  const wrong = [];
  let tried = 0;
  for (const name of readdirSync("../tests/cases").filter((name) => name.endsWith(".cases"))) {
    for (const piece of readFileSync(`../tests/cases/${name}`, "utf8").split(/^=== /m).slice(1)) {
      const [title, ...lines] = piece.trimEnd().split("\n");
      if (lines.some((line) => /^--(f|! syntax|! check) /.test(line))) continue;
      const expected = {
        output: lines.filter((line) => line.startsWith("-->")).map((line) => `${line.slice(4)}\n`).join(""),
        hasFailed: lines.some((line) => line.startsWith("--! ")),
      };
      const found = run(lines.filter((line) => !isExpectation(line)).join("\n"));
      if (found.output !== expected.output || found.hasFailed !== expected.hasFailed) wrong.push({ title, expected, found });
      tried += 1;
    }
  }
  assert.deepEqual(wrong, []);
  assert.ok(tried > 300, `only ${tried} cases were read`);
});
