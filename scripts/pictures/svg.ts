// A few SVG shapes. The colours are mid-tones on no background, so that they read on light and dark pages.

export const INK = '#768390';
export const HUES = ['#3b82f6', '#d9730d', '#1f9d6b', '#c257d6'];

export type Point = readonly [x: number, y: number];

export function text([x, y]: Point, content: unknown, fill: string = INK, anchor: string = 'middle'): string {
  return `<text x="${x}" y="${y + 5}" fill="${fill}" text-anchor="${anchor}">${content}</text>`;
}

export function line(points: readonly Point[], stroke: string, width: number, isDashed = false): string {
  const dashes = isDashed ? ' stroke-dasharray="2 6"' : '';
  return `<polyline points="${points.join(' ')}" stroke="${stroke}" stroke-width="${width}"${dashes}/>`;
}

/** A box around `center`, tinted if it has a hue. */
export function box([x, y]: Point, width: number, height: number, hue?: string): string {
  const paint = hue ? `fill="${hue}" fill-opacity=".16" stroke="${hue}"` : `stroke="${INK}"`;
  const place = `x="${x - width / 2}" y="${y - height / 2}" width="${width}" height="${height}"`;
  return `<rect ${place} ${paint} stroke-opacity=".35"/>`;
}

export function svg(title: string, width: number, height: number, shapes: readonly string[]): string {
  const size = `width="${width}" height="${height}" viewBox="0 0 ${width} ${height}"`;
  const style =
    'fill="none" stroke-linejoin="round" stroke-linecap="round" font-family="Helvetica, Arial, sans-serif" font-size="14"';
  return `<svg xmlns="http://www.w3.org/2000/svg" ${size} ${style} role="img">
<title>${title}</title>
${shapes.join('\n')}
</svg>
`;
}
