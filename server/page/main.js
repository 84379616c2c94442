// Starts the page. Its parts, each of which imports only from those after it:
//
//   screens/  panels/  timeline/  widgets/   draw the state, and hold none that matters
//   state/                                   the one state, and every action that changes it
//   links/                                   the way to the server's tools
import { isEmbedded, link } from "./links/tools.js";
import { onShortcut } from "./screens/shortcuts.js";
import { Page } from "./screens/page.js";
import { keepFollowing } from "./state/following.js";
import { openFile } from "./state/library.js";
import { followAddress, show } from "./state/routes.js";
import { page } from "./state/page.js";
import { runTask } from "./state/tasks.js";
import { html } from "./widgets/html.js";

function acceptDroppedFiles() {
  for (const type of ["dragover", "dragleave", "drop"]) {
    addEventListener(type, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault(); // or the browser would leave the page for the file
      if (page.get().dialog) return;
      document.body.classList.toggle("dropping", type === "dragover");
      if (type === "drop") openFile(event.dataTransfer.files[0]);
    });
  }
}

if (isEmbedded) link.onSong = show;
else {
  link.askForToken = (refusal) => new Promise((give) => page.set({ signIn: { refusal, give } }));
  acceptDroppedFiles();
}
addEventListener("keydown", onShortcut);
preact.render(
  html`
    <${Page} />
  `,
  document.getElementById("page"),
);
runTask("connect", async () => {
  await link.connect();
  if (!isEmbedded) await followAddress();
}).then(keepFollowing);
