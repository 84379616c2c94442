// Templates and hooks. What a template is given goes in as text, so a name can never become markup.

export const html = htm.bind(preact.h);
export const useEffect = preactHooks.useLayoutEffect; // A key may be pressed before the next frame.
export const useMemo = preactHooks.useMemo;
export const useRef = preactHooks.useRef;
export const useState = preactHooks.useState;
