// The lyrics under the waveform. A word takes the playhead there, and words make a range.
import { rangeMark } from "../state/marks.js";
import { select } from "../state/page.js";
import { player, playOrPause, seek } from "../state/player.js";
import { html, useEffect, useMemo, useRef, useState } from "../widgets/html.js";
import { drag, sidewaysOf, upwardsOf } from "../widgets/input.js";

export function Words({ song, selection }) {
  const words = useMemo(
    () => song.lines.flatMap((line, number) => line.map((word) => ({ ...word, line: number }))),
    [song],
  );
  const sheet = useRef();
  const [{ anchor, caret }, setEnds] = useState({ anchor: 0, caret: 0 });
  const sung = player.use(({ time }) =>
    words.findIndex(({ start, end }) => start <= time && time < end),
  );

  // Not scrollIntoView, which would scroll the page too.
  useEffect(() => {
    const word = sheet.current.querySelector(".sung");
    if (word && player.get().isPlaying)
      sheet.current.scrollTop = word.offsetTop - word.offsetHeight;
  }, [sung]);

  function choose(from, to) {
    const [first, last] = [Math.min(from, to), Math.max(from, to)].map((index) => words[index]);
    if (!first || !last) return;
    setEnds({ anchor: from, caret: to });
    select(song, rangeMark(first.start, last.end));
    if (from === to) seek(first.start);
    sheet.current.querySelectorAll("button")[to].focus();
  }

  function onPointerDown(index, down) {
    const wordAt = ({ clientX, clientY }) =>
      document.elementFromPoint(clientX, clientY)?.dataset.word;
    drag(down, { move: (event) => wordAt(event) && choose(index, Number(wordAt(event))) });
  }

  function onKeyDown(index, event) {
    const line = words[index].line - upwardsOf(event);
    const next = upwardsOf(event)
      ? words.findIndex((word) => word.line === line)
      : index + sidewaysOf(event);
    if (event.key === " ") playOrPause({ from: words[index].start });
    else if (next !== index) choose(event.shiftKey ? anchor : next, next);
    else return;
    event.preventDefault();
  }

  const isSelected = ({ start, end }) =>
    selection?.kind === "range" &&
    selection.start < (start + end) / 2 &&
    (start + end) / 2 < selection.end;
  const lines = song.lines.map(() => []);
  words.forEach((word, index) =>
    lines[word.line].push(html`
      <button
        type="button"
        data-word=${index}
        aria-pressed=${isSelected(word)}
        class=${index === sung ? "sung" : ""}
        tabindex=${index === Math.min(caret, words.length - 1) ? 0 : -1}
        onClick=${({ shiftKey }) => choose(shiftKey ? anchor : index, index)}
        onPointerDown=${(down) => onPointerDown(index, down)}
        onKeyDown=${(event) => onKeyDown(index, event)}
      >
        ${word.text}
      </button>
    `),
  );
  return html`
    <div id="words" role="group" aria-label="Sung words" ref=${sheet}>
      ${lines.map((line) => html`<p>${line}</p>`)}
    </div>
  `;
}
