// Loading a song's current revision, and changing it. A song's changes and loads take turns.
import { Refusal } from "../links/errors.js";
import { call } from "../links/tools.js";
import { warningsIn } from "../links/wording.js";
import { carried, succeed } from "./marks.js";
import { stateOf, update } from "./page.js";
import { notify, runTask } from "./tasks.js";

export const FIRST_REVISION = 1;

const queues = new Map();

// Runs `work` once all that was asked of the song before is done.
export function inTurn(id, work) {
  const result = (queues.get(id) ?? Promise.resolve()).then(work);
  queues.set(
    id,
    result.catch(() => {}),
  );
  return result;
}

// To be called in turn. The selection stays with its music.
export async function load(id, task) {
  const before = stateOf(id).song;
  const described = await call("describe_song", { song: id, full: true });
  const { revision } = described;
  const args = { song: id, revision, since: before?.revision ?? revision };
  const { detail, ...view } = await call("show_song", args, task).catch(withoutSound(described));
  const song = {
    ...described,
    ...view,
    ...detail,
    id: described.song,
    levels: detail.levels
      .map((level) => ({ ...level, kind: "level" }))
      .sort((a, b) => a.start - b.start),
    pauses: detail.pauses.map((pause) => ({ ...pause, kind: "pause" })),
  };
  if (before) succeed(before, song);
  update(id, { song, selection: before && carried(stateOf(id).selection, before, song) });
  return song;
}

// A revision that cannot be rendered is still shown, or its edit could not be undone.
const withoutSound =
  ({ duration }) =>
  (error) => {
    if (!(error instanceof Refusal)) throw error;
    const notes = [`Warning: This version cannot be played. ${error.message}`];
    notify("failed", warningsIn(notes[0])[0]);
    const fades = { in: { start: 0, end: 0 }, out: { start: duration, end: duration } };
    return {
      waveform: [],
      spots: [],
      notes,
      detail: { fades, levels: [], pauses: [], bars_now: [] },
    };
  };

// `work` is given the song as it stands in its turn. Whether it fails or not, the page then shows
// what is stored. If that cannot be loaded now, it is when the server answers again.
export function change(id, doing, work, then) {
  return runTask(doing, (task) =>
    inTurn(id, async () => {
      const reload = () => load(id, task).catch(() => null);
      const result = await work(stateOf(id).song ?? (await load(id)), task).catch(async (error) => {
        await reload();
        throw error;
      });
      const song = await reload();
      for (const warning of warningsIn(result?.text ?? "")) notify("warning", warning);
      if (song) then?.(song, result);
    }),
  );
}

// One revision, from steps of apply_edits. The user made `marks` in the revision `seen`. Earlier
// edits may still be waiting, so `stepsFor` gets the song and the marks as those leave them.
export function edit(seen, doing, marks, stepsFor, then) {
  const work = async (song, task) => {
    const operations = stepsFor(song, ...marksNow(marks, seen, song));
    if (!operations.length) return null;
    return call("apply_edits", { song: song.id, base_revision: song.revision, operations }, task);
  };
  return change(seen.id, doing, work, then);
}

export function marksNow(marks, seen, song) {
  const now = marks.map((mark) => mark && carried(mark, seen, song));
  if (now.some((mark, index) => marks[index] && !mark)) {
    throw new Error("An earlier edit took that part away.");
  }
  return now;
}

export const undo = ({ id }) => change(id, "undo", () => call("undo", { song: id }));
export const redo = ({ id }) => change(id, "redo", () => call("redo", { song: id }));
