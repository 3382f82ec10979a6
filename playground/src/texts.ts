// What the user has typed, and how the browser stores it.

export type RoomName = "script" | "grammar";

/** The main text, and the boxes beside it. */
export interface Texts {
  text: string;
  host?: string;
  data?: string;
  input?: string;
  notation?: string;
  symbols?: string;
}

export const BOXES = ["host", "data", "input", "notation", "symbols"] as const;
export const CHOICES = ["view", "table", "rewriting", "parser", "recovery"] as const;

/** How the texts are looked at. */
export type Chosen = Partial<Record<(typeof CHOICES)[number], string>>;

export function areSame(a: Texts, b: Texts): boolean {
  return a.text === b.text && BOXES.every((box) => (a[box] ?? "") === (b[box] ?? ""));
}

/** The tab's own storage comes first, so that two tabs keep their own texts. A browser may refuse both. */
export function stored(key: string): string | null {
  try {
    return sessionStorage.getItem(`ellone.${key}`) ?? localStorage.getItem(`ellone.${key}`);
  } catch {
    return null;
  }
}

export function store(key: string, value: string): boolean {
  try {
    sessionStorage.setItem(`ellone.${key}`, value);
    localStorage.setItem(`ellone.${key}`, value);
    return true;
  } catch {
    return false;
  }
}

function isTexts(value: unknown): value is Texts {
  const texts = value as Texts | null;
  return typeof texts?.text === "string" && BOXES.every((box) => typeof (texts[box] ?? "") === "string");
}

/** A version of a piece of work. All versions that one tab makes by typing have the same `work`. */
export interface Draft extends Texts {
  work?: string;
}

export function readDraft(json: string | null): Draft | undefined {
  try {
    return [JSON.parse(json ?? "") as unknown].find(isTexts);
  } catch {
    return undefined;
  }
}

/** What the last tab to write has stored, which may be another than this. */
export function sharedValue(key: string): string | null {
  try {
    return localStorage.getItem(`ellone.${key}`);
  } catch {
    return null;
  }
}

export function storedChoices(room: RoomName): Chosen {
  const fields = new URLSearchParams(stored(`${room}.choices`) ?? "");
  return Object.fromEntries(CHOICES.flatMap((name) => fields.getAll(name).map((value) => [name, value])));
}

export function storeChoices(room: RoomName, chosen: Chosen) {
  store(`${room}.choices`, new URLSearchParams(chosen).toString());
}

/** The user's own texts that have been replaced, in any tab, the latest first. */
export function earlierDrafts(room: RoomName): Draft[] {
  try {
    return (JSON.parse(sharedValue(`${room}.earlier`) ?? "[]") as unknown[]).filter(isTexts);
  } catch {
    return [];
  }
}
