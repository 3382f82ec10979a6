// One half of the playground: a text with its boxes and examples, and views of it that follow the typing.
import { Choices, pick } from "./choices";
import { element, find } from "./dom";
import { Drafts } from "./drafts";
import { Editor } from "./editor";
import { Engine, Stopped } from "./engine";
import type { Example } from "./examples";
import type { Subject } from "./questions";
import { Tabs } from "./tabs";
import { areSame, BOXES, type Chosen, type RoomName, storeChoices, storedChoices, type Texts } from "./texts";

/** Milliseconds after the last key, and before work counts as slow enough to mention. */
const PAUSE = 150;
const SLOW = 200;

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
  onChoice: (room: RoomName) => void;
  notify: (text: string) => void;
}

export class Room {
  readonly root: HTMLElement;
  readonly editor: Editor;
  readonly choices: Choices;
  readonly drafts: Drafts;
  private readonly engine = new Engine();
  private readonly tabs: Tabs;
  private readonly views: Views;
  private timer?: number;
  private requests = 0;

  constructor(private readonly setting: RoomSetting) {
    this.root = find(document, `#${setting.name}`, HTMLElement);
    const menu = find(this.root, ".examples", HTMLSelectElement);
    this.drafts = new Drafts(setting.name, setting.examples, menu, () => this.texts, (choice) => {
      this.open(choice, choice.view ? { view: choice.view } : {});
      this.drafts.given = undefined;
      this.save();
      this.refresh();
    });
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
    this.load(this.drafts.restore());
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
    // A link to the user's own text does not make it any less their own.
    const isOther = !areSame(texts, this.texts);
    if (isOther) this.drafts.leave();
    const isWhole = [this.load(texts), this.choices.make(chosen)].every(Boolean);
    if (isOther) this.drafts.given = this.texts;
    if (!isWhole) this.setting.notify("The link asks for a choice that this page does not have. The usual one is made.");
  }

  openStored() {
    const texts = this.drafts.restore();
    if (areSame(texts, this.texts)) return;
    this.drafts.leave();
    this.load(texts);
    this.drafts.given = undefined;
  }

  private chose() {
    this.setting.onChoice(this.setting.name);
    void this.refreshView();
  }

  refresh() {
    clearTimeout(this.timer);
    void this.editor.check();
    void this.refreshView();
  }

  showFirstView() {
    this.tabs.select("");
    this.setting.onChoice(this.setting.name);
    this.refresh();
  }

  private box(name: string) {
    return this.root.querySelector<HTMLInputElement | HTMLTextAreaElement | HTMLSelectElement>(`[name=${name}]`);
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
    this.drafts.mark();
    this.showWhetherHosted();
    return isWhole;
  }

  private showWhetherHosted() {
    const { host, data } = this.texts;
    this.root.querySelector("details")?.classList.toggle("in-use", Boolean(host?.trim() || data?.trim()));
  }

  private save() {
    if (!this.drafts.save()) {
      this.setting.notify("This browser does not store the text, so a reload would lose it.");
    }
    this.drafts.mark();
    this.setting.onEdit();
  }

  private edited() {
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
