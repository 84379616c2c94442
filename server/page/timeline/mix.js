// The mix: fades and levels over the waveform with their handles, and a lane that names them.
import { changeLevel, fadeSeconds, removeLevel, removePause, setFade } from "../state/mix-edits.js";
import { select } from "../state/page.js";
import { clamp, clock } from "../times.js";
import { useDraft } from "../widgets/draft.js";
import { html } from "../widgets/html.js";
import { isDeleteKey } from "../widgets/input.js";
import { Ends, Handle, fieldOf } from "./handle.js";
import { textPx } from "./scale.js";

const [TOP_DB, BOTTOM_DB] = [12, -36]; // what the waveform's height spans
const FADE_STEP_S = 0.5;
const ROOM_FOR_HANDLES_PX = 36;
const [TAG_FONT, TAG_PADDING_PX, TAG_ROW_PX] = ["400 12px", 14, 26];
const PAUSE_NAMES = { silence: "pause", clicks: "count-in", beep: "beep" };

export const LEAST_DB = -96;
export const MOST_DB = 24;

export const longestFade = ({ fades }) => Math.floor(10 * (fades.out.end - fades.in.start)) / 10;

export function mixName({ kind, sound, stem, mute, beep, db }) {
  if (kind === "pause") return PAUSE_NAMES[sound];
  const setting = beep ? "bleep" : mute ? "muted" : `${db < 0 ? "−" : "+"}${Math.abs(db)} dB`;
  return stem ? `${stem} ${setting}` : setting;
}

export function MixOverlay({ song, selection, scale }) {
  return html`
    ${song.pauses.map((pause) => html`<div class="pause" style=${scale.at(pause)} />`)}
    ${song.levels.map(
      (level) => html`<${Level} ...${{ song, level, scale }} isSelected=${level === selection} />`,
    )}
    ${["in", "out"].map((direction) => html`<${Fade} ...${{ song, direction, scale }} />`)}
  `;
}

function Fade({ song, direction, scale }) {
  const draft = useDraft(fadeSeconds(song, direction), (seconds) =>
    setFade(song, direction, seconds),
  );
  const [outer, inwards] = direction === "in" ? [song.fades.in.start, 1] : [song.fades.out.end, -1];
  const inner = outer + inwards * draft.value;
  const span = { start: Math.min(outer, inner), end: Math.max(outer, inner) };
  return html`
    <div class="fade ${direction}" style=${scale.at(span)} />
    <${Handle}
      class="knob"
      label="Fade ${direction}"
      text="${draft.value.toFixed(1)} s"
      draft=${draft}
      least=${0}
      most=${longestFade(song)}
      step=${FADE_STEP_S}
      style=${scale.at({ start: inner })}
      valueAt=${(event) => Math.round(10 * inwards * (scale.timeAt(event) - outer)) / 10}
    />
  `;
}

// A stem's level is drawn only while it is selected, since most of the sound goes on under it.
function Level({ song, level, scale, isSelected }) {
  const draft = useDraft(level, (wanted) => changeLevel(song, level, wanted));
  if (level.stem && !isSelected) return null;
  const { start, end, db = -Infinity } = draft.value;
  const top = `${(100 * (TOP_DB - clamp(db, BOTTOM_DB, TOP_DB))) / (TOP_DB - BOTTOM_DB)}%`;
  const tabindex = isSelected ? 0 : -1;
  const dbAt = (event, down) => {
    const { height } = down.target.parentElement.getBoundingClientRect();
    return Math.round(level.db + ((down.clientY - event.clientY) / height) * (TOP_DB - BOTTOM_DB));
  };
  return html`
    <div class="level" style=${{ ...scale.at(draft.value), "--top": top }} />
    ${
      (isSelected || scale.px(level.end - level.start) >= ROOM_FOR_HANDLES_PX) &&
      html`
        <${Ends} name="Level" ...${{ draft, scale, tabindex }} />
        ${
          "db" in level &&
          html`
            <${Handle}
              class="knob gain"
              label="Level"
              text=${mixName(draft.value)}
              step=${1}
              draft=${fieldOf(draft, "db")}
              least=${LEAST_DB}
              most=${MOST_DB}
              valueAt=${dbAt}
              style=${{ ...scale.at({ start: (start + end) / 2 }), top }}
              tabindex=${tabindex}
            />
          `
        }
      `
    }
  `;
}

// Each level and pause as a tag that selects it. Tags that would overlap go on further rows.
export function MixLane({ song, selection, scale }) {
  const rowEnds = [];
  const marks = [...song.pauses, ...song.levels].sort((a, b) => a.start - b.start);
  const tags = marks.map((mark) => {
    const name = mixName(mark);
    const width = Math.max(
      scale.px(mark.end - mark.start),
      textPx(name, TAG_FONT) + TAG_PADDING_PX,
    );
    const left = Math.min(scale.px(mark.start), scale.width - width);
    const row = [...rowEnds, -Infinity].findIndex((taken) => taken <= left + 1);
    rowEnds[row] = left + width;
    const remove = mark.kind === "pause" ? removePause : removeLevel;
    return html`
      <button
        type="button"
        class="tag"
        aria-pressed=${mark === selection}
        style=${{ left: `${left}px`, width: `${width}px`, top: `${row * TAG_ROW_PX}px` }}
        aria-label="${name} at ${clock(mark.start)}"
        onClick=${() => select(song, mark)}
        onKeyDown=${(event) => isDeleteKey(event) && remove(song, mark)}
      >
        ${name}
      </button>
    `;
  });
  const height = `${rowEnds.length * TAG_ROW_PX}px`;
  return tags.length > 0 && html`<div id="mix" class="lane" style=${{ height }}>${tags}</div>`;
}
