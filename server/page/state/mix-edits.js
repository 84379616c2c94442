// What can be done to levels, stems, fades and pauses. Each action gives whether it was saved.
import { isSameTime } from "../times.js";
import { carried, endsOf, likest, markIn, placeText, rangeMark } from "./marks.js";
import { select, stateOf } from "./page.js";
import { edit } from "./revisions.js";

function levelStep({ places: [start, end], db, mute, beep, ramp, stem }) {
  return { op: "set_level", start, end, db, mute, beep, ramp, stem };
}

export const removeLevel = (seen, level) =>
  edit(seen, "remove the level", [level], (_, now) => [{ ...levelStep(now), remove: true }]);

// `wanted` is `level` with another `start`, `end` or `db`. An end that stays keeps its exact place.
export function changeLevel(seen, level, wanted) {
  const changed = ["start", "end", "db"].filter((name) => wanted[name] !== level[name]);
  const span = rangeMark(wanted.start, wanted.end);
  const stepsFor = (song, now, spanNow) => {
    if (!changed.length) return [];
    const values = { ...endsOf(song, spanNow), db: wanted.db };
    const added = {
      ...levelStep(now),
      ...Object.fromEntries(changed.map((name) => [name, values[name]])),
    };
    return [{ ...levelStep(now), remove: true }, ...(added.db === 0 ? [] : [added])];
  };
  // It may have moved clear of where it was, and would then be lost to the selection.
  const reselect = (song) => {
    const kin = song.levels.filter(({ stem }) => stem === level.stem);
    if (!stateOf(song.id).selection) select(song, likest(kin, carried(span, seen, song)));
  };
  return edit(seen, "change the level", [level, span], stepsFor, reselect);
}

export const isStemMuted = (song, stem, { start, end }) =>
  song.levels.some(
    (level) =>
      level.stem === stem &&
      level.mute &&
      (level.start < start || isSameTime(level.start, start)) &&
      (level.end > end || isSameTime(level.end, end)),
  );

// With no `span`, in the whole song.
export function setStemMuted(seen, stem, span, isMuted) {
  return edit(seen, `${isMuted ? "mute" : "bring back"} the ${stem} stem`, [span], (song, now) => {
    const ends = now ? endsOf(song, now) : { start: "start", end: "end" };
    return [{ op: "set_level", stem, ...ends, ...(isMuted ? { mute: true } : { db: 0 }) }];
  });
}

export const fadeSeconds = ({ fades }, direction) => fades[direction].end - fades[direction].start;

export const setFade = (seen, direction, seconds) =>
  edit(seen, `fade ${direction}`, [], (song) =>
    isSameTime(seconds, fadeSeconds(song, direction)) ? [] : [{ op: "fade", direction, seconds }],
  );

export const removePause = (seen, pause) =>
  edit(seen, "remove the pause", [pause], (_, { bars }) => [
    { op: "delete_bars", first_bar: bars[0], last_bar: bars[1] },
  ]);

export const addPause = (seen, place, args) =>
  edit(seen, "add the pause", [markIn(place)], (song, mark) => [
    { op: "insert_pause", at: placeText(song, place, mark), ...args },
  ]);
