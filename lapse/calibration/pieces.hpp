// Fits a piecewise linear cost to measurements, and finds its breakpoints on the way.
#pragma once

#include <cstdint>
#include <vector>

namespace lapse::calibration {

struct Point {
  std::uint64_t bytes = 0;
  double seconds = 0;
  double whole = 0;  // the time of which this is a part, and against which an error is judged
};

struct Piece {
  std::uint64_t from = 0;
  double seconds = 0;
  double seconds_per_byte = 0;
};

using Pieces = std::vector<Piece>;

// `points` rise in size. No piece is negative or falls, and none joins two sizes that are one byte apart,
// since those lie on the two sides of a protocol's limit.
Pieces fit_pieces(const std::vector<Point>& points);

double cost_at(const Pieces& pieces, std::uint64_t bytes);

}  // namespace lapse::calibration
