// What keys and the pointer mean.

const DRAG_PX = 4;

// Each gives -1, 1, or 0 for any other key.
export const sidewaysOf = ({ key }) => ({ ArrowLeft: -1, ArrowRight: 1 })[key] ?? 0;
export const upwardsOf = ({ key }) => ({ ArrowDown: -1, ArrowUp: 1 })[key] ?? 0;

// A key that is held down deletes one thing only.
export const isDeleteKey = ({ key, repeat }) => !repeat && ["Delete", "Backspace"].includes(key);

// Follows a press until it ends: as a `click` if it stayed put, else with `move`s and a `drop`. A
// finger that scrolls the page instead ends it with `cancel`.
export function drag(down, { move, drop, click, cancel }) {
  if (down.button) return;
  const listening = new AbortController();
  const on = (type, listener) => addEventListener(type, listener, { signal: listening.signal });
  let hasMoved = false;
  on("pointermove", (event) => {
    hasMoved ||= Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) >= DRAG_PX;
    if (hasMoved) move(event);
  });
  on("pointerup", (event) => {
    listening.abort();
    (hasMoved ? drop : click)?.(event);
  });
  on("pointercancel", () => {
    listening.abort();
    cancel?.();
  });
}
