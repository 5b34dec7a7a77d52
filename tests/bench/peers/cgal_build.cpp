// Times CGAL's combinatorial map as it is built from the face list of a torus of 2M triangles.

#include <CGAL/Linear_cell_complex_for_combinatorial_map.h>
#include <CGAL/Linear_cell_complex_incremental_builder.h>

#include <array>
#include <chrono>
#include <cstdio>
#include <vector>

int main() {
  using Map = CGAL::Linear_cell_complex_for_combinatorial_map<2, 3>;
  constexpr size_t kSide = 1000;
  const auto at = [](size_t ring, size_t side) { return ring % kSide * kSide + side % kSide; };
  std::vector<std::array<size_t, 3>> triangles;
  for (size_t i = 0; i < kSide; ++i) {
    for (size_t j = 0; j < kSide; ++j) {
      triangles.push_back({at(i, j), at(i + 1, j), at(i + 1, j + 1)});
      triangles.push_back({at(i, j), at(i + 1, j + 1), at(i, j + 1)});
    }
  }

  const auto start = std::chrono::steady_clock::now();
  Map map;
  CGAL::Linear_cell_complex_incremental_builder_3<Map> builder(map);
  builder.begin_surface();
  for (size_t vertex = 0; vertex < kSide * kSide; ++vertex) {
    builder.add_vertex(Map::Point(vertex / kSide, vertex % kSide, 0));
  }
  for (const auto& triangle : triangles) {
    builder.begin_facet();
    for (const size_t corner : triangle) builder.add_vertex_to_facet(corner);
    builder.end_facet();
  }
  builder.end_surface();
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  std::printf("build_seconds=%.6f\n", elapsed.count());
  return map.is_valid() && map.is_without_boundary() ? 0 : 1;
}
