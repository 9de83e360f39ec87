import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { type BookType, CFB, utils, write } from "@e965/xlsx";
import { readTable } from "./mod.ts";

function workbook(sheets: Record<string, unknown[][]>, bookType: BookType = "xlsx") {
  const book = utils.book_new();
  for (const [name, rows] of Object.entries(sheets)) {
    utils.book_append_sheet(book, utils.aoa_to_sheet(rows), name);
  }
  return { name: "book", bytes: new Uint8Array(write(book, { type: "array", bookType })) };
}

const UCI_LAYOUT = [
  [null, "X1", "X2", "Y"],
  ["ID", "LIMIT_BAL", "AGE", "default payment next month"],
  [1, 1.234, 24, 1],
  [],
  [2, 0.1 + 0.2, "26", false],
];

for (const bookType of ["xlsx", "biff8", "ods"] as const) {
  Deno.test(`a workbook laid out as UCI's is read at full precision: ${bookType}`, async () => {
    assert.deepEqual(await readTable(workbook({ Data: UCI_LAYOUT }, bookType)), {
      features: ["LIMIT_BAL", "AGE"],
      label: "default payment next month",
      data: { rows: [[1.234, 24], [0.1 + 0.2, 26]], labels: [1, 0] },
    });
  });
}

/** The same archive with every size and offset in Zip64's fields, as some writers do at any size. */
function asZip64(bytes: Uint8Array): Uint8Array {
  const wide = (...values: number[]) => Buffer.from(BigUint64Array.from(values, BigInt).buffer);
  const [zip, files, directory] = [Buffer.from(bytes), [] as Buffer[], [] as Buffer[]];
  let at = zip.readUInt32LE(zip.length - 6);
  while (zip.readUInt32LE(at) === 0x02014b50) {
    const [packed, size, offset] = [20, 24, 42].map((field) => zip.readUInt32LE(at + field));
    const name = zip.readUInt16LE(at + 28);
    const local = Buffer.from(zip.subarray(offset, offset + 30 + name)).fill(255, 18, 26);
    const record = Buffer.from(zip.subarray(at, at += 46 + name)).fill(255, 20, 28).fill(
      255,
      42,
      46,
    );
    const data = zip.subarray(offset + local.length).subarray(0, packed);
    [local[28], record[30]] = [20, 28];
    const numbers = wide(size, packed, Buffer.concat(files).length);
    directory.push(Buffer.concat([record, Buffer.of(1, 0, 24, 0), numbers]));
    files.push(local, Buffer.of(1, 0, 16, 0), wide(size, packed), data);
  }
  const [body, list] = [files, directory].map((parts) => Buffer.concat(parts));
  return Buffer.concat([
    ...[body, list, Buffer.from("PK\x06\x06"), wide(44), Buffer.alloc(12).fill("-\0", 0, 4)],
    wide(directory.length, directory.length, list.length, body.length),
    ...[Buffer.from("PK\x06\x07\0\0\0\0"), wide(body.length + list.length), Buffer.of(1, 0, 0, 0)],
    Buffer.alloc(22).fill("PK\x05\x06", 0, 4).fill(255, 8, 20),
  ]);
}

Deno.test("a workbook that is Zip64 throughout is read like a plain one", async () => {
  for (const bookType of ["xlsx", "ods"] as const) {
    const book = workbook({ Data: UCI_LAYOUT }, bookType);
    assert.deepEqual(
      await readTable({ ...book, bytes: asZip64(book.bytes) }),
      await readTable(book),
    );
  }
});

Deno.test("the largest sheet is read, with a notice, unless another is named", async () => {
  const book = workbook({ Small: [["a", "y"], [7, 1]], Data: UCI_LAYOUT });
  const notices: string[] = [];
  assert.equal((await readTable(book, { onNotice: (n) => notices.push(n) })).data.rows.length, 2);
  assert.match(notices[0], /read "Data", the largest/);
  assert.deepEqual((await readTable(book, { sheet: "small" })).data.rows, [[7]]);
  await assert.rejects(readTable(book, { sheet: "x" }), /no sheet "x"; it has "Small", "Data"/);
});

Deno.test("dates, error cells and gaps do not pass for numbers", async () => {
  for (
    const [cell, cause] of [
      [new Date(2024, 5, 15), /"2024-06-.*is not a number/],
      [{ t: "n", f: "A3*2" }, /a formula that was never calculated/],
      [{ t: "e", v: 7 }, /"#DIV\/0!" is a spreadsheet error/],
      [null, /the cell is empty/],
    ] as const
  ) {
    const reading = readTable(workbook({ S: [["a", "b", "y"], [1, 2, 0], [3, cell, 1]] }));
    await assert.rejects(reading, cause);
    await assert.rejects(reading, /book, row 3, column "b"/);
  }
});

Deno.test("a formula's 0 is a value only if the workbook was calculated", async () => {
  const formula = { t: "n", f: "A2-A2", v: 0 };
  const book = workbook({ S: [["a", "b", "y"], [1, formula, 0], [3, formula, 1]] });
  assert.deepEqual((await readTable(book)).data.rows, [[1, 0], [3, 0]]);
  const zip = CFB.read(Buffer.from(book.bytes), { type: "buffer" });
  const part = CFB.find(zip, "/xl/workbook.xml");
  const marked = `${Buffer.from(part.content)}`.replace(
    "</workbook>",
    '<calcPr fullCalcOnLoad="1"/>$&',
  );
  CFB.utils.cfb_add(zip, "/xl/workbook.xml", Buffer.from(marked));
  const pending = { name: "b", bytes: CFB.write(zip, { fileType: "zip", type: "buffer" }) };
  await assert.rejects(
    readTable(pending),
    /row 2, column "b": a formula that was never calculated/,
  );
  assert.deepEqual((await readTable(pending, { ignore: ["b"] })).data.rows, [[1], [3]]);
});

Deno.test("a workbook that is cut short, empty or too large unpacked is refused", async () => {
  const { bytes } = workbook({ Data: UCI_LAYOUT });
  await assert.rejects(readTable({ name: "b", bytes: bytes.slice(0, 900) }), /damaged workbook/);
  await assert.rejects(readTable(workbook({ Data: [] })), /is empty/);
  const huge = Buffer.from(bytes);
  huge.writeUInt32LE(2e9, huge.lastIndexOf("PK\x01\x02") + 24);
  await assert.rejects(readTable({ name: "b", bytes: huge }), /200 MB unpacked/);
});
