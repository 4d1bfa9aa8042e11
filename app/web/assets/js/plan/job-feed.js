// Reports a job's state as it changes: from its event stream, or by polling when that fails.

import { missionUrl, request, requestJson } from "../api.js";

const POLL_S = 1;
// A proxy that buffers the stream never delivers its first event.
const FIRST_EVENT_MS = 3000;
const SILENCE_MS = 45_000;

export const pause = (seconds) => new Promise((resolve) => setTimeout(resolve, seconds * 1000));

/** EventSource cannot send a key, so the stream is read by hand. */
async function* streamedJobs(id, signal) {
  const stream = new AbortController();
  const stop = () => stream.abort();
  signal.addEventListener("abort", stop);
  let timer = setTimeout(stop, FIRST_EVENT_MS);
  try {
    const response = await request(missionUrl(id, "events"), { signal: stream.signal });
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    let pending = "";
    for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      clearTimeout(timer);
      timer = setTimeout(stop, SILENCE_MS);
      const events = (pending + chunk.value).split(/\r?\n\r?\n/);
      pending = events.pop();
      // Of the events that piled up while the last was being drawn, only the newest matters.
      const data = events
        .findLast((event) => /^event: ?(progress|end)$/m.test(event))
        ?.match(/^data:([^\n]*)/m);
      if (data) yield JSON.parse(data[1]);
    }
  } catch {
    // Polling takes over, and finds out what is wrong.
  } finally {
    clearTimeout(timer);
    stop();
  }
}

export const isPassing = (error) =>
  error.status === 0 || error.status === 429 || error.status >= 500;

/** Yields the job until the caller stops or aborts, and null while the service does not answer. */
export async function* jobFeed(id, signal) {
  yield* streamedJobs(id, signal);
  while (!signal.aborted) {
    yield await requestJson(missionUrl(id), { signal }).catch((error) => {
      if (isPassing(error)) return null;
      throw error;
    });
    await pause(POLL_S);
  }
}
