// Every column of a text file, as numbers.
import type { Attribute, ReadOptions } from '../scan.js';
import type { TextLayout } from './layout.js';
import { NumberReader } from './numbers.js';

export function attributesOf(layout: TextLayout, { decimal }: ReadOptions): Attribute[] {
  const { names, width, columns, sample, delimiter } = layout;
  return Array.from({ length: width }, (_, column) => {
    let numbers: NumberReader | undefined;
    // The coordinates settle the decimal mark, unless they are whole numbers.
    const evidence = (): string[] =>
      [...columns, column].flatMap((at) => sample.map(({ fields }) => fields[at] ?? ''));
    return {
      name: names[column] || `column ${column + 1}`,
      type: 'float64',
      parse(text) {
        numbers ??= new NumberReader(evidence(), delimiter, decimal, String);
        return numbers.read(text);
      },
    };
  });
}
