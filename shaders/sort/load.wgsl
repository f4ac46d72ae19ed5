// A thread's words of one tile. Places from `end` on repeat the last word.
fn wordsToCount(first: u32, end: u32) -> Words {
  var words: Words;
  for (var k = 0u; k < KEYS_PER_THREAD; k++) { // unroll
    words[k] = wordsIn[min(first + k * WORKGROUP_SIZE, end - 1u)];
  }
  return words;
}
