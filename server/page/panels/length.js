// An exact length, a hit point, and the other takes.
import { anotherTake, chooseTake, fit, takesOf } from "../state/fits.js";
import { notify } from "../state/tasks.js";
import { clock, secondsIn } from "../times.js";
import { Button, Choice, Form, Submit, TimeInput } from "../widgets/forms.js";
import { html } from "../widgets/html.js";
import { usePlace } from "../widgets/places.js";

const METHODS = [
  ["cuts", "Cuts and repeats"],
  ["excerpt", "The best excerpt"],
  ["speed", "Speed alone"],
  ["loop", "A loop"],
];

export function LengthPanel(state) {
  const { song } = state;
  const [hitMenu, hit] = usePlace(song, "Hit point", ["", "playhead"]);
  const takes = takesOf(state);

  function onSubmit({ length, method, hitAt }) {
    if (hit() && !["cuts", "excerpt"].includes(method)) {
      return notify("failed", "A hit point needs cuts or an excerpt.");
    }
    const [seconds, landing] = [length, hitAt].map((text) => text && secondsIn(text));
    fit(song, { seconds, method, hit_at: landing }, hit());
  }

  return html`
    <${Form} class="actions" onSubmit=${onSubmit}>
      <${TimeInput}
        label="Length"
        name="length"
        required=${!hit()}
        placeholder=${clock(song.duration, 1)}
      />
      <${Choice} label="By" name="method" options=${METHODS} />
      ${hitMenu}
      ${hit() && html`<${TimeInput} label="Lands at" name="hitAt" required placeholder="0:12" />`}
      <${Submit}>Fit<//>
    <//>
    ${
      takes && takes.args.method !== "speed"
        ? html`
            <div class="actions" role="group" aria-label="Takes">
              ${takes.revisions.map(
                (revision, index) => html`
                  <${Button}
                    aria-pressed=${revision === song.revision}
                    onClick=${() => chooseTake(song, revision)}
                  >
                    Take ${index + 1}
                  <//>
                `,
              )}
              <${Button} key="another" onClick=${() => anotherTake(song)}>Another take<//>
            </div>
          `
        : html`
            <p class="muted">A hit point is a place in the music that must land at a given time.</p>
          `
    }
  `;
}
