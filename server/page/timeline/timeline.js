// The lanes together, and the controls under them.
import { rangeMark } from "../state/marks.js";
import { select } from "../state/page.js";
import { player } from "../state/player.js";
import { clamp } from "../times.js";
import { Button } from "../widgets/forms.js";
import { html, useMemo, useRef } from "../widgets/html.js";
import { chordLane, energyLane, timeLane, wordLane } from "./lanes.js";
import { MixLane, MixOverlay } from "./mix.js";
import { Outcome, Removed } from "./outcome.js";
import { Sections } from "./sections.js";
import { Waveform } from "./waveform.js";
import { useZoom } from "./zoom.js";

const ZOOM_STEP = 2;
const WHEEL_STEP_PX = 200;
const FIRST_RANGE_S = 10;

export function Timeline({ song, selection, proposal, showsWords }) {
  const [view, lanes] = [useRef(), useRef()];
  const { scale, zoomBy, canZoomIn, canZoomOut } = useZoom(song, selection, view, lanes);
  const times = useMemo(() => timeLane(scale), [scale]);
  const below = useMemo(
    () => [energyLane(song, scale), (showsWords ? wordLane : chordLane)(song, scale)],
    [song, scale, showsWords],
  );

  function onWheel(event) {
    if (!event.ctrlKey) return; // A pinch on a trackpad comes as this too.
    event.preventDefault();
    zoomBy(ZOOM_STEP ** (-event.deltaY / WHEEL_STEP_PX), scale.timeAt(event));
  }

  function onKeyDown({ key, ctrlKey, metaKey }) {
    const factor = { "+": ZOOM_STEP, "=": ZOOM_STEP, "-": 1 / ZOOM_STEP }[key];
    if (factor && !ctrlKey && !metaKey) zoomBy(factor);
  }

  function selectRange() {
    const start = clamp(player.get().time, 0, Math.max(0, song.duration - FIRST_RANGE_S));
    const span = selection ?? { start, end: Math.min(start + FIRST_RANGE_S, song.duration) };
    select(song, rangeMark(span.start, span.end));
    queueMicrotask(() => document.querySelector("#selection input").select()); // once it is drawn
  }

  const shared = { song, selection, scale };
  return html`
    <div class="scroller" ref=${view} tabindex="-1" ...${{ onWheel, onKeyDown }}>
      <div id="timeline" ref=${lanes} style=${{ width: `${scale.width}px` }}>
        ${times}
        <${Sections} ...${shared} />
        <div class="lane wave-lane">
          <${Waveform} ...${shared} />
          <${MixOverlay} ...${shared} />
          ${proposal && html`<${Removed} ...${{ song, proposal, scale }} />`}
        </div>
        <${MixLane} ...${shared} />
        ${below}
        ${proposal?.program && html`<${Outcome} ...${{ proposal, scale }} />`}
      </div>
    </div>
    <div class="actions under-timeline">
      <${Button} class="quiet" onClick=${selectRange}>Select a range<//>
      <${Button}
        class="quiet"
        aria-label="Zoom out"
        disabled=${!canZoomOut}
        onClick=${() => zoomBy(1 / ZOOM_STEP)}
      >
        −
      <//>
      <${Button}
        class="quiet"
        aria-label="Zoom in"
        disabled=${!canZoomIn}
        onClick=${() => zoomBy(ZOOM_STEP)}
      >
        +
      <//>
    </div>
  `;
}
