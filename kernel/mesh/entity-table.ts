/**
 * Numbers edges or faces in the order in which they are first met. An entity is known by its three
 * least vertices. Their sum is the hash, so entities that are close in the mesh are close in
 * memory.
 */
export class EntityTable {
  count = 0;
  private readonly heads: Int32Array;
  /** For each entity: its least vertex, its next least, and the next entity of the same sum. */
  private entries: Int32Array;

  constructor(vertexCount: number, expectedCount: number) {
    this.heads = new Int32Array(3 * vertexCount).fill(-1);
    this.entries = new Int32Array(3 * Math.max(16, Math.ceil(expectedCount)));
  }

  /**
   * The number of the entity whose vertices are `vertices[start + local]` for each of `locals`.
   * An unknown one gets the next number if `add` is set, and −1 if not.
   */
  find(
    vertices: ArrayLike<number>,
    start: number,
    locals: readonly number[],
    add: boolean,
  ): number {
    let a = 0x7fffffff;
    let b = a;
    let c = a;
    for (let i = 0; i < locals.length; i++) {
      const vertex = vertices[start + locals[i]];
      c = Math.min(c, Math.max(b, vertex));
      b = Math.min(b, Math.max(a, vertex));
      a = Math.min(a, vertex);
    }
    if (locals.length < 2) b = a;
    if (locals.length < 3) c = b;
    const sum = a + b + c;
    for (let id = this.heads[sum]; id >= 0; id = this.entries[3 * id + 2]) {
      if (this.entries[3 * id] === a && this.entries[3 * id + 1] === b) return id;
    }
    if (!add) return -1;
    if (3 * this.count === this.entries.length) {
      const grown = new Int32Array(2 * this.entries.length);
      grown.set(this.entries);
      this.entries = grown;
    }
    this.entries[3 * this.count] = a;
    this.entries[3 * this.count + 1] = b;
    this.entries[3 * this.count + 2] = this.heads[sum];
    return (this.heads[sum] = this.count++);
  }
}
