// What is being done, and how it ended.
import { page } from "../state/page.js";
import { dismiss } from "../state/tasks.js";
import { Button } from "../widgets/forms.js";
import { html } from "../widgets/html.js";

export function Notices() {
  const { tasks, notices, isOffline } = page.use();
  // The oldest is at work, and the others mostly wait for it.
  const shown = tasks.filter((task, index) => index === 0 || task.cancel);
  const waiting = tasks.length - shown.length;
  return html`
    <div id="notices" role="status">
      ${
        isOffline &&
        html`
          <div class="notice failed">The server does not answer. The page keeps trying.</div>
        `
      }
      ${notices.map((notice) => html`<${Notice} key=${notice.id} ...${notice} />`)}
      ${shown.map(
        (task, index) => html`<${Task} key=${task.id} ...${task} waiting=${index ? 0 : waiting} />`,
      )}
    </div>
  `;
}

function Notice({ id, kind, text, offer }) {
  const accept = () => {
    dismiss(id);
    offer.action();
  };
  return html`
    <div class="notice ${kind}">
      <p>${text}</p>
      ${offer && html`<${Button} onClick=${accept}>${offer.label}<//>`}
      <${Button} class="quiet" aria-label="Dismiss" onClick=${() => dismiss(id)}>×<//>
    </div>
  `;
}

function Task({ title, stage, share, cancel, waiting }) {
  const details = [stage, waiting > 0 && `${waiting} more to do`].filter(Boolean).join(" · ");
  return html`
    <div class="notice task">
      <p>
        ${title}…
        <small class="muted">${details}</small>
        <progress aria-label=${title} value=${share || undefined} />
      </p>
      ${cancel && html`<${Button} onClick=${cancel}>Cancel<//>`}
    </div>
  `;
}
