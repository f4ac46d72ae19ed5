// The public surface of `hilbert-gpu/search`.
export { searchBox } from './search-box.js';
