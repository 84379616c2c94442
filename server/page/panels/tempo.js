// Correcting a tempo that was heard as double or half.
import { listenAgain } from "../state/library.js";
import { Button } from "../widgets/forms.js";
import { html } from "../widgets/html.js";

const [LEAST_TEMPO, MOST_TEMPO] = [30, 300];

export function TempoPanel({ song }) {
  const button = (name, tempo) => html`
    <${Button}
      disabled=${tempo < LEAST_TEMPO || tempo > MOST_TEMPO}
      onClick=${() => listenAgain(song, tempo)}
    >
      ${name}: ${Math.round(tempo)} bpm
    <//>
  `;
  return html`
    <p class="muted">
      If ${Math.round(song.tempo)} bpm is misheard, the recording can be heard again. That gives a
      new song without the edits, and the speed stays as it is. To change the speed, type that in
      the box.
    </p>
    <div class="actions">${button("Half", song.tempo / 2)}${button("Double", song.tempo * 2)}</div>
  `;
}
