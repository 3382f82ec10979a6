// A parse, a move at a time: the stack and input, the table's cell in use, and the tree so far.
import { button, element, remark, reveal, scrolling, table } from "./dom";
import type { Move, Steps } from "./questions";
import { TreePicture } from "./tree-picture";

function describe(move: Move): Node[] {
  const rows = { States: move.states, Stack: move.stack, Input: move.input, Move: move.action };
  return Object.entries(rows).flatMap(([name, value]) =>
    value === undefined ? [] : [element("dt", "", name), element("dd", name.toLowerCase(), value)],
  );
}

export function stepper({ tableName, table: grid, productions, moves, nodes, remarks, conclusion }: Steps): HTMLElement {
  const last = Math.max(moves.length - 1, 0);
  const cells = table(grid);
  const tableBox = scrolling(cells);
  const key = productions && table(productions);
  const keyBox = key && scrolling(key);
  const picture = new TreePicture(nodes);
  const state = element("dl", "state");
  state.setAttribute("aria-live", "polite");
  const count = element("span", "count");
  const slider = element("input", "");
  Object.assign(slider, { type: "range", min: "0", max: String(last), value: "0", ariaLabel: "Move" });

  function go(wanted: number) {
    const step = Math.min(Math.max(wanted, 0), last);
    const move = moves[step];
    if (!move) return;
    slider.value = String(step);
    count.textContent = `${step + 1} of ${moves.length}`;
    state.replaceChildren(...describe(move));
    if (step === last) state.append(element("dt", "", "Result"), element("dd", "", conclusion));
    state.classList.toggle("recovering", move.isError);
    cells.querySelector(".in-use")?.removeAttribute("class");
    const cell = move.cell && cells.tBodies[0]?.rows[move.cell[0]]?.cells[move.cell[1]];
    if (cell) {
      cell.className = move.isError ? "in-use recovering" : "in-use";
      reveal(tableBox, cell);
    }
    key?.querySelector(".reducing")?.removeAttribute("class");
    const production = move.production === undefined ? undefined : key?.tBodies[0]?.rows[move.production];
    if (production && keyBox) {
      production.className = "reducing";
      reveal(keyBox, production);
    }
    picture.showAfter(step);
  }

  slider.addEventListener("input", () => go(slider.valueAsNumber));
  const controls = element(
    "div",
    "controls",
    button("Start", () => go(0)),
    button("Back", () => go(slider.valueAsNumber - 1)),
    button("Forward", () => go(slider.valueAsNumber + 1)),
    button("End", () => go(last)),
    slider,
    count,
  );
  go(0);
  // The first cell can be scrolled to only once the table is on the page.
  requestAnimationFrame(() => go(slider.valueAsNumber));
  const section = (heading: string, content: Node) => element("section", "", element("h3", "", heading), content);
  const parts = element("div", "parts", section(`${tableName} table`, tableBox), section("Tree so far", picture.box));
  if (keyBox) parts.append(section("Productions", keyBox));
  return element("div", "stepper", controls, state, parts, element("h3", "", "In the end"), element("p", "", conclusion), ...remarks.map(remark));
}
