// Bringing in part of another song.
import { call } from "../links/tools.js";
import { bringIn } from "../state/section-edits.js";
import { runTask } from "../state/tasks.js";
import { clock, secondsIn } from "../times.js";
import { Button, Choice, Form, Submit, TimeInput } from "../widgets/forms.js";
import { html, useEffect, useRef, useState } from "../widgets/html.js";
import { usePlace } from "../widgets/places.js";
import { SongFinder } from "../widgets/song-finder.js";

export function MedleyPanel({ song }) {
  const [source, setSource] = useState(null);
  const choose = (row) =>
    runTask(`look at “${row.name}”`, async () =>
      setSource(await call("describe_song", { song: row.song })),
    );
  return source
    ? html`<${Part} ...${{ song, source }} onBack=${() => setSource(null)} />`
    : html`
        <p class="muted">Bring in part of another song of the library.</p>
        <${SongFinder} Row=${SourceRow} except=${song.id} choose=${choose} />
      `;
}

const SourceRow = ({ row, choose }) => html`
  <li>
    <${Button} class="quiet name" onClick=${() => choose(row)}>${row.name}<//>
    <small class="muted">${clock(row.duration)}</small>
  </li>
`;

function Part({ song, source, onBack }) {
  const [part, setPart] = useState("all");
  const [placeMenu, place] = usePlace(song, "Before", ["end", "start", "playhead"]);
  const heading = useRef();
  useEffect(() => heading.current.focus(), []);
  const parts = [
    ["all", "All of it"],
    ["times", "Between two times"],
    ...source.sections.map((row, index) => [
      index,
      `${row.name} (${clock(row.start)} to ${clock(row.end)})`,
    ]),
  ];

  function onSubmit({ from, to, tempo, key }) {
    const row = source.sections[part];
    const times = from ? [from, to].map((text) => clock(secondsIn(text), 3)) : [];
    const [start, end] = row ? [`bar ${row.first_bar}`, `bar ${row.last_bar}`] : times;
    bringIn(song, source, place(), {
      start,
      end,
      match_tempo: Boolean(tempo),
      match_key: Boolean(key),
    });
  }

  return html`
    <h2 tabindex="-1" ref=${heading}>
      ${source.name}
      <span class="muted">${source.key} · ${Math.round(source.tempo)} bpm</span>
    </h2>
    <${Form} class="actions" onSubmit=${onSubmit}>
      <${Choice} label="Part" options=${parts} value=${part} onChoose=${setPart} />
      ${
        part === "times" &&
        html`
          <${TimeInput} label="Part from" name="from" required />
          <${TimeInput} label="Part to" name="to" required />
        `
      }
      ${placeMenu}
      <label class="check">
        <input type="checkbox" name="tempo" defaultChecked />
        Match the tempo
      </label>
      <label class="check">
        <input type="checkbox" name="key" />
        Match the key
      </label>
      <${Submit}>Bring it in<//>
      <${Button} onClick=${onBack}>Another song<//>
    <//>
  `;
}
