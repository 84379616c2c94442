// Hearing each join and edit, before and after.
import { inPlainWords } from "../links/wording.js";
import { play } from "../state/player.js";
import { FIRST_REVISION } from "../state/revisions.js";
import { clock } from "../times.js";
import { Button } from "../widgets/forms.js";
import { html } from "../widgets/html.js";

const REACH_S = 4;

export function CheckPanel({ song: { spots, notes } }) {
  const around = (time, revision) => () =>
    play({ from: Math.max(0, time - REACH_S), to: time + REACH_S, revision });
  return html`
    ${notes.map(
      (note) => html`<p class="warning">${inPlainWords(note.replace(/^Warning: /, ""))}</p>`,
    )}
    ${
      !spots.length &&
      html`<p class="muted">After an edit, hear each join here, before and after.</p>`
    }
    <ul id="spots" class="rows columns">
      ${spots.map(
        ({ label, time, time_before: before }) => html`
          <li>
            <span>${time ? `The ${label} at ${clock(time)}` : "The start"}</span>
            <${Button} onClick=${around(before, FIRST_REVISION)}>Before<//>
            <${Button} onClick=${around(time)}>After<//>
          </li>
        `,
      )}
    </ul>
  `;
}
