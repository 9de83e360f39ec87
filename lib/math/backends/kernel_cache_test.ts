import assert from "node:assert/strict";
import { join } from "node:path";
import { BIGINT } from "./bigint.ts";
import { loadBackend } from "./choice.ts";
import { loadKernel } from "./kernel_cache.ts";
import { knowsAnswers } from "./known_answers.ts";

const kernel = ["ifma", "avx2"].map(loadBackend).find((loaded) => typeof loaded !== "string");
const withKernel = kernel ? Deno.test : Deno.test.ignore;
const ENOUGH = "--allow-read --allow-write --allow-env --allow-run=cc --allow-ffi";
const PROGRAM = `
  import { describeBackend } from "${import.meta.resolve("./choice.ts")}";
  import { powers } from "${import.meta.resolve("../batch.ts")}";
  console.log(powers([2n, 3n], 5n, 101n).join(), describeBackend());`;

function inScratch(test) {
  return async (context) => {
    const home = Deno.makeTempDirSync();
    Deno.writeTextFileSync(join(home, "main.ts"), PROGRAM);
    await Promise.try(test, home, context).finally(() =>
      Deno.removeSync(home, { recursive: true })
    );
  };
}

/** What a fresh process prints, with `home` as its cache. */
async function run(home, permissions = ENOUGH, env = {}) {
  const { stdout, stderr } = await new Deno.Command(Deno.execPath(), {
    args: ["run", "--quiet", "--no-config", ...permissions.split(" "), join(home, "main.ts")],
    env: { XDG_CACHE_HOME: home, DENO_DIR: join(home, "deno"), SWA_BACKEND: "", ...env },
  }).output();
  return new TextDecoder().decode(stdout) + new TextDecoder().decode(stderr);
}

const cacheIn = (home) => join(home, "secure-weighted-aggregation");
const filesIn = (home) => [...Deno.readDirSync(cacheIn(home))].map(({ name }) => name);

withKernel(
  "processes that start together leave one of each kernel, which is then used, mended and guarded",
  inScratch(async (home, context) => {
    const onKernel = /^32,41 Arithmetic runs on the AVX.* kernel/;
    const outputs = await Promise.all([run(home), run(home, ENOUGH, { LD_LIBRARY_PATH: home })]);
    for (const output of outputs) assert.match(output, onKernel);
    assert.match(filesIn(home).sort().join(), /^(avx2-[0-9a-f]{64}\.so,)?ifma-[0-9a-f]{64}\.so$/);
    assert.match(await run(home, "--allow-read --allow-env --allow-ffi"), onKernel);

    const path = join(cacheIn(home), filesIn(home).sort()[0]);
    Deno.writeTextFileSync(path, "damaged");
    assert.match(await run(home), onKernel);

    for (const shared of [path, cacheIn(home), home]) {
      Deno.chmodSync(shared, 0o777);
      assert.throws(
        () => loadKernel(kernel.name, BIGINT, cacheIn(home)),
        /other accounts can change/,
      );
      Deno.chmodSync(shared, 0o700);
    }
    Deno.chmodSync(cacheIn(home), 0o1777);
    assert.throws(
      () => loadKernel(kernel.name, BIGINT, cacheIn(home)),
      /other accounts can change/,
    );
    Deno.chmodSync(cacheIn(home), 0o700);
    await context.step({
      name: "a kernel that another account owns is refused",
      ignore: Deno.uid() !== 0,
      fn() {
        Deno.chownSync(path, 65534, null);
        assert.throws(
          () => loadKernel(kernel.name, BIGINT, cacheIn(home)),
          /other accounts can change/,
        );
      },
    });
  }),
);

withKernel(
  "with no permission, no compiler or a failing one, the results stand and the reason is given",
  inScratch(async (home) => {
    assert.match(await run(home, "--allow-read"), /^32,41 .* BigInt: .*--allow-ffi\.\n$/);
    assert.match(await run(home, "--allow-read --allow-ffi"), /^32,41 .*--allow-env/);
    assert.match(
      await run(home, "--allow-read --allow-env --allow-ffi"),
      /^32,41 .*--allow-run=cc/,
    );
    assert.match(await run(home, ENOUGH, { PATH: home }), /^32,41 .*C compiler/);
    assert.match(await run(home, "--allow-all", { PATH: home }), /^32,41 .*no C compiler/);
    const failing = "#!/bin/sh\necho 'cc: error: too old' >&2; exit 1";
    Deno.writeTextFileSync(join(home, "cc"), failing, { mode: 0o700 });
    assert.match(await run(home, ENOUGH, { PATH: home }), /^32,41 .*could not build.*too old/);
    assert.deepEqual(filesIn(home), []);
  }),
);

withKernel(
  "a kernel that was built wrongly stands down",
  inScratch(async (home) => {
    const miscompiling = `#!/bin/sh
      export PATH='${Deno.env.get("PATH")}'
      sed -i 's/inverse = -inverse/inverse = inverse/' kernel.c && exec cc "$@" -O0`;
    Deno.writeTextFileSync(join(home, "cc"), miscompiling, { mode: 0o700 });
    assert.match(
      await run(home, ENOUGH, { PATH: home }),
      /^32,41 Arithmetic runs on (GMP|BigInt): .*gives wrong answers/,
    );
  }),
);

withKernel("a fault in the last lane of any function is noticed", () => {
  assert.ok(knowsAnswers(kernel));
  const faults = {
    x25519: (secret, points) => (kernel.x25519(secret, points), points[points.length - 1] ^= 1),
    ed25519: (jobs) => (kernel.ed25519(jobs), jobs[jobs.length - 65] ^= 1),
    registers(count, modulus) {
      const registers = kernel.registers(count, modulus);
      return { ...registers, multiply: (steps) => registers.multiply(steps.subarray(0, -3)) };
    },
  };
  for (const [name, fault] of Object.entries(faults)) {
    assert.ok(!knowsAnswers({ ...kernel, [name]: fault }), name);
  }
});

Deno.test(
  "SWA_BACKEND forces a back end, or says why it cannot",
  inScratch(async (home) => {
    const forcing = (SWA_BACKEND) => run(home, "--allow-env", { SWA_BACKEND });
    assert.match(await forcing("bigint"), /^32,41 .* BigInt: SWA_BACKEND is "bigint"/);
    assert.match(await forcing("gmp"), /InputError: SWA_BACKEND is "gmp", but .*--allow-ffi/);
    assert.match(await forcing("fast"), /InputError: .*"fast": use ifma, avx2, gmp, bigint/);
  }),
);

withKernel("no length or register number crosses into the kernel unchecked", () => {
  const registers = kernel.registers(4, 101n);
  for (
    const misuse of [
      () => registers.load(3, [1n, 2n]),
      () => registers.load(-1, [1n]),
      () => registers.read([4]),
      () => registers.read([0.5]),
      () => registers.multiply(Uint32Array.of(0, 1, 4)),
      () => registers.multiply(Uint32Array.of(0, 1, -1)),
      () => registers.multiply(Uint32Array.of(0, 1)),
      () => registers.raise(2, 3, 5n),
      () => registers.raise(0, 1, 0n),
      () => kernel.registers(-1, 101n),
      () => kernel.ed25519(new Uint8Array(129)),
      () => kernel.x25519(new Uint8Array(31), new Uint8Array(32)),
      () => kernel.x25519(new Uint8Array(32), new Uint8Array(33)),
      () => (registers.release(), registers.read([0])),
    ]
  ) assert.throws(misuse, RangeError);
});
