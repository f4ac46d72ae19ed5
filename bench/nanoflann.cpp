// nanoflann on 3D f32 points, for bench/nanoflann.ts: nanoflann POINTS QUERIES RESULT (nearest K | within RADIUS)
// It prints the milliseconds of the build and of the search. RESULT gets each row's length and farthest distance.
#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <fstream>
#include <nanoflann.hpp>
#include <string>
#include <vector>

struct Cloud {
  std::vector<float> xyz;

  explicit Cloud(const char* path) {
    std::ifstream file(path, std::ios::binary | std::ios::ate);
    xyz.resize(file.tellg() / sizeof(float));
    file.seekg(0).read(reinterpret_cast<char*>(xyz.data()), xyz.size() * sizeof(float));
  }
  size_t kdtree_get_point_count() const { return xyz.size() / 3; }
  float kdtree_get_pt(size_t index, size_t axis) const { return xyz[3 * index + axis]; }
  template <class Box> bool kdtree_get_bbox(Box&) const { return false; }
};

using Tree = nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<float, Cloud>, Cloud, 3, uint32_t>;

/** All rows, one after another, with squared distances. */
struct Rows {
  std::vector<size_t> offsets{0};
  std::vector<uint32_t> indices;
  std::vector<float> squares;
};

/** A result set that appends straight to the rows, which saves `radiusSearch` its list and its sort. */
struct Within {
  using DistanceType = float;
  Rows& rows;
  float square;

  bool addPoint(float distance, uint32_t index) {
    rows.indices.push_back(index);
    rows.squares.push_back(distance);
    return true;
  }
  float worstDist() const { return square; }
  bool full() const { return true; }
  void sort() {}
};

static double now() {
  return std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

int main(int, char** arguments) {
  const Cloud points(arguments[1]), queries(arguments[2]);
  const size_t count = queries.kdtree_get_point_count();
  const bool isNearest = std::string(arguments[4]) == "nearest";
  const float size = std::stof(arguments[5]);

  const double start = now();
  const Tree tree(3, points, nanoflann::KDTreeSingleIndexAdaptorParams(32));
  const double built = now();
  Rows rows;
  rows.offsets.reserve(count + 1);
  if (isNearest) {
    const size_t k = size;
    rows.indices.resize(count * k);
    rows.squares.resize(count * k);
    for (size_t i = 0; i < count; i++) {
      tree.knnSearch(&queries.xyz[3 * i], k, &rows.indices[i * k], &rows.squares[i * k]);
      rows.offsets.push_back((i + 1) * k);
    }
  } else {
    // Pages that are never touched cost nothing, so the rows are not copied as they grow.
    rows.indices.reserve(64 * count);
    rows.squares.reserve(64 * count);
    Within within{rows, size * size};
    for (size_t i = 0; i < count; i++) {
      tree.findNeighbors(within, &queries.xyz[3 * i], {});
      rows.offsets.push_back(rows.indices.size());
    }
  }
  std::printf("%f %f\n", built - start, now() - built);

  std::ofstream result(arguments[3], std::ios::binary);
  for (size_t i = 0; i < count; i++) {
    const float *first = rows.squares.data() + rows.offsets[i], *last = rows.squares.data() + rows.offsets[i + 1];
    const float summary[] = {float(last - first), first == last ? 0 : std::sqrt(*std::max_element(first, last))};
    result.write(reinterpret_cast<const char*>(summary), sizeof summary);
  }
}
