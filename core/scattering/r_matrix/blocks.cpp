#include "core/scattering/r_matrix/blocks.h"

#include <map>

#include "core/common/disjoint_sets.h"
#include "core/scattering/r_matrix/bordered.h"

namespace waveport::scattering {
namespace {

class BlockMatching final : public Matching {
 public:
  BlockMatching(const RMatrix& whole, const std::vector<Blocks::Block>& blocks, SheetPoint point)
      : data_(whole), blocks_(blocks), point_(std::move(point)), systems_(blocks.size()) {}

  [[nodiscard]] Complex log_determinant() const override {
    Complex sum = 0;
    for (int block = 0; block < count(blocks_); ++block) sum += system(block).log_determinant();
    return sum;
  }
  [[nodiscard]] Complex log_slope(const Path& path) const override {
    Complex sum = 0;
    for (int block = 0; block < count(blocks_); ++block)
      sum += system(block).log_slope({path.lambda_slope, path.k(blocks_[block].channels, Eigen::indexing::all)});
    return sum;
  }

  [[nodiscard]] std::vector<Eigen::MatrixXcd> series(const std::vector<int>& columns, const Path& path) const override {
    return whole().series(columns, path);
  }
  [[nodiscard]] State state(int channel) const override { return whole().state(channel); }
  [[nodiscard]] State driven(const Eigen::VectorXcd& loads) const override { return whole().driven(loads); }
  [[nodiscard]] State null_state() const override { return whole().null_state(); }

 private:
  [[nodiscard]] const BorderedSystem& whole() const { return whole_ ? *whole_ : whole_.emplace(data_, point_); }
  [[nodiscard]] const BorderedSystem& system(int block) const {
    std::optional<BorderedSystem>& made = systems_[block];
    if (made) return *made;
    return made.emplace(blocks_[block].sum,
                        SheetPoint{point_.base, point_.offset, point_.k(blocks_[block].channels), point_.root});
  }

  const RMatrix& data_;
  const std::vector<Blocks::Block>& blocks_;
  SheetPoint point_;
  mutable std::optional<BorderedSystem> whole_;
  mutable std::vector<std::optional<BorderedSystem>> systems_;
};

}  // namespace

Blocks::Blocks(const RMatrix& whole) {
  // The poles are numbered after the channels.
  const int channels = count(whole.channels);
  DisjointSets parts(channels + whole.terms());
  for (int j = 0; j < channels; ++j) {
    for (int m = 0; m < whole.terms(); ++m) {
      if (whole.traces(m, j) != 0) parts.join(j, channels + m);
    }
    for (int i = 0; i < j && whole.constant.size() > 0; ++i) {
      if (whole.constant(i, j) != 0) parts.join(i, j);
    }
  }
  std::map<int, std::array<std::vector<int>, 2>> members;
  for (int j = 0; j < channels; ++j) members[parts.root(j)][0].push_back(j);
  for (int m = 0; m < whole.terms(); ++m) members[parts.root(channels + m)][1].push_back(m);
  for (const auto& [own, poles] : std::views::values(members)) {
    RMatrix& sum = blocks_.emplace_back(own).sum;
    for (const int j : own) sum.channels.push_back(whole.channels[j]);
    std::tie(sum.band, sum.window, sum.margin) = std::tie(whole.band, whole.window, whole.margin);
    sum.poles = whole.poles(poles);
    sum.traces = whole.traces(poles, own);
    if (whole.constant.size() > 0) sum.constant = whole.constant(own, own);
  }
}

std::unique_ptr<Matching> Blocks::match(const RMatrix& whole, SheetPoint point) const {
  return std::make_unique<BlockMatching>(whole, blocks_, std::move(point));
}

}  // namespace waveport::scattering
