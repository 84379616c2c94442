// A request in plain language: reading it, answering its questions, and applying what it proposes.
import { call } from "../links/tools.js";
import { inPlainWords, warningsIn } from "../links/wording.js";
import { clock } from "../times.js";
import { stateOf, update } from "./page.js";
import { player } from "./player.js";
import { change, inTurn } from "./revisions.js";
import { isAtWorkOn, runTask } from "./tasks.js";

export function read(id) {
  const { request, reading } = stateOf(id);
  const topic = `reading ${id}: ${request}`;
  if (isAtWorkOn(topic)) return;
  const earlier = reading?.question ? reading.turns : [];
  const work = async (task) => {
    const { selection } = await inTurn(id, () => stateOf(id));
    const args = {
      song: id,
      instruction: request,
      answers: earlier.join("\n\n") || undefined,
      selection: selectionText(selection, request),
    };
    const compiled = await call("compile_instruction", args, task);
    const { operations, revision, message } = compiled;
    const dryRun = { song: id, operations, base_revision: revision, dry_run: true };
    const outcome = operations && (await call("apply_edits", dryRun, task));
    const isQuestion = compiled.status === "question";
    update(id, {
      request: isQuestion && stateOf(id).request === request ? "" : stateOf(id).request,
      reading: {
        turns: [...earlier, request],
        revision,
        question: isQuestion && (operations ? "Is it this?" : inPlainWords(message)),
        proposal: operations && { ...outcome, operations, program: compiled.program },
        warnings: [...new Set(warningsIn(`${message}\n${outcome?.text ?? ""}`))],
      },
    });
  };
  runTask("read your request", work, { canCancel: true, topic });
}

function selectionText(mark, request) {
  const typed = (time) => clock(time, 2).replace(/\.?0+$/, "");
  if (mark) return mark.name ?? `${typed(mark.start)}-${typed(mark.end)}`;
  return /\bhere\b/i.test(request) ? typed(player.get().time) : undefined;
}

export const discard = (id) => update(id, { reading: null });

// A request that could not be applied comes back into the box.
export async function apply(id) {
  const { request, reading } = stateOf(id);
  if (!reading?.proposal) return;
  update(id, { reading: null, request: request === reading.turns.at(-1) ? "" : request });
  const isSaved = await change(id, "apply the request", async (song, task) => {
    if (song.revision !== reading.revision) {
      throw new Error("The song has changed since the preview. Preview it again.");
    }
    const { operations } = reading.proposal;
    return call("apply_edits", { song: id, base_revision: reading.revision, operations }, task);
  });
  if (!isSaved && !stateOf(id).request) update(id, { request: reading.turns[0] });
}
