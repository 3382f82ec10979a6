// The page: its two rooms, and links to what is in them.
import { find } from "./dom";
import { GRAMMARS, SCRIPTS } from "./examples";
import { grammarViews } from "./grammar-views";
import { fragmentOf, readFragment } from "./links";
import { Room } from "./room";
import { scriptViews } from "./script-views";
import { Tabs } from "./tabs";
import { type RoomName, store, stored } from "./texts";

const NOTICE_MILLISECONDS = 6000;

const notice = find(document, "#notice", HTMLElement);
let noticeTimer: number | undefined;

function notify(text: string) {
  notice.textContent = text;
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => notice.replaceChildren(), NOTICE_MILLISECONDS);
}

/** Otherwise a reload would open the link again, in place of what has been typed since. */
function dropFragment() {
  if (location.hash) history.replaceState(null, "", location.pathname + location.search);
}

/** A link that is still in the address bar follows the choices, so that a reload keeps them. */
function updateFragment(name: RoomName) {
  if (location.hash.startsWith(`#${name}=`)) showFragment(name);
}

function showFragment(name: RoomName) {
  history.replaceState(null, "", fragmentOf(name, rooms[name].texts, rooms[name].choices.made));
}

const shared = { onEdit: dropFragment, onChoice: updateFragment, notify };
const rooms: Record<RoomName, Room> = {
  script: new Room({ ...shared, name: "script", examples: SCRIPTS, views: (room) => scriptViews(room, notify) }),
  grammar: new Room({ ...shared, name: "grammar", examples: GRAMMARS, views: grammarViews }),
};
const roomNamed = (name: string | null): RoomName => (name === "grammar" ? "grammar" : "script");
const tabs = new Tabs(find(document, "#rooms", HTMLElement), (name) => enter(roomNamed(name)));

function enter(name: RoomName) {
  tabs.select(name);
  store("room", name);
  for (const room of Object.values(rooms)) room.root.hidden = room !== rooms[name];
  rooms[name].refresh();
}

/** Gives whether the address has a text. */
function followLink(): boolean {
  try {
    const link = readFragment(location.hash);
    if (!link) {
      if (location.hash) notify("The link was not opened, since it does not begin with #script= or #grammar=.");
      return false;
    }
    if (link.stray) notify(`A link has no field ${link.stray}, so that is taken as part of the text.`);
    rooms[link.room].open(link.texts, link.chosen);
    enter(link.room);
    return true;
  } catch (error) {
    if (!(error instanceof URIError)) throw error;
    notify("The link is damaged, perhaps cut short, so it was not opened. A % in it must be written %25.");
    return false;
  }
}

async function copyLink() {
  showFragment(roomNamed(tabs.selected));
  try {
    await navigator.clipboard.writeText(location.href);
    notify("The link is copied.");
  } catch {
    notify("The link is in the address bar; copy it from there.");
  }
}

find(document, "#copy", HTMLElement).addEventListener("click", () => void copyLink());
addEventListener("hashchange", () => {
  if (followLink() || location.hash) return;
  // Back or Forward has led from a link to the user's own texts.
  for (const room of Object.values(rooms)) room.openStored();
  enter(roomNamed(tabs.selected));
});
if (!followLink()) enter(roomNamed(stored("room")));
