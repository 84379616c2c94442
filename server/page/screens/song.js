// The screen of one song.
import { Request } from "../panels/request.js";
import { SelectionPanel } from "../panels/selection.js";
import { Tabs } from "../panels/tabs.js";
import { page, update } from "../state/page.js";
import { player, playOrPause } from "../state/player.js";
import { FIRST_REVISION, redo, undo } from "../state/revisions.js";
import { Timeline } from "../timeline/timeline.js";
import { Words } from "../timeline/words.js";
import { clock } from "../times.js";
import { Button } from "../widgets/forms.js";
import { html, useEffect } from "../widgets/html.js";

export function SongScreen({ state, panel }) {
  const { song, selection, reading, remarks } = state;
  const proposal = reading?.revision === song.revision ? reading.proposal : null;
  const showsWords = panel === "lyrics" && song.lines?.length > 0;
  // An edit may remove or disable the control that had the focus.
  const focused = document.activeElement;
  useEffect(() => {
    const isLost = document.activeElement === document.body && !focused.isConnected;
    if (isLost || focused.disabled) document.getElementById("wave").focus({ preventScroll: true });
  });
  return html`
    <section id="song">
      <div class="title">
        <${Transport} song=${song} />
        <div class="actions">
          <${Button} disabled=${song.revision === FIRST_REVISION} onClick=${() => undo(song)}>
            Undo
          <//>
          <${Button} disabled=${!song.can_redo} onClick=${() => redo(song)}>Redo<//>
          <${Button} onClick=${() => page.set({ dialog: "download" })}>Download…<//>
        </div>
      </div>
      ${
        remarks.length > 0 &&
        html`
          <div id="remarks" class="card" role="status">
            ${remarks.map((remark) => html`<p class="warning">${remark}</p>`)}
            <${Button}
              class="quiet close"
              aria-label="Dismiss"
              onClick=${() => update(song.id, { remarks: [] })}
            >
              ×
            <//>
          </div>
        `
      }
      <div class="card timeline-card">
        <${Timeline} ...${{ song, selection, proposal, showsWords }} />
        ${showsWords && html`<${Words} ...${{ song, selection }} />`}
        ${selection && html`<${SelectionPanel} ...${{ song, selection }} />`}
      </div>
      <${Request} ...${state} />
      <${Tabs} state=${state} panel=${panel} />
    </section>
  `;
}

function Transport({ song }) {
  const position = player.use(({ time }) => clock(time));
  const isPlaying = player.use((now) => now.isPlaying);
  const facts = [
    `${position} / ${clock(song.duration, 1)}`,
    song.key,
    `${Math.round(song.tempo)} bpm`,
    song.meter,
  ];
  return html`
    <${Button}
      id="play"
      class="round"
      aria-label=${isPlaying ? "Pause" : "Play"}
      aria-keyshortcuts="Space"
      onClick=${() => playOrPause()}
    />
    <div class="names">
      <h1 id="name">${song.name}</h1>
      <p id="facts" class="muted">${facts.join(" · ")}</p>
    </div>
  `;
}
