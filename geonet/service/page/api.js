// Requests to the service.
const WORDS = "page/words";

export class ServiceError extends Error {
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

export async function ask(method, path, body) {
  const isJson = body && !(body instanceof FormData);
  const headers = isJson ? { "Content-Type": "application/json" } : {};
  // fetch refuses an address that inherits a password from the page's own.
  const address = new URL(path, location.origin + location.pathname);
  const response = await fetch(address, { method, headers, body: isJson ? JSON.stringify(body) : body }).catch(() => {
    throw new ServiceError("The service does not answer. Is it still running?", 0);
  });
  const answer = await response.json().catch(() => null);
  if (response.ok) return answer;
  const message = answer?.message ?? `The service failed, with status ${response.status}.`;
  throw new ServiceError(response.status === 422 && path !== WORDS ? await inPlainWords(message) : message, response.status);
}

export const inPlainWords = async (message) => (await ask("POST", WORDS, { message }).catch(() => null)) || message;

export function formOf(files) {
  const form = new FormData();
  for (const file of files) form.append("files", file);
  return form;
}

export const isUnfinished = (run) => run.state === "queued" || run.state === "running";
export const failureOf = (run) => run.error?.advice?.message ?? run.error?.message ?? "It was cancelled.";
export const fileOf = (run, name) => `v1/runs/${run.id}/files/${name}`;
export const progressOf = (run) => run.progress || "Waiting for a free worker";
export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
