// Muting a stem, in the selection or in the whole song, and downloading one.
import { capitalized } from "../links/wording.js";
import { download } from "../state/downloads.js";
import { nameOf } from "../state/marks.js";
import { isStemMuted, setStemMuted } from "../state/mix-edits.js";
import { Button } from "../widgets/forms.js";
import { html } from "../widgets/html.js";

const STEMS = ["vocals", "drums", "bass", "other"];

export function StemsPanel({ song, selection }) {
  const span = ["section", "range"].includes(selection?.kind) ? selection : null;
  const muteButton = (stem) => {
    const isMuted = isStemMuted(song, stem, span ?? { start: 0, end: song.duration });
    return html`
      <${Button}
        aria-label="Mute ${stem}"
        aria-pressed=${isMuted}
        onClick=${() => setStemMuted(song, stem, span, !isMuted)}
      >
        Mute
      <//>
    `;
  };
  const note = song.is_recording
    ? "Separating a recording can take minutes."
    : "The vocals are the melody.";
  return html`
    <p class="muted">Muting applies to ${span ? nameOf(span) : "the whole song"}. ${note}</p>
    <ul class="rows columns">
      ${[...STEMS, "instrumental"].map(
        (stem) => html`
          <li>
            <span>${capitalized(stem)}</span>
            ${STEMS.includes(stem) && muteButton(stem)}
            <${Button}
              aria-label="Download ${stem}"
              onClick=${() => download(song, { stem, format: "wav" })}
            >
              Download
            <//>
          </li>
        `,
      )}
    </ul>
  `;
}
