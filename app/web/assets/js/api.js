// Calls to the public API. URLs are relative, so the page also works under a proxy's path prefix.

import { askForKey, authorization } from "./api-key.js";

/** A refusal, with the service's problem document; status 0 when there was no answer. */
export class ApiError extends Error {
  constructor(status, problem) {
    super(problem.detail ?? problem.title ?? `The service answered with status ${status}.`);
    this.status = status;
    this.problem = problem;
  }
}

export const missionUrl = (id, part) =>
  `v1/missions/${encodeURIComponent(id)}${part ? `/${part}` : ""}`;

export async function request(url, { query = {}, headers, ...options } = {}) {
  const search = String(new URLSearchParams(Object.entries(query).filter(([, value]) => value)));
  for (;;) {
    const response = await fetch(search ? `${url}?${search}` : url, {
      ...options,
      headers: { ...headers, ...authorization() },
    }).catch(() => {
      throw new ApiError(0, {
        detail: "The service cannot be reached. Check that it is running, then try again.",
      });
    });
    if (response.ok) return response;
    const problem = await response.json().catch(() => ({}));
    if (response.status !== 401 || !(await askForKey({ refused: true })))
      throw new ApiError(response.status, problem);
  }
}

export const requestJson = async (url, options) => (await request(url, options)).json();
