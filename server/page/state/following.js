// Keeping up with what is done elsewhere, as by an assistant. It never changes which song is shown,
// unless that one is gone.
import { LostServer } from "../links/errors.js";
import { call, isEmbedded } from "../links/tools.js";
import { ADDING, announce, knownSongs, leave } from "./library.js";
import { page, stateOf } from "./page.js";
import { inTurn, load } from "./revisions.js";
import { isAtWorkOn, notify, runTask } from "./tasks.js";

const POLL_MS = 1000;
const EVERY_MATCH = 100_000;

let songCount = Infinity;

export async function keepFollowing() {
  if (!document.hidden) {
    const isOffline = await look().then(
      () => false,
      (error) => error instanceof LostServer,
    );
    if (isOffline !== page.get().isOffline) page.set({ isOffline });
  }
  setTimeout(keepFollowing, POLL_MS);
}

async function look() {
  const { shown } = page.get();
  if (shown) await inTurn(shown, () => catchUp(shown));
  if (isEmbedded) return;
  const { songs, total } = await call("list_songs", { limit: 1 });
  if (isAtWorkOn(ADDING)) return; // The newest may be the page's own.
  const [newest] = songs;
  const isNews = total > songCount && !knownSongs.has(newest.song) && newest.song !== shown;
  if (isNews) announce(newest, "was added");
  songCount = total;
}

async function catchUp(id) {
  const { song } = stateOf(id);
  if (!song) return;
  const { songs } = await call("list_songs", { containing: song.id, limit: EVERY_MATCH });
  const row = songs.find((other) => other.song === song.id);
  if (!row) {
    leave(id);
    notify("warning", `“${song.name}” was removed from the library elsewhere.`);
  } else if (row.revision !== song.revision || row.name !== song.name) {
    await runTask("show a change that was made elsewhere", (task) => load(id, task));
  }
}
