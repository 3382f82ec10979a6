// The menu of examples, and in it the user's own texts that something has replaced.
import type { Example } from "./examples";
import { areSame, earlierTexts, keepAsEarlier, type RoomName, type Texts } from "./texts";

const TITLE_LENGTH = 28;

export class Drafts {
  /** As it came from an example or a link, so not the user's own. */
  given?: Texts;
  /** The version of the present work that is in the menu already. */
  private kept?: Texts;
  private listed: Example[] = [];

  constructor(
    private readonly room: RoomName,
    private readonly examples: Example[],
    private readonly menu: HTMLSelectElement,
    onChoice: (choice: Example) => void,
  ) {
    menu.addEventListener("change", () => {
      const choice = this.listed[Number(menu.value)];
      if (choice) onChoice(choice);
    });
    this.fillMenu();
  }

  /** Shows which entry the texts are, if they are one. */
  mark(texts?: Texts) {
    const index = this.listed.findIndex((entry) => texts && areSame(entry, texts));
    this.menu.value = index < 0 ? "" : String(index);
  }

  /** Keeps work that goes on, in place of its last version. */
  keepForNow(texts: Texts) {
    const known = [...this.examples, ...(this.given ? [this.given] : [])];
    if (!texts.text.trim() || known.some((other) => areSame(other, texts))) return;
    // An entry that was there before this work began is not this work's to replace.
    if (!earlierTexts(this.room).some((other) => areSame(other, texts))) {
      keepAsEarlier(this.room, texts, this.kept);
      this.kept = texts;
    }
    this.fillMenu();
  }

  /** Keeps work that is left. */
  keep(texts: Texts) {
    this.keepForNow(texts);
    this.kept = undefined;
  }

  private fillMenu() {
    const titled = (texts: Texts): Example => ({ ...texts, title: `Yours: ${texts.text.trim().slice(0, TITLE_LENGTH)}` });
    this.listed = [...this.examples, ...earlierTexts(this.room).map(titled)];
    const heading = new Option("Examples…", "", true, true);
    heading.disabled = true;
    this.menu.replaceChildren(heading, ...this.listed.map(({ title }, index) => new Option(title, String(index))));
  }
}
