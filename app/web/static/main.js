import { showHelp } from "./help.js";
import { refreshJobs, watchJobs } from "./job-list.js";
import { showJob } from "./job.js";
import { problemBox } from "./messages.js";
import { showWaves } from "./plan/waves.js";
import { showWarehouse } from "./setup/warehouse.js";
import { showStart } from "./start.js";
import { showOrders } from "./tables/orders.js";

// Each view takes what its address holds, a function that shows nodes, and a signal for when it is left.
const VIEWS = [
  [/^#\/jobs\/([0-9a-f-]{36})$/, showJob],
  [/^#\/waves\/([0-9a-f,-]+)$/, showWaves],
  [/^#\/warehouse(?:\/(.+))?$/, showWarehouse],
  [/^#\/orders\/(.+)$/, showOrders],
  [/^#\/help$/, showHelp],
  [/^/, showStart],
];
const main = document.querySelector("main");
let leaving = new AbortController();

async function route() {
  leaving.abort();
  leaving = new AbortController();
  const { signal } = leaving;
  const [pattern, view] = VIEWS.find(([candidate]) => candidate.test(location.hash));
  const show = (...nodes) => signal.aborted || main.replaceChildren(...nodes);
  document.title = "Pickwave";
  refreshJobs();
  try {
    await view(decodeURIComponent(location.hash.match(pattern)[1] ?? ""), show, signal);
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
