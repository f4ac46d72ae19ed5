// Every field of a row of text, whatever its dialect. Coordinates are the numbers that were read.
import type { Table } from '../scan.js';
import type { Encoding } from './encoding.js';
import type { TextLayout } from './layout.js';
import { splitRows } from './split.js';

export function tableOf(layout: TextLayout, encoding: Encoding): Table {
  const { columns, width } = layout;
  const names = Array.from({ length: width }, (_, column) => layout.names[column] || `column ${column + 1}`);
  const axes = names.map((_, column) => columns.indexOf(column));
  return {
    names,
    rowsOf({ bytes, spans = new Uint32Array(0) }, positions) {
      const rows: string[][] = [];
      splitRows(encoding.decode(bytes.subarray(0, spans.at(-1) ?? 0)), layout, true, ({ start, fields }) => {
        if (start * encoding.unit === spans[2 * rows.length]) rows.push(fields);
      });
      return (row) =>
        axes.map((axis, column) =>
          axis >= 0
            ? positions[row * columns.length + axis]
            : encoding.readable(rows[row][column] ?? '').replace(/\r+$/, ''),
        );
    },
  };
}
