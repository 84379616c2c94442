// The waveform, with the playhead and the selected range.
import { rangeMark } from "../state/marks.js";
import { select } from "../state/page.js";
import { player, seek } from "../state/player.js";
import { cutRange } from "../state/range-edits.js";
import { clock } from "../times.js";
import { html, useMemo } from "../widgets/html.js";
import { drag, isDeleteKey, sidewaysOf } from "../widgets/input.js";
import { Ends } from "./handle.js";

export const STROKE_PITCH_PX = 3;

const TALLEST_PERCENT = 84;
const [SKIP_S, EXTEND_S, FINE_SHARE] = [5, 1, 0.1];

export function Waveform({ song, selection, scale }) {
  const range = selection?.kind === "range" ? selection : null;
  const selectBetween = (one, other) =>
    select(song, one === other ? null : rangeMark(Math.min(one, other), Math.max(one, other)));

  function onPointerDown(down) {
    const time = scale.timeAt(down);
    drag(down, {
      move: (event) => selectBetween(time, scale.timeAt(event)),
      click({ shiftKey }) {
        if (shiftKey) return selectBetween(player.get().time, time);
        seek(time);
        if (range && (time < range.start || time > range.end)) select(song, null);
      },
    });
  }

  // With Shift, the playhead takes one end of the range along, as a caret does in text.
  function onKeyDown(event) {
    const { time } = player.get();
    const step = (event.shiftKey ? EXTEND_S : SKIP_S) * (event.altKey ? FINE_SHARE : 1);
    const skipped = sidewaysOf(event) ? time + sidewaysOf(event) * step : undefined;
    const target = { Home: 0, End: song.duration }[event.key] ?? skipped;
    if (target !== undefined) {
      const anchor = time === range?.end ? range.start : time === range?.start ? range.end : time;
      seek(target);
      if (event.shiftKey) selectBetween(anchor, player.get().time);
    } else if (range && isDeleteKey(event)) cutRange(song, range);
    else return;
    event.preventDefault();
  }

  const second = player.use(({ time }) => Math.floor(10 * time) / 10);
  const strokes = useMemo(() => strokesOf(song, scale), [song, scale]);
  const rangeDraft = {
    value: range,
    set: (value) => select(song, value),
    commit() {},
    cancel() {},
  };
  return html`
    <div
      id="wave"
      role="slider"
      tabindex="0"
      aria-label="Position"
      aria-valuemin="0"
      aria-valuemax=${song.duration}
      aria-valuenow=${second}
      aria-valuetext=${clock(second)}
      ...${{ onPointerDown, onKeyDown }}
    >
      ${strokes}
    </div>
    ${
      range &&
      html`
        <div class="range" style=${scale.at(range)} />
        <${Ends} name="Range" draft=${rangeDraft} scale=${scale} tabindex="-1" />
      `
    }
    <${Playhead} scale=${scale} />
  `;
}

function Playhead({ scale }) {
  const px = player.use(({ time }) => Math.round(scale.px(time)));
  return html`<div class="playhead" style=${{ left: `${px}px` }} />`;
}

function strokesOf({ waveform: levels, sections }, scale) {
  const count = levels.length && Math.floor(scale.width / STROKE_PITCH_PX);
  const strokes = Array.from({ length: count }, (_, index) => {
    const [from, to] = [index, index + 1].map((n) => Math.floor((n * levels.length) / count));
    const held = levels.slice(from, Math.max(to, from + 1));
    return Math.hypot(...held) / Math.sqrt(held.length);
  });
  const loudest = strokes.reduce((most, level) => Math.max(most, level), 1);
  const path = strokes.map((level, index) => {
    const percent = Math.max(0.5, (TALLEST_PERCENT * level) / loudest);
    return `M${index + 0.5} ${(50 - percent / 2).toFixed(1)}v${percent.toFixed(1)}`;
  });
  return html`
    ${sections.map((row) => html`<div class="tint ${row.type}" style=${scale.at(row)} />`)}
    <svg viewBox="0 0 ${count} 100" preserveAspectRatio="none"><path d=${path.join("")} /></svg>
  `;
}
