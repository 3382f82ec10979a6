// The text's editor: CodeMirror, with the engine behind its colours, underlines, hover and completion.
import { autocompletion, type CompletionContext } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap, invertedEffects, isolateHistory } from "@codemirror/commands";
import { bracketMatching, indentUnit } from "@codemirror/language";
import { type Diagnostic, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { EditorState, type Extension, StateEffect, StateField, type Transaction } from "@codemirror/state";
import {
  Decoration,
  type DecorationSet,
  EditorView,
  highlightSpecialChars,
  hoverTooltip,
  keymap,
  lineNumbers,
} from "@codemirror/view";
import { button, element } from "./dom";
import { Engine, Stopped } from "./engine";
import type { Checked, Fix, Problem, Subject } from "./questions";

const MOST_LISTED = 50;

const setMarks = StateEffect.define<DecorationSet>();

/** Until the next answer, the colours move with the text. */
const marks = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update: (old, change) => change.effects.find((effect) => effect.is(setMarks))?.value ?? old.map(change.changes),
  provide: (field) => EditorView.decorations.from(field),
});

/** What goes with a change of the text, outside the editor. Undoing the change swaps the two. */
export interface Companion {
  apply: () => void;
  revert: () => void;
}

const companion = StateEffect.define<Companion>();
const companionsOf = (change: Transaction) => change.effects.flatMap((effect) => (effect.is(companion) ? [effect.value] : []));

/** Left to itself, Chromium takes seconds to replace some thousand coloured tokens. */
function typeOverSelection(event: InputEvent, view: EditorView): boolean {
  if (event.inputType !== "insertText" || !event.data || view.state.selection.main.empty) return false;
  view.dispatch(view.state.replaceSelection(event.data), { userEvent: "input.type", scrollIntoView: true });
  return true;
}

export interface EditorSetting {
  parent: HTMLElement;
  problems: HTMLElement;
  label: string;
  subject: () => Subject;
  onChange: () => void;
  onRun: () => void;
}

export class Editor {
  readonly engine = new Engine();
  private readonly view: EditorView;
  private readonly extensions: Extension;

