/** A typed pointer into the shared memory, with no length and no bounds checks. */
@unmanaged
export class Span<T> {
  [key: number]: T;

  @operator('[]')
  @inline
  get(index: i32): T {
    return load<T>(this.address(index));
  }

  @operator('[]=')
  @inline
  set(index: i32, value: T): void {
    store<T>(this.address(index), value);
  }

  @inline
  address(index: i32): usize {
    return changetype<usize>(this) + <usize>index * sizeof<T>();
  }

  /** The span that starts `index` items further on. */
  @inline
  from(index: i32): Span<T> {
    return changetype<Span<T>>(this.address(index));
  }
}
