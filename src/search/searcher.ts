import { Hits } from './hits.js';
import { NearestCollector } from './nearest.js';
import { QueryPoint } from './query.js';
import { BallCollector, BoxCollector } from './regions.js';
import type { Tree } from './tree.js';
import { TreeWalk } from './walk.js';

/** All that one search of a tree at a time needs, in plain TypeScript. Each collector adds to the same hits. */
export class Searcher {
  readonly hits: Hits = new Hits();
  readonly query: QueryPoint;
  readonly walk: TreeWalk;
  readonly nearest: NearestCollector;
  readonly ball: BallCollector;
  readonly box: BoxCollector;

  constructor(tree: Tree) {
    this.query = new QueryPoint(tree);
    this.walk = new TreeWalk(tree);
    this.nearest = new NearestCollector(this.query, this.hits);
    this.ball = new BallCollector(this.query, this.hits);
    this.box = new BoxCollector(tree, this.hits);
  }
}
