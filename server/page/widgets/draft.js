// A control's value while it is being changed. Once the saving has ended, well or badly, the
// control shows what is stored again.
import { useRef, useState } from "./html.js";

export function useDraft(saved, save) {
  const [, redraw] = useState();
  const draft = useRef(null);
  const put = (next) => redraw((draft.current = next));
  return {
    get value() {
      return draft.current ? draft.current.value : saved;
    },
    // It is saved as a change to the revision in which it was begun.
    set: (value) => put({ save, ...(!draft.current?.isSent && draft.current), value }),
    cancel: () => put(null),
    async commit() {
      const sent = draft.current;
      if (!sent || sent.isSent) return;
      sent.isSent = true;
      await sent.save(sent.value);
      if (draft.current === sent) put(null);
    },
  };
}
