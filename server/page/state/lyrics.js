// Transcribing a song, and correcting its words.
import { call } from "../links/tools.js";
import { inPlainWords } from "../links/wording.js";
import { stateOf } from "./page.js";
import { inTurn, load } from "./revisions.js";
import { isAtWorkOn, notify, runTask } from "./tasks.js";

export const isFindingWords = ({ id }) => isAtWorkOn(`words of ${id}`);

// It takes minutes and changes no revision, so edits do not wait for it.
export function findWords({ id }, args) {
  const work = async (task) => {
    const { warnings = [] } = await call("lyrics", { song: id, ...args }, task);
    await inTurn(id, () => stateOf(id).song && load(id, task));
    for (const warning of warnings) notify("warning", inPlainWords(warning));
  };
  return runTask("find the words", work, { canCancel: true, topic: `words of ${id}` });
}
