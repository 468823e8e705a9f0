// Decompresses the numbers in a data file, which views/packing.py has compressed with zlib.

/** Returns the bytes that base 64 stands for. */
export function bytesOf(/** @type {string} */ base64) {
  const characters = atob(base64);
  const bytes = new Uint8Array(characters.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = characters.charCodeAt(at);
  return bytes;
}

/**
 * Returns a data file's content with its deflated parts restored. Its objects change in place.
 * @param {any} value
 * @returns {Promise<any>}
 */
export async function inflated(value) {
  /** @type {Promise<unknown>[]} */
  const work = [];
  const visit = (/** @type {any} */ holder) => {
    for (const key of Array.isArray(holder) ? holder.keys() : Object.keys(holder)) {
      const part = holder[key];
      if (key === "deflatedFields") {
        delete holder[key];
        work.push(fieldsOf(part).then((fields) => Object.assign(holder, fields)));
      } else if (part?.deflatedIntegers !== undefined) {
        work.push(
          integersOf(part.deflatedIntegers).then((numbers) =>
            Object.assign(holder, { [key]: numbers }),
          ),
        );
      } else if (part && typeof part === "object") visit(part);
    }
  };
  const root = { value };
  visit(root);
  await Promise.all(work);
  return root.value;
}

/** Returns the fields that `deflated_fields` in views/packing.py has compressed. */
async function fieldsOf(/** @type {string} */ base64) {
  return JSON.parse(new TextDecoder().decode(await inflate(base64)));
}

/** Returns the integers that `deflated_integers` in views/packing.py has compressed. */
async function integersOf(/** @type {string} */ base64) {
  const halves = await inflate(base64);
  const values = new Int16Array(halves.length / 2);
  for (let at = 0; at < values.length; at++) {
    const folded = halves[at] | (halves[values.length + at] << 8);
    values[at] = (folded >> 1) ^ -(folded & 1);
  }
  return values;
}

/** Returns the bytes of a zlib stream that is given in base 64. */
async function inflate(/** @type {string} */ base64) {
  const bytes = new ReadableStream({
    start(stream) {
      stream.enqueue(bytesOf(base64));
      stream.close();
    },
  });
  const whole = new Response(bytes.pipeThrough(new DecompressionStream("deflate")));
  return new Uint8Array(await whole.arrayBuffer());
}
