// Forms and their fields.
import { notify } from "../state/tasks.js";
import { clock, secondsIn } from "../times.js";
import { useDraft } from "./draft.js";
import { html } from "./html.js";

const NOT_A_TIME = "Give a time, such as 1:30 or 90.";

// An MCP App's sandbox sends no submit event, but Enter still clicks the submit button. The second
// click of a double click counts for nothing.
export function Form({ onSubmit, children, ...rest }) {
  const onClick = (event) => {
    if (event.target.getAttribute("type") !== "submit") return;
    event.preventDefault();
    const form = event.currentTarget;
    if (event.detail > 1 || !form.reportValidity()) return;
    delete form.dataset.unsaved;
    onSubmit(Object.fromEntries([...new FormData(form)].filter(([, value]) => value !== "")));
  };
  const onInput = ({ currentTarget: form }) => (form.dataset.unsaved = "");
  return html`<form ...${{ onClick, onInput, ...rest }} autocomplete="off">${children}</form>`;
}

export const Button = (props) => html`<button type="button" ...${props} />`;
export const Submit = (props) => html`<button type="submit" class="primary" ...${props} />`;

export const Field = ({ label, children }) => html`
  <label class="field">
    <span>${label}</span>
    ${children}
  </label>
`;

// `options` are pairs of a value and its label.
export function Choice({ label, options, onChoose, ...rest }) {
  return html`
    <${Field} label=${label}>
      <select aria-label=${label} onChange=${({ target }) => onChoose?.(target.value)} ...${rest}>
        ${options.map(
          ([value, text]) => html`<option key=${value} value=${value}>${text}</option>`,
        )}
      </select>
    <//>
  `;
}

export function TimeInput({ label, ...rest }) {
  const onInput = ({ target }) =>
    target.setCustomValidity(
      target.value && Number.isNaN(secondsIn(target.value)) ? NOT_A_TIME : "",
    );
  return html`
    <${Field} label=${label}><input class="short" onInput=${onInput} ...${rest} /><//>
  `;
}

// A field that is saved on Enter or on leaving it. Escape puts the stored value back.
export function SavedField({ label, value, onSave }) {
  const draft = useDraft(String(value), onSave);
  const onKeyDown = (event) => {
    if (event.key === "Enter") draft.commit();
    if (event.key !== "Escape" || draft.value === String(value)) return;
    event.stopPropagation();
    draft.cancel();
  };
  return html`
    <${Field} label=${label}>
      <input
        class="short"
        autocomplete="off"
        value=${draft.value}
        onKeyDown=${onKeyDown}
        data-unsaved=${draft.value === String(value) ? undefined : ""}
        onInput=${({ target }) => draft.set(target.value)}
        onBlur=${draft.commit}
      />
    <//>
  `;
}

export function SavedNumber({ label, value, least, most, onSave }) {
  const checked = (text) => {
    const number = Number(
      text
        .replace("−", "-")
        .replace(",", ".")
        .replace(/ ?(db|s)$/i, ""),
    );
    if (number >= least && number <= most) return onSave(number);
    notify("failed", `${label} takes a number from ${least} to ${Number(most.toFixed(1))}.`);
  };
  return html`
    <${SavedField} label=${label} value=${Number(value.toFixed(2))} onSave=${checked} />
  `;
}

// A time in `song`, which may also be "start" or "end".
export function SavedTime({ label, song, value, onSave }) {
  const checked = (text) => {
    const time = { start: 0, end: song.duration }[text.trim().toLowerCase()] ?? secondsIn(text);
    if (time >= 0 && time < song.duration + 1) return onSave(Math.min(time, song.duration));
    notify("failed", time > 0 ? `The song ends at ${clock(song.duration, 2)}.` : NOT_A_TIME);
  };
  return html`<${SavedField} label=${label} value=${clock(value, 2)} onSave=${checked} />`;
}

export function FileButton({ onFile, children, ...rest }) {
  const onChange = ({ target }) => {
    if (target.files[0]) onFile(target.files[0]);
    target.value = "";
  };
  return html`
    <label class="button" ...${rest}>
      ${children}
      <input type="file" class="unseen" onChange=${onChange} />
    </label>
  `;
}
