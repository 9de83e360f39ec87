import assert from "node:assert/strict";

Deno.test("train, predict, serve, join and keygen reach the library through its entry points alone", () => {
  const commands = ["train", "predict", "serve", "join", "keygen"];
  const files = new Set(commands.map((name) => import.meta.resolve(`./${name}.ts`)));
  const inner = [];
  for (const file of files) {
    for (const [, path] of Deno.readTextFileSync(new URL(file)).matchAll(/"(\.[^"]*\.ts)"/g)) {
      const { href } = new URL(path, file);
      if (href.startsWith(import.meta.resolve("./"))) files.add(href);
      else if (href.slice(import.meta.resolve("../").length).includes("/")) {
        inner.push([file, path]);
      }
    }
  }
  assert.ok(files.has(import.meta.resolve("./support/command.ts")));
  assert.deepEqual(inner, []);
});
