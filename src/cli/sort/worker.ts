// A worker of the file sort's crew.
import { createCurve } from '../../curve/curve.js';
import { SCALARS } from '../../formats/scalars.js';
import { serve } from '../../threads/serve.js';
import type { Task } from '../../threads/work.js';
import { BlockSorter, type Ending, type Piece } from './block-sorter.js';
import type { Brief } from './crew.js';
import { recordCodec, rowCodec } from './entries.js';

const sort: Task<Brief, Piece, Ending | undefined> = ({ shape, options, layout }) => {
  const curve = createCurve(shape);
  const fields = layout?.fields.map((field) => ({ ...field, type: Object.values(SCALARS)[field.type] }));
  const codec = layout && fields ? recordCodec({ ...layout, fields }) : rowCodec(curve.dims);
  const sorter = new BlockSorter(codec, { curve, options });
  return (piece) => [sorter.sort(piece)];
};

serve({ sort });
