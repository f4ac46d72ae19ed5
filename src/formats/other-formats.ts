// Formats that are recognised and refused, as inputs and as the names of outputs. Many text formats would partly
// pass for a table of points, and a sort would ruin them.

export interface OtherFormat {
  /** As in "this is ...". */
  what: string;
  /** How to get its points into a file that can be read. */
  advice: string;
  extensions: string[];
  /** Matches the start of the file, once each line is trimmed and ends with a line feed. */
  start?: RegExp;
  /** `start` may miss some files, so an extension is proof enough. */
  isKnownByName?: boolean;
}

const UNPACK = 'unpack it first';
const TO_CSV = 'export its points as CSV';
const TO_PLY = 'convert it to PLY';
const TO_FRAME = 'export the atoms of one frame as XYZ or CSV';

function byContent(what: string, advice: string, extensions: string, start: RegExp): OtherFormat {
  return { what, advice, extensions: extensions.match(/\S+/g) ?? [], start };
}

function byNameToo(what: string, advice: string, extensions: string, start?: RegExp): OtherFormat {
  return { what, advice, extensions: extensions.split(' '), start, isKnownByName: true };
}

// biome-ignore format: a table reads best with one row a format
// biome-ignore-start lint/suspicious/noControlCharactersInRegex: signatures are binary
const OTHER_FORMATS = [
  // Before gzip, in which SPZ is packed.
  byNameToo('an SPZ file of Gaussian splats', TO_PLY, 'spz', /^NGSP[\0-\x08]/),
  byNameToo('a .splat file of Gaussian splats', TO_PLY, 'splat ksplat'),
  byContent('a gzip file', UNPACK, 'gz tgz', /^\x1f\x8b/),
  byContent('a compressed file', UNPACK, 'bz2 xz zst 7z', /^(BZh\d1AY|\xfd7zXZ|\(\xb5\/\xfd|7z\xbc\xaf)/),
  byContent('a zip archive or a workbook', 'unpack it, or save it as CSV', 'zip xlsx ods npz kmz sog', /^PK\x03\x04/),
  byContent('an Excel workbook', 'save it as CSV', 'xls', /^\xd0\xcf\x11\xe0/),
  byContent('an E57 file', 'convert it to LAS or PLY', 'e57', /^ASTM-E57/),
  byContent('a PCD file', TO_PLY, 'pcd', /^(# \.PCD|(#.*\n)*VERSION [\d.]+\s+FIELDS )/),
  byContent('a PTX scan', 'convert it to PTS or LAS', 'ptx', /^(\d+\n+){2}(\S+ \S+ \S+\n+){4}\S+ \S+ \S+ 0/),
  byContent('a Parquet file', TO_CSV, 'parquet geoparquet', /^PAR1\x15/),
  byContent('an Arrow file', TO_CSV, 'arrow feather', /^ARROW1\0/),
  byContent('a NumPy array', 'save it as text, with numpy.savetxt', 'npy', /^\x93NUMPY/),
  byContent('an HDF5 or NetCDF file', TO_CSV, 'h5 hdf5 nc', /^(\x89HDF|CDF[\x01\x02\x05])/),
  byContent('an SQLite database or a GeoPackage', TO_CSV, 'sqlite gpkg', /^SQLite format 3\0/),
  byContent('a shapefile', TO_CSV, 'shp', /^\0\0'\n/),
  byContent('a TIFF image', 'convert it to XYZ', 'tif tiff', /^(II[*+]\0|MM\0[*+])/),
  byContent('an Esri grid of heights', 'convert it to XYZ', '', /^\n*ncols\s+\d+\s+nrows\s/i),
  byContent('a glTF or Draco model', TO_PLY, 'glb gltf drc', /^(glTF|DRACO)[\x01\x02]/),
  byContent('JSON', 'convert it to CSV', 'json geojson jsonl ndjson', /^\n*(\{\s*"[^"\n]*"\s*:|\[\s*[[{])/),
  byContent('XML', TO_CSV, 'xml kml gpx gml vtp vtu', /^\n*<(\?xml|kml|gpx|VTKFile)\b/),
  byNameToo('an OBJ mesh', TO_PLY, 'obj', /^((#.*|(mtllib|usemtl|[ogs])([ \t].*)?)?\n)*v[nt]?([ \t]+[-+.\deE]+){2}/),
  byNameToo('an STL mesh', TO_PLY, 'stl', /^solid\b.*\n+facet normal/),
  byContent('an OFF mesh', TO_PLY, 'off', /^(#.*\n+)*(ST)?[CN]{0,2}OFF\s+(#.*\n+)*\d+ +\d+ +\d/),
  byContent('a VTK file', TO_PLY, 'vtk', /^# vtk DataFile/i),
  byContent('a Gmsh mesh', TO_PLY, 'msh', /^\$MeshFormat/),
  byContent('an Abaqus mesh', TO_PLY, '', /^\*(heading|node)\b(,.*)?$/im),
  byNameToo('a Nastran mesh', TO_PLY, 'bdf nas', /^(BEGIN BULK|C(TRIA[36]|QUAD[48]|TETRA|HEXA)[ ,*]+\d)/m),
  byNameToo('a DXF drawing', TO_CSV, 'dxf', /^(999\n.*\n)*0\nSECTION\n/),
  byContent("COLMAP's list of images", 'its points are in points3D.txt', '', /^(#.*\n)*#\s*POINTS2D\[\]/),
  byNameToo('a LAMMPS dump', TO_FRAME, 'lammpstrj', /^ITEM: (TIME|UNITS)/),
  byContent('a LAMMPS data file', TO_FRAME, '', /^\d+\s+atoms\n[\s\S]*\sxlo\s+xhi\b/m),
  byNameToo('a PDB structure', TO_FRAME, 'pdb pqr', /^(HEADER {4}\S|CRYST1 +\d|(ATOM {2}|HETATM)[ \d]{4}\d .{18}[ \d-]{4}\.\d{3})/m),
  byNameToo('a CIF structure', TO_FRAME, 'cif mmcif', /^((#.*)?\n)*data_\S*\n+([#_]|loop_)/),
  byNameToo('a GRO structure', TO_FRAME, 'gro', /^.*\n\d+\n\d+[A-Z]\w* +\S.{0,9}\d( +-?\d+\.\d{3,}){3}/),
  byNameToo('a MOL, SDF or MOL2 structure', TO_FRAME, 'mol sdf mol2', /^(@<TRIPOS>|[\d ]+ V[23]000$)/m),
];
// biome-ignore-end lint/suspicious/noControlCharactersInRegex: signatures are binary

/** Enough to see past a long run of remarks. */
export const SIGNATURE_BYTES = 2 ** 13;

export function extensionOf(name: string = ''): string {
  return /\.(\w+)$/.exec(name)?.[1].toLowerCase() ?? '';
}

export function otherFormatNamed(name: string): OtherFormat | undefined {
  const extension = extensionOf(name);
  return OTHER_FORMATS.find(({ extensions }) => extensions.includes(extension));
}

/** `start` is the file's first bytes, one character each. */
export function otherFormatOf(start: string, name: string): OtherFormat | undefined {
  // Without its zeros, UTF-16 is as good as ASCII here.
  const text = start
    .replaceAll('\0', '')
    .replace(/^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)/, '')
    .split(/\r*\n|\r/)
    .map((line) => line.trim())
    .join('\n');
  const named = otherFormatNamed(name);
  if (named?.isKnownByName) return named;
  return OTHER_FORMATS.find((format) => format.start?.test(start) || format.start?.test(text));
}
