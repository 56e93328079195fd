#include "core/geometry/curves/arrangement.h"

#include <algorithm>
#include <map>

#include "core/common/numbers.h"
#include "core/geometry/curves/exposure.h"

namespace waveport::geometry {
namespace {

bool lies_on(const Arc& arc, const Vector2& point) {
  return arc.may_come_within(point, 3 * kCoincident) && arc.nearest(point).distance <= 3 * kCoincident;
}

class Arranger {
 public:
  Arranger(const std::vector<Outline>& outlines, const Buries& buries) : outlines_(outlines) {
    for (int outline = 0; outline < count(outlines); ++outline) {
      for (int index = 0; index < count(outlines[outline].arcs); ++index) {
        const Arc& arc = arc_of(owners_.emplace_back(Arrangement::Owner{outline, index}));
        std::vector<const Outline*> covers;
        for (int other = 0; buries && other < count(outlines); ++other) {
          const Outline& cover = outlines[other];
          if (other != outline && cover.closed && cover.box.intersects(arc.box()) && buries(other, outline))
            covers.push_back(&cover);
        }
        exposures_.emplace_back(arc, covers);
      }
    }
  }

  Arrangement arrange() {
    for (int i = 0; i < count(owners_); ++i) {
      const Arc& arc = arc_of(owners_[i]);
      if (arc.is_periodic()) continue;
      if (exposures_[i].holds(arc.from(), arc.from())) add_vertex(arc.polyline().front());
      if (exposures_[i].holds(arc.to(), arc.to())) add_vertex(arc.polyline().back());
    }
    for (int i = 0; i < count(owners_); ++i) {
      for (int j = 0; j < i; ++j) {
        if (owners_[i].outline != owners_[j].outline && exposures_[i].may_meet(exposures_[j])) add_meetings(i, j);
      }
    }
    for (int i = 0; i < count(owners_); ++i) cut(i);
    for (Arrangement::Piece& piece : result_.pieces) classify(piece);
    return std::move(result_);
  }

 private:
  [[nodiscard]] const Arc& arc_of(const Arrangement::Owner& owner) const {
    return outlines_[owner.outline].arcs[owner.arc];
  }

  int new_vertex(const Vector2& point) {
    result_.vertices.push_back(point);
    return vertices_by_x_.emplace(point.x(), count(result_.vertices) - 1)->second;
  }

  [[nodiscard]] std::vector<int> vertices_in(const Box& box) const {
    std::vector<int> found;
    if (box.isEmpty()) return found;
    const auto past = vertices_by_x_.upper_bound(box.max().x());
    for (auto entry = vertices_by_x_.lower_bound(box.min().x()); entry != past; ++entry) {
      if (box.contains(result_.vertices[entry->second])) found.push_back(entry->second);
    }
    return found;
  }

  [[nodiscard]] bool has_vertex_near(const Vector2& point, double distance, const auto& fits) const {
    return std::ranges::any_of(vertices_in(box_around(point, point, distance)), [&](int vertex) {
      return (result_.vertices[vertex] - point).norm() <= distance && fits(result_.vertices[vertex]);
    });
  }

  void add_vertex(const Vector2& point) {
    if (!has_vertex_near(point, 4 * kCoincident, [](const Vector2&) { return true; })) new_vertex(point);
  }

  void add_meetings(int first, int second) {
    const Arc& a = arc_of(owners_[first]);
    const Arc& b = arc_of(owners_[second]);
    const auto is_on_both = [&](const Vector2& vertex) { return lies_on(a, vertex) && lies_on(b, vertex); };
    for (const Vector2& point : meeting_points(a, b)) {
      if (!exposures_[first].holds(point) || !exposures_[second].holds(point)) continue;
      if (!has_vertex_near(point, kTouchUncertainty, is_on_both)) add_vertex(point);
    }
  }

  void cut(int index) {
    const Arc& arc = arc_of(owners_[index]);
    const double period = arc.to() - arc.from();
    std::vector<std::pair<double, int>> stops;
    for (const int vertex : vertices_in(exposures_[index].box())) {
      if (!lies_on(arc, result_.vertices[vertex])) continue;
      const double t = arc.nearest(result_.vertices[vertex]).t;
      stops.emplace_back(arc.is_periodic() ? t - period * std::floor((t - arc.from()) / period) : t, vertex);
    }
    std::ranges::sort(stops);
    if (arc.is_periodic()) {
      if (stops.size() < 2 && !exposures_[index].is_whole()) return;
      // A closed arc needs two vertices, so that no piece ends where it starts.
      while (stops.size() < 2) {
        const double t = stops.empty() ? arc.from() : stops[0].first + period / 2;
        stops.emplace_back(t, new_vertex(arc.at(t)));
      }
      stops.emplace_back(stops[0].first + period, stops[0].second);
    }
    for (int i = 1; i < count(stops); ++i) {
      if (!exposures_[index].holds(stops[i - 1].first, stops[i].first)) continue;
      add_piece(arc.part(stops[i - 1].first, stops[i].first), {stops[i - 1].second, stops[i].second}, owners_[index]);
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
  std::vector<Exposure> exposures_;  ///< Of each owner's arc.
  std::multimap<double, int> vertices_by_x_;
  std::map<std::pair<int, int>, std::vector<int>> between_;
  Arrangement result_;
};

}  // namespace

Arrangement arrange(const std::vector<Outline>& outlines, const Buries& buries) {
  return Arranger(outlines, buries).arrange();
}

}  // namespace waveport::geometry
