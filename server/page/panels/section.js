// What can be done to the selected section, and correcting how it was heard.
import { capitalized } from "../links/wording.js";
import { play, player } from "../state/player.js";
import {
  deleteSection,
  mergeWithNext,
  nudgeSection,
  repeatSection,
  setSectionType,
  splitAt,
} from "../state/section-edits.js";
import { clock } from "../times.js";
import { Button } from "../widgets/forms.js";
import { html } from "../widgets/html.js";
import { sidewaysOf, upwardsOf } from "../widgets/input.js";

const TYPES = document.body.dataset.sectionTypes.split(" ");

export function SectionPanel({ song, mark }) {
  const facts = [
    `${clock(mark.start)} to ${clock(mark.end)}`,
    `bars ${mark.first_bar} to ${mark.last_bar}`,
    `energy ${mark.energy}`,
    mark.chords,
  ];
  const isLast = mark.number === song.sections.length;
  const holdsPlayhead = player.use(({ time }) => mark.start < time && time < mark.end);
  return html`
    <h2>
      <span id="selected-name">${capitalized(mark.name)}</span>
      <span class="muted">${facts.join(" · ")}</span>
    </h2>
    <div class="actions">
      <${Button} onClick=${() => play({ from: mark.start })}>Listen<//>
      <${Button}
        disabled=${mark.number === 1}
        aria-keyshortcuts="Shift+ArrowLeft"
        onClick=${() => nudgeSection(song, mark, -1)}
      >
        Move earlier
      <//>
      <${Button}
        disabled=${isLast}
        aria-keyshortcuts="Shift+ArrowRight"
        onClick=${() => nudgeSection(song, mark, 1)}
      >
        Move later
      <//>
      <${Button} onClick=${() => repeatSection(song, mark)}>Repeat<//>
      <${Button} onClick=${() => deleteSection(song, mark)} aria-keyshortcuts="Delete">Delete<//>
    </div>
    <details>
      <summary class="muted">Was it misheard?</summary>
      <${Types} song=${song} mark=${mark} />
      <div class="actions">
        <${Button} disabled=${!holdsPlayhead} onClick=${() => splitAt(song, player.get().time)}>
          Split at the playhead
        <//>
        <${Button} disabled=${isLast} onClick=${() => mergeWithNext(song, mark)}>
          Join with the next
        <//>
      </div>
      <p class="muted">
        To correct where it starts, drag its left edge. None of this changes the sound.
      </p>
    </details>
  `;
}

// Arrow keys only move among the types. A click or Enter saves one.
function Types({ song, mark }) {
  function onKeyDown(event) {
    const direction = sidewaysOf(event) || -upwardsOf(event);
    if (!direction) return;
    event.preventDefault();
    event.target[direction < 0 ? "previousElementSibling" : "nextElementSibling"]?.focus();
  }
  return html`
    <div class="actions" role="toolbar" aria-label="It is really" onKeyDown=${onKeyDown}>
      ${TYPES.map(
        (type) => html`
          <${Button}
            class="type ${type}"
            aria-pressed=${type === mark.type}
            tabindex=${type === mark.type ? 0 : -1}
            onClick=${() => setSectionType(song, mark, type)}
          >
            ${type}
          <//>
        `,
      )}
    </div>
  `;
}
