// Calling a tool, over whichever link the page has, and waiting for it if it becomes a job.
import { Refusal } from "./errors.js";
import { HttpLink } from "./http.js";
import { AppLink } from "./mcp-app.js";

export const isEmbedded = parent !== window;
export const link = isEmbedded ? new AppLink() : new HttpLink();

// `task` hears of the progress, and its signal cancels the call.
export async function call(tool, args, task) {
  let reply = await link.call(tool, args, task);
  if (!reply.job) return reply;
  const { job } = reply;
  task?.signal.addEventListener("abort", () => link.call("cancel_job", { job }).catch(() => {}));
  while (reply.state === "running") {
    task?.report(reply.progress);
    reply = await link.call("get_job", { job }, task);
  }
  if (reply.state !== "done") throw new Refusal(reply.text);
  return reply.result;
}
