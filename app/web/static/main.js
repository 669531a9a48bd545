import { problemBox } from "./dom.js";
import { refreshJobs, watchJobs } from "./job-list.js";
import { showJob } from "./job.js";
import { showStart } from "./start.js";

const main = document.querySelector("main");
let leaving = new AbortController();

async function route() {
  leaving.abort();
  leaving = new AbortController();
  const { signal } = leaving;
  const jobId = location.hash.match(/^#\/jobs\/([0-9a-f-]{36})$/)?.[1];
  const show = (...nodes) => signal.aborted || main.replaceChildren(...nodes);
  refreshJobs();
  try {
    await (jobId ? showJob(jobId, show, signal) : showStart(show, signal));
  } catch (error) {
    show(problemBox(error, "This cannot be shown"));
  }
}

addEventListener("hashchange", () => {
  route();
  main.focus({ preventScroll: true });
  scrollTo(0, 0);
});
route();
watchJobs();
