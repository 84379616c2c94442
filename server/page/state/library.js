// Adding, renaming and removing songs.
import { call, link } from "../links/tools.js";
import { inPlainWords } from "../links/wording.js";
import { forget, page, stateOf, update } from "./page.js";
import { inTurn, load } from "./revisions.js";
import { go } from "./routes.js";
import { isAtWorkOn, notify, runTask } from "./tasks.js";

const ARCHIVE = /\.(zip|musicweaver)$/i;

export const ADDING = "adding a song";
// Those that the page has added or announced, and so need not announce.
export const knownSongs = new Set();

export function announce({ song, name }, what) {
  knownSongs.add(song);
  notify("done", `“${name}” ${what}.`, { label: "Open it", action: () => go(song) });
}

// The new song is shown, unless the user has gone elsewhere meanwhile.
function add(doing, make, remarks = []) {
  const { shown } = page.get();
  const work = async (task) => {
    const added = await make(task);
    const unfollowed = (added.unfollowed ?? []).map(
      (text) => `Not followed: ${inPlainWords(text)}`,
    );
    knownSongs.add(added.song);
    forget(added.song);
    update(added.song, {
      remarks: [...remarks, ...unfollowed, ...(added.warnings ?? []).map(inPlainWords)],
    });
    if (page.get().shown === shown) go(added.song);
    else announce(added, "is ready");
  };
  return runTask(doing, work, { canCancel: true, topic: ADDING });
}

export function openFile(file) {
  return add(`open ${file.name}`, async (task) => {
    const { path } = await link.upload(file, task);
    return call(ARCHIVE.test(file.name) ? "import_song" : "open_recording", { path }, task);
  });
}

export function compose(prompt, videoFile) {
  if (isAtWorkOn(ADDING)) return;
  add("compose", async (task) => {
    const video = videoFile && (await link.upload(videoFile, task)).path;
    return call("create_song", { prompt, video }, task);
  });
}

export function listenAgain({ id }, tempo) {
  if (isAtWorkOn(ADDING)) return;
  add(
    `listen again at ${Math.round(tempo)} bpm`,
    (task) => call("reopen_song", { song: id, tempo }, task),
    ["The recording was heard again. The earlier song and its edits are still in the library."],
  );
}

export function rename(id, name) {
  return runTask("rename the song", (task) =>
    inTurn(id, async () => {
      await call("rename_song", { song: id, name });
      if (stateOf(id).song) await load(id, task);
    }),
  );
}

export function remove(id) {
  return runTask("remove the song", () =>
    inTurn(id, async () => {
      await call("delete_song", { song: id });
      leave(id);
    }),
  );
}

export function leave(id) {
  const { shown, dialog } = page.get();
  if (shown === id) go(null, { instead: true });
  page.set({ dialog: dialog === "library" ? dialog : null });
  knownSongs.delete(id);
  forget(id);
}
