// Picks the page by the URL's fragment, which never reaches a server.

import { signIn, signOut, token } from "./api.js";
import { el, fill, h } from "./dom.js";
import { listPage } from "./list.js";
import { recordingPage } from "./recording.js";

const main = document.querySelector("main");
const signOutButton = document.getElementById("sign-out");
let leaving = new AbortController();

function show(refusal) {
  const given = location.hash.match(/^#token=([^&]+)/)?.[1];
  if (given) {
    signIn(given);
    history.replaceState(null, "", "#/");
  }
  leaving.abort();
  leaving = new AbortController();
  signOutButton.hidden = !token();
  document.title = "Replay";
  const [place, query] = location.hash.slice(1).split("?");
  const [, api, id] = place.split("/");
  const [page, parameters] = [h("div.page"), new URLSearchParams(query)];
  fill(main, token() ? page : signInPage(refusal));
  if (!token()) main.querySelector("input").focus();
  else if (id)
    recordingPage(page, api, id.replaceAll(/%3A/gi, ":").replaceAll("%40", "@"), parameters, leaving.signal);
  else listPage(page, parameters);
}

function signInPage(refusal) {
  const input = el("input", {
    type: "password",
    required: true,
    autocomplete: "off",
    pattern: "\\s*[!-~]+\\s*",
  });
  const remember = el("input", { type: "checkbox" });
  const onsubmit = (event) => {
    event.preventDefault();
    signIn(input.value.trim(), remember.checked);
    show();
  };
  return el(
    "form.sign-in",
    { onsubmit },
    h("h1", "Sign in"),
    h("p", "Paste a token. ", h("code", "replay token"), " prints one for a local server."),
    refusal && el("p.problem", { role: "alert" }, refusal),
    h("label", "Token", input),
    h("label.inline", remember, "Keep me signed in on this device"),
    h("button.primary", "Sign in"),
  );
}

function leave(refusal) {
  signOut();
  show(refusal);
}

function setTheme(theme) {
  if (theme) document.documentElement.dataset.theme = localStorage["replay-theme"] = theme;
}

document.getElementById("theme").addEventListener("click", () => {
  const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  setTheme((document.documentElement.dataset.theme ?? system) === "dark" ? "light" : "dark");
});
signOutButton.addEventListener("click", () => leave());
addEventListener("refused", (event) => token() && leave(event.detail));
addEventListener("hashchange", () => show());
setTheme(localStorage["replay-theme"]);
show();