  constructor(private readonly setting: EditorSetting) {
    const run = () => {
      setting.onRun();
      return true;
    };
    this.extensions = [
      lineNumbers(),
      history(),
      highlightSpecialChars(),
      bracketMatching(),
      indentUnit.of("    "),
      marks,
      autocompletion({ override: [(context) => this.complete(context)], icons: false }),
      hoverTooltip((_, at) => this.hover(at), { hideOnChange: true }),
      keymap.of([{ key: "Mod-Enter", run }, ...defaultKeymap, ...historyKeymap, ...lintKeymap]),
      EditorView.lineWrapping,
      EditorState.languageData.of(() => [{ commentTokens: { line: "#" } }]),
      EditorView.contentAttributes.of({ "aria-label": setting.label }),
      invertedEffects.of((change) => companionsOf(change).map(({ apply, revert }) => companion.of({ apply: revert, revert: apply }))),
      EditorView.updateListener.of((update) => {
        for (const { apply } of update.transactions.flatMap(companionsOf)) apply();
        if (update.docChanged) setting.onChange();
      }),
      EditorView.domEventHandlers({ beforeinput: typeOverSelection }),
    ];
    this.view = new EditorView({ parent: setting.parent, extensions: this.extensions });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  /** One step for undo. */
  replace(insert: string, beside?: Companion) {
    this.view.dispatch({
      changes: { from: 0, to: this.view.state.doc.length, insert },
      effects: beside && companion.of(beside),
      annotations: isolateHistory.of("full"),
      scrollIntoView: true,
    });
    this.view.focus();
  }

  /** Begins anew, with nothing to undo. */
  reset(doc: string) {
    this.view.setState(EditorState.create({ doc, extensions: this.extensions }));
  }

  /** Underlines and lists the problems of the text as it is now. */
  async check() {
    const { doc } = this.view.state;
    this.engine.stop();
    try {
      const checked = await this.engine.ask(this.setting.subject(), "check", {});
      if (doc === this.view.state.doc) this.show(checked);
    } catch (error) {
      if (error instanceof Stopped || !(error instanceof Error)) return;
      this.show({ problems: [], marks: [] });
      this.setting.problems.replaceChildren(element("li", "error", element("pre", "", error.message)));
    }
  }

  private show(checked: Checked) {
    const { state } = this.view;
    const apply = ({ changes }: Fix) => {
      // A fix is for the text that was checked.
      if (state.doc === this.view.state.doc) this.view.dispatch({ changes, scrollIntoView: true });
      this.view.focus();
    };
    const underline = ({ from, to, severity, message, notes, fixes }: Problem): Diagnostic => ({
      from,
      to,
      severity,
      message: [message, ...notes].join("\n"),
      actions: fixes.map((fix) => ({ name: fix.title, apply: () => apply(fix) })),
    });
    const coloured = checked.marks
      .filter(({ from, to }) => from < to)
      .map((mark) => Decoration.mark({ class: `token-${mark.class}` }).range(mark.from, mark.to));
    this.view.dispatch(setDiagnostics(state, checked.problems.map(underline)), {
      effects: setMarks.of(Decoration.set(coloured, true)),
    });
    const items = checked.problems.slice(0, MOST_LISTED).map((problem) => this.listed(problem, apply));
    const hidden = checked.problems.length - items.length;
    if (hidden > 0) items.push(element("li", "", `${hidden} more are underlined.`));
    if (items.length === 0) items.push(element("li", "none", "The checker finds no problem."));
    this.setting.problems.replaceChildren(...items);
  }

  private listed(problem: Problem, apply: (fix: Fix) => void): HTMLLIElement {
    const place = button(`${problem.severity}, line ${problem.line}`, () => {
      const anchor = Math.min(problem.from, this.view.state.doc.length);
      this.view.dispatch({ selection: { anchor }, scrollIntoView: true });
      this.view.focus();
    });
    place.className = "place";
    return element(
      "li",
      problem.severity,
      place,
      element("span", "", ...withCode(problem.message)),
      ...problem.notes.map((note) => element("div", "note", ...withCode(note))),
      element("div", "fixes", ...problem.fixes.map((fix) => this.fixButton(fix, apply))),
    );
  }

  private fixButton(fix: Fix, apply: (fix: Fix) => void): HTMLButtonElement {
    const made = button("", () => apply(fix));
    made.append(...withCode(fix.title));
    return made;
  }

  private async complete(context: CompletionContext) {
    const subject = this.setting.subject();
    if (subject.about !== "script" || !(context.explicit || context.matchBefore(/[\p{L}\p{N}_."]$/u))) return null;
    const found = await this.engine.ask(subject, "complete", { at: context.pos }).catch(() => null);
    if (!found) return null;
    const typed = context.state.sliceDoc(found.from, context.pos);
    // Enter after a whole word must begin a line, and not take a longer word.
    if (!context.explicit && found.options.some(({ label }) => label === typed)) return null;
    const options = found.options
      .filter(({ label }) => label.toLowerCase().startsWith(typed.toLowerCase()))
      .map(({ label, detail, info }) => ({ label, detail: detail ?? undefined, info: info ?? undefined }));
    return { from: found.from, to: found.to, options, filter: false };
  }

  private async hover(at: number) {
    const found = await this.engine.ask(this.setting.subject(), "hover", { at }).catch(() => null);
    if (!found) return null;
    const help = element("div", "", ...withCode(found.help ?? ""));
    const dom = element("div", "hover", element("code", "", found.heading), help);
    return { pos: found.from, end: found.to, above: true, create: () => ({ dom }) };
  }
}

/** Messages quote code in backticks. One that holds a backtick itself is shown as it is. */
function withCode(text: string): (Node | string)[] {
  const parts = text.split("`");
  if (parts.length % 2 === 0 || text.includes("``")) return [text];
  return parts.map((part, index) => (index % 2 === 1 ? element("code", "", part) : part));
}
