// A modal dialogue. The page behind it is inert, so the notices move inside.
import { page } from "../state/page.js";
import { Button } from "../widgets/forms.js";
import { html, useEffect, useRef } from "../widgets/html.js";
import { Notices } from "./notices.js";

export const closeDialog = () => page.set({ dialog: null });

export function Dialog({ title, children }) {
  const element = useRef();
  useEffect(() => {
    const [dialog, opener] = [element.current, document.activeElement];
    dialog.showModal();
    return () => {
      dialog.close();
      opener.focus();
    };
  }, []);
  return html`
    <dialog ref=${element} aria-label=${title} onCancel=${closeDialog}>
      <div class="card">
        <h1>${title}</h1>
        ${children}
        <${Button} class="quiet close" aria-label="Close" onClick=${closeDialog}>×<//>
      </div>
      <${Notices} />
    </dialog>
  `;
}
