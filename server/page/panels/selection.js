// What can be done to whatever is selected on the timeline.
import { capitalized } from "../links/wording.js";
import { rangeMark } from "../state/marks.js";
import { changeLevel, removeLevel, removePause } from "../state/mix-edits.js";
import { select } from "../state/page.js";
import { play } from "../state/player.js";
import { addLevel, cutRange, keepRange } from "../state/range-edits.js";
import { notify } from "../state/tasks.js";
import { LEAST_DB, MOST_DB, mixName } from "../timeline/mix.js";
import { clock } from "../times.js";
import { Button, SavedNumber, SavedTime } from "../widgets/forms.js";
import { html } from "../widgets/html.js";
import { SectionPanel } from "./section.js";

const TURNED_DOWN_DB = -12;
const CONTEXT_S = 1.5;

export function SelectionPanel({ song, selection }) {
  const Panel = { section: SectionPanel, range: Range, level: Level, pause: Pause }[selection.kind];
  return html`
    <div id="selection" role="group" aria-label="Selection">
      <${Panel} song=${song} mark=${selection} />
      <${Button}
        class="quiet close"
        aria-label="Select nothing"
        onClick=${() => select(song, null)}
      >
        ×
      <//>
    </div>
  `;
}

// A start that is typed past the end takes the end along, so that both can be typed in order.
function SpanFields({ song, span: { start, end }, onSave }) {
  const save = (from, to) =>
    from < to
      ? onSave({ start: from, end: to })
      : notify("failed", "The end must come after the start.");
  const saveStart = (time) =>
    save(time, time < end ? end : Math.min(time + end - start, song.duration));
  return html`
    <${SavedTime} label="From" song=${song} value=${start} onSave=${saveStart} />
    <${SavedTime} label="To" song=${song} value=${end} onSave=${(time) => save(start, time)} />
  `;
}

function Range({ song, mark }) {
  const level = (verb, setting) => () => addLevel(song, verb, mark, setting);
  return html`
    <div class="actions">
      <${SpanFields}
        song=${song}
        span=${mark}
        onSave=${({ start, end }) => select(song, rangeMark(start, end))}
      />
      <${Button} onClick=${() => play({ from: mark.start, to: mark.end })}>Listen<//>
      <${Button} onClick=${() => keepRange(song, mark)}>Keep only this<//>
      <${Button} onClick=${() => cutRange(song, mark)} aria-keyshortcuts="Delete">Cut<//>
      <${Button} onClick=${level("mute", { mute: true })}>Mute<//>
      <${Button} onClick=${level("bleep", { beep: true })}>Bleep<//>
      <${Button} onClick=${level("turn down", { db: TURNED_DOWN_DB })}>Turn down<//>
    </div>
    <p class="muted">
      ${(mark.end - mark.start).toFixed(2)} s. A cut inside the song goes to the nearest bar lines,
      so that the beat runs on.
    </p>
  `;
}

const ListenAround = ({ mark: { start, end } }) => html`
  <${Button} onClick=${() => play({ from: Math.max(0, start - CONTEXT_S), to: end + CONTEXT_S })}>
    Listen
  <//>
`;

function Level({ song, mark }) {
  const save = (changes) => changeLevel(song, mark, { ...mark, ...changes });
  return html`
    <h2>${capitalized(mixName(mark))}</h2>
    <div class="actions">
      <${SpanFields} song=${song} span=${mark} onSave=${save} />
      ${
        "db" in mark &&
        html`
          <${SavedNumber}
            label="Decibels"
            value=${mark.db}
            least=${LEAST_DB}
            most=${MOST_DB}
            onSave=${(db) => save({ db })}
          />
        `
      }
      <${ListenAround} mark=${mark} />
      <${Button} onClick=${() => removeLevel(song, mark)}>Remove<//>
    </div>
  `;
}

function Pause({ song, mark }) {
  return html`
    <h2>
      ${capitalized(mixName(mark))}
      <span class="muted">${(mark.end - mark.start).toFixed(2)} s at ${clock(mark.start, 1)}</span>
    </h2>
    <div class="actions">
      <${ListenAround} mark=${mark} />
      <${Button} onClick=${() => removePause(song, mark)}>Remove<//>
    </div>
  `;
}
