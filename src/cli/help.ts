export const HELP = `Hilbert keys and spatial sorting for PLY, LAS, LAZ, CSV, TSV, XYZ and PTS files.

Usage:
  hilbert-gpu sort FILE -o OUT       the same file, its points in curve order
  hilbert-gpu encode FILE [-o OUT]   one key a line, in input order
  hilbert-gpu decode FILE [-o OUT]   keys back to cells, or to positions with --bounds
  hilbert-gpu info [FILE] [--json]   count and bounds from the records; with no file, the adapter
  hilbert-gpu bench [FILE] [--json]  GPU beside CPU on this machine, keys verified

FILE and OUT may be - for stdin and stdout. With sort, OUT may be FILE itself.

The curve:
  --key-bits N        bits in a key, shared out so that cells are cubes (default 64)
  --bits N|N,N,N      bits for each axis instead, 1 to 32
  --variant NAME      hamilton (default), continuous (no jumps on unequal widths),
                      composable, skilling or morton
  --bounds MIN,MAX    every minimum, then every maximum: 0,0,0,100,100,10 (default: the points')
  --fit NAME          uniform (default), stretch for unrelated units, or gis
  --cells             the file holds grid cells, not positions
  --dims N            decode: the number of axes, where --bits and --bounds do not tell

Or sort with no keys, in memory:
  --adaptive          an order that follows the data, whatever its shape and outliers
  --chunk N           the same, and each run of N points is a tight box
  --within input      with --chunk: keep the input order inside a run, as LAZ likes

The file:
  --columns A,B,C     1 to 32 columns or properties, by name or by number from 1
                      (default: x, y, z or longitude, latitude)
  --invalid last      accept empty, NaN and infinite coordinates: largest key, sorted last
  --delimiter CHAR    text: a character, tab or space (default: detected)
  --decimal .|,       text: the decimal mark (default: detected)

The output:
  -o, --output OUT    written whole or not at all
  --key-column NAME   text: append the key to each row
  --rows              encode: every field of each point and its key, as plain CSV
  --key-format NAME   decimal (default), or hex of fixed width, which sorts as text
  -q, --quiet         no progress and no summary

The machine:
  --memory SIZE       such as 500M or 8G; past it, sort uses the disk (default: half the machine's)
  --temp DIR          the folder for that (default: the output's)
  --threads N         on the CPU (default: one a core), as far as --memory allows
  --backend NAME      auto (default: a hardware GPU, else the CPU), gpu or cpu
  --kernel NAME       auto (default), loop, table or circuit

Examples:
  hilbert-gpu sort scan.laz -o sorted.las --memory 2G
  hilbert-gpu sort mesh.ply -o mesh.ply --chunk 256
  hilbert-gpu sort trips.csv -o sorted.csv --columns lon,lat,time --fit stretch
  hilbert-gpu encode part.csv --bounds -180,-90,180,90 --bits 32 --key-column key -o keyed.csv
  echo 5 10 20 | hilbert-gpu encode - --cells --bits 5
  echo 14111 | hilbert-gpu decode - --bits 5,5,5

A file may be of any size, except a mesh or with --adaptive: those are sorted in memory, up to 4 GiB.
Exit status: 0, 1 for bad data or a failed read or write, 2 for bad usage.`;
