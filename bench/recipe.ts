// The manual's own code, for the benchmark to time and the tests to check.
import { transformWithOxc } from 'vite';
import recipes from '../docs/recipes.md?raw';

/** A function that a recipe declares at its top level, and that uses nothing around it. */
export async function recipeFunction<T>(name: string): Promise<T> {
  const source = new RegExp(`^function ${name}\\([\\s\\S]*?^\\}`, 'm').exec(recipes)?.[0];
  if (!source) throw new Error(`docs/recipes.md has no function ${name}`);
  const { code } = await transformWithOxc(source, 'recipe.ts');
  return new Function(`${code}\nreturn ${name};`)();
}
