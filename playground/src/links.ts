// Texts and choices in an address's fragment.
import { BOXES, CHOICES, type Chosen, type RoomName, type Texts } from "./texts";

export function fragmentOf(room: RoomName, texts: Texts, chosen: Chosen): string {
  // A chat program may take a last bracket or stop for punctuation, and cut it off.
  const encoded = (text: string) =>
    encodeURIComponent(text.toWellFormed()).replace(/[!'()*]|\.$/g, (sign) => `%${sign.charCodeAt(0).toString(16)}`);
  const boxes = BOXES.flatMap((box) => (texts[box] ? [`&${box}=${encoded(texts[box])}`] : []));
  const choices = Object.entries(chosen).map(([name, value]) => `&${name}=${encoded(value)}`);
  return `#${room}=${encoded(texts.text)}${boxes.join("")}${choices.join("")}`;
}

export interface Link {
  room: RoomName;
  texts: Texts;
  chosen: Chosen;
  /** What looks like a field but is none, and so has become part of a text. */
  stray?: string;
}

/** Throws a `URIError` if the encoding is broken. A `+` is a plus, not a space. */
export function readFragment(fragment: string): Link | undefined {
  const room = (["script", "grammar"] as const).find((name) => fragment.startsWith(`#${name}=`));
  if (!room) return undefined;
  const beforeField = new RegExp(`&(?=(?:${[...BOXES, ...CHOICES].join("|")})=)`);
  const [text = "", ...rest] = fragment.slice(`#${room}=`.length).split(beforeField);
  const fields = (names: readonly string[]) => {
    const found: Record<string, string> = {};
    for (const name of names) {
      const part = rest.find((part) => part.startsWith(`${name}=`));
      if (part) found[name] = decodeURIComponent(part.slice(`${name}=`.length));
    }
    return found;
  };
  const stray = /&\w+=/.exec([text, ...rest].join(" "))?.[0];
  return { room, texts: { text: decodeURIComponent(text), ...fields(BOXES) }, chosen: fields(CHOICES), stray };
}
