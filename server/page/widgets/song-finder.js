// Finding a song in a library of any size.
import { call } from "../links/tools.js";
import { inPlainWords } from "../links/wording.js";
import { Button } from "./forms.js";
import { html, useEffect, useState } from "./html.js";

const PAGE_SONGS = 50;

// `Row` draws a song, and is given a function to call when it has changed the library.
export function SongFinder({ Row, except, ...rowProps }) {
  const [query, setQuery] = useState({ containing: "", limit: PAGE_SONGS });
  const [found, setFound] = useState(null);
  useEffect(() => {
    let isWanted = true;
    call("list_songs", { ...query, limit: query.limit + 1 })
      .catch((error) => ({ songs: [], failure: inPlainWords(error.message) }))
      .then((list) => isWanted && setFound({ ...list, query }));
    return () => (isWanted = false);
  }, [query]);
  const rows = found?.songs.slice(0, found.query.limit).filter(({ song }) => song !== except);
  const onChange = () => setQuery((now) => ({ ...now }));
  return html`
    <div class="finder" aria-busy=${found?.query !== query}>
      <input
        type="search"
        aria-label="Find a song"
        placeholder="Find a song"
        value=${query.containing}
        onInput=${({ target }) => setQuery({ containing: target.value, limit: PAGE_SONGS })}
      />
      <ul class="rows">
        ${rows?.map((row) => html`<${Row} key=${row.song} ...${{ row, onChange, ...rowProps }} />`)}
        ${
          rows?.length === 0 &&
          html`<li class="muted">${found.failure ?? "No song was found."}</li>`
        }
        ${
          found?.songs.length > found?.query.limit &&
          html`
            <li key="more">
              <${Button} onClick=${() => setQuery({ ...query, limit: query.limit + PAGE_SONGS })}>
                Show more
              <//>
            </li>
          `
        }
      </ul>
    </div>
  `;
}
