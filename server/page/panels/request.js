// The box to type in, and what its request was read as.
import { page, update } from "../state/page.js";
import { apply, discard, read } from "../state/requests.js";
import { Button, Form, Submit } from "../widgets/forms.js";
import { html, useEffect, useRef } from "../widgets/html.js";

const MOST_CHARACTERS = 500;
const HAS_ROOM = matchMedia("(min-width: 700px)");
HAS_ROOM.onchange = () => page.set({});

export function Request({ song, request, reading }) {
  const [box, card] = [useRef(), useRef()];
  const isStale = reading?.proposal && reading.revision !== song.revision;
  // Enter then applies the edit. The focus is not taken from someone who has typed on or left.
  useEffect(() => {
    const isWaiting = box.current.form.contains(document.activeElement);
    if (isWaiting && reading?.question) box.current.focus();
    else if (isWaiting && request === reading?.turns.at(-1))
      card.current.querySelector(".primary")?.focus();
  }, [reading]);
  const [label, hint] = reading?.question
    ? ["Your answer", ", or another request"]
    : ["What should change?", " For example: drop the second verse"];
  const thenType = (action) => () => {
    action(song.id);
    box.current.focus();
  };
  return html`
    <${Form} class="entry" onSubmit=${() => read(song.id)}>
      <input
        id="request"
        ref=${box}
        required
        maxlength=${MOST_CHARACTERS}
        value=${request}
        aria-label=${label}
        placeholder=${label + (HAS_ROOM.matches ? hint : "")}
        onInput=${({ target }) => update(song.id, { request: target.value })}
      />
      <${Submit}>${reading?.question ? "Answer" : "Preview"}<//>
    <//>
    ${
      reading &&
      html`
        <div id="reading" class="card" role="status" ref=${card}>
          <div>
            ${
              reading.question &&
              html`
                <p class="muted">${reading.turns.join(" — ")}</p>
                <p class="question">${reading.question}</p>
              `
            }
            ${reading.proposal?.diff
              .split("\n")
              .map((line) => html`<p data-sign=${line[0]}>${line}</p>`)}
            ${reading.warnings.map((warning) => html`<p class="warning">${warning}</p>`)}
            ${
              isStale &&
              html`
                <p class="warning">The song has changed since. Preview the request again.</p>
              `
            }
          </div>
          <div class="actions">
            ${
              reading.proposal &&
              !isStale &&
              html`
                <${Button} class="primary" onClick=${thenType(apply)}>
                  ${reading.question ? "Yes, apply" : "Apply"}
                <//>
              `
            }
            <${Button} onClick=${thenType(discard)}>Discard<//>
          </div>
        </div>
      `
    }
  `;
}
