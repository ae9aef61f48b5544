export type Binary = ArrayBuffer | ArrayBufferView;

/** The same memory, as bytes. */
export function bytesOf(binary: Binary): Uint8Array {
  return ArrayBuffer.isView(binary)
    ? new Uint8Array(binary.buffer, binary.byteOffset, binary.byteLength)
    : new Uint8Array(binary);
}
