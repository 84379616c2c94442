// Choosing a place in the song from a menu: a section, the playhead, or one of its ends.
import { carried, momentMark, sectionMark } from "../state/marks.js";
import { player } from "../state/player.js";
import { Choice } from "./forms.js";
import { html, useState } from "./html.js";

const NAMES = { "": "Nothing", start: "The start", playhead: "The playhead", end: "The end" };

// Gives the menu, and a function for its place. A chosen section stays so through edits. The first
// of `others` is chosen at first.
export function usePlace(song, label, others) {
  const [chosen, choose] = useState({ value: others[0] });
  const section = chosen.mark && carried(chosen.mark, chosen.song, song);
  const value = section ? String(section.number) : (chosen.value ?? others[0]);
  const options = [
    ...others.map((name) => [name, NAMES[name]]),
    ...song.sections.map((row) => [String(row.number), row.name]),
  ];
  const onChoose = (next) =>
    choose(next in NAMES ? { value: next } : { mark: sectionMark(song.sections[next - 1]), song });
  const menu = html`<${Choice} ...${{ label, options, value, onChoose }} />`;
  const place = () =>
    section ?? (value === "playhead" ? momentMark(player.get().time) : value || null);
  return [menu, place];
}
