// Fades by number, and pauses.
import { addPause, fadeSeconds, setFade } from "../state/mix-edits.js";
import { longestFade } from "../timeline/mix.js";
import { secondsIn } from "../times.js";
import { Choice, Form, SavedNumber, Submit, TimeInput } from "../widgets/forms.js";
import { html, useState } from "../widgets/html.js";
import { usePlace } from "../widgets/places.js";

const SOUNDS = [
  ["silence", "A pause"],
  ["clicks", "A count-in"],
  ["beep", "A starting beep"],
];
const PAUSE_S = 2;

export function FadesPanel({ song }) {
  const [sound, setSound] = useState("silence");
  const [placeMenu, place] = usePlace(song, "Before", ["start", "playhead", "end"]);
  const usual = sound === "clicks" ? undefined : PAUSE_S; // The tool counts in four beats.
  const onSubmit = ({ length }) =>
    addPause(song, place(), { sound, seconds: length ? secondsIn(length) : usual });
  return html`
    <div class="actions">
      ${["in", "out"].map(
        (way) => html`
          <${SavedNumber}
            label="Fade ${way}, seconds"
            value=${fadeSeconds(song, way)}
            least=${0}
            most=${longestFade(song)}
            onSave=${(seconds) => setFade(song, way, seconds)}
          />
        `,
      )}
    </div>
    <${Form} class="actions" onSubmit=${onSubmit}>
      <${Choice} label="Add" options=${SOUNDS} value=${sound} onChoose=${setSound} />
      <${TimeInput} label="Seconds" name="length" placeholder=${usual ?? "4 beats"} />
      ${placeMenu}
      <${Submit}>Add it<//>
    <//>
  `;
}
