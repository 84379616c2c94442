// The lane of sections, which are selected and moved, and the boundaries between them.
import { sectionMark } from "../state/marks.js";
import { select } from "../state/page.js";
import { playOrPause } from "../state/player.js";
import {
  deleteSection,
  moveSection,
  nudgeSection,
  setSectionStart,
} from "../state/section-edits.js";
import { clock } from "../times.js";
import { useDraft } from "../widgets/draft.js";
import { html, useEffect, useRef, useState } from "../widgets/html.js";
import { drag, isDeleteKey, sidewaysOf } from "../widgets/input.js";
import { Handle } from "./handle.js";
import { textPx } from "./scale.js";

const [FONT, SMALL_FONT] = ["600 13px", "600 11px"];
const [PADDING_PX, LINE_PX, UPRIGHT_PX] = [11, 14, 54];

// A name is never cut off. It is made smaller, then turned upright, then left to the tooltip.
export function SectionLabel({ name, start, px }) {
  const time = clock(start);
  const fits = (font) => Math.max(textPx(name, font), textPx(time, font)) + PADDING_PX <= px;
  if (fits(SMALL_FONT)) {
    return html`<span class=${fits(FONT) ? "" : "small"}>${name}</span><small>${time}</small>`;
  }
  const short = name.replace("prechorus", "pre").replace("?", "");
  const forms = [name, short, short.split(" ")[0]];
  const upright = forms.find((form) => textPx(form, SMALL_FONT) <= UPRIGHT_PX);
  return px >= LINE_PX && upright && html`<span class="small upright">${upright}</span>`;
}

export function Sections({ song, selection, scale }) {
  const lane = useRef();
  const [dragged, setDragged] = useState(null);
  const selected = selection?.kind === "section" ? selection.number : null;
  useEffect(() => {
    const parts = [...lane.current.querySelectorAll(".part")];
    if (parts.includes(document.activeElement)) parts[selected - 1]?.focus();
  }, [selected]);

  function onPointerDown(section, down) {
    down.currentTarget.focus({ preventScroll: true }); // Safari gives a button no focus.
    const followingAt = (event) =>
      song.sections.find(({ start, end }) => (start + end) / 2 > scale.timeAt(event));
    drag(down, {
      move(event) {
        const time = followingAt(event)?.start ?? song.sections.at(-1).end;
        setDragged({ number: section.number, px: event.clientX - down.clientX, time });
      },
      drop(event) {
        setDragged(null);
        const following = followingAt(event);
        const steps = (following?.number ?? song.sections.length + 1) - section.number;
        if (steps !== 0 && steps !== 1)
          moveSection(song, section, following && sectionMark(following));
      },
      cancel: () => setDragged(null),
    });
  }

  function onKeyDown(section, event) {
    const direction = sidewaysOf(event);
    const neighbour = song.sections[section.number - 1 + direction];
    if (direction && event.shiftKey) {
      select(song, section);
      nudgeSection(song, section, direction);
    } else if (direction) select(song, neighbour ? sectionMark(neighbour) : section);
    else if (isDeleteKey(event)) deleteSection(song, section);
    else if (event.key === " ") playOrPause({ from: section.start });
    else return;
    event.preventDefault();
  }

  const part = (section) => {
    const { number, name, type, start, end, doubts = [] } = section;
    const isDragged = dragged?.number === number;
    return html`
      <button
        key=${number}
        type="button"
        class="part ${type} ${isDragged ? "dragged" : ""}"
        style=${{ ...scale.at(section), translate: isDragged ? `${dragged.px}px` : "" }}
        aria-label=${name}
        title="${name}, from ${clock(start)}. Drag it to move it"
        aria-pressed=${number === selected}
        tabindex=${number === (selected ?? 1) ? 0 : -1}
        onClick=${() => select(song, section)}
        onKeyDown=${(event) => onKeyDown(section, event)}
        onPointerDown=${(down) => onPointerDown(section, down)}
      >
        <${SectionLabel}
          name=${name + (doubts.includes("type") ? "?" : "")}
          start=${start}
          px=${scale.px(end - start)}
        />
      </button>
    `;
  };
  const sections = song.sections.map(sectionMark);
  return html`
    <div id="sections" class="lane" role="group" aria-label="Sections" ref=${lane}>
      ${sections.map(part)}
      ${sections.slice(1).map(
        (section) => html`
          <${Boundary}
            key=${section.number}
            ...${{ song, section, scale }}
            isSelected=${section.number === selected}
          />
        `,
      )}
      ${dragged && html`<div class="drop-line" style=${scale.at({ start: dragged.time })} />`}
    </div>
  `;
}

// Moving it corrects where a section starts. The music stays as it is.
function Boundary({ song, section, scale, isSelected }) {
  const draft = useDraft(section.first_bar, (bar) => setSectionStart(song, section, bar));
  const time = song.bar_times[draft.value - 1];
  const valueAt = (event) => {
    const distances = song.bar_times.map((line) => Math.abs(line - scale.timeAt(event)));
    return distances.indexOf(Math.min(...distances)) + 1;
  };
  const isMoved = draft.value !== section.first_bar;
  return html`
    <${Handle}
      class="boundary ${isMoved ? "moved" : ""}"
      label="Start of ${section.name}"
      text="bar ${draft.value}, ${clock(time)}"
      style=${scale.at({ start: time })}
      step=${1}
      least=${song.sections[section.number - 2].first_bar + 1}
      most=${section.last_bar}
      tabindex=${isSelected ? 0 : -1}
      ...${{ draft, valueAt }}
    />
  `;
}
