// Making elements. Strings always become text; only `report` takes markup, and only the engine's.
import type { Grid, Markup } from "./questions";

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

export function find<Kind extends Element>(parent: ParentNode, selector: string, kind: new () => Kind): Kind {
  const found = parent.querySelector(selector);
  if (!(found instanceof kind)) throw new Error(`the page has no ${selector}`);
  return found;
}

export function button(label: string, onClick: () => void): HTMLButtonElement {
  const made = element("button", "", label);
  made.type = "button";
  made.addEventListener("click", onClick);
  return made;
}

export const remark = (text: string) => element("p", "remark", text);

/** A box that scrolls must be reachable by keyboard. */
export function scrolling(content: Node): HTMLElement {
  const box = element("div", "scroll", content);
  box.tabIndex = 0;
  return box;
}

export function table({ heading, rows }: Grid): HTMLTableElement {
  const row = (tag: "th" | "td", cells: string[]) => element("tr", "", ...cells.map((cell) => element(tag, "", cell)));
  const body = element("tbody", "");
  for (const cells of rows) body.append(row("td", cells));
  return element("table", "", element("thead", "", row("th", heading)), body);
}

export function report(...parts: Markup[]): HTMLElement {
  const made = element("div", "report");
  made.innerHTML = parts.join("");
  for (const box of made.querySelectorAll<HTMLElement>(".scroll")) box.tabIndex = 0;
  // The address's fragment is for texts, so a link to a rule is followed here.
  made.addEventListener("click", (event) => {
    const link = event.target instanceof Element ? event.target.closest("a") : null;
    const id = (link?.getAttribute("href") ?? link?.getAttribute("xlink:href"))?.slice(1);
    if (id === undefined) return;
    event.preventDefault();
    const rule = document.getElementById(id);
    rule?.setAttribute("tabindex", "-1");
    rule?.focus();
  });
  return made;
}

/** Scrolls `box` alone, and not the page, until `inner` is in its middle. */
export function reveal(box: HTMLElement, inner: Element) {
  const outer = box.getBoundingClientRect();
  const own = inner.getBoundingClientRect();
  // A table's heading and first column stay in front.
  const margin = 48;
  if (own.top < outer.top + margin || own.bottom > outer.bottom) {
    box.scrollTop += own.top - outer.top - (outer.height - own.height) / 2;
  }
  if (own.left < outer.left + margin || own.right > outer.right) {
    box.scrollLeft += own.left - outer.left - (outer.width - own.width) / 2;
  }
}
