// What the user has typed, in the browser's storage and in links.

export type RoomName = "script" | "grammar";

/** The main text, and the boxes beside it. */
export interface Texts {
  text: string;
  host?: string;
  data?: string;
  input?: string;
}

export const BOXES = ["host", "data", "input"] as const;

export function areSame(a: Texts, b: Texts): boolean {
  return a.text === b.text && BOXES.every((box) => (a[box] ?? "") === (b[box] ?? ""));
}

/** A browser may refuse storage altogether. */
export function stored(key: string): string | null {
  try {
    return localStorage.getItem(`ellone.${key}`);
  } catch {
    return null;
  }
}

export function store(key: string, value: string): boolean {
  try {
    localStorage.setItem(`ellone.${key}`, value);
    return true;
  } catch {
    return false;
  }
}

export function storedTexts(key: string): Texts | undefined {
  try {
    const texts = JSON.parse(stored(key) ?? "") as Texts;
    const isWhole = typeof texts.text === "string" && BOXES.every((box) => typeof (texts[box] ?? "") === "string");
    return isWhole ? texts : undefined;
  } catch {
    return undefined;
  }
}

export function fragmentOf(room: RoomName, texts: Texts): string {
  // A chat program may take a last bracket or stop for punctuation, and cut it off.
  const encoded = (text: string) =>
    encodeURIComponent(text.toWellFormed()).replace(/[!'()*]|\.$/g, (sign) => `%${sign.charCodeAt(0).toString(16)}`);
  const boxes = BOXES.flatMap((box) => (texts[box] ? [`&${box}=${encoded(texts[box])}`] : []));
  return `#${room}=${encoded(texts.text)}${boxes.join("")}`;
}

/** Throws a `URIError` if the encoding is broken. A `+` is a plus, not a space. */
export function readFragment(fragment: string): { room: RoomName; texts: Texts } | undefined {
  const room = (["script", "grammar"] as const).find((name) => fragment.startsWith(`#${name}=`));
  if (!room) return undefined;
  const [text = "", ...rest] = fragment.slice(`#${room}=`.length).split(/&(?=host=|data=|input=)/);
  const texts: Texts = { text: decodeURIComponent(text) };
  for (const box of BOXES) {
    const part = rest.find((part) => part.startsWith(`${box}=`));
    if (part) texts[box] = decodeURIComponent(part.slice(`${box}=`.length));
  }
  return { room, texts };
}
