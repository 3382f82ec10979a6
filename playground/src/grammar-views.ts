// What the workbench says of a grammar.
import { button, element, find, remark, report } from "./dom";
import type { Request, Room, Views } from "./room";
import { stepper } from "./stepper";

async function verdict({ engine, subject, show }: Request) {
  const answer = await engine.ask(subject, "verdict", {});
  if ("text" in answer) {
    show(element("pre", "", answer.text));
    return;
  }
  const [summary, classes, sentences] = answer.html;
  const heading = (text: string) => element("h3", "", text);
  show(element("div", "verdict", report(summary)), heading("Classes"), report(classes), heading("Sentences"), report(sentences));
}

function section(wish: "sets" | "conflicts" | "diagrams", about: string) {
  return async ({ engine, subject, show }: Request) => {
    const parts = await engine.ask(subject, wish, {});
    show(remark(about), report(...parts));
  };
}

export function grammarViews(room: Room): Views {
  const select = (name: string) => find(room.root, `[name=${name}]`, HTMLSelectElement);

  async function table({ engine, subject, show }: Request) {
    show(report(...(await engine.ask(subject, "table", { table: select("table").value }))));
  }

  async function transform({ engine, subject, show }: Request) {
    const boxes = room.root.querySelectorAll<HTMLInputElement>("[name=rewriting]:checked");
    const rewritings = [...boxes].map((box) => box.value);
    if (rewritings.length === 0) {
      show(remark("Choose a transformation."));
      return;
    }
    const text = await engine.ask(subject, "transform", { rewritings });
    const adopt = () => {
      if (room.editor.text !== subject.text) return;
      const read = (notation = "", symbols = "") => {
        select("notation").value = notation;
        select("symbols").value = symbols;
      };
      const { notation, symbols } = room.texts;
      room.drafts.leave();
      // A transformation writes our own notation, whatever it has read.
      room.editor.replace(text, { apply: () => read(), revert: () => read(notation, symbols) });
    };
    show(element("pre", "wide", text), button("Use this grammar", adopt));
  }

  async function steps({ engine, subject, show }: Request) {
    const table = select("parser").value || null;
    const details = { input: room.texts.input ?? "", table, recovery: select("recovery").value };
    const answer = await engine.ask(subject, "steps", details);
    // An LR parser has its own way of recovering.
    select("recovery").disabled = answer.productions !== null;
    show(stepper(answer));
  }

  return {
    verdict,
    sets: section("sets", "FIRST holds the terminals that a rule can begin with, and FOLLOW those that can come after it. $ is the end."),
    table,
    conflicts: section("conflicts", "The cells of the LL(1) table that two alternatives want. Those of an LR table are under Tables."),
    diagrams: section("diagrams", "Each way from left to right through a diagram is one that its rule allows."),
    transform,
    steps,
  };
}
