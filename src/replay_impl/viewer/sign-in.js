// Signs in through the server's OIDC issuer: the authorization code flow with PKCE.
// It imports nothing and draws nothing. Its URLs are relative, so that a proxy's path prefix is kept.

const ROUTE = "api/v1/access/sign-in";
const ATTEMPT = "replay-sign-in";

/** Whether the server has an issuer to sign in with. */
export async function offersSignIn() {
  return (await ask()).authorization_url !== null;
}

/** Leaves for the issuer's page. With `chooseAccount`, the issuer asks who signs in, even if it knows. */
export async function beginSignIn({ chooseAccount = false } = {}) {
  if (!crypto.subtle) throw new Error("Signing in needs https, or localhost.");
  const { authorization_url } = await ask();
  if (authorization_url === null) throw new Error("This server has no issuer to sign in with.");
  const attempt = {
    state: randomText(),
    nonce: randomText(),
    verifier: randomText(),
    redirectUri: location.origin + location.pathname,
    place: location.hash,
  };
  const digest = await crypto.subtle.digest("SHA-256", new TextEncoder().encode(attempt.verifier));
  const url = new URL(authorization_url);
  url.searchParams.set("redirect_uri", attempt.redirectUri);
  url.searchParams.set("state", attempt.state);
  url.searchParams.set("nonce", attempt.nonce);
  url.searchParams.set("code_challenge", base64url(new Uint8Array(digest)));
  url.searchParams.set("code_challenge_method", "S256");
  if (chooseAccount && !url.searchParams.has("prompt")) url.searchParams.set("prompt", "login");
  sessionStorage.setItem(ATTEMPT, JSON.stringify(attempt));
  location.assign(url);
}

/**
 * Call this once as the page loads. If the issuer has just sent the user back, it restores the fragment
 * that they left from, and gives the token or throws the reason. Otherwise it gives null.
 */
export async function finishSignIn() {
  const answer = new URLSearchParams(location.search);
  if (!answer.has("code") && !answer.has("error")) return null;
  /** @type {Record<string, string>} */
  const attempt = JSON.parse(sessionStorage.getItem(ATTEMPT));
  sessionStorage.removeItem(ATTEMPT);
  history.replaceState(null, "", location.pathname + (attempt?.place ?? ""));
  if (!attempt || answer.get("state") !== attempt.state) {
    throw new Error("That sign-in did not begin in this tab. Try again.");
  }
  if (answer.has("error")) {
    throw new Error(`The issuer refused: ${answer.get("error_description") ?? answer.get("error")}`);
  }
  const { token } = await ask({
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify({
      code: answer.get("code"),
      code_verifier: attempt.verifier,
      redirect_uri: attempt.redirectUri,
      nonce: attempt.nonce,
    }),
  });
  return token;
}

/** @returns {Promise<Partial<Wire.SignIn & Wire.SignInToken>>} */
async function ask(options) {
  const response = await fetch(ROUTE, options).catch(() => {
    throw new Error("The server cannot be reached.");
  });
  if (response.ok) return response.json();
  /** @type {Partial<Wire.Problem>} */
  const problem = await response.json().catch(() => ({}));
  throw new Error(problem.detail ?? `The server answered ${response.status}.`);
}

function randomText() {
  return base64url(crypto.getRandomValues(new Uint8Array(32)));
}

function base64url(bytes) {
  const base64 = btoa(String.fromCharCode(...bytes));
  return base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}
