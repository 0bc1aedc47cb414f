// JSON requests to our own server.

const TIMEOUT_MS = 15000;

/** The server understood the request and turned it down, so sending it again will not help. */
export class Refusal extends Error {
  constructor(status, body) {
    const cause =
      status === 404
        ? "This has been deleted, or you no longer have access to it."
        : `The server refused this (${status}).`;
    super(body.error ?? `${cause} Reload the page.`);
    this.status = status;
    this.body = body;
  }
}

/** Nothing is known to have arrived; try again later. */
export class Unreachable extends Error {}

export async function request(url, body) {
  const headers = {
    "Content-Type": "application/json",
    "X-CSRFToken": csrfToken(),
  };
  const reading = { headers: { Accept: "application/json" } };
  const sending =
    body === undefined ? reading : { method: "POST", headers, body: JSON.stringify(body) };
  let response;
  try {
    response = await fetch(url, { ...sending, signal: AbortSignal.timeout(TIMEOUT_MS) });
  } catch {
    throw new Unreachable("No connection to the server.");
  }
  if (response.redirected) throw new Unreachable("You are logged out. Log in from another tab.");
  if (response.status >= 500) throw new Unreachable("The server is not ready.");
  const reply = await response.json().catch(() => null);
  if (!response.ok) throw new Refusal(response.status, reply ?? {});
  if (!reply) throw new Unreachable("The reply was cut off.");
  return reply;
}

// The cookie is newer than the page when the user has logged in again from another tab.
function csrfToken() {
  const cookie = document.cookie.match(/(?:^|; )csrftoken=([^;]+)/);
  return cookie?.[1] ?? document.querySelector("meta[name=csrf-token]").content;
}

export const pause = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds));
