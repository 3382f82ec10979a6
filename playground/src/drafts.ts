// The user's own texts: the one that is stored, and those that something has replaced, in the menu of examples.
import type { Example } from "./examples";
import { areSame, type Draft, earlierDrafts, readDraft, type RoomName, sharedValue, store, stored, type Texts } from "./texts";

const TITLE_LENGTH = 28;
const MOST_KEPT = 10;

const newWork = () => Math.random().toString(36).slice(2);

export class Drafts {
  /** As it came from a link, so not the user's own. */
  given?: Texts;
  private work = newWork();
  /** What this tab has last stored, or found stored. */
  private lastStored?: Texts;
  /** The earlier drafts, once the browser has refused to store them. */
  private unstored?: Draft[];
  private listed: Example[] = [];

  constructor(
    private readonly room: RoomName,
    private readonly examples: Example[],
    private readonly menu: HTMLSelectElement,
    private readonly present: () => Texts,
    onChoice: (choice: Example) => void,
  ) {
    menu.addEventListener("change", () => {
      const choice = this.listed[Number(menu.value)];
      if (choice) onChoice(choice);
    });
    addEventListener("storage", ({ key, oldValue }) => {
      const replaced = key === `ellone.${room}` ? readDraft(oldValue) : undefined;
      if (replaced && areSame(replaced, present())) this.keepPresent();
      this.fillMenu();
      this.mark();
    });
    this.fillMenu();
  }

  /** The texts to begin with. */
  restore(): Texts {
    this.lastStored = readDraft(stored(this.room));
    return this.lastStored ?? this.examples[0] ?? { text: "" };
  }

  /** Gives whether the browser has stored it. */
  save(): boolean {
    // The tab that wrote this may be closed, and so cannot keep it itself.
    const other = readDraft(sharedValue(this.room));
    if (other && !(this.lastStored && areSame(other, this.lastStored))) this.keep(other);
    const texts = this.present();
    const isStored = store(this.room, JSON.stringify({ ...texts, work: this.work }));
    if (isStored) this.lastStored = texts;
    return isStored;
  }

  /** Before other texts take the place of the present ones. */
  leave() {
    this.keepPresent();
    this.work = newWork();
  }

  /** Shows which entry the present texts are, if they are one. */
  mark() {
    const texts = this.present();
    const index = this.listed.findIndex((entry) => areSame(entry, texts));
    this.menu.value = index < 0 ? "" : String(index);
  }

  private keepPresent() {
    const texts = this.present();
    if (!(this.given && areSame(this.given, texts))) this.keep({ ...texts, work: this.work });
  }

  /** Puts it first, in place of an earlier version of its work. */
  private keep(draft: Draft) {
    if (!draft.text.trim() || this.examples.some((example) => areSame(example, draft))) return;
    const earlier = this.earlier();
    // An entry that was there before this work began is not this work's to replace later.
    const entry = earlier.find((other) => areSame(other, draft)) ?? draft;
    const others = earlier.filter((other) => other !== entry && !(draft.work && other.work === draft.work));
    const all = [entry, ...others].slice(0, MOST_KEPT);
    this.unstored = store(`${this.room}.earlier`, JSON.stringify(all)) ? undefined : all;
    this.fillMenu();
  }

  private earlier(): Draft[] {
    return this.unstored ?? earlierDrafts(this.room);
  }

  private fillMenu() {
    const titled = (texts: Texts): Example => ({ ...texts, title: `Yours: ${texts.text.trim().slice(0, TITLE_LENGTH)}` });
    this.listed = [...this.examples, ...this.earlier().map(titled)];
    const heading = new Option("Examples…", "", true, true);
    heading.disabled = true;
    this.menu.replaceChildren(heading, ...this.listed.map(({ title }, index) => new Option(title, String(index))));
  }
}
