// One half of the playground: a text with its boxes and examples, and views of it that follow the typing.
import { Choices, pick } from "./choices";
import { element, find } from "./dom";
import { Editor } from "./editor";
import { Engine, Stopped } from "./engine";
import type { Example } from "./examples";
import type { Subject } from "./questions";
import { Tabs } from "./tabs";
import {
  areSame,
  BOXES,
  type Chosen,
  earlierTexts,
  keepAsEarlier,
  type RoomName,
  store,
  storeChoices,
  storedChoices,
  storedTexts,
  type Texts,
} from "./texts";

/** Milliseconds after the last key, and before work counts as slow enough to mention. */
const PAUSE = 150;
const SLOW = 200;
const TITLE_LENGTH = 28;

export interface Request {
  engine: Engine;
  subject: Subject;
  /** Replaces what is shown. */
  show: (...content: Node[]) => void;
  /** Adds to it, or replaces it if nothing has been shown for this request. */
  add: (content: Node) => void;
}

export type Views = Record<string, (request: Request) => Promise<void>>;

export interface RoomSetting {
  name: RoomName;
  examples: Example[];
  views: (room: Room) => Views;
  onEdit: () => void;
  notify: (text: string) => void;
}

export class Room {
  readonly root: HTMLElement;
  readonly editor: Editor;
  readonly choices: Choices;
  private readonly engine = new Engine();
  private readonly tabs: Tabs;
  private readonly views: Views;
  private readonly menu: HTMLSelectElement;
  /** As it came from an example or a link, so not the user's own. */
  private given?: Texts;
  private timer?: number;
  private requests = 0;

  constructor(private readonly setting: RoomSetting) {
    this.root = find(document, `#${setting.name}`, HTMLElement);
    this.menu = find(this.root, ".examples", HTMLSelectElement);
    this.editor = new Editor({
      parent: this.part(".editor"),
      problems: this.part(".problems"),
      label: `The ${setting.name}`,
      subject: () => this.subject,
      onChange: () => this.edited(),
      onRun: () => this.showFirstView(),
    });
    this.tabs = new Tabs(this.part("[role=tablist]"), () => this.chose());
    this.choices = new Choices(this.tabs, this.part(".options"));
    this.choices.make(storedChoices(setting.name));
    this.views = setting.views(this);
    for (const box of BOXES) this.box(box)?.addEventListener("input", () => this.edited());
    this.part(".options").addEventListener("change", ({ target }) => target !== this.box("input") && this.chose());
    this.part(".stop").addEventListener("click", () => {
      this.engine.stop();
      this.part(".view").focus();
    });
    // Another tab's text is about to take this one's place in the lasting storage.
    addEventListener("storage", ({ key, oldValue }) => {
      if (key === `ellone.${setting.name}` && oldValue === JSON.stringify(this.texts)) this.keepIfOwn();
    });
    this.fillMenu();
    this.load(storedTexts(setting.name) ?? setting.examples[0] ?? { text: "" });
  }

  part(selector: string): HTMLElement {
    return find(this.root, selector, HTMLElement);
  }

  get texts(): Texts {
    const texts: Texts = { text: this.editor.text };
    for (const box of BOXES) texts[box] = this.box(box)?.value;
    return texts;
  }

  get subject(): Subject {
    const { text, host = "", data = "", notation, symbols } = this.texts;
    if (this.setting.name === "script") return { about: "script", text, host, data };
    return { about: "grammar", text, notation: notation || null, symbols: symbols || null };
  }

  /** Shows other texts. What the user had typed stays in the menu. */
  open(texts: Texts, chosen: Chosen) {
    if (!areSame(texts, this.texts)) this.keepIfOwn();
    const isWhole = [this.load(texts), this.choices.make(chosen)].every(Boolean);
    this.given = this.texts;
    if (!isWhole) this.setting.notify("The link asks for a choice that this page does not have. The usual one is made.");
  }

