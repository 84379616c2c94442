// The page's state and what each control does. Every action is a call to a tool.
"use strict";

const POLL_MS = 1000;
const FIRST_REVISION = 1;
const SEEK_S = 5;
const MOST_LISTED_SONGS = 50;

const embedded = parent !== window;
const link = embedded ? new AppLink((id) => act("", () => showSong(id))) : new HttpLink();
const player = new Player($("wave"), link, drawPosition);
const timeline = new Timeline((number) => choose(number, true), moveSection);

let song; // describe_song's full result, for the song on show
let chosen = 1;
let proposal;
let knownSongs;
let busy = 0;

// Tools

async function call(tool, args) {
  let result = await link.call(tool, args);
  while (result.state === "running") {
    say(`Still working: ${Math.round(100 * result.progress)}%`);
    result = await link.call("get_job", { job: result.job });
  }
  if (result.state && result.state !== "done") throw new Error(result.text);
  return result.result ?? result;
}

// Runs what a user asked for, showing `doing` meanwhile, and then its message or its error.
async function act(doing, work) {
  document.body.ariaBusy = ++busy > 0;
  say(doing);
  try {
    say((await work()) ?? "");
  } catch (error) {
    if (error instanceof NeedsToken) showScreen("sign-in");
    say(error.message, true);
  } finally {
    document.body.ariaBusy = --busy > 0;
  }
}

function edit(tool, args, thenChoose = chosen) {
  if (busy) return; // the controls still show the song as it was
  act("Rendering…", async () => {
    await call(tool, { song: song.song, base_revision: song.revision, ...args });
    await showSong(song.song, thenChoose);
  });
}

function step(tool) {
  act("", async () => showSong((await call(tool, { song: song.song })).song));
}

function moveSection(section, before) {
  edit("move_section", { section, before }, before > section ? before - 1 : before);
}

function openFile(file) {
  act(`Listening to ${file.name}…`, async () => {
    const opened = await call("open_recording", { path: await link.upload(file) });
    await showSong(opened.song, 1);
    return opened.warnings.join(" ");
  });
}

async function propose() {
  const args = { song: song.song };
  const compiled = await call("compile_instruction", { ...args, instruction: $("request").value });
  clearProposal();
  const isQuestion = compiled.status === "question";
  if (!isQuestion) {
    proposal = { operations: compiled.operations, base_revision: compiled.revision };
    const dryRun = await call("apply_edits", { ...args, ...proposal, dry_run: true });
    timeline.drawProposal(compiled.program, dryRun);
  }
  const lines = (isQuestion ? compiled.message : compiled.diff).split("\n").map((text) => {
    const line = element("p", "", text);
    line.dataset.sign = text[0];
    return line;
  });
  $("diff").replaceChildren(...lines);
  $("proposal").hidden = false;
  $("apply").hidden = isQuestion;
  $(isQuestion ? "request" : "apply").focus();
}

// Follows what an assistant does: its edits to this song, and the songs that it adds.
async function follow() {
  const { songs } = await link.call("list_songs", embedded ? { containing: song.song } : { limit: MOST_LISTED_SONGS });
  if (busy) return;
  const ids = songs.map((row) => row.song);
  // Only the newest: an old song also enters a full list, when another is deleted.
  const added = knownSongs && !embedded && !knownSongs.includes(ids[0]) && ids[0];
  if (String(ids) !== String(knownSongs)) {
    const heading = Object.assign(new Option("Songs", ""), { disabled: true });
    $("songs").replaceChildren(heading, ...songs.map((row) => new Option(row.name, row.song)));
    $("songs").value = song?.song ?? "";
    $("songs").hidden = !ids.length;
  }
  knownSongs = ids;
  const current = songs.find((row) => row.song === song?.song);
  if (added && added !== song?.song) await act("", () => showSong(added, 1));
  else if (current && current.revision !== song.revision) await act("", () => showSong(song.song));
}

// Drawing

function say(text, failed = false) {
  $("status").textContent = text;
  $("status").classList.toggle("failed", failed);
}

function showScreen(name) {
  for (const id of ["sign-in", "start", "song"]) $(id).hidden = id !== name;
  $("new").hidden = name !== "song";
  if (name === "song") return;
  song = undefined;
  $("songs").value = "";
  player.pause();
}

async function showSong(id, section = chosen) {
  const described = await call("describe_song", { song: id, full: true });
  const view = await call("show_song", { song: id, revision: described.revision });
  song = described;
  showScreen("song");
  clearProposal();
  if (!embedded) history.replaceState(null, "", `#${new URLSearchParams({ song: song.song })}`);
  document.title = `${song.name} · MusicWeaver`;
  $("name").textContent = song.name;
  $("songs").value = song.song;
  $("undo").disabled = song.revision === FIRST_REVISION;
  choose(Math.min(section, song.sections.length), timeline.draw(song));
  drawSpots(view);
  await player.show(view, song.duration);
  drawPosition();
}

