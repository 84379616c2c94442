// Opening a file, or composing.
import { ADDING, compose, openFile } from "../state/library.js";
import { isAtWorkOn } from "../state/tasks.js";
import { Button, FileButton, Form, Submit } from "../widgets/forms.js";
import { html, useState } from "../widgets/html.js";

export function StartScreen() {
  const [video, setVideo] = useState();
  return html`
    <section id="start" class="narrow">
      <h1>Edit a song by talking</h1>
      <p class="muted">
        Only the bars that you touch are made anew. Every other sample stays identical.
      </p>
      <${FileButton} id="drop" onFile=${openFile}>
        <strong>Drop a song here, or choose a file</strong>
        <span class="muted">WAV, MP3, FLAC, M4A, Ogg, or a video</span>
      <//>
      <${Form} class="entry" onSubmit=${({ prompt }) => compose(prompt, video)}>
        <input
          name="prompt"
          aria-label="Describe a song to compose"
          required=${!video}
          placeholder="Or describe a song"
        />
        <${Submit} disabled=${isAtWorkOn(ADDING)}>Compose<//>
      <//>
      <p class="muted">For example: a slow minor-key waltz, one minute.</p>
      <div class="actions">
        <${FileButton} onFile=${setVideo}>
          ${video ? `For ${video.name}` : "Compose for a video…"}
        <//>
        ${video && html`<${Button} onClick=${() => setVideo()}>No video<//>`}
      </div>
    </section>
  `;
}
