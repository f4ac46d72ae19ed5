/** As in package.json, which a page should not have to load for it. A test compares the two. */
export const VERSION: string = '0.1.0';
