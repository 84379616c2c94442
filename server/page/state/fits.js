// Fitting a song to a length, and the other takes of that fit.
import { call } from "../links/tools.js";
import { clock } from "../times.js";
import { markIn, placeText } from "./marks.js";
import { stateOf, update } from "./page.js";
import { change, marksNow } from "./revisions.js";

// The takes count only while the song stands at one of them.
export const takesOf = ({ song, takes }) =>
  takes?.revisions.includes(song.revision) ? takes : null;

// `hit` is a place, which is to land at `wish.hit_at`.
export function fit(seen, wish, hit) {
  const doing = wish.seconds ? `fit the song to ${clock(wish.seconds, 1)}` : "land the hit";
  return change(seen.id, doing, async (song, task) => {
    const [mark] = marksNow([markIn(hit)], seen, song);
    const args = {
      ...wish,
      hit: placeText(song, hit, mark),
      song: song.id,
      base_revision: song.revision,
    };
    const result = await call("fit_duration", args, task);
    update(song.id, { takes: { args, revisions: [result.revision] } });
    return result;
  });
}

export function anotherTake({ id }) {
  return change(id, "find another take", async (song, task) => {
    const takes = takesOf(stateOf(id));
    // Undo takes no base revision, and must not take back what an assistant has just done.
    const { revision } = await call("history", { song: id, limit: 1 });
    if (!takes || revision !== song.revision)
      throw new Error("The song has changed since the fit.");
    await goTo(id, takes.args.base_revision);
    try {
      const args = { ...takes.args, take: takes.revisions.length + 1 };
      const result = await call("fit_duration", args, task);
      update(id, { takes: { ...takes, revisions: [...takes.revisions, result.revision] } });
      return result;
    } catch (error) {
      await goTo(id, revision);
      throw error;
    }
  });
}

export const chooseTake = ({ id }, revision) =>
  change(id, "go to that take", () => goTo(id, revision));

const goTo = (id, revision) => call("undo", { song: id, to_revision: revision });
