// Collects a file's other fields into typed arrays.
import type { NumberArray } from '../base/arrays.js';
import { pickAttribute } from './columns.js';
import { quote } from './error.js';
import { Growing } from './growing.js';
import { SCALARS } from './scalars.js';
import type { Attribute, PointBatch, Scan } from './scan.js';
import type { Source } from './source.js';

export class AttributeCollector {
  private readonly index: number;
  private readonly attribute: Attribute;
  private readonly values: Growing<NumberArray>;
  private hasNote = false;

  constructor(
    private readonly source: Source,
    private readonly scan: Scan,
    name: string,
  ) {
    const names = scan.attributes.map((attribute) => attribute.name);
    this.index = pickAttribute(source, names, name);
    this.attribute = scan.attributes[this.index];
    this.values = new Growing<NumberArray>(SCALARS[this.attribute.type].ArrayType, scan.count);
  }

  add(batch: PointBatch): void {
    const { values } = this;
    const count = batch.positions.length / this.scan.axes.length;
    const valueAt = batch.reader(this.index);
    const isInteger = !SCALARS[this.attribute.type].isFloat;
    for (let row = 0; row < count; row++) {
      const value = valueAt(row);
      if (typeof value === 'string') values.push(this.parse(value, batch, row));
      else if (typeof value !== 'number') values.append(value);
      else {
        values.push(value);
        // Only ASCII PLY can hold what its own type cannot.
        if (isInteger && values.last !== value) throw this.misfit(value, batch.place(row));
      }
    }
  }

  /** The values, in a buffer of their own size. */
  take(): NumberArray {
    const values = this.values.view();
    return values.byteLength < values.buffer.byteLength ? values.slice() : values;
  }

  private misfit(value: number, place: string): Error {
    const { name, type } = this.attribute;
    return this.source.fault(place, `${quote(name)} is ${value}, which does not fit its type, ${type}`);
  }

  private parse(text: string, batch: PointBatch, row: number): number {
    const { name, parse } = this.attribute;
    const value = parse?.(text) ?? Number.NaN;
    if (typeof value === 'number' && !Number.isNaN(value)) return value;
    if (!this.hasNote && text.trim() !== '') {
      const why = typeof value === 'string' ? value : 'is no number';
      this.scan.notes.push(
        `${batch.place(row)}: ${quote(name)} is ${quote(text.trim())}, which ${why}; such values are read as NaN`,
      );
      this.hasNote = true;
    }
    return Number.NaN;
  }
}
