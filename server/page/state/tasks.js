// Work in progress, and the notices that tell how it ended.
import { capitalized, inPlainWords } from "../links/wording.js";
import { page } from "./page.js";

const LEAST_NOTICE_MS = 1500; // A new action clears the notices that have been seen.
const MOST_NOTICES = 3;

let lastId = 0;

// `kind` is "done", "warning" or "failed". `offer` is a button: its label and its action.
export function notify(kind, text, offer) {
  const others = page.get().notices.filter((notice) => notice.text !== text);
  const notice = { id: ++lastId, kind, text, offer, since: Date.now() };
  page.set({ notices: [...others, notice].slice(-MOST_NOTICES) });
}

export function dismiss(id) {
  page.set({ notices: page.get().notices.filter((notice) => notice.id !== id) });
}

// `doing` completes "Could not …". Gives whether the work succeeded, and never throws.
export async function runTask(doing, work, { canCancel = false, topic } = {}) {
  const [id, stop] = [++lastId, new AbortController()];
  const { tasks, notices } = page.get();
  page.set({
    tasks: [
      ...tasks,
      { id, topic, title: capitalized(doing), cancel: canCancel && (() => stop.abort()) },
    ],
    notices: notices.filter((notice) => Date.now() - notice.since < LEAST_NOTICE_MS),
  });
  const report = (share, stage) => {
    const changed = (task) => ({ ...task, share, stage: stage ?? task.stage });
    page.set({ tasks: page.get().tasks.map((task) => (task.id === id ? changed(task) : task)) });
  };
  try {
    await work({ report, signal: stop.signal });
    return true;
  } catch (error) {
    if (!stop.signal.aborted)
      notify("failed", `Could not ${doing}. ${inPlainWords(error.message)}`);
    return false;
  } finally {
    page.set({ tasks: page.get().tasks.filter((task) => task.id !== id) });
  }
}

export const isAtWorkOn = (topic) => page.get().tasks.some((task) => task.topic === topic);