  /** Unlike typing, this leaves a link's text unsaved, so it is saved before the link is dropped. */
  private chose() {
    if (location.hash) this.save();
    void this.refreshView();
  }

  private keepIfOwn() {
    const known = [...this.setting.examples, ...(this.given ? [this.given] : [])];
    if (!this.texts.text.trim() || known.some((other) => areSame(other, this.texts))) return;
    keepAsEarlier(this.setting.name, this.texts);
    this.fillMenu();
  }

  refresh() {
    clearTimeout(this.timer);
    void this.editor.check();
    void this.refreshView();
  }

  showFirstView() {
    this.tabs.select("");
    this.refresh();
  }

  private box(name: string) {
    return this.root.querySelector<HTMLInputElement | HTMLTextAreaElement | HTMLSelectElement>(`[name=${name}]`);
  }

  private fillMenu() {
    const { examples, name } = this.setting;
    const titled = (texts: Texts): Example => ({ ...texts, title: `Yours: ${texts.text.trim().slice(0, TITLE_LENGTH)}` });
    const choices = [...examples, ...earlierTexts(name).map(titled)];
    const heading = new Option("Examples…", "", true, true);
    heading.disabled = true;
    this.menu.replaceChildren(heading, ...choices.map(({ title }, index) => new Option(title, String(index))));
    this.menu.onchange = () => {
      const choice = choices[Number(this.menu.value)];
      if (!choice) return;
      this.open(choice, choice.view ? { view: choice.view } : {});
      this.save();
      this.refresh();
    };
  }

  /** Gives whether the menus have what it asks for. */
  private load(texts: Texts): boolean {
    let isWhole = true;
    this.editor.reset(texts.text);
    for (const name of BOXES) {
      const box = this.box(name);
      const value = texts[name] ?? "";
      if (box instanceof HTMLSelectElement) isWhole = pick(box, value) && isWhole;
      else if (box) box.value = value;
    }
    const index = this.setting.examples.findIndex((example) => areSame(example, texts));
    this.menu.value = index < 0 ? "" : String(index);
    this.showWhetherHosted();
    return isWhole;
  }

  private showWhetherHosted() {
    const { host, data } = this.texts;
    this.root.querySelector("details")?.classList.toggle("in-use", Boolean(host?.trim() || data?.trim()));
  }

  private save() {
    if (!store(this.setting.name, JSON.stringify(this.texts))) {
      this.setting.notify("This browser does not store the text, so a reload would lose it.");
    }
    this.setting.onEdit();
  }

  private edited() {
    this.menu.value = "";
    this.showWhetherHosted();
    this.save();
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.refresh(), PAUSE);
  }

  private async refreshView() {
    const number = ++this.requests;
    const name = this.tabs.selected;
    const panel = this.part(".view");
    storeChoices(this.setting.name, this.choices.made);
    for (const options of this.root.querySelectorAll<HTMLElement>("[data-for]")) {
      options.hidden = options.dataset.for !== name;
    }
    let isFresh = false;
    const show = (...content: Node[]) => {
      if (number !== this.requests) return;
      if (panel.dataset.name !== name) panel.scrollTo(0, 0);
      panel.dataset.name = name;
      panel.replaceChildren(...content);
      isFresh = true;
    };
    const add = (content: Node) => (isFresh && number === this.requests ? panel.append(content) : show(content));
    const slowness = setTimeout(() => {
      // The last text's result must not pass for this one's.
      if (!isFresh) show();
      if (number === this.requests) this.part(".working").hidden = false;
    }, SLOW);
    this.engine.stop();
    panel.setAttribute("aria-busy", "true");
    try {
      await this.views[name]?.({ engine: this.engine, subject: this.subject, show, add });
    } catch (error) {
      const message = error instanceof Error ? error.message : String(error);
      add(error instanceof Stopped ? element("p", "remark", "Stopped.") : element("pre", "refusal", message));
    }
    clearTimeout(slowness);
    if (number !== this.requests) return;
    this.part(".working").hidden = true;
    panel.setAttribute("aria-busy", "false");
  }
}
