// Which song is on show. In a browser the address says it, so Back and links work.
import { call, isEmbedded } from "../links/tools.js";
import { page, stateOf, update } from "./page.js";
import { inTurn, load } from "./revisions.js";
import { runTask } from "./tasks.js";

const addressOf = (id) => (id ? `#${new URLSearchParams({ song: id })}` : "#new");

// A null `id` is the start screen. `instead` leaves no step for Back to return to.
export function go(id, { instead = false } = {}) {
  if (!isEmbedded && location.hash !== addressOf(id)) {
    history[instead ? "replaceState" : "pushState"](null, "", addressOf(id));
  }
  return show(id);
}

export async function show(id) {
  const left = page.get().shown;
  page.set({ shown: id, dialog: null });
  // Nothing watches a song that is not on show, so what is known of it would go stale.
  if (left) inTurn(left, () => page.get().shown === left || update(left, { song: null }));
  if (!id) return;
  await runTask("open the song", (task) => inTurn(id, () => load(id, task)));
  const { song } = stateOf(id);
  // The tools also take a song's name for its id.
  if (page.get().shown === id && song?.id !== id) await go(song?.id ?? null, { instead: true });
}

export async function followAddress() {
  const named = () => new URLSearchParams(location.hash.slice(1)).get("song");
  addEventListener("hashchange", () => show(named()));
  if (location.hash) return show(named());
  const { songs } = await call("list_songs", { limit: 1 });
  return go(songs[0]?.song ?? null, { instead: true });
}
