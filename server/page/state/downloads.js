// Writing a file for the user to keep.
import { call, link } from "../links/tools.js";
import { warningsIn } from "../links/wording.js";
import { clock } from "../times.js";
import { stateOf } from "./page.js";
import { inTurn } from "./revisions.js";
import { notify, runTask } from "./tasks.js";

// The file has every edit that was asked for before it. Later ones do not wait for it.
export function download({ id }, options) {
  const work = async (task) => {
    const { name, revision } = await inTurn(id, () => stateOf(id).song);
    const written = await (options.format === "zip"
      ? call("export_song", { song: id }, task)
      : call("render_song", { song: id, revision, ...options }, task));
    const fileName = `${name}${options.stem ? ` (${options.stem})` : ""}.${options.format}`;
    const saved = `Saved ${await link.save(written, fileName)}${measuresOf(written)}`;
    const warnings = warningsIn(written.text);
    notify(warnings.length ? "warning" : "done", [saved, ...warnings].join("\n"));
  };
  return runTask("write the file", work, { canCancel: true });
}

function measuresOf({ duration, lufs, true_peak: peak }) {
  if (!lufs) return "";
  return `: ${clock(duration, 1)}, ${lufs.toFixed(1)} LUFS, true peak ${peak.toFixed(1)} dBTP`;
}
