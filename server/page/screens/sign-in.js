// Asking for the server's token.
import { page } from "../state/page.js";
import { Form, Submit } from "../widgets/forms.js";
import { html, useEffect, useRef } from "../widgets/html.js";

export function SignIn({ refusal, give }) {
  const field = useRef();
  useEffect(() => field.current.focus(), [give]);
  const onSubmit = ({ token }) => {
    page.set({ signIn: null });
    give(token);
  };
  return html`
    <${Form} id="sign-in" class="card narrow" onSubmit=${onSubmit}>
      <h1>This server needs its token</h1>
      <div class="entry">
        <input name="token" type="password" aria-label="Token" required ref=${field} />
        <${Submit}>Continue<//>
      </div>
      ${refusal && html`<p class="warning" role="alert">${refusal}</p>`}
    <//>
  `;
}
