#include "core/geometry/curves/arrangement.h"

#include <algorithm>
#include <map>

#include "core/common/numbers.h"

namespace waveport::geometry {
namespace {

bool lies_on(const Arc& arc, const Vector2& point) {
  return arc.may_come_within(Arc(point, point), 3 * kCoincident) && arc.nearest(point).distance <= 3 * kCoincident;
}

class Arranger {
 public:
  explicit Arranger(const std::vector<Outline>& outlines) : outlines_(outlines) {
    for (int outline = 0; outline < count(outlines); ++outline) {
      for (int arc = 0; arc < count(outlines[outline].arcs); ++arc) owners_.push_back({outline, arc});
    }
  }

  Arrangement arrange() {
    for (const Arrangement::Owner& owner : owners_) {
      if (arc_of(owner).is_periodic()) continue;
      add_vertex(arc_of(owner).polyline().front());
      add_vertex(arc_of(owner).polyline().back());
    }
    for (int i = 0; i < count(owners_); ++i) {
      for (int j = 0; j < i; ++j) {
        if (owners_[i].outline != owners_[j].outline) add_meetings(arc_of(owners_[i]), arc_of(owners_[j]));
      }
    }
    for (const Arrangement::Owner& owner : owners_) cut(owner);
    for (Arrangement::Piece& piece : result_.pieces) classify(piece);
    return std::move(result_);
  }

 private:
  [[nodiscard]] const Arc& arc_of(const Arrangement::Owner& owner) const {
    return outlines_[owner.outline].arcs[owner.arc];
  }

  void add_vertex(const Vector2& point) {
    const auto same = [&](const Vector2& vertex) { return (vertex - point).norm() <= 4 * kCoincident; };
    if (std::ranges::none_of(result_.vertices, same)) result_.vertices.push_back(point);
  }

  void add_meetings(const Arc& a, const Arc& b) {
    for (const Vector2& point : meeting_points(a, b)) {
      const auto same = [&](const Vector2& vertex) {
        return (vertex - point).norm() <= kTouchUncertainty && lies_on(a, vertex) && lies_on(b, vertex);
      };
      if (std::ranges::none_of(result_.vertices, same)) add_vertex(point);
    }
  }

  void cut(const Arrangement::Owner& owner) {
    const Arc& arc = arc_of(owner);
    const double period = arc.to() - arc.from();
    std::vector<std::pair<double, int>> stops;
    for (int vertex = 0; vertex < count(result_.vertices); ++vertex) {
      if (!lies_on(arc, result_.vertices[vertex])) continue;
      const double t = arc.nearest(result_.vertices[vertex]).t;
      stops.emplace_back(arc.is_periodic() ? t - period * std::floor((t - arc.from()) / period) : t, vertex);
    }
    std::ranges::sort(stops);
    if (arc.is_periodic()) {
      // A closed arc needs two vertices, so that no piece ends where it starts.
      while (stops.size() < 2) {
        const double t = stops.empty() ? arc.from() : stops[0].first + period / 2;
        stops.emplace_back(t, count(result_.vertices));
        result_.vertices.push_back(arc.at(t));
      }
      stops.emplace_back(stops[0].first + period, stops[0].second);
    }
    for (int i = 1; i < count(stops); ++i) {
      add_piece(arc.part(stops[i - 1].first, stops[i].first), {stops[i - 1].second, stops[i].second}, owner);
    }
  }

  void add_piece(Arc arc, std::array<int, 2> ends, const Arrangement::Owner& owner) {
    std::vector<int>& parallel = between_[std::minmax(ends[0], ends[1])];
    for (const int other : parallel) {
      if (!lies_on(result_.pieces[other].arc, arc.at(arc.middle()))) continue;
      result_.pieces[other].owners.push_back(owner);
      return;
    }
    parallel.push_back(count(result_.pieces));
    result_.pieces.push_back({std::move(arc), ends, {owner}, {}});
  }

  void classify(Arrangement::Piece& piece) const {
    const Vector2 middle = piece.arc.at(piece.arc.middle());
    for (int index = 0; index < count(outlines_); ++index) {
      const Outline& outline = outlines_[index];
      const auto owner = std::ranges::find(piece.owners, index, &Arrangement::Owner::outline);
      bool left = false;
      bool right = false;
      if (owner == piece.owners.end()) {
        left = right = outline.contains(middle);
      } else if (outline.closed) {
        const Arc& own = arc_of(*owner);
        const bool along = own.tangent(own.nearest(middle).t).dot(piece.arc.tangent(piece.arc.middle())) > 0;
        left = along == outline.anticlockwise;
        right = !left;
      }
      piece.inside[0].push_back(left);
      piece.inside[1].push_back(right);
    }
  }

  const std::vector<Outline>& outlines_;
  std::vector<Arrangement::Owner> owners_;
  std::map<std::pair<int, int>, std::vector<int>> between_;
  Arrangement result_;
};

}  // namespace

Arrangement arrange(const std::vector<Outline>& outlines) { return Arranger(outlines).arrange(); }

}  // namespace waveport::geometry
