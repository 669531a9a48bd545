// The public API. A request that is refused for its key asks for one, and is sent again.

const ROOT = new URL("../..", import.meta.url);
let askingForKey = null;

function askForKey() {
  askingForKey ??= new Promise((resolve) => {
    const dialog = document.getElementById("key-dialog");
    const input = dialog.querySelector("input");
    document.getElementById("key-note").textContent = sessionStorage.getItem("key")
      ? "That key was not accepted."
      : "Ask whoever runs the service. The key stays in this tab only.";
    dialog.addEventListener("close", () => {
      if (input.checkValidity()) sessionStorage.setItem("key", input.value.trim());
      input.value = "";
      askingForKey = null;
      resolve();
    }, { once: true });
    dialog.showModal();
  });
  return askingForKey;
}

/** Return the response, or throw an error with the problem's `status` and `errors`. */
export async function request(path, options = {}) {
  await askingForKey;
  const key = sessionStorage.getItem("key");
  const headers = { ...options.headers, ...(key && { Authorization: `Bearer ${key}` }) };
  const response = await fetch(new URL(path, ROOT), { ...options, headers }).catch((error) => {
    throw error.name === "AbortError" ? error : new Error("The service does not answer.");
  });
  if (response.status === 401) {
    if (key === sessionStorage.getItem("key")) await askForKey();
    return request(path, options);
  }
  if (response.ok) return response;
  const problem = await response.json().catch(() => ({ detail: `The service answered ${response.status}.` }));
  throw Object.assign(new Error(problem.detail), { status: response.status, errors: problem.errors });
}

export const json = async (path, options) => (await request(path, options)).json();

export const send = (method, path, body, type) => json(path, { method, body, headers: { "Content-Type": type } });

export const sendJson = (method, path, value) => send(method, path, JSON.stringify(value), "application/json");

/** A list gives a repeated parameter, and an empty value gives none. */
export const query = (values) =>
  new URLSearchParams(Object.entries(values).flatMap(([name, value]) => [value].flat().filter((one) => one != null && one !== "").map((one) => [name, one])));

export const sendTable = (method, path, file, options) => send(method, `${path}?${query(options)}`, file, "text/csv");

export const warehousePath = (id) => `warehouses/${encodeURIComponent(id)}`;

/** Return the job once it has succeeded, or throw. */
export async function ended(job, signal) {
  while (["queued", "running"].includes(job.status)) job = await json(`jobs/${job.id}?wait=20`, { signal });
  if (job.status !== "succeeded") throw new Error(job.error?.detail ?? "The job was cancelled.");
  return job;
}

/** A plain link could not carry the key. */
export async function download(path, name) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await (await request(path)).blob());
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
