// The row of further tools. All are closed at first, and one is open at a time.
import { page } from "../state/page.js";
import { Button } from "../widgets/forms.js";
import { html } from "../widgets/html.js";
import { CheckPanel } from "./check.js";
import { FadesPanel } from "./fades.js";
import { LengthPanel } from "./length.js";
import { LyricsPanel } from "./lyrics.js";
import { MedleyPanel } from "./medley.js";
import { StemsPanel } from "./stems.js";
import { TempoPanel } from "./tempo.js";

const PANELS = [
  { id: "length", title: "Length", Panel: LengthPanel },
  { id: "fades", title: "Fades and pauses", Panel: FadesPanel },
  { id: "lyrics", title: "Lyrics", Panel: LyricsPanel, needsRecording: true },
  { id: "stems", title: "Stems", Panel: StemsPanel },
  { id: "medley", title: "Add a song", Panel: MedleyPanel, needsRecording: true },
  { id: "tempo", title: "Tempo", Panel: TempoPanel, needsRecording: true },
  { id: "check", title: "Check the edits", Panel: CheckPanel },
];

export function Tabs({ state, panel }) {
  const offered = PANELS.filter(({ needsRecording }) => state.song.is_recording || !needsRecording);
  const open = offered.find(({ id }) => id === panel);
  const hasWarning = state.song.notes.some((note) => note.startsWith("Warning"));
  return html`
    <div class="actions tabs">
      ${offered.map(
        ({ id, title }) => html`
          <${Button}
            class="quiet ${id === "check" && hasWarning ? "flagged" : ""}"
            aria-expanded=${id === panel}
            onClick=${() => page.set({ panel: id === panel ? null : id })}
          >
            ${title}
          <//>
        `,
      )}
    </div>
    ${
      open &&
      html`
        <section id="panel" class="card" aria-label="${open.title} panel">
          <${open.Panel} ...${state} />
        </section>
      `
    }
  `;
}
