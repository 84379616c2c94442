// The lanes around the waveform: sections, energy, chords, and an edit's outcome.
"use strict";

const LEAST_SECTION_PX = 62;
const CHORD_LETTER_PX = 7.5;
const DRAG_PX = 6;

const $ = (id) => document.getElementById(id);

// Text always goes in as text, so a song's name can never become markup.
function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

class Timeline {
  #song;
  #scale;
  #onChoose;
  #onMove;

  constructor(onChoose, onMove) {
    this.#onChoose = onChoose;
    this.#onMove = onMove;
    new ResizeObserver(() => this.#song && this.#drawChords()).observe($("chords"));
  }

  draw(song) {
    this.#song = song;
    this.#scale = song.duration;
    const hadFocus = $("sections").contains(document.activeElement);
    $("timeline").style.minWidth = `${song.sections.length * LEAST_SECTION_PX}px`;
    $("sections").replaceChildren(...song.sections.map((row) => this.#sectionButton(row)));
    $("tints").replaceChildren(
      ...song.sections.map((row) => this.#placed(element("div", `tint ${row.type}`), row)),
    );
    $("energy").replaceChildren(...song.sections.flatMap((row) => this.#levels(row)));
    this.#drawChords();
    return hadFocus;
  }

  choose(number, focus) {
    [...$("sections").querySelectorAll("button")].forEach((button, index) => {
      button.ariaPressed = index + 1 === number;
      button.tabIndex = index + 1 === number ? 0 : -1;
      if (focus && index + 1 === number) button.focus();
    });
  }

  // Hatches what an edit would remove, and draws the song as it would be, with the footprint underlined.
  drawProposal(program, edit) {
    this.clearProposal();
    const span = (times, [first, last]) => ({ start: times[first - 1], end: times[last] });
    for (const bars of edit.removed) {
      $("tints").append(this.#placed(element("div", "gone"), span(this.#song.bar_times, bars)));
    }
    const times = [program.lead_in_s];
    for (const bar of program.bars) times.push(times.at(-1) + (bar.beats * 60) / bar.tempo);
    const scale = Math.max(this.#scale, edit.duration);
    let first = 1;
    const parts = program.sections.map(({ type, bars }) => {
      const where = span(times, [first, (first += bars) - 1]);
      return this.#placed(element("div", `part ${type}`, type, element("small", "", clock(where.start))), where, scale);
    });
    const marks = edit.footprint.map((bars) => this.#placed(element("div", "come"), span(times, bars), scale));
    $("outcome").replaceChildren(...parts, ...marks);
    $("outcome").dataset.caption = `After this edit: ${clock(edit.duration)}`;
    $("outcome").hidden = false;
  }

  clearProposal() {
    $("tints").querySelectorAll(".gone").forEach((mark) => mark.remove());
    $("outcome").hidden = true;
  }

  #placed(node, { start, end }, scale = this.#scale) {
    node.style.left = `${(100 * start) / scale}%`;
    if (end !== undefined) node.style.width = `${(100 * (end - start)) / scale}%`;
    return node;
  }

  #sectionButton(row) {
    const name = row.name + (row.doubts.includes("type") ? "?" : "");
    const button = element("button", `part ${row.type}`, name, element("small", "", clock(row.start)));
    button.title = `${row.name}: drag to move it`;
    button.onclick = () => this.#onChoose(row.number);
    button.onpointerdown = (down) => this.#drag(button, row, down);
    return this.#placed(button, row);
  }

  #drag(button, row, down) {
    const rows = this.#song.sections;
    const line = element("div", "drop-line");
    let before;
    button.setPointerCapture(down.pointerId);
    button.onpointermove = ({ clientX }) => {
      if (before === undefined && Math.abs(clientX - down.clientX) < DRAG_PX) return;
      const lane = $("sections").getBoundingClientRect();
      const time = ((clientX - lane.left) / lane.width) * this.#scale;
      before = 1 + rows.filter(({ start, end }) => (start + end) / 2 < time).length;
      $("sections").append(this.#placed(line, { start: rows[before - 1]?.start ?? rows.at(-1).end }));
      button.classList.add("dragged");
      button.style.translate = `${clientX - down.clientX}px`;
    };
    button.onpointerup = button.onpointercancel = ({ type }) => {
      button.onpointermove = button.onpointerup = button.onpointercancel = null;
      button.classList.remove("dragged");
      button.style.translate = "";
      line.remove();
      const elsewhere = before && before !== row.number && before !== row.number + 1;
      if (type === "pointerup" && elsewhere) this.#onMove(row.number, before);
    };
  }

  #levels(row) {
    const { program, bar_times: times } = this.#song;
    return program.bars.slice(row.first_bar - 1, row.last_bar).map((bar, index) => {
      const number = row.first_bar + index;
      const level = element("div", `level ${row.type}`);
      level.style.height = `${8 + 9.2 * bar.energy}%`;
      level.title = `Bar ${number}: energy ${bar.energy}, ${bar.harmony}`;
      return this.#placed(level, { start: times[number - 1], end: times[number] });
    });
  }

  // Each change of chord that there is room for.
  #drawChords() {
    const { program, bar_times: times } = this.#song;
    const pxPerSecond = $("chords").clientWidth / this.#scale;
    const labels = [];
    let [last, freeFrom] = ["N", 0];
    program.bars.forEach(({ harmony }, index) => {
      const [chord] = harmony.split(" ");
      const x = times[index] * pxPerSecond;
      if (chord === last || chord === "N" || x < freeFrom) return;
      [last, freeFrom] = [chord, x + (chord.length + 0.8) * CHORD_LETTER_PX];
      if (freeFrom > $("chords").clientWidth) return;
      labels.push(this.#placed(element("span", "", chord), { start: times[index] }));
    });
    $("chords").replaceChildren(...labels);
  }
}
