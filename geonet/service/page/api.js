// Requests to the service.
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
  if (!response.ok) throw new ServiceError(answer?.message ?? `The service failed, with status ${response.status}.`, response.status);
  return answer;
}

export const isUnfinished = (run) => run.state === "queued" || run.state === "running";
export const fileOf = (run, name) => `v1/runs/${run.id}/files/${name}`;
export const progressOf = (run) => run.progress || "Waiting for a free worker";
export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

// Yields a run's every state to its last. Runs outlast a restart of the service, so this does too.
export async function* follow(run) {
  for (let looks = 0; ; looks++) {
    yield run;
    if (!isUnfinished(run)) return;
    await pause(looks < 80 ? 70 : 500);
    run = await ask("GET", `v1/runs/${run.id}`).catch((error) => {
      if (error.status === 404) return { ...run, state: "cancelled", summary: null };
      if (error.status) throw error;
      return { ...run, progress: "Waiting for the service to answer" };
    });
  }
}
