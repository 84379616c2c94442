// A grip that is dragged, or moved by the arrow keys. One drag or one run of keys is one edit.
import { clamp, clock } from "../times.js";
import { html, useRef } from "../widgets/html.js";
import { drag, sidewaysOf, upwardsOf } from "../widgets/input.js";

const PAUSE_MS = 800;
const LEAST_SPAN_S = 0.02;
const STEP_S = 0.1;

// `draft` is from useDraft. `valueAt` gives the value that a pointer asks for.
export function Handle({ draft, label, text, least, most, step, valueAt, ...rest }) {
  const timer = useRef();
  const set = (value) => draft.set(clamp(value, least, most));
  const onPointerDown = (down) =>
    drag(down, {
      move: (event) => set(valueAt(event, down)),
      drop: draft.commit,
      cancel: draft.cancel,
    });
  const onKeyDown = (event) => {
    if (event.key === "Enter") return draft.commit();
    const direction = sidewaysOf(event) || upwardsOf(event);
    const stepped = direction ? Number((draft.value + direction * step).toFixed(3)) : undefined;
    const value = { Home: least, End: most }[event.key] ?? stepped;
    if (value === undefined) return;
    event.preventDefault();
    set(value);
    clearTimeout(timer.current);
    timer.current = setTimeout(draft.commit, PAUSE_MS);
  };
  return html`
    <div
      role="slider"
      tabindex="0"
      aria-label=${label}
      title="${label}: ${text}"
      aria-valuemin=${least}
      aria-valuemax=${most}
      aria-valuenow=${draft.value}
      aria-valuetext=${text}
      ...${{ onPointerDown, onKeyDown, onBlur: draft.commit, ...rest }}
    />
  `;
}

// The draft of one field of another draft's value.
export function fieldOf(draft, name) {
  return {
    commit: draft.commit,
    cancel: draft.cancel,
    get value() {
      return draft.value[name];
    },
    set: (value) => draft.set({ ...draft.value, [name]: value }),
  };
}

// The two ends of a span, as handles.
export function Ends({ draft, scale, name, ...rest }) {
  const { start, end } = draft.value;
  const bounds = { start: [0, end - LEAST_SPAN_S], end: [start + LEAST_SPAN_S, scale.duration] };
  return Object.entries(bounds).map(
    ([side, [least, most]]) => html`
      <${Handle}
        class="edge ${side}"
        label="${name} ${side}"
        draft=${fieldOf(draft, side)}
        text=${clock(draft.value[side], 2)}
        step=${STEP_S}
        style=${scale.at({ start: draft.value[side] })}
        valueAt=${(event) => scale.timeAt(event)}
        ...${{ least, most, ...rest }}
      />
    `,
  );
}
