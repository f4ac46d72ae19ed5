import type { NumberArray } from '../base/arrays.js';

/** A typed array that grows at its end. */
export class Growing<T extends NumberArray> {
  length = 0;
  private items: T;

  /** It starts with room for `capacity` items, and reserves none past `most`. */
  constructor(
    private readonly Type: new (length: number) => T,
    capacity: number = 0,
    private readonly most: number = 2 ** 32 - 1,
  ) {
    this.items = new Type(capacity);
  }

  private reserve(length: number): void {
    const larger = new this.Type(Math.max(length, Math.min(2 * length, this.most)));
    larger.set(this.view());
    this.items = larger;
  }

  push(value: number): void {
    if (this.length === this.items.length) this.reserve(this.length + 1);
    this.items[this.length++] = value;
  }

  append(values: ArrayLike<number>): void {
    if (this.length + values.length > this.items.length) this.reserve(this.length + values.length);
    this.items.set(values, this.length);
    this.length += values.length;
  }

  get last(): number {
    return this.items[this.length - 1];
  }

  view(): T {
    return this.items.subarray(0, this.length) as T;
  }
}

/** Runs of bytes: the start of the first, its end, the start of the second, and so on. */
export class Spans extends Growing<Uint32Array> {
  constructor() {
    super(Uint32Array);
  }

  add(start: number, end: number): void {
    this.push(start);
    this.push(end);
  }
}
