// A row of tabs, which the arrow keys move along.

export class Tabs {
  private readonly tabs: HTMLElement[];

  constructor(list: HTMLElement, onChoice: (name: string) => void) {
    this.tabs = [...list.querySelectorAll<HTMLElement>("[role=tab]")];
    const choose = (tab: HTMLElement | undefined) => {
      if (!tab?.dataset.name) return;
      this.select(tab.dataset.name);
      tab.focus();
      onChoice(tab.dataset.name);
    };
    this.tabs.forEach((tab, index) => {
      const targets: Record<string, number> = { ArrowLeft: index - 1, ArrowRight: index + 1, Home: 0, End: -1 };
      tab.addEventListener("click", () => choose(tab));
      tab.addEventListener("keydown", (event) => {
        const target = targets[event.key];
        if (target === undefined) return;
        event.preventDefault();
        choose(this.tabs.at(target % this.tabs.length));
      });
    });
    this.select("");
  }

  get selected(): string {
    return this.tabs.find((tab) => tab.tabIndex === 0)?.dataset.name ?? "";
  }

  /** The first, if none has this name. */
  select(name: string) {
    const chosen = this.tabs.find((tab) => tab.dataset.name === name) ?? this.tabs[0];
    for (const tab of this.tabs) {
      tab.setAttribute("aria-selected", String(tab === chosen));
      tab.tabIndex = tab === chosen ? 0 : -1;
    }
  }
}
