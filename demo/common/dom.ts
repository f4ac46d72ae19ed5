export function element<Type extends HTMLElement = HTMLElement>(id: string): Type {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found as Type;
}

/** Strings become text, never markup. */
export function create<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]>,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

/** The value of the radio button that is checked inside `group`. */
export function chosen(group: HTMLElement): string {
  return group.querySelector<HTMLInputElement>(':checked')?.value ?? '';
}

export function offerCounts(
  select: HTMLSelectElement,
  counts: number[],
  initial: number,
  noun: string,
): void {
  const options = counts.map((count) => new Option(`${count.toLocaleString('en')} ${noun}`, `${count}`));
  select.replaceChildren(...options);
  select.value = `${initial}`;
}

export function saveFile(file: File): void {
  const href = URL.createObjectURL(file);
  create('a', { href, download: file.name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
