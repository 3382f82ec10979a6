// A script's result, tokens, tree and trace.
import { element, remark, scrolling, table } from "./dom";
import { Refusal } from "./engine";
import type { Request, Room, Views } from "./room";

/** After more lines than these, an error may be out of sight. */
const FEW_LINES = 10;

function isLong(output: HTMLElement): boolean {
  const lines = output.textContent.split("\n").length - 1;
  return lines > FEW_LINES || output.offsetHeight > innerHeight / 2;
}

async function result({ engine, subject, show, add }: Request) {
  const output = element("pre", "output");
  const print = (lines: string[]) => {
    if (!output.isConnected) show(output);
    output.append(lines.join("\n") + "\n");
  };
  const warnings = await engine.ask(subject, "run", {}, print).catch((error: unknown) => {
    if (error instanceof Refusal && isLong(output)) {
      output.before(element("p", "failed", `The run failed after this output. ${error.message.split("\n")[0]}`));
    }
    throw error;
  });
  if (!output.isConnected) show(remark("It has run, and printed nothing."));
  if (warnings) add(element("pre", "warnings", warnings));
}

async function tokens({ engine, subject, show }: Request) {
  const grid = await engine.ask(subject, "tokens", {});
  show(remark("The lexer cuts the text into these tokens."), scrolling(table(grid)));
}

async function tree({ engine, subject, show }: Request) {
  const { text, isRepaired } = await engine.ask(subject, "tree", {});
  const about = isRepaired ? "The text has errors. This is the tree of its repair." : "The tree that is checked and run.";
  show(remark(about), element("pre", "wide", text));
}

async function trace({ engine, subject, show }: Request) {
  const { trace, remarks } = await engine.ask(subject, "trace", {});
  const rows = trace.map(({ stack, input, action }) => [action, input, stack]);
  show(
    remark("The moves of the LL(1) parser on Ellone's own grammar."),
    ...remarks.map(remark),
    scrolling(table({ heading: ["action", "input", "stack"], rows })),
  );
}

async function format(room: Room, notify: (text: string) => void) {
  const { subject } = room;
  try {
    const formatted = await room.editor.engine.ask(subject, "format", {});
    if (room.editor.text === subject.text && formatted !== subject.text) room.editor.replace(formatted);
  } catch (error) {
    notify(error instanceof Refusal ? "A script with syntax errors is not formatted." : "It was not formatted.");
  }
}

export function scriptViews(room: Room, notify: (text: string) => void): Views {
  room.part(".run").addEventListener("click", () => room.showFirstView());
  room.part(".format").addEventListener("click", () => void format(room, notify));
  return { result, tokens, tree, trace };
}
