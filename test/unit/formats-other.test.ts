// Files that are no table of points are refused by name, whatever the options.
import { expect, test } from 'vitest';
import { checkExtension } from '../../src/cli/extensions.js';
import { readPoints } from '../../src/formats/index.js';

const FRAME = 'O 9 9 9\nH 1 1 1\n';
const TEXTS = [
  ['OBJ mesh', '# a strip\n\nmtllib a.mtl\no strip\nv 1 2 3\nv 4 5 6\nv 7 8 9\nf 1 2 3\n'],
  ['OBJ mesh', 'vn 0 0 1\nv 1 2 3\n'],
  ['OBJ mesh', 'g\tstrip\nv\t1 2 3\n'],
  ['Nastran', 'GRID 1 0.5 0.5 0.5\nCTRIA3 1 1 2 3\n'],
  ['STL mesh', 'solid a\n facet normal 0 0 1\n  outer loop\n   vertex 1 2 3\n'],
  ['OFF mesh', 'OFF\n3 1 0\n'],
  ['VTK', '# vtk DataFile Version 3.0\npoints\nASCII\n'],
  ['Gmsh', '$MeshFormat\n4.1 0 8\n'],
  ['Abaqus', '** a part\n*Node\n1, 0.5, 0.5, 0.5\n*Element, type=S3\n1, 1, 2, 3\n'],
  ['DXF', '  0\nSECTION\n  2\nENTITIES\n'],
  ['Esri grid', 'NCOLS 3\nNROWS 1\n1 2 3\n'],
  ['PCD', 'VERSION .7\nFIELDS x y z\n'],
  ['PTX', '2\n4\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n1 0 0 0\n'],
  ['JSON', '[\n[1,2,3],\n'],
  ['JSON', '{"type": "FeatureCollection"'],
  ['XML', '<?xml version="1.0"?>\n<gpx>\n'],
  [
    'list of images',
    '# Images:\n#   IMAGE_ID, TX, TY, TZ\n#   POINTS2D[] as (X, Y, POINT3D_ID)\n1 2 3 4\n5 6 7\n',
  ],
  ['LAMMPS dump', 'ITEM: TIMESTEP\n0\nITEM: ATOMS id type x y z\n1 1 2 3 4\n'],
  ['LAMMPS data', 'A box\n\n1 atoms\n\n0 9 xlo xhi\n\nAtoms\n\n1 1 2 3 4\n'],
  ['PDB', 'REMARK 1\nATOM      1  N   MET A   1      27.340  24.430   2.614  1.00  9.67           N\n'],
  ['CIF', 'data_1ABC\n#\nloop_\n'],
  ['GRO', 'Water\n    1\n    1SOL     OW    1   0.126   1.624   1.679\n   1.8 1.8 1.8\n'],
  ['MOL', 'water\n\n\n  3  2  0  0  0  0  0  0  0  0999 V2000\n 0.0 0.0 0.0 O\n'],
  ['molecular trajectory', `2\n\n${FRAME}2\n\n${FRAME}`],
  ['molecular trajectory', `2\nstep 0\n${FRAME}2\nstep 1\n${FRAME}`],
  ['molecular trajectory', `2\nLattice="9 0 0 0 9 0 0 0 9" pbc="T T T"\n${FRAME}1\n\nO 1 2 3\n`],
  ['molecular trajectory', `\n2\nwater\n${FRAME}2\nwater\n${FRAME}`],
  ['molecular trajectory', '1\n0\n8 1.0 2.0 3.0\n1\n1\n8 1.0 2.0 3.5\n'],
];

test.each(TEXTS)('%s (%#)', async (what, text) => {
  for (const bytes of [Buffer.from(text), Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le')]) {
    for (const options of [{}, { columns: [2, 3, 4], invalid: 'last' }]) {
      const { message } = await readPoints(bytes, 'stdin', options).catch((error) => error);
      expect(message).toMatch(new RegExp(`this is [^;]*${what}`));
      expect(message).not.toContain('option');
    }
  }
});

test.each([
  ['gzip', '\x1f\x8b\x08\0', 'a'],
  ['SPZ', '\x1f\x8b\x08\0', 'a.spz'],
  ['.splat', '\x12\x83\x40\x3f', 'a.SPLAT'],
  ['NumPy', '\x93NUMPY\x01\0', 'a'],
  ['Parquet', 'PAR1\x15\x04', 'a.csv'],
  ['E57', 'ASTM-E57\x01\0', 'a'],
  ['shapefile', "\0\0'\n\0\0", 'a'],
  ['PCD', '# .PCD v0.7\n', 'a'],
])('%s', async (what, start, name) => {
  await expect(readPoints(Buffer.from(start, 'latin1'), name)).rejects.toThrow(
    new RegExp(`this is [^;]*${what}`),
  );
});

test.each([
  ['x\ty\n1\t2\n', 'saved-as.xls'],
  ['v x y\nv 1 2\n', 'a.txt'],
  ['data_x,x,y\nlow,1,2\n', 'a.csv'],
  ['HEADER,x,y\nATOM,1,2\n', 'a.csv'],
])('a table that only resembles one is read (%#)', async (text, name) => {
  expect([...(await readPoints(Buffer.from(text), name)).positions]).toEqual([1, 2]);
});

test.each(['1\n\nO nan nan nan\n1\n\nO 1 2 3\n', `2\n${FRAME}2\n${FRAME}`])(
  'a trajectory with a lost atom, or with no comments (%#)',
  async (text) => {
    const reading = readPoints(Buffer.from(text), 'a.xyz', { columns: [2, 3, 4], invalid: 'last' });
    await expect(reading).rejects.toThrow('this is a molecular trajectory');
  },
);

test("an output's name promises no format that is not written", () => {
  for (const name of ['x.parquet', 'x.pcd', 'x.E57', 'x.geojson', 'x.csv.gz', 'x.obj', 'x.ply']) {
    expect(() => checkExtension(name, 'text')).toThrow(`the output is text, so it cannot be named ${name}`);
  }
  expect(() => checkExtension('x.splat', 'ply')).toThrow('Gaussian splats');
  for (const name of ['x.txt', 'x.gz.csv', 'x.constructor', 'x', '-', undefined])
    checkExtension(name, 'text');
});
