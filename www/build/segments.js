// Go's linker leaves out runs of zeros by cutting a module's data into 100,000 segments. Their headers compress far
// worse than the zeros do, so this joins them again.

const dataSection = 11;
/** Data at a constant address of memory 0: a zero, `i32.const`, the address, `end`. */
const [active, constant, end] = [0, 0x41, 0x0b];

/** LEB128. A signed number needs a clear bit above its highest. */
function encode(number, signed = false) {
  const bytes = [];
  for (; number >= (signed ? 64 : 128); number >>>= 7) bytes.push((number & 127) | 128);
  return [...bytes, number];
}

export function joinSegments(module) {
  let at = 8;
  function number() {
    let value = 0;
    for (let shift = 0; ; shift += 7) {
      value += (module[at] & 127) * 2 ** shift;
      if (module[at++] < 128) return value;
    }
  }
  function expect(byte) {
    if (module[at++] !== byte) throw new Error("the Go linker has written a kind of data segment that is new");
  }

  while (module[at] !== dataSection) {
    if (++at > module.length) throw new Error("the module has no data section");
    const size = number();
    at += size;
  }
  const head = module.subarray(0, ++at);
  number();
  const segments = Array.from({ length: number() }, () => {
    expect(active);
    expect(constant);
    const address = number();
    expect(end);
    const size = number();
    at += size;
    return { address, bytes: module.subarray(at - size, at) };
  });

  const [first, last] = [segments[0].address, segments.at(-1)];
  const memory = Buffer.alloc(last.address + last.bytes.length - first);
  for (const { address, bytes } of segments) memory.set(bytes, address - first);
  const header = [1, active, constant, ...encode(first, true), end, ...encode(memory.length)];
  const size = encode(header.length + memory.length);
  return Buffer.concat([head, Buffer.from([...size, ...header]), memory, module.subarray(at)]);
}
