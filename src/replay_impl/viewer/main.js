// Picks the page by the URL's fragment, which never reaches a server.

import { signIn, signOut, token } from "./api.js";
import { changesPage } from "./changes.js";
import { comparePage } from "./compare.js";
import { conversationPage } from "./conversation.js";
import { el, fill, h } from "./dom.js";
import { failuresPage } from "./failures.js";
import { foundStepsPage } from "./found-steps.js";
import { listenForShortcuts, showShortcuts } from "./keys.js";
import { listPage } from "./list.js";
import { readAddress } from "./places.js";
import { recordingPage } from "./recording.js";
import { beginSignIn, finishSignIn, offersSignIn } from "./sign-in.js";

const PAGES = new Map([
  ["compare", comparePage],
  ["failures", failuresPage],
  ["steps", foundStepsPage],
  ["changes", changesPage],
]);
const main = document.querySelector("main");
const signOutButton = document.getElementById("sign-out");
const FROM_ISSUER = "replay-from-issuer";
let leaving = new AbortController();
// After a sign-out or a refusal, the issuer would else send the same account straight back.
let chooseAccount = false;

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
  const { api, id, parameters } = readAddress();
  const page = h("div.page");
  fill(main, page);
  if (!token()) showSignIn(refusal, leaving.signal);
  else if (api === "conversation" && id) conversationPage(page, id, parameters, leaving.signal);
  else if (id) recordingPage(page, api, id, parameters, leaving.signal);
  else (PAGES.get(api) ?? listPage)(page, parameters, leaving.signal);
}

async function showSignIn(refusal, signal) {
  let throughIssuer = true;
  try {
    throughIssuer = await offersSignIn();
  } catch (error) {
    refusal ??= error.message;
  }
  if (signal.aborted) return;
  fill(main, throughIssuer ? issuerPage(refusal) : tokenPage(refusal));
  (main.querySelector("input") ?? main.querySelector("button")).focus();
}

function issuerPage(refusal) {
  const usePasted = () => fill(main, tokenPage()).querySelector("input").focus();
  return h(
    "div.sign-in",
    h("h1", "Sign in"),
    refusal && el("p.problem", { role: "alert" }, refusal),
    el("button.primary", { onclick: goToIssuer }, "Sign in with your organisation"),
    el("button.quiet", { onclick: usePasted }, "Use a token or an API key"),
  );
}

function goToIssuer() {
  beginSignIn({ chooseAccount }).catch((error) => show(error.message));
}

function tokenPage(refusal) {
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
    h("p", "Paste a token or an API key. ", h("code", "replay token"), " prints one for a local server."),
    refusal && el("p.problem", { role: "alert" }, refusal),
    h("label", "Token", input),
    h("label.inline", remember, "Keep me signed in on this device"),
    h("button.primary", "Sign in"),
  );
}

function leave(refusal) {
  signOut();
  sessionStorage.removeItem(FROM_ISSUER);
  chooseAccount = true;
  show(refusal);
}

/** An issuer's token may last only minutes. The issuer still knows the user, and gives a new one at once. */
function onRefusal(/** @type {{code: string, reason: string}} */ { code, reason }) {
  if (!token()) return;
  if (code === "expired_token" && sessionStorage.getItem(FROM_ISSUER)) {
    signOut();
    goToIssuer();
  } else leave(reason);
}

async function start() {
  let refusal;
  try {
    const issued = await finishSignIn();
    if (issued) {
      signIn(issued);
      sessionStorage.setItem(FROM_ISSUER, "true");
    }
  } catch (error) {
    refusal = error.message;
    chooseAccount = true;
  }
  show(refusal);
}

function setTheme(theme) {
  if (theme) document.documentElement.dataset.theme = localStorage["replay-theme"] = theme;
}

document.getElementById("theme").addEventListener("click", () => {
  const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  setTheme((document.documentElement.dataset.theme ?? system) === "dark" ? "light" : "dark");
});
document.getElementById("shortcuts").addEventListener("click", showShortcuts);
signOutButton.addEventListener("click", () => leave());
addEventListener("refused", (/** @type {CustomEvent} */ event) => onRefusal(event.detail));
addEventListener("hashchange", () => show());
setTheme(localStorage["replay-theme"]);
listenForShortcuts();
start();
