// The page's one state. What belongs to a song is kept under its id, and says which revision it is
// for, so a reply that comes late can land on no other song and no other revision.
import { createStore } from "./store.js";

export const page = createStore({
  shown: undefined, // a song's id; null on the start screen
  songs: new Map(), // each like UNTOUCHED
  panel: null,
  dialog: null,
  tasks: [],
  notices: [],
  signIn: null,
  isOffline: false,
});

const UNTOUCHED = {
  song: null, // one revision: what describe_song and show_song say of it
  selection: null, // a mark in that revision
  request: "", // as typed so far
  reading: null, // what the last request was read as: a proposed edit, a question, or both
  takes: null, // the last fit's answers
  remarks: [], // on how the song was opened or composed
  delivery: null, // the download's options
};

export const stateOf = (id) => page.get().songs.get(id) ?? UNTOUCHED;

export function update(id, changes) {
  page.set({ songs: new Map(page.get().songs).set(id, { ...stateOf(id), ...changes }) });
}

export const forget = (id) => update(id, UNTOUCHED);

export const select = (song, selection) => update(song.id, { selection });
