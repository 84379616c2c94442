// The lanes that are only read: times, energy, chords and sung words.
import { clock } from "../times.js";
import { html } from "../widgets/html.js";
import { textPx } from "./scale.js";

const [FONT, GAP_PX, LEAST_TICK_PX] = ["400 11px", 6, 64];
const TICKS_S = [0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600];

// Those of `labels` that there is room for. One that `lasts` holds until the next, as a chord does.
function labelLane(id, labels, scale, { lasts = false } = {}) {
  let [freeFrom, last] = [0, null];
  const fitting = labels.filter(({ start, text }) => {
    const left = Math.max(0, scale.px(start));
    const right = left + textPx(text, FONT) + GAP_PX;
    if (left < freeFrom || right > scale.width || (lasts && text === last)) return false;
    [freeFrom, last] = [right, text];
    return true;
  });
  return html`
    <div id=${id} class="lane labels" aria-hidden="true">
      ${fitting.map(({ start, text }) => html`<span style=${scale.at({ start })}>${text}</span>`)}
    </div>
  `;
}

export function timeLane(scale) {
  const step = TICKS_S.find((seconds) => scale.px(seconds) >= LEAST_TICK_PX) ?? scale.duration;
  const times = Array.from({ length: Math.ceil(scale.duration / step) }, (_, n) => n * step);
  return labelLane(
    "times",
    times.map((start) => ({ start, text: clock(start, step < 1 ? 1 : 0) })),
    scale,
  );
}

export function chordLane({ program, bar_times: times }, scale) {
  const chords = program.bars.map(({ harmony }, n) => ({
    start: times[n],
    text: harmony.split(" ")[0],
  }));
  const sounding = chords.filter(({ text }) => text !== "N");
  return labelLane("chords", sounding, scale, { lasts: true });
}

export const wordLane = ({ lines }, scale) => labelLane("sung", lines.flat(), scale);

export function energyLane({ sections, program, bar_times: times }, scale) {
  const barsOf = ({ type, first_bar: first, last_bar: last }) =>
    program.bars.slice(first - 1, last).map(({ energy, harmony, pause }, index) => {
      const number = first + index;
      const place = scale.at({ start: times[number - 1], end: times[number] });
      return (
        !pause &&
        html`
          <div
            class="energy ${type}"
            style=${{ ...place, height: `${8 + 9.2 * energy}%` }}
            title="Bar ${number}: energy ${energy}, ${harmony}"
          />
        `
      );
    });
  return html`
    <div id="energy" class="lane" role="img" aria-label="Energy of each bar">
      ${sections.map(barsOf)}
    </div>
  `;
}
