// Keeps a stream of news open while the page is in sight. Without one, the page polls.

/** Names this page to the server. */
export const PAGE = crypto.getRandomValues(new Uint32Array(2)).join("-");

const FIRST_WITHIN_MS = 5000; // a proxy that buffers never lets the first news through
const NEXT_WITHIN_MS = 25_000; // the server repeats itself every ten seconds
const LONGEST_PAUSE_MS = 60_000;
// Over HTTP/1.1 a browser has six connections to a site, and saves must always find one free.
const MOST_IN_A_BROWSER = 4;

/** @type {EventSource | null} */
let source = null;
let live = false;

export const isStreaming = () => live;

/**
 * @param {string} path
 * @param {(news: Record<string, string>) => void} onNews
 */
export function keepStream(path, onNews) {
  const url = new URL(path, location.href);
  url.searchParams.set("page", PAGE);
  const siblings = new BroadcastChannel("streams");
  /** The pages of this browser whose streams began after ours, and are open. */
  const newer = new Set();
  let [timer, failures] = [0, 0];

  function close() {
    if (source) siblings.postMessage({ page: PAGE, open: false });
    source?.close();
    [source, live] = [null, false];
    clearTimeout(timer);
  }

  function retry() {
    close();
    const pause = Math.min(1000 * 2 ** failures++, LONGEST_PAUSE_MS);
    timer = setTimeout(open, pause * (0.5 + Math.random() / 2));
  }

  function open() {
    close();
    if (document.hidden || newer.size >= MOST_IN_A_BROWSER) return;
    siblings.postMessage({ page: PAGE, open: true });
    source = new EventSource(url);
    timer = setTimeout(retry, FIRST_WITHIN_MS);
    source.onerror = retry;
    source.onmessage = ({ data }) => {
      [live, failures] = [true, 0];
      clearTimeout(timer);
      timer = setTimeout(retry, NEXT_WITHIN_MS);
      onNews(JSON.parse(data));
    };
  }

  function comeBack() {
    newer.clear();
    open();
  }

  siblings.onmessage = ({ data }) => {
    const crowded = newer.size >= MOST_IN_A_BROWSER;
    if (data.open) newer.add(data.page);
    else newer.delete(data.page);
    if (crowded !== newer.size >= MOST_IN_A_BROWSER) open();
  };
  document.addEventListener("visibilitychange", comeBack);
  addEventListener("pageshow", ({ persisted }) => persisted && comeBack());
  addEventListener("pagehide", close);
  addEventListener("online", open);
  addEventListener("offline", retry);
  open();
  return close;
}
