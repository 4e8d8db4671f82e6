// Fits a piecewise linear cost to measurements.
#include "lapse/calibration/pieces.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>

namespace lapse::calibration {
namespace {

constexpr double tolerance = 0.03;
constexpr double least_slope = 1e-13;  // seconds a byte; any less is rounding

double miss(const Piece& line, const Point& point) {
  return std::abs(line.seconds + line.seconds_per_byte * static_cast<double>(point.bytes) - point.seconds) /
         point.whole;
}

// Least squares of the relative errors.
Piece fit_line(std::span<const Point> points) {
  double w = 0, x = 0, y = 0, xx = 0, xy = 0;
  for (const Point& point : points) {
    const double weight = 1 / (point.whole * point.whole);
    const auto bytes = static_cast<double>(point.bytes);
    w += weight;
    x += weight * bytes;
    y += weight * point.seconds;
    xx += weight * bytes * bytes;
    xy += weight * bytes * point.seconds;
  }
  const double slope = points.size() < 2 ? 0 : (w * xy - x * y) / (w * xx - x * x);
  if (slope < least_slope) return {.seconds = std::max(y / w, 0.0)};
  if (y < slope * x) return {.seconds_per_byte = std::max(xy / xx, 0.0)};
  return {.seconds = (y - slope * x) / w, .seconds_per_byte = slope};
}

bool fits(std::span<const Point> points) {
  const Piece line = fit_line(points);
  return std::ranges::all_of(points, [&](const Point& point) { return miss(line, point) <= tolerance; });
}

Piece scaled_to(const Point& point, const Piece& line) {
  const double factor = point.seconds / cost_at({line}, point.bytes);
  return {.seconds = factor * line.seconds, .seconds_per_byte = factor * line.seconds_per_byte};
}

void append(Pieces& pieces, Piece piece, std::uint64_t from) {
  piece.from = pieces.empty() ? 0 : from;
  if (pieces.empty() || piece.seconds != pieces.back().seconds ||
      piece.seconds_per_byte != pieces.back().seconds_per_byte)
    pieces.push_back(piece);
}

}  // namespace

Pieces fit_pieces(const std::vector<Point>& points) {
  const auto is_limit = [&](std::size_t at) {
    return at + 1 == points.size() || points[at + 1].bytes == points[at].bytes + 1;
  };
  Pieces pieces;
  for (std::size_t first = 0; first < points.size();) {
    std::size_t last = first;
    while (!is_limit(last) && (last == first || fits(std::span(points).subspan(first, last - first + 2))))
      ++last;
    const auto stretch = std::span(points).subspan(first, last - first + 1);
    const Piece line = fit_line(stretch);
    if (fits(stretch)) {
      append(pieces, line, points[first].bytes);
    } else {
      // No line joins the two, as where messages outgrow a cache. So the cost jumps halfway.
      append(pieces, scaled_to(points[first], line), points[first].bytes);
      append(pieces, scaled_to(points[last], line), std::midpoint(points[first].bytes, points[last].bytes));
    }
    // Elsewhere the next piece starts where this one ends.
    first = is_limit(last) ? last + 1 : last;
  }
  return pieces;
}

double cost_at(const Pieces& pieces, std::uint64_t bytes) {
  double seconds = 0;
  for (const Piece& piece : pieces) {
    if (piece.from <= bytes) seconds = piece.seconds + piece.seconds_per_byte * static_cast<double>(bytes);
  }
  return seconds;
}

}  // namespace lapse::calibration
