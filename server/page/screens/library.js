// The library: finding, opening, renaming and removing songs.
import { remove, rename } from "../state/library.js";
import { go } from "../state/routes.js";
import { clock } from "../times.js";
import { Button, Form, Submit } from "../widgets/forms.js";
import { html, useEffect, useRef, useState } from "../widgets/html.js";
import { SongFinder } from "../widgets/song-finder.js";
import { Dialog } from "./dialog.js";

const MOST_NAME_CHARACTERS = 200;

export const LibraryDialog = () =>
  html`<${Dialog} title="Songs"><${SongFinder} Row=${SongRow} /><//>`;

function SongRow({ row: { song, name, duration }, onChange }) {
  const [asking, ask] = useState(); // "name" or "sure"; null once it has been answered
  const item = useRef();
  useEffect(() => {
    if (asking === undefined) return;
    const first = item.current.querySelector("input, button");
    first.focus();
    first.select?.();
  }, [asking]);
  const finish = async (work) => {
    if (await work) ask(null);
    onChange();
  };
  const views = {
    name: () => html`
      <${Form} class="actions" onSubmit=${(typed) => finish(rename(song, typed.name))}>
        <input
          name="name"
          aria-label="New name"
          required
          maxlength=${MOST_NAME_CHARACTERS}
          defaultValue=${name}
        />
        <${Submit}>Save<//>
        <${Button} onClick=${() => ask(null)}>Cancel<//>
      <//>
    `,
    sure: () => html`
      <span>Remove “${name}” and its edits for good? Your own file stays.</span>
      <${Button} key="keep" onClick=${() => ask(null)}>Keep it<//>
      <${Button}
        key="remove"
        class="danger"
        onClick=${({ detail }) => detail > 1 || finish(remove(song))}
      >
        Remove it
      <//>
    `,
  };
  return html`
    <li ref=${item}>
      ${
        views[asking]?.() ??
        html`
          <${Button} class="quiet name" onClick=${() => go(song)}>${name}<//>
          <small class="muted">${clock(duration)}</small>
          <${Button} class="quiet" aria-label="Rename ${name}" onClick=${() => ask("name")}>
            Rename
          <//>
          <${Button} class="quiet" aria-label="Remove ${name}" onClick=${() => ask("sure")}>
            Remove
          <//>
        `
      }
    </li>
  `;
}
