// Asking for a song's words, and correcting them. The timeline shows them.
import { findWords, isFindingWords } from "../state/lyrics.js";
import { Field, Form, Submit } from "../widgets/forms.js";
import { html } from "../widgets/html.js";

export function LyricsPanel({ song }) {
  let advice = "Click a word to go there. Drag over words, or hold Shift, to select their range.";
  if (!song.lines)
    advice = "Finding the words takes a minute or two, and a download the first time.";
  else if (!song.lines.length) advice = "No singing was heard.";
  return html`
    <p class="muted">${advice}</p>
    <${Form} class="actions" onSubmit=${(args) => findWords(song, args)}>
      <label class="field wide">
        <span>The true lyrics, if you have them</span>
        <textarea name="text" rows="2" />
      </label>
      <${Field} label="Language"><input class="short" name="language" placeholder="Detect" /><//>
      <${Submit} disabled=${isFindingWords(song)}>
        ${song.lines ? "Correct the words" : "Find the words"}
      <//>
    <//>
  `;
}
