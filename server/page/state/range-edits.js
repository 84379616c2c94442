// What can be done to a range. Each action gives whether it was saved.
import { isSameTime } from "../times.js";
import { carried, endsOf, likest, nameOf } from "./marks.js";
import { select, stateOf } from "./page.js";
import { edit } from "./revisions.js";

// The range then gives way to what `nextSelection` picks, unless the user has selected another.
function editRange(seen, verb, range, stepFor, nextSelection = () => null) {
  const reselect = (song) => {
    const [{ selection }, now] = [stateOf(song.id), carried(range, seen, song)];
    const isSame = (side) => isSameTime(selection?.[side], now?.[side]);
    if (isSame("start") && isSame("end")) select(song, nextSelection(song, now));
  };
  const stepsFor = (song, now) => [stepFor(endsOf(song, now))];
  return edit(seen, `${verb} ${nameOf(range)}`, [range], stepsFor, reselect);
}

const keeping = ({ start = "start", end = "end" }) => ({
  op: "arrange",
  parts: [`${start} to ${end}`],
});

export const keepRange = (seen, range) => editRange(seen, "keep", range, keeping);

export const cutRange = (seen, range) =>
  editRange(seen, "cut", range, ({ start, end }) => {
    if (start === "start" && end === "end") throw new Error("That is the whole song.");
    // At either end of the song there is no join, so the cut need not be on a bar line.
    if (start === "start") return keeping({ start: end });
    if (end === "end") return keeping({ end: start });
    return { op: "delete_bars", first_bar: start, last_bar: end };
  });

// `setting` is one of `db`, `mute` and `beep`. The new level is selected, to be adjusted.
export function addLevel(seen, verb, range, setting) {
  const isAlike = (level) =>
    !level.stem && Object.entries(setting).every(([name, value]) => level[name] === value);
  const added = (song, now) => likest(song.levels.filter(isAlike), now);
  return editRange(seen, verb, range, (ends) => ({ op: "set_level", ...ends, ...setting }), added);
}
