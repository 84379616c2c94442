// The keys that work anywhere on a song's screen. Each lane has its own as well.
import { page, select, stateOf } from "../state/page.js";
import { playOrPause } from "../state/player.js";
import { discard } from "../state/requests.js";
import { redo, undo } from "../state/revisions.js";

export function onShortcut(event) {
  const { shown, dialog, signIn } = page.get();
  const { song, reading } = stateOf(shown);
  if (!song || dialog || signIn || event.defaultPrevented) return;
  const { target, shiftKey } = event;
  const command = (event.ctrlKey || event.metaKey) && event.key.toLowerCase();
  // Text that is being typed has an undo of its own.
  const isTyping =
    target.matches("input, textarea") && target.value && target.closest("[data-unsaved]");
  if (event.key === "Escape" && reading) discard(shown);
  else if (event.key === "Escape") select(song, null);
  else if (command === "z" && !isTyping) (shiftKey ? redo : undo)(song);
  else if (command === "y" && !isTyping) redo(song);
  else if (event.key === " " && !target.matches("button, input, select, textarea, summary"))
    playOrPause();
  else return;
  event.preventDefault();
}
