import assert from "node:assert/strict";
import { BACKEND_NAMES, loadBackend, withBackend } from "./choice.ts";
import type { Backend, BackendName } from "./registers.ts";

type BackendTest = (backend: Backend) => void;

/** A test on one back end. If that cannot run here, it shows as ignored, with the reason. */
function testOnBackend(name: BackendName, title: string, test: BackendTest): void {
  const backend = loadBackend(name);
  // A kernel that stands down is a fault of ours, and must not pass for a missing processor.
  assert.doesNotMatch(typeof backend === "string" ? backend : "", /wrong answers/);
  if (typeof backend === "string") Deno.test.ignore(`${name}: ${title} (${backend})`, () => {});
  else Deno.test(`${name}: ${title}`, () => withBackend(backend, () => test(backend)));
}

export function testOnEachBackend(title: string, test: BackendTest): void {
  for (const name of BACKEND_NAMES) testOnBackend(name, title, test);
}

export function testOnEachKernel(title: string, test: BackendTest): void {
  for (const name of ["ifma", "avx2"] as const) testOnBackend(name, title, test);
}
