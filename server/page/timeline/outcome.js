// A proposed edit: what it would remove, and the song as it would be, its footprint underlined.
import { clock } from "../times.js";
import { html } from "../widgets/html.js";
import { Scale } from "./scale.js";
import { SectionLabel } from "./sections.js";

const spanOf = (times, [first, last]) => ({
  start: Math.max(0, times[first - 1]),
  end: times[last],
});

export const Removed = ({ song, proposal, scale }) =>
  proposal.removed.map(
    (bars) => html`<div class="gone" style=${scale.at(spanOf(song.bar_times, bars))} />`,
  );

export function Outcome({ proposal: { program, duration, footprint }, scale: now }) {
  const scale = new Scale(Math.max(now.duration, duration), now.width);
  const times = [program.lead_in_s];
  for (const bar of program.bars) times.push(times.at(-1) + (bar.beats * 60) / bar.tempo);
  let first = 1;
  const parts = program.sections.map(({ type, bars }) => {
    const span = spanOf(times, [first, (first += bars) - 1]);
    return html`
      <div class="part ${type}" style=${scale.at(span)}>
        <${SectionLabel} name=${type} start=${span.start} px=${scale.px(span.end - span.start)} />
      </div>
    `;
  });
  return html`
    <p class="muted caption">After this edit: ${clock(duration)}</p>
    <div id="outcome" class="lane" role="img" aria-label="The song after the edit">
      ${parts}
      ${footprint.map((bars) => html`<div class="come" style=${scale.at(spanOf(times, bars))} />`)}
    </div>
  `;
}
