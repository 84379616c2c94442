// A value that is replaced and never changed, and the components that are redrawn when it is.

export function createStore(value) {
  const listeners = new Set();

  function subscribe(listener) {
    listeners.add(listener);
    return () => listeners.delete(listener);
  }

  return {
    subscribe,
    get: () => value,
    set(changes) {
      const before = value;
      value = { ...value, ...changes };
      for (const listener of listeners) listener(value, before);
    },
    // A hook. The component is redrawn only when the part that it picks is another.
    use(pick = (all) => all) {
      const [, redraw] = preactHooks.useState();
      const drawn = preactHooks.useRef();
      drawn.current = { pick, part: pick(value) };
      preactHooks.useLayoutEffect(
        () => subscribe(() => drawn.current.pick(value) !== drawn.current.part && redraw({})),
        [],
      );
      return drawn.current.part;
    },
  };
}
