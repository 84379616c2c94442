// The whole page: its header, the screen on show, and any dialogue.
import { isEmbedded } from "../links/tools.js";
import { page, stateOf } from "../state/page.js";
import { go } from "../state/routes.js";
import { Button } from "../widgets/forms.js";
import { html, useEffect } from "../widgets/html.js";
import { DownloadDialog } from "./download.js";
import { LibraryDialog } from "./library.js";
import { Notices } from "./notices.js";
import { SignIn } from "./sign-in.js";
import { SongScreen } from "./song.js";
import { StartScreen } from "./start.js";

export function Page() {
  const { shown, panel, dialog, signIn, tasks } = page.use();
  const state = stateOf(shown);
  const { song } = state;
  useEffect(() => {
    document.title = song ? `${song.name} · MusicWeaver` : "MusicWeaver";
    document.body.ariaBusy = tasks.length > 0;
  });
  const Dialog = !signIn && { library: LibraryDialog, download: song && DownloadDialog }[dialog];
  return html`
    ${!isEmbedded && html`<${Header} hasControls=${!signIn} isOnSong=${Boolean(shown)} />`}
    ${signIn && html`<${SignIn} ...${signIn} />`}
    <main hidden=${Boolean(signIn)}>
      ${shown === null && !isEmbedded && html`<${StartScreen} />`}
      ${song && html`<${SongScreen} key=${shown} state=${state} panel=${panel} />`}
    </main>
    ${Dialog ? html`<${Dialog} ...${state} />` : !signIn && html`<${Notices} />`}
  `;
}

function Header({ hasControls, isOnSong }) {
  return html`
    <header>
      <span class="brand">
        <span class="mark" aria-hidden="true">
          <i class="verse" />
          <i class="chorus" />
          <i class="bridge" />
        </span>
        MusicWeaver
      </span>
      ${hasControls && html`<${Button} onClick=${() => page.set({ dialog: "library" })}>Songs<//>`}
      ${hasControls && isOnSong && html`<${Button} onClick=${() => go(null)}>New song<//>`}
    </header>
  `;
}
