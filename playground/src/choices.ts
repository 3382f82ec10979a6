// How a text is looked at: the view, and its menus and tick boxes.
import type { Tabs } from "./tabs";
import { CHOICES, type Chosen } from "./texts";

export class Choices {
  /** As the page begins. */
  private readonly usual: Chosen;

  constructor(
    private readonly tabs: Tabs,
    private readonly options: HTMLElement,
  ) {
    // A browser may have put back what the controls held before a reload.
    for (const menu of options.querySelectorAll("select")) menu.selectedIndex = 0;
    for (const box of options.querySelectorAll("input")) box.checked = box.defaultChecked;
    this.usual = this.all();
  }

  /** Those that are not as usual. */
  get made(): Chosen {
    const all = this.all();
    return Object.fromEntries(CHOICES.filter((name) => all[name] !== this.usual[name]).map((name) => [name, all[name]]));
  }

  /** Sets these, and the others as usual. Gives whether the page has them all. */
  make(chosen: Chosen): boolean {
    const wanted = { ...this.usual, ...chosen };
    this.tabs.select(wanted.view ?? "");
    for (const name of CHOICES) {
      const value = wanted[name] ?? "";
      const menu = this.menu(name);
      if (menu) pick(menu, value);
      for (const box of this.boxes(name)) box.checked = value.split(",").includes(box.value);
    }
    const all = this.all();
    const sorted = (value = "") => value.split(",").sort().join();
    return CHOICES.every((name) => sorted(all[name]) === sorted(wanted[name]));
  }

  private all(): Chosen {
    const all: Chosen = { view: this.tabs.selected };
    for (const name of CHOICES) {
      const ticked = this.boxes(name).filter((box) => box.checked);
      all[name] ??= this.menu(name)?.value ?? ticked.map((box) => box.value).join();
    }
    return all;
  }

  private menu(name: string) {
    return this.options.querySelector<HTMLSelectElement>(`select[name=${name}]`);
  }

  private boxes(name: string) {
    return [...this.options.querySelectorAll<HTMLInputElement>(`input[name=${name}]`)];
  }
}

/** Picks the first entry if the menu has no such value, and then gives false. */
export function pick(menu: HTMLSelectElement, value: string): boolean {
  menu.value = value;
  if (menu.selectedIndex < 0) menu.selectedIndex = 0;
  return menu.value === value;
}
