// What can be done to a song's sections. Each action gives whether it was saved.
import { clock, isSameTime } from "../times.js";
import { markIn, momentMark, placeText } from "./marks.js";
import { edit } from "./revisions.js";

// One step of apply_edits. Its other arguments may depend on the section and a second mark, and are
// false if there is nothing to change.
function editSection(seen, doing, op, marks, argsFor = () => ({})) {
  return edit(seen, doing, marks, (song, row, other) => {
    const args = argsFor(row, other, song);
    return args ? [{ op, section: row.number, ...args }] : [];
  });
}

export const deleteSection = (seen, section) =>
  editSection(seen, `delete ${section.name}`, "delete_section", [section]);

export const repeatSection = (seen, section) =>
  edit(seen, `repeat ${section.name}`, [section], (_, { number }) => [
    { op: "insert_section", before: number + 1, copy_of: number },
  ]);

// `direction` is -1 or 1.
export const nudgeSection = (seen, section, direction) =>
  editSection(seen, `move ${section.name}`, "move_section", [section], ({ number }, _, song) => {
    if (!song.sections[number - 1 + direction]) {
      throw new Error(`It is ${direction < 0 ? "first" : "last"} already.`);
    }
    return { before: direction < 0 ? number - 1 : number + 2 };
  });

// With no `following` section, to the end.
export const moveSection = (seen, section, following) =>
  editSection(seen, `move ${section.name}`, "move_section", [section, following], (_, next) => ({
    before: next?.number ?? "end",
  }));

export function setSectionType(seen, section, type) {
  const argsFor = (row) => (row.type !== type || row.doubts.includes("type")) && { type };
  return editSection(
    seen,
    `change the type of ${section.name}`,
    "relabel_section",
    [section],
    argsFor,
  );
}

export function setSectionStart(seen, section, bar) {
  const marks = [section, momentMark(seen.bar_times[bar - 1])];
  const argsFor = (row, { start }) =>
    !isSameTime(row.start, start) && { first_bar: clock(start, 3) };
  return editSection(seen, `move the start of ${section.name}`, "relabel_section", marks, argsFor);
}

export const mergeWithNext = (seen, section) =>
  editSection(seen, `join ${section.name} with the next section`, "merge_sections", [section]);

export const splitAt = (seen, time) =>
  edit(seen, `start a section at ${clock(time)}`, [momentMark(time)], (_, { start }) => [
    { op: "split_section", seconds: start },
  ]);

export const bringIn = (seen, source, place, args) =>
  edit(seen, `bring in “${source.name}”`, [markIn(place)], (song, mark) => [
    { op: "insert_from", source: source.song, before: placeText(song, place, mark), ...args },
  ]);
