export const clamp = (value: number, low: number, high: number): number =>
  Math.min(high, Math.max(low, value));

export const figure = (value: number, digits = 3): string =>
  value.toLocaleString('en', { maximumSignificantDigits: digits });

export const milliseconds = (time: number): string => `${figure(time)} ms`;

export const counted = (count: number, noun: string): string =>
  `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
