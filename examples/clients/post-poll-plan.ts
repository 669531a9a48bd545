// Post, poll and fetch a plan, with the types that openapi-typescript generates into pickwave.d.ts.
import createClient from "openapi-fetch";
import type { components, paths } from "./pickwave";

type Schemas = components["schemas"];

export const example: Schemas["Window"] = {
  fleet: { max_totes: 6 },
  orders: [{ id: "4711", lines: [{ sku: "TEA-1", quantity: 3, location: { block: 2, aisle: 2, slot: 4 } }] }],
};

function answer<Data>({ data, error }: { data?: Data; error?: Schemas["Problem"] }): Data {
  if (data === undefined) throw new Error(error?.detail);
  return data;
}

export async function plan(baseUrl: string, apiKey: string, body: Schemas["Window"], key: string): Promise<Schemas["Plan"]> {
  const api = createClient<paths>({ baseUrl, headers: { Authorization: `Bearer ${apiKey}` } });
  let job = answer(await api.POST("/batches", { body, params: { header: { "Idempotency-Key": key } } }));
  const path = { job_id: job.id };
  while (job.status === "queued" || job.status === "running") {
    job = answer(await api.GET("/jobs/{job_id}", { params: { path, query: { wait: 30 } } }));
  }
  return answer(await api.GET("/jobs/{job_id}/plan", { params: { path } }));
}
