// The tools write for an assistant. This puts their messages in words for a person at the page.

const REWORDINGS = [
  [/^Operation \d+ \(\w+\): | None was applied\.$/g, ""],
  [/^The program breaks W\d \(.*?\): |\bW\d: /g, ""],
  [
    /^.* not base_revision .*$/,
    "The song was changed elsewhere just now. Check it, and try again.",
  ],
  [/^Nothing to (undo|redo): .*$/, "There is nothing to $1."],
  [/^There is no song .*$/, "That song is not in the library."],
  [/call fit_duration with/g, "set the length to"],
  [/fit_duration makes it exact/g, "The Length panel makes it exact"],
  [/use `(undo|redo)`/g, "press $1"],
  [/use `render_song`/g, "press Download"],
  [/use `describe_song`/g, "look at the timeline"],
  [/\(`reopen_song`\)/g, "(under Tempo)"],
  [/, or (?:call |give )?`?\w+_\w+`?(?:=\w+)?(?=\.)/g, ""],
  [/\bUse the method "(\w+)"/g, "Fit by $1"],
  [/\b(?:use the method|the method|try) "(\w+)"/g, "fit by $1"],
  [/Give a path that ends in/g, "Choose"],
  [/Both times are nearest to the same bar line\..*/, "It holds no whole bar. Mute it instead."],
  [/A lower `lufs`/g, "A lower loudness"],
  [/Give the (?:full )?path of/g, "Choose"],
  // The folders of a path, whose names may have a space or two. The file's own name stays.
  [/(?<=^|[\s'"(])(?:[A-Za-z]:\\|\/)(?:[^/\\\s]+(?: [^/\\\s]+){0,2}[/\\])+/g, ""],
];
const NAMES_A_CALL =
  /`(?!musicweaver)|\b[a-z]+_[a-z_]+\b(?!\.\w)|\b[Cc]all (?:arrange|fade|history|lyrics|undo)/;

export function inPlainWords(message) {
  return message.split("\n").map(plainLine).join("\n");
}

// What a reply says was done badly, or not at all.
export function warningsIn(text) {
  const lines = text.split("\n").filter((line) => /^(Warning|Not realized): /.test(line));
  return lines.map((line) => plainLine(line.replace(/^Warning: /, "")));
}

export const capitalized = (text) => text.charAt(0).toUpperCase() + text.slice(1);

function plainLine(line) {
  const reworded = REWORDINGS.reduce((text, [old, plain]) => text.replace(old, plain), line);
  const [cause, ...advice] = reworded.split(/(?<=[.?]) (?=[A-Z]|[a-z]+_[a-z])/);
  const kept = [
    cause.replace(/; [^;]*\w_\w[^;]*$/, "."),
    ...advice.filter((s) => !NAMES_A_CALL.test(s)),
  ];
  const plain = kept.join(" ").replaceAll("`", "");
  return /^[a-z]+ /.test(plain) ? capitalized(plain) : plain; // A file's name keeps its case.
}