function choose(number, focus) {
  const row = song.sections[number - 1];
  if (!row) return;
  chosen = number;
  timeline.choose(number, focus);
  $("chosen-name").textContent = row.name;
  $("chosen-facts").textContent = [
    `${clock(row.start)} to ${clock(row.end)}`,
    `bars ${row.first_bar} to ${row.last_bar}`,
    `motif ${row.motif}`,
    `energy ${row.energy}`,
    row.chords,
  ].join(" · ");
  $("type").value = row.type;
  $("earlier").disabled = number === 1;
  $("later").disabled = number === song.sections.length;
}

function drawSpots({ spots, notes, revision }) {
  const listen = (label, ...where) =>
    Object.assign(element("button", "", label), {
      onclick: () => act("", () => player.playAround(...where)),
    });
  const rows = spots.map(({ label, time, time_before }) =>
    element(
      "li",
      "",
      element("span", "", `The ${label} at ${clock(time)}`),
      listen("Before", FIRST_REVISION, time_before),
      listen("After", revision, time),
    ),
  );
  $("spots").replaceChildren(...rows);
  $("no-spots").hidden = rows.length > 0;
  $("notes").textContent = notes.join("\n");
}

function drawPosition() {
  if (!song) return;
  const position = `${clock(player.time)} / ${clock(song.duration)}`;
  $("facts").textContent = [position, song.key, `${Math.round(song.tempo)} bpm`, song.meter].join(" · ");
  $("play").ariaLabel = player.playing ? "Pause" : "Play";
  Object.assign($("wave"), { ariaValueNow: player.time, ariaValueMax: song.duration, ariaValueText: position });
}

function clearProposal() {
  proposal = undefined;
  $("proposal").hidden = true;
  timeline.clearProposal();
}

// Controls

const CLICKS = {
  new: () => showScreen("start"),
  "use-token": () => {
    link.useToken($("token").value);
    act("", begin);
  },
  compose: () =>
    act("Composing…", async () => {
      await showSong((await call("create_song", { prompt: $("prompt").value })).song, 1);
    }),
  play: () => (player.playing ? player.pause() : act("", () => player.play())),
  undo: () => step("undo"),
  redo: () => step("redo"),
  download: () =>
    act("Writing the file…", async () => {
      const format = $("format").value;
      return link.save(await call("render_song", { song: song.song, format }), format);
    }),
  preview: () => act("Reading your request…", propose),
  apply: () => {
    edit("apply_edits", proposal);
    $("request").value = "";
    $("request").focus();
  },
  discard: clearProposal,
  "play-section": () => act("", () => player.play(song.sections[chosen - 1].start)),
  earlier: () => moveSection(chosen, chosen - 1),
  later: () => moveSection(chosen, chosen + 2),
  repeat: () => edit("insert_section", { before: chosen + 1, copy_of: chosen }),
  delete: () => edit("delete_section", { section: chosen }),
};
for (const [id, action] of Object.entries(CLICKS)) {
  $(id).onclick = (event) => {
    event.preventDefault();
    action();
  };
}

$("status").onclick = () => say("");
$("songs").onchange = () => act("", () => showSong($("songs").value, 1));
$("type").onchange = () => edit("relabel_section", { section: chosen, type: $("type").value });
$("file").onchange = ({ target }) => {
  if (target.files[0]) openFile(target.files[0]);
  target.value = "";
};

for (const type of embedded ? [] : ["dragover", "dragleave", "drop"]) {
  addEventListener(type, (event) => {
    event.preventDefault();
    document.body.classList.toggle("dropping", type === "dragover");
    if (type === "drop" && event.dataTransfer.files[0]) openFile(event.dataTransfer.files[0]);
  });
}

addEventListener("keydown", (event) => {
  if (song && event.key === "Escape") clearProposal();
  if (!song || event.target.matches("input, select")) return;
  const direction = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  const onSection = event.target.matches(".part");
  if ((event.ctrlKey || event.metaKey) && event.key.toLowerCase() === "z") step(event.shiftKey ? "redo" : "undo");
  else if (event.key === " " && onSection && !player.playing) $("play-section").click();
  else if (event.key === " " && (onSection || !event.target.matches("button"))) $("play").click();
  else if (event.key === "Delete" && onSection) $("delete").click();
  else if (direction && onSection && event.shiftKey) $(direction < 0 ? "earlier" : "later").click();
  else if (direction && onSection) choose(chosen + direction, true);
  else if (direction && event.target === $("wave")) player.seek(player.time + direction * SEEK_S);
  else return;
  event.preventDefault();
});

// Start

async function begin() {
  await link.connect();
  if (embedded) return;
  const wanted = new URLSearchParams(location.hash.slice(1)).get("song");
  const { songs } = await call("list_songs", { containing: wanted ?? "" });
  showScreen("start");
  if (songs.length) await showSong((songs.find((row) => row.song === wanted) ?? songs[0]).song, 1);
}

async function keepFollowing() {
  const watching = !document.hidden && $("sign-in").hidden && (song || !embedded);
  if (watching && !busy) await follow().catch(() => {}); // the next action reports a lost server
  setTimeout(keepFollowing, POLL_MS);
}

document.body.classList.toggle("embedded", embedded);
act("", begin).then(keepFollowing);
